#include "render/renderer.h"

#include <stdlib.h>

#include "render/layer.h"
#include "render/mesh_pass.h"
#include "shaders.h"

enum { GROUND_CELLS = GN_PATCH_CELLS + 4 }; /* as in shaders/ground.vert */

struct gn_renderer {
    gn_lens lens;
    gn_lighting *lighting;
    gn_mesh_pass meshes;
    gn_gpu_mesh probe;
    gn_layer layers[GN_MAX_OBJECTS]; /* one for each group of objects, at the index of its first */
    gn_target frame, composite;
    const gn_target *result; /* the frame itself, when there was nothing to add */
    GLuint no_attributes;
    GLuint ground_program, probe_program, objects_program;
};

/* One frame's job, and what follows from it. */
typedef struct {
    const gn_render_job *job;
    gn_lit_instance lit[GN_MAX_OBJECTS];
    mat4s camera_from_probe, camera_from_model[GN_MAX_OBJECTS], clip_from_camera;
    vec3s desk_shade;
    int group_of[GN_MAX_OBJECTS];
    gn_rect group_rects[GN_MAX_OBJECTS]; /* empty at an index that starts no group */
} drawing;

static bool create_passes(gn_renderer *renderer, const gn_renderer_options *options, gn_error *error) {
    const gn_camera *camera = options->camera;
    renderer->frame = gn_target_create(GN_GL_FRAME_FORMAT, camera->width, camera->height);
    renderer->composite = gn_target_create(GN_GL_FRAME_FORMAT, camera->width, camera->height);
    if (glCheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
        return gn_fail(error, "OpenGL cannot draw a picture of %d x %d; use a smaller input", camera->width,
                       camera->height);
    renderer->result = &renderer->frame;

    glGenVertexArrays(1, &renderer->no_attributes);
    const char *lens = gn_camera_is_distorted(camera) ? "#define DISTORTED\n" : "";

    return gn_lens_init(&renderer->lens, camera, error) && gn_mesh_pass_init(&renderer->meshes, error) &&
           (renderer->lighting = gn_lighting_create(error)) &&
           (renderer->ground_program =
                gn_program_create(&gn_shader_ground_vert, &gn_shader_ground_frag, "", error)) &&
           (renderer->probe_program =
                gn_program_create(&gn_shader_probe_vert, &gn_shader_probe_frag, "", error)) &&
           (renderer->objects_program =
                gn_program_create(&gn_shader_fullscreen_vert, &gn_shader_objects_frag, lens, error)) &&
           gn_gpu_mesh_upload(&renderer->probe, options->probe, error);
}

gn_renderer *gn_renderer_create(const gn_renderer_options *options, gn_error *error) {
    gn_renderer *renderer = gn_alloc(1, sizeof *renderer, error);
    if (renderer && !create_passes(renderer, options, error))
        gn_renderer_destroy(&renderer);
    return renderer;
}

void gn_renderer_destroy(gn_renderer **renderer) {
    gn_renderer *old = *renderer;
    if (!old)
        return;
    glDeleteProgram(old->ground_program);
    glDeleteProgram(old->probe_program);
    glDeleteProgram(old->objects_program);
    glDeleteVertexArrays(1, &old->no_attributes);
    gn_target_destroy(&old->frame);
    gn_target_destroy(&old->composite);

    for (int i = 0; i < GN_MAX_OBJECTS; i++)
        gn_layer_free(&old->layers[i]);
    gn_gpu_mesh_free(&old->probe);
    gn_mesh_pass_free(&old->meshes);
    gn_lighting_destroy(&old->lighting);
    gn_lens_free(&old->lens);
    free(old);
    *renderer = NULL;
}

/* Objects that may hide one another share a layer. The rest get their own, to spare the desk between. */
static void group_objects(const gn_lens *lens, drawing *now) {
    int count = now->job->instance_count;
    gn_rect own[GN_MAX_OBJECTS];
    for (int i = 0; i < count; i++) {
        own[i] = gn_lens_ideal_rect(lens, glms_mat4_mul(now->clip_from_camera, now->camera_from_model[i]),
                                    &now->job->instances[i].model->mesh);
        now->group_of[i] = i;
        for (int j = 0; j < i; j++) {
            if (!gn_rects_overlap(own[i], own[j]))
                continue;
            int kept = gn_min(now->group_of[i], now->group_of[j]),
                merged = gn_max(now->group_of[i], now->group_of[j]);
            for (int k = 0; k <= i; k++)
                now->group_of[k] = now->group_of[k] == merged ? kept : now->group_of[k];
        }
    }
    for (int i = 0; i < count; i++)
        now->group_rects[now->group_of[i]] = gn_rect_union(now->group_rects[now->group_of[i]], own[i]);
}

static void draw_group(gn_renderer *renderer, const drawing *now, int group) {
    const gn_render_job *job = now->job;
    gn_layer_begin(&renderer->layers[group], &renderer->lens, now->group_rects[group]);
    gn_mesh_pass_solid(&renderer->meshes, &renderer->probe,
                       glms_mat4_mul(now->clip_from_camera, now->camera_from_probe));

    for (int i = group; i < job->instance_count; i++)
        if (now->group_of[i] == group)
            gn_mesh_pass_lit(&renderer->meshes, &now->lit[i],
                             glms_mat4_mul(now->clip_from_camera, now->camera_from_model[i]),
                             now->desk_shade);
    gn_layer_end(&renderer->layers[group]);
}

static void copy(const gn_target *from, const gn_target *to, gn_rect rect) {
    glBindFramebuffer(GL_READ_FRAMEBUFFER, from->framebuffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, to->framebuffer);
    glBlitFramebuffer(rect.left, rect.top, rect.right, rect.bottom, rect.left, rect.top, rect.right,
                      rect.bottom, GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

/* Where patches overlap, their ratios multiply, as if the objects hid unrelated parts of the sky. */
static void shade_desk(const gn_renderer *renderer, const drawing *now) {
    GLuint program = renderer->ground_program;
    glUseProgram(program);
    gn_lens_use_for_vertices(&renderer->lens, &now->job->view.camera, program);
    gn_uniform_float(program, "opacity", now->job->opacity);
    glBindVertexArray(renderer->no_attributes);
    glEnable(GL_BLEND);
    glBlendFuncSeparate(GL_DST_COLOR, GL_SRC_ALPHA, GL_ZERO, GL_ONE);
    for (int i = 0; i < now->job->instance_count; i++) {
        const gn_ground_patch *patch = &now->job->instances[i].model->patch;
        gn_uniform_mat4(program, "camera_from_model", now->camera_from_model[i]);
        gn_uniform_vec2(program, "knee", patch->knee);
        gn_uniform_vec2(program, "reach", patch->reach);
        gn_uniform_texture(program, "lightmap", 0, now->lit[i].ground_lightmap);
        glDrawArrays(GL_TRIANGLES, 0, 6 * GROUND_CELLS * GROUND_CELLS);
    }
    glDisable(GL_BLEND);
}

static void restore_probe(const gn_renderer *renderer, const drawing *now) {
    GLuint program = renderer->probe_program;
    glUseProgram(program);
    gn_lens_use_for_vertices(&renderer->lens, &now->job->view.camera, program);
    gn_uniform_mat4(program, "camera_from_model", now->camera_from_probe);
    gn_uniform_texture(program, "frame", 0, renderer->frame.texture);
    gn_gpu_mesh_draw(&renderer->probe, 0, renderer->probe.mesh->material_count);
}

/* A shader cannot read what it draws into. The frame has done its job, so it holds the backdrop. */
static void add_layer(const gn_renderer *renderer, const gn_render_job *job, const gn_layer *layer) {
    gn_rect rect = gn_lens_frame_rect(&renderer->lens, layer->rect);
    copy(&renderer->composite, &renderer->frame, rect);

    GLuint program = renderer->objects_program;
    glUseProgram(program);
    gn_uniform_texture(program, "backdrop", 0, renderer->frame.texture);
    gn_uniform_texture(program, "layer", 1, layer->resolved.texture);
    gn_lens_use_map(&renderer->lens, program, 2);
    gn_uniform_vec2(program, "layer_corner", gn_vec2((float)layer->rect.left, (float)layer->rect.top));
    gn_uniform_float(program, "gamma", job->view.response->gamma);
    gn_uniform_float(program, "opacity", job->opacity);
    glBindFramebuffer(GL_FRAMEBUFFER, renderer->composite.framebuffer);
    glViewport(rect.left, rect.top, rect.right - rect.left, rect.bottom - rect.top);
    glBindVertexArray(renderer->no_attributes);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

static bool augment(gn_renderer *renderer, const gn_render_job *job, gn_error *error) {
    mat4s camera_from_board = gn_pose_matrix(&job->view.camera_from_board);
    drawing now = {.job = job,
                   .desk_shade = gn_light_desk_shade(job->light),
                   .camera_from_probe =
                       glms_mat4_mul(camera_from_board, gn_pose_matrix(&job->board_from_probe))};
    for (int i = 0; i < job->instance_count; i++)
        now.camera_from_model[i] =
            glms_mat4_mul(camera_from_board, gn_board_from_model(job->instances[i].placement));
    glBindVertexArray(renderer->no_attributes);
    if (!gn_lighting_update(renderer->lighting, job->light, job->view.response->gamma, job->instances,
                            job->instance_count, now.lit, error))
        return false;
    now.clip_from_camera = gn_lens_clip_from_camera(&renderer->lens, &job->view.camera);
    group_objects(&renderer->lens, &now);

    copy(&renderer->frame, &renderer->composite,
         (gn_rect){0, 0, renderer->frame.width, renderer->frame.height});
    gn_target_bind(&renderer->composite);
    shade_desk(renderer, &now);
    restore_probe(renderer, &now);
    for (int group = 0; group < GN_MAX_OBJECTS; group++) {
        if (gn_rect_is_empty(now.group_rects[group])) {
            gn_layer_free(&renderer->layers[group]);
        } else {
            draw_group(renderer, &now, group);
            add_layer(renderer, job, &renderer->layers[group]);
        }
    }
    return true;
}

bool gn_renderer_draw(gn_renderer *renderer, const gn_render_job *job, gn_error *error) {
    gn_gl_bind_texture(0, GL_TEXTURE_2D, renderer->frame.texture);
    gn_gl_upload(job->view.image);
    bool adds_something = job->opacity > 0 && job->instance_count > 0;
    renderer->result = adds_something ? &renderer->composite : &renderer->frame;
    if (adds_something && !augment(renderer, job, error))
        return false;
    glFinish(); /* the caller shows or reads it at once, and its timing should be true */
    return gn_gl_check("drawing a frame", error);
}

bool gn_renderer_read(const gn_renderer *renderer, gn_image *composite, gn_error *error) {
    if (!gn_image_alloc(composite, renderer->result->width, renderer->result->height, error))
        return false;
    glBindFramebuffer(GL_READ_FRAMEBUFFER, renderer->result->framebuffer);
    glPixelStorei(GL_PACK_ROW_LENGTH, composite->stride / 4);
    glReadPixels(0, 0, composite->width, composite->height, GL_BGRA, GL_UNSIGNED_BYTE, composite->pixels);
    glPixelStorei(GL_PACK_ROW_LENGTH, 0);
    return true;
}

void gn_renderer_present(const gn_renderer *renderer, int left, int bottom, int width, int height) {
    const gn_target *result = renderer->result;
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, result->framebuffer);
    glBlitFramebuffer(0, 0, result->width, result->height, left, bottom + height, left + width, bottom,
                      GL_COLOR_BUFFER_BIT, width == result->width ? GL_NEAREST : GL_LINEAR);
}
