#include "render/composite/layer_pass.h"

#include "render/gl/gpu_response.h"
#include "shaders.h"

enum { UNSHARP_PAIRS = 6, FOCUS_TAPS = 13 };
enum {
    EDGED = 1,
    UNSHARP = 2,
    FOCUSED = 4,
    RESOLVED = 8,
    DISTORTED = 16,
    DEFOCUSED = 32,
    GRAINY = 64,
    LINEAR_BLENDING = 128,
    SHARPENED = 256,
    LINEAR_SAMPLES = 512,
    COVERAGE = 1024,
    ONE_SAMPLE = 2048
};

static const char *const DEFINES[] = {"EDGED",     "UNSHARP",        "FOCUSED",  "RESOLVED",
                                      "DISTORTED", "DEFOCUSED",      "GRAINY",   "LINEAR_BLENDING",
                                      "SHARPENED", "LINEAR_SAMPLES", "COVERAGE", "ONE_SAMPLE"};

/* A layer is prefiltered at these shares of the variance of the focus's blur. */
static const float FOCUS_LEVELS[] = {0, 0.25f, 1};

/* Blurring starts above the first variance and stops below the second, so that it does not flicker.
 * Variances are in square pixels. */
static const float BLUR_ON_VARIANCE = 0.3f, BLUR_OFF_VARIANCE = 0.22f;

/* A blur up to this variance is sampled directly. Look-ups further apart would show as a double image. */
static const float MAX_SAMPLED_VARIANCE = 1;

static const float PIXEL_VARIANCE = 1.0f / 12; /* Averaging over a pixel already blurs a layer this much. */
static const float STEP_IN_WIDTHS = 3;         /* A step in depth of this many line widths is an edge. */

/* A small relative change of depth, times this, is the change in the code of shaders/look/geometry.glsl. */
static const float CODE_PER_SHARE = 1 / (12 * GLM_LN2f);

bool gn_layer_pass_init(gn_layer_pass *pass, gn_error *error) {
    glGenVertexArrays(1, &pass->no_attributes);
    pass->grain = gn_gl_texture_2d(GL_RGBA8, 2 * GN_GRAIN_TILE_PX, GN_GRAIN_TILE_PX);
    return gn_ifd_pass_init(&pass->ifd, false, error);
}

void gn_layer_pass_free(gn_layer_pass *pass) {
    gn_variants_free(&pass->resolve);
    gn_variants_free(&pass->encode);
    gn_variants_free(&pass->sharpen);
    gn_target_destroy(&pass->soft);
    gn_ifd_pass_free(&pass->ifd);
    glDeleteTextures(1, &pass->grain);
    glDeleteVertexArrays(1, &pass->no_attributes);
    *pass = (gn_layer_pass){0};
}

/* A quincunx of bilinear look-ups costs less than the two passes of a prefilter. From a texel's centre, an
 * offset d gives a variance of d, or of 3 d - 2 beyond the next texel. Through a lens the look-ups fall
 * anywhere, and it adds d^2 to what one look-up gives. */
static void sample_small_blur(gn_terms *blur, bool is_distorted) {
    const float variance = blur->terms->variance, outer_share = 0.7f, outer = variance / outer_share,
                offset = is_distorted ? sqrtf(outer) : fminf(outer, (outer + 2) / 3);
    if (blur->count > 1 || variance == 0 || variance > MAX_SAMPLED_VARIANCE)
        return;
    blur->terms[0] = (gn_kernel_term){.weight = 1 - outer_share};
    for (int i = 0; i < 4; i++)
        blur->terms[blur->count++] =
            (gn_kernel_term){.offset_px = gn_vec2(i & 1 ? offset : -offset, i & 2 ? offset : -offset),
                             .weight = outer_share / 4};
}

int gn_layer_job_blur(gn_layer_job *job, gn_layer *layer, gn_blur camera, vec2s defocus) {
    const float even = 0.05f, widest_px = gn_style_has_focus(job->style)
                                              ? job->style->look->focus.blur_px * job->style->px_scale
                                              : 0;
    const bool varies = defocus.y - defocus.x > even;
    const float added_px = varies ? 0 : widest_px * defocus.y;
    gn_blur missing = gn_blur_beyond(camera, PIXEL_VARIANCE + (job->lens->nodes ? GN_BILINEAR_VARIANCE : 0));
    missing = gn_blur_plus(missing, gn_isotropic_blur(added_px), added_px);
    layer->was_blurred = gn_axes_of(missing.xx, missing.xy, missing.yy).major >
                         (layer->was_blurred ? BLUR_OFF_VARIANCE : BLUR_ON_VARIANCE);
    gn_terms_of_blur(layer->was_blurred ? missing : (gn_blur){0}, &job->blur);
    job->focus_blur_px = varies ? widest_px : 0;
    if (!varies)
        sample_small_blur(&job->blur, job->lens->nodes != NULL);
    return (gn_terms_are_identity(&job->blur) ? 0 : gn_terms_radius_px(&job->blur)) +
           (int)ceilf(3 * job->focus_blur_px + 2 * job->sharpening.radius_px);
}

static unsigned composition_of(const gn_style *style) {
    const gn_look *look = style->look;
    unsigned features = look ? (look->edges.strength > 0 ? EDGED : 0) | (look->unsharp > 0 ? UNSHARP : 0) : 0;
    return features | (features && gn_style_has_focus(style) ? FOCUSED : 0);
}

static unsigned blending_of(const gn_layer *layer, const gn_layer_job *job) {
    const unsigned features = layer->sample_count == 1 ? ONE_SAMPLE : 0;
    if (layer->is_linear)
        return features | LINEAR_SAMPLES | LINEAR_BLENDING;
    return features | (gn_response_blends_as_squares(job->response) ? 0 : LINEAR_BLENDING);
}

/* Returns whether the layer needs a pass that resolves it. If not, its samples are composed as it is
 * encoded. */
static bool is_resolved(const gn_layer_job *job) {
    return job->lens->nodes || !gn_terms_are_identity(&job->blur) || job->focus_blur_px > 0 ||
           (job->style->look && job->style->look->layers > 1);
}

static void use_layer(const gn_layer_pass *pass, const gn_layer *layer, const gn_layer_job *job, int peel,
                      GLuint program) {
    gn_uniform_sampler(program, "samples", 3, GL_TEXTURE_2D_MULTISAMPLE, layer->samples.texture);
    gn_uniform_sampler(program, "geometry_samples", 4, GL_TEXTURE_2D_MULTISAMPLE, layer->geometry[peel]);
    gn_response_use(job->response, program);
    glBindVertexArray(pass->no_attributes);
    if (!gn_style_has_focus(job->style))
        return;
    vec2s scale = glms_vec2_div(gn_vec2(1, 1), job->camera->focal_px),
          corner = glms_vec2_sub(gn_vec2((float)layer->rect.left, (float)layer->rect.top),
                                 glms_vec2_add(job->camera->centre_px, job->lens->margin_px));
    gn_uniform_vec4(program, "ray_from_texel",
                    (vec4s){{scale.x, scale.y, scale.x * corner.x, scale.y * corner.y}});
    gn_style_use_focus(job->style, program);
}

static void use_composition(const gn_layer *layer, const gn_layer_job *job, GLuint program) {
    const gn_look *look = job->style->look;
    gn_uniform_float(program, "fill_opacity", look ? look->opacity : 1);
    if (!look)
        return;
    glUniform2i(glGetUniformLocation(program, "last_texel"), layer->rect.right - layer->rect.left - 1,
                layer->rect.bottom - layer->rect.top - 1);
    const float code_per_px = CODE_PER_SHARE / job->camera->focal_px.x,
                width_px = look->edges.width_px * job->style->px_scale,
                radius_px = look->unsharp_px * job->style->px_scale;
    gn_uniform_int(program, "sample_count", layer->sample_count);
    gn_uniform_int(program, "unsharp_pairs", UNSHARP_PAIRS);
    gn_uniform_vec4(program, "ink", glms_vec4(look->edges.colour, look->edges.strength));
    gn_uniform_vec3(program, "edge_limits",
                    gn_vec3(width_px, cosf(glm_rad(look->edges.crease_deg)),
                            STEP_IN_WIDTHS * fmaxf(width_px, 1) * code_per_px));
    gn_uniform_vec3(program, "unsharp_limits", gn_vec3(look->unsharp, radius_px, radius_px * code_per_px));
}

bool gn_layer_resolve(gn_layer_pass *pass, gn_layer *layer, const gn_layer_job *job, int peel,
                      gn_error *error) {
    if (!is_resolved(job))
        return true;
    GLuint program = gn_variants_use(&pass->resolve, &gn_shader_strips_vert, &gn_shader_resolve_frag, DEFINES,
                                     composition_of(job->style) | blending_of(layer, job), error);
    if (!program)
        return false;
    const int width = layer->rect.right - layer->rect.left, height = layer->rect.bottom - layer->rect.top;
    gn_level_stack_begin(&layer->resolved, GL_RGBA16F, width, height,
                         job->focus_blur_px > 0 ? GN_COUNT(FOCUS_LEVELS) : 1);
    use_layer(pass, layer, job, peel, program);
    use_composition(layer, job, program);
    if (peel > 0)
        glEnable(GL_BLEND);
    else
        gn_gl_clear(0);
    glBlendFunc(GL_ONE_MINUS_DST_ALPHA, GL_ONE); /* This peel goes under the earlier ones. */
    gn_strips_draw(&job->ideal_strips, program);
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

static bool sharpen(gn_layer_pass *pass, const gn_layer_job *job, GLuint backdrop, gn_rect rect,
                    const gn_target *frame, gn_error *error) {
    const GLuint program = gn_variants_use(&pass->sharpen, &gn_shader_strips_vert, &gn_shader_sharpen_frag,
                                           DEFINES, job->grain ? GRAINY : 0, error);
    if (!program)
        return false;
    gn_uniform_texture(program, "backdrop", 0, backdrop);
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

/* Puts a variant of encode.frag in use, with all that it needs to find the layer at a pixel of the frame. */
static GLuint use_encoder(gn_layer_pass *pass, const gn_layer *layer, const gn_layer_job *job, unsigned extra,
                          gn_error *error) {
    const unsigned features = (is_resolved(job) ? RESOLVED : composition_of(job->style)) |
                              (job->lens->nodes ? DISTORTED : 0) | (job->focus_blur_px > 0 ? DEFOCUSED : 0) |
                              blending_of(layer, job) | extra;
    const GLuint program = gn_variants_use(&pass->encode, &gn_shader_strips_vert, &gn_shader_encode_frag,
                                           DEFINES, features, error);
    if (!program)
        return 0;
    use_layer(pass, layer, job, 0, program);
    if (features & RESOLVED)
        gn_ifd_use(&pass->ifd, &layer->resolved, &job->blur, features & DEFOCUSED, program, 1);
    else
        use_composition(layer, job, program);
    gn_lens_use_map(job->lens, program, 2);
    gn_uniform_vec2(program, "layer_corner", gn_vec2((float)layer->rect.left, (float)layer->rect.top));
    gn_uniform_float(program, "opacity", job->opacity);
    gn_uniform_texture(program, "foreground", 6, job->foreground);
    gn_uniform_float(program, "foreground_limit", ((float)job->things_in_front - 0.5f) / UINT8_MAX);
    gn_uniform_int(program, "focus_taps", FOCUS_TAPS);
    gn_uniform_float(program, "focus_blur_px", job->focus_blur_px);
    return program;
}

bool gn_layer_encode(gn_layer_pass *pass, gn_layer *layer, const gn_layer_job *job, GLuint backdrop,
                     const gn_target *frame, gn_error *error) {
    const unsigned finish = job->sharpening.amount > 0 ? SHARPENED : job->grain ? GRAINY : 0;
    const gn_rect rect = job->frame_strips.bounds;
    if (finish == SHARPENED)
        prepare_soft(pass, frame, rect);
    float variances[GN_COUNT(FOCUS_LEVELS)];
    for (int i = 0; i < GN_COUNT(variances); i++)
        variances[i] = job->blur.terms->variance + FOCUS_LEVELS[i] * job->focus_blur_px * job->focus_blur_px;
    if (is_resolved(job))
        gn_ifd_prefilter(&pass->ifd, &layer->resolved, variances);
    const GLuint program = use_encoder(pass, layer, job, finish, error);
    if (!program)
        return false;
    gn_uniform_texture(program, "backdrop", 0, backdrop);
    if (finish == GRAINY)
        use_grain(pass, job->grain, program);
    draw_strips(finish == SHARPENED ? &pass->soft : frame, &job->frame_strips, program);
    return finish != SHARPENED || sharpen(pass, job, backdrop, rect, frame, error);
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
