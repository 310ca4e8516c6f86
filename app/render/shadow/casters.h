/* Keeps the key lights' shadows in step with the light and the scene: which mesh shades which, and what has
 * to be drawn anew. */
#pragma once

#include "render/shadow/shadow_map.h"

/* A virtual object or the real probe. Zeroed, it is empty. */
typedef struct {
    /* The owner keeps these up to date. */
    mat4s board_from_mesh;
    const gn_gpu_mesh *mesh;
    bool is_real;
    gn_surface_sites
        *sites; /* shared by a model's objects, and drawn when first needed; NULL if it takes no shadows */
    int lightmap_width, lightmap_height;
    float turn_deg;
    int detail_level; /* at which the camera sees it */

    gn_shadow_map maps[GN_KEY_LIGHTS];
    gn_target visibility; /* of each key light, over the lightmap */
    struct {
        uint32_t aim;    /* of the key light that it was drawn for */
        uint64_t causes; /* a hash of all else that it depends on */
        int frames_stale;
    } channels[GN_KEY_LIGHTS];
    int next_turned; /* the slot whose map is next to catch up with a turn */
    bool met;        /* whether any of its shadows may meet another caster, or that one's shadows */
} gn_caster;

void gn_caster_free(gn_caster *caster);

/* From the unit square of a map's desk target. One that lags behind a turn still points away from the light.
 */
mat4s gn_caster_board_from_shadow(const gn_caster *caster, int slot);

/* A virtual object then has a map for each key light, and so has the probe if it is `met`. Shadows
 * follow the light at once. So that editing stays smooth, they follow objects that move or turn by only one
 * map and one channel in each frame. */
void gn_casters_update(gn_shadow_pass *pass, const gn_mesh_pass *meshes, const gn_key_light *keys,
                       gn_caster *const *casters, int count);
