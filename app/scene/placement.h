/* Where an object is at one moment, and what shape it has there. Placements are plain values, and the
 * functions are thread-safe.
 *
 * A model reaches the board in two steps. Its stance animates, tilts and lifts it into the upright frame,
 * which has the model frame's unit, with +Z up and the desk at z = 0. That frame is then scaled, turned about
 * +Z and moved along the desk. A bake holds for the second step, but not for the first. */
#pragma once

#include "scene/scene.h"

/* A zeroed stance leaves the model as it was baked. */
typedef struct {
    int clip_number; /* The index of the rig's clip plus 1, or 0 for the rest pose. */
    float clip_s;    /* The moment within that clip. */
    vec2s tilt_deg;  /* The model is then rotated about +X and then +Y, and moved by the shift. */
    vec3s shift;
} gn_stance;

bool gn_stance_equal(const gn_stance *a, const gn_stance *b);

static inline bool gn_stance_is_as_baked(const gn_stance *stance) {
    return gn_stance_equal(stance, &(gn_stance){0});
}

/* Writes a mesh's vertices in the upright frame. The mesh is an asset's, or a gn_asset_fine_view. Fails only
 * when memory runs out. */
bool gn_stance_apply(const gn_stance *stance, const gn_mesh *mesh, gn_vertex *vertices, gn_error *error);

typedef struct {
    vec2s centre_mm; /* The upright frame's origin, which at rest is the centre of the footprint. */
    float turn_deg, size_mm;
    gn_stance stance;
} gn_placement;

/* Returns the length of the object's longest side at rest, before any block edits. */
float gn_object_size_mm(const gn_object *object, const gn_model *model);

/* Returns the index of the clip that an object plays. It is negative if the object rests, or if the rig has
 * no such clip. */
int gn_playback_clip(const gn_playback *playback, const gn_rig *rig);

/* `time_s` counts from the input's first frame. */
gn_placement gn_object_placement(const gn_object *object, const gn_model *model, double time_s);

mat4s gn_board_from_upright(gn_placement placement);

/* This includes the tilt and the lift, but not the animation. */
mat4s gn_board_from_model(gn_placement placement);

/* Makes a view of the model's mesh in the board frame. The caller frees its vertices, even on failure, and
 * the rest is borrowed. */
bool gn_placed_mesh(const gn_model *model, gn_placement placement, gn_mesh *placed, gn_error *error);
