/* Turns labelled cells into things. A region must have a sharp outline that the memory lacks. One that comes
 * in over the picture's border and moves is a hand, or what a hand holds. Any other stands on the desk, where
 * its nearest point meets it. Use it from one thread at a time. */
#pragma once

#include "light/foreground/evidence.h"

/* What is known of one cell from earlier frames. Zeroed, it showed the desk. */
typedef struct {
    float age_s;     /* It has shown a thing for this long. */
    bool is_settled; /* A thing stands here, even if a hand now hides it. */
    vec3s colour;    /* That thing has this colour, */
    vec2s foot_mm;   /* and meets the desk here. */
} gn_cell_history;

enum { GN_MIN_THING_CELLS = 10 };

enum { GN_CELL_DESK, GN_CELL_CANDIDATE, GN_CELL_THING, GN_CELL_HAND, GN_CELL_GHOST, GN_CELL_DOUBTFUL };

typedef struct {
    /* Candidates come in, and one of the other kinds goes out. A ghost is where the memory is out of date,
     * since something has left or is seen from a new place. A doubtful cell has changed, but is no part of a
     * thing. */
    gn_cell_flags kinds;
    gn_cell_history history[GN_MAX_CELLS], earlier[GN_MAX_CELLS];
    gn_cell_flags was_thing; /* This is the last frame's result, carried into this frame. */
    gn_rect bounds;          /* No cell outside it has a history. */

    int departed_cells; /* So many show the desk again, where the memory holds the outline of a thing. */
    bool has_hand;
    gn_cell_flags visited;
    int queue[GN_MAX_CELLS];
} gn_regions;

/* Carries the history into a new frame, as the desk has moved in the picture and the gain has changed. */
void gn_regions_carry(gn_regions *regions, const gn_cells *cells, const gn_view *view,
                      const gn_pose *last_pose, vec3s gain_change);

/* Erases the history of the cells that have no memory. */
void gn_regions_drop_unknown(gn_regions *regions, const gn_cells *cells);

typedef struct {
    const gn_cells *cells;
    const gn_changes *changes;
    const gn_foreground_evidence *evidence;
    const gn_view *view;
    gn_rect rect; /* All the candidates lie within it, and so does all history. */
    float elapsed_s;
    bool is_unsettled; /* The light or the view is changing fast, so things may start or depart only at the
                          sides or the bottom. */
} gn_regions_job;

/* Judges the candidates, and writes the foreground's things. */
void gn_regions_find(gn_regions *regions, const gn_regions_job *job, gn_foreground *foreground);
