/* The points of a model at which shadows are looked up. Use them on the thread that owns the OpenGL context.
 */
#pragma once

#include "render/gl/gpu_mesh.h"
#include "scene/gather/texel_points.h"

/* The sites are finer than the lightmap by up to this factor along each axis, which is their density. */
enum { GN_MAX_SITE_DENSITY = 3 };

/* The surface point, or site, at each texel of a finer copy of a model's lightmap. It owns its targets,
 * and a zeroed one is empty. */
typedef struct {
    gn_target positions, normals;
    float texel_size; /* This is a texel's mean side, in the model frame. */
    int steps_done;   /* They can be used once this is GN_BORDER_SHIFTS. */
} gn_surface_sites;

/* One mesh's sites at each density, counted from 1. They are made when they are first needed. */
typedef struct {
    gn_surface_sites sets[GN_MAX_SITE_DENSITY];
} gn_site_sets;

void gn_site_sets_free(gn_site_sets *sites);

/* Returns the mean side of a lightmap's texels, in the model frame. */
float gn_mean_texel_size(const gn_mesh *mesh, gn_lightmap_size size);

static inline bool gn_surface_sites_are_ready(const gn_surface_sites *sites) {
    return sites->steps_done == GN_BORDER_SHIFTS;
}

/* Takes the next step in drawing the sites, with the program of shaders/shadow/sites.frag. Each draws the
 * mesh once. */
void gn_surface_sites_advance(gn_surface_sites *sites, GLuint program, const gn_gpu_mesh *mesh,
                              gn_lightmap_size lightmap, int density);

/* Sets sites of density 1 from a mesh in any stance, which is quicker and takes one step. */
bool gn_surface_sites_follow(gn_surface_sites *sites, const gn_texel_points *points, const gn_mesh *mesh,
                             gn_error *error);
