#include "render/relight/relight.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "render/relight/slot_pass.h"
#include "scene/transfer/occlusion.h"
#include "shaders.h"

struct gn_relight_program {
    char defines[96];
    GLuint program;
};

void gn_relight_programs_free(gn_relight_programs *programs) {
    for (int i = 0; i < programs->count; i++)
        glDeleteProgram(programs->list[i].program);
    free(programs->list);
    *programs = (gn_relight_programs){0};
}

/* Returns 0 on failure. */
static GLuint program_for(gn_relight_programs *programs, gn_transfer_layout layout, bool on_ground,
                          gn_error *error) {
    struct gn_relight_program wanted = {0};
    snprintf(wanted.defines, sizeof wanted.defines, "#define DIRECT_PLANES %d\n#define COARSE_PLANES %d\n%s",
             layout.direct_planes, layout.coarse_planes, on_ground ? "#define GROUND\n" : "");
    for (int i = 0; i < programs->count; i++)
        if (strcmp(programs->list[i].defines, wanted.defines) == 0)
            return programs->list[i].program;
    struct gn_relight_program *longer =
        realloc(programs->list, ((size_t)programs->count + 1) * sizeof *longer);
    if (!longer)
        return gn_fail(error, "out of memory");
    programs->list = longer;
    if ((wanted.program =
             gn_program_create(&gn_shader_fullscreen_vert, &gn_shader_relight_frag, wanted.defines, error)))
        longer[programs->count++] = wanted;
    return wanted.program;
}

/* Each texel's planes stay together. In an array texture they would lie in dozens of places, and a
 * software renderer would wait on memory. With a buffer texture, Mesa would compile the shader again in
 * mid-run. */
static void upload_transfer(gn_relight_pass *pass, gn_lightmap_size size, const uint16_t *halves,
                            int planes) {
    int texels = size.width * size.height, per_row = pass->texels_per_row = GN_GL_TEXTURE_SIDE / planes,
        rows = texels / per_row;
    pass->size = size;
    pass->texture = gn_gl_texture_2d(GL_RGBA16F, per_row * planes, rows + 1);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, per_row * planes, rows, GL_RGBA, GL_HALF_FLOAT, halves);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, rows, texels % per_row * planes, 1, GL_RGBA, GL_HALF_FLOAT,
                    halves + 4 * (size_t)rows * (size_t)(per_row * planes));
}

/* The ground sees all of the model, so it takes the mean albedo. */
static bool upload_bounce_albedos(gn_relight_pass *pass, const gn_model *model, gn_lightmap_size size,
                                  bool on_ground, gn_error *error) {
    const vec3s mean = gn_mesh_mean_albedo(&model->asset.mesh);
    bool varies = !on_ground && model->transfer.occlusion.pixels;
    gn_map albedos;
    if (!gn_map_alloc(&albedos, varies ? size.width : 1, varies ? size.height : 1, error))
        return false;
    for (int y = 0; y < albedos.height; y++)
        for (int x = 0; x < albedos.width; x++)
            if (!varies || !gn_occlusion_albedo(&model->transfer.occlusion, x, y, gn_map_at(&albedos, x, y)))
                *gn_map_at(&albedos, x, y) = mean;
    pass->bounce_albedos = gn_gl_texture_2d(GL_RGBA16F, albedos.width, albedos.height);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, albedos.width, albedos.height, GL_RGB, GL_FLOAT, albedos.texels);
    gn_map_free(&albedos);
    return true;
}

static bool init_pass(gn_relight_pass *pass, const gn_model *model, const uint16_t *halves, bool on_ground,
                      gn_relight_programs *programs, gn_error *error) {
    const gn_lightmap_size size = on_ground ? model->transfer.ground_size : model->transfer.surface_size;
    gn_transfer_layout layout = gn_transfer_layout_of(&model->transfer.basis);
    upload_transfer(pass, size, halves, layout.plane_count);
    return (pass->program = program_for(programs, layout, on_ground, error)) &&
           upload_bounce_albedos(pass, model, size, on_ground, error);
}

static void free_pass(const gn_relight_pass *pass) {
    glDeleteTextures(1, &pass->texture);
    glDeleteTextures(1, &pass->bounce_albedos);
}

bool gn_relighter_init(gn_relighter *relighter, const gn_model *model, gn_relight_programs *programs,
                       gn_error *error) {
    *relighter = (gn_relighter){.model = model};
    gn_basis_open_desk(&model->transfer.basis, relighter->open_desk);
    if (model->transfer.kind == GN_TRANSFER_SLOTS)
        return init_pass(&relighter->ground, model, model->transfer.slots.ground, true, programs, error);
    const gn_coefficient_transfer *coefficients = &model->transfer.coefficients;
    bool ok = init_pass(&relighter->surface, model, coefficients->surface, false, programs, error) &&
              init_pass(&relighter->ground, model, coefficients->ground, true, programs, error);
    gn_file_drop_pages(&coefficients->mapping);
    return ok;
}

void gn_relighter_free(gn_relighter *relighter) {
    free_pass(&relighter->surface);
    free_pass(&relighter->ground);
    *relighter = (gn_relighter){0};
}

gn_lightmaps gn_lightmaps_create(const gn_model *model) {
    int width = model->transfer.surface_size.width, height = model->transfer.surface_size.height;
    return (gn_lightmaps){
        .surface = model->transfer.kind == GN_TRANSFER_SLOTS ? gn_slot_target_create()
                                                             : gn_target_create(GL_RGBA16F, width, height),
        .ground = gn_target_create(GL_RGBA16F, model->transfer.ground_size.width,
                                   model->transfer.ground_size.height),
        .gloss = gn_transfer_fixed_eye(&model->transfer) ? gn_target_create(GL_RGBA16F, width, height)
                                                         : (gn_target){0}};
}

void gn_lightmaps_thin_ground(gn_lightmaps *maps, const gn_model *model, int step) {
    const gn_lightmap_size size = model->transfer.ground_size;
    gn_target_resize(&maps->ground, GL_RGBA16F, (size.width + step - 1) / step,
                     (size.height + step - 1) / step);
}

void gn_lightmaps_destroy(gn_lightmaps *maps) {
    gn_target_destroy(&maps->surface);
    gn_target_destroy(&maps->ground);
    gn_target_destroy(&maps->gloss);
}

static void set_light(GLuint program, const char *name, const vec3s *coefficients, int count) {
    float light[GN_MAX_BASIS / 4][3][4] = {0};
    for (int k = 0; k < count; k++)
        for (int c = 0; c < 3; c++)
            light[k / 4][c][k % 4] = coefficients[k].raw[c];
    glUniformMatrix3x4fv(glGetUniformLocation(program, name), (count + 3) / 4, GL_FALSE,
                         (const float *)light);
}

/* Returns the factor that brings the coarse basis's estimate of the open desk's shade to 1. */
static vec3s desk_gain(const gn_relighter *relighter, const gn_relight_inputs *inputs) {
    vec3s shade = gn_grey(0);
    for (int k = 0; k < relighter->model->transfer.basis.coarse_count; k++)
        shade = gn_along(shade, inputs->whole[k], relighter->open_desk[k]);
    return glms_vec3_div(gn_grey(1), glms_vec3_maxv(shade, gn_grey(0.1f)));
}

static void draw_map(const gn_relighter *relighter, const gn_relight_pass *pass,
                     const gn_relight_inputs *inputs, const gn_target *lightmap) {
    const gn_model *model = relighter->model;
    GLuint program = pass->program;
    glUseProgram(program);
    set_light(program, "direct_light", inputs->rest, model->transfer.basis.count);
    set_light(program, "light", inputs->whole, model->transfer.basis.coarse_count);
    gn_uniform_vec3(program, "desk_albedo", inputs->desk_albedo);
    gn_uniform_vec4(program, "paint_albedo", inputs->paint_albedo);
    gn_uniform_texture(program, "bounce_albedos", 1, pass->bounce_albedos);
    gn_uniform_vec3(program, "desk_gain", desk_gain(relighter, inputs));
    gn_uniform_vec3(program, "remainder", inputs->remainder);
    gn_uniform_vec2(program, "knee", model->transfer.patch.knee);
    gn_uniform_vec2(program, "reach", model->transfer.patch.reach);
    gn_uniform_vec2(program, "map_size", gn_vec2((float)lightmap->width, (float)lightmap->height));
    gn_uniform_vec2(program, "transfer_size", gn_vec2((float)pass->size.width, (float)pass->size.height));
    gn_uniform_texture(program, "transfer", 0, pass->texture);
    gn_uniform_int(program, "texels_per_row", pass->texels_per_row);
    gn_target_bind(lightmap);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

void gn_relight_surface(const gn_relighter *relighter, const gn_relight_inputs *inputs,
                        const gn_lightmaps *maps) {
    if (relighter->model->transfer.kind == GN_TRANSFER_COEFFICIENTS)
        draw_map(relighter, &relighter->surface, inputs, &maps->surface);
}

void gn_relight_ground(const gn_relighter *relighter, const gn_relight_inputs *inputs,
                       const gn_lightmaps *maps) {
    draw_map(relighter, &relighter->ground, inputs, &maps->ground);
}
