/* What a mesh is made of: glTF's metallic-roughness model, with its layers. These are records of
 * baked files. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "core/math/vec.h"

typedef enum { GN_WRAP_REPEAT, GN_WRAP_CLAMP, GN_WRAP_MIRROR } gn_wrap;

/* The texel that stands at any whole place, in a row of `size`. */
static inline int gn_wrapped(int place, uint32_t wrap, int size) {
    if (wrap == GN_WRAP_CLAMP || (place >= 0 && place < size))
        return gn_clamp(place, 0, size - 1);
    int period = wrap == GN_WRAP_MIRROR ? 2 * size : size, rest = (place % period + period) % period;
    return rest < size ? rest : period - 1 - rest;
}

/* The one under a texture coordinate. */
static inline int gn_wrapped_texel(float coordinate, uint32_t wrap, int size) {
    if (wrap == GN_WRAP_REPEAT)
        coordinate -= floorf(coordinate);
    else if (wrap == GN_WRAP_MIRROR)
        coordinate = fabsf(coordinate - 2 * roundf(coordinate / 2));
    return gn_min((int)(fminf(fmaxf(coordinate, 0), 1) * (float)size), size - 1);
}

/* The channels mean what they do in glTF. Only the emission's is in sRGB. */
typedef enum {
    GN_TEXTURE_NORMAL,
    GN_TEXTURE_METAL_ROUGHNESS,
    GN_TEXTURE_ANISOTROPY,
    GN_TEXTURE_COAT_NORMAL,
    GN_TEXTURE_EMISSION,
    GN_FINISH_TEXTURES
} gn_texture_role;

/* An affine map of texture coordinates. */
typedef struct {
    vec2s columns[3];
} gn_uv_transform;

#define GN_UV_IDENTITY ((gn_uv_transform){{{{1, 0}}, {{0, 1}}, {{0, 0}}}})

static inline vec2s gn_uv_apply(const gn_uv_transform *transform, vec2s uv) {
    return glms_vec2_muladds(transform->columns[0], uv.x,
                             glms_vec2_muladds(transform->columns[1], uv.y, transform->columns[2]));
}

typedef struct {
    int32_t number; /* of the mesh's texture, counted from 1; 0 for none */
    uint32_t wrap[2];
    gn_uv_transform from_vertex;
} gn_texture_use;

#define GN_DIELECTRIC_F0 0.04f

/* All but the colour. Zeroed, it is matte. Factors run from 0 to 1, and colours are linear. */
typedef struct {
    float metallic, roughness;
    vec3s specular_f0;  /* what is not metal reflects this head-on, */
    float specular_f90; /* and this at a grazing angle */
    float anisotropy, anisotropy_turn_rad;
    float coat, coat_roughness;
    vec3s sheen;
    float sheen_roughness;
    vec3s emission; /* 1 is where the camera clips */
    float normal_scale, coat_normal_scale;
    gn_texture_use textures[GN_FINISH_TEXTURES];
} gn_finish;

typedef struct {
    vec3s albedo;       /* linear */
    int32_t texture;    /* an sRGB image that multiplies the albedo, or -1 */
    uint32_t wrap[2];   /* a gn_wrap for u and for v */
    float alpha_cutoff; /* the surface has holes where the texture's alpha is below this */
    gn_finish finish;
    gn_texture_use occlusion; /* in its red; only looks draw it, since the bake finds its own */
} gn_material;

static inline bool gn_material_has_holes(const gn_material *material) {
    return material->texture >= 0 && material->alpha_cutoff > 0;
}

static inline bool gn_finish_has_textures(const gn_finish *finish) {
    for (int role = 0; role < GN_FINISH_TEXTURES; role++)
        if (finish->textures[role].number)
            return true;
    return false;
}

static inline bool gn_finish_is_matte(const gn_finish *finish) {
    return finish->metallic + finish->specular_f90 + finish->coat + gn_mean3(finish->sheen) +
                   gn_mean3(finish->emission) ==
               0 &&
           !finish->textures[GN_TEXTURE_NORMAL].number;
}

/* A non-metal of roughness 1 is how people ask for a matte surface, so it gets no gloss. */
static inline gn_finish gn_finish_of(float metallic, float roughness) {
    float specular = metallic == 0 && roughness == 1 ? 0 : 1;
    return (gn_finish){metallic, roughness, gn_grey(specular * GN_DIELECTRIC_F0), .specular_f90 = specular};
}
