/* One mesh's shadow from one key light. All of it is in the mesh's own frame, so moving the mesh across the
 * desk leaves it valid. */
#pragma once

#include "light/key_lights.h"
#include "render/gl/depth_pass.h"
#include "scene/transfer/transfer.h"

/* Zeroed, it is empty. */
typedef struct {
    uint32_t aim; /* of the key light that it was made for */
    float turn_deg, spread_rad;
    gn_target depth;
    mat4s map_from_mesh;  /* see shaders/shadow/shadow.frag */
    gn_target desk;       /* the light's visibility on a rectangle of the desk */
    mat4s mesh_from_desk; /* from that target's unit square */
} gn_shadow_map;

/* The point of a model at each texel of a finer copy of its lightmap. Zeroed, it is empty. */
typedef struct {
    gn_target positions, normals;
    float texel_size; /* in the model frame */
} gn_surface_sites;

/* Zeroed, it is empty. */
typedef struct {
    GLuint sites, on_surface, on_desk, blur, no_attributes;
    gn_target raw; /* grows to the largest that it has served */
} gn_shadow_pass;

bool gn_shadow_pass_init(gn_shadow_pass *pass, gn_error *error);
void gn_shadow_pass_free(gn_shadow_pass *pass);

/* Draws the sites, unless that has been done. */
void gn_surface_sites_prepare(gn_surface_sites *sites, const gn_shadow_pass *pass, const gn_gpu_mesh *mesh,
                              gn_lightmap_size lightmap);
void gn_surface_sites_free(gn_surface_sites *sites);

/* Makes the depth map and the desk's shadow, for a mesh that is turned about +Z. */
void gn_shadow_map_draw(gn_shadow_pass *pass, const gn_depth_pass *depths, const gn_gpu_mesh *mesh,
                        const gn_key_light *key, float turn_deg, gn_shadow_map *map);
void gn_shadow_map_free(gn_shadow_map *map);

/* To shade a surface: begin, add each shadow that can fall on it, and end into a channel of a target that has
 * the sites' size. */
void gn_surface_shadow_begin(gn_shadow_pass *pass, const gn_surface_sites *sites);
void gn_surface_shadow_add(const gn_shadow_pass *pass, const gn_surface_sites *sites,
                           const gn_shadow_map *map, mat4s caster_from_surface);
void gn_surface_shadow_end(const gn_shadow_pass *pass, const gn_target *visibility, int channel);
