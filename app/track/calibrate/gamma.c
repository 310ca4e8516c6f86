#include "track/calibrate/gamma.h"

enum { MIN_EDGES = 30, MIN_PICTURES = 3, MAX_PIXELS = 512, MIN_STEP = 40 };

static const float FIRST_GAMMA = 0.8f, GAMMA_STEP = 0.2f;
static const float MIN_REACH_PX = 2.8f, MAX_REACH_PX = 6, MAX_HALF_LENGTH_PX = 8;
static const float PLATEAU_START = 0.7f; /* Fraction of the reach beyond which an edge is flat. */
static const float HALO_FROM_PX = 1.2f, HALO_TO_PX = 2.4f, MAX_OVERSHOOT = 0.008f;
static const float MAX_DEVIATION = 0.15f;
/* Reflectance of ink relative to paper, glare included. */
static const float DARKEST_INK = 0.035f, PALEST_INK = 0.08f;

/* The green of the pixels around one edge, none of them interpolated. */
typedef struct {
    int count;
    uint8_t values[MAX_PIXELS];
    float across_px[MAX_PIXELS];
} profile;

static bool read_profile(const gn_image *image, vec2s centre, vec2s normal, vec2s reach_px, profile *edge) {
    int radius = (int)glms_vec2_norm(reach_px) + 1, x0 = (int)centre.x, y0 = (int)centre.y;
    if (x0 < radius || y0 < radius || x0 + radius >= image->width || y0 + radius >= image->height)
        return false;
    edge->count = 0;
    for (int y = y0 - radius; y <= y0 + radius; y++)
        for (int x = x0 - radius; x <= x0 + radius && edge->count < MAX_PIXELS; x++) {
            vec2s offset = glms_vec2_sub(gn_vec2((float)x, (float)y), centre);
            edge->across_px[edge->count] = glms_vec2_dot(offset, normal);
            edge->values[edge->count] = gn_pixel_channel(gn_image_at(image, x, y), 1);
            edge->count += fabsf(edge->across_px[edge->count]) < reach_px.x &&
                           fabsf(gn_cross2(offset, normal)) < reach_px.y;
        }
    return true;
}

/* Returns the mean of the codes raised to `gamma`, over a range of distances from the edge. */
static float mean_between(const profile *edge, float from_px, float to_px, float gamma) {
    float sum = 0, count = 0;
    for (int i = 0; i < edge->count; i++)
        if (edge->across_px[i] >= from_px && edge->across_px[i] <= to_px) {
            sum += powf(edge->values[i], gamma);
            count++;
        }
    return sum / count;
}

/* Measures how far above half way the edge is at its middle. Both sums are linear in the light, so noise
 * averages out, and their ramp and tent make them indifferent to where the pixels fall. */
static float skew_of(const profile *edge, vec2s reach_px, float gamma) {
    float inner_px = PLATEAU_START * reach_px.x, black = mean_between(edge, -reach_px.x, -inner_px, gamma),
          white = mean_between(edge, inner_px, reach_px.x, gamma), levels[MAX_PIXELS], middle_px = 0,
          skew = 0;
    for (int i = 0; i < edge->count; i++) {
        levels[i] = (powf(edge->values[i], gamma) - black) / (white - black);
        middle_px += (glm_clamp(edge->across_px[i] + 0.5f, 0, 1) - levels[i]) / (2 * reach_px.y);
    }
    for (int i = 0; i < edge->count; i++)
        skew += fmaxf(1 - fabsf(edge->across_px[i] - middle_px), 0) * (levels[i] - 0.5f);
    return skew;
}

void gn_gamma_tally_edge(gn_gamma_tally *tally, const gn_view *view, vec2s black_px, vec2s white_px,
                         vec2s along_px) {
    vec2s step = glms_vec2_sub(white_px, black_px),
          normal = glms_vec2_normalize(gn_vec2(along_px.y, -along_px.x));
    float half_px = glms_vec2_dot(step, normal) / 2, across_px = fminf(fabsf(half_px), MAX_REACH_PX);
    vec2s reach_px =
        gn_vec2(across_px, glm_clamp(floorf(0.6f * glms_vec2_norm(along_px)) / 2, 1, MAX_HALF_LENGTH_PX));
    profile edge;
    if (across_px < MIN_REACH_PX ||
        !read_profile(view->image, glms_vec2_lerp(black_px, white_px, 0.5f),
                      glms_vec2_scale(normal, copysignf(1, half_px)), reach_px, &edge))
        return;
    float black = mean_between(&edge, -across_px, -PLATEAU_START * across_px, 1),
          white = mean_between(&edge, PLATEAU_START * across_px, across_px, 1),
          halo = mean_between(&edge, HALO_FROM_PX, HALO_TO_PX, 1);
    if (!(white - black > MIN_STEP && white < (float)gn_response_clip_code(view->response, GN_CLIP_SAMPLE) &&
          halo > 0))
        return;
    tally->edges++;
    tally->log_contrast += logf(fmaxf(black, 1) / white);
    tally->overshoot += (halo - white) / (white - black);
    for (int g = 0; g < GN_TRIED_GAMMAS; g++)
        tally->skews[g] += skew_of(&edge, reach_px, FIRST_GAMMA + GAMMA_STEP * (float)g);
}

/* Returns the gamma at which the skew crosses zero, or 0 if it never does. Too low a gamma makes an edge rise
 * early and finish slowly. */
static float gamma_of(const gn_gamma_tally *tally) {
    for (int g = 1; g < GN_TRIED_GAMMAS; g++)
        if (tally->skews[g - 1] > 0 && tally->skews[g] <= 0)
            return FIRST_GAMMA +
                   GAMMA_STEP * ((float)g - tally->skews[g] / (tally->skews[g] - tally->skews[g - 1]));
    return 0;
}

static gn_gamma_tally pooled(const gn_gamma_tally *tallies, int count, int left_out) {
    gn_gamma_tally sum = {0};
    for (int i = 0; i < count; i++) {
        if (i == left_out)
            continue;
        sum.edges += tallies[i].edges;
        sum.overshoot += tallies[i].overshoot;
        for (int g = 0; g < GN_TRIED_GAMMAS; g++)
            sum.skews[g] += tallies[i].skews[g];
    }
    return sum;
}

/* Estimates the gamma's standard deviation by leaving out one picture at a time. */
static float jackknife_deviation(const gn_gamma_tally *tallies, int count, float gamma) {
    float squares = 0;
    for (int i = 0; i < count; i++) {
        gn_gamma_tally others = pooled(tallies, count, i);
        squares += glm_pow2(gamma_of(&others) - gamma);
    }
    return sqrtf(squares);
}

gn_gamma_estimate gn_estimate_gamma(const gn_gamma_tally *tallies, int count) {
    float log_contrast = 0; /* The best picture's contrast counts, since blur and glare only lessen it. */
    int pictures = 0;
    for (int i = 0; i < count; i++)
        if (tallies[i].edges >= MIN_EDGES) {
            pictures++;
            log_contrast = fminf(log_contrast, tallies[i].log_contrast / (float)tallies[i].edges);
        }
    if (!pictures)
        return (gn_gamma_estimate){
            .fallback_reason = "the squares are too small in the picture, or their white is overexposed"};
    gn_gamma_estimate estimate = {
        .lower_bound = glm_clamp(logf(PALEST_INK) / log_contrast, GN_MIN_GAMMA, GN_MAX_GAMMA),
        .upper_bound = glm_clamp(logf(DARKEST_INK) / log_contrast, GN_MIN_GAMMA, GN_MAX_GAMMA)};
    gn_gamma_tally all = pooled(tallies, count, -1);
    float by_edges = gamma_of(&all);
    if (all.overshoot > MAX_OVERSHOOT * (float)all.edges)
        estimate.fallback_reason = "the camera sharpens them";
    else if (pictures < MIN_PICTURES || jackknife_deviation(tallies, count, by_edges) > MAX_DEVIATION)
        estimate.fallback_reason = "they are too few, or too noisy";
    else if (by_edges < estimate.lower_bound - MAX_DEVIATION ||
             by_edges > estimate.upper_bound + MAX_DEVIATION)
        estimate.fallback_reason = "they disagree with the contrast";
    estimate.gamma = glm_clamp(estimate.fallback_reason ? GN_DEFAULT_GAMMA : by_edges, estimate.lower_bound,
                               estimate.upper_bound);
    return estimate;
}
