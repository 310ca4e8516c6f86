/* The filters that work across the flow and then along it: the bilateral filter and the difference of
 * Gaussians (Kyprianidis and Doellner, as for the flow), and smoothing with a shock filter (Kyprianidis and
 * Kang, "Image and Video Abstraction by Coherence-Enhancing Filtering"). */
#include "core/filter/pass.h"

static const float SURROUND = 1.6f;      /* of the difference of Gaussians: close to a Laplacian */
static const float SHOCK_SPREAD = 1.2f;  /* of the second derivative that tells one side of an edge */
static const float LEAST_SHOCK = 0.002f; /* a fainter bend is left alone */
static const float SMOOTHING_AFTER_SHOCK = 1.2f;
static const float STRAIGHT_TAP_COST = 7, CURVED_TAP_COST = 12;

/* Places are offsets from the texel in hand, so that they round alike wherever that lies. */
static inline int whole_part(float offset) {
    const int bias = GN_MAX_TAPS;
    return (int)(offset + (float)bias) - bias;
}

static inline gn_texel sample(const gn_texel *origin, int stride, vec2s offset) {
    int x = whole_part(offset.x), y = whole_part(offset.y);
    const gn_texel *upper = origin + y * stride + x, *lower = upper + stride;
    float across = offset.x - (float)x;
    gn_texel above = *upper + across * (upper[1] - *upper), below = *lower + across * (lower[1] - *lower);
    return above + (offset.y - (float)y) * (below - above);
}

static inline vec2s gradient_at(const gn_texel *flow, float length) {
    return gn_vec2(length * (*flow)[1], -length * (*flow)[0]);
}

/* Both ways along a streamline, a texel at a time. */
typedef struct {
    vec2s places[2], headings[2];
} walk;

static inline walk walk_from(const gn_texel *flow) {
    return (walk){.headings = {gn_vec2((*flow)[0], (*flow)[1]), gn_vec2(-(*flow)[0], -(*flow)[1])}};
}

static inline vec2s step_on(walk *way, int side, const gn_texel *flow, int stride) {
    vec2s *heading = &way->headings[side],
          at = way->places[side] = glms_vec2_add(way->places[side], *heading);
    gn_texel there = flow[whole_part(at.y + 0.5f) * stride + whole_part(at.x + 0.5f)];
    float sign = copysignf(1, there[0] * heading->x + there[1] * heading->y);
    *heading = gn_vec2(sign * there[0], sign * there[1]);
    return at;
}

/* Close to exp(-x), and 0 from 4 on. */
static inline float falloff(float x) {
    float root = glm_max(1 - x / 4, 0);
    return root * root * (root * root);
}

static inline void bilateral(const gn_pass *pass, const gn_line *line, bool along) {
    float weights[GN_MAX_TAPS];
    const int reach = gn_gaussian_taps(pass->size, weights);
    const float scale = 1 / (2 * pass->step->range * pass->step->range);
    for (int x = 0; x < line->count; x++) {
        const gn_texel *middle = line->planes[GN_COLOUR] + x, *flow = line->planes[GN_FLOW] + x;
        walk way = walk_from(flow);
        gn_texel sum = weights[0] * *middle;
        float total = weights[0];
        for (int i = 1; i <= reach; i++)
            for (int side = 0; side < 2; side++) {
                gn_texel there = sample(middle, line->stride,
                                        along ? step_on(&way, side, flow, line->stride)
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
static gn_pass pass_of(void (*filter)(const gn_pass *, const gn_line *), gn_plane_role plane, float spread,
                       float tap_cost) {
    const int taps = gn_gaussian_reach(spread);
    return (gn_pass){
        filter, plane, {taps + 1, taps + 1}, .cost = tap_cost * (float)(2 * taps + 1), .size = spread};
}

void gn_plan_bilateral(gn_plan *plan, const gn_filter_step *step) {
    gn_plan_flow(plan, step);
    for (int i = 0; i < (int)step->iterations; i++) {
        gn_plan_add(plan, step, pass_of(bilateral_across, GN_COLOUR, step->radius, STRAIGHT_TAP_COST));
        gn_plan_add(plan, step, pass_of(bilateral_along, GN_COLOUR, step->radius, CURVED_TAP_COST));
    }
}

/* The weights add up to 0. `spread` is the wider Gaussian's. */
static int difference_taps(float spread, float weights[GN_MAX_TAPS]) {
    float wide[GN_MAX_TAPS];
    const int reach = gn_gaussian_taps(spread, wide),
              narrow_reach = gn_gaussian_taps(spread / SURROUND, weights);
    for (int i = 0; i <= reach; i++)
        weights[i] = (i <= narrow_reach ? weights[i] : 0) - wide[i];
    return reach;
}

/* Negative on the dark side of an edge. */
static inline float difference_across(const gn_line *line, int x, const float *weights, int reach) {
    const gn_texel *middle = line->planes[GN_COLOUR] + x, *flow = line->planes[GN_FLOW] + x;
    gn_texel sum = weights[0] * *middle;
    for (int i = 1; i <= reach; i++)
        sum += weights[i] * (sample(middle, line->stride, gradient_at(flow, (float)i)) +
                             sample(middle, line->stride, gradient_at(flow, (float)-i)));
    return gn_texel_luma(sum);
}

static inline gn_texel mean_along(const gn_texel *middle, const gn_texel *flow, int stride, float spread) {
    walk way = walk_from(flow);
    gn_texel sum = *middle;
    float total = 1, rate = 1 / (2 * spread * spread);
    for (int i = 1; i <= gn_gaussian_reach(spread); i++)
        for (int side = 0; side < 2; side++) {
            float weight = falloff(rate * (float)(i * i));
            sum += weight * sample(middle, stride, step_on(&way, side, flow, stride));
            total += weight;
        }
    return sum / total;
}

static void dog_across(const gn_pass *pass, const gn_line *line) {
    float weights[GN_MAX_TAPS];
    const int reach = difference_taps(pass->size, weights);
    for (int x = 0; x < line->count; x++)
        line->result[x] = (gn_texel){difference_across(line, x, weights, reach)};
}

static void dog_along(const gn_pass *pass, const gn_line *line) {
    const float threshold = 0.1f * pass->step->range; /* the peak of a step's response */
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

/* Less far where the flow is less clear, which keeps corners. */
static void smooth_along(const gn_pass *pass, const gn_line *line) {
    for (int x = 0; x < line->count; x++) {
        const gn_texel *flow = line->planes[GN_FLOW] + x;
        float share = (1 + (*flow)[2]) / 2;
        line->result[x] =
            mean_along(line->planes[GN_COLOUR] + x, flow, line->stride, pass->size * share * share);
    }
}

/* Each side of an edge takes the darkest or the lightest colour near it. */
static void shock(const gn_pass *pass, const gn_line *line) {
    float weights[GN_MAX_TAPS];
    const int reach = difference_taps(SURROUND * SHOCK_SPREAD, weights),
              radius = (int)roundf(pass->step->radius);
    for (int x = 0; x < line->count; x++) {
        const gn_texel *middle = line->planes[GN_COLOUR] + x;
        float side = difference_across(line, x, weights, reach);
        gn_texel best = *middle;
        for (int i = -radius; i <= radius && fabsf(side) > LEAST_SHOCK; i++) {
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
            pass_of(shock, GN_COLOUR, fmaxf(SURROUND * SHOCK_SPREAD, step->radius / 2), CURVED_TAP_COST));
    }
    gn_plan_add(plan, step, pass_of(smooth_along, GN_COLOUR, SMOOTHING_AFTER_SHOCK, CURVED_TAP_COST));
}
