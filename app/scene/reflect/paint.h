/* A material that a user puts on a whole object, in place of its own. Normal maps and cut-outs stay. */
#pragma once

#include "core/geometry/mesh.h"
#include "io/path.h"
#include "scene/reflect/brdf_table.h"
#include "scene/spectral/glow.h"

typedef enum {
    GN_PAINT_NONE,
    GN_PAINT_GGX,        /* glTF's model. Its anisotropy is that of brushing around the upright axis. */
    GN_PAINT_SAMPLED,    /* a BRDF that has a name and a table, times the colour */
    GN_PAINT_FLUORESCENT /* has a name too; it is drawn and stored as its gn_glow */
} gn_paint_kind;

/* A record of baked files. Zeroed, it leaves the object as it is. */
typedef struct {
    uint32_t kind;
    uint32_t has_colour; /* if not, the object keeps its colours */
    vec3s colour;        /* linear */
    float metallic, roughness, anisotropy, coat;
} gn_paint;

bool gn_paint_equal(const gn_paint *a, const gn_paint *b);

/* The names of the presets; NULL past the last. */
const char *gn_paint_preset(int index);

/* The index of the preset that it equals, or -1. */
int gn_paint_find_preset(const gn_paint *paint, const char *brdf);

static inline bool gn_paint_has_name(const gn_paint *paint) {
    return paint->kind == GN_PAINT_SAMPLED || paint->kind == GN_PAINT_FLUORESCENT;
}

/* Whether the name is that of a measured BRDF's file, or of a spectral one. */
bool gn_is_material_file(const char *name);

gn_paint gn_paint_of_glow(const gn_glow *glow);

/* Takes a preset, one of GN_BRDF_NAMES, or a spectral file. `brdf` gets the paint's name if it has one, or
 * else nothing. It reads no file. */
bool gn_paint_from_name(const char *name, gn_paint *paint, gn_path *brdf, gn_error *error);

gn_material gn_material_painted(const gn_material *material, const gn_paint *paint);

/* For a sampled BRDF, that of the most similar GGX lobe; -1 for no paint. */
float gn_painted_roughness(const gn_paint *paint, const gn_brdf_table *table);

/* What the mesh needs to be drawn with; GN_TABLE_NONE if it is all matte. */
gn_table_kind gn_table_kind_for(const gn_mesh *mesh, const gn_paint *paint);

/* With which the paint bounces light, and in w, 1 if that replaces the model's own. `table` may be NULL. */
vec4s gn_paint_albedo(const gn_paint *paint, const gn_brdf_table *table);
