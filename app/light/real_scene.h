/* The real things that virtual objects meet: what can hide and shade them, and the surface that they stand
 * on. An observer finds these, and the renderer draws around them. A plain value, in the board frame. */
#pragma once

#include "core/geometry/mesh.h"
#include "core/math/pose.h"

#define GN_TYPICAL_DESK_ALBEDO 0.3f /* The albedo of a desk that has not been seen. */

typedef struct {
    /* The probe, or a person's bust, in millimetres and standing on z = 0. The mesh is borrowed from the
     * observer, and is the same in every frame. */
    const gn_mesh *occluder;
    gn_pose board_from_occluder;

    bool in_the_air; /* No real surface lies where the board is, so there is none to shade or to reflect. */
    vec2s page_half_mm;   /* Half the size of the printed page, or zero if there is none. */
    float page_albedo;    /* With the light, this tells how far the page is overexposed. */
    float desk_roughness; /* The perceptual roughness of the desk's varnish. At 0 or 1, the desk is matte. */
} gn_real_scene;
