/* Draws one mesh's soft shadow from one key light, on the desk and on models' surfaces. A shadow map is in
 * the mesh's own frame, so under a far light it stays valid when the mesh moves across the desk. Use it on
 * the thread that owns the OpenGL context. */
#pragma once

#include "render/drawn/drawn.h"
#include "render/gl/depth_pass.h"
#include "render/gl/program.h"
#include "render/shadow/surface_sites.h"

/* A map owns its targets, and a zeroed one is empty. */
typedef struct {
    /* The map was drawn for this aim of the key light, this turn of the mesh, and this direction and spread
     * of the light as the mesh saw it. */
    uint32_t aim;
    float turn_deg, spread_rad;
    vec3s direction;
    float nearness;    /* This is the inverse of the light's distance, in map space. */
    uint32_t geometry; /* It was drawn for this revision of the mesh. */
    bool is_coarse;
    gn_target depth; /* This holds the opaque materials. */
    /* These two are empty unless the mesh is see-through. shaders/shadow/tint.frag gives their contents. */
    gn_target tint, farthest;
    mat4s map_from_mesh;  /* shaders/shadow/shadow.frag defines map space. */
    gn_target desk;       /* This holds the visibility over a rectangle of the desk; see shadow_blur.frag. */
    mat4s mesh_from_desk; /* This maps the unit square to that rectangle. */
} gn_shadow_map;

/* The programs and the scratch space that all casters share. A pass owns them, and a zeroed one is empty. */
typedef struct {
    GLuint sites, no_attributes;
    gn_variants filters, blurs, tints;
    gn_target raw; /* It holds visibilities before the blur, and grows to the largest size needed. */
    int next_row;  /* The row of the table that is first in line for the budget; see gn_casters_update. */
} gn_shadow_pass;

bool gn_shadow_pass_init(gn_shadow_pass *pass, gn_error *error);
void gn_shadow_pass_free(gn_shadow_pass *pass);

/* Draws the depth map and the shadow on the desk, for one of a row's key lights. They are coarse while the
 * object moves. */
bool gn_shadow_map_draw(gn_shadow_pass *pass, const gn_depth_pass *depths, const gn_drawn *drawn, int key,
                        gn_shadow_map *map, gn_error *error);
void gn_shadow_map_free(gn_shadow_map *map);

/* These functions shade a surface from one key light. Begin, add each shadow that can fall on the surface,
 * and end by writing to one channel of a target that has the sites' size. */
void gn_surface_shadow_begin(gn_shadow_pass *pass, const gn_surface_sites *sites);
bool gn_surface_shadow_add(gn_shadow_pass *pass, const gn_surface_sites *sites, const gn_shadow_map *map,
                           mat4s caster_from_surface, gn_error *error);
bool gn_surface_shadow_end(gn_shadow_pass *pass, const gn_target *visibility, int channel, gn_error *error);
