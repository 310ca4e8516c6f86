/* Materials: glTF's metallic-roughness model, with its layers. They are plain values, so any thread may use
 * them. The bake's cache key hashes these structs, so they must have no padding. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "core/math/vec.h"
#include "core/name.h"

typedef enum { GN_WRAP_REPEAT, GN_WRAP_CLAMP, GN_WRAP_MIRROR } gn_wrap;

/* Maps any texel index into a row of `size` texels, by a gn_wrap mode. */
static inline int gn_wrapped(int index, uint32_t wrap, int size) {
    if (wrap == GN_WRAP_CLAMP || (index >= 0 && index < size))
        return gn_clamp(index, 0, size - 1);
    int period = wrap == GN_WRAP_MIRROR ? 2 * size : size, rest = (index % period + period) % period;
    return rest < size ? rest : period - 1 - rest;
}

/* Returns the index of the texel under a texture coordinate, by a gn_wrap mode. */
static inline int gn_wrapped_texel(float coordinate, uint32_t wrap, int size) {
    if (wrap == GN_WRAP_REPEAT)
        coordinate -= floorf(coordinate);
    else if (wrap == GN_WRAP_MIRROR)
        coordinate = fabsf(coordinate - 2 * roundf(coordinate / 2));
    return gn_min((int)(fminf(fmaxf(coordinate, 0), 1) * (float)size), size - 1);
}

/* The textures of a finish. Each multiplies the factors of its name, by the channels that it has in glTF. */
typedef enum {
    GN_TEXTURE_NORMAL,
    GN_TEXTURE_METAL_ROUGHNESS, /* Blue holds the metalness, and green the roughness. */
    GN_TEXTURE_ANISOTROPY,
    GN_TEXTURE_COAT_NORMAL,
    GN_TEXTURE_EMISSION,        /* It is in sRGB. */
    GN_TEXTURE_COAT,            /* Red. */
    GN_TEXTURE_COAT_ROUGHNESS,  /* Green. */
    GN_TEXTURE_SHEEN,           /* It is in sRGB. */
    GN_TEXTURE_SHEEN_ROUGHNESS, /* Alpha. */
    GN_TEXTURE_SPECULAR,        /* Alpha multiplies both reflectances. */
    GN_TEXTURE_SPECULAR_COLOUR, /* It is in sRGB, and multiplies specular_f0. */
    GN_TEXTURE_GLOSSINESS,      /* Alpha multiplies 1 - roughness. */
    GN_TEXTURE_TRANSMISSION,    /* Red. */
    GN_TEXTURE_THICKNESS,       /* Green. */
    GN_FINISH_TEXTURES
} gn_texture_role;

/* Returns whether a role reads colours in sRGB. One texture must not serve both such a role and one that
 * reads linear red, green or blue. Alpha is linear in either kind. */
static inline bool gn_texture_role_is_srgb(gn_texture_role role) {
    return role == GN_TEXTURE_EMISSION || role == GN_TEXTURE_SHEEN || role == GN_TEXTURE_SPECULAR_COLOUR;
}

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
    int32_t number;              /* Number of the mesh's texture, counted from 1, or 0 for none. */
    uint32_t wrap[2];            /* A gn_wrap for u and for v. */
    gn_uv_transform from_vertex; /* Map from a vertex's uv to this texture's coordinates. */
    uint32_t on_second_uv;       /* Whether that map starts from the vertex's second_uv instead. */
    uint32_t is_nearest;         /* Whether magnified texels keep hard edges. */
} gn_texture_use;

/* The reflectance of a usual non-metal at normal incidence. */
#define GN_DIELECTRIC_F0 0.04f

/* A face of clear glass reflects this share of the light that comes from all directions. */
#define GN_GLASS_LOSS 0.09f

/* All of a material but its colour. A zeroed finish is matte. Factors run from 0 to 1, and colours are
 * linear. */
typedef struct {
    float metallic, roughness;
    vec3s specular_f0;  /* Reflectance of the non-metal part at normal incidence. */
    float specular_f90; /* Reflectance of the non-metal part at a grazing angle. */
    float anisotropy, anisotropy_turn_rad;
    float coat, coat_roughness;
    vec3s sheen;
    float sheen_roughness;
    vec3s emission; /* Emitted radiance, with 1 where the camera clips. */
    float normal_scale, coat_normal_scale;
    /* This share of the light that enters the non-metal passes through it, tinted by the colour. */
    float transmission;
    float ior;        /* The index of refraction, which only transmission uses. */
    float thickness;  /* The length of a ray's path inside, in the mesh's unit. It is 0 for a thin wall. */
    vec3s absorption; /* Along that path, light falls by exp(-absorption) in each unit. */
    gn_texture_use textures[GN_FINISH_TEXTURES];
} gn_finish;

typedef struct {
    vec3s albedo;        /* Base colour, in linear RGB. */
    int32_t texture;     /* Index of the mesh's sRGB texture that multiplies the albedo, or -1 for none. */
    uint32_t wrap[2];    /* A gn_wrap for u and for v. */
    uint32_t is_nearest; /* Whether that texture's magnified texels keep hard edges. */
    /* A point's alpha is the product of the material's, the texture's and the vertices'. It counts only with
     * a cut-off or with blending, and then the vertices' and this are 1 - transparency. */
    float transparency;
    float alpha_cutoff;       /* The surface has a hole where its alpha is lower. */
    uint32_t is_blended;      /* Whether alpha is the share of the surface that is there. */
    uint32_t is_single_sided; /* Whether the backs of see-through faces stay hidden. */
    uint32_t is_unlit;        /* Whether the colour shows as it is, with 1 where the camera clips. */
    gn_finish finish;
    /* Ambient occlusion, in the red channel. Only looks draw it, since the bake finds its own. */
    gn_texture_use occlusion;
    gn_name name; /* The file's name for the material, which may be empty or shared. */
} gn_material;

/* Returns the colour texture in the form that the other textures have. */
static inline gn_texture_use gn_material_colour_use(const gn_material *material) {
    return (gn_texture_use){.number = gn_max(material->texture + 1, 0),
                            .wrap = {material->wrap[0], material->wrap[1]},
                            .from_vertex = GN_UV_IDENTITY,
                            .on_second_uv = false,
                            .is_nearest = material->is_nearest};
}

static inline bool gn_material_has_holes(const gn_material *material) {
    return material->alpha_cutoff > 0;
}

static inline bool gn_material_is_see_through(const gn_material *material) {
    return material->is_blended || material->finish.transmission > 0;
}

/* Returns whether a see-through material is drawn from both sides. A volume is only entered. */
static inline bool gn_material_shows_backs(const gn_material *material) {
    return !material->is_single_sided &&
           !(material->finish.transmission > 0 && material->finish.thickness > 0);
}

static inline bool gn_material_needs_tangents(const gn_material *material) {
    return material->finish.anisotropy > 0 || material->finish.textures[GN_TEXTURE_NORMAL].number ||
           material->finish.textures[GN_TEXTURE_COAT_NORMAL].number;
}

static inline bool gn_finish_has_textures(const gn_finish *finish) {
    for (int role = 0; role < GN_FINISH_TEXTURES; role++)
        if (finish->textures[role].number)
            return true;
    return false;
}

static inline bool gn_finish_is_matte(const gn_finish *finish) {
    return finish->metallic + finish->specular_f90 + finish->coat + finish->transmission +
                   gn_mean3(finish->sheen) + gn_mean3(finish->emission) ==
               0 &&
           !finish->textures[GN_TEXTURE_NORMAL].number;
}

/* Returns a plain metallic-roughness finish. A non-metal of roughness 1 is how people ask for a matte
 * surface, so it gets no gloss. */
static inline gn_finish gn_finish_of(float metallic, float roughness) {
    float specular = metallic == 0 && roughness == 1 ? 0 : 1;
    return (gn_finish){.metallic = metallic,
                       .roughness = roughness,
                       .specular_f0 = gn_grey(specular * GN_DIELECTRIC_F0),
                       .specular_f90 = specular};
}
