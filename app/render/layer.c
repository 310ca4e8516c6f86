#include "render/layer.h"

#include "shaders.h"

enum { SAMPLES = 4, SIZE_STEP = 16 };

bool gn_layer_pass_init(gn_layer_pass *pass, const gn_lens *lens, gn_error *error) {
    const gn_shader *whole = &gn_shader_fullscreen_vert;
    glGenVertexArrays(1, &pass->no_attributes);
    return (!lens->nodes || (pass->resolve = gn_program_create(whole, &gn_shader_resolve_frag, "", error))) &&
           (pass->add = gn_program_create(whole, &gn_shader_objects_frag,
                                          lens->nodes ? "#define DISTORTED\n" : "", error));
}

void gn_layer_pass_free(gn_layer_pass *pass) {
    glDeleteProgram(pass->resolve);
    glDeleteProgram(pass->add);
    glDeleteVertexArrays(1, &pass->no_attributes);
    *pass = (gn_layer_pass){0};
}

void gn_layer_free(gn_layer *layer) {
    gn_target_destroy(&layer->samples);
    gn_target_destroy(&layer->resolved);
    glDeleteRenderbuffers(1, &layer->depths);
    *layer = (gn_layer){0};
}

static void allocate(gn_layer *layer, int width, int height) {
    gn_layer_free(layer);
    gn_target *samples = &layer->samples;
    *samples = (gn_target){.width = width, .height = height};
    glGenTextures(1, &samples->texture);
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, samples->texture);
    glTexImage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, SAMPLES, GL_RGBA8, width, height, GL_TRUE);
    glGenRenderbuffers(1, &layer->depths);
    glBindRenderbuffer(GL_RENDERBUFFER, layer->depths);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, SAMPLES, GL_DEPTH_COMPONENT24, width, height);
    glGenFramebuffers(1, &samples->framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, samples->framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D_MULTISAMPLE, samples->texture,
                           0);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, layer->depths);
}

/* There is some slack, so that a shaking camera does not allocate in every frame. */
static bool suits(int size, int needed) {
    return size > needed && size <= needed + 3 * SIZE_STEP;
}

void gn_layer_begin(gn_layer *layer, const gn_lens *lens, gn_rect rect) {
    int width = rect.right - rect.left, height = rect.bottom - rect.top;
    if (!suits(layer->samples.width, width) || !suits(layer->samples.height, height))
        allocate(layer, width + SIZE_STEP, height + SIZE_STEP);
    layer->rect = rect;
    glBindFramebuffer(GL_FRAMEBUFFER, layer->samples.framebuffer);
    glViewport(-rect.left, -rect.top, lens->width, lens->height);
    glClearColor(0, 0, 0, 0);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
    glFrontFace(GL_CW);
}

static void use_samples(const gn_layer_pass *pass, const gn_layer *layer, GLuint program) {
    glUseProgram(program);
    gn_uniform_sampler(program, "samples", 3, GL_TEXTURE_2D_MULTISAMPLE, layer->samples.texture);
    glBindVertexArray(pass->no_attributes);
}

void gn_layer_end(const gn_layer_pass *pass, gn_layer *layer) {
    glDisable(GL_DEPTH_TEST);
    glDisable(GL_CULL_FACE);
    if (!pass->resolve)
        return;
    gn_target_resize(&layer->resolved, GL_RGBA16F, layer->samples.width, layer->samples.height);
    use_samples(pass, layer, pass->resolve);
    gn_target_bind(&layer->resolved);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

void gn_layer_add(const gn_layer_pass *pass, const gn_layer *layer, const gn_lens *lens, float opacity,
                  GLuint backdrop, const gn_target *frame) {
    GLuint program = pass->add;
    use_samples(pass, layer, program);
    gn_uniform_texture(program, "backdrop", 0, backdrop);
    gn_uniform_texture(program, "layer", 1, layer->resolved.texture);
    gn_lens_use_map(lens, program, 2);
    gn_uniform_vec2(program, "layer_corner", gn_vec2((float)layer->rect.left, (float)layer->rect.top));
    gn_uniform_float(program, "opacity", opacity);
    gn_rect rect = gn_lens_frame_rect(lens, layer->rect);
    glBindFramebuffer(GL_FRAMEBUFFER, frame->framebuffer);
    glViewport(rect.left, rect.top, rect.right - rect.left, rect.bottom - rect.top);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}
