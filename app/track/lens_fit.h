/* Estimates one focal length from several views of the sheet. These functions keep no state. */
#pragma once

#include "track/edges.h"

/* The tags' edges in one view. It is a large plain value. */
typedef struct {
    gn_edges edges;
    gn_pose_fit fit;
    float scale; /* The edges were measured on a print of this scale. */
    float speed; /* The sheet moved by this many picture widths a second. */
} gn_lens_view;

/* The view's camera must have no distortion. */
void gn_lens_view_measure(const gn_board *board, const gn_view *view, float speed, gn_lens_view *measured);

typedef struct {
    float focal_px;    /* It is 0 if the views give none, or if the lens has zoomed between them. */
    float uncertainty; /* This is its relative standard deviation. */
} gn_lens_estimate;

/* Moves the views onto a board, whose shape may have been measured better since, and fits them. */
gn_lens_estimate gn_fit_lens(const gn_board *board, gn_lens_view *views, int count);
