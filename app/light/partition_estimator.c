/* Everything here is kept relative to the shade of the open desk, which the paper measures in every
 * frame. Exposure and white balance cancel out of that ratio, so a face seen a minute ago still fits
 * the faces seen now.
 *
 * The thesis divides each face by its own partition's weight (equation 4.5). A printed face also sees
 * into its neighbours, so we solve for all partitions at once. The paper adds one more equation, on
 * their sum: light that the visible faces do not account for must come from the unseen ones. */
#include "light/partition_estimator.h"

#include <stdlib.h>
#include <string.h>

#include "light/partition_sky.h"
#include "math/solve.h"

/* Standard deviations, in units of the desk's shade. */
static const float READING_NOISE = 0.03f;    /* of one frame's reading of a whole patch */
static const float DRIFT_PER_ROOT_S = 0.04f; /* of the room's light, as a random walk */
static const float MODEL_ERROR = 0.04f;      /* of a face: its partition's light is not really uniform */
static const float PAPER_ERROR = 0.01f;
static const float BRIGHTNESS_SPREAD = 1; /* of a partition about an even sky */
static const float COLOUR_SPREAD = 0.25f; /* of a channel about the partition's brightness */

/* A reading that changes by this much between two frames means that a light was switched or moved.
 * Auto exposure and noise are both far slower. */
static const float JUMP = 0.25f;
static const double MAX_JUMP_INTERVAL_S = 0.25;
static const float DARKEST_SHADE = 1e-4f;

typedef struct {
    gn_face_state state;
    gn_face_sample sample; /* relative, and averaged over time */
    float variance;        /* of sample.sky_shade */
} face_memory;

struct gn_partition_estimator {
    int count;
    gn_partition_sky sky;
    face_memory faces[GN_MAX_BASIS];
    vec3s last_desk_shade;
    double last_time_s;
    double matrix[GN_MAX_BASIS * GN_MAX_BASIS];
};

gn_partition_estimator *gn_partition_estimator_create(const gn_partitions *partitions, gn_error *error) {
    gn_partition_estimator *estimator = gn_alloc(1, sizeof *estimator, error);
    if (estimator) {
        estimator->count = partitions->count;
        gn_partition_sky_init(&estimator->sky, partitions, 0);
    }
    return estimator;
}

void gn_partition_estimator_destroy(gn_partition_estimator **estimator) {
    free(*estimator);
    *estimator = NULL;
}

static bool jumped(vec3s before, vec3s after, float floor) {
    return fabsf(gn_mean3(after) - gn_mean3(before)) >
           JUMP * fmaxf(floor, fminf(gn_mean3(before), gn_mean3(after)));
}

static bool light_changed(const gn_partition_estimator *estimator, const gn_probe_samples *samples,
                          vec3s desk_shade) {
    bool changed = jumped(estimator->last_desk_shade, desk_shade, 0);
    for (int i = 0; i < estimator->count; i++) {
        const face_memory *face = &estimator->faces[i];
        if (face->state == GN_FACE_VISIBLE && samples->faces[i].coverage > 0)
            changed |=
                jumped(face->sample.sky_shade, glms_vec3_div(samples->faces[i].sky_shade, desk_shade), 1);
    }
    return changed;
}

/* A scalar Kalman filter for each face: it averages noise away, and trusts a reading less as it ages. */
static void remember(face_memory *face, int count, const gn_face_sample *sample, vec3s desk_shade) {
    if (sample->coverage == 0) {
        face->state = face->state == GN_FACE_UNSEEN ? GN_FACE_UNSEEN : GN_FACE_REMEMBERED;
        return;
    }
    float noise = READING_NOISE * READING_NOISE / (sample->coverage * sample->coverage);
    float gain = face->state == GN_FACE_UNSEEN ? 1 : face->variance / (face->variance + noise);
    gn_face_sample *kept = &face->sample;
    kept->radiance = glms_vec3_lerp(kept->radiance, glms_vec3_div(sample->radiance, desk_shade), gain);
    kept->sky_shade = glms_vec3_lerp(kept->sky_shade, glms_vec3_div(sample->sky_shade, desk_shade), gain);
    for (int p = 0; p < count; p++)
        kept->sky[p] = glm_lerp(kept->sky[p], sample->sky[p], gain);
    kept->clipped = sample->clipped;
    face->variance = gain * noise;
    face->state = GN_FACE_VISIBLE;
}

static double predicted_shade(const face_memory *face, int count, const double *radiance) {
    double shade = 0;
    for (int p = 0; p < count; p++)
        shade += face->sample.sky[p] * radiance[p];
    return shade;
}

/* The most probable non-negative radiances of a mix of channels, about a prior in `radiance`.
 * A clipped face is a lower bound: it joins in the second pass, if the first left it too dark. */
static void solve(gn_partition_estimator *estimator, vec3s channels, float spread, double *radiance) {
    int n = estimator->count;
    double *matrix = estimator->matrix, right[GN_MAX_BASIS];
    memset(matrix, 0, (size_t)n * (size_t)n * sizeof *matrix);
    for (int p = 0; p < n; p++) {
        matrix[p * n + p] = 1 / (spread * spread);
        right[p] = radiance[p] / (spread * spread);
    }
    gn_normal_add(n, matrix, right, estimator->sky.desk_weights, 1, 1 / (PAPER_ERROR * PAPER_ERROR));
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < n; i++) {
            const face_memory *face = &estimator->faces[i];
            float shade = glms_vec3_dot(face->sample.sky_shade, channels);
            bool joins =
                face->sample.clipped ? pass == 1 && predicted_shade(face, n, radiance) < shade : pass == 0;
            if (face->state != GN_FACE_UNSEEN && joins)
                gn_normal_add(n, matrix, right, face->sample.sky, shade,
                              1 / (face->variance + MODEL_ERROR * MODEL_ERROR));
        }
        gn_solve_nonnegative(n, matrix, right, radiance);
    }
}

/* Brightness first, then each channel close to it, so that what is unseen takes no wild colour. */
static void solve_relative_radiance(gn_partition_estimator *estimator, vec3s *relative) {
    double brightness[GN_MAX_BASIS], channel[GN_MAX_BASIS];
    for (int p = 0; p < GN_MAX_BASIS; p++)
        brightness[p] = 1;
    solve(estimator, gn_grey(1.0f / 3), BRIGHTNESS_SPREAD, brightness);
    for (int c = 0; c < 3; c++) {
        memcpy(channel, brightness, sizeof channel);
        solve(estimator, glms_mat3_identity().col[c], COLOUR_SPREAD, channel);
        for (int p = 0; p < estimator->count; p++)
            relative[p].raw[c] = (float)channel[p];
    }
}

bool gn_partition_estimator_update(gn_partition_estimator *estimator, const gn_probe_samples *samples,
                                   float probe_turn_deg, double time_s, gn_light *light,
                                   gn_partition_report *reports) {
    if (glms_vec3_max(samples->desk_shade) < DARKEST_SHADE)
        return false;
    vec3s desk_shade = glms_vec3_maxv(samples->desk_shade, gn_grey(DARKEST_SHADE));
    double interval_s = fmax(0, time_s - estimator->last_time_s);
    float doubt = DRIFT_PER_ROOT_S * DRIFT_PER_ROOT_S * (float)interval_s;
    if (interval_s < MAX_JUMP_INTERVAL_S && light_changed(estimator, samples, desk_shade))
        doubt += BRIGHTNESS_SPREAD * BRIGHTNESS_SPREAD;
    for (int i = 0; i < estimator->count; i++) {
        estimator->faces[i].variance += doubt;
        remember(&estimator->faces[i], estimator->count, &samples->faces[i], desk_shade);
    }
    estimator->last_desk_shade = desk_shade;
    estimator->last_time_s = time_s;

    if (probe_turn_deg != estimator->sky.turn_deg)
        gn_partition_sky_init(&estimator->sky, estimator->sky.partitions, probe_turn_deg);
    vec3s radiance[GN_MAX_BASIS];
    solve_relative_radiance(estimator, radiance);
    for (int i = 0; i < estimator->count; i++) {
        const face_memory *face = &estimator->faces[i];
        radiance[i] = estimator->sky.solid_angles[i] > 0 ? glms_vec3_mul(radiance[i], desk_shade)
                                                         : samples->ground_radiance;
        reports[i] = (gn_partition_report){face->state, face->sample.clipped,
                                           glms_vec3_mul(face->sample.radiance, desk_shade), radiance[i]};
    }
    gn_partition_sky_paint(&estimator->sky, radiance, samples->ground_radiance, light);
    return true;
}
