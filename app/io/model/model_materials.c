#include "io/model/model_materials.h"

#include <assimp/material.h>

#include "io/model/gltf_materials.h"
#include "io/model/model_textures.h"

static const float USUAL_SPECULAR_COLOUR = 0.5f; /* Exporters write this value for an ordinary non-metal. */

typedef struct {
    struct aiString name;
    unsigned uv_set;
    enum aiTextureMapMode wrap[3];
} texture_use;

static bool find_texture(const struct aiMaterial *material, enum aiTextureType type, texture_use *use) {
    *use = (texture_use){0};
    return aiGetMaterialTexture(material, type, 0, &use->name, NULL, &use->uv_set, NULL, NULL, use->wrap,
                                NULL) == AI_SUCCESS;
}

bool gn_import_material_is_default(const gn_import *import, unsigned material) {
    struct aiString name = {0};
    aiGetMaterialString(import->scene->mMaterials[material], AI_MATKEY_NAME, &name);
    return !import->is_gltf && (!name.length || strcmp(name.data, AI_DEFAULT_MATERIAL_NAME) == 0);
}

static void take_use(const texture_use *use, uint32_t wrap[2], gn_uv_source *uv_source) {
    for (int axis = 0; axis < 2; axis++)
        wrap[axis] = use->wrap[axis] == aiTextureMapMode_Wrap     ? GN_WRAP_REPEAT
                     : use->wrap[axis] == aiTextureMapMode_Mirror ? GN_WRAP_MIRROR
                                                                  : GN_WRAP_CLAMP;
    if (!uv_source->used)
        *uv_source = (gn_uv_source){.used = true,
                                    .set = use->uv_set < AI_MAX_NUMBER_OF_TEXTURECOORDS ? use->uv_set : 0,
                                    .transform = GN_UV_IDENTITY};
}

static float number_of(const struct aiMaterial *material, const char *key, unsigned type, unsigned index) {
    float value = 0;
    aiGetMaterialFloatArray(material, key, type, index, &value, NULL);
    return fmaxf(value, 0);
}

/* A Blinn-Phong highlight of exponent e is as wide as GGX's with alpha^2 = 2 / (e + 2). */
static gn_finish finish_of(const struct aiMaterial *source) {
    float roughness = number_of(source, AI_MATKEY_ROUGHNESS_FACTOR),
          metallic = fminf(number_of(source, AI_MATKEY_METALLIC_FACTOR), 1);
    if (metallic > 0)
        return gn_finish_of(metallic, fminf(roughness, 1));
    struct aiColor4D specular = {0};
    aiGetMaterialColor(source, AI_MATKEY_COLOR_SPECULAR, &specular);
    float exponent = number_of(source, AI_MATKEY_SHININESS),
          strength = gn_mean3(gn_saturate(gn_vec3(specular.r, specular.g, specular.b)));
    gn_finish finish =
        gn_finish_of(0, roughness > 0 && roughness < 1 ? roughness : powf(2 / (exponent + 2), 0.25f));
    finish.specular_f90 *= fminf(strength / USUAL_SPECULAR_COLOUR, 1);
    finish.specular_f0 = gn_grey(GN_DIELECTRIC_F0 * finish.specular_f90);
    return finish;
}

static bool add_material(gn_import *import, unsigned index, gn_mesh *mesh, gn_error *error) {
    const struct aiMaterial *source = import->scene->mMaterials[index];
    bool is_default = gn_import_material_is_default(import, index);
    gn_material material = {
        .albedo = gn_grey(1), .texture = -1, .finish = is_default ? (gn_finish){0} : finish_of(source)};
    texture_use use;
    if (find_texture(source, aiTextureType_DIFFUSE, &use) ||
        find_texture(source, aiTextureType_BASE_COLOR, &use)) {
        if (!gn_import_colour_texture(import, use.name.data, mesh, &material, error))
            return false;
        take_use(&use, material.wrap, &import->uv_sources[index]);
        material.alpha_cutoff = aiGetMaterialTextureCount(source, aiTextureType_OPACITY) ? 0.5f : 0;
    }
    if (find_texture(source, aiTextureType_NORMALS, &use)) {
        if (!gn_import_other_texture(import, use.name.data, false, mesh,
                                     &material.finish.textures[GN_TEXTURE_NORMAL], error))
            return false;
        take_use(&use, material.finish.textures[GN_TEXTURE_NORMAL].wrap, &import->uv_sources[index]);
        material.finish.textures[GN_TEXTURE_NORMAL].from_vertex = GN_UV_IDENTITY;
        material.finish.normal_scale = 1;
    }
    /* glTF multiplies the colour and the texture. In other formats the colour only stands in for a missing
     * texture. */
    struct aiColor4D colour;
    if ((import->is_gltf || (material.texture < 0 && !is_default)) &&
        aiGetMaterialColor(source, AI_MATKEY_COLOR_DIFFUSE, &colour) == AI_SUCCESS)
        material.albedo = gn_saturate(gn_vec3(colour.r, colour.g, colour.b));
    return gn_mesh_add_material(mesh, material, error);
}

bool gn_import_materials(gn_import *import, gn_mesh *mesh, gn_error *error) {
    if (import->scene->mNumMaterials > GN_MAX_MATERIALS)
        return gn_fail(error, "the model has more than the limit of %d materials", GN_MAX_MATERIALS);
    if (import->gltf.root)
        return gn_import_gltf_materials(import, mesh, error);
    bool ok = true;
    for (unsigned i = 0; ok && i < import->scene->mNumMaterials; i++)
        ok = add_material(import, i, mesh, error);
    return ok;
}
