#include "io/model_materials.h"

#include <stdlib.h>

#include <assimp/material.h>

#include "cv/images.h"
#include "io/model_streams.h"

enum { MAX_MATERIALS = 4096, MAX_TEXTURES = 128 };

/* An object on the desk covers a few hundred pixels, so more would only be filtered away. */
enum { MAX_TEXTURE_SIDE = 1024 };

typedef struct {
    struct aiString name;
    unsigned uv_set;
    enum aiTextureMapMode wrap[3];
} texture_use;

static bool colour_texture(const struct aiMaterial *material, texture_use *use) {
    static const enum aiTextureType TYPES[] = {aiTextureType_DIFFUSE, aiTextureType_BASE_COLOR};
    for (int i = 0; i < GN_COUNT(TYPES); i++) {
        *use = (texture_use){0};
        if (aiGetMaterialTexture(material, TYPES[i], 0, &use->name, NULL, &use->uv_set, NULL, NULL, use->wrap,
                                 NULL) == AI_SUCCESS)
            return true;
    }
    return false;
}

unsigned gn_import_uv_set(const gn_import *import, unsigned material) {
    texture_use use;
    return colour_texture(import->scene->mMaterials[material], &use) &&
                   use.uv_set < AI_MAX_NUMBER_OF_TEXTURECOORDS
               ? use.uv_set
               : 0;
}

bool gn_import_material_is_default(const gn_import *import, unsigned material) {
    struct aiString name = {0};
    aiGetMaterialString(import->scene->mMaterials[material], AI_MATKEY_NAME, &name);
    return !import->is_gltf && (!name.length || strcmp(name.data, AI_DEFAULT_MATERIAL_NAME) == 0);
}

/* glTF names an embedded texture "*3", and FBX by the file that it came from. */
static const struct aiTexture *embedded_texture(const struct aiScene *scene, const char *name) {
    for (unsigned i = 0; i < scene->mNumTextures; i++)
        if (name[0] == '*' ? strtoul(name + 1, NULL, 10) == i
                           : strcmp(scene->mTextures[i]->mFilename.data, name) == 0)
            return scene->mTextures[i];
    return NULL;
}

static bool read_texture(const gn_import *import, const char *name, gn_image *image, gn_error *error) {
    const struct aiTexture *embedded = embedded_texture(import->scene, name);
    if (embedded && embedded->mHeight == 0) /* which means that mWidth counts a file's bytes */
        return gn_cv_decode_texture(embedded->pcData, embedded->mWidth, MAX_TEXTURE_SIDE, image, error);
    gn_path path;
    gn_bytes bytes;
    if (!gn_model_find_companion(import->materials_path, name, &path) &&
        !gn_model_find_companion(import->path, name, &path))
        return gn_fail(error, "not found; put it beside the model");
    if (!gn_file_read(path.text, GN_MEGABYTES(512), &bytes, error))
        return false;
    bool ok = gn_cv_decode_texture(bytes.data, bytes.size, MAX_TEXTURE_SIDE, image, error);
    free(bytes.data);
    return ok;
}

/* The textures tried so far, which materials often share. */
typedef struct {
    int count;
    struct aiString names[MAX_TEXTURES];
    int32_t indices[MAX_TEXTURES];
} texture_table;

static bool find_texture(const gn_import *import, const struct aiString *name, texture_table *table,
                         gn_mesh *mesh, int32_t *index, gn_error *error) {
    for (int i = 0; i < table->count; i++)
        if (strcmp(table->names[i].data, name->data) == 0) {
            *index = table->indices[i];
            return true;
        }
    if (table->count == MAX_TEXTURES)
        return gn_fail(error, "the model has more than the limit of %d colour textures", MAX_TEXTURES);
    gn_image image;
    gn_error cause;
    bool readable = read_texture(import, name->data, &image, &cause);
    if (!readable)
        gn_tell(import->listener, "%s: leaving out the texture %s: %s", import->path, name->data,
                cause.message);
    table->names[table->count] = *name;
    *index = table->indices[table->count++] = readable ? mesh->texture_count : -1;
    return !readable || gn_mesh_add_texture(mesh, &image, error);
}

static uint32_t wrap_of(enum aiTextureMapMode mode) {
    return mode == aiTextureMapMode_Wrap     ? GN_WRAP_REPEAT
           : mode == aiTextureMapMode_Mirror ? GN_WRAP_MIRROR
                                             : GN_WRAP_CLAMP;
}

/* We draw nothing half transparent, so blending becomes a cut-out too. */
static float alpha_cutoff(const gn_import *import, const struct aiMaterial *material) {
    struct aiString mode = {0};
    float cutoff = 0.5f;
    if (!import->is_gltf)
        return aiGetMaterialTextureCount(material, aiTextureType_OPACITY) ? cutoff : 0;
    aiGetMaterialString(material, "$mat.gltf.alphaMode", 0, 0, &mode);
    if (strcmp(mode.data, "MASK") == 0)
        aiGetMaterialFloatArray(material, "$mat.gltf.alphaCutoff", 0, 0, &cutoff, NULL);
    return mode.length && strcmp(mode.data, "OPAQUE") != 0 ? fminf(fmaxf(cutoff, 0), 1) : 0;
}

static bool add_material(const gn_import *import, unsigned index, texture_table *table, gn_mesh *mesh,
                         gn_error *error) {
    const struct aiMaterial *source = import->scene->mMaterials[index];
    gn_material material = {.albedo = gn_grey(1), .texture = -1};
    texture_use use;
    if (colour_texture(source, &use)) {
        if (!find_texture(import, &use.name, table, mesh, &material.texture, error))
            return false;
        material.wrap[0] = wrap_of(use.wrap[0]);
        material.wrap[1] = wrap_of(use.wrap[1]);
        material.alpha_cutoff = alpha_cutoff(import, source);
    }
    /* glTF multiplies colour and texture. Elsewhere the colour is the stand-in for the texture. */
    bool has_colour =
        import->is_gltf || (material.texture < 0 && !gn_import_material_is_default(import, index));
    struct aiColor4D colour;
    if (has_colour && aiGetMaterialColor(source, AI_MATKEY_COLOR_DIFFUSE, &colour) == AI_SUCCESS)
        material.albedo = gn_saturate(gn_vec3(colour.r, colour.g, colour.b));
    return gn_mesh_add_material(mesh, material, error);
}

bool gn_import_materials(const gn_import *import, gn_mesh *mesh, gn_error *error) {
    if (import->scene->mNumMaterials > MAX_MATERIALS)
        return gn_fail(error, "the model has more than the limit of %d materials", MAX_MATERIALS);
    texture_table *table = gn_alloc(1, sizeof *table, error);
    bool ok = table != NULL;
    for (unsigned i = 0; ok && i < import->scene->mNumMaterials; i++)
        ok = add_material(import, i, table, mesh, error);
    free(table);
    return ok;
}
