/* Draws one mesh's soft shadow from one key light, on the desk and on models' surfaces. A shadow map is in
 * the mesh's own frame, so under a far light it stays valid when the mesh moves across the desk. Use it on
 * the thread that owns the OpenGL context. */
#pragma once

#include "render/drawn/drawn.h"
#include "render/gl/depth_pass.h"
#include "render/gl/program.h"
#include "render/shadow/surface_sites.h"

/* A map of this size class, or of a later one, is filtered with few taps. */
enum { GN_COARSE_SHADOW_CLASS = 2 };

/* A map owns its targets, and a zeroed one is empty. */
typedef struct {
    /* The map was drawn for this aim of the key light, this turn of the mesh, and this direction and spread
     * of the light as the mesh saw it. */
    uint32_t aim;
    float turn_deg, spread_rad;
    vec3s direction;
    float nearness;    /* This is the inverse of the light's distance, in map space. */
    uint32_t geometry; /* It was drawn for this revision of the mesh. */
    int size_class;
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
    /* These rows of the table are first in line for the budget, with their maps and with their surfaces. */
    int next_caster, next_receiver;
    /* The casters' `shaded_by` were found for this hash of the scene, and for key lights of these shades. */
    uint64_t layout;
    float shades[GN_KEY_LIGHTS];
} gn_shadow_pass;

bool gn_shadow_pass_init(gn_shadow_pass *pass, gn_error *error);
void gn_shadow_pass_free(gn_shadow_pass *pass);

/* Draws the depth map and the shadow on the desk, for one of a row's key lights. */
bool gn_shadow_map_draw(gn_shadow_pass *pass, const gn_depth_pass *depths, const gn_drawn *drawn, int key,
                        int size_class, gn_shadow_map *map, gn_error *error);
void gn_shadow_map_free(gn_shadow_map *map);

/* Returns the cost of drawing a map, relative to that of the finest. */
float gn_shadow_map_cost(int size_class);

/* One map whose shadow can fall on a surface. */
typedef struct {
    mat4s caster_from_surface;
    const gn_shadow_map *map;
    bool is_apart; /* The surface's centre lies outside the caster's bounding sphere. */
} gn_cast_shadow;

/* Returns the cost of looking a shadow up, relative to that of a fine one. */
float gn_cast_shadow_cost(const gn_cast_shadow *shadow);

/* Some rows of one key light's shadows on a surface. Everything is borrowed. */
typedef struct {
    const gn_surface_sites *sites;
    const gn_cast_shadow *shadows;
    int shadow_count;
    int first_row, row_count;
    const gn_target *visibility; /* It has the sites' size, and only this channel is written. */
    int channel;
} gn_surface_shadow_job;

bool gn_surface_shadow_draw(gn_shadow_pass *pass, const gn_surface_shadow_job *job, gn_error *error);
