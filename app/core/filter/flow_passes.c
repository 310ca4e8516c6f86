/* The filters that work across the flow and then along it. The bilateral filter and the difference of
 * Gaussians follow Kyprianidis and Doellner, "Image Abstraction by Structure Adaptive Filtering". Smoothing
 * with a shock filter follows Kyprianidis and Kang, "Image and Video Abstraction by Coherence-Enhancing
 * Filtering". */
#include "core/filter/pass.h"

/* This ratio of sigmas makes a difference of Gaussians close to a Laplacian. */
static const float SURROUND = 1.6f;

/* Sigma of the second derivative whose sign tells the two sides of an edge apart. */
static const float SHOCK_SIGMA = 1.2f;
static const float MIN_SHOCK = 0.002f; /* The shock filter leaves a weaker second derivative alone. */
static const float SMOOTHING_AFTER_SHOCK = 1.2f;
static const float STRAIGHT_TAP_COST = 7, CURVED_TAP_COST = 12;

/* Rounds an offset down. Positions are offsets from the current texel, so that they round alike in every
 * tile. */
static inline int floor_offset(float offset) {
    const int bias = GN_MAX_TAPS;
    return (int)(offset + (float)bias) - bias;
}

static inline gn_texel sample(const gn_texel *origin, int stride, vec2s offset) {
    int x = floor_offset(offset.x), y = floor_offset(offset.y);
    const gn_texel *upper = origin + y * stride + x, *lower = upper + stride;
    float across = offset.x - (float)x;
    gn_texel above = *upper + across * (upper[1] - *upper), below = *lower + across * (lower[1] - *lower);
    return above + (offset.y - (float)y) * (below - above);
}

static inline vec2s gradient_at(const gn_texel *flow, float length) {
    return gn_vec2(length * (*flow)[1], -length * (*flow)[0]);
}

/* The two ends of a streamline, which is traced both ways a texel at a time. */
typedef struct {
    vec2s positions[2], headings[2];
} streamline;

static inline streamline streamline_from(const gn_texel *flow) {
    return (streamline){.headings = {gn_vec2((*flow)[0], (*flow)[1]), gn_vec2(-(*flow)[0], -(*flow)[1])}};
}

static inline vec2s advance(streamline *path, int side, const gn_texel *flow, int stride) {
    vec2s *heading = &path->headings[side],
          at = path->positions[side] = glms_vec2_add(path->positions[side], *heading);
    gn_texel there = flow[floor_offset(at.y + 0.5f) * stride + floor_offset(at.x + 0.5f)];
    float sign = copysignf(1, there[0] * heading->x + there[1] * heading->y);
    *heading = gn_vec2(sign * there[0], sign * there[1]);
    return at;
}

/* Approximates exp(-x), and returns 0 from x = 4 on. */
static inline float falloff(float x) {
    float root = glm_max(1 - x / 4, 0);
    return root * root * (root * root);
}

static inline void bilateral(const gn_pass *pass, const gn_line *line, bool along) {
    float weights[GN_MAX_TAPS];
    const int taps = gn_gaussian_taps(pass->size, weights);
    const float scale = 1 / (2 * pass->step->range * pass->step->range);
    for (int x = 0; x < line->count; x++) {
        const gn_texel *middle = line->planes[GN_COLOUR] + x, *flow = line->planes[GN_FLOW] + x;
        streamline path = streamline_from(flow);
        gn_texel sum = weights[0] * *middle;
        float total = weights[0];
        for (int i = 1; i <= taps; i++)
            for (int side = 0; side < 2; side++) {
                gn_texel there = sample(middle, line->stride,
                                        along ? advance(&path, side, flow, line->stride)
                                              : gradient_at(flow, (float)(side ? -i : i)));
                float weight = weights[i] * falloff(scale * gn_texel_dot(there - *middle, there - *middle));
                sum += weight * there;
                total += weight;
            }
        line->result[x] = sum / total;
    }
}

static void bilateral_across(const gn_pass *pass, const gn_line *line) {
    bilateral(pass, line, false);
}

static void bilateral_along(const gn_pass *pass, const gn_line *line) {
    bilateral(pass, line, true);
}

/* Interpolation reads a texel beyond the last tap, and rounding may add another. */
static gn_pass pass_of(void (*filter)(const gn_pass *, const gn_line *), gn_plane_role plane, float sigma,
                       float tap_cost) {
    const int taps = gn_gaussian_radius(sigma);
    return (gn_pass){.filter = filter,
                     .plane = plane,
                     .radius = {taps + 1, taps + 1},
                     .cost = tap_cost * (float)(2 * taps + 1),
                     .size = sigma};
}

void gn_plan_bilateral(gn_plan *plan, const gn_filter_step *step) {
    gn_plan_flow(plan, step);
    for (int i = 0; i < (int)step->iterations; i++) {
        gn_plan_add(plan, step, pass_of(bilateral_across, GN_COLOUR, step->radius, STRAIGHT_TAP_COST));
        gn_plan_add(plan, step, pass_of(bilateral_along, GN_COLOUR, step->radius, CURVED_TAP_COST));
    }
}

/* Writes the weights of a difference of Gaussians, which add up to 0. `sigma` is the wider Gaussian's.
 * Returns the radius. */
static int difference_taps(float sigma, float weights[GN_MAX_TAPS]) {
    float wide[GN_MAX_TAPS];
    const int taps = gn_gaussian_taps(sigma, wide), narrow_taps = gn_gaussian_taps(sigma / SURROUND, weights);
    for (int i = 0; i <= taps; i++)
        weights[i] = (i <= narrow_taps ? weights[i] : 0) - wide[i];
    return taps;
}

/* Returns the difference of Gaussians across the flow, which is negative on the dark side of an edge. */
static inline float difference_across(const gn_line *line, int x, const float *weights, int taps) {
    const gn_texel *middle = line->planes[GN_COLOUR] + x, *flow = line->planes[GN_FLOW] + x;
    gn_texel sum = weights[0] * *middle;
    for (int i = 1; i <= taps; i++)
        sum += weights[i] * (sample(middle, line->stride, gradient_at(flow, (float)i)) +
                             sample(middle, line->stride, gradient_at(flow, (float)-i)));
    return gn_texel_luma(sum);
}

static inline gn_texel mean_along(const gn_texel *middle, const gn_texel *flow, int stride, float sigma) {
    streamline path = streamline_from(flow);
    gn_texel sum = *middle;
    float total = 1, rate = 1 / (2 * sigma * sigma);
    for (int i = 1; i <= gn_gaussian_radius(sigma); i++)
        for (int side = 0; side < 2; side++) {
            float weight = falloff(rate * (float)(i * i));
            sum += weight * sample(middle, stride, advance(&path, side, flow, stride));
            total += weight;
        }
    return sum / total;
}

static void dog_across(const gn_pass *pass, const gn_line *line) {
    float weights[GN_MAX_TAPS];
    const int taps = difference_taps(pass->size, weights);
    for (int x = 0; x < line->count; x++)
        line->result[x] = (gn_texel){difference_across(line, x, weights, taps)};
}

static void dog_along(const gn_pass *pass, const gn_line *line) {
    /* An edge of height `range` gives about this peak response. */
    const float threshold = 0.1f * pass->step->range;
    for (int x = 0; x < line->count; x++) {
        float response =
            mean_along(line->planes[GN_SPARE] + x, line->planes[GN_FLOW] + x, line->stride, pass->size)[0];
        line->result[x] =
            line->planes[GN_COLOUR][x] *
            (1 - pass->step->strength * glm_smoothstep(threshold / 2, 2 * threshold, -response));
    }
}

void gn_plan_dog(gn_plan *plan, const gn_filter_step *step) {
    gn_plan_flow(plan, step);
    gn_plan_add(plan, step, pass_of(dog_across, GN_SPARE, SURROUND * step->radius, STRAIGHT_TAP_COST));
    gn_plan_add(plan, step, pass_of(dog_along, GN_COLOUR, step->length, CURVED_TAP_COST));
}

/* Smooths along the flow. The length shrinks where the anisotropy is low, which keeps corners. */
static void smooth_along(const gn_pass *pass, const gn_line *line) {
    for (int x = 0; x < line->count; x++) {
        const gn_texel *flow = line->planes[GN_FLOW] + x;
        float fraction = (1 + (*flow)[2]) / 2;
        line->result[x] =
            mean_along(line->planes[GN_COLOUR] + x, flow, line->stride, pass->size * fraction * fraction);
    }
}

/* Applies the shock filter: each side of an edge takes the darkest or the lightest colour near it. */
static void shock(const gn_pass *pass, const gn_line *line) {
    float weights[GN_MAX_TAPS];
    const int taps = difference_taps(SURROUND * SHOCK_SIGMA, weights),
              radius = (int)roundf(pass->step->radius);
    for (int x = 0; x < line->count; x++) {
        const gn_texel *middle = line->planes[GN_COLOUR] + x;
        float side = difference_across(line, x, weights, taps);
        gn_texel best = *middle;
        for (int i = -radius; i <= radius && fabsf(side) > MIN_SHOCK; i++) {
            gn_texel there = sample(middle, line->stride, gradient_at(line->planes[GN_FLOW] + x, (float)i));
            best = side * gn_texel_luma(there - best) > 0 ? there : best;
        }
        line->result[x] = best;
    }
}

void gn_plan_coherence(gn_plan *plan, const gn_filter_step *step) {
    for (int i = 0; i < (int)step->iterations; i++) {
        gn_plan_flow(plan, step);
        gn_plan_add(plan, step, pass_of(smooth_along, GN_COLOUR, step->length, CURVED_TAP_COST));
        gn_plan_add(
            plan, step,
            pass_of(shock, GN_COLOUR, fmaxf(SURROUND * SHOCK_SIGMA, step->radius / 2), CURVED_TAP_COST));
    }
    gn_plan_add(plan, step, pass_of(smooth_along, GN_COLOUR, SMOOTHING_AFTER_SHOCK, CURVED_TAP_COST));
}
