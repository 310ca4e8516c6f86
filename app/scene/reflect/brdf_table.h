/* What the shaders need to know of a BRDF, tabulated. Read-only once made, so threads may share it. */
#pragma once

#include <stdint.h>

#include "scene/reflect/ifd.h"

/* The values are stored in baked files. */
typedef enum {
    GN_TABLE_NONE,
    GN_TABLE_GGX,         /* for every roughness */
    GN_TABLE_ANISOTROPIC, /* the same for every anisotropy */
    GN_TABLE_SAMPLED      /* one isotropic BRDF of any form */
} gn_table_kind;

/* The steps are even, ends included: the view from the normal to GN_WIDEST_VIEW_RAD, its azimuth from the
 * rougher axis to the smoother, roughness from GN_SMOOTHEST_TABULATED to 1, and anisotropy from 0 to 1. */
typedef struct {
    int axes_per_group, views, roughnesses, azimuths, anisotropies;
    int planes; /* one for each term, and last the slice's tails */
} gn_table_shape;

#define GN_WIDEST_VIEW_RAD 1.5f
#define GN_SMOOTHEST_TABULATED 0.2f

gn_table_shape gn_table_shape_of(gn_table_kind kind);

/* A sampled BRDF's values, by Rusinkiewicz's angles, ends included: the root of the half angle's sine, the
 * difference angle's sine, and the absolute cosine of the angle around. */
enum { GN_HALF_STEPS = 48, GN_DIFFERENCE_STEPS = 24, GN_AROUND_STEPS = 8 };

/* Albedos are tabulated by the root of the view's cosine, ends included, and GGX's by roughness too. */
enum { GN_ALBEDO_STEPS = 32 };

/* A record of baked files. */
typedef struct {
    uint32_t kind;
    vec3s axes[GN_MAX_AXES];

    /* Of a sampled BRDF; see gn_brdf. */
    float alpha;
    vec3s matte;
    vec3s albedos[GN_ALBEDO_STEPS];
} gn_table_head;

/* Zeroed, it is empty. */
typedef struct {
    gn_table_head head;

    /* Half floats. First the weights, [anisotropy][azimuth][roughness][plane][view][4], for a grey lobe of
     * albedo 1. Then a sampled BRDF's values, [around][difference][half][RGB and a zero]. */
    uint16_t *halves;
} gn_brdf_table;

size_t gn_table_weight_count(gn_table_kind kind);
size_t gn_table_half_count(gn_table_kind kind);

/* For either of the two kinds of GGX. It uses all cores. */
bool gn_brdf_table_of_ggx(gn_table_kind kind, gn_brdf_table *table, gn_error *error);

/* For one of GN_BRDF_NAMES. */
bool gn_brdf_table_open(const char *name, gn_brdf_table *table, gn_error *error);
void gn_brdf_table_free(gn_brdf_table *table);

/* The alpha of the GGX lobe whose peak a light's size would flatten as much as this sampled BRDF's. */
float gn_table_peak_alpha(const gn_brdf_table *table);

/* [roughness][view]: GGX's albedo is F0 x + F90 y under Schlick's Fresnel term, and that of glTF's sheen is
 * z. */
void gn_tabulate_albedos(vec3s albedos[GN_ALBEDO_STEPS][GN_ALBEDO_STEPS]);
