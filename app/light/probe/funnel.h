/* The planes that bound a partition probe (Calian's thesis, section 4.5), in millimetres from the probe's
 * centre. Both the mesh that is sampled and the parts that are printed are cut from these planes. The
 * functions keep no state, so any thread may call them. */
#pragma once

#include "core/geometry/polygon.h"
#include "light/probe/kit.h"

enum { GN_MAX_KERNEL_FACE_CORNERS = 24 };

/* Writes one plane for each seed, moved outward by `margin_mm`. The kernel is the space inside them all. */
void gn_kernel_planes(const gn_kit *kit, float margin_mm, gn_plane planes[GN_MAX_BASIS]);

/* A funnel is the hole that one seed's Voronoi cone makes in the shell. */
typedef struct {
    gn_polygon face;  /* The whole kernel face. Its `cut_by` gives the seed beyond each edge. */
    gn_polygon floor; /* The part of the kernel face that the walls leave open. */
    gn_plane cone[GN_MAX_KERNEL_FACE_CORNERS]; /* The cone's plane through each edge of the kernel face. */
    /* The cone's planes, moved in by half a wall where there is a wall. */
    gn_plane sides[GN_MAX_KERNEL_FACE_CORNERS];
} gn_funnel;

static inline bool gn_funnel_has_wall(const gn_funnel *funnel, int edge) {
    return funnel->sides[edge].offset < 0;
}

/* Returns one funnel for each seed, in an array that the caller frees. Returns NULL if the kit's seeds and
 * sizes do not make a valid probe. */
gn_funnel *gn_funnels_of(const gn_kit *kit, gn_error *error);
