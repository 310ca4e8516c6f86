/* Draws one mesh's soft shadow from one key light, on the desk and on models' surfaces. A shadow map is in
 * the mesh's own frame, so under a far light it stays valid when the mesh moves across the desk. Use it on
 * the thread that owns the OpenGL context. */
#pragma once

#include "light/key_lights.h"
#include "render/gl/depth_pass.h"
#include "scene/transfer/transfer.h"

/* A map owns its targets, and a zeroed one is empty. */
typedef struct {
    /* The map was drawn for this aim of the key light, this turn of the mesh, and this direction and spread
     * of the light as the mesh saw it. */
    uint32_t aim;
    float turn_deg, spread_rad;
    vec3s direction;
    float nearness; /* This is the inverse of the light's distance, in map space. */
    gn_target depth;
    mat4s map_from_mesh;  /* shaders/shadow/shadow.frag defines map space. */
    gn_target desk;       /* This holds the light's visibility over a rectangle of the desk. */
    mat4s mesh_from_desk; /* This maps the unit square to that rectangle. */
} gn_shadow_map;

/* The surface point, or site, at each texel of a finer copy of a model's lightmap. It owns its targets,
 * and a zeroed one is empty. */
typedef struct {
    gn_target positions, normals;
    float texel_size; /* This is a texel's mean side, in the model frame. */
} gn_surface_sites;

/* The programs and the scratch space that all casters share. A pass owns them, and a zeroed one is empty. */
typedef struct {
    GLuint sites, on_surface, on_desk, blur, no_attributes;
    gn_target raw; /* It holds visibilities before the blur, and grows to the largest size needed. */
    int next_row;  /* The row of the table that is first in line for the budget; see gn_casters_update. */
} gn_shadow_pass;

bool gn_shadow_pass_init(gn_shadow_pass *pass, gn_error *error);
void gn_shadow_pass_free(gn_shadow_pass *pass);

/* Draws the sites, unless that has been done. */
void gn_surface_sites_prepare(gn_surface_sites *sites, const gn_shadow_pass *pass, const gn_gpu_mesh *mesh,
                              gn_lightmap_size lightmap);
void gn_surface_sites_free(gn_surface_sites *sites);

/* Draws the depth map and the shadow on the desk, for a mesh that is turned by `turn_deg` about +Z.
 * `key` is as the mesh's centre sees it, and a unit of the mesh is `unit_mm` long. */
void gn_shadow_map_draw(gn_shadow_pass *pass, const gn_depth_pass *depths, const gn_gpu_mesh *mesh,
                        const gn_key_light *key, float turn_deg, float unit_mm, gn_shadow_map *map);
void gn_shadow_map_free(gn_shadow_map *map);

/* These functions shade a surface from one key light. Begin, add each shadow that can fall on the surface,
 * and end by writing to one channel of a target that has the sites' size. */
void gn_surface_shadow_begin(gn_shadow_pass *pass, const gn_surface_sites *sites);
void gn_surface_shadow_add(const gn_shadow_pass *pass, const gn_surface_sites *sites,
                           const gn_shadow_map *map, mat4s caster_from_surface);
void gn_surface_shadow_end(const gn_shadow_pass *pass, const gn_target *visibility, int channel);
