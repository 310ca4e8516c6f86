/* Hands materials to the shaders, each compiled for just the features that a material has: a software
 * renderer runs both sides of every branch. */
#pragma once

#include "reflect/paint.h"
#include "render/gpu_mesh.h"
#include "render/program.h"

/* Each is a define of the same name. The textures' come first, in the order of gn_texture_role. */
enum {
    GN_WITH_TEXTURED = 1 << GN_FINISH_TEXTURES,
    GN_WITH_KEY_LIT = GN_WITH_TEXTURED << 1,
    GN_WITH_SLOTS = GN_WITH_TEXTURED << 2,
    GN_WITH_GLOSSY = GN_WITH_TEXTURED << 3,
    GN_WITH_COATED = GN_WITH_TEXTURED << 4,
    GN_WITH_SHEEN = GN_WITH_TEXTURED << 5,
    GN_WITH_SAMPLED = GN_WITH_TEXTURED << 6,
    GN_WITH_BAKED_GLOSS = GN_WITH_TEXTURED << 7,
    GN_FEATURE_MIXES = GN_WITH_TEXTURED << 8
};

/* A material's textures take the units from this one on. */
enum { GN_FIRST_MATERIAL_UNIT = 8 };

/* Of one pair of shaders, compiled when first needed. Zeroed, it is empty. */
typedef struct {
    GLuint programs[GN_FEATURE_MIXES];
} gn_variants;

/* Returns the program, in use, or 0. */
GLuint gn_variants_use(gn_variants *variants, const gn_shader *vertex, const gn_shader *fragment,
                       unsigned features, gn_error *error);
void gn_variants_free(gn_variants *variants);

unsigned gn_material_features(const gn_material *material);

/* Set the uniforms of shaders/albedo.glsl, and of shaders/surface.glsl and gloss.glsl, in the program
 * in use. */
void gn_material_use_texture(GLuint program, const gn_gpu_mesh *mesh, const gn_material *material);
void gn_material_use_finish(GLuint program, const gn_gpu_mesh *mesh, const gn_finish *finish);
