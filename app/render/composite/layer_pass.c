#include "render/composite/layer_pass.h"

#include "render/gl/gpu_response.h"
#include "shaders.h"

enum { FOCUS_TAPS = 13 };
enum {
    EDGED = 1,
    UNSHARP = 2,
    FOCUSED = 4,
    DISTORTED = 8,
    DEFOCUSED = 16,
    GRAINY = 32,
    SHARPENED = 64,
    LINEAR_SAMPLES = 128,
    COVERAGE = 256,
    ONE_SAMPLE = 512
};

static const char *const DEFINES[] = {"EDGED",  "UNSHARP",   "FOCUSED",        "DISTORTED", "DEFOCUSED",
                                      "GRAINY", "SHARPENED", "LINEAR_SAMPLES", "COVERAGE",  "ONE_SAMPLE"};

/* A layer is prefiltered at these shares of the variance of the focus's blur. */
static const float FOCUS_LEVELS[] = {0, 0.25f, 1};

/* Blurring starts above the first variance and stops below the second, so that it does not flicker.
 * Variances are in square pixels. */
static const float BLUR_ON_VARIANCE = 0.3f, BLUR_OFF_VARIANCE = 0.22f;

static const float PIXEL_VARIANCE = 1.0f / 12; /* Averaging over a pixel already blurs a layer this much. */

bool gn_layer_pass_init(gn_layer_pass *pass, gn_error *error) {
    glGenVertexArrays(1, &pass->no_attributes);
    pass->grain = gn_gl_texture_2d(GL_RGBA8, 2 * GN_GRAIN_TILE_PX, GN_GRAIN_TILE_PX);
    return gn_ifd_pass_init(&pass->ifd, false, error);
}

void gn_layer_pass_free(gn_layer_pass *pass) {
    gn_variants_free(&pass->resolve);
    gn_variants_free(&pass->encode);
    gn_variants_free(&pass->sharpen);
    gn_level_stack_free(&pass->blurred);
    gn_target_destroy(&pass->backdrop);
    gn_target_destroy(&pass->soft);
    gn_ifd_pass_free(&pass->ifd);
    glDeleteTextures(1, &pass->grain);
    glDeleteVertexArrays(1, &pass->no_attributes);
    *pass = (gn_layer_pass){0};
}

void gn_layer_job_place(gn_layer_job *job, gn_layer *layer, gn_blur camera, vec2s defocus) {
    const float even = 0.05f, widest_px = gn_style_has_focus(job->style)
                                              ? job->style->look->focus.blur_px * job->style->px_scale
                                              : 0;
    const bool varies = defocus.y - defocus.x > even;
    const float added_px = varies ? 0 : widest_px * defocus.y;
    gn_blur missing =
        gn_blur_beyond(camera, PIXEL_VARIANCE + (gn_layer_job_is_warped(job) ? GN_BILINEAR_VARIANCE : 0));
    missing = gn_blur_plus(missing, gn_isotropic_blur(added_px), added_px);
    layer->was_blurred = gn_axes_of(missing.xx, missing.xy, missing.yy).major >
                         (layer->was_blurred ? BLUR_OFF_VARIANCE : BLUR_ON_VARIANCE);
    gn_terms_of_blur(layer->was_blurred ? missing : (gn_blur){0}, &job->blur);
    job->focus_blur_px = varies ? widest_px : 0;
    const int reach_px = (gn_terms_are_identity(&job->blur) ? 0 : gn_terms_radius_px(&job->blur)) +
                         (int)ceilf(3 * job->focus_blur_px + 2 * job->sharpening.radius_px);
    job->ideal_strips =
        gn_strips_grown(&layer->strips, reach_px, (gn_rect){0, 0, job->lens->width, job->lens->height});
    const gn_strips shifted = gn_strips_moved(&job->ideal_strips, (int)lroundf(job->reuse.shift_px.x),
                                              (int)lroundf(job->reuse.shift_px.y));
    job->frame_strips = gn_lens_frame_strips(job->lens, &shifted);
}

static unsigned composition_of(const gn_style *style) {
    const gn_look *look = style->look;
    unsigned features = look ? (look->edges.strength > 0 ? EDGED : 0) | (look->unsharp > 0 ? UNSHARP : 0) : 0;
    return features | (features && gn_style_has_focus(style) ? FOCUSED : 0);
}

static void use_layer(const gn_layer_pass *pass, const gn_layer *layer, const gn_layer_job *job, int peel,
                      GLuint program) {
    gn_uniform_sampler(program, "geometry_samples", 4, GL_TEXTURE_2D_MULTISAMPLE, layer->geometry[peel]);
    glUniform2i(glGetUniformLocation(program, "last_texel"), layer->rect.right - layer->rect.left - 1,
                layer->rect.bottom - layer->rect.top - 1);
    glBindVertexArray(pass->no_attributes);
    if (!gn_style_has_focus(job->style))
        return;
    vec2s scale = glms_vec2_div(gn_vec2(1, 1), job->view->camera.focal_px),
          corner = glms_vec2_sub(gn_vec2((float)layer->rect.left, (float)layer->rect.top),
                                 glms_vec2_add(job->view->camera.centre_px, job->lens->margin_px));
    gn_uniform_vec4(program, "ray_from_texel",
                    (vec4s){{scale.x, scale.y, scale.x * corner.x, scale.y * corner.y}});
    gn_style_use_focus(job->style, program);
}

static void use_composition(const gn_layer *layer, const gn_layer_job *job, GLuint program) {
    const gn_composition composition = gn_style_composition(job->style, job->view);
    gn_uniform_int(program, "sample_count", layer->sample_count);
    gn_uniform_int(program, "unsharp_pairs", GN_UNSHARP_PAIRS);
    gn_uniform_float(program, "fill_opacity", composition.opacity);
    gn_uniform_vec4(program, "ink", composition.ink);
    gn_uniform_vec3(program, "edge_limits", composition.edge_limits);
    gn_uniform_vec3(program, "unsharp_limits", composition.unsharp_limits);
}

bool gn_layer_resolve(gn_layer_pass *pass, gn_layer *layer, const gn_layer_job *job, int peel,
                      gn_error *error) {
    const unsigned features = composition_of(job->style) | (layer->sample_count == 1 ? ONE_SAMPLE : 0) |
                              (layer->format == GN_SAMPLES_LINEAR ? LINEAR_SAMPLES : 0);
    const GLuint program = gn_variants_use(&pass->resolve, &gn_shader_strips_vert, &gn_shader_resolve_frag,
                                           DEFINES, features, error);
    if (!program)
        return false;
    const int width = layer->rect.right - layer->rect.left, height = layer->rect.bottom - layer->rect.top;
    gn_target_fit(&layer->picture, GL_RGBA16, width, height);
    glBindFramebuffer(GL_FRAMEBUFFER, layer->picture.framebuffer);
    glViewport(0, 0, width, height);
    gn_uniform_sampler(program, "samples", 3, GL_TEXTURE_2D_MULTISAMPLE, layer->samples.texture);
    use_layer(pass, layer, job, peel, program);
    use_composition(layer, job, program);
    if (peel > 0)
        glEnable(GL_BLEND);
    else
        gn_gl_clear(0);
    glBlendFunc(GL_ONE_MINUS_DST_ALPHA, GL_ONE); /* This peel goes under the earlier ones. */
    gn_strips_draw(&layer->strips, program);
    glDisable(GL_BLEND);
    return true;
}

static void use_grain(gn_layer_pass *pass, const gn_grain_tile *grain, GLuint program) {
    gn_uniform_texture(program, "grain", 5, pass->grain);
    if (pass->grain_revision != grain->revision)
        gn_gl_upload(&grain->image);
    pass->grain_revision = grain->revision;
    glUniform2iv(glGetUniformLocation(program, "grain_shift"), 1, grain->shift);
    gn_uniform_vec2(program, "grain_gain", grain->gain);
}

static void draw_strips(const gn_target *target, const gn_strips *strips, GLuint program) {
    const gn_rect rect = strips->bounds;
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    glViewport(rect.left, rect.top, rect.right - rect.left, rect.bottom - rect.top);
    gn_strips_draw(strips, program);
}

/* Sharpening reads beyond the strips, where the frame has all the share. */
static void prepare_soft(gn_layer_pass *pass, const gn_target *frame, gn_rect rect) {
    gn_target_resize(&pass->soft, GL_RGBA8, frame->width, frame->height);
    glBindFramebuffer(GL_FRAMEBUFFER, pass->soft.framebuffer);
    glEnable(GL_SCISSOR_TEST);
    glScissor(rect.left, rect.top, rect.right - rect.left, rect.bottom - rect.top);
    glClearBufferfv(GL_COLOR, 0, (const float[]){0, 0, 0, 1});
    glDisable(GL_SCISSOR_TEST);
}

static bool sharpen(gn_layer_pass *pass, const gn_layer_job *job, gn_rect rect, const gn_target *frame,
                    gn_error *error) {
    const GLuint program = gn_variants_use(&pass->sharpen, &gn_shader_strips_vert, &gn_shader_sharpen_frag,
                                           DEFINES, job->grain ? GRAINY : 0, error);
    if (!program)
        return false;
    gn_uniform_texture(program, "backdrop", 0, pass->backdrop.texture);
    gn_uniform_texture(program, "soft", 1, pass->soft.texture);
    gn_uniform_vec4(program, "bounds",
                    (vec4s){{(float)rect.left, (float)rect.top, (float)rect.right, (float)rect.bottom}});
    gn_uniform_float(program, "amount", job->sharpening.amount);
    gn_uniform_float(program, "radius_px", job->sharpening.radius_px);
    if (job->grain)
        use_grain(pass, job->grain, program);
    draw_strips(frame, &job->frame_strips, program);
    return true;
}

static void prefilter(gn_layer_pass *pass, const gn_layer *layer, const gn_layer_job *job) {
    const gn_rect own = layer->rect, room = job->ideal_strips.bounds;
    gn_level_stack_begin(&pass->blurred, GL_RGBA16, room.right - room.left, room.bottom - room.top,
                         job->focus_blur_px > 0 ? GN_COUNT(FOCUS_LEVELS) : 1);
    gn_gl_clear(0);
    const int width = own.right - own.left, height = own.bottom - own.top;
    if (layer->is_on_cpu) {
        gn_gl_bind_texture(0, GL_TEXTURE_2D_ARRAY, pass->blurred.levels);
        glTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, own.left - room.left, own.top - room.top, 0, width, height, 1,
                        GL_RGBA, GL_UNSIGNED_SHORT, layer->copy.channels);
    } else {
        gn_target_copy(&layer->picture, (gn_rect){0, 0, width, height}, own.left - room.left,
                       own.top - room.top);
    }
    float variances[GN_COUNT(FOCUS_LEVELS)];
    for (int i = 0; i < GN_COUNT(variances); i++)
        variances[i] = job->blur.terms->variance + FOCUS_LEVELS[i] * job->focus_blur_px * job->focus_blur_px;
    gn_ifd_prefilter(&pass->ifd, &pass->blurred, variances);
}

/* Puts a variant of encode.frag in use, with all that it needs to find the layer at a pixel of the frame. */
static GLuint use_encoder(gn_layer_pass *pass, const gn_layer *layer, const gn_layer_job *job, unsigned extra,
                          gn_error *error) {
    const bool is_hidden =
        job->things_in_front && gn_foreground_matte_upload(job->foreground, job->frame_strips.bounds);
    prefilter(pass, layer, job);
    const unsigned features =
        (job->lens->nodes ? DISTORTED : 0) | (job->focus_blur_px > 0 ? DEFOCUSED : 0) | extra;
    const GLuint program = gn_variants_use(&pass->encode, &gn_shader_strips_vert, &gn_shader_encode_frag,
                                           DEFINES, features, error);
    if (!program)
        return 0;
    const gn_rect room = job->ideal_strips.bounds;
    use_layer(pass, layer, job, 0, program);
    gn_response_use(job->view->response, program);
    gn_ifd_use(&pass->ifd, &pass->blurred, &job->blur, features & DEFOCUSED, program, 1);
    gn_lens_use_map(job->lens, program, 2);
    gn_uniform_vec2(program, "blurred_corner",
                    glms_vec2_add(gn_vec2((float)room.left, (float)room.top), job->reuse.shift_px));
    gn_uniform_vec2(program, "blur_margin",
                    gn_vec2((float)(layer->rect.left - room.left), (float)(layer->rect.top - room.top)));
    gn_uniform_vec4(program, "gain", glms_vec4_scale(glms_vec4(job->reuse.gain, 1), job->opacity));
    gn_uniform_texture(program, "foreground", 6, is_hidden ? job->foreground->texture : 0);
    gn_uniform_float(program, "foreground_limit", ((float)job->things_in_front - 0.5f) / UINT8_MAX);
    gn_uniform_int(program, "focus_taps", FOCUS_TAPS);
    gn_uniform_float(program, "focus_blur_px", job->focus_blur_px);
    return program;
}

bool gn_layer_encode(gn_layer_pass *pass, const gn_layer *layer, const gn_layer_job *job,
                     const gn_target *frame, gn_error *error) {
    const unsigned finish = job->sharpening.amount > 0 ? SHARPENED : job->grain ? GRAINY : 0;
    const gn_rect rect = job->frame_strips.bounds;
    if (finish == SHARPENED)
        prepare_soft(pass, frame, rect);
    gn_target_resize(&pass->backdrop, GN_GL_FRAME_FORMAT, frame->width, frame->height);
    gn_target_bind(&pass->backdrop);
    gn_target_copy(frame, rect, rect.left, rect.top);
    const GLuint program = use_encoder(pass, layer, job, finish, error);
    if (!program)
        return false;
    gn_uniform_texture(program, "backdrop", 0, pass->backdrop.texture);
    if (finish == GRAINY)
        use_grain(pass, job->grain, program);
    draw_strips(finish == SHARPENED ? &pass->soft : frame, &job->frame_strips, program);
    return finish != SHARPENED || sharpen(pass, job, rect, frame, error);
}

bool gn_layer_cover(gn_layer_pass *pass, const gn_layer *layer, const gn_layer_job *job,
                    const gn_target *through, gn_error *error) {
    const GLuint program = use_encoder(pass, layer, job, COVERAGE, error);
    if (!program)
        return false;
    glEnable(GL_BLEND);
    glBlendFunc(GL_ZERO, GL_ONE_MINUS_SRC_ALPHA);
    draw_strips(through, &job->frame_strips, program);
    glDisable(GL_BLEND);
    return true;
}
