/* Measures the print's scale from the paper's edges. A printer that shrinks the print leaves the paper as it
 * is, and that is A4 or US Letter. These functions keep no state. */
#pragma once

#include "camera/view.h"
#include "track/board.h"

/* The distance from the print's centre to each of the paper's edges, in the print's intended millimetres, or
 * 0 where the edge was not seen. The first index is the axis, and the second is 0 for the negative side. */
typedef struct {
    float distances_mm[2][2];
} gn_page_edges;

gn_page_edges gn_find_page_edges(const gn_board *board, const gn_view *view);

/* A measurement of the print's size over its intended size. A deviation of 0 means that there is none. */
typedef struct {
    float scale, deviation;
} gn_print_scale;

/* Chooses the paper that suits the edges and any `other` measurement best, and returns the scale that follows
 * from both. It writes half the paper's size, unless the edges fit neither paper and are ignored. */
gn_print_scale gn_scale_of_page(const gn_page_edges *edges, gn_print_scale other, vec2s *paper_half_mm);
