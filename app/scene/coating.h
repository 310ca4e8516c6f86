/* An object's paints with their tables loaded, ready to draw. A coating is a plain value that borrows those
 * tables, so threads may share it. */
#pragma once

#include "scene/scene.h"
#include "scene/table_store.h"

typedef struct {
    int material;   /* A part's paint goes on those of the mesh's materials that have this one's name. */
    gn_paint paint; /* A fluorescent paint has become the matte one of its gn_glow. */
    mat3s emission; /* This is that glow's emission, or zero. */
    const gn_brdf_table *table; /* This is the table of a sampled BRDF, and otherwise NULL. */
} gn_loaded_paint;

/* A zeroed coating leaves a model its own colours, and draws it matte. */
typedef struct {
    gn_loaded_paint whole; /* This goes on all that no part covers. */
    int part_count;
    gn_loaded_paint parts[GN_MAX_PARTS];
    /* Reflections are filtered with this table, which is NULL if all is matte. With parts, it is one of GGX.
     */
    const gn_brdf_table *table;
} gn_coating;

bool gn_coating_equal(const gn_coating *a, const gn_coating *b);

/* Returns the index among `parts` of the paint on one of a mesh's materials, or part_count for `whole`. */
int gn_coating_part_on(const gn_coating *coating, const gn_mesh *mesh, int material);

static inline const gn_loaded_paint *gn_coating_on(const gn_coating *coating, const gn_mesh *mesh,
                                                   int material) {
    const int part = gn_coating_part_on(coating, mesh, material);
    return part < coating->part_count ? &coating->parts[part] : &coating->whole;
}

/* Returns the albedo with which a paint bounces light, as gn_paint_albedo does. A fluorescent paint bounces
 * what it reflects, and also what it emits under white light. */
vec4s gn_loaded_paint_albedo(const gn_loaded_paint *loaded);

/* Returns the albedo at a point of a mesh whose materials have been painted. */
vec3s gn_coating_albedo_at(const gn_coating *coating, const gn_mesh *painted, int triangle, vec3s weights);

/* Returns the one albedo with which a coated mesh bounces light, as gn_paint_albedo does. */
vec4s gn_coating_albedo(const gn_coating *coating, const gn_mesh *painted);

/* Returns the index of the first of a mesh's materials that has this name, or -1. */
int gn_material_named(const gn_mesh *mesh, const gn_name *name);

/* Loads an object's paints through the store, and leaves out parts that its asset lacks. An object with no
 * paint takes the asset's. The coating is complete only if the result is zeroed. */
gn_table_wait gn_coating_load(const gn_scene *scene, const gn_object *object, const gn_asset *asset,
                              gn_table_store *tables, gn_listener listener, gn_coating *coating);
