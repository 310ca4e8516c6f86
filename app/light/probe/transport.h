/* Where on the kit to measure, and what light reaches each of those places past the printed walls. */
#pragma once

#include "core/geometry/raycast.h"
#include "light/probe/shape.h"

enum { GN_PATCH_POINTS = 32, GN_GROUND_POINTS = 64, GN_PAPER_POINTS = 1024 };

typedef struct {
    vec3s position_mm;
    float sky[GN_MAX_BASIS]; /* the shade from unit radiance in each of the kit's cells */
    float ground;            /* the shade from unit radiance of the whole desk */
} gn_kit_point;

typedef struct {
    gn_kit_point patch[GN_PATCH_POINTS]; /* in the probe frame */
    vec3s ground_mm[GN_GROUND_POINTS];   /* spots on the desk that light the patch equally */
    int ground_count;
} gn_face_transport;

/* `raycaster` holds the shape's mesh. */
void gn_trace_face(const gn_kit *kit, const gn_probe_shape *shape, const gn_raycaster *raycaster, int face,
                   gn_face_transport *transport);

/* Points spread evenly over the blank paper, around the stand's base. */
void gn_trace_paper(const gn_kit *kit, const gn_probe_shape *shape, const gn_raycaster *raycaster,
                    gn_kit_point points[GN_PAPER_POINTS]);
