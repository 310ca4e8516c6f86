/* A baked model: a mesh, and how it and the desk around it respond to light from each direction.
 *
 * Model frame: +Z up, the desk at z = 0, the middle of the footprint at the origin, and the longest
 * side 1 long. Transfer does not depend on size, so one bake serves for any. */
#pragma once

#include "core/geometry/mesh.h"
#include "core/math/basis.h"
#include "io/file.h"
#include "scene/reflect/paint.h"
#include "scene/transfer/gaussian_transfer.h"

/* A texel is a stack of planes of four values. With c the light's coefficients and a the desk's albedo,
 * a white surface there has the radiance
 *
 *     direct . c  +  bounce . c  +  a (desk . c) / (1 - a echo).
 *
 * `direct` comes straight from the sky, and is kept apart so that a renderer can replace part of it with
 * sharp shadows. `bounce` met only the model on its way. `desk` met the desk once, whose colour is known
 * only at run time, and `echo` is the ratio that sums its further bounces as a geometric series. */
typedef struct {
    int direct_planes; /* grey; they come first */
    int coarse_planes; /* in each channel of `bounce` and of `desk` */
    int bounce, desk;  /* first planes: all of red, then green, then blue */
    int echo;          /* one plane: RGB and a zero */
    int plane_count;
} gn_transfer_layout;

gn_transfer_layout gn_transfer_layout_of(const gn_basis *basis);

typedef struct {
    int width, height;
    uint16_t *halves; /* half floats, [row][column][plane][4] */
} gn_transfer_map;

/* The piece of desk that the model shades, centred on it. Its map holds the change from an open desk.
 * Along each axis, position s has the coordinate s / sqrt(s^2 + knee^2), scaled to span the map at
 * +-reach, which spends most texels near the model. That holds at the knots of a grid, and the map is
 * linear between them. */
typedef struct {
    vec2s knee, reach;
} gn_ground_patch;

enum { GN_PATCH_CELLS = 16 }; /* along each side of that grid */

gn_ground_patch gn_ground_patch_around(gn_box bounds);

/* The position of map coordinates in [0, 1]. shaders/relight/ground_patch.glsl is its twin. */
vec2s gn_ground_patch_position(const gn_ground_patch *patch, vec2s uv);

/* What a block model (scene/transfer/block_model.h) has beyond a baked one. Its `surface` has a size, but no
 * transfer. */
typedef struct {
    float side;         /* the longest, in cells; 0 in a baked model */
    float growth;       /* of that side, by the blocks that were set; size_mm is from before */
    vec3s foot;         /* the model frame's origin, in cells */
    vec2s first_foot;   /* the middle of the footprint before they were set */
    vec3s albedo;       /* the mean */
    bool quarter_turns; /* it can stand only square to the sheet */
} gn_model_blocks;

enum { GN_OCCLUSION_SIDE = 7 };

/* Owns its arrays. Read-only once made, so threads may share it. */
typedef struct {
    gn_mesh mesh;
    gn_box bounds;
    float size_mm; /* the true length of the longest side */
    vec2s origin;  /* of the source file, on the desk */
    gn_basis basis;
    gn_ground_patch patch;
    gn_transfer_map surface, ground;
    gn_bytes mapping; /* if it has one, the two maps' halves lie in it */
    gn_model_blocks blocks;

    /* These may stand for both maps, which then have only their sizes. The basis then only measures how much
     * a light has changed. */
    gn_gaussian_transfer gaussians;

    /* Where the model blocks its own reflections; it may be empty. Each texel of the surface has a square of
     * nodes over gn_octahedral_place, borders included. Alpha is the share of rays that meet the model, and
     * the colour is that times its albedo, in linear light. */
    gn_image occlusion;

    gn_paint paint;      /* that gnomon-bake was asked for */
    mat3s emission;      /* of its gn_glow; zero unless it is fluorescent */
    gn_brdf_table table; /* for that, or else for its materials; empty if all is matte */
} gn_model;

static inline bool gn_model_has_blocks(const gn_model *model) {
    return model->blocks.side > 0;
}

static inline bool gn_model_has_gaussians(const gn_model *model) {
    return model->gaussians.charts != NULL;
}

static inline bool gn_model_has_fixed_view(const gn_model *model) {
    return model->gaussians.eye.z > 0;
}

void gn_model_free(gn_model *model);

size_t gn_transfer_map_values(const gn_transfer_map *map, const gn_basis *basis);
