#include "render/composite/layer.h"

#include <string.h>

enum { SIZE_STEP = 16, SAMPLES = 4 };

static void free_targets(gn_layer *layer) {
    if (!layer->samples.texture)
        return;
    gn_target_destroy(&layer->picture);
    gn_target_destroy(&layer->samples);
    glDeleteRenderbuffers(1, &layer->depths);
    glDeleteTextures(GN_MAX_LAYERS, layer->geometry);
    memset(layer->geometry, 0, sizeof layer->geometry);
}

void gn_layer_free(gn_layer *layer) {
    free_targets(layer);
    gn_wide_image_free(&layer->copy);
    *layer = (gn_layer){0};
}

static GLuint multisample_texture(const gn_layer *layer, GLenum format, int width, int height) {
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D_MULTISAMPLE, texture);
    glTexImage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, layer->sample_count, format, width, height, GL_TRUE);
    return texture;
}

static void allocate(gn_layer *layer, int width, int height, gn_sample_format format) {
    free_targets(layer);
    layer->format = format;
    layer->sample_count =
        gn_min(gn_gl_limit(GL_MAX_SAMPLES), gn_gl_limit(GL_MAX_COLOR_TEXTURE_SAMPLES)) >= SAMPLES ? SAMPLES
                                                                                                  : 1;
    gn_target *samples = &layer->samples;
    *samples = (gn_target){.texture = multisample_texture(
                               layer, format == GN_SAMPLES_ROOTS ? GL_RGBA8 : GL_RGBA16, width, height),
                           .framebuffer = 0,
                           .width = width,
                           .height = height};
    glGenRenderbuffers(1, &layer->depths);
    glBindRenderbuffer(GL_RENDERBUFFER, layer->depths);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, layer->sample_count, GL_DEPTH_COMPONENT24, width,
                                     height);
    glGenFramebuffers(1, &samples->framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, samples->framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D_MULTISAMPLE, samples->texture,
                           0);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, layer->depths);
}

/* Allows some slack, so that a shaking camera does not cause an allocation in every frame. */
static bool fits(int size, int needed) {
    return size > needed && size <= needed + 3 * SIZE_STEP;
}

void gn_layer_bind(const gn_layer *layer, const gn_lens *lens) {
    glBindFramebuffer(GL_FRAMEBUFFER, layer->samples.framebuffer);
    glViewport(-layer->rect.left, -layer->rect.top, lens->width, lens->height);
}

void gn_layer_begin(gn_layer *layer, const gn_lens *lens, gn_rect rect, int peel, gn_sample_format format) {
    int width = rect.right - rect.left, height = rect.bottom - rect.top;
    if (!fits(layer->samples.width, width) || !fits(layer->samples.height, height) || layer->format != format)
        allocate(layer, width + SIZE_STEP, height + SIZE_STEP, format);
    if (peel >= 0 && !layer->geometry[peel])
        layer->geometry[peel] =
            multisample_texture(layer, GL_RGBA8, layer->samples.width, layer->samples.height);
    layer->rect = rect;
    layer->is_on_cpu = false;
    gn_layer_bind(layer, lens);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT1, GL_TEXTURE_2D_MULTISAMPLE,
                           peel < 0 ? 0 : layer->geometry[peel], 0);
    glDrawBuffer(GL_COLOR_ATTACHMENT0);
    gn_gl_begin_solids();
    if (peel >= 0) {
        glDrawBuffers(2, (const GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1});
        glClearBufferfv(GL_COLOR, 1, (const float[]){1, 1, 1, 1});
    }
}

bool gn_layer_begin_on_cpu(gn_layer *layer, gn_rect rect, gn_sample_format format, gn_error *error) {
    free_targets(layer);
    if (!gn_wide_image_place(&layer->copy, rect, error))
        return false;
    gn_wide_image_clear(&layer->copy);
    layer->rect = rect;
    layer->strips = gn_strips_within(rect);
    layer->format = format;
    layer->is_on_cpu = true;
    return true;
}

const gn_wide_image *gn_layer_read(gn_layer *layer, gn_error *error) {
    const gn_rect rect = layer->rect;
    if (layer->is_on_cpu)
        return &layer->copy;
    if (!gn_wide_image_place(&layer->copy, rect, error))
        return NULL;
    glBindFramebuffer(GL_READ_FRAMEBUFFER, layer->picture.framebuffer);
    glReadPixels(0, 0, rect.right - rect.left, rect.bottom - rect.top, GL_RGBA, GL_UNSIGNED_SHORT,
                 layer->copy.channels);
    layer->is_on_cpu = true;
    return &layer->copy;
}
