/* Radiance transfer: how a model, and the desk around it, respond to light from each direction. It is in the
 * model frame of scene/model/asset.h, and does not depend on size, so one bake serves for any. A transfer is
 * read-only once made, so threads may share it. */
#pragma once

#include "core/geometry/mesh.h"
#include "core/image.h"
#include "core/math/basis.h"
#include "io/file.h"
#include "scene/transfer/gaussian_transfer.h"

/* A texel is a stack of planes of four values. With c the light's coefficients and a the desk's albedo,
 * a white surface there has the radiance
 *
 *     direct . c  +  bounce . c  +  a (desk . c) / (1 - a echo).
 *
 * `direct` comes straight from the sky, and is kept apart so that a renderer can replace part of it with
 * sharp shadows. `bounce` has reflected only off the model. `desk` has reflected once off the desk, whose
 * colour is known only at run time, and `echo` is the ratio that sums its further bounces as a geometric
 * series. */
typedef struct {
    int direct_planes; /* The number of planes in `direct`, which is grey and comes first. */
    int coarse_planes; /* The number of planes in each channel of `bounce` and of `desk`. */
    int bounce, desk;  /* The first plane of each term. Red's planes come first, then green's, then blue's. */
    int echo;          /* The index of the echo's plane, which holds RGB and a zero. */
    int plane_count;
} gn_transfer_layout;

gn_transfer_layout gn_transfer_layout_of(const gn_basis *basis);

typedef struct {
    int width, height;
    uint16_t *halves; /* The half floats are indexed [row][column][plane][4], and the caller frees them. */
} gn_transfer_map;

/* The ground patch is the part of the desk that the model shades, centred on the model. Its map holds the
 * change from an open desk.
 *
 * Along each axis, position s has the coordinate s / sqrt(s^2 + knee^2), scaled so that +-reach spans the
 * map. This puts most texels near the model. The formula is exact at the knots of a grid, and the mapping is
 * linear between them. */
typedef struct {
    vec2s knee, reach;
} gn_ground_patch;

enum { GN_PATCH_CELLS = 16 }; /* That grid has this many cells along each side. */

gn_ground_patch gn_ground_patch_around(gn_box bounds);

/* Returns the position on the desk for map coordinates from 0 to 1. shaders/relight/ground_patch.glsl must
 * compute the same. */
vec2s gn_ground_patch_position(const gn_ground_patch *patch, vec2s uv);

/* Inverts gn_ground_patch_position, exactly at the knots and nearly between them. */
vec2s gn_ground_patch_coordinates(const gn_ground_patch *patch, vec2s position);

/* Returns 0 near the model, and 1 from shortly before the patch's border. Its GLSL twin is patch_fade(). */
float gn_ground_patch_fade(const gn_ground_patch *patch, vec2s position);

enum { GN_OCCLUSION_SIDE = 7 };

typedef struct {
    int width, height;
} gn_lightmap_size;

typedef enum {
    GN_TRANSFER_COEFFICIENTS, /* Each texel holds coefficients in the basis. */
    GN_TRANSFER_GAUSSIANS,    /* A mixture of Gaussians approximates the whole transfer. */
    GN_TRANSFER_SLOTS,        /* Block faces look up their light in light/slots.h, with no bake. */
    GN_TRANSFER_NONE          /* The bake is not done yet. Only the basis and the surface's size are set. */
} gn_transfer_kind;

/* Both arrays are laid out as the halves of a gn_transfer_map. */
typedef struct {
    uint16_t *surface, *ground;
    gn_bytes mapping; /* The mapped file that holds the arrays, or empty if they are allocated. */
} gn_coefficient_transfer;

typedef struct {
    uint16_t *ground; /* Coefficients for the soft shadow on the desk, laid out as in a gn_transfer_map. */
    vec3s albedo;     /* The mean over the faces, with which light bounces between blocks. */
} gn_block_transfer;

/* A transfer owns its arrays. A zeroed one is empty. */
typedef struct {
    /* The basis of the coefficients. With Gaussians, it only measures how much a light has changed. */
    gn_basis basis;
    gn_ground_patch patch;
    gn_lightmap_size surface_size, ground_size;

    /* The directional occlusion says where the model blocks its own reflections, and may be empty. Each texel
     * of the surface has a square of GN_OCCLUSION_SIDE nodes a side over gn_octahedral_uv, borders included.
     * Alpha is the fraction of rays that hit the model, and the colour is the albedo that they hit, linear
     * and premultiplied by alpha. */
    gn_image occlusion;

    gn_transfer_kind kind; /* The kind selects the member of the union. */
    union {
        gn_coefficient_transfer coefficients;
        gn_gaussian_transfer gaussians;
        gn_block_transfer slots;
    };
} gn_transfer;

void gn_transfer_free(gn_transfer *transfer);

/* Returns the eye that the gloss was baked for, in the model frame, or NULL if no gloss was baked. */
const vec3s *gn_transfer_fixed_eye(const gn_transfer *transfer);

/* Returns the number of half floats in a map of coefficients. */
size_t gn_transfer_half_count(gn_lightmap_size size, const gn_basis *basis);
