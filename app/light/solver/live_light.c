#include "light/solver/live_light.h"

#include <stdlib.h>

#include "light/async_reader.h"

static const double PERIOD_S = 0.095; /* Three frames at 30 a second. */

/* A study hears of a jump at once, so its period doubles whenever so many more solutions have been steady. */
enum { STEADY_SOLUTIONS = 6, MAX_DOUBLINGS = 2 };

/* Time constants: of easing toward a steady light and toward a changing one, and of passing to or from the
 * partitions. */
static const double STEADY_EASING_S = 0.3, CHANGING_EASING_S = 0.06, FALLBACK_S = 0.4;

static const double ADVICE_DELAY_S = 1; /* A passing hand needs no remark. */
static const float URGENT_CHANGE =
    0.08f; /* A live solver hears at once of such a change in the desk's shade. */

struct gn_live_light {
    gn_async_reader *reader;
    bool live;
    double last_s;
    double advice_since_s;          /* The solutions have given the same advice since this time. */
    double trouble_since_s;         /* They have all given some advice since this time. */
    const gn_solver_input *offered; /* This frame's input, during an update. */
    gn_solve_timing timing;
    int steady_count; /* So many solutions in a row have been steady. */
    vec3s offered_shade, submitted_shade;

    /* These lights are relative to the desk's shade, as each frame measures it. */
    gn_solution latest;
    gn_light shown;
    gn_solver_report report;

    /* These are the reader's thread's while it is busy. */
    gn_solver *solver;
    gn_solver_input input;
    gn_solution solution;
    bool succeeded;
    gn_error failure;
};

static double study_period_s(const gn_live_light *follower) {
    return ldexp(PERIOD_S, gn_min(follower->steady_count / STEADY_SOLUTIONS, MAX_DOUBLINGS));
}

static void prepare(void *context) {
    gn_live_light *follower = context;
    follower->input = *follower->offered;
    follower->input.hurry =
        follower->live || (follower->timing == GN_SOLVE_AFTER_CUT && follower->report.has_place);
    follower->submitted_shade = follower->offered_shade;
}

static void solve(void *context, const gn_view *view) {
    gn_live_light *follower = context;
    follower->input.view = *view;
    follower->succeeded =
        gn_solver_update(follower->solver, &follower->input, &follower->solution, &follower->failure);
}

static bool collect(void *context, gn_error *error) {
    gn_live_light *follower = context;
    gn_solution *latest = &follower->latest;
    gn_solver_report *report = &follower->report;
    if (!follower->succeeded)
        return gn_fail(error, "%s", follower->failure.message);
    if (follower->solution.advice != latest->advice)
        follower->advice_since_s = follower->offered->time_s;
    if (latest->advice == GN_SOLVER_ADVICE_NONE)
        follower->trouble_since_s = follower->offered->time_s;
    if (report->advice == GN_SOLVER_ADVICE_NO_PROBE && !follower->solution.misses_probe)
        report->advice = GN_SOLVER_ADVICE_NONE;
    *latest = follower->solution;
    gn_light_scale(&latest->light, glms_vec3_div(gn_grey(1), follower->submitted_shade));
    const bool eases = follower->timing == GN_SOLVE_IN_BACKGROUND;
    if (latest->weight > 0 &&
        (!eases || (latest->light_change == GN_EVIDENCE_NEW && latest->advice < GN_SOLVER_ADVICE_COVERED) ||
         report->weight == 0)) {
        follower->shown = latest->light;
        report->findings = latest->findings;
    }
    /* A file's first frame may be its only one, so nothing is eased in. */
    const bool is_first = !report->has_place && !follower->live;
    if (is_first || !eases) {
        report->trust = latest->trust;
        report->weight = latest->weight;
    }
    if (is_first || follower->timing == GN_SOLVE_AFTER_CUT)
        report->advice = latest->advice;
    else if (!eases && latest->advice == GN_SOLVER_ADVICE_NONE)
        report->advice = GN_SOLVER_ADVICE_NONE;
    report->is_new = latest->weight > 0 && latest->light_change == GN_EVIDENCE_NEW;
    report->is_steady = latest->weight > 0 && latest->light_change == GN_EVIDENCE_STEADY;
    const bool follows =
        fabs(follower->input.time_s - report->solved_s) < study_period_s(follower) + 2 * PERIOD_S;
    follower->steady_count = report->is_steady && follows ? follower->steady_count + 1 : 0;
    report->solved_s = follower->input.time_s;
    report->misses_probe = latest->misses_probe;
    report->place = latest->place;
    report->has_place = true;
    return true;
}

gn_live_light *gn_live_light_create(const gn_solver_options *options, bool live, gn_error *error) {
    gn_live_light *follower = gn_alloc(1, sizeof *follower, error);
    if (!follower)
        return NULL;
    follower->live = live;
    const gn_async_reader_options reading = {.context = follower,
                                             .prepare = prepare,
                                             .read = solve,
                                             .collect = collect,
                                             .period_s = PERIOD_S,
                                             .live = live};
    if (!(follower->solver = gn_solver_create(options, error)) ||
        !(follower->reader = gn_async_reader_create(&reading, error)))
        gn_live_light_destroy(&follower);
    return follower;
}

void gn_live_light_destroy(gn_live_light **follower) {
    if (*follower) {
        gn_async_reader_destroy(&(*follower)->reader);
        gn_solver_destroy(&(*follower)->solver);
    }
    free(*follower);
    *follower = NULL;
}

static void ease_findings(gn_findings *shown, const gn_findings *goal, float share) {
    shown->unevenness = gn_unevenness_lerp(shown->unevenness, goal->unevenness, share);
    shown->paper_ratio = glms_vec3_lerp(shown->paper_ratio, goal->paper_ratio, share);
    shown->kernel_ratio = glm_lerp(shown->kernel_ratio, goal->kernel_ratio, share);
    shown->desk_roughness = goal->desk_roughness;
}

static void ease(gn_live_light *follower, double time_s) {
    const gn_solution *latest = &follower->latest;
    const double elapsed_s = fabs(time_s - follower->last_s),
                 easing_s = latest->light_change == GN_EVIDENCE_STEADY ? STEADY_EASING_S : CHANGING_EASING_S;
    follower->last_s = time_s;
    if (latest->weight > 0) {
        const float share = (float)-expm1(-elapsed_s / easing_s) * latest->weight;
        gn_light_blend(&follower->shown, &latest->light, share);
        ease_findings(&follower->report.findings, &latest->findings, share);
    }
    gn_solver_report *report = &follower->report;
    const float step = (float)(elapsed_s / FALLBACK_S);
    report->trust = glm_clamp(latest->trust, report->trust - step, report->trust + step);
    report->weight = glm_clamp(latest->weight, report->weight - step, report->weight + step);
    report->is_recovering = report->weight < latest->weight;
    /* Trouble whose cause keeps changing is told too, by the first cause after the delay. */
    if (time_s - (report->advice == GN_SOLVER_ADVICE_NONE ? follower->trouble_since_s
                                                          : follower->advice_since_s) >=
        ADVICE_DELAY_S)
        report->advice = latest->advice;
}

static gn_read_urgency urgency_of(const gn_live_light *follower) {
    const gn_solver_input *input = follower->offered;
    const float before = gn_mean3(follower->submitted_shade);
    if (follower->timing == GN_SOLVE_IN_BACKGROUND)
        return fabsf(gn_mean3(follower->offered_shade) - before) > URGENT_CHANGE * before ? GN_READ_AT_ONCE
                                                                                          : GN_READ_WHEN_DUE;
    return follower->timing == GN_SOLVE_AFTER_CUT || input->has_jumped || !follower->report.has_place ||
                   fabs(input->time_s - follower->report.solved_s) >= study_period_s(follower)
               ? GN_READ_NOW
               : GN_READ_NOTHING;
}

bool gn_live_light_update(gn_live_light *follower, const gn_solver_input *input, gn_solve_timing timing,
                          vec3s desk_shade, gn_light *light, gn_solver_report *report, gn_error *error) {
    follower->offered = input;
    follower->offered_shade = desk_shade = glms_vec3_maxv(desk_shade, gn_grey(GN_DARKEST_SHADE));
    follower->timing = timing;
    const gn_read_request request = {.view = &input->view,
                                     .time_s = input->time_s,
                                     .urgency = urgency_of(follower),
                                     .has_result = follower->report.has_place};
    const bool ok = gn_async_reader_update(follower->reader, &request, error);
    follower->offered = NULL;
    if (!ok)
        return false;
    ease(follower, input->time_s);
    *report = follower->report;
    if (report->weight > 0) {
        gn_light solved = follower->shown;
        gn_light_scale(&solved, desk_shade);
        gn_light_scale(light, glms_vec3_div(gn_grey(1), report->findings.paper_ratio));
        gn_light_blend(light, &solved, report->weight);
    }
    return true;
}
