/* The lightmap that all voxel models share (Calian's thesis, section 3.3). It has one slot, a small square of
 * shade, for each direction that a voxel face can point in and each set of neighbours that can occlude the
 * face.
 *
 * The types are plain values. Threads may share one that none of them changes. */
#pragma once

#include "core/geometry/voxel_faces.h"

enum {
    GN_SLOT_SIDE = 16,
    GN_SLOT_TEXELS = GN_SLOT_SIDE * GN_SLOT_SIDE,
    GN_SLOTS = GN_DIRECTIONS * GN_OCCLUSIONS
};

/* Returns the slot for the `direction` and `occlusion` of a gn_voxel_face. */
static inline int gn_slot_index(int direction, int occlusion) {
    return direction * GN_OCCLUSIONS + occlusion;
}

/* RGB holds the shade from the sky, relative to the open desk's shade. Alpha holds the shade from a ground of
 * unit radiance, which is kept apart because the probe stands on paper and the models do not. The map is too
 * large for the stack. */
typedef struct {
    vec4s texels[GN_SLOTS][GN_SLOT_TEXELS]; /* Texels are indexed by slot, then by v * GN_SLOT_SIDE + u. */
} gn_slot_map;

/* Returns the coordinates (u, v) of a texel's centre on its voxel face, from 0 to 1. */
static inline vec2s gn_slot_texel_centre(int texel) {
    int row = texel / GN_SLOT_SIDE;
    return gn_vec2(((float)(texel % GN_SLOT_SIDE) + 0.5f) / GN_SLOT_SIDE, ((float)row + 0.5f) / GN_SLOT_SIDE);
}

/* Writes the lightmap of a model that is turned anticlockwise about +Z by `quarter_turns`, in the same light.
 * The two maps must not overlap. */
void gn_slot_map_turn(const gn_slot_map *map, int quarter_turns, gn_slot_map *turned);

/* A probe shows only some of the slots. These methods choose the weights that fill in the others. */
typedef enum {
    GN_FILL_GLOBAL, /* Matches the slots' light transport, including bounces. */
    GN_FILL_DIRECT  /* Matches only which sides of the cell are open. */
} gn_fill_method;

enum { GN_FILL_METHODS = 2, GN_MAX_TERMS = 6 }; /* Each term costs the shader a texture fetch. */

/* Gives each slot as a weighted sum of the probe's slots, in the layout that the shader reads. A weight of 0
 * ends a slot's terms. */
typedef struct {
    struct {
        float slot, weight;
    } terms[GN_SLOTS][GN_MAX_TERMS];
} gn_slot_weights;

/* The slots that were captured from a voxel probe, in the probe frame. */
typedef struct {
    gn_slot_map map; /* Only the slots that the probe has are valid. */
    gn_slot_weights weights[GN_FILL_METHODS];
    int seen_count;    /* Number of slots copied from the picture. The others are predicted from the light. */
    int slot_count;    /* Number of slots that the probe has. */
    uint32_t revision; /* Counter that rises whenever the map changes. */
} gn_captured_slots;
