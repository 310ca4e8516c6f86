/* Keeps the key lights' shadows in step with the light and the scene: which mesh shades which, and what has
 * to be drawn again. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "render/drawn/budget.h"
#include "render/drawn/shape.h"
#include "render/shadow/shadow_map.h"

/* The shadows that one object or the real occluder casts and receives. It owns its maps and its
 * visibility, and starts zeroed apart from `shared_sites`. */
typedef struct {
    /* The model's objects share these. They are NULL for the occluder, which receives no shadows. */
    gn_surface_sites *shared_sites;
    /* These stand in for them in another stance, or near something that moves. They are for this revision of
     * the geometry. */
    gn_surface_sites own_sites;
    uint32_t sites_geometry;
    bool is_coarse; /* The sites and the visibility have only the lightmap's own size. */

    gn_shadow_map maps[GN_KEY_LIGHTS];
    uint32_t map_revisions[GN_KEY_LIGHTS], last_revision; /* A map gets a new one whenever it is drawn. */
    float owed[GN_KEY_LIGHTS]; /* This grows while a map lags, and the one that is owed most goes next. */
    bool shadow_overlaps;      /* One of its shadows may fall on another caster, or on that one's shadows. */

    gn_target visibility; /* Each channel holds one key light's visibility over the lightmap. */
    struct {
        uint32_t aim;     /* The channel was drawn for this aim of its key light. */
        uint64_t inputs;  /* This hashes the revisions of all else that the channel depends on. */
        int frames_stale; /* The channel has waited this many frames for the budget. */
    } channels[GN_KEY_LIGHTS];
} gn_caster;

void gn_caster_free(gn_caster *caster);

/* Maps the unit square of a key light's desk shadow onto the board. A map that lags behind the object's turn
 * still points away from the light. */
mat4s gn_caster_board_from_shadow(const gn_drawn *drawn, const gn_caster *caster, int key);

/* One frame's inputs. Everything is borrowed for the call. */
typedef struct {
    gn_shadow_pass *pass;
    const gn_depth_pass *depths;
    gn_budget *budget;
    const gn_key_light *keys; /* There are GN_KEY_LIGHTS of them. Each row also has its own view of them. */
    bool slots_hold_shadows; /* Block models are lit from a voxel probe, whose slots show the real shadows. */
    const gn_drawn *drawn;   /* These three arrays have an entry for each row of the table. */
    gn_shape *const *shapes;
    gn_caster *casters;
    int row_count;
} gn_shadow_job;

/* Gives each object a map for each key light, and the occluder too if its shadow overlaps another. Shadows
 * follow the light at once. They follow objects that move or turn within the budget, so that editing stays
 * smooth. One that moves by itself has its strongest light's shadow drawn in at least every other frame, and
 * the others in turn. */
bool gn_casters_update(const gn_shadow_job *job, gn_error *error);

/* Returns whether one row's shadow from a key light may fall on another. */
bool gn_can_shade(const gn_drawn *caster, const gn_drawn *receiver, int slot);
