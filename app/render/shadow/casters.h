/* Keeps the key lights' shadows in step with the light and the scene: which mesh shades which, and what has
 * to be drawn again. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "render/drawn/budget.h"
#include "render/drawn/drawn.h"
#include "render/shadow/shadow_map.h"

/* The shadows that one object or the real occluder casts and takes. It starts zeroed, but for `sites`. */
typedef struct {
    gn_surface_sites
        *sites; /* Shared by a model's objects. It is NULL for the occluder, which takes no shadows. */

    gn_shadow_map maps[GN_KEY_LIGHTS];
    int next_turned;      /* The key light whose map is next to catch up with a turn. */
    bool shadow_overlaps; /* One of its shadows may fall on another caster, or on that one's shadows. */
    uint32_t revision;    /* Changes with the maps and with shadow_overlaps. */

    gn_target visibility; /* Each key light's visibility over the lightmap, in one channel. */
    struct {
        uint32_t aim;    /* The aim of the key light that the channel was drawn for. */
        uint64_t inputs; /* A hash of the revisions of all else that it depends on. */
        int frames_stale;
    } channels[GN_KEY_LIGHTS];
} gn_caster;

void gn_caster_free(gn_caster *caster);

/* Maps the unit square of a key light's desk shadow onto the board. A map that lags behind the object's turn
 * still points away from the light. */
mat4s gn_caster_board_from_shadow(const gn_drawn *drawn, const gn_caster *caster, int key);

typedef struct {
    gn_shadow_pass *pass;
    const gn_depth_pass *depths;
    gn_budget *budget;
    const gn_key_light *keys;
    bool slots_hold_shadows; /* Block models are lit from a voxel probe, whose slots show the real shadows. */
    const gn_drawn *drawn;
    gn_caster *casters;
    int row_count;
} gn_shadow_job;

/* Gives each object a map for each key light, and the occluder too if its shadow overlaps another. Shadows
 * follow the light at once. They follow objects that move or turn within the budget, so that editing stays
 * smooth. */
void gn_casters_update(const gn_shadow_job *job);
