/* Gathers the soft light on one object, and on the desk around it, without a bake. This lights what moves,
 * tilts or still waits for its bake, and adds what objects do to one another.
 *
 * Rays go out from the object's surfels, and from a coarse grid over its ground patch. Together those are its
 * sites. A ray that would have reached the open sky or desk, and is stopped, is kept as a link to what
 * stopped it. Summing the links solves the radiosity equation by Jacobi iteration, for any light and with no
 * more rays. The rays come in groups, so that a moving object can renew a few at a time.
 *
 * Light is relative to the open desk's shade. Use a gather and its neighbours from one thread at a time. */
#pragma once

#include "scene/coating.h"
#include "scene/gather/ambient.h"
#include "scene/gather/body.h"
#include "scene/gather/surfels.h"

enum { GN_MAX_NEIGHBOURS = 8, GN_RAY_GROUPS = 8, GN_GROUND_SIDE = 40 };
enum { GN_GROUND_SITES = GN_GROUND_SIDE * GN_GROUND_SIDE, GN_MAX_SITES = GN_MAX_SURFELS + GN_GROUND_SITES };

/* What one ray adds to a site's shade is weight (gain radiance[emitter] - loss radiance[replaced]). */
typedef struct {
    uint16_t sum; /* This is the site, plus GN_MAX_SITES times the gn_sum that the link counts toward. */
    uint16_t emitter, replaced;
    uint8_t gain[3], loss[3]; /* They are out of 255. */
    float weight;
} gn_link;

typedef struct {
    gn_link *links;
    int count, capacity;
} gn_link_list;

/* A baked object needs its light both with and without its neighbours. Most rays are the same in both. */
typedef enum { GN_SUM_COMMON, GN_SUM_TOGETHER, GN_SUM_ALONE, GN_SUMS } gn_sum;

/* The emitters are numbered from these. The gather's own sites are followed by each neighbour's surfels. */
enum {
    GN_EMITTER_BACK, /* This stands for the black inside of a solid. */
    GN_EMITTER_DESK,
    GN_EMITTER_SKY,
    GN_EMITTER_SITES = GN_EMITTER_SKY + GN_SKY_CELLS,
    GN_EMITTER_NEIGHBOURS = GN_EMITTER_SITES + GN_MAX_SITES,
    GN_EMITTERS = GN_EMITTER_NEIGHBOURS + GN_MAX_NEIGHBOURS * GN_MAX_SURFELS
};

typedef struct {
    gn_ray ray; /* The site's position, just off its surface, and its shading normal. */
    vec3s face_normal;
    vec3s albedo;              /* For a surfel, this is the mean over the texels around it. */
    vec3s keys[GN_KEY_LIGHTS]; /* Each key light's transmittance, times its cosine. */
    vec3s shade;               /* This is from all the light. */
    /* For a surfel, this is its soft light over that of a reference: the open desk's, or for a baked object
     * its own without neighbours. On the ground, it is the change of the soft light. */
    vec3s result;
    float openness; /* The object itself stops none of this share of the rays. */
    float trust;    /* It falls to nearly 0 for a surfel that is buried in a solid or under the desk. */
} gn_gather_site;

/* A gather is large, so allocate it. A zeroed one is empty. */
typedef struct gn_gather {
    /* The owner keeps these up to date, and they borrow all that they point to. */
    gn_body body;
    const gn_surfels *surfels;
    const gn_coating *coating;
    bool is_baked; /* A bake has its own light and its ground's, so only the neighbours' effect is wanted. */
    gn_local_light light;
    gn_ambient ambient;
    int neighbour_count;
    const struct gn_gather *neighbours[GN_MAX_NEIGHBOURS];

    /* The ground's sites lie on this patch, which is centred on this point of the upright frame. */
    gn_ground_patch patch;
    vec2s patch_centre;

    gn_gather_site sites[GN_MAX_SITES];    /* The ground's come after GN_MAX_SURFELS, row by row. */
    gn_link_list groups[GN_RAY_GROUPS][2]; /* Each has a list for the surfels, and one for the ground. */
    int newest_group;
    int fresh_groups; /* So many groups have been traced since anything moved. */
    int valid_groups; /* So many have been traced since the list of neighbours changed. */
} gn_gather;

/* Frees the links. */
void gn_gather_free(gn_gather *gather);

/* Notes that the list of neighbours has changed, so that no link holds any more. */
static inline void gn_gather_forget(gn_gather *gather) {
    gather->fresh_groups = gather->valid_groups = 0;
}

/* Finds the surfels' albedos. Call it at first, and when the coating changes. */
void gn_gather_paint(gn_gather *gather);

/* Notes that the object or a neighbour has moved, and moves the sites. With `gently`, the ground patch goes
 * only part of the way to its new place, so that the older groups still fit it. */
void gn_gather_move(gn_gather *gather, bool gently);

/* Traces the oldest `count` groups again. */
bool gn_gather_trace(gn_gather *gather, int count, gn_error *error);

/* Finds how much of each key light reaches each site. Call it after a move, and when they are aimed anew. */
void gn_gather_trace_keys(gn_gather *gather);

/* Starts the iteration from the light that each site would get in the open. That is exact for white surfaces,
 * which would otherwise need the most bounces. */
void gn_gather_guess(gn_gather *gather);

/* Takes the light one bounce further. */
bool gn_gather_solve(gn_gather *gather, gn_error *error);

/* Writes the texels of the surface's lightmap that are in use. RGB is the soft light, or for a baked object
 * the factor for its baked light. Alpha is the share of its reflections that the object leaves itself. */
void gn_gather_surface(const gn_gather *gather, vec4s *texels);

/* Writes the change of the desk's soft light over the patch. */
void gn_gather_ground(const gn_gather *gather, vec3s texels[GN_GROUND_SITES]);

/* Paints the neighbours over a map of the sphere around a point, as if they were matte. */
void gn_gather_paint_neighbours(const gn_gather *gather, vec3s viewpoint_mm, const gn_map *map);

/* Lists the gather's own body, and then its neighbours'. Returns their number. */
int gn_gather_bodies(const gn_gather *gather, gn_body bodies[1 + GN_MAX_NEIGHBOURS]);

/* Returns the index of the point whose light a ray sees where it crosses the object, or -1 for the inside of
 * a solid. */
int gn_gather_point_at(const gn_gather *gather, const gn_crossing *crossing);
