/* Keeps the key lights' shadows in step with the light and the scene: which mesh shades which, and what has
 * to be drawn again. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "render/drawn/budget.h"
#include "render/drawn/shape.h"
#include "render/shadow/shadow_map.h"

/* Live, shadows stay coarse for this many frames after a sudden change. */
enum { GN_HURRIED_FRAMES = 8 };

/* One key light's shadows on one object's surface. */
typedef struct {
    uint64_t inputs;  /* This hashes all that they were drawn from, or is 0 if they never were. */
    int frames_stale; /* They have waited this many frames for the budget. */
    int next_row;     /* Drawing resumes at this row. It is 0 if none is under way. */
    bool is_wrong;    /* They are of another light, or missing. */
} gn_shadow_channel;

/* The shadows that one object or the real occluder casts and receives. It owns its maps and its
 * visibility, and starts zeroed apart from `shared_sites`. */
typedef struct {
    gn_shadow_map maps[GN_KEY_LIGHTS]; /* One has no aim until the budget has let it be drawn. */
    uint32_t map_revisions[GN_KEY_LIGHTS], last_revision; /* A map gets a new one whenever it is drawn. */
    float owed[GN_KEY_LIGHTS]; /* This grows while a map lags, and the one that is owed most goes next. */
    bool shadow_overlaps; /* It is the occluder, and one of its shadows may meet an object or its shadows. */

    uint8_t shaded_by[GN_MAX_ROWS]; /* Bit k is set if that row's shadow from key light k may fall on it. */
    uint64_t surroundings;          /* This hashes where it stands among those rows. */
    /* Live, its maps and its surface stay coarse for this many more frames, since more changes may follow. */
    int hurried_map_frames, hurried_surface_frames;

    /* The model's objects share these. They are NULL for the occluder, which receives no shadows. */
    gn_site_sets *shared_sites;
    gn_site_sets
        own_sites; /* These stand in for them in another stance, for this revision of the geometry. */
    uint32_t sites_geometry;
    gn_target visibility; /* Each channel holds one key light's visibility over the lightmap. */
    int density;          /* It has the size of these sites. */
    gn_shadow_channel channels[GN_KEY_LIGHTS];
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
    gn_drawn *drawn;         /* These three arrays have an entry for each row of the table. */
    gn_shape *const *shapes;
    gn_caster *casters;
    int row_count;
} gn_shadow_job;

/* Gives each object a map for each key light, and the occluder too if its shadow overlaps another. A light
 * that is new or has jumped is urgent, and all else is followed within the budget. An object that moves by
 * itself has its strongest light's shadow drawn in at least every other frame, and the others in turn. */
bool gn_casters_update(const gn_shadow_job *job, gn_error *error);

/* Asks the budget for some of a row's shadows. A successor's are never refused. */
bool gn_shadow_job_ask(const gn_shadow_job *job, int row, gn_work work, float size, bool is_urgent);

/* Returns whether some of an object's maps are coarser than its size on screen needs. */
bool gn_caster_is_coarse(const gn_drawn *drawn, const gn_caster *caster);

/* Returns the key light that gives most of the desk's shade around an object. */
int gn_strongest_key(const gn_drawn *drawn);
