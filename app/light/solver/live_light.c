#include "light/solver/live_light.h"

#include <stdlib.h>

#include "light/solver/worker.h"

static const double PERIOD_S = 0.095; /* three frames at 30 a second */
static const double GLIDE_S = 0.3, STIRRED_GLIDE_S = 0.06, FALLBACK_S = 0.4;
static const double ADVICE_DELAY_S = 1;   /* a passing hand needs no remark */
static const float URGENT_CHANGE = 0.08f; /* of the desk's shade: a live solver hears of it at once */

struct gn_live_light {
    gn_solver_worker *worker;
    bool never_wait, pending, solved;
    double submitted_s, last_s, advice_since_s;
    vec3s submitted_shade;

    /* Lights here are relative to the desk's shade as each frame measures it. */
    gn_solution latest;
    gn_light shown;
    gn_solver_report report;
};

gn_live_light *gn_live_light_create(const gn_solver_options *options, bool never_wait, gn_error *error) {
    gn_live_light *live = gn_alloc(1, sizeof *live, error);
    if (!live)
        return NULL;
    live->never_wait = never_wait;
    live->submitted_s = -INFINITY;
    if (!(live->worker = gn_solver_worker_start(options, error)))
        gn_live_light_destroy(&live);
    return live;
}

void gn_live_light_destroy(gn_live_light **live) {
    if (*live)
        gn_solver_worker_stop(&(*live)->worker);
    free(*live);
    *live = NULL;
}

static bool collect(gn_live_light *live, double time_s, gn_error *error) {
    gn_solution *latest = &live->latest;
    gn_advice before = latest->advice;
    live->pending = false;
    if (!gn_solver_worker_collect(live->worker, latest, error))
        return false;
    gn_light_scale(&latest->light, glms_vec3_div(gn_grey(1), live->submitted_shade));
    if (latest->advice != before)
        live->advice_since_s = time_s;
    if (latest->trust > 0 &&
        ((latest->news == GN_EVIDENCE_NEW && latest->advice < GN_ADVICE_COVERED) || live->report.trust == 0))
        live->shown = latest->light;
    if (!live->solved && !live->never_wait) {
        live->report.trust = latest->trust;
        live->report.advice = latest->advice;
    }
    live->report.place = latest->place;
    live->report.has_place = live->solved = true;
    return true;
}

static bool exchange(gn_live_light *live, const gn_solver_input *input, vec3s desk_shade, gn_error *error) {
    bool due = fabs(input->time_s - live->submitted_s) >= PERIOD_S;
    if (live->pending && (live->never_wait ? gn_solver_worker_is_done(live->worker) : due) &&
        !collect(live, input->time_s, error))
        return false;
    bool urgent =
        live->never_wait && fabsf(gn_mean3(desk_shade) / gn_mean3(live->submitted_shade) - 1) > URGENT_CHANGE;
    if (live->pending || !(due || urgent))
        return true;
    gn_solver_input job = *input;
    job.hurry = live->never_wait;
    live->submitted_s = input->time_s;
    live->submitted_shade = desk_shade;
    live->pending = gn_solver_worker_submit(live->worker, &job, error);
    return live->pending && (live->solved || live->never_wait || collect(live, input->time_s, error));
}

bool gn_live_light_update(gn_live_light *live, const gn_solver_input *input, vec3s desk_shade,
                          gn_light *light, gn_solver_report *report, gn_error *error) {
    desk_shade = glms_vec3_maxv(desk_shade, gn_grey(GN_DARKEST_SHADE));
    if (!exchange(live, input, desk_shade, error))
        return false;
    const gn_solution *latest = &live->latest;
    double elapsed_s = fabs(input->time_s - live->last_s),
           glide_s = latest->news == GN_EVIDENCE_STEADY ? GLIDE_S : STIRRED_GLIDE_S;
    live->last_s = input->time_s;
    if (latest->trust > 0)
        gn_light_blend(&live->shown, &latest->light, (float)-expm1(-elapsed_s / glide_s) * latest->trust);
    float most = (float)(elapsed_s / FALLBACK_S), *trust = &live->report.trust;
    *trust = glm_clamp(latest->trust, *trust - most, *trust + most);
    if (input->time_s - live->advice_since_s >= ADVICE_DELAY_S)
        live->report.advice = latest->advice;
    *report = live->report;

    if (*trust > 0) {
        gn_light solved = live->shown;
        gn_light_scale(&solved, desk_shade);
        gn_light_blend(light, &solved, *trust);
    }
    return true;
}
