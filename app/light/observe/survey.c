#include "light/observe/survey.h"

#include <stdlib.h>

#include "light/async_reader.h"
#include "light/probe/print_meter.h"
#include "track/curve_meter.h"

/* The first readings come quickly, and the later ones only watch for a change. */
enum { EARLY_READINGS = 4 };
static const double PERIOD_S = 0.49, LATE_PERIOD_S = 1.99;

struct gn_survey {
    gn_async_reader *reader;
    const gn_survey_input *offered; /* This frame's input, during an update. */
    gn_survey_result result;
    int readings;
    double last_s;
    vec2s last_px; /* The last frame showed the sheet's centre here. */

    /* These are the reader's thread's while it is busy. */
    gn_survey_input input;
    gn_sphere shell_mm;
    gn_print_meter print;
    gn_curve_meter curve;
};

static void prepare(void *context) {
    gn_survey *survey = context;
    survey->input = *survey->offered;
    survey->readings++;
}

static void read_frame(void *context, const gn_view *view) {
    gn_survey *survey = context;
    gn_board board;
    gn_view refined;
    gn_print_meter_update(&survey->print, view, survey->input.given_scale, &board, &refined);
    gn_curve_meter_update(&survey->curve, &board, &refined, survey->shell_mm);
}

static bool collect(void *context, gn_error *error) {
    (void)error;
    gn_survey *survey = context;
    const gn_print_meter *print = &survey->print;
    survey->result = (gn_survey_result){
        .sheet = print->board.shape,
        .scale_source = survey->input.given_scale > 0 ? GN_SCALE_GIVEN
                        : print->has_seen_paper       ? GN_SCALE_FROM_PAPER
                        : print->scale.deviation > 0  ? GN_SCALE_FROM_PROBE
                                                      : GN_SCALE_ASSUMED,
        .curve = survey->curve.curve,
        .sharpening = survey->curve.sharpening,
        .contradicts_curve = survey->input.given_curve.gamma > 0 &&
                             gn_curve_meter_contradicts(&survey->curve, survey->input.given_curve),
        .contradicts_scale =
            survey->input.given_scale > 0 && gn_print_meter_contradicts(print, survey->input.given_scale),
        .has_read = true};
    return true;
}

gn_survey *gn_survey_create(const gn_survey_options *options, gn_error *error) {
    gn_survey *survey = gn_alloc(1, sizeof *survey, error);
    if (!survey)
        return NULL;
    survey->result.sheet = options->kit->board.shape;
    if (options->probe && options->kit->type == GN_PROBE_PARTITIONS)
        survey->shell_mm = (gn_sphere){.centre = gn_vec3(0, 0, options->kit->centre_height_mm),
                                       .radius = options->kit->radius_mm};
    const gn_async_reader_options reading = {.context = survey,
                                             .prepare = prepare,
                                             .read = read_frame,
                                             .collect = collect,
                                             .period_s = PERIOD_S,
                                             .live = options->live};
    if (!gn_print_meter_init(&survey->print, options->kit, options->probe, options->knows_lens, error) ||
        !(survey->reader = gn_async_reader_create(&reading, error)))
        gn_survey_destroy(&survey);
    return survey;
}

void gn_survey_destroy(gn_survey **survey) {
    if (*survey) {
        gn_async_reader_destroy(&(*survey)->reader);
        gn_print_meter_free(&(*survey)->print);
    }
    free(*survey);
    *survey = NULL;
}

static bool is_steady(gn_survey *survey, const gn_survey_input *input) {
    const vec2s before_px = survey->last_px;
    const double elapsed_s = input->time_s - survey->last_s;
    survey->last_s = input->time_s;
    gn_view_project(&input->view, gn_grey(0), &survey->last_px);
    return glms_vec2_distance(before_px, survey->last_px) <=
           GN_MAX_SURVEY_SPEED * elapsed_s * input->view.image->width;
}

/* Only prepare writes the submitted input, so this thread may read it while the reader is busy. */
bool gn_survey_update(gn_survey *survey, const gn_survey_input *input, gn_error *error) {
    const gn_survey_input *submitted = &survey->input;
    const bool steady = is_steady(survey, input) && !input->is_disturbed,
               was_told = input->given_scale != submitted->given_scale ||
                          !gn_tone_curve_equal(input->given_curve, submitted->given_curve),
               is_due = survey->readings < EARLY_READINGS ||
                        fabs(input->time_s - submitted->time_s) >= LATE_PERIOD_S;
    const gn_read_request request = {.view = &input->view,
                                     .time_s = input->time_s,
                                     .urgency = input->is_urgent                ? GN_READ_NOW
                                                : was_told || !survey->readings ? GN_READ_AT_ONCE
                                                : steady && is_due              ? GN_READ_WHEN_DUE
                                                                                : GN_READ_NOTHING,
                                     .has_result = survey->result.has_read};
    survey->offered = input;
    const bool ok = gn_async_reader_update(survey->reader, &request, error);
    survey->offered = NULL;
    return ok;
}

void gn_survey_set_curve(const gn_survey_result *found, gn_tone_curve given, gn_response *response) {
    const gn_tone_curve curve = gn_curve_or_default(given.gamma > 0 ? given : found->curve);
    if (!gn_tone_curve_equal(curve, response->curve))
        gn_response_set_curve(response, curve);
}

const gn_survey_result *gn_survey_result_of(const gn_survey *survey) {
    return &survey->result;
}
