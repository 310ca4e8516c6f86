/* The lightmap that all voxel models share (Calian's thesis, section 3.3): a small square of shade for each
 * direction that a face can look in, and each set of neighbours that can stand before it. */
#pragma once

#include "core/geometry/voxel_faces.h"

enum {
    GN_SLOT_SIDE = 16,
    GN_SLOT_TEXELS = GN_SLOT_SIDE * GN_SLOT_SIDE,
    GN_SLOTS = GN_DIRECTIONS * GN_OCCLUSIONS
};

static inline int gn_slot_index(int direction, int occlusion) {
    return direction * GN_OCCLUSIONS + occlusion;
}

/* Large: allocate it. RGB is the shade from the sky, over the open desk's. Alpha is the shade from a ground
 * of unit radiance, which is kept apart because the probe stands on paper and the models do not. */
typedef struct {
    vec4s texels[GN_SLOTS][GN_SLOT_TEXELS]; /* [slot][v][u] */
} gn_slot_map;

/* A face's coordinates, from 0 to 1, at a texel's centre. */
static inline vec2s gn_slot_texel_centre(int texel) {
    int row = texel / GN_SLOT_SIDE;
    return gn_vec2(((float)(texel % GN_SLOT_SIDE) + 0.5f) / GN_SLOT_SIDE, ((float)row + 0.5f) / GN_SLOT_SIDE);
}

/* The same light as a model meets it that is turned anticlockwise by so many quarters. */
void gn_slot_map_turn(const gn_slot_map *map, int quarter_turns, gn_slot_map *turned);

typedef enum {
    GN_FILL_GLOBAL, /* matches the slots' transfer, bounces included */
    GN_FILL_DIRECT  /* matches which sides are open */
} gn_fill_method;

enum { GN_FILL_METHODS = 2, GN_MAX_TERMS = 6 }; /* each term is a texture fetch */

/* Laid out as the shader reads it. A weight of 0 ends a slot's terms. */
typedef struct {
    struct {
        float slot, weight;
    } terms[GN_SLOTS][GN_MAX_TERMS];
} gn_slot_weights;

/* In the probe's frame. */
typedef struct {
    gn_slot_map map; /* only the slots that the probe has count */
    gn_slot_weights weights[GN_FILL_METHODS];
    int seen_count, slot_count; /* slots not yet seen are predicted from the light */
    uint32_t revision;          /* changes with the map */
} gn_captured_slots;
