#include "render/relight/slot_pass.h"

#include <stdlib.h>

#include "shaders.h"

enum { ROWS = GN_SLOTS * GN_SLOT_SIDE, LAST_LEVEL = 4 }; /* At the last level, a slot is one texel. */

bool gn_slot_pass_prepare(gn_slot_pass *pass, gn_error *error) {
    if (pass->program)
        return true;
    gn_slot_pass_free(pass);
    pass->known = gn_gl_texture_2d(GL_RGBA32F, GN_SLOT_SIDE, ROWS);
    pass->weights = gn_gl_texture_2d(GL_RG32F, GN_MAX_TERMS, GN_SLOTS);
    return (pass->transport = gn_slot_transport_create(error)) &&
           (pass->scratch = gn_alloc(1, sizeof *pass->scratch, error)) &&
           (pass->program =
                gn_program_create(&gn_shader_fullscreen_vert, &gn_shader_slot_fill_frag, "", error));
}

void gn_slot_pass_free(gn_slot_pass *pass) {
    glDeleteProgram(pass->program);
    glDeleteTextures(1, &pass->known);
    glDeleteTextures(1, &pass->weights);
    gn_slot_transport_destroy(&pass->transport);
    free(pass->scratch);
    *pass = (gn_slot_pass){0};
}

gn_target gn_slot_target_create(void) {
    return gn_mipmapped_target_create(GL_RGBA32F, GN_SLOT_SIDE, ROWS, LAST_LEVEL);
}

static void upload(GLuint texture, const gn_slot_map *map) {
    gn_gl_bind_texture(0, GL_TEXTURE_2D, texture);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, GN_SLOT_SIDE, ROWS, GL_RGBA, GL_FLOAT, map->texels);
}

void gn_slot_pass_fill(const gn_slot_pass *pass, const gn_slot_map *known, const gn_slot_weights *weights,
                       int quarter_turns, const gn_target *lightmap) {
    gn_slot_map_turn(known, quarter_turns, pass->scratch);
    upload(pass->known, pass->scratch);
    glUseProgram(pass->program);
    gn_uniform_int(pass->program, "known", 0);
    gn_uniform_texture(pass->program, "weights", 1, pass->weights);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, GN_MAX_TERMS, GN_SLOTS, GL_RG, GL_FLOAT, weights->terms);
    gn_target_bind(lightmap);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    gn_gl_bind_texture(0, GL_TEXTURE_2D, lightmap->texture);
    glGenerateMipmap(GL_TEXTURE_2D);
}

void gn_slot_pass_predict(const gn_slot_pass *pass, const gn_light *light, unsigned left_out, float turn_deg,
                          vec3s albedo, const gn_target *lightmap) {
    gn_slots_of_light(pass->transport, light, left_out, turn_deg, albedo, pass->scratch);
    upload(lightmap->texture, pass->scratch);
    glGenerateMipmap(GL_TEXTURE_2D);
}
