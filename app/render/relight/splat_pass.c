#include "render/relight/splat_pass.h"

#include <stdlib.h>

#include "shaders.h"

/* A splat is cut off where it falls to EDGE_STEP of the open desk's shade, but no nearer than
 * LEAST_SIGMAS. */
static const float LEAST_SIGMAS = 2.4f, EDGE_STEP = 1e-3f;
static const float MAX_BOUNCE_GAIN = 8; /* This must match shaders/relight/relight.frag. */

/* These are the attributes of shaders/relight/splat.vert. */
typedef struct {
    vec2s position, whitened;
    vec3s peak;
} corner;

enum { CORNERS = 6 };

/* A software renderer pays for each texel of each splat, and most splats on the ground are wide. Those are
 * drawn at a half or a quarter of the size, to the right of the full-size level, and
 * shaders/relight/splat_finish.frag upsamples them. The margin, in texels, is for its filter. */
enum { LEVELS = 3, LEVEL_MARGIN = 2 };
static const float NARROWEST_SIGMA = 0.95f; /* A splat must be this wide in a coarser level's texels. */

static int level_side(int side, int level) {
    return level ? (side >> level) + 1 + 2 * LEVEL_MARGIN : side;
}

static gn_region level_box(const gn_lightmap_size *ground, int level) {
    int left = 0;
    for (int finer = 0; finer < level; finer++)
        left += level_side(ground->width, finer);
    return (gn_region){.left = left,
                       .top = 0,
                       .right = left + level_side(ground->width, level) - 1,
                       .bottom = level_side(ground->height, level) - 1};
}

/* Returns where the ground's first texel lies in a level. */
static vec2s level_origin(const gn_lightmap_size *ground, int level) {
    return glms_vec2_adds(gn_vec2((float)level_box(ground, level).left, 0), level ? LEVEL_MARGIN : 0);
}

/* Moves a splat to the coarsest level that can hold it, and makes that level its region. The upsampling
 * B-spline adds a variance of one third, which is subtracted here. */
static void shrink(const gn_lightmap_size *ground, gn_splat *splat) {
    float least_variance = (splat->xx + splat->yy - hypotf(splat->xx - splat->yy, 2 * splat->xy)) / 2,
          scale = 1;
    int level = 0;
    for (; level + 1 < LEVELS && least_variance * scale * scale / 4 >= NARROWEST_SIGMA * NARROWEST_SIGMA;
         level++)
        scale /= 2;
    const float filter = level ? 1 / 3.0f : 0;
    *splat = gn_splat_scaled(*splat, scale);
    splat->mean = glms_vec2_add(splat->mean, level_origin(ground, level));
    splat->xx -= filter;
    splat->yy -= filter;
    splat->region = level;
}

static bool prepare(gn_splat_pass *pass, gn_error *error) {
    if (pass->vertex_array)
        return true;
    const gn_shader *fullscreen = &gn_shader_fullscreen_vert, *finish = &gn_shader_splat_finish_frag;
    if (!(pass->splat = gn_program_create(&gn_shader_splat_vert, &gn_shader_splat_frag, "", error)) ||
        !(pass->finish[0] = gn_program_create(fullscreen, finish, "", error)) ||
        !(pass->finish[1] = gn_program_create(fullscreen, finish, "#define GROUND\n", error)))
        return false;
    GLint bound = 0;
    glGetIntegerv(GL_VERTEX_ARRAY_BINDING, &bound);
    glGenVertexArrays(1, &pass->vertex_array);
    glGenBuffers(1, &pass->buffer);
    glBindVertexArray(pass->vertex_array);
    glBindBuffer(GL_ARRAY_BUFFER, pass->buffer);
    gn_gl_attribute(0, 2, sizeof(corner), offsetof(corner, position));
    gn_gl_attribute(1, 2, sizeof(corner), offsetof(corner, whitened));
    gn_gl_attribute(2, 3, sizeof(corner), offsetof(corner, peak));
    glBindVertexArray((GLuint)bound);
    return true;
}

void gn_splat_pass_free(gn_splat_pass *pass) {
    glDeleteProgram(pass->splat);
    for (int i = 0; i < GN_COUNT(pass->finish); i++)
        glDeleteProgram(pass->finish[i]);
    glDeleteVertexArrays(1, &pass->vertex_array);
    glDeleteBuffers(1, &pass->buffer);
    gn_splats_free(&pass->splats);
    *pass = (gn_splat_pass){0};
}

bool gn_splatted_model_init(gn_splatted_model *splatted, const gn_model *model, gn_splat_pass *pass,
                            gn_error *error) {
    int width = model->transfer.surface_size.width, height = model->transfer.surface_size.height;
    const gn_region last = level_box(&model->transfer.ground_size, LEVELS - 1);
    *splatted = (gn_splatted_model){
        .model = model,
        .mean_albedo = gn_mesh_mean_albedo(&model->asset.mesh),
        .shades = gn_alloc((size_t)width * (size_t)height, sizeof(vec3s), error),
        .surface = gn_target_create(GL_RGBA32F, width, height),
        .ground = gn_target_create(
            GL_RGBA32F, last.right + 1,
            gn_max(model->transfer.ground_size.height, level_side(model->transfer.ground_size.height, 1)))};
    return splatted->shades &&
           gn_atlas_of_baked(&model->asset.mesh, width, height, &splatted->sites, error) &&
           prepare(pass, error);
}

void gn_splatted_model_free(gn_splatted_model *splatted) {
    free(splatted->sites.sites);
    free(splatted->shades);
    gn_target_destroy(&splatted->surface);
    gn_target_destroy(&splatted->ground);
    *splatted = (gn_splatted_model){0};
}

/* Writes the two triangles of the box around a splat, clipped to its chart, and returns the number of
 * corners. A faint splat gets a smaller box, and its peak is raised by the weight that the box cuts off. */
static int cover(const gn_splat *splat, gn_region chart, corner *corners) {
    static const int ORDER[CORNERS] = {0, 1, 2, 2, 1, 3};
    vec3s peak = glms_vec3_scale(splat->weight, gn_splat_peak(splat));
    float sigmas = fminf(fmaxf(sqrtf(2 * logf(1 + fabsf(gn_mean3(peak)) / EDGE_STEP)), LEAST_SIGMAS),
                         GN_CULLING_SIGMAS),
          kept = erff(sigmas / GLM_SQRT2f);
    float across = sqrtf(splat->xx), slant = splat->xy / splat->xx,
          down = sqrtf(splat->yy - slant * splat->xy), tall = sqrtf(splat->yy);
    const float xs[2] = {glm_max(splat->mean.x - sigmas * across, (float)chart.left - 0.5f),
                         glm_min(splat->mean.x + sigmas * across, (float)chart.right + 0.5f)},
                ys[2] = {glm_max(splat->mean.y - sigmas * tall, (float)chart.top - 0.5f),
                         glm_min(splat->mean.y + sigmas * tall, (float)chart.bottom + 0.5f)};
    if (!(xs[0] < xs[1] && ys[0] < ys[1] && down > 0))
        return 0;
    peak = glms_vec3_divs(peak, kept * kept);
    for (int i = 0; i < CORNERS; i++) {
        vec2s position = gn_vec2(xs[ORDER[i] & 1], ys[ORDER[i] >> 1]),
              offset = glms_vec2_sub(position, splat->mean);
        corners[i] = (corner){.position = position,
                              .whitened = gn_vec2(offset.x / across, (offset.y - slant * offset.x) / down),
                              .peak = peak};
    }
    return CORNERS;
}

/* Adds the pass's splats to `sums`, which must be bound. */
static bool draw_splats(const gn_splat_pass *pass, const gn_region *charts, const gn_target *sums,
                        gn_error *error) {
    corner *corners = malloc((size_t)(pass->splats.count + 1) * CORNERS * sizeof *corners);
    if (!corners)
        return gn_fail(error, "out of memory");
    int count = 0;
    for (int i = 0; i < pass->splats.count; i++)
        count += cover(&pass->splats.parts[i], charts[pass->splats.parts[i].region], corners + count);
    glBindBuffer(GL_ARRAY_BUFFER, pass->buffer);
    glBufferData(GL_ARRAY_BUFFER, count * (GLsizeiptr)sizeof *corners, corners, GL_STREAM_DRAW);
    free(corners);
    GLint bound = 0;
    glGetIntegerv(GL_VERTEX_ARRAY_BINDING, &bound);
    glBindVertexArray(pass->vertex_array);
    glUseProgram(pass->splat);
    gn_uniform_vec2(pass->splat, "map_size", gn_vec2((float)sums->width, (float)sums->height));
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glDrawArrays(GL_TRIANGLES, 0, count);
    glDisable(GL_BLEND);
    glBindVertexArray((GLuint)bound);
    return true;
}

static bool draw_map(gn_splat_pass *pass, const gn_splatted_model *splatted, gn_lightmap_kind kind,
                     const gn_gaussian_lighting *lighting, const gn_target *lightmap, gn_error *error) {
    const gn_model *model = splatted->model;
    const gn_gaussian_map *map = &model->transfer.gaussians.maps[kind];
    const bool on_ground = kind == GN_MAP_GROUND;
    const gn_target *sums = on_ground ? &splatted->ground : &splatted->surface;
    gn_region levels[LEVELS];
    vec2s origins[LEVELS];
    for (int level = 0; level < LEVELS; level++) {
        levels[level] = level_box(&model->transfer.ground_size, level);
        origins[level] = level_origin(&model->transfer.ground_size, level);
    }
    if (!gn_gaussian_map_apply(map, lighting, &pass->splats, error))
        return false;
    for (int i = 0; on_ground && i < pass->splats.count; i++)
        shrink(&model->transfer.ground_size, &pass->splats.parts[i]);
    gn_target_bind(sums);
    if (kind == GN_MAP_SURFACE) {
        gn_unoccluded_shades(&splatted->sites, map, lighting, splatted->shades);
        gn_gl_bind_texture(0, GL_TEXTURE_2D, sums->texture);
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, sums->width, sums->height, GL_RGB, GL_FLOAT,
                        splatted->shades);
    } else {
        gn_gl_clear(0);
    }
    if (!draw_splats(pass, on_ground ? levels : model->transfer.gaussians.charts, sums, error))
        return false;
    GLuint program = pass->finish[on_ground];
    gn_target_bind(lightmap);
    glUseProgram(program);
    gn_uniform_texture(program, "sums", 0, sums->texture);
    glUniform2fv(glGetUniformLocation(program, "origins"), LEVELS, (const float *)origins);
    gn_uniform_vec2(program, "map_size", gn_vec2((float)lightmap->width, (float)lightmap->height));
    gn_uniform_vec2(program, "knee", model->transfer.patch.knee);
    gn_uniform_vec2(program, "reach", model->transfer.patch.reach);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glFlush(); /* The driver draws this map while the CPU computes the next. */
    return true;
}

/* Key lights are drawn separately, with their own shadows. In reflections, that holds only for their sharp
 * share. */
static void light_without_keys(const gn_splat_inputs *inputs, bool for_gloss, vec3s gain,
                               gn_gaussian_light *result) {
    float shares[GN_MAX_LOBES];
    for (int i = 0; i < gn_light_added_lobes(inputs->light); i++) {
        gn_key_light key = {.spread_rad = gn_lobe_spread_rad(&inputs->light->lobes[i])};
        shares[i] = !(inputs->key_lobes >> i & 1) ? 1 : for_gloss ? 1 - gn_key_light_sharp_share(&key) : 0;
    }
    gn_gaussian_light_of(inputs->light, shares, inputs->turn_deg, gain, result);
}

bool gn_splat_relight(gn_splat_pass *pass, const gn_splatted_model *splatted, const gn_splat_inputs *inputs,
                      const gn_lightmaps *maps, gn_error *error) {
    vec3s gain =
              glms_vec3_div(gn_grey(1), glms_vec3_maxv(gn_light_desk_shade(inputs->light), gn_grey(1e-6f))),
          painted =
              glms_vec3_div(glms_vec3(inputs->paint_albedo), glms_vec3_adds(splatted->mean_albedo, 1e-3f));
    gn_gaussian_light direct, whole;
    gn_gaussian_light_of(inputs->light, NULL, inputs->turn_deg, gain, &whole);
    light_without_keys(inputs, false, gain, &direct);
    const gn_gaussian_lighting lighting = {
        .direct = &direct,
        .whole = &whole,
        .desk_albedo = inputs->desk_albedo,
        .bounce_gain =
            inputs->paint_albedo.w > 0 ? glms_vec3_minv(painted, gn_grey(MAX_BOUNCE_GAIN)) : gn_grey(1)};
    if (!draw_map(pass, splatted, GN_MAP_GROUND, &lighting, &maps->ground, error) ||
        !draw_map(pass, splatted, GN_MAP_SURFACE, &lighting, &maps->surface, error))
        return false;
    if (!maps->gloss.texture)
        return true;
    light_without_keys(inputs, true, gain, &direct);
    return draw_map(pass, splatted, GN_MAP_GLOSS, &lighting, &maps->gloss, error);
}
