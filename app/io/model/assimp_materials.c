/* Describes Assimp's materials as surfaces. */
#include "io/model/assimp_scene.h"

#include <stdlib.h>

#include <assimp/material.h>

#include "io/model/surface.h"
#include "io/model/words.h"

static float number_of(const struct aiMaterial *material, const char *key, unsigned type, unsigned index,
                       float fallback) {
    float value;
    return aiGetMaterialFloatArray(material, key, type, index, &value, NULL) == AI_SUCCESS && isfinite(value)
               ? value
               : fallback;
}

static vec4s colour_of(const struct aiMaterial *material, const char *key, unsigned type, unsigned index,
                       float fallback) {
    struct aiColor4D colour = {fallback, fallback, fallback, 1};
    aiGetMaterialColor(material, key, type, index, &colour);
    return (vec4s){{colour.r, colour.g, colour.b, colour.a}};
}

/* glTF 1 names an embedded texture "*3", and FBX by the file that it came from. A height of 0 means that the
 * texture is an encoded file of mWidth bytes. */
static void find_embedded(const struct aiScene *scene, gn_surface_map *map) {
    for (unsigned i = 0; i < scene->mNumTextures && !map->embedded; i++) {
        const struct aiTexture *texture = scene->mTextures[i];
        if (!texture->mHeight && (map->name[0] == '*' ? strtoul(map->name + 1, NULL, 10) == i
                                                      : strcmp(texture->mFilename.data, map->name) == 0))
            map->embedded = texture->pcData, map->embedded_size = texture->mWidth;
    }
}

/* The map borrows `name`. */
static void find_map(const struct aiScene *scene, const struct aiMaterial *material, enum aiTextureType type,
                     struct aiString *name, gn_surface_map *map) {
    unsigned set = 0;
    enum aiTextureMapMode wrap[3] = {0};
    if (map->name ||
        aiGetMaterialTexture(material, type, 0, name, NULL, &set, NULL, NULL, wrap, NULL) != AI_SUCCESS ||
        !name->length)
        return;
    *map = gn_surface_map_of(name->data);
    map->uv_set = set < AI_MAX_NUMBER_OF_TEXTURECOORDS ? (int)set : 0;
    for (int axis = 0; axis < 2; axis++)
        map->wrap[axis] = wrap[axis] == aiTextureMapMode_Wrap     ? GN_WRAP_REPEAT
                          : wrap[axis] == aiTextureMapMode_Mirror ? GN_WRAP_MIRROR
                                                                  : GN_WRAP_CLAMP;
    find_embedded(scene, map);
}

/* Blender keeps its roughness in FBX's shininess, and its metalness in FBX's reflection. */
static void find_maps(const gn_assimp_scene *scene, const struct aiMaterial *material,
                      struct aiString names[GN_SURFACE_MAPS], gn_surface *surface) {
    const struct {
        enum aiTextureType type;
        gn_map_role role;
    } maps[] = {{aiTextureType_DIFFUSE, GN_MAP_COLOUR},
                {aiTextureType_BASE_COLOR, GN_MAP_COLOUR},
                {aiTextureType_OPACITY, GN_MAP_OPACITY},
                {aiTextureType_NORMALS, GN_MAP_NORMAL},
                {aiTextureType_NORMAL_CAMERA, GN_MAP_NORMAL},
                {aiTextureType_HEIGHT, GN_MAP_NORMAL},
                {aiTextureType_DIFFUSE_ROUGHNESS, GN_MAP_ROUGHNESS},
                {aiTextureType_SHININESS, scene->is_blenders ? GN_MAP_ROUGHNESS : GN_MAP_EXPONENT},
                {aiTextureType_METALNESS, GN_MAP_METALLIC},
                {aiTextureType_SPECULAR, GN_MAP_SPECULAR},
                {aiTextureType_EMISSIVE, GN_MAP_EMISSION},
                {aiTextureType_EMISSION_COLOR, GN_MAP_EMISSION}};
    for (int i = 0; i < GN_COUNT(maps); i++)
        find_map(scene->source, material, maps[i].type, &names[maps[i].role], &surface->maps[maps[i].role]);
}

static void read_factors(const gn_assimp_scene *scene, const struct aiMaterial *material,
                         gn_surface *surface) {
    const vec4s colour = colour_of(material, AI_MATKEY_COLOR_DIFFUSE, 1);
    const float roughness = number_of(material, AI_MATKEY_ROUGHNESS_FACTOR, -1);

    if (scene->format == GN_FORMAT_3MF) {
        surface->colour = gn_colour_from_srgb(glms_vec3(colour));
        surface->opacity = colour.w > 0 ? colour.w : 1;
        return;
    }
    surface->colour = glms_vec3(colour);
    surface->opacity = number_of(material, AI_MATKEY_OPACITY, 1);
    surface->emission = glms_vec3(colour_of(material, AI_MATKEY_COLOR_EMISSIVE, 0));
    surface->specular = gn_mean3(gn_saturate(glms_vec3(colour_of(material, AI_MATKEY_COLOR_SPECULAR, 0))));
    surface->exponent = number_of(material, AI_MATKEY_SHININESS, 0);
    surface->metallic = number_of(material, AI_MATKEY_METALLIC_FACTOR,
                                  scene->is_blenders ? number_of(material, AI_MATKEY_REFLECTIVITY, 0) : 0);
    if (surface->metallic > 0 || scene->is_blenders || (roughness > 0 && roughness < 1))
        surface->roughness = roughness;
}

bool gn_assimp_make_material(gn_assimp_scene *scene, unsigned material, gn_error *error) {
    const struct aiMaterial *source = scene->source->mMaterials[material];
    gn_assimp_material *made = &scene->materials[material];
    if (made->is_made)
        return true;
    struct aiString name = {0}, map_names[GN_SURFACE_MAPS];
    aiGetMaterialString(source, AI_MATKEY_NAME, &name);
    gn_surface surface = gn_surface_of(1);
    /* Assimp makes a material up where the file has none. */
    const bool is_made_up = strcmp(name.data, AI_DEFAULT_MATERIAL_NAME) == 0 ||
                            (!name.length && scene->format != GN_FORMAT_GLTF_1);
    surface.tints_texture = scene->format == GN_FORMAT_GLTF_1;
    if (!is_made_up) {
        surface.name = gn_name_from_file(name.data);
        read_factors(scene, source, &surface);
    }
    find_maps(scene, source, map_names, &surface);
    if (!gn_import_surface(scene->import, &surface, &made->index, &made->uv, error))
        return false;
    made->is_made = true;
    made->is_unpainted = is_made_up && scene->import->mesh->materials[made->index].texture < 0;
    return true;
}
