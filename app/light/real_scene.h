/* The real things that virtual objects meet: what can hide and shade them, and the surface that they stand
 * on. An observer finds these, and the renderer draws around them. A plain value, in the board frame. */
#pragma once

#include "core/geometry/mesh.h"
#include "core/math/pose.h"
#include "light/foreground.h"

#define GN_TYPICAL_DESK_ALBEDO 0.3f /* The albedo of a desk that has not been seen. */

/* The printed page, as a rectangle on the desk. Zeroed, there is none. */
typedef struct {
    vec2s half_mm, centre_mm;
    float turn_deg; /* It is turned anticlockwise, as seen from above. */
} gn_page;

/* Returns the affine map of the desk that takes the page to the square from -1 to 1. With no page, it takes
 * every point outside that square. */
static inline mat3s gn_square_from_desk(gn_page page) {
    if (page.half_mm.x == 0)
        return (mat3s){{{0}, {0}, {2, 2, 1}}};
    const mat3s shift = {{{1, 0, 0}, {0, 1, 0}, {-page.centre_mm.x, -page.centre_mm.y, 1}}},
                shrink = {{{1 / page.half_mm.x, 0, 0}, {0, 1 / page.half_mm.y, 0}, {0, 0, 1}}};
    return glms_mat3_mul(shrink, glms_mat3_mul(gn_turn_about_z(-page.turn_deg), shift));
}

typedef struct {
    /* The probe, or a person's bust, in millimetres and standing on z = 0. The mesh is borrowed from the
     * observer, and is the same in every frame. */
    const gn_mesh *occluder;
    gn_pose board_from_occluder;
    bool occluder_is_away;  /* It has been taken out of the scene, so it neither hides nor shades. */
    bool occluder_is_exact; /* The mesh is the real thing's own shape, so virtual shadows may fall on it. */

    /* These are the hands and other things whose shape is not known. It is borrowed, and NULL if there are
     * none. */
    const gn_foreground *foreground;

    bool in_the_air; /* No real surface lies where the board is, so there is none to shade or to reflect. */
    gn_page page;
    float page_albedo;    /* With the light, this tells how far the page is overexposed. */
    float desk_roughness; /* The perceptual roughness of the desk's varnish. At 0 or 1, the desk is matte. */
} gn_real_scene;
