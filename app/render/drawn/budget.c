#include "render/drawn/budget.h"

/* Costs are typical times in Mesa's software renderer on two cores, for one model at 1280 x 720. */
static const struct {
    int cost_ms;
    int interval_frames; /* Two pieces are at least this far apart. With 0, a frame may do several. */
} WORK[GN_WORK_KINDS] = {
    [GN_WORK_RELIGHT] = {.cost_ms = 14, .interval_frames = 5},
    [GN_WORK_GATHER] = {.cost_ms = 5, .interval_frames = 0},
    [GN_WORK_LAGGING_GATHER] = {.cost_ms = 7, .interval_frames = 4},
    [GN_WORK_SHADOW_MAP] = {.cost_ms = 16, .interval_frames = 0},
    [GN_WORK_SURFACE_SHADOW] = {.cost_ms = 19, .interval_frames = 1},
    [GN_WORK_SURVEY] = {.cost_ms = 2, .interval_frames = 6},
    [GN_WORK_TEXTURE_FILTER] = {.cost_ms = 14, .interval_frames = 1},
    [GN_WORK_DESK] = {.cost_ms = 14, .interval_frames = 6},
    [GN_WORK_SURROUNDINGS] = {.cost_ms = 8, .interval_frames = 6},
    [GN_WORK_REFLECTION] = {.cost_ms = 4, .interval_frames = 1},
};

int gn_work_cost_ms(gn_work work) {
    return WORK[work].cost_ms;
}

void gn_budget_begin_frame(gn_budget *budget) {
    int neediest = 0;
    budget->is_off_beat = !budget->is_off_beat;
    for (int work = 0; work < GN_WORK_KINDS; work++) {
        budget->kinds[work].frames_to_wait -= budget->kinds[work].frames_to_wait > 0;
        budget->kinds[work].frames_refused =
            budget->kinds[work].refused ? budget->kinds[work].frames_refused + 1 : 0;
        budget->kinds[work].refused = budget->kinds[work].reserved = false;
        if (budget->kinds[work].frames_refused > budget->kinds[neediest].frames_refused)
            neediest = work;
    }
    budget->kinds[neediest].reserved = budget->kinds[neediest].frames_refused > 0;
    budget->left_ms = GN_FRAME_BUDGET_MS - (budget->kinds[neediest].reserved ? WORK[neediest].cost_ms : 0);
}

void gn_budget_spend(gn_budget *budget, gn_work work) {
    budget->left_ms -= budget->kinds[work].reserved ? 0 : WORK[work].cost_ms;
    budget->kinds[work].frames_to_wait = WORK[work].interval_frames;
    budget->kinds[work].frames_refused = 0;
    budget->kinds[work].reserved = false;
}

bool gn_budget_grant(gn_budget *budget, gn_work work) {
    if (budget->kinds[work].frames_to_wait > 0)
        return false;
    if (!budget->kinds[work].reserved && budget->left_ms < WORK[work].cost_ms) {
        budget->kinds[work].refused = true;
        return false;
    }
    gn_budget_spend(budget, work);
    return true;
}
