#include "render/relight.h"

#include <stdio.h>

#include "shaders.h"

/* A buffer texture keeps each texel's values together. As an array of images they would lie in dozens of
 * places, and a software renderer would wait on memory. */
static bool init_pass(gn_relight_pass *pass, const gn_transfer_map *map, const gn_basis *basis,
                      const char *variant, gn_error *error) {
    glGenBuffers(1, &pass->buffer);
    glBindBuffer(GL_TEXTURE_BUFFER, pass->buffer);
    glBufferData(GL_TEXTURE_BUFFER, (GLsizeiptr)(gn_transfer_map_values(map, basis) * sizeof *map->halves),
                 map->halves, GL_STATIC_DRAW);
    glGenTextures(1, &pass->texture);
    glBindTexture(GL_TEXTURE_BUFFER, pass->texture);
    glTexBuffer(GL_TEXTURE_BUFFER, GL_RGBA16F, pass->buffer);

    gn_transfer_layout layout = gn_transfer_layout_of(basis);
    char defines[128];
    snprintf(defines, sizeof defines, "#define DIRECT_PLANES %d\n#define COARSE_PLANES %d\n%s",
             layout.direct_planes, layout.coarse_planes, variant);
    pass->program = gn_program_create(&gn_shader_fullscreen_vert, &gn_shader_relight_frag, defines, error);
    return pass->program != 0;
}

static void free_pass(const gn_relight_pass *pass) {
    glDeleteTextures(1, &pass->texture);
    glDeleteBuffers(1, &pass->buffer);
    glDeleteProgram(pass->program);
}

bool gn_relighter_init(gn_relighter *relighter, const gn_model *model, gn_error *error) {
    *relighter = (gn_relighter){.model = model};
    return init_pass(&relighter->surface, &model->surface, &model->basis, "", error) &&
           init_pass(&relighter->ground, &model->ground, &model->basis, "#define GROUND\n", error);
}

void gn_relighter_free(gn_relighter *relighter) {
    free_pass(&relighter->surface);
    free_pass(&relighter->ground);
    *relighter = (gn_relighter){0};
}

gn_lightmaps gn_lightmaps_create(const gn_model *model) {
    return (gn_lightmaps){gn_target_create(GL_RGBA16F, model->surface.width, model->surface.height),
                          gn_target_create(GL_RGBA16F, model->ground.width, model->ground.height)};
}

void gn_lightmaps_destroy(gn_lightmaps *maps) {
    gn_target_destroy(&maps->surface);
    gn_target_destroy(&maps->ground);
}

static void draw_map(const gn_model *model, const gn_relight_pass *pass, const gn_relight_inputs *inputs,
                     const gn_target *lightmap) {
    GLuint program = pass->program;
    float light[GN_MAX_BASIS / 4][3][4] = {0};
    for (int k = 0; k < model->basis.count; k++)
        for (int c = 0; c < 3; c++)
            light[k / 4][c][k % 4] = inputs->coefficients[k].raw[c];
    glUseProgram(program);
    glUniformMatrix3x4fv(glGetUniformLocation(program, "light"),
                         gn_transfer_layout_of(&model->basis).direct_planes, GL_FALSE, (const float *)light);
    gn_uniform_vec3(program, "desk_albedo", inputs->desk_albedo);
    gn_uniform_float(program, "inverse_gamma", 1 / inputs->gamma);
    gn_uniform_vec2(program, "knee", model->patch.knee);
    gn_uniform_vec2(program, "reach", model->patch.reach);
    gn_uniform_vec2(program, "map_size", gn_vec2((float)lightmap->width, (float)lightmap->height));
    gn_gl_bind_texture(0, GL_TEXTURE_BUFFER, pass->texture);
    gn_target_bind(lightmap);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

void gn_relight(const gn_relighter *relighter, const gn_relight_inputs *inputs, const gn_lightmaps *maps) {
    draw_map(relighter->model, &relighter->surface, inputs, &maps->surface);
    draw_map(relighter->model, &relighter->ground, inputs, &maps->ground);
}
