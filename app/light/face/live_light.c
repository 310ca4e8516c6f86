#include "light/face/live_light.h"

#include <stdlib.h>

#include "core/threads.h"
#include "light/async_reader.h"

static const double PERIOD_S = 2, EASING_S = 0.7;

/* Two estimates of one light differ by several degrees, so a new one moves the goal only by this share. */
static const float NEW_SHARE = 0.6f;

/* A frame as the estimator sees it. */
typedef struct {
    int64_t index;
    gn_response response;
    gn_landmarks marks;
} face_frame;

struct gn_face_light {
    const gn_face_estimator *estimator;
    gn_async_reader *reader;
    bool is_study;
    face_frame offered;
    double updated_s, studied_s;
    gn_light goal;
    gn_face_report report;

    /* The reader's thread reads the first of these, and writes the others, while it is busy. */
    face_frame submitted;
    gn_face_estimate estimate;
    bool succeeded;
    gn_error failure;
};

static void prepare(void *context) {
    gn_face_light *follower = context;
    follower->submitted = follower->offered;
}

/* Nothing is shown before the first estimate, so only the later ones yield to the frames. */
static void estimate(void *context, const gn_view *view) {
    gn_face_light *follower = context;
    if (follower->estimate.skin.count && !follower->is_study)
        gn_thread_lower_priority();
    follower->succeeded = gn_face_estimator_run(follower->estimator, view, &follower->submitted.marks,
                                                &follower->estimate, &follower->failure);
}

static bool collect(void *context, gn_error *error) {
    (void)error;
    gn_face_light *follower = context;
    gn_face_report *report = &follower->report;
    const gn_face_solution *solution = &follower->estimate.solution;
    report->trouble = follower->succeeded ? (gn_error){0} : follower->failure;
    if (!follower->succeeded)
        return true;
    report->advice = follower->estimate.advice;
    report->skin_albedo = solution->skin_albedo;
    report->ground_albedo = solution->ground_albedo;

    /* The first frame comes again only for a photo whose gamma was changed, and that estimate replaces the
     * old. */
    if (report->has_light && follower->submitted.index && !follower->is_study)
        gn_light_blend(&follower->goal, &solution->light, NEW_SHARE);
    else
        report->light = follower->goal = solution->light;
    report->has_light = true;
    report->is_fresh = follower->is_study;
    return true;
}

gn_face_light *gn_face_light_create(const gn_face_estimator *estimator, bool live, bool is_study,
                                    gn_error *error) {
    gn_face_light *follower = gn_alloc(1, sizeof *follower, error);
    if (!follower)
        return NULL;
    follower->estimator = estimator;
    follower->is_study = is_study;
    follower->studied_s = -INFINITY;
    const gn_async_reader_options reading = {.context = follower,
                                             .prepare = prepare,
                                             .read = estimate,
                                             .collect = collect,
                                             .period_s = PERIOD_S,
                                             .live = live};
    if (!(follower->reader = gn_async_reader_create(&reading, error)))
        gn_face_light_destroy(&follower);
    return follower;
}

void gn_face_light_destroy(gn_face_light **follower) {
    if (*follower)
        gn_async_reader_destroy(&(*follower)->reader);
    free(*follower);
    *follower = NULL;
}

bool gn_face_light_update(gn_face_light *follower, const gn_frame *frame, const gn_view *view,
                          const gn_landmarks *marks, gn_error *error) {
    follower->offered = (face_frame){.index = frame->index, .response = *view->response, .marks = *marks};
    const bool is_repeat = frame->index == follower->submitted.index &&
                           gn_response_equal(view->response, &follower->submitted.response);
    const bool is_studied = follower->is_study && frame->time_s - follower->studied_s >= PERIOD_S;
    follower->studied_s = is_studied ? frame->time_s : follower->studied_s;
    follower->report.is_fresh = false;
    const gn_read_request request = {.view = view,
                                     .time_s = frame->time_s,
                                     .urgency = is_studied                        ? GN_READ_NOW
                                                : is_repeat || follower->is_study ? GN_READ_NOTHING
                                                                                  : GN_READ_WHEN_DUE,
                                     .has_result = follower->report.has_light};
    if (!gn_async_reader_update(follower->reader, &request, error))
        return false;
    if (follower->report.has_light && !follower->is_study && frame->time_s > follower->updated_s)
        gn_light_blend(&follower->report.light, &follower->goal,
                       1 - (float)exp((follower->updated_s - frame->time_s) / EASING_S));
    follower->updated_s = frame->time_s;
    return true;
}

const gn_face_report *gn_face_light_report(const gn_face_light *follower) {
    return &follower->report;
}
