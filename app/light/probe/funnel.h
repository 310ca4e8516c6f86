/* The planes of a partition probe (Calian's thesis, section 4.5), from its centre. Both the mesh that is
 * sampled and the parts that are printed are cut from these. */
#pragma once

#include "core/geometry/polygon.h"
#include "light/probe/kit.h"

enum { GN_MAX_FACE_CORNERS = 24 };

/* The kernel is what lies inside one plane for each seed. */
void gn_kernel_planes(const gn_kit *kit, float margin_mm, gn_plane planes[GN_MAX_BASIS]);

/* A seed's Voronoi cone, and the hole that it makes in the shell. */
typedef struct {
    gn_polygon face;                     /* of the kernel, whole; each edge is cut by the neighbouring seed */
    gn_polygon floor;                    /* the part of that face which the walls leave open */
    gn_plane cone[GN_MAX_FACE_CORNERS];  /* one for each edge of the face */
    gn_plane sides[GN_MAX_FACE_CORNERS]; /* the same, moved in by half a wall where there is one */
} gn_funnel;

static inline bool gn_funnel_has_wall(const gn_funnel *funnel, int edge) {
    return funnel->sides[edge].offset < 0;
}

/* One for each seed, or NULL. Free them. */
gn_funnel *gn_funnels_of(const gn_kit *kit, gn_error *error);
