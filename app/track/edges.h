/* Measures the edges between the tags' black and white cells, close to where a pose expects them. */
#pragma once

#include "camera/view.h"
#include "track/board.h"
#include "track/pose_fit.h"

enum { GN_MAX_EDGES = GN_BOARD_TAGS * 2 * GN_TAG_CELLS * (GN_TAG_CELLS + 1) };

typedef struct {
    int count;
    int tags_in_frame; /* that lie wholly inside the picture */
    int tags_seen;     /* whose edges spell their own code */
    gn_constraint constraints[GN_MAX_EDGES];
} gn_edges;

/* Where the picture steps from black to white, as a fraction of the way between two pixels inside it. */
bool gn_edge_between(const gn_view *view, vec2s black_px, vec2s white_px, float *fraction);

/* Finds each edge that is within about half a cell of its place. A `rough` survey takes only those of every
 * third cell. */
void gn_edges_measure(const gn_board *board, const gn_view *view, bool rough, gn_edges *edges);
