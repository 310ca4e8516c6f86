#include "render/composite/cpu_encoder.h"

#include <string.h>

#include "core/vectorised.h"

enum { CELL = GN_LENS_STEP_PX, RUN_CELLS = 4, RUN = RUN_CELLS * CELL };

/* These are as in shaders/composite/sharpen.frag. The weights are in the order of a frame's bytes. */
static const float CENTRE_SHARE = 0.2f, REACH = 1.05f, LUMA[3] = {0.114f, 0.587f, 0.299f};

/* A wide channel holds this many steps for each code. */
static const float STEPS_PER_CODE = 257;

/* One layer's work. Everything is borrowed. */
typedef struct {
    const gn_layer_job *job;
    const float *codes;
    const gn_image *frame;
    const gn_wide_image *picture; /* This is the layer after its blur. */
    /* These are the picture of the same name in sharpen.frag, but with 1 - alpha, and its four taps. */
    const gn_wide_image *soft, *surround;
} encoding;

/* A run of pixels on its way through the steps, each of which is a loop that the compiler can vectorise. The
 * colours are in the order of a frame's bytes. They are premultiplied light at first, and then codes. */
typedef struct {
    float colours[3][RUN], alphas[RUN];
    uint32_t behind[RUN];
} run;

/* Two words hold a wide texel. */
typedef uint32_t texel_words[2];

void gn_cpu_encoder_free(gn_cpu_encoder *encoder) {
    gn_wide_image_free(&encoder->soft);
    for (int i = 0; i < GN_COUNT(encoder->scratch); i++)
        gn_wide_image_free(&encoder->scratch[i]);
}

/* Returns blue, green, red or alpha. */
GN_INLINED float channel_of(const uint32_t *words, int channel) {
    const uint32_t word = words[channel == 0 || channel == 3];
    return (float)(int)(channel % 2 ? word >> 16 : word & 0xffff);
}

GN_INLINED float code_of(uint32_t pixel, int channel) {
    return (float)(int)(pixel >> 8 * channel & 255);
}

/* Copies the part of a run that lies in a picture, and clears the rest. Returns whether any of it is set. */
GN_INLINED bool load(const gn_wide_image *image, int x, int y, texel_words texels[RUN]) {
    const gn_rect rect = image->rect;
    const int first = gn_max(rect.left - x, 0), end = gn_min(rect.right - x, RUN);
    if (y < rect.top || y >= rect.bottom || first >= end) {
        memset(texels, 0, sizeof(texel_words[RUN]));
        return false;
    }
    if (end - first == RUN) {
        memcpy(texels, gn_wide_image_at(image, x, y), sizeof(texel_words[RUN]));
    } else {
        memset(texels, 0, sizeof(texel_words[RUN]));
        memcpy(texels + first, gn_wide_image_at(image, x + first, y), (size_t)(end - first) * sizeof *texels);
    }
    uint32_t any = 0;
    for (int i = 0; i < RUN; i++)
        any |= texels[i][0] | texels[i][1];
    return any != 0;
}

GN_INLINED bool read_in_place(const gn_wide_image *picture, int x, int y, run *restrict pixels) {
    texel_words texels[RUN];
    if (!load(picture, x, y, texels))
        return false;
    for (int i = 0; i < RUN; i++) {
        for (int c = 0; c < 3; c++)
            pixels->colours[c][i] = channel_of(texels[i], c);
        pixels->alphas[i] = channel_of(texels[i], 3);
    }
    return true;
}

/* Finds where a run lies in the picture's texels, whose centres are on whole numbers. `x` is that of a node.
 */
GN_INLINED void locate(const encoding *work, int x, int y, float *restrict across, float *restrict down) {
    const gn_lens *lens = work->job->lens;
    const gn_rect rect = work->picture->rect;
    const vec2s corner =
        glms_vec2_add(work->job->reuse.shift_px, gn_vec2((float)rect.left + 0.5f, (float)rect.top + 0.5f));
    vec2s nodes[RUN_CELLS + 1];
    for (int i = 0; i <= RUN_CELLS; i++) {
        const int column = gn_min(x / CELL + i, lens->frame_width / CELL + 1);
        const vec2s upper = gn_lens_node(lens, column, y / CELL),
                    lower = gn_lens_node(lens, column, y / CELL + 1);
        const float share = (float)(y % CELL) / CELL;
        nodes[i] = gn_vec2(upper.x + share * (lower.x - upper.x) - corner.x,
                           upper.y + share * (lower.y - upper.y) - corner.y);
    }
    for (int cell = 0; cell < RUN_CELLS; cell++)
#pragma GCC unroll 1 /* This loop, and not the outer one, must be vectorised. */
        for (int i = 0; i < CELL; i++) {
            const float share = (float)i / CELL;
            across[cell * CELL + i] = nodes[cell].x + share * (nodes[cell + 1].x - nodes[cell].x);
            down[cell * CELL + i] = nodes[cell].y + share * (nodes[cell + 1].y - nodes[cell].y);
        }
}

GN_INLINED float bilinear(const uint32_t *upper, const uint32_t *lower, float across, float down, int c) {
    const float top = channel_of(upper, c) + across * (channel_of(upper + 2, c) - channel_of(upper, c)),
                bottom = channel_of(lower, c) + across * (channel_of(lower + 2, c) - channel_of(lower, c));
    return top + down * (bottom - top);
}

/* The picture is at least two texels wide and high. */
GN_INLINED bool read_warped(const encoding *work, int x, int y, run *restrict pixels) {
    enum { STEPS = 256 };
    const gn_rect rect = work->picture->rect;
    const int width = rect.right - rect.left, height = rect.bottom - rect.top;
    float across[RUN], down[RUN];
    uint32_t offsets[RUN], upper[RUN][4], lower[RUN][4], any = 0;
    locate(work, x, y, across, down);
    for (int i = 0; i < RUN; i++) {
        const int right = gn_clamp((int)(STEPS * across[i] + 0.5f), 0, STEPS * (width - 1)),
                  below = gn_clamp((int)(STEPS * down[i] + 0.5f), 0, STEPS * (height - 1)),
                  column = gn_min(right / STEPS, width - 2), row = gn_min(below / STEPS, height - 2);
        offsets[i] = (uint32_t)(row * width + column);
        across[i] = (float)(right - STEPS * column) / STEPS;
        down[i] = (float)(below - STEPS * row) / STEPS;
    }
    for (int i = 0; i < RUN; i++) {
        const uint16_t *first = work->picture->channels + 4 * (size_t)offsets[i];
        memcpy(upper[i], first, sizeof upper[i]);
        memcpy(lower[i], first + 4 * (size_t)width, sizeof lower[i]);
    }
    for (int i = 0; i < RUN; i++)
        for (int word = 0; word < 4; word++)
            any |= upper[i][word] | lower[i][word];
    if (!any)
        return false;
    for (int i = 0; i < RUN; i++) {
        for (int c = 0; c < 3; c++)
            pixels->colours[c][i] = bilinear(upper[i], lower[i], across[i], down[i], c);
        pixels->alphas[i] = bilinear(upper[i], lower[i], across[i], down[i], 3);
    }
    return true;
}

/* Scales the texels to light, as far as no real thing hides them. */
GN_INLINED void expose(const gn_layer_job *job, int x, int y, int count, run *restrict pixels) {
    float shares[RUN];
    for (int i = 0; i < RUN; i++)
        shares[i] = job->opacity / UINT16_MAX;
    const gn_foreground_matte *things = job->foreground;
    if (job->things_in_front && gn_rects_overlap(things->bounds, (gn_rect){x, y, x + count, y + 1})) {
        const uint8_t *real = things->pixels[(size_t)y * (size_t)things->width + (size_t)x];
        for (ptrdiff_t i = 0; i < count; i++)
            shares[i] *=
                (float)(UINT8_MAX - real[2 * i] * (real[2 * i + 1] < job->things_in_front)) / UINT8_MAX;
    }
    for (int i = 0; i < RUN; i++) {
        for (int c = 0; c < 3; c++)
            pixels->colours[c][i] *= shares[i] * job->reuse.gain.raw[2 - c];
        pixels->alphas[i] *= shares[i];
    }
}

GN_INLINED void blend(const encoding *work, run *restrict pixels) {
    const float *linear = work->job->view->response->linear;
    for (int c = 0; c < 3; c++) {
        float looked_up[RUN], *colours = pixels->colours[c];
        int steps[RUN];
        for (int i = 0; i < RUN; i++)
            looked_up[i] = linear[pixels->behind[i] >> 8 * c & 255];
        for (int i = 0; i < RUN; i++)
            steps[i] = gn_clamp(
                (int)(GN_ENCODING_STEPS * sqrtf(colours[i] + fabsf(1 - pixels->alphas[i]) * looked_up[i]) +
                      0.5f),
                0, GN_ENCODING_STEPS);
        for (int i = 0; i < RUN; i++)
            looked_up[i] = work->codes[steps[i]];
        for (int i = 0; i < RUN; i++) {
            const float coded = code_of(pixels->behind[i], c),
                        is_touched = (float)(colours[i] + pixels->alphas[i] > 0);
            colours[i] = coded + is_touched * (looked_up[i] - coded);
        }
    }
}

GN_INLINED void add_grain(const gn_grain_tile *grain, int x, int y, run *restrict pixels) {
    uint32_t noise[RUN];
    memcpy(noise, gn_grain_at(grain, x, y), sizeof noise);
    const vec2s gain = glms_vec2_divs(grain->gain, GN_GRAIN_STEPS);
    for (int i = 0; i < RUN; i++) {
        float luma = 0;
        for (int c = 0; c < 3; c++)
            luma += LUMA[c] * pixels->colours[c][i];
        const float weight = sqrtf(pixels->alphas[i] * (2 - pixels->alphas[i])) * (gain.x + gain.y * luma);
        for (int c = 0; c < 3; c++)
            pixels->colours[c][i] += weight * (code_of(noise[i], c) - GN_GRAIN_ZERO);
    }
}

GN_INLINED void copy_pixels(void *to, const void *from, int count) {
    if (count == RUN) /* A constant size makes a few vector moves of this. */
        memcpy(to, from, sizeof(uint32_t[RUN]));
    else
        memcpy(to, from, (size_t)count * sizeof(uint32_t));
}

GN_INLINED void read_frame(const encoding *work, int x, int y, int count, run *pixels) {
    memset(pixels->behind, 0, sizeof pixels->behind);
    copy_pixels(pixels->behind, gn_image_at(work->frame, x, y), count);
}

GN_INLINED void write_frame(const encoding *work, int x, int y, int count, run *restrict pixels) {
    if (work->job->grain)
        add_grain(work->job->grain, x, y, pixels);
    for (int i = 0; i < RUN; i++) {
        uint32_t pixel = pixels->behind[i] & 0xff000000u;
        for (int c = 0; c < 3; c++)
            pixel |= (uint32_t)gn_clamp((int)(pixels->colours[c][i] + 0.5f), 0, 255) << 8 * c;
        pixels->behind[i] = pixel;
    }
    copy_pixels(gn_image_at(work->frame, x, y), pixels->behind, count);
}

GN_INLINED uint32_t widened(float steps) {
    return (uint32_t)gn_clamp((int)(steps + 0.5f), 0, UINT16_MAX);
}

GN_INLINED void write_soft(const encoding *work, int x, int y, int count, const run *pixels) {
    texel_words texels[RUN];
    for (int i = 0; i < RUN; i++) {
        uint32_t own[3];
        for (int c = 0; c < 3; c++)
            own[c] = widened(STEPS_PER_CODE * (pixels->colours[c][i] -
                                               (1 - pixels->alphas[i]) * code_of(pixels->behind[i], c)));
        texels[i][0] = own[2] | own[1] << 16;
        texels[i][1] = own[0] | widened(UINT16_MAX * pixels->alphas[i]) << 16;
    }
    memcpy(gn_wide_image_at(work->soft, x, y), texels, (size_t)count * sizeof *texels);
}

GN_VECTORISED static void encode_row(void *context, int y, int left, int right) {
    const encoding *work = context;
    const gn_layer_job *job = work->job;
    if (work->soft)
        gn_wide_image_clear_around(work->soft, y, left, left);
    for (int x = left; x < right; x += RUN) {
        const int count = gn_min(RUN, right - x);
        run pixels;
        if (!(gn_layer_job_is_warped(job) ? read_warped(work, x, y, &pixels)
                                          : read_in_place(work->picture, x, y, &pixels)))
            continue;
        read_frame(work, x, y, count, &pixels);
        expose(job, x, y, count, &pixels);
        blend(work, &pixels);
        if (work->soft)
            write_soft(work, x, y, count, &pixels);
        else
            write_frame(work, x, y, count, &pixels);
    }
}

GN_VECTORISED static void sharpen_row(void *context, int y, int left, int right) {
    const encoding *work = context;
    const float amount = work->job->sharpening.amount * (1 - CENTRE_SHARE);
    for (int x = left; x < right; x += RUN) {
        const int count = gn_min(RUN, right - x);
        texel_words here[RUN], around[RUN];
        const bool is_covered = load(work->soft, x, y, here), is_near = load(work->surround, x, y, around);
        if (!is_covered && !is_near)
            continue;
        run pixels;
        read_frame(work, x, y, count, &pixels);
        for (int i = 0; i < RUN; i++) {
            const float alpha = channel_of(here[i], 3) / UINT16_MAX,
                        through_detail = channel_of(around[i], 3) / UINT16_MAX - alpha;
            float detail = 0;
            for (int c = 0; c < 3; c++)
                detail +=
                    LUMA[c] * ((channel_of(here[i], c) - channel_of(around[i], c)) * (1 / STEPS_PER_CODE) +
                               through_detail * code_of(pixels.behind[i], c));
            for (int c = 0; c < 3; c++)
                pixels.colours[c][i] = channel_of(here[i], c) * (1 / STEPS_PER_CODE) +
                                       (1 - alpha) * code_of(pixels.behind[i], c) + amount * detail;
            pixels.alphas[i] = alpha;
        }
        write_frame(work, x, y, count, &pixels);
    }
}

static void follow_curve(gn_cpu_encoder *encoder, gn_tone_curve curve) {
    if (gn_tone_curve_equal(encoder->curve, curve))
        return;
    encoder->curve = curve;
    for (int step = 0; step <= GN_ENCODING_STEPS; step++)
        encoder->codes[step] = 255 * gn_tone_curve_encode(curve, glm_pow2((float)step / GN_ENCODING_STEPS));
}

bool gn_cpu_encode(gn_cpu_encoder *encoder, gn_layer *layer, const gn_layer_job *job, const gn_image *frame,
                   gn_error *error) {
    const gn_strips *strips = &job->frame_strips;
    encoding work = {
        .job = job, .codes = encoder->codes, .frame = frame, .picture = gn_layer_read(layer, error)};
    if (work.picture && !gn_terms_are_identity(&job->blur))
        work.picture =
            gn_wide_image_blur(work.picture, &job->blur, &job->ideal_strips, encoder->scratch, error);
    if (!work.picture)
        return false;
    follow_curve(encoder, job->view->response->curve);
    if (job->sharpening.amount > 0) {
        if (!gn_wide_image_place(&encoder->soft, strips->bounds, error))
            return false;
        work.soft = &encoder->soft;
    }
    gn_strips_for_rows(strips, encode_row, &work);
    if (!work.soft)
        return true;
    work.surround =
        gn_wide_image_surround(work.soft, REACH * job->sharpening.radius_px, strips, encoder->scratch, error);
    if (work.surround)
        gn_strips_for_rows(strips, sharpen_row, &work);
    return work.surround != NULL;
}
