/* Passes materials to the shaders. Each program is compiled for only the features that its material has,
 * since a software renderer runs both sides of every branch. Use it on the thread that owns the OpenGL
 * context. */
#pragma once

#include "render/gl/gpu_mesh.h"
#include "render/gl/program.h"
#include "scene/reflect/paint.h"

/* Each feature bit stands for the shader define of the same name. The bits below these are for the
 * finish's textures, in the order of gn_texture_role. */
enum {
    GN_WITH_TEXTURED = 1 << GN_FINISH_TEXTURES,
    GN_WITH_KEY_LIT = GN_WITH_TEXTURED << 1,
    GN_WITH_SLOTS = GN_WITH_TEXTURED << 2,
    GN_WITH_GLOSSY = GN_WITH_TEXTURED << 3,
    GN_WITH_COATED = GN_WITH_TEXTURED << 4,
    GN_WITH_SHEEN = GN_WITH_TEXTURED << 5,
    GN_WITH_SAMPLED = GN_WITH_TEXTURED << 6,
    GN_WITH_BAKED_GLOSS = GN_WITH_TEXTURED << 7,
    GN_WITH_STYLED = GN_WITH_TEXTURED << 8,
    GN_WITH_OCCLUSION_MAP = GN_WITH_TEXTURED << 9,
    GN_WITH_MARKED = GN_WITH_TEXTURED << 10,
    GN_WITH_DABBED = GN_WITH_TEXTURED << 11,
    GN_WITH_HATCHED = GN_WITH_TEXTURED << 12,
    GN_WITH_FOCUSED = GN_WITH_TEXTURED << 13,
    GN_WITH_PEELED = GN_WITH_TEXTURED << 14,
    GN_WITH_NEAR_LIT = GN_WITH_TEXTURED << 15
};

/* This array holds the define's name for each bit. */
extern const char *const gn_material_defines[];

/* The finish's textures take consecutive texture units, and the colour texture takes the next. */
enum { GN_FIRST_MATERIAL_UNIT = 8, GN_ALBEDO_UNIT = GN_FIRST_MATERIAL_UNIT + GN_FINISH_TEXTURES };

/* Returns the feature bits that follow from the material alone. */
unsigned gn_material_features(const gn_material *material);

/* These functions set uniforms of the program in use: the first those of shaders/gl/albedo.glsl, and the
 * second the finish's in shaders/reflect/surface.glsl and gloss.glsl. */
void gn_material_use_texture(GLuint program, const gn_gpu_mesh *mesh, const gn_material *material);
void gn_material_use_finish(GLuint program, const gn_gpu_mesh *mesh, const gn_finish *finish);

/* Binds one sampler, with a gn_wrap for each axis. */
void gn_material_use_map(GLuint program, const char *name, int unit, GLuint texture, const uint32_t wrap[2]);
void gn_uniform_uv_transform(GLuint program, const char *name, const gn_uv_transform *transform);

/* Draws the triangles that have the material of this index, through shaders/gl/mesh.vert. */
void gn_material_draw(GLuint program, const gn_gpu_mesh *mesh, int detail_level, int index,
                      mat4s clip_from_mesh);
