#include "render/layers.h"

#include "shaders.h"

enum { SAMPLES = 4 };

static void create_multisampled(gn_layers *layers) {
    static const GLenum FORMATS[] = {GL_RGBA16F, GL_DEPTH_COMPONENT24},
                        ATTACHMENTS[] = {GL_COLOR_ATTACHMENT0, GL_DEPTH_ATTACHMENT};
    glGenFramebuffers(1, &layers->multisampled);
    glBindFramebuffer(GL_FRAMEBUFFER, layers->multisampled);
    glGenRenderbuffers(2, layers->sample_buffers);
    for (int i = 0; i < 2; i++) {
        glBindRenderbuffer(GL_RENDERBUFFER, layers->sample_buffers[i]);
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, SAMPLES, FORMATS[i], layers->lens->width,
                                         layers->lens->height);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, ATTACHMENTS[i], GL_RENDERBUFFER, layers->sample_buffers[i]);
    }
}

bool gn_layers_init(gn_layers *layers, const gn_lens *lens, const gn_mesh *probe, gn_error *error) {
    *layers = (gn_layers){
        .desk = gn_target_create(GL_RGBA16F, (lens->width + 1) / 2, (lens->height + 1) / 2),
        .objects = gn_target_create(GL_RGBA16F, lens->width, lens->height),
        .probe_mask = gn_target_create(GL_R8, lens->width, lens->height),
        .lens = lens,
        .probe_bounds = gn_mesh_bounds(probe),
    };
    create_multisampled(layers);
    if (glCheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
        return gn_fail(error, "OpenGL cannot draw a picture of %d x %d; use a smaller input", lens->width,
                       lens->height);
    return gn_gpu_mesh_upload(&layers->probe, probe, error) &&
           (layers->ground_program =
                gn_program_create(&gn_shader_ground_vert, &gn_shader_ground_frag, "", error)) &&
           (layers->probe_program =
                gn_program_create(&gn_shader_mesh_vert, &gn_shader_probe_frag, "", error)) &&
           (layers->plain_program =
                gn_program_create(&gn_shader_mesh_vert, &gn_shader_model_frag, "", error)) &&
           (layers->textured_program =
                gn_program_create(&gn_shader_mesh_vert, &gn_shader_model_frag, "#define TEXTURED\n", error));
}

void gn_layers_free(gn_layers *layers) {
    gn_target_destroy(&layers->desk);
    gn_target_destroy(&layers->objects);
    gn_target_destroy(&layers->probe_mask);
    gn_gpu_mesh_free(&layers->probe);
    glDeleteFramebuffers(1, &layers->multisampled);
    glDeleteRenderbuffers(2, layers->sample_buffers);
    glDeleteProgram(layers->ground_program);
    glDeleteProgram(layers->probe_program);
    glDeleteProgram(layers->plain_program);
    glDeleteProgram(layers->textured_program);
}

void gn_gl_scissor(gn_rect rect) {
    glScissor(rect.left, rect.top, gn_max(rect.right - rect.left, 0), gn_max(rect.bottom - rect.top, 0));
}

static void clear_to(const gn_target *target, float value) {
    gn_target_bind(target);
    glClearBufferfv(GL_COLOR, 0, (float[]){value, value, value, value});
}

static mat4s clip_from_model(const gn_layer_scene *scene, int index) {
    return glms_mat4_mul(scene->clip_from_board, gn_board_from_model(scene->instances[index].placement));
}

/* Where patches overlap, their ratios multiply, as if the objects hid unrelated parts of the sky. */
static void draw_desk(gn_layers *layers, const gn_layer_scene *scene) {
    GLuint program = layers->ground_program;
    clear_to(&layers->desk, 1);
    glUseProgram(program);
    gn_uniform_float(program, "inverse_gamma", 1 / scene->gamma);
    gn_uniform_float(program, "opacity", scene->opacity);
    glEnable(GL_BLEND);
    glBlendFunc(GL_DST_COLOR, GL_ZERO);
    layers->desk_rect = (gn_rect){0};
    for (int i = 0; i < scene->count; i++) {
        const gn_ground_patch *patch = &scene->instances[i].model->patch;
        gn_uniform_mat4(program, "clip_from_model", clip_from_model(scene, i));
        gn_uniform_vec2(program, "knee", patch->knee);
        gn_uniform_vec2(program, "reach", patch->reach);
        gn_uniform_texture(program, "lightmap", 0, scene->lit[i].ground_lightmap);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        gn_box flat = {gn_vec3(-patch->reach.x, -patch->reach.y, 0),
                       gn_vec3(patch->reach.x, patch->reach.y, 0)};
        layers->desk_rect = gn_rect_union(layers->desk_rect,
                                          gn_lens_layer_rect(layers->lens, clip_from_model(scene, i), flat));
    }
    glDisable(GL_BLEND);
}

static void draw_probe(const gn_layers *layers, mat4s clip_from_probe) {
    glUseProgram(layers->probe_program);
    gn_uniform_mat4(layers->probe_program, "clip_from_model", clip_from_probe);
    gn_gpu_mesh_draw(&layers->probe, 0, layers->probe.mesh->material_count);
}

static void draw_model(const gn_layers *layers, const gn_layer_scene *scene, int index) {
    const gn_gpu_mesh *gpu = scene->lit[index].mesh;
    for (int m = 0; m < gpu->mesh->material_count; m++) {
        const gn_material *material = &gpu->mesh->materials[m];
        GLuint program = material->texture < 0 ? layers->plain_program : layers->textured_program;
        glUseProgram(program);
        gn_uniform_mat4(program, "clip_from_model", clip_from_model(scene, index));
        gn_uniform_vec3(program, "tint", glms_vec3_mul(material->albedo, scene->desk_shade));
        gn_uniform_texture(program, "lightmap", 0, scene->lit[index].surface_lightmap);
        if (material->texture >= 0) {
            gn_gpu_mesh_bind_texture(gpu, material, 1);
            gn_uniform_int(program, "albedo_map", 1);
            gn_uniform_float(program, "alpha_cutoff", material->alpha_cutoff);
        }
        gn_gpu_mesh_draw(gpu, m, 1);
    }
}

/* Multisampling costs a software renderer dearly, so it is kept to the objects' rectangle. */
static void draw_objects(gn_layers *layers, const gn_layer_scene *scene, mat4s clip_from_probe) {
    gn_rect rect = {0};
    for (int i = 0; i < scene->count; i++)
        rect = gn_rect_union(rect, gn_lens_layer_rect(layers->lens, clip_from_model(scene, i),
                                                      scene->instances[i].model->bounds));
    layers->objects_rect = rect;
    clear_to(&layers->objects, 0);
    if (gn_rect_is_empty(rect))
        return;

    glBindFramebuffer(GL_FRAMEBUFFER, layers->multisampled);
    glEnable(GL_SCISSOR_TEST);
    gn_gl_scissor(rect);
    glClearColor(0, 0, 0, 0);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    draw_probe(layers, clip_from_probe);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    glEnable(GL_CLIP_DISTANCE0);
    for (int i = 0; i < scene->count; i++)
        draw_model(layers, scene, i);
    glDisable(GL_CLIP_DISTANCE0);
    glDisable(GL_DEPTH_TEST);
    glDisable(GL_SCISSOR_TEST);

    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, layers->objects.framebuffer);
    glBlitFramebuffer(rect.left, rect.top, rect.right, rect.bottom, rect.left, rect.top, rect.right,
                      rect.bottom, GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

void gn_layers_draw(gn_layers *layers, const gn_layer_scene *scene) {
    draw_desk(layers, scene);

    mat4s clip_from_probe = glms_mat4_mul(scene->clip_from_board, scene->board_from_probe);
    glEnable(GL_CULL_FACE);
    glFrontFace(GL_CW);
    clear_to(&layers->probe_mask, 0);
    draw_probe(layers, clip_from_probe);
    layers->probe_rect = gn_lens_layer_rect(layers->lens, clip_from_probe, layers->probe_bounds);
    draw_objects(layers, scene, clip_from_probe);
    glDisable(GL_CULL_FACE);
}
