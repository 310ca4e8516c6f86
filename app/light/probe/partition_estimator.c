/* Everything here is kept relative to the shade of the open desk, which the paper measures in every
 * frame. Exposure and white balance cancel out of that ratio, so a face seen a minute ago still fits
 * the faces seen now.
 *
 * The thesis divides each face by its own partition's weight (equation 4.5). A printed face also sees
 * into its neighbours, so we solve for the whole sky at once, by non-negative least squares. One view
 * shows at most three faces, and the paper fills in for the rest: light on it that the faces do not
 * account for must come from the unseen partitions, and its darker side tells from which. */
#include "light/probe/partition_estimator.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/solve.h"
#include "light/probe/sky_cells.h"

/* This is the noise in one frame's reading of a whole kernel face or zone. Like the drift and the errors
 * below, it is a standard deviation in units of the desk's shade. */
static const float READING_NOISE = 0.03f;
static const float DRIFT_PER_ROOT_S = 0.03f; /* Drift of the room's light, as a random walk. */

/* These are the standard deviations of the model's own error for each kind of measurement. */
static const float FACE_ERROR = 0.04f, ZONE_ERROR = 0.02f, DESK_ERROR = 0.05f;

/* Change of the paper's light over 100 mm, from a near lamp or the lens. */
static const float UNEVENNESS = 0.05f;

/* The prior gives a cell a standard deviation about a uniform sky, and a channel one about the cell's
 * brightness. Rooms have a few strong lights, so the tails are heavy: a cell that stands out gets a wider
 * prior in the next round. */
static const double FIRST_SPREAD = 4, LEAST_SPREAD = 1, SPREAD_PER_EXCESS = 2, COLOUR_SPREAD = 0.2;
enum { REWEIGHTING_ROUNDS = 3 };

/* A reading that changes by the fraction JUMP between two frames means that a light was switched or moved,
 * since auto exposure and noise are far slower. Every remembered reading then gains this variance. */
static const float JUMP = 0.25f, VARIANCE_AFTER_JUMP = 4;
static const double MAX_JUMP_INTERVAL_S = 0.25;

/* Without a jump, a new solution is eased in with this time constant, so that nothing flickers. */
static const double SMOOTHING_S = 0.5;

enum { SLOPES = 2, MAX_UNKNOWNS = GN_MAX_BASIS + SLOPES };
_Static_assert((int)GN_MAX_BASIS <= (int)GN_MAX_NONNEGATIVE, "the solver must take every cell");

typedef struct {
    gn_kernel_face_state state;
    gn_shade_reading reading; /* Mean over time, relative to the desk's shade. */
    float variance;           /* Variance of reading.sky_shade. */
} filtered_reading;

struct gn_partition_estimator {
    const gn_kit *kit;
    gn_sky_cells cells, partitions;
    filtered_reading faces[GN_MAX_BASIS], zones[GN_PAPER_ZONES];
    vec3s shown[GN_MAX_BASIS]; /* Each cell's relative radiance, smoothed over time. */
    vec3s last_desk_shade;
    double last_time_s;
    double matrix[MAX_UNKNOWNS * MAX_UNKNOWNS], scratch[GN_MAX_BASIS * GN_MAX_BASIS];
};

static void turn_probe(gn_partition_estimator *estimator, float turn_deg) {
    gn_sky_cells_init(&estimator->cells, &estimator->kit->cells, turn_deg);
    gn_sky_cells_init(&estimator->partitions, &estimator->kit->partitions, turn_deg);
}

gn_partition_estimator *gn_partition_estimator_create(const gn_kit *kit, gn_error *error) {
    gn_partition_estimator *estimator = gn_alloc(1, sizeof *estimator, error);
    if (estimator) {
        estimator->kit = kit;
        turn_probe(estimator, 0);
    }
    return estimator;
}

void gn_partition_estimator_destroy(gn_partition_estimator **estimator) {
    free(*estimator);
    *estimator = NULL;
}

static bool jumped(vec3s before, vec3s after, float least_scale) {
    return fabsf(gn_mean3(after) - gn_mean3(before)) >
           JUMP * fmaxf(least_scale, fminf(gn_mean3(before), gn_mean3(after)));
}

static bool light_changed(const gn_partition_estimator *estimator, const gn_probe_samples *samples,
                          vec3s desk_shade) {
    bool changed = jumped(estimator->last_desk_shade, desk_shade, 0);
    for (int i = 0; i < estimator->kit->partitions.count; i++) {
        const filtered_reading *face = &estimator->faces[i];
        if (face->state == GN_KERNEL_FACE_VISIBLE && samples->faces[i].coverage > 0)
            changed |=
                jumped(face->reading.sky_shade, glms_vec3_div(samples->faces[i].sky_shade, desk_shade), 1);
    }
    return changed;
}

/* Runs a scalar Kalman filter, which averages noise away and trusts an old reading less as time passes. */
static void filter_reading(filtered_reading *known, int cell_count, const gn_shade_reading *fresh,
                           vec3s desk_shade, float process_variance) {
    known->variance += process_variance;
    if (fresh->coverage == 0) {
        known->state =
            known->state == GN_KERNEL_FACE_UNSEEN ? GN_KERNEL_FACE_UNSEEN : GN_KERNEL_FACE_REMEMBERED;
        return;
    }
    float noise = READING_NOISE * READING_NOISE / (fresh->coverage * fresh->coverage);
    float gain = known->state == GN_KERNEL_FACE_UNSEEN ? 1 : known->variance / (known->variance + noise);
    gn_shade_reading *kept = &known->reading;
    kept->radiance = glms_vec3_lerp(kept->radiance, glms_vec3_div(fresh->radiance, desk_shade), gain);
    kept->sky_shade = glms_vec3_lerp(kept->sky_shade, glms_vec3_div(fresh->sky_shade, desk_shade), gain);
    kept->place_mm = glms_vec2_lerp(kept->place_mm, fresh->place_mm, gain);
    for (int p = 0; p < cell_count; p++)
        kept->sky[p] = glm_lerp(kept->sky[p], fresh->sky[p], gain);
    kept->clipped = fresh->clipped;
    known->variance = gain * noise;
    known->state = GN_KERNEL_FACE_VISIBLE;
}

/* Filters every reading, and returns the fraction of the new solution that should show at once. */
static float filter_readings(gn_partition_estimator *estimator, const gn_probe_samples *samples,
                             vec3s desk_shade, double time_s) {
    const gn_kit *kit = estimator->kit;
    double interval_s = fmax(0, time_s - estimator->last_time_s);
    bool first = estimator->last_desk_shade.x == 0;
    bool jump = first || samples->has_jumped ||
                (interval_s < MAX_JUMP_INTERVAL_S && light_changed(estimator, samples, desk_shade));
    float process_variance =
        DRIFT_PER_ROOT_S * DRIFT_PER_ROOT_S * (float)interval_s + (jump ? VARIANCE_AFTER_JUMP : 0);
    for (int i = 0; i < kit->partitions.count; i++)
        filter_reading(&estimator->faces[i], kit->cells.count, &samples->faces[i], desk_shade,
                       process_variance);
    for (int i = 0; i < GN_PAPER_ZONES; i++)
        filter_reading(&estimator->zones[i], kit->cells.count, &samples->zones[i], desk_shade,
                       process_variance);
    estimator->last_desk_shade = desk_shade;
    estimator->last_time_s = time_s;
    return jump ? 1 : (float)-expm1(-interval_s / SMOOTHING_S);
}

static double weight_of(const filtered_reading *known, float model_error) {
    return known->state == GN_KERNEL_FACE_UNSEEN ? 0 : 1 / (known->variance + model_error * model_error);
}

/* Starts the normal equations with those of the paper's zones. The paper's gradients in x and y join as
 * unknowns, so that they are not taken for a shadow, and are then eliminated. */
static void start_with_paper(gn_partition_estimator *estimator, vec3s channels, double *rhs) {
    int count = estimator->kit->cells.count, n = count + SLOPES;
    double *matrix = estimator->matrix;
    memset(matrix, 0, (size_t)n * (size_t)n * sizeof *matrix);
    for (int i = count; i < n; i++)
        matrix[i * n + i] = 1 / (UNEVENNESS * UNEVENNESS);
    for (const filtered_reading *zone = estimator->zones; zone < estimator->zones + GN_PAPER_ZONES; zone++) {
        float row[MAX_UNKNOWNS];
        memcpy(row, zone->reading.sky, sizeof zone->reading.sky);
        row[count] = zone->reading.place_mm.x / 100;
        row[count + 1] = zone->reading.place_mm.y / 100;
        gn_normal_add(n, matrix, rhs, row, glms_vec3_dot(zone->reading.sky_shade, channels),
                      weight_of(zone, ZONE_ERROR));
    }
    for (; n > count; n--)
        gn_normal_eliminate_last(n, matrix, rhs);
    gn_normal_add(n, matrix, rhs, estimator->cells.desk_weights, 1, 1 / (DESK_ERROR * DESK_ERROR));
}

static double predicted_shade(const gn_shade_reading *reading, int count, const double *radiance) {
    double shade = 0;
    for (int p = 0; p < count; p++)
        shade += reading->sky[p] * radiance[p];
    return shade;
}

/* Solves for the most probable non-negative radiances, in the mix of channels that `channels` weights.
 * `radiance` comes in as a first guess. A clipped kernel face is a lower bound, so it joins in a second pass
 * if the first left it too dark. */
static bool solve(gn_partition_estimator *estimator, vec3s channels, const double *prior,
                  const double *spread, double *radiance) {
    int n = estimator->kit->cells.count;
    double *matrix = estimator->matrix, rhs[MAX_UNKNOWNS] = {0};
    start_with_paper(estimator, channels, rhs);
    for (int p = 0; p < n; p++) {
        matrix[p * n + p] += 1 / (spread[p] * spread[p]);
        rhs[p] += prior[p] / (spread[p] * spread[p]);
    }
    const filtered_reading *end = estimator->faces + estimator->kit->partitions.count;
    for (const filtered_reading *face = estimator->faces; face < end; face++)
        if (!face->reading.clipped)
            gn_normal_add(n, matrix, rhs, face->reading.sky, glms_vec3_dot(face->reading.sky_shade, channels),
                          weight_of(face, FACE_ERROR));
    if (!gn_solve_nonnegative(n, matrix, rhs, estimator->scratch, radiance))
        return false;

    bool too_dark = false;
    for (const filtered_reading *face = estimator->faces; face < end; face++) {
        float shade = glms_vec3_dot(face->reading.sky_shade, channels);
        if (face->reading.clipped && predicted_shade(&face->reading, n, radiance) < shade) {
            gn_normal_add(n, matrix, rhs, face->reading.sky, shade, weight_of(face, FACE_ERROR));
            too_dark = true;
        }
    }
    return !too_dark || gn_solve_nonnegative(n, matrix, rhs, estimator->scratch, radiance);
}

/* Solves for brightness, and then for each channel close to that, so that unseen cells take no wild
 * colour. */
static bool solve_cells(gn_partition_estimator *estimator, vec3s *radiance) {
    int count = estimator->kit->cells.count;
    double even[GN_MAX_BASIS], spread[GN_MAX_BASIS], brightness[GN_MAX_BASIS], channel[GN_MAX_BASIS];
    for (int p = 0; p < GN_MAX_BASIS; p++) {
        even[p] = brightness[p] = 1;
        spread[p] = FIRST_SPREAD;
    }
    bool ok = true;
    for (int round = 0; ok && round < REWEIGHTING_ROUNDS; round++) {
        ok = solve(estimator, gn_grey(1.0f / 3), even, spread, brightness);
        for (int p = 0; p < count; p++)
            spread[p] = LEAST_SPREAD + SPREAD_PER_EXCESS * fabs(brightness[p] - 1);
    }
    for (int p = 0; p < count; p++)
        spread[p] = COLOUR_SPREAD * (1 + brightness[p]);
    for (int c = 0; ok && c < 3; c++) {
        memcpy(channel, brightness, sizeof channel);
        ok = solve(estimator, glms_mat3_identity().col[c], brightness, spread, channel);
        for (int p = 0; p < estimator->kit->cells.count; p++)
            radiance[p].raw[c] = (float)channel[p];
    }
    return ok;
}

void gn_partition_estimator_describe(const gn_partition_estimator *estimator, const gn_probe_samples *samples,
                                     gn_light *light, gn_partition_report *reports) {
    vec3s means[GN_MAX_BASIS];
    gn_sky_cells_summarise(&estimator->partitions, samples->ground_radiance, light, means);
    for (int i = 0; i < estimator->kit->partitions.count; i++)
        reports[i].coefficient = means[i];
}

/* Divides each kernel face's shade by the fraction of the sky that it sees. With walls, that is the thesis's
 * equation 4.5. Without walls, it is equation 4.5 after the correction of equation 4.24, whose partition
 * weights cancel. */
void gn_partition_estimator_by_kernel_faces(const gn_partition_estimator *estimator,
                                            const gn_probe_samples *samples,
                                            const gn_partition_report *reports, gn_light *light) {
    const float least_sky = 0.05f;
    vec3s radiance[GN_MAX_BASIS];
    for (int i = 0; i < estimator->kit->partitions.count; i++) {
        const gn_shade_reading *face = &estimator->faces[i].reading;
        float sky = 0;
        for (int p = 0; p < estimator->kit->cells.count; p++)
            sky += face->sky[p];
        radiance[i] =
            sky < least_sky
                ? reports[i].coefficient
                : glms_vec3_maxv(
                      glms_vec3_divs(glms_vec3_mul(face->sky_shade, estimator->last_desk_shade), sky),
                      gn_grey(0));
    }
    gn_sky_cells_paint(&estimator->partitions, radiance, samples->ground_radiance, light);
}

bool gn_partition_estimator_update(gn_partition_estimator *estimator, const gn_probe_samples *samples,
                                   float probe_turn_deg, double time_s, gn_light *light,
                                   gn_partition_report *reports) {
    if (glms_vec3_max(samples->desk_shade) < GN_DARKEST_SHADE)
        return false;
    vec3s desk_shade = glms_vec3_maxv(samples->desk_shade, gn_grey(GN_DARKEST_SHADE)), cells[GN_MAX_BASIS];
    if (probe_turn_deg != estimator->cells.turn_deg)
        turn_probe(estimator, probe_turn_deg);
    float share = filter_readings(estimator, samples, desk_shade, time_s);
    if (!solve_cells(estimator, cells))
        return false;
    for (int p = 0; p < estimator->kit->cells.count; p++) {
        estimator->shown[p] = glms_vec3_lerp(estimator->shown[p], cells[p], share);
        cells[p] = glms_vec3_mul(estimator->shown[p], desk_shade);
    }

    gn_sky_cells_paint(&estimator->cells, cells, samples->ground_radiance, light);

    for (int i = 0; i < estimator->kit->partitions.count; i++) {
        const filtered_reading *face = &estimator->faces[i];
        reports[i] = (gn_partition_report){.state = face->state,
                                           .clipped = face->reading.clipped,
                                           .captured = glms_vec3_mul(face->reading.radiance, desk_shade)};
    }
    gn_partition_estimator_describe(estimator, samples, light, reports);
    return true;
}
