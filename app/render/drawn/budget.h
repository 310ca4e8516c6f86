/* The refresh budget: which of the caches' work is done in this frame. Every cache asks it first, so a
 * frame's cost does not grow with the scene. It counts estimated costs and never reads a clock, so a file
 * gives the same output on every run. Use it from one thread. */
#pragma once

#include <stdbool.h>

/* How a frame trades its time against its quality. Offline, a sudden change is followed at once and in full.
 * At the live paces it gets a coarse result first, and each leaves less time for refining that than the one
 * before. */
typedef enum { GN_PACE_OFFLINE, GN_PACE_LIVE, GN_PACE_BRISK, GN_PACE_HURRIED, GN_PACES } gn_frame_pace;

/* Each is a piece of work of size 1, and they are listed in the order in which a frame asks for them. */
typedef enum {
    GN_WORK_RELIGHT,        /* Draw one object's lightmaps. */
    GN_WORK_SURFELS,        /* Choose one model's surfels. */
    GN_WORK_GATHER,         /* Trace and sum one group of one still object's rays. */
    GN_WORK_LAGGING_GATHER, /* Do that while something moves. */
    GN_WORK_SHADOW_MAP,     /* Draw one of the finest shadow maps. */
    GN_WORK_SURFACE_SHADOW, /* Draw some rows of one key light's shadows on one object. */
    GN_WORK_CATCHER,        /* Find the objects' shadows on the probe. */
    GN_WORK_SURVEY,         /* Find the texels that are in view, for a look. */
    GN_WORK_TEXTURE_FILTER, /* Filter some of those texels. */
    GN_WORK_DESK,           /* Draw the desk's factors. */
    GN_WORK_SURROUNDINGS,   /* Capture what one shiny object reflects. */
    GN_WORK_REFLECTION,     /* Draw some rows of one object's reflections. */
    GN_WORK_KINDS
} gn_work;

/* Returns the estimated cost of a piece of work of size 1. */
float gn_work_cost_ms(gn_work work);

/* Returns what a frame may spend on work that can wait. Live, urgent work may spend twice that. */
float gn_pace_allowance_ms(gn_frame_pace pace);

/* A zeroed budget is ready for its first frame. */
typedef struct {
    gn_frame_pace pace;
    float left_ms;
    float spent_ms; /* This is the cost of all that has been done in this frame. */
    /* It alternates among the frames that refresh, so that moving objects can spread their work over pairs of
     * them. */
    bool is_off_beat;
    bool has_backlog; /* Some cache is left stale or coarse by this frame. */
    bool has_put_off; /* This frame has left a showing to the next. */
    bool catches_up;  /* The last frame did, so this one does no refresh that it can refuse. */
    struct {
        int frames_to_wait; /* Work of this kind that can wait may be done again after this many frames. */
        int frames_refused; /* It was due, but did not fit, in this many frames in a row. */
        /* These are the costs of the first piece that did not fit in this frame, and of the one that is set
         * aside in it. Each may be 0. */
        float refused_ms, reserved_ms;
    } kinds[GN_WORK_KINDS];
} gn_budget;

/* Refills the budget. The kind of work that has been refused for longest gets one piece set aside, however
 * large, so that none waits for more than GN_WORK_KINDS of the frames that refresh. */
void gn_budget_begin_frame(gn_budget *budget, gn_frame_pace pace);

static inline bool gn_budget_is_live(const gn_budget *budget) {
    return budget->pace != GN_PACE_OFFLINE;
}

/* Returns whether a piece of work may be done now, and if so counts it as done. Ask only if one is due. It is
 * urgent if the picture is plainly wrong without it, and offline it is then never refused. */
bool gn_budget_ask(gn_budget *budget, gn_work work, float size, bool is_urgent);

/* Counts a piece of work without which nothing can be drawn, and restarts the interval before the next of its
 * kind. */
void gn_budget_charge(gn_budget *budget, gn_work work, float size);

/* Drawing the desk's shadows, or an object under new light, costs as much as a frame's refreshes. Call this
 * when either is due. It returns whether to show the old one once more, which happens only if frames are
 * short of time and this one has spent its allowance, and never twice in a row. */
bool gn_budget_puts_off(gn_budget *budget);

/* These two are for a piece of size 1, which can wait or cannot be refused. */
static inline bool gn_budget_grant(gn_budget *budget, gn_work work) {
    return gn_budget_ask(budget, work, 1, false);
}

static inline void gn_budget_spend(gn_budget *budget, gn_work work) {
    gn_budget_charge(budget, work, 1);
}
