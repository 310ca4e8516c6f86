/* The points of a model at which shadows are looked up. Use them on the thread that owns the OpenGL context.
 */
#pragma once

#include "render/gl/gpu_mesh.h"
#include "scene/gather/texel_points.h"

/* The surface point, or site, at each texel of a finer copy of a model's lightmap. It owns its targets,
 * and a zeroed one is empty. */
typedef struct {
    gn_target positions, normals;
    float texel_size; /* This is a texel's mean side, in the model frame. */
} gn_surface_sites;

/* Draws the sites with the program of shaders/shadow/sites.frag, unless that has been done. */
void gn_surface_sites_prepare(gn_surface_sites *sites, GLuint program, const gn_gpu_mesh *mesh,
                              gn_lightmap_size lightmap);

/* Sets the sites from a mesh in any stance. They have only the lightmap's own size, which is quicker. */
bool gn_surface_sites_follow(gn_surface_sites *sites, const gn_texel_points *points, const gn_mesh *mesh,
                             gn_error *error);
void gn_surface_sites_free(gn_surface_sites *sites);
