#include "light/solver/solver.h"

#include <stdlib.h>
#include <string.h>

#include "light/probe/location.h"
#include "light/solver/outliers.h"
#include "light/solver/pursuit.h"

enum { FULL_ROUNDS = 12, ROUGH_ROUNDS = 3, MASK_ROUNDS = 4, ROUGH_MASK_ROUNDS = 2, STEPS_AFTER_CHANGE = 3 };

/* These are counts of updates. Once the light has settled, every update gathers evidence, but only some refit
 * the model. */
enum { SETTLING = 6, SETTLED_STEP_EVERY = 3, EXTEND_EVERY = 12, RECHECK_EVERY = 18 };

/* The outlier mask has settled once less than this fraction of the patches change their marks. */
static const float SETTLED_MASK = 0.015f;

/* A new solution explains the outliers if it shrinks them to this fraction of their number. */
static const float EXPLAINED = 0.4f;

struct gn_solver {
    gn_solver_options options;
    gn_locator *locator;
    gn_probe_location probe;
    gn_patch_set patch_set;
    gn_patch_transport *transport;
    gn_bounce *bounce;
    gn_patch_set_reading reading;
    gn_evidence evidence;
    bool outliers[GN_MAX_PATCHES];
    float outlier_share;
    gn_pursuit pursuit;
    gn_solution latest;              /* The last solution, with its light in the evidence's relative units. */
    int64_t since_new, since_change; /* Updates since the light was new, and since it last changed. */
    bool unfinished;                 /* The last solve was rough, so a full one is due. */
};

gn_solver *gn_solver_create(const gn_solver_options *options, gn_error *error) {
    gn_solver *solver = gn_alloc(1, sizeof *solver, error);
    if (!solver)
        return NULL;
    solver->options = *options;
    if (!(solver->pursuit.fitter = gn_fitter_create(error)) ||
        (options->is_probe && !(solver->locator = gn_locator_create(options->object, error))))
        gn_solver_destroy(&solver);
    return solver;
}

void gn_solver_destroy(gn_solver **solver) {
    gn_solver *old = *solver;
    if (!old)
        return;
    gn_fitter_destroy(&old->pursuit.fitter);
    gn_bounce_destroy(&old->bounce);
    gn_patch_transport_destroy(&old->transport);
    gn_patch_set_free(&old->patch_set);
    gn_locator_destroy(&old->locator);
    free(old);
    *solver = NULL;
}

static bool place_object(gn_solver *solver, gn_kit_settings place, gn_error *error) {
    const gn_kit *kit = solver->options.kit;
    gn_patch_set_options options = {
        .board = &kit->board,
        .object = solver->options.object,
        .board_from_object = gn_board_from_probe(&place),
        .paper_albedo = place.paper_albedo,
        .ink_albedo = kit->black_albedo,
        .bright_gain = solver->options.is_probe ? place.kernel_albedo / kit->white_albedo : 1};
    /* Only the first place is cached, since one that the object was nudged to will not come again. */
    bool is_first = !solver->bounce;
    gn_bounce_destroy(&solver->bounce);
    gn_patch_transport_destroy(&solver->transport);
    memset(&solver->evidence, 0, sizeof solver->evidence);
    solver->latest.place = place;
    bool ok = gn_patch_set_build(&solver->patch_set, &options, error) &&
              (solver->transport = gn_patch_transport_create(&solver->patch_set, is_first, error)) &&
              (solver->bounce = gn_bounce_create(&solver->patch_set, error));
    solver->pursuit.problem = (gn_fit_problem){.patch_set = &solver->patch_set,
                                               .transport = solver->transport,
                                               .bounce = solver->bounce,
                                               .evidence = &solver->evidence,
                                               .outliers = solver->outliers,
                                               .rough = false};
    return ok;
}

/* Updates the outlier mask, and returns whether it has settled. */
static bool mark_outliers(gn_solver *solver, gn_outlier_scope reach) {
    gn_outlier_shares shares =
        gn_find_outliers(&solver->pursuit.problem, &solver->pursuit.prediction, reach, solver->outliers);
    solver->outlier_share = shares.marked;
    return shares.changed < SETTLED_MASK;
}

static bool start_pursuit(gn_solver *solver, bool rough, gn_error *error) {
    solver->pursuit.problem.rough = rough;
    bool ok = gn_pursuit_start(&solver->pursuit, rough ? ROUGH_ROUNDS : FULL_ROUNDS, error);
    solver->pursuit.problem.rough = false;
    return ok;
}

/* Alternates fitting and masking: each fit shows the outliers better, and leaving them out improves the
 * fit. */
static bool solve(gn_solver *solver, bool rough, gn_error *error) {
    solver->unfinished = rough;
    for (int round = 0; round < (rough ? ROUGH_MASK_ROUNDS : MASK_ROUNDS); round++) {
        if (!start_pursuit(solver, rough, error))
            return false;
        if ((round > 0 || mark_outliers(solver, GN_OUTLIERS_FROM_OUTSIDE)) &&
            mark_outliers(solver, GN_OUTLIERS_ANYWHERE))
            break;
    }
    return true;
}

/* A new shadow looks like an outlier under the old light. So this solves afresh without the mask, and keeps
 * the new solution if it explains most of the outliers. */
static bool recheck_outliers(gn_solver *solver, bool hurry, gn_error *error) {
    gn_pursuit *pursuit = &solver->pursuit;
    const gn_light_model before = pursuit->model;
    float share_before = solver->outlier_share;
    memset(solver->outliers, 0, sizeof solver->outliers);
    if (!start_pursuit(solver, true, error))
        return false;
    mark_outliers(solver, GN_OUTLIERS_ANYWHERE);
    if (solver->outlier_share < EXPLAINED * share_before) {
        solver->latest.light_change = GN_EVIDENCE_NEW;
        solver->unfinished = true;
        gn_evidence_forget_unseen(&solver->evidence);
        return hurry || solve(solver, false, error);
    }
    pursuit->model = before;
    bool ok = gn_predict(&pursuit->problem, &pursuit->model, &pursuit->prediction, error);
    mark_outliers(solver, GN_OUTLIERS_ANYWHERE);
    return ok;
}

static bool refine(gn_solver *solver, bool hurry, gn_error *error) {
    bool was_clear = solver->outlier_share == 0, changed = solver->latest.light_change == GN_EVIDENCE_CHANGED,
         ok = true;
    mark_outliers(solver, GN_OUTLIERS_ANYWHERE);
    if (solver->outlier_share > 0 && (was_clear || solver->since_new % RECHECK_EVERY == 0))
        return recheck_outliers(solver, hurry, error);
    for (int i = 0; ok && i < (changed ? STEPS_AFTER_CHANGE : 1); i++)
        ok = gn_pursuit_follow(&solver->pursuit, error);
    bool try_new_lobe =
        (changed && solver->outlier_share == 0) || solver->since_new % EXTEND_EVERY == EXTEND_EVERY / 2;
    return ok && (!try_new_lobe || gn_pursuit_extend(&solver->pursuit, error));
}

static bool absorb_reading(gn_solver *solver, const gn_solver_input *input, gn_error *error) {
    gn_solution *latest = &solver->latest;
    gn_evidence_change light_change =
        gn_evidence_add(&solver->evidence, &solver->patch_set, &solver->reading, input->time_s);
    latest->light_change =
        solver->unfinished && light_change == GN_EVIDENCE_STEADY ? GN_EVIDENCE_CHANGED : light_change;
    solver->since_new = light_change == GN_EVIDENCE_NEW ? 0 : solver->since_new + 1;
    solver->since_change = latest->light_change == GN_EVIDENCE_STEADY ? solver->since_change + 1 : 0;
    if (solver->since_change > SETTLING && solver->since_new % SETTLED_STEP_EVERY)
        return true;
    if (light_change == GN_EVIDENCE_NEW)
        memset(solver->outliers, 0, sizeof solver->outliers);
    if (!(light_change == GN_EVIDENCE_NEW || solver->unfinished
              ? solve(solver, input->hurry && light_change == GN_EVIDENCE_NEW, error)
              : refine(solver, input->hurry, error)))
        return false;
    const gn_pursuit *pursuit = &solver->pursuit;
    latest->trust = gn_assess_fit(&pursuit->problem, &pursuit->model, &pursuit->prediction, &latest->advice);
    gn_light_of_model(&pursuit->model, solver->evidence.desk_radiance, &latest->light);
    return true;
}

bool gn_solver_update(gn_solver *solver, const gn_solver_input *input, gn_solution *solution,
                      gn_error *error) {
    gn_probe_location *probe = &solver->probe;
    gn_probe_location_update(probe, input->find_probe ? solver->locator : NULL, &input->view,
                             &input->settings, solver->latest.light_change != GN_EVIDENCE_STEADY);
    *solution = (gn_solution){.advice = GN_SOLVER_ADVICE_NO_PROBE, .place = probe->place};
    if (probe->missing)
        return true;
    if ((!solver->bounce || !gn_kit_settings_equal(&probe->place, &solver->latest.place)) &&
        !place_object(solver, probe->place, error))
        return false;
    gn_patch_set_read(&solver->patch_set, &input->view, input->desk, &solver->reading);
    solution->advice = GN_SOLVER_ADVICE_PAPER_OUT_OF_VIEW;
    if (glms_vec3_max(solver->reading.open_shade) < GN_DARKEST_SHADE)
        return true;
    if (!absorb_reading(solver, input, error))
        return false;
    *solution = solver->latest;
    gn_light_scale(&solution->light, solver->evidence.exposure);
    return true;
}
