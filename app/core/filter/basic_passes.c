/* Gaussian blur, quantisation, and the flow field: the minor eigenvector of the smoothed structure tensor
 * (Kyprianidis and Doellner, "Image Abstraction by Structure Adaptive Filtering"). */
#include "core/filter/pass.h"
#include "core/filter/terms.h"

int gn_gaussian_taps(float sigma, float weights[GN_MAX_TAPS]) {
    const int radius = gn_gaussian_radius(sigma);
    float sum = -1;
    for (int i = 0; i <= radius; i++)
        sum += 2 * (weights[i] = expf(-(float)(i * i) / (2 * sigma * sigma)));
    for (int i = 0; i <= radius; i++)
        weights[i] /= sum;
    return radius;
}

static void blur(const gn_pass *pass, const gn_line *line) {
    float weights[GN_MAX_TAPS];
    const int radius = gn_gaussian_taps(pass->size, weights), step = pass->radius[0] ? 1 : line->stride;
    for (int x = 0; x < line->count; x++) {
        const gn_texel *middle = line->planes[pass->plane] + x;
        gn_texel sum = weights[0] * *middle;
        for (int i = 1; i <= radius; i++)
            sum += weights[i] * (middle[-i * step] + middle[i * step]);
        line->result[x] = sum;
    }
}

static void plan_blur(gn_plan *plan, const gn_filter_step *step, gn_plane_role plane, float sigma) {
    const int radius = gn_gaussian_radius(sigma);
    for (int down = 0; down < 2; down++)
        gn_plan_add(plan, step,
                    (gn_pass){.filter = blur,
                              .plane = plane,
                              .radius = {radius * !down, radius * down},
                              .cost = (float)(2 + radius),
                              .size = sigma});
}

void gn_plan_gaussian(gn_plan *plan, const gn_filter_step *step) {
    plan_blur(plan, step, GN_COLOUR, step->radius);
}

/* Computes the structure tensor from Scharr's derivatives, which favour no direction. */
static void find_tensor(const gn_pass *pass, const gn_line *line) {
    (void)pass;
    for (int x = 0; x < line->count; x++) {
        const gn_texel *at = line->planes[GN_COLOUR] + x, *above = at - line->stride,
                       *below = at + line->stride;
        gn_texel across = 3 * (above[1] - above[-1] + below[1] - below[-1]) + 10 * (at[1] - at[-1]),
                 down = 3 * (below[-1] - above[-1] + below[1] - above[1]) + 10 * (*below - *above);
        line->result[x] =
            (gn_texel){gn_texel_dot(across, across), gn_texel_dot(across, down), gn_texel_dot(down, down)};
    }
}

static void find_direction(const gn_pass *pass, const gn_line *line) {
    (void)pass;
    for (int x = 0; x < line->count; x++) {
        gn_texel tensor = line->planes[GN_FLOW][x];
        gn_axes axes = gn_axes_of(tensor[0], tensor[1], tensor[2]);
        line->result[x] =
            (gn_texel){-axes.along.y, axes.along.x,
                       glm_min((axes.major - axes.minor) / (axes.major + axes.minor + 1e-4f), 1)};
    }
}

void gn_plan_flow(gn_plan *plan, const gn_filter_step *step) {
    gn_plan_add(plan, step, (gn_pass){.filter = find_tensor, .plane = GN_FLOW, .radius = {1, 1}, .cost = 8});
    plan_blur(plan, step, GN_FLOW, step->flow);
    gn_plan_add(plan, step, (gn_pass){.filter = find_direction, .plane = GN_FLOW, .cost = 12});
}

/* Quantises luma alone, with a short ramp from each level to the next, so that the bands' borders do not
 * alias. */
static void quantise(const gn_pass *pass, const gn_line *line) {
    const float levels = pass->step->levels, slope = 0.15f;
    for (int x = 0; x < line->count; x++) {
        gn_texel colour = line->planes[GN_COLOUR][x];
        float luma = gn_texel_luma(colour), below = floorf(levels * luma),
              banded = (below + glm_smoothstep(0.5f - slope, 0.5f + slope, levels * luma - below)) / levels;
        line->result[x] = colour + (banded - luma) * (gn_texel){1, 1, 1, 0};
    }
}

void gn_plan_quantise(gn_plan *plan, const gn_filter_step *step) {
    gn_plan_add(plan, step, (gn_pass){.filter = quantise, .plane = GN_COLOUR, .cost = 8});
}
