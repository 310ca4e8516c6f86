#include "light/solver/solver.h"

#include <stdlib.h>
#include <string.h>

#include "light/probe/desk_gloss.h"
#include "light/probe/location.h"
#include "light/solver/outliers.h"
#include "light/solver/pursuit.h"

enum { FULL_ROUNDS = 12, ROUGH_ROUNDS = 3, MASK_ROUNDS = 4, ROUGH_MASK_ROUNDS = 2, STEPS_AFTER_CHANGE = 3 };

/* These are counts of updates. Once the light has settled, every update gathers evidence, but only some refit
 * the model. */
enum { SETTLING = 6, SETTLED_STEP_EVERY = 3, EXTEND_EVERY = 12, RECHECK_EVERY = 18, GLOSS_EVERY = 15 };

/* The outlier mask has settled once less than this fraction of the patches change their marks. */
static const float SETTLED_MASK = 0.015f;

enum { DESK_MEAN_VIEWS = 6 };
static const float VISIBLE_GLOSS = 0.6f, SATIN_ROUGHNESS = 0.55f;

/* A new solution explains the outliers if it shrinks them to this fraction of their number. */
static const float EXPLAINED = 0.4f;

/* The first two are values of gn_paper_misfit. Another fit is better if it leaves less than this share of it.
 */
static const float POOR_FIT = 0.18f, FAILED_FIT = 0.7f, BETTER_FIT = 0.7f;

/* A lobe may be two lamps if it is wider than this, and gives more than this share of the desk's shade. */
static const float SPLIT_SPREAD_RAD = 0.03f, SPLIT_SHARE = 0.15f;

/* The kit may have been handled in a pause of this length, so the probe is then sought at once. */
static const double PAUSE_S = 0.45;

struct gn_solver {
    gn_solver_options options;
    gn_locator *locator;
    gn_probe_location probe;
    gn_patch_set patch_set;
    gn_patch_transport *transport;
    gn_bounce *bounce;
    gn_patch_set_reading reading;
    gn_evidence evidence;
    gn_tone_curve curve; /* The evidence was decoded with this curve. */
    bool outliers[GN_MAX_PATCHES];
    float outlier_share;
    gn_pursuit pursuit;
    double last_s;
    gn_solution latest;              /* The last solution, with its light in the evidence's relative units. */
    int64_t since_new, since_change; /* Updates since the light was new, and since it last changed. */
    gn_gloss_costs desk_costs;       /* These are running means over this many views. */
    int desk_views;
    bool unfinished; /* The last solve was rough, so a full one is due. */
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
    const gn_board board = gn_real_board(kit, &place);
    gn_patch_set_options options = {
        .board = &board,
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
                                               .rough = false,
                                               .knows_paper = place.knows_paper || !solver->options.is_probe,
                                               .knows_object = place.knows_kernel};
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
static bool fit_and_mask(gn_solver *solver, bool rough, gn_error *error) {
    for (int round = 0; round < (rough ? ROUGH_MASK_ROUNDS : MASK_ROUNDS); round++) {
        if (!start_pursuit(solver, rough, error))
            return false;
        if ((round > 0 || mark_outliers(solver, GN_OUTLIERS_FROM_OUTSIDE)) &&
            mark_outliers(solver, GN_OUTLIERS_ANYWHERE))
            break;
    }
    return true;
}

/* A fit that is set aside while another is tried. */
typedef struct {
    gn_light_model model;
    bool in_beam, outliers[GN_MAX_PATCHES];
    float misfit;
} kept_fit;

static void keep_fit(const gn_solver *solver, kept_fit *kept) {
    const gn_pursuit *pursuit = &solver->pursuit;
    kept->model = pursuit->model;
    kept->in_beam = pursuit->problem.in_beam;
    kept->misfit = gn_paper_misfit(&pursuit->problem, &pursuit->prediction);
    memcpy(kept->outliers, solver->outliers, sizeof kept->outliers);
}

/* Leaves the better of the present fit and the kept one in both places. */
static bool choose_fit(gn_solver *solver, kept_fit *kept, gn_error *error) {
    gn_pursuit *pursuit = &solver->pursuit;
    if (gn_paper_misfit(&pursuit->problem, &pursuit->prediction) < BETTER_FIT * kept->misfit) {
        keep_fit(solver, kept);
        return true;
    }
    pursuit->model = kept->model;
    pursuit->problem.in_beam = kept->in_beam;
    memcpy(solver->outliers, kept->outliers, sizeof kept->outliers);
    const bool ok = gn_predict(&pursuit->problem, &pursuit->model, &pursuit->prediction, error);
    mark_outliers(solver, GN_OUTLIERS_ANYWHERE);
    return ok;
}

static bool is_worth_splitting(const gn_light_model *model, int index) {
    const gn_lobe *lobe = &model->lobes[index].lobe;
    return model->lobe_count < GN_SOLVER_LOBES && gn_lobe_spread_rad(lobe) > SPLIT_SPREAD_RAD &&
           gn_mean3(gn_lobe_desk_shade(lobe)) > SPLIT_SHARE;
}

/* Richer models are tried only where the plain one fits badly, since each would take evidence that places a
 * near lamp: a wide lamp for part of the sky, a pair of lamps for a wide one, and a beam. */
static bool solve(gn_solver *solver, bool rough, gn_error *error) {
    gn_pursuit *pursuit = &solver->pursuit;
    solver->unfinished = rough;
    pursuit->problem.in_beam = false;
    bool ok = fit_and_mask(solver, rough, error);
    if (!ok || rough)
        return ok;
    kept_fit best;
    keep_fit(solver, &best);
    if (best.misfit > POOR_FIT)
        ok = gn_pursuit_gather(pursuit, error) && choose_fit(solver, &best, error);
    for (int k = best.model.lobe_count - 1;
         ok && k >= 0 && best.misfit > POOR_FIT && best.misfit <= FAILED_FIT; k--)
        if (k < best.model.lobe_count && is_worth_splitting(&best.model, k))
            ok = gn_pursuit_split(pursuit, k, error) && choose_fit(solver, &best, error);
    if (!ok || best.misfit <= FAILED_FIT)
        return ok;
    memset(solver->outliers, 0, sizeof solver->outliers);
    pursuit->problem.in_beam = true;
    return fit_and_mask(solver, false, error) && choose_fit(solver, &best, error);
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

/* Where the print has a sheen, the desk is taken to have one too, until it shows otherwise. Its roughness
 * then changes only for one that fits clearly better. */
static void measure_desk(gn_solver *solver, const gn_view *view) {
    gn_findings *findings = &solver->latest.findings;
    gn_response response = *view->response;
    gn_view evened = *view;
    gn_light light = solver->latest.light;
    gn_gloss_costs view_costs;
    evened.response = &response;
    gn_response_set_unevenness(&response, findings->unevenness, view->image,
                               gn_view_nearest_pixel(view, gn_grey(0)));
    gn_light_scale(&light, solver->evidence.exposure);
    if (!solver->desk_views)
        findings->desk_roughness =
            solver->pursuit.model.traits[GN_TRAIT_SHEET_GLOSS] > VISIBLE_GLOSS ? SATIN_ROUGHNESS : 1;
    if (!gn_score_desk_gloss(&evened, &light, solver->patch_set.sheet.paper_half_mm, &view_costs))
        return;
    solver->desk_views = gn_min(solver->desk_views + 1, DESK_MEAN_VIEWS);
    for (int r = 0; r < GN_TRIED_ROUGHNESSES; r++)
        solver->desk_costs.costs[r] +=
            (view_costs.costs[r] - solver->desk_costs.costs[r]) / (float)solver->desk_views;
    findings->desk_roughness = gn_choose_desk_roughness(&solver->desk_costs, findings->desk_roughness);
}

static bool absorb_reading(gn_solver *solver, const gn_solver_input *input, gn_error *error) {
    gn_solution *latest = &solver->latest;
    gn_evidence_change light_change = gn_evidence_add(&solver->evidence, &solver->patch_set, &solver->reading,
                                                      input->time_s, input->has_jumped);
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
    const gn_assessment assessment =
        gn_assess_fit(&pursuit->problem, &pursuit->model, &pursuit->prediction, input->contradictions);
    latest->trust = assessment.trust;
    latest->weight = assessment.weight;
    latest->advice = assessment.advice;
    gn_light_of_model(&pursuit->problem, &pursuit->model, assessment.shadow_floor, &latest->light);
    const float *traits = pursuit->model.traits;
    latest->findings = (gn_findings){.unevenness = {.vignetting = traits[GN_TRAIT_VIGNETTING],
                                                    .local_tone = traits[GN_TRAIT_LOCAL_TONE],
                                                    .glare = traits[GN_TRAIT_GLARE]},
                                     .paper_ratio = gn_paper_ratio(&pursuit->problem, &pursuit->model),
                                     .kernel_ratio = expf(pursuit->model.gains[GN_GAIN_BRIGHT]),
                                     .desk_roughness = latest->findings.desk_roughness};
    if (light_change == GN_EVIDENCE_NEW || solver->since_new % GLOSS_EVERY == 0)
        measure_desk(solver, &input->view);
    return true;
}

bool gn_solver_update(gn_solver *solver, const gn_solver_input *input, gn_solution *solution,
                      gn_error *error) {
    gn_probe_location *probe = &solver->probe;
    if (fabs(input->time_s - solver->last_s) > PAUSE_S)
        probe->calls_to_wait = 0;
    solver->last_s = input->time_s;
    gn_probe_location_update(probe, input->find_probe ? solver->locator : NULL, &input->view,
                             &input->settings, solver->latest.light_change != GN_EVIDENCE_STEADY);
    *solution =
        (gn_solution){.advice = GN_SOLVER_ADVICE_NO_PROBE, .place = probe->place, .misses_probe = true};
    if (probe->missing)
        return true;
    if ((!solver->bounce || !gn_kit_settings_equal(&probe->place, &solver->latest.place)) &&
        !place_object(solver, probe->place, error))
        return false;
    if (input->starts_afresh || !gn_tone_curve_equal(solver->curve, input->view.response->curve))
        memset(&solver->evidence, 0, sizeof solver->evidence);
    solver->curve = input->view.response->curve;
    gn_patch_set_read(&solver->patch_set, &input->view, input->sharpening, input->desk, &solver->reading);
    solution->advice = GN_SOLVER_ADVICE_PAPER_OUT_OF_VIEW;
    solution->misses_probe = probe->misses > 0;
    if (glms_vec3_max(solver->reading.open_shade) < GN_DARKEST_SHADE)
        return true;
    if (!absorb_reading(solver, input, error))
        return false;
    *solution = solver->latest;
    solution->misses_probe = probe->misses > 0;
    gn_light_scale(&solution->light, solver->evidence.exposure);
    return true;
}
