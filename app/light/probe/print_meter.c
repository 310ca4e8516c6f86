#include "light/probe/print_meter.h"

#include "track/curl.h"

enum { MAX_PROBE_READINGS = 3, CURL_MEAN_READINGS = 4 };

/* Smaller changes than these are not worth a new solution of the light. */
static const float MIN_SCALE_CHANGE = 0.003f, MIN_CURL_CHANGE_MM = 0.15f;

/* A reading that differs from the mean by this many standard deviations, or by this height, shows that the
 * sheet has been swapped or smoothed. */
static const float SWAPPED_DEVIATIONS = 5, SWAPPED_CURL_MM = 1;

/* Readings repeat one another's errors, so their mean is never taken to be more certain than this. */
static const float LEAST_DEVIATION = 0.001f;

static const float RULER_ERROR = 0.012f; /* A check bar may be misread by this share of its length. */

/* With both dimensions of the paper measured to this precision, the probe has nothing to add. */
static const float CONCLUSIVE_DEVIATION = 0.004f;

bool gn_print_meter_init(gn_print_meter *meter, const gn_kit *kit, const gn_mesh *probe, bool knows_lens,
                         gn_error *error) {
    meter->board = kit->board;
    meter->mean = kit->board.shape;
    meter->place = gn_kit_default_settings(kit);
    meter->knows_lens = knows_lens;
    return !probe || (meter->locator = gn_locator_create(probe, error));
}

void gn_print_meter_free(gn_print_meter *meter) {
    gn_locator_destroy(&meter->locator);
}

/* One picture cannot tell a large sheet from a near one, so the camera moves with the scale. */
static void rescale(float scale, gn_board *board, gn_view *view) {
    gn_sheet_shape shape = board->shape;
    view->camera_from_board.translation_mm =
        glms_vec3_scale(view->camera_from_board.translation_mm, scale / shape.scale);
    shape.scale = scale;
    gn_board_reshape(board, &shape);
}

static bool contradicts(const gn_print_scale *mean, gn_print_scale reading) {
    return mean->deviation > 0 && reading.deviation > 0 &&
           fabsf(reading.scale - mean->scale) >
               SWAPPED_DEVIATIONS * hypotf(mean->deviation, reading.deviation);
}

static void add_scale(gn_print_meter *meter, gn_print_scale reading) {
    gn_print_scale *mean = &meter->scale;
    const float deviation = hypotf(mean->deviation, reading.deviation);
    if (mean->deviation == 0 || contradicts(mean, reading)) {
        *mean = reading;
        return;
    }
    mean->scale = glm_lerp(mean->scale, reading.scale, glm_pow2(mean->deviation / deviation));
    mean->deviation = fmaxf(mean->deviation * reading.deviation / deviation, LEAST_DEVIATION);
}

/* Noise on a pale desk can pass for one edge in each dimension, so the probe must bear out a swap that rests
 * on no more than that. */
static void read_scale(gn_print_meter *meter, const gn_board *board, const gn_view *view) {
    const gn_page_edges edges = gn_find_page_edges(board, view);
    const vec2s known_half_mm = meter->mean.paper_half_mm;
    gn_print_scale reading = gn_scale_of_page(&edges, (gn_print_scale){0}, &meter->mean.paper_half_mm),
                   by_probe = {0};
    if ((reading.deviation == 0 || reading.deviation > CONCLUSIVE_DEVIATION) && meter->locator &&
        (contradicts(&meter->scale, reading) ||
         (!meter->has_seen_paper && meter->probe_readings++ < MAX_PROBE_READINGS))) {
        by_probe = gn_scale_of_probe(meter->locator, view, board->shape.scale, &meter->place);
        meter->mean.paper_half_mm = known_half_mm;
        reading = gn_scale_of_page(&edges, by_probe, &meter->mean.paper_half_mm);
    }
    meter->has_seen_paper |= reading.deviation != by_probe.deviation;
    if (reading.deviation > 0)
        add_scale(meter, reading);
}

/* Most prints are exactly their intended size, so one is taken to be unless it clearly is not. */
static float choose_scale(const gn_print_meter *meter) {
    const gn_print_scale *mean = &meter->scale;
    const float tolerance = fmaxf(MIN_SCALE_CHANGE, 2 * mean->deviation), present = meter->board.shape.scale;
    return mean->deviation == 0                       ? 1
           : fabsf(mean->scale - present) < tolerance ? present
           : fabsf(mean->scale - 1) < tolerance       ? 1
                                                      : mean->scale;
}

static bool read_curl(gn_print_meter *meter, gn_board *board, gn_view *view) {
    return gn_measure_curl(board, view, meter->knows_lens, &meter->edges, board->shape.curl_mm, view);
}

static void add_curl(gn_print_meter *meter, const gn_sheet_shape *reading) {
    const bool is_swapped = gn_curl_distance_mm(reading, &meter->mean) > SWAPPED_CURL_MM;
    meter->curl_readings = is_swapped ? 1 : gn_min(meter->curl_readings + 1, CURL_MEAN_READINGS);
    for (int k = 0; k < GN_CURL_TERMS; k++)
        meter->mean.curl_mm[k] +=
            (reading->curl_mm[k] - meter->mean.curl_mm[k]) / (float)meter->curl_readings;
}

void gn_print_meter_update(gn_print_meter *meter, const gn_view *view, float given_scale, gn_board *board,
                           gn_view *refined) {
    *board = meter->board;
    *refined = *view;
    const bool has_curl = read_curl(meter, board, refined);
    if (has_curl)
        read_scale(meter, board, refined);
    meter->mean.scale = given_scale > 0 ? given_scale : choose_scale(meter);
    const bool is_rescaled = meter->mean.scale != board->shape.scale;
    rescale(meter->mean.scale, board, refined);
    if (has_curl && (!is_rescaled || read_curl(meter, board, refined)))
        add_curl(meter, &board->shape);

    gn_sheet_shape shape = meter->board.shape;
    if (gn_curl_distance_mm(&shape, &meter->mean) > MIN_CURL_CHANGE_MM)
        shape = meter->mean;
    shape.scale = meter->mean.scale;
    shape.paper_half_mm = meter->mean.paper_half_mm;
    gn_board_reshape(&meter->board, &shape);
}

bool gn_print_meter_contradicts(const gn_print_meter *meter, float scale) {
    return meter->scale.deviation > 0 && fabsf(scale - meter->scale.scale) >
                                             fmaxf(SWAPPED_DEVIATIONS * meter->scale.deviation, RULER_ERROR);
}
