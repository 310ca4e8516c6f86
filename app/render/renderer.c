#include "render/renderer.h"

#include <stdlib.h>

#include "render/layers.h"
#include "shaders.h"

struct gn_renderer {
    gn_lens lens;
    gn_lighting *lighting;
    gn_layers layers;
    gn_target frame, composite;
    const gn_target *result; /* the frame itself, when there was nothing to add */
    GLuint no_attributes;
    GLuint desk_program, full_program;
};

static bool create_passes(gn_renderer *renderer, const gn_renderer_options *options, gn_error *error) {
    const gn_camera *camera = options->camera;
    renderer->frame = gn_target_create(GL_RGBA8, camera->width, camera->height);
    renderer->composite = gn_target_create(GL_RGBA8, camera->width, camera->height);
    renderer->result = &renderer->frame;
    glGenVertexArrays(1, &renderer->no_attributes);
    bool distorted = gn_camera_is_distorted(camera);
    const gn_shader *vertex = &gn_shader_fullscreen_vert, *fragment = &gn_shader_composite_frag;
    return gn_lens_init(&renderer->lens, camera, error) &&
           gn_layers_init(&renderer->layers, &renderer->lens, options->probe, error) &&
           (renderer->lighting = gn_lighting_create(error)) &&
           (renderer->desk_program =
                gn_program_create(vertex, fragment, distorted ? "#define DISTORTED\n" : "", error)) &&
           (renderer->full_program = gn_program_create(
                vertex, fragment, distorted ? "#define DISTORTED\n#define OBJECTS\n" : "#define OBJECTS\n",
                error)) &&
           gn_gl_check("starting the renderer", error);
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
    glDeleteProgram(old->desk_program);
    glDeleteProgram(old->full_program);
    glDeleteVertexArrays(1, &old->no_attributes);
    gn_target_destroy(&old->frame);
    gn_target_destroy(&old->composite);
    gn_layers_free(&old->layers);
    gn_lighting_destroy(&old->lighting);
    gn_lens_free(&old->lens);
    free(old);
    *renderer = NULL;
}

static void composite_rect(const gn_renderer *renderer, const gn_render_job *job, GLuint program,
                           gn_rect in_layers) {
    const gn_layers *layers = &renderer->layers;
    glUseProgram(program);
    gn_uniform_texture(program, "frame", 0, renderer->frame.texture);
    gn_uniform_texture(program, "desk_layer", 1, layers->desk.texture);
    gn_uniform_texture(program, "object_layer", 2, layers->objects.texture);
    gn_uniform_texture(program, "probe_mask", 3, layers->probe_mask.texture);
    gn_uniform_texture(program, "lens_map", 4, renderer->lens.texture);
    gn_uniform_float(program, "lens_map_step", GN_LENS_MAP_STEP);
    gn_uniform_vec2(program, "layer_size",
                    gn_vec2((float)renderer->lens.width, (float)renderer->lens.height));
    gn_uniform_float(program, "gamma", job->view.response->gamma);
    gn_uniform_float(program, "opacity", job->opacity);
    gn_gl_scissor(gn_lens_frame_rect(&renderer->lens, in_layers));
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/* Each step redoes a smaller part of the picture with a dearer shader. */
static void composite(const gn_renderer *renderer, const gn_render_job *job) {
    int width = renderer->frame.width, height = renderer->frame.height;
    gn_target_bind(&renderer->composite);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, renderer->frame.framebuffer);
    glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindVertexArray(renderer->no_attributes);
    glEnable(GL_SCISSOR_TEST);
    composite_rect(renderer, job, renderer->desk_program, renderer->layers.desk_rect);
    composite_rect(renderer, job, renderer->full_program, renderer->layers.probe_rect);
    composite_rect(renderer, job, renderer->full_program, renderer->layers.objects_rect);
    glDisable(GL_SCISSOR_TEST);
}

bool gn_renderer_draw(gn_renderer *renderer, const gn_render_job *job, gn_error *error) {
    gn_gl_bind_texture(0, GL_TEXTURE_2D, renderer->frame.texture);
    gn_gl_upload(job->view.image);
    renderer->result = &renderer->frame;
    if (job->opacity > 0 && job->instance_count > 0) {
        gn_lit_instance lit[GN_MAX_OBJECTS];
        glBindVertexArray(renderer->no_attributes);
        if (!gn_lighting_update(renderer->lighting, job->light, job->instances, job->instance_count, lit,
                                error))
            return false;
        gn_layers_draw(
            &renderer->layers,
            &(gn_layer_scene){
                .clip_from_board = glms_mat4_mul(gn_lens_clip_from_camera(&renderer->lens, &job->view.camera),
                                                 gn_pose_matrix(&job->view.camera_from_board)),
                .board_from_probe = gn_pose_matrix(&job->board_from_probe),
                .desk_shade = gn_light_desk_shade(job->light),
                .gamma = job->view.response->gamma,
                .opacity = job->opacity,
                .instances = job->instances,
                .lit = lit,
                .count = job->instance_count,
            });
        composite(renderer, job);
        renderer->result = &renderer->composite;
    }
    glFinish(); /* the caller shows or reads it at once, and its timing should be true */
    return gn_gl_check("drawing a frame", error);
}

bool gn_renderer_read(const gn_renderer *renderer, gn_image *composite, gn_error *error) {
    if (!gn_image_alloc(composite, renderer->result->width, renderer->result->height, error))
        return false;
    glBindFramebuffer(GL_READ_FRAMEBUFFER, renderer->result->framebuffer);
    glPixelStorei(GL_PACK_ROW_LENGTH, composite->stride / 4);
    glReadPixels(0, 0, composite->width, composite->height, GL_RGBA, GL_UNSIGNED_BYTE, composite->pixels);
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
