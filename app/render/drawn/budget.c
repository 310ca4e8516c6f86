#include "render/drawn/budget.h"

/* Costs are processor times in Mesa's software renderer, for a model of the default bake at 1280 x 720. */
static const struct {
    float cost_ms;
    int interval_frames; /* Two pieces are at least this far apart. With 0, a frame may do several. */
    bool is_poll;        /* It looks for changes, so it is always due and is no backlog. */
} WORK[GN_WORK_KINDS] = {
    [GN_WORK_RELIGHT] = {.cost_ms = 11, .interval_frames = 5},
    [GN_WORK_SURFELS] = {.cost_ms = 25},
    [GN_WORK_GATHER] = {.cost_ms = 5},
    [GN_WORK_LAGGING_GATHER] = {.cost_ms = 7, .interval_frames = 4},
    [GN_WORK_SHADOW_MAP] = {.cost_ms = 12},
    [GN_WORK_SURFACE_SHADOW] = {.cost_ms = 4},
    [GN_WORK_CATCHER] = {.cost_ms = 3},
    [GN_WORK_SURVEY] = {.cost_ms = 2, .interval_frames = 6, .is_poll = true},
    [GN_WORK_TEXTURE_FILTER] = {.cost_ms = 4},
    [GN_WORK_DESK] = {.cost_ms = 14, .interval_frames = 6},
    [GN_WORK_SURROUNDINGS] = {.cost_ms = 5, .interval_frames = 6, .is_poll = true},
    [GN_WORK_REFLECTION] = {.cost_ms = 4, .interval_frames = 1},
};

float gn_work_cost_ms(gn_work work) {
    return WORK[work].cost_ms;
}

float gn_pace_allowance_ms(gn_frame_pace pace) {
    static const float ALLOWANCES_MS[GN_PACES] = {
        [GN_PACE_OFFLINE] = 24, [GN_PACE_LIVE] = 8, [GN_PACE_BRISK] = 5, [GN_PACE_HURRIED] = 3};
    return ALLOWANCES_MS[pace];
}

void gn_budget_begin_frame(gn_budget *budget, gn_frame_pace pace) {
    int neediest = 0;
    budget->catches_up = budget->has_put_off && pace > GN_PACE_LIVE;
    for (int work = 0; work < GN_WORK_KINDS; work++) {
        budget->kinds[work].frames_to_wait -= budget->kinds[work].frames_to_wait > 0;
        budget->kinds[work].frames_refused =
            budget->kinds[work].refused_ms > 0 ? budget->kinds[work].frames_refused + 1 : 0;
        if (budget->kinds[work].frames_refused > budget->kinds[neediest].frames_refused)
            neediest = work;
    }
    for (int work = 0; work < GN_WORK_KINDS; work++) {
        budget->kinds[work].reserved_ms = work == neediest ? budget->kinds[work].refused_ms : 0;
        budget->kinds[work].refused_ms = 0;
    }
    budget->pace = pace;
    budget->left_ms = gn_pace_allowance_ms(pace) - budget->kinds[neediest].reserved_ms;
    budget->spent_ms = 0;
    budget->is_off_beat ^= !budget->catches_up;
    budget->has_backlog = budget->has_put_off = false;
}

void gn_budget_charge(gn_budget *budget, gn_work work, float size) {
    const float cost_ms = size * WORK[work].cost_ms;
    budget->left_ms += budget->kinds[work].reserved_ms - cost_ms;
    budget->spent_ms += cost_ms;
    budget->kinds[work].frames_to_wait = WORK[work].interval_frames;
    budget->kinds[work].frames_refused = 0;
    budget->kinds[work].reserved_ms = 0;
}

bool gn_budget_ask(gn_budget *budget, gn_work work, float size, bool is_urgent) {
    const float cost_ms = size * WORK[work].cost_ms,
                overdraft_ms = is_urgent ? gn_pace_allowance_ms(budget->pace) : 0;
    const bool is_due = is_urgent || !budget->kinds[work].frames_to_wait,
               fits = (is_urgent && !gn_budget_is_live(budget)) || budget->kinds[work].reserved_ms > 0 ||
                      cost_ms <= budget->left_ms + overdraft_ms;
    if (is_due && fits && !budget->catches_up) {
        gn_budget_charge(budget, work, size);
        return true;
    }
    if (is_due && budget->kinds[work].refused_ms == 0)
        budget->kinds[work].refused_ms = cost_ms;
    budget->has_backlog |= !WORK[work].is_poll;
    return false;
}

bool gn_budget_puts_off(gn_budget *budget) {
    const bool puts_off = budget->pace > GN_PACE_LIVE && !budget->catches_up &&
                          budget->spent_ms > gn_pace_allowance_ms(budget->pace);
    budget->has_put_off |= puts_off;
    budget->has_backlog |= puts_off;
    return puts_off;
}
