/* Chooses the points of the kit at which light is measured, and traces the light that reaches each of them
 * past the printed walls. Positions are in the probe frame. The functions keep no state, so any thread may
 * call them. */
#pragma once

#include "core/geometry/raycast.h"
#include "light/probe/shape.h"

enum { GN_PATCH_POINTS = 32, GN_GROUND_POINTS = 64, GN_PAPER_POINTS = 1024 };

typedef struct {
    vec3s position_mm;
    float sky[GN_MAX_BASIS]; /* Shade from unit radiance in each of the kit's cells. */
    float ground;            /* Shade from unit radiance over the whole desk. */
} gn_kit_point;

typedef struct {
    gn_kit_point patch[GN_PATCH_POINTS]; /* Points in the middle of the kernel face, clear of its walls. */
    /* Points on the desk that contribute equally to the kernel face's light. */
    vec3s ground_mm[GN_GROUND_POINTS];
    int ground_count;
} gn_kernel_face_transport;

/* Traces the kernel face of seed number `face`, counted from 0. `raycaster` must hold the shape's mesh. */
void gn_trace_kernel_face(const gn_kit *kit, const gn_probe_shape *shape, const gn_raycaster *raycaster,
                          int face, gn_kernel_face_transport *transport);

/* Spreads points evenly over the blank paper around the stand's base, and traces them. `raycaster` must hold
 * the shape's mesh. */
void gn_trace_paper(const gn_kit *kit, const gn_probe_shape *shape, const gn_raycaster *raycaster,
                    gn_kit_point points[GN_PAPER_POINTS]);
