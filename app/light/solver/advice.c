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
    [GN_SOLVER_ADVICE_COVERED] =
        {"covered", "something covers or shades part of the sheet; keep its blank middle clear"},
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

/* A lobe's shadow is worth advice only if the lobe gives this fraction of the desk's shade. */
static const float MAIN_SHARE = 0.1f;

const char *gn_solver_advice_text(gn_solver_advice advice) {
    return ADVICE[advice].text;
}

const char *gn_solver_advice_name(gn_solver_advice advice) {
    return ADVICE[advice].name;
}

/* Summarises the paper near the object. */
typedef struct {
    float seen, outliers, clipped; /* Fractions of that paper's patches, weighted by freshness. */
    float misfit;                  /* Mean absolute residual of the patches that are not outliers. */
} paper_summary;

static paper_summary summarise_paper(const gn_fit_problem *problem, const gn_prediction *prediction) {
    const gn_patch_set *patch_set = problem->patch_set;
    paper_summary sums = {0};
    float total = 1e-6f;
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
        if (!problem->outliers[i])
            sums.misfit +=
                known->freshness *
                fabsf(gn_mean3(glms_vec3_sub(gn_evidence_at(problem, prediction, i), prediction->shades[i])));
    }
    return (paper_summary){.seen = sums.seen / total,
                           .outliers = sums.outliers / total,
                           .clipped = sums.clipped / total,
                           .misfit = sums.misfit / fmaxf(sums.seen - sums.outliers, 1)};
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
    return seen < 0.15f * shaded ? GN_SOLVER_ADVICE_SHADOW_HIDDEN : GN_SOLVER_ADVICE_NONE;
}

float gn_assess_fit(const gn_fit_problem *problem, const gn_light_model *model,
                    const gn_prediction *prediction, gn_solver_advice *advice) {
    paper_summary paper = summarise_paper(problem, prediction);
    float noise = problem->evidence->noise, unexplained = paper.misfit - noise;
    *advice = paper.seen < 0.4f                   ? GN_SOLVER_ADVICE_PAPER_OUT_OF_VIEW
              : paper.outliers > 0.15f            ? GN_SOLVER_ADVICE_COVERED
              : unexplained > 0.025f              ? GN_SOLVER_ADVICE_UNEXPLAINED
              : paper.clipped > 0.5f * paper.seen ? GN_SOLVER_ADVICE_OVEREXPOSED
              : noise > 0.05f                     ? GN_SOLVER_ADVICE_NOISY
                                                  : advise_on_main_shadow(problem, model, prediction);
    return glm_smoothstep(0.1f, 0.3f, paper.seen - paper.outliers) *
           (1 - glm_smoothstep(0.025f, 0.06f, unexplained)) * (1 - glm_smoothstep(0.08f, 0.2f, noise));
}
