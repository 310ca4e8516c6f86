#include "render/layer.h"

enum { SAMPLES = 4, SIZE_STEP = 16 };

void gn_layer_free(gn_layer *layer) {
    gn_target_destroy(&layer->resolved);
    glDeleteFramebuffers(1, &layer->multisampled);
    glDeleteRenderbuffers(2, layer->sample_buffers);
    *layer = (gn_layer){0};
}

static void allocate(gn_layer *layer, int width, int height) {
    const GLenum formats[] = {GL_RGBA16F, GL_DEPTH_COMPONENT24},
                 attachments[] = {GL_COLOR_ATTACHMENT0, GL_DEPTH_ATTACHMENT};
    gn_layer_free(layer);
    layer->resolved = gn_target_create(formats[0], width, height);
    glGenFramebuffers(1, &layer->multisampled);
    glGenRenderbuffers(2, layer->sample_buffers);
    glBindFramebuffer(GL_FRAMEBUFFER, layer->multisampled);
    for (int i = 0; i < 2; i++) {
        glBindRenderbuffer(GL_RENDERBUFFER, layer->sample_buffers[i]);
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, SAMPLES, formats[i], width, height);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachments[i], GL_RENDERBUFFER, layer->sample_buffers[i]);
    }
}

/* There is some slack, so that a shaking camera does not allocate in every frame. */
static bool suits(int size, int needed) {
    return size > needed && size <= needed + 3 * SIZE_STEP;
}

void gn_layer_begin(gn_layer *layer, const gn_lens *lens, gn_rect rect) {
    int width = rect.right - rect.left, height = rect.bottom - rect.top;
    if (!suits(layer->resolved.width, width) || !suits(layer->resolved.height, height))
        allocate(layer, width + SIZE_STEP, height + SIZE_STEP);
    layer->rect = rect;
    glBindFramebuffer(GL_FRAMEBUFFER, layer->multisampled);
    glViewport(-rect.left, -rect.top, lens->width, lens->height);
    glClearColor(0, 0, 0, 0);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
    glFrontFace(GL_CW);
}

void gn_layer_end(const gn_layer *layer) {
    int width = layer->resolved.width, height = layer->resolved.height;
    glDisable(GL_DEPTH_TEST);
    glDisable(GL_CULL_FACE);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, layer->resolved.framebuffer);
    glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT, GL_NEAREST);
}
