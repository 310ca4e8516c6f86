/* Measures the edges between the tags' black and white cells, close to where a pose predicts them.
 * Thread-safe. */
#pragma once

#include "camera/view.h"
#include "track/board.h"
#include "track/pose_fit.h"

enum { GN_MAX_EDGES = GN_BOARD_TAGS * 2 * GN_TAG_CELLS * (GN_TAG_CELLS + 1) };

/* A tag with one ring of paper around it has so many cells. */
enum { GN_RINGED_SIDE = GN_TAG_CELLS + 2, GN_RINGED_CELLS = GN_RINGED_SIDE * GN_RINGED_SIDE };

/* Zero it before its first use. */
typedef struct {
    int count;
    int tags_in_frame; /* Number of tags that lie wholly inside the picture. */
    int tags_seen;     /* Number of tags with enough edges found to confirm their code. */
    gn_constraint constraints[GN_MAX_EDGES];

    /* The centres of the tags' cells are kept from call to call, for as long as the sheet has this shape. */
    gn_sheet_shape shape;
    float centres_mm[GN_BOARD_TAGS][3][GN_RINGED_CELLS];
} gn_edges;

/* Locates the step from black to white, as a fraction of the way from `black_px` to `white_px`. Both points
 * must be inside the picture. Returns false if the contrast is too low, or the step is not between them. */
bool gn_edge_between(const gn_view *view, vec2s black_px, vec2s white_px, float *fraction);

/* Finds each edge that lies within about half a cell of its predicted position, and gives one constraint for
 * it. With `sparse`, only the edges of every third cell are measured. */
void gn_edges_measure(const gn_board *board, const gn_view *view, bool sparse, gn_edges *edges);
