/* The refresh budget: which of the work that can wait is done in this frame. Every cache asks it before it
 * follows a gradual change, so a frame's cost does not grow with the scene. It counts estimated costs and
 * never reads a clock, so a file gives the same output on every run. Use it from one thread. */
#pragma once

#include <stdbool.h>

/* Each is one piece of work, and they are listed in the order in which a frame asks for them. */
typedef enum {
    GN_WORK_RELIGHT,        /* Draw one object's lightmaps. */
    GN_WORK_GATHER,         /* Trace one group of one still object's rays. */
    GN_WORK_LAGGING_GATHER, /* Do that while something moves. */
    GN_WORK_SHADOW_MAP,     /* Bring one shadow map up to an object's turn. */
    GN_WORK_SURFACE_SHADOW, /* Draw one key light's shadows on one object. */
    GN_WORK_SURVEY,         /* Find the texels that are in view, for a look. */
    GN_WORK_TEXTURE_FILTER, /* Filter some of those texels. */
    GN_WORK_DESK,           /* Draw the desk's factors. */
    GN_WORK_SURROUNDINGS,   /* Capture what one shiny object reflects. */
    GN_WORK_REFLECTION,     /* Draw some rows of one object's reflections. */
    GN_WORK_KINDS
} gn_work;

/* This leaves room for a gather, a shadow map and a surface's shadow, so all keep up with an object that is
 * being turned. */
enum { GN_FRAME_BUDGET_MS = 40 };

/* Returns the estimated cost of one piece of work. */
int gn_work_cost_ms(gn_work work);

/* A zeroed budget is ready for its first frame. */
typedef struct {
    int left_ms;
    bool is_off_beat; /* It alternates, so that moving objects can spread their work over pairs of frames. */
    struct {
        int frames_to_wait;     /* This kind may be done again after this many frames. */
        int frames_refused;     /* It was due, but did not fit, in this many frames in a row. */
        bool refused, reserved; /* In this frame it did not fit, or its cost has been set aside. */
    } kinds[GN_WORK_KINDS];
} gn_budget;

/* Refills the budget. The kind of work that has been refused for longest gets its cost set aside, so that
 * none waits for more than GN_WORK_KINDS frames. */
void gn_budget_begin_frame(gn_budget *budget);

/* Returns whether a piece of work may be done now, and if so counts it as done. Ask only if one is due. */
bool gn_budget_grant(gn_budget *budget, gn_work work);

/* Counts a piece of work that could not wait, and restarts the interval before the next of its kind. */
void gn_budget_spend(gn_budget *budget, gn_work work);
