/* What the solver looks at: the sheet, a known diffuse object on it, and the small patches of both at which
 * light is measured. All in the board frame. The object is the kit's probe, or stands in for it. */
#pragma once

#include "core/geometry/raycast.h"
#include "core/math/pose.h"
#include "track/board.h"

/* Patches of one kind share their errors. */
typedef enum {
    GN_PATCH_PAPER,
    GN_PATCH_WHITE_CELL, /* of a tag */
    GN_PATCH_BLACK_CELL,
    GN_PATCH_BRIGHT, /* of the object */
    GN_PATCH_DARK,
    GN_PATCH_KINDS
} gn_patch_kind;

typedef struct {
    gn_patch_kind kind;
    vec3s centre_mm, normal;
    vec3s sides_mm[2];
    vec3s albedo;
    bool in_the_clear; /* far from any ink */
    vec2s borders;     /* of a cell: how many of its neighbours in x and in y have the other colour */
} gn_patch;

/* The part of the page that every print has, and that holds no text. */
#define GN_STAGE_HALF_MM gn_vec2(128, 96)

enum { GN_MAX_PATCHES = 6144 };

/* Large: allocate it. Zeroed, it is empty. */
typedef struct {
    gn_mesh mesh; /* only its vertices are owned */
    gn_raycaster *raycaster;
    gn_sphere bounds_mm; /* around the object */
    float paper_albedo;
    vec2s page_half_mm;
    int desk_count, count; /* the patches on the sheet come first */
    gn_patch patches[GN_MAX_PATCHES];
} gn_stage;

typedef struct {
    const gn_board *board;
    const gn_mesh *object; /* borrowed, and outlives the stage; in millimetres */
    gn_pose board_from_object;
    float paper_albedo, ink_albedo;
    float bright_gain; /* multiplies the albedo of the object's bright parts */
} gn_stage_options;

/* Replaces what the stage held. One board and object always give the same patches in the same order. */
bool gn_stage_set(gn_stage *stage, const gn_stage_options *options, gn_error *error);
void gn_stage_free(gn_stage *stage);

/* A point just above a patch, at coordinates from 0 to 1. */
static inline vec3s gn_patch_point(const gn_patch *patch, vec2s at) {
    return gn_along(
        gn_along(gn_along(patch->centre_mm, patch->normal, 0.05f), patch->sides_mm[0], at.x - 0.5f),
        patch->sides_mm[1], at.y - 0.5f);
}
