#include "render/desk_pass.h"

#include <stdlib.h>

#include "shaders.h"

enum { GROUND_CELLS = 24, SHADOW_CELLS = 8 }; /* along each side, for a lens that bends straight lines */

bool gn_desk_pass_init(gn_desk_pass *pass, int frame_width, int frame_height, gn_error *error) {
    int width = (frame_width + 1) / 2, height = (frame_height + 1) / 2;
    pass->changes = gn_target_create(GL_RGBA16F, (width + 1) / 2, (height + 1) / 2);
    pass->past_objects = gn_target_create(GL_RGBA8, width, height);
    pass->past_probe = gn_target_create(GL_RGBA8, width, height);
    pass->coarse_factors = gn_target_create(GN_GL_FRAME_FORMAT, pass->changes.width, pass->changes.height);
    pass->fine_factors = gn_target_create(GN_GL_FRAME_FORMAT, width, height);
    glGenVertexArrays(1, &pass->no_attributes);
    const gn_shader *whole = &gn_shader_fullscreen_vert, *ratio = &gn_shader_desk_ratio_frag;
    return (pass->coarse_pixels = gn_alloc((size_t)pass->changes.width * (size_t)pass->changes.height,
                                           sizeof(uint32_t), error)) &&
           (pass->ground =
                gn_program_create(&gn_shader_desk_square_vert, &gn_shader_ground_frag, "", error)) &&
           (pass->page = gn_program_create(&gn_shader_desk_square_vert, &gn_shader_page_frag, "", error)) &&
           (pass->shadow =
                gn_program_create(&gn_shader_desk_square_vert, &gn_shader_desk_shadow_frag, "", error)) &&
           (pass->coarse_ratio = gn_program_create(whole, ratio, "", error)) &&
           (pass->fine_ratios[0] = gn_program_create(whole, ratio, "#define KEY_SHADOWS\n", error)) &&
           (pass->fine_ratios[1] =
                gn_program_create(whole, ratio, "#define KEY_SHADOWS\n#define REAL_SHADOWS\n", error)) &&
           (pass->apply = gn_program_create(&gn_shader_quad_vert, &gn_shader_desk_frag, "", error));
}

void gn_desk_pass_free(gn_desk_pass *pass) {
    free(pass->coarse_pixels);
    gn_target_destroy(&pass->changes);
    gn_target_destroy(&pass->past_objects);
    gn_target_destroy(&pass->past_probe);
    gn_target_destroy(&pass->coarse_factors);
    gn_target_destroy(&pass->fine_factors);
    glDeleteProgram(pass->ground);
    glDeleteProgram(pass->page);
    glDeleteProgram(pass->shadow);
    glDeleteProgram(pass->coarse_ratio);
    glDeleteProgram(pass->fine_ratios[0]);
    glDeleteProgram(pass->fine_ratios[1]);
    glDeleteProgram(pass->apply);
    glDeleteVertexArrays(1, &pass->no_attributes);
    *pass = (gn_desk_pass){0};
}

static mat4s camera_from(const gn_desk_job *job, mat4s board_from_square) {
    return glms_mat4_mul(gn_pose_matrix(&job->view->camera_from_board), board_from_square);
}

/* The part of the frame that a caster's shadows can touch. */
static gn_rect shadows_rect(const gn_desk_job *job, const gn_caster *caster) {
    gn_rect rect = {0};
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
        if (job->keys[slot].aim)
            rect = gn_rect_union(
                rect, gn_lens_square_rect(job->lens, &job->view->camera,
                                          camera_from(job, gn_caster_board_from_shadow(caster, slot))));
    return rect;
}

static void scissor(gn_rect rect) {
    glScissor(rect.left, rect.top, gn_max(rect.right - rect.left, 0), gn_max(rect.bottom - rect.top, 0));
}

static void begin(const gn_desk_job *job, const gn_target *target, float value, GLuint program) {
    gn_target_bind(target);
    gn_gl_clear(value);
    glUseProgram(program);
    gn_lens_use_for_vertices(job->lens, &job->view->camera, program);
}

static void draw_square(GLuint program, const gn_desk_job *job, mat4s board_from_square, int bent_cells) {
    int cells = gn_camera_is_distorted(&job->view->camera) ? bent_cells : 1;
    gn_uniform_int(program, "cells", cells);
    gn_uniform_mat4(program, "camera_from_model", camera_from(job, board_from_square));
    glDrawArrays(GL_TRIANGLES, 0, 6 * cells * cells);
}

/* Stretches the unit square over a rectangle around the origin. */
static mat4s centred_square(vec2s half) {
    return glms_scale(glms_translate_make(gn_vec3(-half.x, -half.y, 0)), gn_vec3(2 * half.x, 2 * half.y, 1));
}

static void gather_changes(const gn_desk_pass *pass, const gn_desk_job *job) {
    GLuint program = pass->ground;
    begin(job, &pass->changes, 0, program);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    for (const gn_lit_instance *object = job->objects; object < job->objects + job->object_count; object++) {
        gn_uniform_vec2(program, "knee", object->patch->knee);
        gn_uniform_vec2(program, "reach", object->patch->reach);
        gn_uniform_texture(program, "lightmap", 0, object->ground_lightmap);
        draw_square(program, job,
                    glms_mat4_mul(object->caster->board_from_mesh, centred_square(object->patch->reach)),
                    GROUND_CELLS);
    }
    if (glms_vec3_max(job->page_radiance) > 1) {
        glUseProgram(pass->page);
        gn_lens_use_for_vertices(job->lens, &job->view->camera, pass->page);
        draw_square(pass->page, job, centred_square(job->page_half_mm), SHADOW_CELLS);
    }
    glDisable(GL_BLEND);
}

static void add_shadows(GLuint program, const gn_desk_job *job, const gn_caster *caster) {
    glBlendFunc(GL_DST_COLOR, GL_ZERO);
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
        const gn_shadow_map *map = &caster->maps[slot];
        if (!job->keys[slot].aim)
            continue;

        gn_uniform_texture(program, "shadow", 0, map->desk.texture);
        gn_uniform_vec4(program, "channel", glms_mat4_identity().col[slot]);
        draw_square(program, job, gn_caster_board_from_shadow(caster, slot), SHADOW_CELLS);
    }
}

/* Lagrange's interpolation in the exponent. For ratios from 0.02 to 3 it is within 0.007 of the power at
 * gamma 2.2, and 0.04 at gamma 1.3. */
static vec3s power_weights(float exponent) {
    const vec3s nodes = gn_vec3(0.25f, 0.5f, 1);
    vec3s weights = gn_grey(1);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            weights.raw[i] *= i == j ? 1 : (exponent - nodes.raw[j]) / (nodes.raw[i] - nodes.raw[j]);
    return weights;
}

static void draw_factors(const gn_desk_pass *pass, const gn_desk_job *job, GLuint program,
                         const gn_target *factors) {
    vec3s shares[GN_KEY_LIGHTS];
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
        shares[slot] = job->keys[slot].desk_share;
    glUseProgram(program);
    gn_uniform_texture(program, "changes", 0, pass->changes.texture);
    gn_uniform_texture(program, "past_objects", 1, pass->past_objects.texture);
    gn_uniform_texture(program, "past_probe", 2, pass->past_probe.texture);
    gn_uniform_columns(program, "key_shares", shares);
    gn_uniform_vec3(program, "remainder", gn_key_lights_remainder(job->keys));
    gn_uniform_vec3(program, "power_weights", power_weights(1 / job->view->response->gamma));
    gn_uniform_vec2(program, "target_size", gn_vec2((float)factors->width, (float)factors->height));
    gn_uniform_vec3(program, "clipping",
                    glms_vec3_div(gn_grey(1), glms_vec3_maxv(job->page_radiance, gn_grey(1e-3f))));
    gn_uniform_float(program, "opacity", job->opacity);
    gn_target_bind(factors);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

static void draw_fine_factors(const gn_desk_pass *pass, const gn_desk_job *job, gn_rect rect) {
    glEnable(GL_BLEND);
    begin(job, &pass->past_objects, 1, pass->shadow);
    for (int i = 0; i < job->object_count; i++)
        add_shadows(pass->shadow, job, job->objects[i].caster);
    if (job->probe->met) {
        begin(job, &pass->past_probe, 1, pass->shadow);
        add_shadows(pass->shadow, job, job->probe);
    }
    glDisable(GL_BLEND);
    glEnable(GL_SCISSOR_TEST);
    scissor((gn_rect){rect.left / 2 - 2, rect.top / 2 - 2, rect.right / 2 + 3,
                      rect.bottom / 2 + 3}); /* for filtering */
    draw_factors(pass, job, pass->fine_ratios[job->probe->met], &pass->fine_factors);
    glDisable(GL_SCISSOR_TEST);
}

/* Most of a frame is left as it is, and reading this small picture back costs far less than multiplying that
 * by 1. */
static gn_rect coarse_changes_rect(const gn_desk_pass *pass, int frame_width, int frame_height) {
    const uint32_t unchanged = 0x00ffffff;
    int width = pass->coarse_factors.width, height = pass->coarse_factors.height;
    glReadPixels(0, 0, width, height, GL_BGRA, GL_UNSIGNED_INT_8_8_8_8_REV, pass->coarse_pixels);
    gn_rect rect = {0};
    for (int y = 0; y < height; y++) {
        const uint32_t *row = pass->coarse_pixels + y * width;
        int left = 0, right = width;
        while (left < right && row[left] == unchanged)
            left++;
        while (left < right && row[right - 1] == unchanged)
            right--;
        if (left < right) /* with the texels that filtering mixes in */
            rect = gn_rect_union(rect, (gn_rect){left - 1, y - 1, right + 1, y + 2});
    }
    return (gn_rect){rect.left * frame_width / width, rect.top * frame_height / height,
                     rect.right * frame_width / width, rect.bottom * frame_height / height};
}

gn_rect gn_desk_pass_prepare(gn_desk_pass *pass, const gn_desk_job *job) {
    glBindVertexArray(pass->no_attributes);
    gather_changes(pass, job);
    draw_factors(pass, job, pass->coarse_ratio, &pass->coarse_factors);
    pass->changed = coarse_changes_rect(pass, job->lens->frame_width, job->lens->frame_height);

    pass->fine = job->probe->met ? shadows_rect(job, job->probe) : (gn_rect){0};
    for (int i = 0; i < job->object_count; i++)
        pass->fine = gn_rect_union(pass->fine, shadows_rect(job, job->objects[i].caster));
    if (gn_rect_is_empty(pass->fine))
        pass->fine = (gn_rect){pass->changed.left, pass->changed.top, pass->changed.left, pass->changed.top};
    else
        draw_fine_factors(pass, job, pass->fine);
    return pass->changed = gn_rect_union(pass->changed, pass->fine);
}

void gn_desk_pass_apply(const gn_desk_pass *pass, const gn_target *frame) {
    const gn_rect fine = pass->fine, all = pass->changed,
                  parts[] = {fine,
                             {all.left, all.top, all.right, fine.top},
                             {all.left, fine.top, fine.left, fine.bottom},
                             {fine.right, fine.top, all.right, fine.bottom},
                             {all.left, fine.bottom, all.right, all.bottom}};
    glBindVertexArray(pass->no_attributes);
    gn_target_bind(frame);
    glUseProgram(pass->apply);
    glEnable(GL_SCISSOR_TEST);
    glEnable(GL_BLEND);
    glBlendFuncSeparate(GL_DST_COLOR, GL_SRC_ALPHA, GL_ZERO, GL_ONE);
    for (int i = 0; i < GN_COUNT(parts); i++) {
        gn_uniform_texture(pass->apply, "factors", 0,
                           (i ? pass->coarse_factors : pass->fine_factors).texture);
        scissor(parts[i]);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    }
    glDisable(GL_BLEND);
    glDisable(GL_SCISSOR_TEST);
}
