/* A material as the formats before glTF describe it, with a separate picture for each property, and its
 * conversion to a gn_material. Use an import from one thread at a time. */
#pragma once

#include "io/model/model_textures.h"

typedef enum {
    GN_MAP_COLOUR,
    GN_MAP_OPACITY,
    GN_MAP_NORMAL, /* It is a normal map, or else a grey map of heights. */
    GN_MAP_ROUGHNESS,
    GN_MAP_EXPONENT, /* It multiplies the Blinn-Phong exponent, and gives way to a map of roughness. */
    GN_MAP_METALLIC,
    GN_MAP_SPECULAR,
    GN_MAP_EMISSION,
    GN_MAP_SHEEN,
    GN_SURFACE_MAPS
} gn_map_role;

typedef struct {
    const char *name;     /* This borrowed name of a file is NULL if there is no map. */
    const void *embedded; /* These borrowed bytes stand in for the file, unless they are NULL. */
    size_t embedded_size;
    int uv_set;
    gn_uv_transform transform; /* It acts on coordinates that have v downwards. */
    uint32_t wrap[2];
    char channel;     /* A grey map reads r, g, b, m (alpha) or l (luminance). It is 0 for the usual one. */
    float base, gain; /* A value, from 0 to 1, becomes base + gain * value. */
} gn_surface_map;

/* Returns a map of this name with no options. */
static inline gn_surface_map gn_surface_map_of(const char *name) {
    return (gn_surface_map){.name = name, .transform = GN_UV_IDENTITY, .gain = 1};
}

/* A map that can be read replaces its factor, except that opacity and emission multiply theirs. */
typedef struct {
    gn_name name;
    const char *naming_path; /* The maps are sought beside this borrowed path, and then beside the model. */
    vec3s colour, emission;
    bool tints_texture; /* Whether the colour multiplies its map after all. */
    float opacity;
    float specular; /* This is the mean of the specular colour, which is 0.5 for a usual non-metal. */
    float exponent;
    float roughness; /* It is negative if it follows from the exponent. */
    float metallic, sheen, coat, coat_roughness, anisotropy, anisotropy_turn_rad, transmission;
    float ior; /* It is 0 if the file has none. */
    float bump_strength;
    gn_surface_map maps[GN_SURFACE_MAPS];
} gn_surface;

/* Returns an opaque, matte surface of one grey. */
static inline gn_surface gn_surface_of(float grey) {
    return (gn_surface){.colour = gn_grey(grey), .opacity = 1, .roughness = -1, .bump_strength = 1};
}

/* Adds a surface to the mesh, with its textures. Writes its index, and the coordinates that it needs. */
bool gn_import_surface(gn_import *import, const gn_surface *surface, uint32_t *index, gn_uv_plan *plan,
                       gn_error *error);

/* A Blinn-Phong highlight of exponent e is as wide as GGX's with alpha^2 = 2 / (e + 2). */
static inline float gn_roughness_of_exponent(float exponent) {
    return powf(2 / (fmaxf(exponent, 0) + 2), 0.25f);
}
