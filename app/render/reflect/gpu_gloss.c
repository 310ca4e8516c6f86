#include "render/reflect/gpu_gloss.h"

#include "render/gl/program.h"

enum { FIRST_UNIT = 3 };

void gn_gpu_gloss_free(gn_gpu_gloss *gloss) {
    const GLuint textures[] = {gloss->weights, gloss->surroundings, gloss->bands};
    glDeleteTextures(GN_COUNT(textures), textures);
    for (int i = 0; i < GN_COUNT(gloss->brdfs); i++)
        glDeleteTextures(2, (const GLuint[]){gloss->brdfs[i].albedos, gloss->brdfs[i].values});
    gn_target_destroy(&gloss->goal);
    gn_target_destroy(&gloss->correction);
    *gloss = (gn_gpu_gloss){0};
}

static void bind_or_create(GLenum kind, GLuint *texture) {
    if (!*texture)
        *texture = gn_gl_texture(kind, GL_LINEAR);
    glBindTexture(kind, *texture);
}

static void upload_volume(GLuint *texture, int width, int height, int depth, const uint16_t *halves) {
    bind_or_create(GL_TEXTURE_3D, texture);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA16F, width, height, depth, 0, GL_RGBA, GL_HALF_FLOAT, halves);
}

static void set_brdf(gn_gpu_brdf *brdf, const gn_brdf_table *table, const vec3s *albedos) {
    const bool sampled = table->head.kind == GN_TABLE_SAMPLED;
    brdf->table = table;
    if (sampled)
        upload_volume(&brdf->values, GN_HALF_STEPS, GN_DIFFERENCE_STEPS, GN_AROUND_STEPS,
                      table->halves + gn_table_weight_count(GN_TABLE_SAMPLED));
    bind_or_create(GL_TEXTURE_2D, &brdf->albedos);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA16F, GN_ALBEDO_STEPS, sampled ? 1 : GN_ALBEDO_STEPS, 0, GL_RGB,
                 GL_FLOAT, sampled ? table->head.albedos : albedos);
}

void gn_gpu_gloss_set_tables(gn_gpu_gloss *gloss, const gn_coating *coating, const vec3s *albedos,
                             bool current) {
    const gn_table_shape shape = gn_table_shape_of(coating->table->head.kind);
    if (!current || gloss->table != coating->table)
        upload_volume(&gloss->weights, shape.planes * shape.views, shape.roughnesses,
                      shape.anisotropies * shape.azimuths, coating->table->halves);
    gloss->table = coating->table;
    for (int part = 0; part < GN_COUNT(gloss->brdfs); part++) {
        const gn_brdf_table *own =
            part < coating->part_count ? coating->parts[part].table : coating->whole.table;
        gn_gpu_brdf *brdf = &gloss->brdfs[part];
        if (part > coating->part_count)
            brdf->table = NULL;
        else if (!current || brdf->table != (own ? own : coating->table))
            set_brdf(brdf, own ? own : coating->table, albedos);
    }
}

static void allocate_surroundings(gn_gpu_gloss *gloss, const gn_surroundings *surroundings) {
    const gn_bands *bands = &surroundings->bands;
    bind_or_create(GL_TEXTURE_2D, &gloss->surroundings);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_REPEAT);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, GN_SURROUNDINGS_LEVELS - 1);
    for (int level = 0; level < GN_SURROUNDINGS_LEVELS; level++)
        glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA16F, surroundings->levels[level].width,
                     surroundings->levels[level].height, 0, GL_RGB, GL_FLOAT, NULL);
    bind_or_create(GL_TEXTURE_2D_ARRAY, &gloss->bands);
    glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_WRAP_S, GL_REPEAT);
    glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_RGBA16F, bands->columns, bands->rows, GN_MAX_ORDER, 0, GL_RGBA,
                 GL_FLOAT, NULL);
}

void gn_gpu_gloss_set_surroundings(gn_gpu_gloss *gloss, const gn_surroundings *surroundings) {
    const gn_bands *bands = &surroundings->bands;
    if (!gloss->surroundings)
        allocate_surroundings(gloss, surroundings);
    glBindTexture(GL_TEXTURE_2D, gloss->surroundings);
    for (int level = 0; level < GN_SURROUNDINGS_LEVELS; level++) {
        const gn_map *map = &surroundings->levels[level];
        glTexSubImage2D(GL_TEXTURE_2D, level, 0, 0, map->width, map->height, GL_RGB, GL_FLOAT, map->texels);
    }
    glBindTexture(GL_TEXTURE_2D_ARRAY, gloss->bands);
    glTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 0, 0, 0, bands->columns, bands->rows, bands->order, GL_RGBA,
                    GL_FLOAT, bands->texels);
    gloss->order = bands->order;
}

static void use_surroundings(const gn_gpu_gloss *gloss, GLuint program) {
    gn_uniform_texture(program, "surroundings", FIRST_UNIT, gloss->surroundings);
    gn_uniform_float(program, "finest_blur", GN_SURROUNDINGS_BLUR_RAD);
    gn_uniform_float(program, "levels_per_octave", 1 / log2f(GN_SURROUNDINGS_BLUR_STEP));
    gn_uniform_vec3(program, "viewpoint", gloss->viewpoint);
    gn_uniform_float(program, "turns", gloss->turn_deg / 360 - floorf(gloss->turn_deg / 360));
    gn_uniform_vec3(program, "eye", gloss->eye);
}

void gn_gpu_gloss_use_for_pixels(const gn_gpu_gloss *gloss, int part, GLuint program) {
    const gn_gpu_brdf *brdf = &gloss->brdfs[part];
    use_surroundings(gloss, program);
    gn_uniform_texture(program, "correction", FIRST_UNIT + 1, gloss->correction.texture);
    gn_uniform_texture(program, "albedos", FIRST_UNIT + 2, brdf->albedos);
    gn_uniform_sampler(program, "sampled_values", FIRST_UNIT + 3, GL_TEXTURE_3D, brdf->values);
    gn_uniform_vec3(program, "sampled_matte", brdf->table->head.matte);
    if (brdf->table->head.kind == GN_TABLE_SAMPLED)
        gn_uniform_float(program, "sampled_alpha", gn_table_peak_alpha(brdf->table));
}

void gn_gpu_gloss_use_for_sites(const gn_gpu_gloss *gloss, GLuint program) {
    gn_table_shape shape = gn_table_shape_of(gloss->table->head.kind);
    use_surroundings(gloss, program);
    gn_uniform_sampler(program, "bands", FIRST_UNIT + 1, GL_TEXTURE_2D_ARRAY, gloss->bands);
    gn_uniform_sampler(program, "weights", FIRST_UNIT + 2, GL_TEXTURE_3D, gloss->weights);
    glUniform3fv(glGetUniformLocation(program, "axes"), GN_MAX_AXES, (const float *)gloss->table->head.axes);
    gn_uniform_int(program, "axes_per_group", shape.axes_per_group);
    gn_uniform_int(program, "groups", gloss->order / GN_ORDER_STEP);
    gn_uniform_vec4(program, "table_steps",
                    (vec4s){{(float)shape.views, (float)shape.roughnesses, (float)shape.azimuths,
                             (float)shape.anisotropies}});
    gn_uniform_float(program, "widest_view", GN_WIDEST_VIEW_RAD);
    gn_uniform_float(program, "smoothest_tabulated", GN_SMOOTHEST_TABULATED);
}
