#include "light/solver/advice.h"

static const struct {
    const char *name, *text;
} ADVICE[] = {
    [GN_SOLVER_ADVICE_NONE] = {"none", NULL},
    [GN_SOLVER_ADVICE_SHADOW_OFF_SHEET] =
        {"low_light", "the main light is so low that its shadow runs off the sheet; if shadows look too "
                      "long or short, turn the sheet so that the shadow lies along it"},
    [GN_SOLVER_ADVICE_SHADOW_HIDDEN] =
        {"shadow_hidden", "the probe's shadow is mostly hidden; move the camera to one side for a moment"},
    [GN_SOLVER_ADVICE_NOISY] =
        {"noisy", "the picture is too noisy to show faint shadows; add light, or move the camera closer"},
    [GN_SOLVER_ADVICE_OVEREXPOSED] =
        {"overexposed", "the paper is overexposed, which hides its shadows; lower the camera's exposure"},
    [GN_SOLVER_ADVICE_BEAM] =
        {"beam", "the light fades across the sheet, as at the edge of a lamp's beam; aim the lamp "
                 "so that it lights the sheet and the objects alike"},
    [GN_SOLVER_ADVICE_CURLED] = {"curled",
                                 "the sheet is curled too much to be read well; tape its corners down"},
    [GN_SOLVER_ADVICE_WRONG_CURVE] =
        {"wrong_curve", "the picture does not have the gamma or tone curve that was given; leave out "
                        "--gamma, or calibrate the camera again"},
    [GN_SOLVER_ADVICE_WRONG_SCALE] =
        {"wrong_scale", "the print does not have the size that its check bar's length says; measure "
                        "the bar again, or let Gnomon measure the print"},
    [GN_SOLVER_ADVICE_WRONG_PROBE] =
        {"wrong_probe", "the probe does not look as it should beside its shadow; check that --kit names it, "
                        "and give the length of the sheet's bar with --check-bar-mm"},
    [GN_SOLVER_ADVICE_COVERED] =
        {"covered",
         "something covers or shades part of the sheet; keep its blank middle clear, and evenly lit"},
    [GN_SOLVER_ADVICE_UNEXPLAINED] =
        {"unexplained",
         "the light on the paper is not the probe's shadow; flatten the sheet, and keep it out "
         "of patchy light"},
    [GN_SOLVER_ADVICE_PAPER_OUT_OF_VIEW] =
        {"out_of_view", "too little of the blank paper is in view; show all of the sheet"},
    [GN_SOLVER_ADVICE_NO_PROBE] =
        {"no_probe",
         "the probe is not where it should be; stand it in the middle of the sheet, in plain view"},
};

/* The paper within this many of the object's radii holds most of the evidence. */
static const float NEAR_RADII = 2.4f;

enum { PAIR_DISTANCE = 2 }; /* Compression shares its noise between patches that are nearer than this. */

/* A lobe's shadow is worth advice only if the lobe gives this fraction of the desk's shade. */
static const float MAIN_SHARE = 0.1f;
static const float VISIBLE_SHADOW = 0.35f; /* A shadow counts as hidden if less of it than this is known. */

/* Each measure of misfit has three levels: the most that good fits show, the one that earns advice, and the
 * one at which no trust is left. */
typedef struct {
    float usual, notable, hopeless;
} levels;
static const levels PATTERN = {0.005f, 0.01f, 0.025f}, OBJECT = {0.09f, 0.15f, 0.3f},
                    OUTLIERS = {0.1f, 0.15f, 0.6f};

static const float MAX_CURL_MM = 6;

/* At most this much trust is left if the light at the objects may differ from the sheet's, or the picture
 * contradicts what the user gave. */
static const float DOUBTFUL_TRUST = 0.6f, WRONG_SCALE_TRUST = 0.3f;

const char *gn_solver_advice_text(gn_solver_advice advice) {
    return ADVICE[advice].text;
}

const char *gn_solver_advice_name(gn_solver_advice advice) {
    return ADVICE[advice].name;
}

/* Summarises the paper near the object. */
typedef struct {
    float seen, outliers, clipped; /* Fractions of that paper's patches, weighted by freshness. */
    float overexposure;            /* Mean of the predicted shade that clipping hides. */
    float misfit;                  /* Mean absolute residual of the patches that are not outliers. */
    float pattern; /* Root mean square of the part of their residuals that neighbours share, which noise is
                      not. */
} paper_summary;

static float residual_at(const gn_fit_problem *problem, const gn_prediction *prediction, int patch) {
    return gn_mean3(glms_vec3_sub(gn_evidence_at(problem, prediction, patch), prediction->shades[patch]));
}

static paper_summary summarise_paper(const gn_fit_problem *problem, const gn_prediction *prediction) {
    const gn_patch_set *patch_set = problem->patch_set;
    paper_summary sums = {0};
    float total = 1e-6f, recent[PAIR_DISTANCE] = {0};
    for (int i = 0; i < patch_set->sheet_count; i++) {
        const gn_patch_evidence *known = &problem->evidence->patches[i];
        if (patch_set->patches[i].kind != GN_PATCH_PAPER ||
            glms_vec2_distance(gn_xy(patch_set->patches[i].centre_mm), gn_xy(patch_set->bounds_mm.centre)) >
                NEAR_RADII * patch_set->bounds_mm.radius)
            continue;
        total++;
        sums.seen += known->freshness;
        sums.outliers += problem->outliers[i] ? known->freshness : 0;
        sums.clipped += known->clipped == GN_ALL_CLIPPED ? known->freshness : 0;
        if (known->clipped == GN_ALL_CLIPPED)
            sums.overexposure +=
                known->freshness * fmaxf(gn_mean3(glms_vec3_sub(prediction->shades[i], known->shade)), 0);
        const float residual =
            known->freshness == 0 || problem->outliers[i] ? 0 : residual_at(problem, prediction, i);
        sums.misfit += known->freshness * fabsf(residual);
        sums.pattern += known->freshness * residual * recent[i % PAIR_DISTANCE];
        recent[i % PAIR_DISTANCE] = residual;
    }
    return (paper_summary){.seen = sums.seen / total,
                           .outliers = sums.outliers / total,
                           .clipped = sums.clipped / total,
                           .overexposure = sums.overexposure / fmaxf(sums.seen, 1),
                           .misfit = sums.misfit / fmaxf(sums.seen - sums.outliers, 1),
                           .pattern = sqrtf(fmaxf(sums.pattern, 0) / fmaxf(sums.seen - sums.outliers, 1))};
}

static gn_solver_advice advise_on_main_shadow(const gn_fit_problem *problem, const gn_light_model *model,
                                              const gn_prediction *prediction) {
    int strongest = 0;
    for (int k = 1; k < model->lobe_count; k++)
        strongest =
            gn_mean3(model->lobes[k].lobe.rgb) > gn_mean3(model->lobes[strongest].lobe.rgb) ? k : strongest;
    const gn_lobe *lobe = &model->lobes[strongest].lobe;
    if (!model->lobe_count || gn_mean3(gn_lobe_desk_shade(lobe)) < MAIN_SHARE)
        return GN_SOLVER_ADVICE_NONE;
    const gn_patch_set *patch_set = problem->patch_set;
    vec3s middle_mm = gn_along(patch_set->bounds_mm.centre, lobe->direction,
                               -patch_set->bounds_mm.centre.z / lobe->direction.z);
    if (fabsf(middle_mm.x) > GN_USABLE_PAGE_HALF_MM.x || fabsf(middle_mm.y) > GN_USABLE_PAGE_HALF_MM.y)
        return GN_SOLVER_ADVICE_SHADOW_OFF_SHEET;
    float shaded = 0, seen = 0;
    for (int i = 0; i < patch_set->sheet_count; i++)
        if (prediction->lobes[strongest][i].x < 0.5f * lobe->direction.z / GLM_PIf) {
            shaded++;
            seen += problem->evidence->patches[i].freshness;
        }
    return seen < VISIBLE_SHADOW * shaded ? GN_SOLVER_ADVICE_SHADOW_HIDDEN : GN_SOLVER_ADVICE_NONE;
}

/* Returns the mean error of the object's bright parts, over their mean shade. */
static float object_misfit(const gn_fit_problem *problem, const gn_prediction *prediction) {
    float errors = 0, shades = 1;
    for (int i = problem->patch_set->sheet_count; i < problem->patch_set->count; i++) {
        const float weight = problem->patch_set->patches[i].kind == GN_PATCH_BRIGHT
                                 ? problem->evidence->patches[i].freshness
                                 : 0;
        if (weight == 0)
            continue;
        errors += weight * fmaxf(fabsf(residual_at(problem, prediction, i)) - problem->evidence->noise, 0);
        shades += weight * gn_mean3(prediction->shades[i]);
    }
    return errors / shades;
}

static float trust_at(levels scale, float misfit) {
    return 1 - glm_smoothstep(scale.usual, scale.hopeless, misfit);
}

float gn_paper_misfit(const gn_fit_problem *problem, const gn_prediction *prediction) {
    const paper_summary paper = summarise_paper(problem, prediction);
    return paper.pattern / PATTERN.hopeless + paper.outliers / OUTLIERS.hopeless;
}

/* A known cause is named before the misfit that it leads to. */
static gn_solver_advice advice_on_misfit(const gn_fit_problem *problem, paper_summary paper, float on_object,
                                         gn_contradictions found) {
    const bool has_pattern = paper.pattern > PATTERN.notable;
    if (paper.seen < 0.4f)
        return GN_SOLVER_ADVICE_PAPER_OUT_OF_VIEW;
    if (found.scale)
        return GN_SOLVER_ADVICE_WRONG_SCALE;
    if (paper.outliers > OUTLIERS.hopeless) /* Too little is left for its pattern to mean anything. */
        return GN_SOLVER_ADVICE_COVERED;
    if (paper.outliers > OUTLIERS.notable)
        return paper.pattern > PATTERN.hopeless ? GN_SOLVER_ADVICE_UNEXPLAINED : GN_SOLVER_ADVICE_COVERED;
    if (found.curve)
        return GN_SOLVER_ADVICE_WRONG_CURVE;
    if (problem->in_beam)
        return GN_SOLVER_ADVICE_BEAM;
    if (has_pattern && gn_curl_distance_mm(&problem->patch_set->sheet, &(gn_sheet_shape){0}) > MAX_CURL_MM)
        return GN_SOLVER_ADVICE_CURLED;
    if (paper.clipped > 0.5f * paper.seen)
        return GN_SOLVER_ADVICE_OVEREXPOSED;
    if (on_object > OBJECT.notable)
        return GN_SOLVER_ADVICE_WRONG_PROBE;
    return has_pattern                        ? GN_SOLVER_ADVICE_UNEXPLAINED
           : problem->evidence->noise > 0.05f ? GN_SOLVER_ADVICE_NOISY
                                              : GN_SOLVER_ADVICE_NONE;
}

gn_assessment gn_assess_fit(const gn_fit_problem *problem, const gn_light_model *model,
                            const gn_prediction *prediction, gn_contradictions found) {
    const paper_summary paper = summarise_paper(problem, prediction);
    const float noise = problem->evidence->noise, on_object = object_misfit(problem, prediction),
                weight = glm_smoothstep(0.1f, 0.3f, paper.seen - paper.outliers) *
                         (1 - glm_smoothstep(0.025f, 0.06f, paper.misfit - noise)) *
                         (1 - glm_smoothstep(0.08f, 0.2f, noise)),
                limit = found.scale                       ? WRONG_SCALE_TRUST
                        : found.curve || problem->in_beam ? DOUBTFUL_TRUST
                                                          : 1;
    const gn_solver_advice advice = advice_on_misfit(problem, paper, on_object, found);
    return (gn_assessment){
        .weight = weight,
        .trust = weight * fminf(limit, trust_at(PATTERN, paper.pattern) * trust_at(OUTLIERS, paper.outliers) *
                                           trust_at(OBJECT, on_object)),
        .shadow_floor = {.pattern = paper.pattern, .overexposure = paper.overexposure},
        .advice =
            advice != GN_SOLVER_ADVICE_NONE ? advice : advise_on_main_shadow(problem, model, prediction)};
}
