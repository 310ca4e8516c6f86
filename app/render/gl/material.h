/* Passes materials to the shaders. Each program is compiled for only the features that its material has,
 * since a software renderer runs both sides of every branch. Use it on the thread that owns the OpenGL
 * context. */
#pragma once

#include "render/gl/gpu_mesh.h"
#include "render/gl/program.h"
#include "scene/reflect/paint.h"

/* Each feature bit stands for the shader define of the same name. */
enum {
    GN_WITH_TEXTURED = 1 << 0,
    GN_WITH_MASKED = 1 << 1,
    GN_WITH_BLENDED = 1 << 2,
    GN_WITH_TRANSMISSIVE = 1 << 3,
    GN_WITH_UNLIT = 1 << 4,
    GN_WITH_SECOND_UV = 1 << 5,
    GN_WITH_GLOSSY = 1 << 6,
    GN_WITH_COATED = 1 << 7,
    GN_WITH_SHEEN = 1 << 8,
    GN_WITH_KEY_LIT = 1 << 9,
    GN_WITH_NEAR_LIT = 1 << 10,
    GN_WITH_SLOTS = 1 << 11,
    GN_WITH_SAMPLED = 1 << 12,
    GN_WITH_BAKED_GLOSS = 1 << 13,
    GN_WITH_REFRACTED = 1 << 14,
    GN_WITH_LINEAR_SAMPLES = 1 << 15,
    GN_WITH_DITHERED = 1 << 16,
    GN_WITH_STYLED = 1 << 17,
    GN_WITH_OCCLUSION_MAP = 1 << 18,
    GN_WITH_MARKED = 1 << 19,
    GN_WITH_DABBED = 1 << 20,
    GN_WITH_HATCHED = 1 << 21,
    GN_WITH_FOCUSED = 1 << 22,
    GN_WITH_PEELED = 1 << 23,
    GN_WITH_DEFERRED = 1 << 24,
    GN_WITH_REAL_SHADOW = 1 << 25,
    GN_WITH_FLUORESCENT = 1 << 26,
    GN_FIRST_MAP_BIT = 27
};

/* This is the feature bit of one of a finish's textures, such as NORMAL_MAP for GN_TEXTURE_NORMAL. */
#define GN_WITH_MAP(role) ((gn_features)1 << (GN_FIRST_MAP_BIT + (role)))

/* These features decide a surface's colour and alpha; see shaders/gl/albedo.glsl. */
#define GN_ALBEDO_FEATURES ((gn_features)(GN_WITH_TEXTURED | GN_WITH_MASKED | GN_WITH_BLENDED))

/* This array holds the define's name for each bit. */
extern const char *const gn_material_defines[];

/* The finish's textures take consecutive texture units, and the colour texture takes the next. */
enum { GN_FIRST_MATERIAL_UNIT = 8, GN_ALBEDO_UNIT = GN_FIRST_MATERIAL_UNIT + GN_FINISH_TEXTURES };

/* Returns the feature bits that follow from the material alone. */
gn_features gn_material_features(const gn_material *material);

/* Returns those that a pass needs in order to leave out the material's holes. */
static inline gn_features gn_material_hole_features(const gn_material *material) {
    return gn_material_has_holes(material)
               ? gn_material_features(material) & (GN_WITH_TEXTURED | GN_WITH_MASKED)
               : 0;
}

/* These functions set uniforms of the program in use: the first those of shaders/gl/albedo.glsl, and the
 * second the finish's in shaders/reflect/surface.glsl and gloss.glsl. */
void gn_material_use_texture(GLuint program, const gn_gpu_mesh *mesh, const gn_material *material);
void gn_material_use_finish(GLuint program, const gn_gpu_mesh *mesh, const gn_finish *finish);

/* Binds one sampler, with a use's wrapping and filter. */
void gn_material_use_map(GLuint program, const char *name, int unit, GLuint texture,
                         const gn_texture_use *use);

/* Returns the matrix that uv_in() of shaders/gl/uv.glsl takes for a use. */
mat3s gn_texture_place(const gn_texture_use *use);

/* Sets the projection of shaders/gl/mesh.vert, and clips at the desk if need be, until gn_material_end. */
void gn_material_begin(GLuint program, const gn_gpu_mesh *mesh, mat4s clip_from_mesh);
void gn_material_end(void);

/* Draws the triangles that have the material of this index, between those two functions. */
void gn_material_draw(GLuint program, const gn_gpu_mesh *mesh, int detail_level, int index,
                      mat4s clip_from_mesh);
