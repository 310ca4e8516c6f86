/* Reproduces table 4.1 of Calian's thesis. As in the thesis, each probe is ideal: its walls are thin and
 * black, and all its faces are read. */
#include <stdio.h>
#include <stdlib.h>

#include "io/model/model_file.h"
#include "light/probe/kit.h"
#include "scene/scene.h"
#include "studio.h"

typedef enum { WALLS, NO_WALLS, CORRECTED, VARIANTS } variant;

static const char *const KITS[] = {"6d", "14d", "38d", "110d"}, *const SCENES[] = {"builtin:still-life",
                                                                                   "builtin:pawn",
                                                                                   "builtin:steps"};
enum { ROWS = 64, FIRST_PROBE = 3, SOLVER = FIRST_PROBE + VARIANTS * GN_COUNT(KITS), METHODS };

static const float ALBEDO = 0.7f, DESK_ALBEDO = 0.4f;

/* Scales the sky so that the open desk's shade is 1, and fills its lower half with the desk. Returns the
 * scale. */
static float stand_on_desk(const gn_map *sky) {
    vec3s shade = gn_grey(0);
    for (gn_cap cap = gn_cap_whole(sky); gn_cap_next(&cap);)
        shade = gn_along(shade, *cap.texel, fmaxf(cap.direction.z, 0) * cap.solid_angle / GLM_PIf);
    for (gn_cap cap = gn_cap_whole(sky); gn_cap_next(&cap);)
        *cap.texel = glms_vec3_divs(cap.direction.z > 0 ? *cap.texel : glms_vec3_scale(shade, DESK_ALBEDO),
                                    gn_mean3(shade));
    return 1 / gn_mean3(shade);
}

static void by_harmonics(const gn_map *sky, int last_band, const gn_map *result) {
    gn_harmonics harmonics;
    gn_harmonics_init(&harmonics, last_band);
    vec3s coefficients[25] = {0};
    for (int pass = 0; pass < 2; pass++)
        for (gn_cap cap = gn_cap_whole(pass ? result : sky); gn_cap_next(&cap);) {
            float values[GN_COUNT(coefficients)];
            gn_harmonics_eval(&harmonics, cap.direction, values);
            for (int k = 0; k < gn_harmonics_count(last_band); k++)
                if (pass)
                    *cap.texel = gn_along(*cap.texel, coefficients[k], values[k]);
                else
                    coefficients[k] = gn_along(coefficients[k], *cap.texel, values[k] * cap.solid_angle);
        }
}

/* Reconstructs the sky from a probe. The variants follow the thesis's equations 4.3 and 4.5 (WALLS), 4.23
 * (NO_WALLS) and 4.25 (CORRECTED). */
static void by_probe(const gn_map *sky, const gn_partitions *partitions, variant kind, const gn_map *result) {
    vec3s shades[GN_MAX_BASIS] = {0};
    float weights[GN_MAX_BASIS] = {0};
    for (gn_cap cap = gn_cap_whole(sky); gn_cap_next(&cap);)
        for (int i = 0, own = gn_partition_of(partitions, cap.direction); i < partitions->count; i++) {
            float weight = fmaxf(glms_vec3_dot(cap.direction, partitions->seeds[i]), 0) * cap.solid_angle;
            shades[i] = gn_along(shades[i], *cap.texel, kind != WALLS || i == own ? weight : 0);
            weights[i] += kind == CORRECTED || i == own ? weight : 0;
        }
    for (gn_cap cap = gn_cap_whole(result); gn_cap_next(&cap);) {
        int own = gn_partition_of(partitions, cap.direction);
        *cap.texel = glms_vec3_divs(shades[own], weights[own]);
    }
}

static bool make_lights(const gn_map *sky, const gn_map *solved, gn_map lights[METHODS], gn_error *error) {
    for (int method = 0; method < METHODS; method++)
        if (!gn_map_alloc(&lights[method], 2 * ROWS, ROWS, error))
            return false;
    gn_map_resample(sky, &lights[0]);
    gn_map_resample(solved, &lights[SOLVER]);
    float scale = stand_on_desk(&lights[0]);
    for (gn_cap cap = gn_cap_whole(&lights[SOLVER]); gn_cap_next(&cap);)
        *cap.texel = glms_vec3_scale(*cap.texel, scale);
    by_harmonics(&lights[0], 2, &lights[1]);
    by_harmonics(&lights[0], 4, &lights[2]);
    for (int i = 0; i < SOLVER - FIRST_PROBE; i++) {
        gn_kit kit;
        if (!gn_kit_load(KITS[i % GN_COUNT(KITS)], &kit, error))
            return false;
        by_probe(&lights[0], &kit.partitions, (variant)(i / GN_COUNT(KITS)), &lights[FIRST_PROBE + i]);
    }
    return true;
}

static bool draw_scene(const char *folder, int index, const gn_map *lights, int sky_count, gn_error *error) {
    studio scene = {.albedo = ALBEDO, .desk_albedo = DESK_ALBEDO};
    gn_path path;
    shading_point *points = gn_alloc(PIXELS, sizeof *points, error);
    bool ok = points && gn_model_path(SCENES[index], &path, error) &&
              gn_mesh_read(path.text, GN_UP_BY_FORMAT, (gn_listener){0}, &scene.mesh, error) &&
              (scene.raycaster = gn_raycaster_create(&scene.mesh, error));
    if (ok)
        studio_trace_view(&scene, -70, points);
    vec3s *shades = ok ? studio_light(&scene, points, PIXELS, lights, METHODS * sky_count, error) : NULL;
    for (int i = 0; shades && i < PIXELS * METHODS * sky_count; i++)
        shades[i] = glms_vec3_scale(shades[i], points[i % PIXELS].triangle < 0 ? DESK_ALBEDO : ALBEDO);
    ok = shades != NULL;
    for (int sky = 0; ok && sky < sky_count; sky++)
        ok = write_pictures(folder, index, sky,
                            &(gn_map){.width = PICTURE_WIDTH,
                                      .height = METHODS * PICTURE_HEIGHT,
                                      .texels = shades + sky * METHODS * PIXELS},
                            error);
    free(shades);
    free(points);
    gn_raycaster_destroy(&scene.raycaster);
    gn_mesh_free(&scene.mesh);
    return ok;
}

bool compare_partitions(const char *folder, const gn_map *skies, const gn_map *solved, int count,
                        gn_error *error) {
    static const char *const SUFFIXES[VARIANTS] = {"", " without walls", " without walls, corrected"};
    puts("9 harmonics\n25 harmonics");
    for (int i = 0; i < SOLVER - FIRST_PROBE; i++)
        printf("%s%s\n", KITS[i % GN_COUNT(KITS)], SUFFIXES[i / GN_COUNT(KITS)]);
    puts("solver");
    gn_map *lights = gn_alloc((size_t)count * METHODS, sizeof *lights, error);
    bool ok = lights != NULL;
    for (int sky = 0; ok && sky < count; sky++)
        ok = make_lights(&skies[sky], &solved[sky], lights + sky * METHODS, error);
    for (int scene = 0; ok && scene < GN_COUNT(SCENES); scene++)
        ok = draw_scene(folder, scene, lights, count, error);
    for (int i = 0; lights && i < count * METHODS; i++)
        gn_map_free(&lights[i]);
    free(lights);
    return ok;
}
