/* A paint: a material that the user puts on an object or a part, in place of the model's own. Normal maps and
 * alpha stay. A paint is a plain value, so threads may share it. */
#pragma once

#include "core/geometry/mesh.h"
#include "io/path.h"
#include "scene/reflect/brdf_table.h"
#include "scene/spectral/glow.h"

typedef enum {
    GN_PAINT_NONE,
    /* The metallic-roughness model of glTF. Its anisotropy is that of brushing around the upright axis. */
    GN_PAINT_GGX,
    GN_PAINT_SAMPLED,    /* A named, tabulated BRDF, multiplied by the colour. */
    GN_PAINT_FLUORESCENT /* A named fluorescent material, drawn and stored as its gn_glow. */
} gn_paint_kind;

/* A zeroed paint leaves the object unchanged. The bake's cache key hashes this struct, so it must have no
 * padding. */
typedef struct {
    uint32_t kind;       /* A gn_paint_kind. */
    uint32_t has_colour; /* Whether `colour` applies; otherwise the object keeps its colours. */
    vec3s colour;        /* Linear RGB. */
    float metallic, roughness, anisotropy, coat; /* Each runs from 0 to 1, as in glTF. */
} gn_paint;

bool gn_paint_equal(const gn_paint *a, const gn_paint *b);

/* Returns a preset's name, or NULL past the last. */
const char *gn_paint_preset(int index);

/* Returns the index of the preset that equals this paint, or -1. `brdf` is the paint's name, if it has
 * one. */
int gn_paint_find_preset(const gn_paint *paint, const char *brdf);

/* Returns whether the paint needs a name beside it, of a BRDF or of a fluorescent material. */
static inline bool gn_paint_has_name(const gn_paint *paint) {
    return paint->kind == GN_PAINT_SAMPLED || paint->kind == GN_PAINT_FLUORESCENT;
}

/* Returns whether the name is that of a MERL file or a spectral file. */
bool gn_is_material_file(const char *name);

/* Returns a matte paint with the glow's albedo, and without its emission. */
gn_paint gn_paint_of_glow(const gn_glow *glow);

/* Parses a preset's name, one of GN_BRDF_NAMES, or a spectral file's path. `brdf` gets the name if
 * gn_paint_has_name, and is empty otherwise. Reads no file. */
bool gn_paint_from_name(const char *name, gn_paint *paint, gn_path *brdf, gn_error *error);

gn_material gn_material_painted(const gn_material *material, const gn_paint *paint);

/* Returns the paint's roughness; for a sampled BRDF, that of the most similar GGX lobe. Returns -1 for no
 * paint or a fluorescent one. */
float gn_painted_roughness(const gn_paint *paint, const gn_brdf_table *table);

/* Returns the kind of table that drawing the painted mesh needs, or GN_TABLE_NONE if the mesh is all
 * matte. */
gn_table_kind gn_table_kind_for(const gn_mesh *mesh, const gn_paint *paint);

/* Widens a kind of GGX table, or GN_TABLE_NONE, so that it serves one more painted material. */
gn_table_kind gn_table_kind_with(gn_table_kind kind, const gn_material *material, const gn_paint *paint);

/* Returns the albedo with which the paint bounces light. w is 1 if that albedo replaces the model's own, and
 * 0 otherwise. `table` may be NULL. */
vec4s gn_paint_albedo(const gn_paint *paint, const gn_brdf_table *table);
