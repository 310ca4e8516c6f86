#include "light/observe/face_light.h"

#include <stdlib.h>

#include "core/threads.h"
#include "core/worker.h"

static const double PERIOD_S = 2, GLIDE_S = 0.7;
static const float NEW_SHARE = 0.6f; /* two readings of one light differ by several degrees */

struct gn_face_light {
    const gn_face_reader *reader;
    gn_worker *worker;
    bool live, reading;
    int64_t frame;
    double begun_s, updated_s;
    gn_light goal;

    /* The worker's. */
    gn_kept_view kept;
    gn_landmarks marks;
    gn_face_reading result;
    gn_error trouble;
};

static void read_face(void *context) {
    gn_face_light *follower = context;
    /* Nothing is shown before the first reading, so that one does not yield. */
    if (follower->result.skin.count)
        gn_thread_lower_priority();
    if (gn_face_read(follower->reader, &follower->kept.view, &follower->marks, &follower->result,
                     &follower->trouble))
        follower->trouble.message[0] = '\0';
}

gn_face_light *gn_face_light_create(const gn_face_reader *reader, bool live, gn_error *error) {
    gn_face_light *follower = gn_alloc(1, sizeof *follower, error);
    if (!follower)
        return NULL;
    follower->reader = reader;
    follower->live = live;
    if (!(follower->worker = gn_worker_create(read_face, follower, error)))
        gn_face_light_destroy(&follower);
    return follower;
}

void gn_face_light_destroy(gn_face_light **follower) {
    if (*follower) {
        gn_worker_destroy(&(*follower)->worker);
        gn_image_free(&(*follower)->kept.image);
    }
    free(*follower);
    *follower = NULL;
}

static bool begin(gn_face_light *follower, const gn_frame *frame, const gn_view *view,
                  const gn_landmarks *marks, gn_error *error) {
    if (!gn_view_keep(view, &follower->kept, error))
        return false;
    follower->marks = *marks;
    follower->frame = frame->index;
    follower->begun_s = frame->time_s;
    follower->reading = true;
    gn_worker_run(follower->worker);
    return true;
}

static void collect(gn_face_light *follower, gn_light *light, bool *has_light, gn_face_report *report) {
    const gn_face_solution *solution = &follower->result.solution;
    gn_worker_wait(follower->worker);
    follower->reading = false;
    if (follower->trouble.message[0])
        return;
    report->advice = follower->result.advice;
    report->skin_albedo = solution->skin_albedo;
    report->ground_albedo = solution->ground_albedo;
    if (*has_light && follower->frame)
        gn_light_blend(&follower->goal, &solution->light, NEW_SHARE);
    else
        *light = follower->goal = solution->light;
    *has_light = true;
}

/* A file's first reading is waited for. Each later one is taken when the next is due, so that runs agree. */
bool gn_face_light_update(gn_face_light *follower, const gn_frame *frame, const gn_view *view,
                          const gn_landmarks *marks, gn_light *light, bool *has_light, gn_face_report *report,
                          gn_error *error) {
    const bool is_due = !follower->kept.image.pixels || frame->time_s - follower->begun_s >= PERIOD_S;
    if (follower->reading && (follower->live ? gn_worker_is_done(follower->worker) : is_due))
        collect(follower, light, has_light, report);
    if (!follower->reading) {
        report->trouble = follower->trouble;
        const bool is_new =
            frame->index != follower->frame || view->response->gamma != follower->kept.response.gamma;
        if (is_due && is_new && !begin(follower, frame, view, marks, error))
            return false;
    }
    if (follower->reading && !follower->live && !*has_light) {
        collect(follower, light, has_light, report);
        report->trouble = follower->trouble;
    }
    if (*has_light && frame->time_s > follower->updated_s)
        gn_light_blend(light, &follower->goal,
                       1 - (float)exp((follower->updated_s - frame->time_s) / GLIDE_S));
    follower->updated_s = frame->time_s;
    return true;
}
