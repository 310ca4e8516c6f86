/* A BRDF tabulated for the shaders: the weights of its decomposition (ifd.h) and, for a sampled BRDF, its
 * values and albedos. A table is read-only once made, so threads may share it. */
#pragma once

#include <stdint.h>

#include "scene/reflect/ifd.h"

/* Baked files store these values, so they must not change. */
typedef enum {
    GN_TABLE_NONE,
    GN_TABLE_GGX,         /* Isotropic GGX at every roughness. */
    GN_TABLE_ANISOTROPIC, /* GGX at every roughness and anisotropy. */
    GN_TABLE_SAMPLED      /* One isotropic BRDF of any form. */
} gn_table_kind;

/* The number of steps along each dimension of a table. Steps are even and include both ends. The view runs
 * from the normal to GN_WIDEST_VIEW_RAD, its azimuth from the rougher axis to the smoother, roughness from
 * GN_SMOOTHEST_TABULATED to 1, and anisotropy from 0 to 1. */
typedef struct {
    int axes_per_group, views, roughnesses, azimuths, anisotropies;
    int planes; /* One plane for each term, and a last one for gn_ifd_slice's tails. */
} gn_table_shape;

#define GN_WIDEST_VIEW_RAD 1.5f
#define GN_SMOOTHEST_TABULATED 0.2f

gn_table_shape gn_table_shape_of(gn_table_kind kind);

/* A sampled BRDF's values are indexed by Rusinkiewicz's angles, ends included: the square root of the half
 * angle's sine, the difference angle's sine, and the absolute cosine of the difference azimuth. */
enum { GN_HALF_STEPS = 48, GN_DIFFERENCE_STEPS = 24, GN_AROUND_STEPS = 8 };

/* Albedos are indexed by the square root of the view's cosine, ends included, and GGX's by roughness too. */
enum { GN_ALBEDO_STEPS = 32 };

typedef struct {
    uint32_t kind;           /* A gn_table_kind. */
    vec3s axes[GN_MAX_AXES]; /* The decomposition's axes, in the lobe's frame. */
    /* The remaining fields are set only for a sampled BRDF. `alpha` and `matte` are as in gn_brdf. */
    float alpha;
    vec3s matte;
    vec3s albedos[GN_ALBEDO_STEPS];
} gn_table_header;

/* A zeroed table is empty. */
typedef struct {
    gn_table_header head;
    /* Owned half floats. First come the weights of a grey lobe of albedo 1, as
     * [anisotropy][azimuth][roughness][plane][view][4]. A sampled BRDF's values follow, as
     * [around][difference][half][RGB and a zero]. */
    uint16_t *halves;
} gn_brdf_table;

/* These functions return the number of half floats in the weights alone, and in the whole table. */
size_t gn_table_weight_count(gn_table_kind kind);
size_t gn_table_half_count(gn_table_kind kind);

/* Builds a table of kind GN_TABLE_GGX or GN_TABLE_ANISOTROPIC, on all cores. */
bool gn_brdf_table_of_ggx(gn_table_kind kind, gn_brdf_table *table, gn_error *error);

/* Builds the GN_TABLE_SAMPLED table of one of GN_BRDF_NAMES, on all cores. */
bool gn_brdf_table_open(const char *name, gn_brdf_table *table, gn_error *error);
void gn_brdf_table_free(gn_brdf_table *table);

/* Returns the alpha of the GGX lobe whose peak a light's size would flatten as much as this sampled
 * BRDF's. */
float gn_table_peak_alpha(const gn_brdf_table *table);

/* Tabulates directional albedos as [roughness][view]. GGX's albedo under Schlick's Fresnel term is F0 x + F90
 * y, and the albedo of glTF's sheen is z. */
void gn_tabulate_albedos(vec3s albedos[GN_ALBEDO_STEPS][GN_ALBEDO_STEPS]);
