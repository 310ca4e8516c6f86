/* Compares the error of a model's ground shadow under Gaussians, harmonics and Haar wavelets, at equal
 * memory.
 *
 *     measure-transfer MODEL KILOBYTES[,KILOBYTES]... SKY...
 *
 * The reference is traced in grey under each whole sky. The harmonics and the wavelets get a grid of vertices
 * over the same warped patch, 16-bit values, and whichever grid and filter suit them best. All three are lit
 * first by the sky itself, and then by the gn_light that the app makes of it, with the Gaussians applied as
 * the app does. */
#include <stdlib.h>
#include <string.h>

#include "core/clock.h"
#include "io/map/map_file.h"
#include "io/path.h"
#include "light/environment.h"
#include "scene/model/bake.h"
#include "scene/model/source.h"
#include "scene/transfer/gaussian_bake.h"
#include "scene/transfer/gaussian_light.h"

enum {
    MAX_SKIES = 32, /* Each file takes two: the sky itself, and the app's light for it. */
    MAX_TERMS = 325,
    REFERENCE_RAYS = 2048,
    SIDE = 64,
    CELLS = SIDE * SIDE,
    PATHS = 2304
};

/* The error is measured out to this distance from the model's footprint, in model lengths. */
static const float REACH = 1;

/* Each wavelet term stores a 16-bit value and a 12-bit index among the CELLS. */
static const float WAVELET_BYTES = 3.5f;

typedef struct {
    gn_light light;
    vec3s rays[REFERENCE_RAYS]; /* Each ray brings the desk an equal share of its light. */
    float powers[CELLS];        /* The power in each cell of gn_sky_uv, over the desk's shade. */
    float desk_shade;
    bool uses_app_light;
    float *truth; /* The reference shadow. Like every picture here, it has the canvas's layout. */
} sky;

static struct {
    gn_error error;
    gn_model model;
    gn_tracer tracer;
    gn_atlas atlas;
    gn_tabulator tabulator;
    gn_slices table;
    float *areas;
    int sky_count;
    sky skies[MAX_SKIES];
} state;

static void exit_unless(bool ok) {
    if (!ok) {
        fprintf(stderr, "%s\n", state.error.message);
        exit(1);
    }
}

static float *floats(size_t count) {
    float *made = gn_alloc(count, sizeof *made, &state.error);
    exit_unless(made);
    return made;
}

static const gn_canvas *canvas(void) {
    return &state.tabulator.canvas;
}

static int pixel_of(int site) {
    return gn_canvas_index(canvas(), site % state.atlas.width, site / state.atlas.width);
}

static void find_areas(void) {
    const int side = state.atlas.width;
    state.areas = floats((size_t)canvas()->size);
    for (int site = 0; site < side * side - side - 1; site++) {
        vec3s at = state.atlas.sites[site].position,
              step = glms_vec3_sub(state.atlas.sites[site + side + 1].position, at),
              beyond =
                  glms_vec3_maxv(glms_vec3_sub(glms_vec3_abs(at), state.model.asset.bounds.max), gn_grey(0));
        if (canvas()->region_of[pixel_of(site)] && glms_vec3_norm(beyond) < REACH)
            state.areas[pixel_of(site)] = fmaxf(step.x * step.y, 0);
    }
}

static double difference(const float *picture, const float *other, const float *truth) {
    double wrong = 0, shadow = 0;
    for (int i = 0; i < canvas()->size; i++) {
        wrong += state.areas[i] * fabsf(glm_clamp(picture[i], -1, 0) - glm_clamp(other[i], -1, 0));
        shadow -= state.areas[i] * truth[i];
    }
    return wrong / shadow;
}

static void trace_site(void *context, int site) {
    const sky *under = context;
    gn_ray rays[GN_RAY_BUNDLE];
    for (int i = 0; i < REFERENCE_RAYS && state.areas[pixel_of(site)] > 0; i++) {
        rays[i % GN_RAY_BUNDLE] =
            (gn_ray){.origin = gn_site_origin(&state.atlas.sites[site], true), .direction = under->rays[i]};
        if (i % GN_RAY_BUNDLE == GN_RAY_BUNDLE - 1)
            under->truth[pixel_of(site)] -=
                (float)__builtin_popcount(gn_raycast_blocked(state.tracer.raycaster, rays, GN_RAY_BUNDLE)) /
                REFERENCE_RAYS;
    }
}

static void find_powers(const gn_map *map, sky *made) {
    memset(made->powers, 0, sizeof made->powers);
    for (gn_cap cap = gn_cap_around(map, gn_vec3(0, 0, 1), GLM_PI_2f); gn_cap_next(&cap);) {
        vec2s place = glms_vec2_scale(gn_sky_uv(cap.direction), SIDE);
        made->powers[gn_min((int)place.y, SIDE - 1) * SIDE + gn_min((int)place.x, SIDE - 1)] +=
            gn_mean3(*cap.texel) * cap.solid_angle / made->desk_shade;
    }
}

static void read_sky(const char *path, sky *made, sky *app_sky) {
    gn_map map;
    exit_unless(gn_sky_read(path, &map, &state.error) && gn_light_from_sky(&map, &made->light, &state.error));
    double total = 0, credit = 0.5;
    for (gn_cap cap = gn_cap_around(&map, gn_vec3(0, 0, 1), GLM_PI_2f); gn_cap_next(&cap);)
        total += gn_mean3(*cap.texel) * cap.solid_angle * cap.direction.z;
    int count = 0;
    for (gn_cap cap = gn_cap_around(&map, gn_vec3(0, 0, 1), GLM_PI_2f); gn_cap_next(&cap);) {
        credit += REFERENCE_RAYS * gn_mean3(*cap.texel) * cap.solid_angle * cap.direction.z / total;
        while (count < REFERENCE_RAYS && credit >= count + 1)
            made->rays[count++] = cap.direction;
    }
    made->desk_shade = (float)total / GLM_PIf;
    made->truth = floats((size_t)canvas()->size);
    gn_parallel_for(state.atlas.width * state.atlas.height, trace_site, made, (gn_progress){0});
    find_powers(&map, made);
    *app_sky = *made;
    app_sky->uses_app_light = true;
    gn_light_paint(&made->light, &map);
    find_powers(&map, app_sky);
    gn_map_free(&map);
}

static vec2s place_of(int cell) {
    int row = cell / SIDE;
    return glms_vec2_divs(gn_vec2((float)(cell % SIDE) + 0.5f, (float)row + 0.5f), SIDE);
}

/* Draws the shadow, and returns the number of splats. NULL options apply the Gaussians as the app does. */
static int draw_gaussians(const gn_planar_kernel *kernel, const sky *under, const gn_apply_options *options,
                          float *picture) {
    static gn_splat cells[CELLS];
    const float variance = 1.0f / (12 * CELLS);
    for (int cell = 0; cell < CELLS; cell++)
        cells[cell] = (gn_splat){
            .weight = gn_grey(under->powers[cell]), .mean = place_of(cell), .xx = variance, .yy = variance};
    gn_gaussian_light light;
    gn_splats splats = {0};
    gn_gaussian_light_of(&under->light, NULL, 0, gn_grey(1 / under->desk_shade), &light);
    exit_unless(!under->uses_app_light
                    ? gn_planar_apply(kernel, cells, CELLS, (gn_apply_options){.merge_sigmas = 0.4f}, &splats,
                                      &state.error)
                : options ? gn_planar_apply(kernel, light.parts, light.count, *options, &splats, &state.error)
                          : gn_gaussian_light_apply(kernel, &light, &splats, &state.error));
    memset(picture, 0, (size_t)canvas()->size * sizeof *picture);
    int count = splats.count;
    for (int i = 0; i < count; i++) {
        splats.parts[i].weight.x = gn_mean3(splats.parts[i].weight);
        gn_splat_draw(canvas(), &splats.parts[i], 1, picture);
    }
    gn_splats_free(&splats);
    return count;
}

typedef struct {
    int side, terms;
    double errors[MAX_SKIES], mean, app_mean;
} outcome;

static void score(outcome *result, int index, const float *picture) {
    result->errors[index] = difference(picture, state.skies[index].truth, state.skies[index].truth);
    *(state.skies[index].uses_app_light ? &result->app_mean : &result->mean) +=
        2 * result->errors[index] / state.sky_count;
}

static void print_errors(const char *name, int kilobytes, const outcome *result) {
    printf("{\"basis\": \"%s\", \"kilobytes\": %d, \"mean\": %.4f, \"apps_mean\": %.4f, \"errors\": [", name,
           kilobytes, result->mean, result->app_mean);
    for (int i = 0; i < state.sky_count; i += 2)
        printf("%s%.3f", i ? ", " : "", result->errors[i]);
    printf("], \"terms\": %d", result->terms);
}

static void measure_gaussians(int kilobytes) {
    gn_planar_kernel kernel;
    double start_s = gn_now_s(), culling = 0, merging = 0, kept = 0;
    exit_unless(gn_gaussian_bake_term(&state.tabulator, GN_TERM_DIRECT,
                                      1024 * kilobytes / (int)gn_gaussian_bytes(GN_TERM_DIRECT),
                                      GN_DEFAULT_STEPS, (gn_progress){0}, &kernel, &state.error));
    double seconds = gn_now_s() - start_s;
    outcome result = {.terms = kernel.count};
    float *drawn = floats(3 * (size_t)canvas()->size), *unmerged = drawn + canvas()->size,
          *all = unmerged + canvas()->size;
    for (int i = 0; i < state.sky_count; i++) {
        const sky *under = &state.skies[i];
        draw_gaussians(&kernel, under, NULL, drawn);
        score(&result, i, drawn);
        if (!under->uses_app_light)
            continue;
        double pairs = draw_gaussians(&kernel, under, &(gn_apply_options){0}, unmerged);
        kept += 2 * pairs / draw_gaussians(&kernel, under, &(gn_apply_options){.keep_all = true}, all) /
                state.sky_count;
        culling = fmax(culling, difference(unmerged, all, under->truth));
        merging = fmax(merging, difference(drawn, unmerged, under->truth));
    }
    print_errors("gaussians", kilobytes, &result);
    printf(", \"fit_s\": %.1f, \"culling_changes\": %.4f, \"merging_changes\": %.4f, \"pairs_kept\": %.2f}\n",
           seconds, culling, merging, kept);
    free(drawn);
    gn_planar_kernel_free(&kernel);
}

/* A grid has side x side vertices, each of which stores `terms` coefficients. */
typedef struct {
    bool is_haar;
    int side, terms;
    float filter; /* The half width, in vertex spacings, of the box that a vertex averages. */
    gn_harmonics harmonics;
    float *values;                      /* The value of each even harmonic in each cell. */
    float lights[MAX_SKIES][MAX_TERMS]; /* Each sky's coefficient for each harmonic. */
    float *shadows;                     /* The shadow at each vertex under each sky. */
} grid;

static vec3s direction_of(int cell) {
    return gn_sky_direction(place_of(cell));
}

static void vertex_transfer(const grid *mesh, int vertex, float transfer[CELLS]) {
    const int side = state.atlas.width, across = (int)sqrtf((float)state.table.count),
              row = vertex / mesh->side;
    float spacing = (float)(side - 1) / (float)(mesh->side - 1), x = spacing * (float)(vertex % mesh->side),
          y = spacing * (float)row, means[CELLS] = {0}, count = 0;
    /* The box grows for a vertex that is buried under the model, until it reaches open ground. */
    for (int doubling = 0; doubling < 3 && count == 0; doubling++) {
        float half = fmaxf(ldexpf(mesh->filter * spacing, doubling), 0.5f);
        for (int v = gn_max((int)ceilf(y - half), 0); v <= gn_min((int)(y + half), side - 1); v++)
            for (int u = gn_max((int)ceilf(x - half), 0); u <= gn_min((int)(x + half), side - 1); u++) {
                int pixel = pixel_of(v * side + u);
                count += (float)canvas()->region_of[pixel];
                for (int cell = 0; cell < state.table.count; cell++)
                    means[cell] += gn_slice(&state.table, cell)[pixel];
            }
    }
    for (int cell = 0; cell < CELLS; cell++)
        transfer[cell] = count > 0 ? means[(2 * (cell / SIDE) + 1) * across / (2 * SIDE) * across +
                                           (2 * (cell % SIDE) + 1) * across / (2 * SIDE)] /
                                         count
                                   : -direction_of(cell).z / GLM_PIf;
}

/* Applies the orthonormal Haar transform, in the non-standard decomposition. */
static void haar_transform(float values[CELLS]) {
    for (int half = SIDE / 2; half; half /= 2) {
        float before[CELLS];
        memcpy(before, values, sizeof before);
        for (int y = 0; y < half; y++)
            for (int x = 0; x < half; x++) {
                const float *top = &before[2 * y * SIDE + 2 * x], *low = top + SIDE;
                values[y * SIDE + x] = (top[0] + top[1] + low[0] + low[1]) / 2;
                values[y * SIDE + half + x] = (top[0] - top[1] + low[0] - low[1]) / 2;
                values[(half + y) * SIDE + x] = (top[0] + top[1] - low[0] - low[1]) / 2;
                values[(half + y) * SIDE + half + x] = (top[0] - top[1] - low[0] + low[1]) / 2;
            }
    }
}

static void shade_vertex(void *context, int vertex) {
    const grid *mesh = context;
    float transfer[CELLS], *shadows = mesh->shadows + vertex * state.sky_count;
    vertex_transfer(mesh, vertex, transfer);
    if (mesh->is_haar)
        haar_transform(transfer);
    for (int term = 0; term < mesh->terms; term++) {
        int largest = 0;
        float coefficient = 0;
        for (int cell = 0; cell < CELLS; cell++)
            if (!mesh->is_haar)
                coefficient += transfer[cell] * mesh->values[term * CELLS + cell];
            else if (fabsf(transfer[cell]) > fabsf(coefficient))
                coefficient = transfer[largest = cell];
        for (int i = 0; i < state.sky_count; i++)
            shadows[i] +=
                coefficient * (mesh->is_haar ? mesh->values[i * CELLS + largest] : mesh->lights[i][term]);
        transfer[largest] *= (float)!mesh->is_haar;
    }
}

/* Projects the skies onto the basis. For wavelets, `values` receives the skies' coefficients. */
static void project_skies(grid *mesh) {
    mesh->values = floats((size_t)MAX_TERMS * CELLS);
    for (int i = 0; mesh->is_haar && i < state.sky_count; i++)
        haar_transform(memcpy(mesh->values + i * CELLS, state.skies[i].powers, sizeof state.skies[i].powers));
    for (int cell = 0; !mesh->is_haar && cell < CELLS; cell++) {
        float all[GN_MAX_HARMONICS], values[MAX_TERMS] = {0};
        gn_harmonics_eval(&mesh->harmonics, direction_of(cell), all);
        for (int l = 0, k = 0; l <= mesh->harmonics.last_band; l++)
            for (int m = -l; m <= l; m += 2)
                values[k++] = all[l * (l + 1) + m];
        /* A harmonic has half of its squared norm on the hemisphere, hence the factor of 2. */
        for (int k = 0; k < mesh->terms; k++) {
            mesh->values[k * CELLS + cell] = values[k] * gn_sky_jacobian(direction_of(cell)) / CELLS;
            for (int i = 0; i < state.sky_count; i++)
                mesh->lights[i][k] += 2 * values[k] * state.skies[i].powers[cell];
        }
    }
}

static outcome try_grid(grid mesh) {
    outcome result = {.side = mesh.side, .terms = mesh.terms};
    const int side = state.atlas.width, count = state.sky_count;
    float *picture = floats((size_t)canvas()->size);
    mesh.shadows = floats((size_t)mesh.side * (size_t)mesh.side * (size_t)count);
    project_skies(&mesh);
    gn_parallel_for(mesh.side * mesh.side, shade_vertex, &mesh, (gn_progress){0});
    for (int i = 0; i < count; i++) {
        for (int site = 0; site < side * side; site++) {
            int row = site / side;
            float scale = ((float)mesh.side - 1.001f) / (float)(side - 1), x = scale * (float)(site % side),
                  y = scale * (float)row;
            const float *top = mesh.shadows + ((int)y * mesh.side + (int)x) * count + i,
                        *low = top + mesh.side * count;
            picture[pixel_of(site)] = glm_lerp(glm_lerp(top[0], top[count], x - floorf(x)),
                                               glm_lerp(low[0], low[count], x - floorf(x)), y - floorf(y));
        }
        score(&result, i, picture);
    }
    free(picture);
    free(mesh.values);
    free(mesh.shadows);
    return result;
}

static void measure_grids(int kilobytes, bool is_haar) {
    static const int BANDS[] = {4, 6, 8, 10, 12, 14, 17, 20, 24};
    outcome best = {.mean = INFINITY};
    for (int i = 0; i < 2 * GN_COUNT(BANDS); i++) {
        grid mesh = {.is_haar = is_haar,
                     .filter = i % 2 ? 0.4f : 0.15f,
                     .terms = (BANDS[i / 2] + 1) * (BANDS[i / 2] + 2) / 2};
        gn_harmonics_init(&mesh.harmonics, BANDS[i / 2]);
        mesh.side = (int)sqrtf((float)(1024 * kilobytes) / (float)mesh.terms / (is_haar ? WAVELET_BYTES : 2));
        outcome result = try_grid(mesh);
        best = result.mean < best.mean ? result : best;
    }
    print_errors(is_haar ? "wavelets" : "harmonics", kilobytes, &best);
    printf(", \"vertices_across\": %d}\n", best.side);
}

int main(int count, char **arguments) {
    gn_error_set(&state.error, "usage: measure-transfer MODEL KILOBYTES[,KILOBYTES]... SKY...");
    exit_unless(count > 3 && count <= 3 + MAX_SKIES / 2);
    gn_mesh mesh;
    gn_bake_options quick = {.stand = true, .paths = 16, .texels = 256};
    exit_unless(
        gn_source_mesh(arguments[1], GN_UP_BY_FORMAT, &quick, (gn_listener){0}, &mesh, &state.error) &&
        gn_bake(&mesh, &quick, &state.model, &state.error) &&
        gn_tracer_init(&state.tracer, &state.model.asset.mesh, &state.error) &&
        gn_ground_atlas(&state.model.transfer.patch, 20000, &state.atlas, &state.error) &&
        gn_tabulator_init(&state.tabulator, &state.tracer, &state.atlas,
                          &(gn_trace_options){.paths = PATHS, .on_ground = true}, (gn_progress){0},
                          &state.error) &&
        gn_tabulate(&state.tabulator, GN_TERM_DIRECT, (gn_progress){0}, &state.table, &state.error));
    find_areas();
    for (int i = 3; i < count; i++, state.sky_count += 2)
        read_sky(arguments[i], &state.skies[state.sky_count], &state.skies[state.sky_count + 1]);
    for (char *text = arguments[2]; *text; text += *text == ',') {
        int kilobytes = (int)strtol(text, &text, 10);
        exit_unless(kilobytes >= 4);
        measure_gaussians(kilobytes);
        measure_grids(kilobytes, false);
        measure_grids(kilobytes, true);
        fflush(stdout);
    }
}
