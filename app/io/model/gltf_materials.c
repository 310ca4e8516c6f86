#include "io/model/gltf_materials.h"

#include <stdio.h>
#include <stdlib.h>

#include <assimp/material.h>

#include "io/model/model_textures.h"

enum { CLAMP_TO_EDGE = 33071, MIRRORED_REPEAT = 33648 }; /* glTF uses OpenGL's numbers for wrap modes. */

static const float MAX_VALUE = 1e4f;

typedef struct {
    gn_import *import;
    gn_mesh *mesh;
    gn_uv_source *uv_source; /* Source of the current material's coordinates. */
    char unsupported[GN_MESSAGE_SIZE / 2];
} reader;

static void note_unsupported(reader *in, const char *feature) {
    size_t length = strlen(in->unsupported);
    if (!strstr(in->unsupported, feature))
        snprintf(in->unsupported + length, sizeof in->unsupported - length, "%s%.80s", length ? ", " : "",
                 feature);
}

static const cJSON *extension(const cJSON *object, const char *name) {
    return gn_json_field(gn_json_field(object, "extensions"), name);
}

static float clamped(const cJSON *item, float fallback, float low, float high) {
    return cJSON_IsNumber(item) ? (float)fmin(fmax(item->valuedouble, low), high) : fallback;
}

static float factor(const cJSON *object, const char *key, float fallback) {
    return clamped(gn_json_field(object, key), fallback, 0, 1);
}

static float number(const cJSON *object, const char *key, float fallback) {
    return clamped(gn_json_field(object, key), fallback, -MAX_VALUE, MAX_VALUE);
}

static vec3s triple(const cJSON *object, const char *key, float fallback, float low, float high) {
    vec3s values;
    for (int i = 0; i < 3; i++)
        values.raw[i] = clamped(cJSON_GetArrayItem(gn_json_field(object, key), i), fallback, low, high);
    return values;
}

static uint32_t wrap_of(const cJSON *sampler, const char *key) {
    const cJSON *mode = gn_json_field(sampler, key);
    return mode && mode->valueint == CLAMP_TO_EDGE     ? GN_WRAP_CLAMP
           : mode && mode->valueint == MIRRORED_REPEAT ? GN_WRAP_MIRROR
                                                       : GN_WRAP_REPEAT;
}

static gn_uv_source uv_source_of(const cJSON *info) {
    const cJSON *transform = extension(info, "KHR_texture_transform");
    vec3s scale = triple(transform, "scale", 1, -MAX_VALUE, MAX_VALUE);
    float angle = number(transform, "rotation", 0),
          set = number(transform, "texCoord", number(info, "texCoord", 0));
    return (gn_uv_source){.used = true,
                          .set = (unsigned)glm_clamp(set, 0, AI_MAX_NUMBER_OF_TEXTURECOORDS - 1),
                          .transform = {{gn_vec2(scale.x * cosf(angle), -scale.x * sinf(angle)),
                                         gn_vec2(scale.y * sinf(angle), scale.y * cosf(angle)),
                                         gn_xy(triple(transform, "offset", 0, -MAX_VALUE, MAX_VALUE))}}};
}

/* Returns the transform that undoes `applied` and then applies `wanted`. */
static gn_uv_transform relative_to(const gn_uv_transform *wanted, const gn_uv_transform *applied) {
    float area = gn_cross2(applied->columns[0], applied->columns[1]);
    if (fabsf(area) < 1e-12f)
        return GN_UV_IDENTITY;
    gn_uv_transform result;
    for (int i = 2; i >= 0; i--) {
        vec2s point = glms_vec2_sub(gn_vec2((float)(i == 0), (float)(i == 1)), applied->columns[2]);
        vec2s undone = gn_vec2(gn_cross2(point, applied->columns[1]) / area,
                               gn_cross2(applied->columns[0], point) / area);
        result.columns[i] =
            glms_vec2_sub(gn_uv_apply(wanted, undone), i < 2 ? result.columns[2] : gn_vec2(0, 0));
    }
    return result;
}

/* Resolves a glTF textureInfo into the image's name and its use. Returns false if there is no usable image. A
 * material's first texture decides the coordinates of its vertices. */
static bool resolve_texture(reader *in, const cJSON *info, char name[16], gn_texture_use *use) {
    const cJSON *texture = gn_gltf_item(&in->import->gltf, "textures", gn_json_field(info, "index")),
                *webp = extension(texture, "EXT_texture_webp"),
                *image = gn_json_field(webp ? webp : texture, "source"),
                *sampler = gn_gltf_item(&in->import->gltf, "samplers", gn_json_field(texture, "sampler"));
    if (!cJSON_IsNumber(image))
        return false;
    gn_uv_source own = uv_source_of(info);
    if (!in->uv_source->used)
        *in->uv_source = own;
    if (own.set != in->uv_source->set) {
        note_unsupported(in, "textures on a second set of coordinates");
        return false;
    }
    snprintf(name, 16, "%d", image->valueint);
    *use = (gn_texture_use){.number = 0,
                            .wrap = {wrap_of(sampler, "wrapS"), wrap_of(sampler, "wrapT")},
                            .from_vertex = relative_to(&own.transform, &in->uv_source->transform)};
    return true;
}

/* The renderer has no partial transparency for materials, so blending becomes a cut-out too. */
static float alpha_cutoff(reader *in, const cJSON *source) {
    const char *mode = cJSON_GetStringValue(gn_json_field(source, "alphaMode"));
    if (mode && strcmp(mode, "BLEND") == 0) {
        note_unsupported(in, "blended transparency (it is cut out)");
        return 0.5f;
    }
    return mode && strcmp(mode, "MASK") == 0 ? factor(source, "alphaCutoff", 0.5f) : 0;
}

static bool read_colour(reader *in, const cJSON *source, gn_material *material, gn_error *error) {
    const cJSON *specular_glossiness = extension(source, "KHR_materials_pbrSpecularGlossiness"),
                *base =
                    specular_glossiness ? specular_glossiness : gn_json_field(source, "pbrMetallicRoughness");
    char name[16];
    gn_texture_use use;
    *material = (gn_material){
        .albedo = triple(base, specular_glossiness ? "diffuseFactor" : "baseColorFactor", 1, 0, 1),
        .texture = -1,
        .alpha_cutoff = alpha_cutoff(in, source)};
    if (!resolve_texture(in, gn_json_field(base, specular_glossiness ? "diffuseTexture" : "baseColorTexture"),
                         name, &use))
        return true;
    memcpy(material->wrap, use.wrap, sizeof use.wrap);
    return gn_import_colour_texture(in->import, name, in->mesh, material, error);
}

static gn_finish base_finish(const cJSON *source) {
    const cJSON *specular_glossiness = extension(source, "KHR_materials_pbrSpecularGlossiness"),
                *base = gn_json_field(source, "pbrMetallicRoughness"),
                *specular = extension(source, "KHR_materials_specular");
    /* The factors mean little without this texture, which is not supported. */
    if (specular_glossiness && gn_json_field(specular_glossiness, "specularGlossinessTexture"))
        return gn_finish_of(0, 0.6f);
    if (specular_glossiness)
        return (gn_finish){.roughness = 1 - factor(specular_glossiness, "glossinessFactor", 1),
                           .specular_f0 = triple(specular_glossiness, "specularFactor", 1, 0, 1),
                           .specular_f90 = 1};
    gn_finish finish = gn_finish_of(factor(base, "metallicFactor", 1), factor(base, "roughnessFactor", 1));
    if (finish.specular_f90 == 0 && !gn_json_field(base, "metallicRoughnessTexture"))
        return finish;
    float ior = clamped(gn_json_field(extension(source, "KHR_materials_ior"), "ior"), 1.5f, 0, MAX_VALUE),
          root = (ior - 1) / (ior + 1);
    finish.specular_f90 = factor(specular, "specularFactor", 1);
    finish.specular_f0 = glms_vec3_scale(
        gn_saturate(glms_vec3_scale(triple(specular, "specularColorFactor", 1, 0, MAX_VALUE), root * root)),
        finish.specular_f90);
    return finish;
}

static bool read_finish(reader *in, const cJSON *source, gn_finish *finish, gn_error *error) {
    const cJSON *anisotropy = extension(source, "KHR_materials_anisotropy"),
                *coat = extension(source, "KHR_materials_clearcoat"),
                *sheen = extension(source, "KHR_materials_sheen");
    const cJSON *infos[] = {[GN_TEXTURE_NORMAL] = gn_json_field(source, "normalTexture"),
                            [GN_TEXTURE_METAL_ROUGHNESS] = gn_json_field(
                                gn_json_field(source, "pbrMetallicRoughness"), "metallicRoughnessTexture"),
                            [GN_TEXTURE_ANISOTROPY] = gn_json_field(anisotropy, "anisotropyTexture"),
                            [GN_TEXTURE_COAT_NORMAL] = gn_json_field(coat, "clearcoatNormalTexture"),
                            [GN_TEXTURE_EMISSION] = gn_json_field(source, "emissiveTexture")};
    *finish = base_finish(source);
    finish->anisotropy = factor(anisotropy, "anisotropyStrength", 0);
    finish->anisotropy_turn_rad = number(anisotropy, "anisotropyRotation", 0);
    finish->coat = factor(coat, "clearcoatFactor", 0);
    finish->coat_roughness = factor(coat, "clearcoatRoughnessFactor", 0);
    finish->sheen = triple(sheen, "sheenColorFactor", 0, 0, 1);
    finish->sheen_roughness = factor(sheen, "sheenRoughnessFactor", 0);
    finish->emission = glms_vec3_scale(
        triple(source, "emissiveFactor", 0, 0, 1),
        fabsf(number(extension(source, "KHR_materials_emissive_strength"), "emissiveStrength", 1)));
    finish->normal_scale = number(infos[GN_TEXTURE_NORMAL], "scale", 1);
    finish->coat_normal_scale = number(infos[GN_TEXTURE_COAT_NORMAL], "scale", 1);
    char name[16];
    for (gn_texture_role role = 0; role < GN_FINISH_TEXTURES; role++)
        if (resolve_texture(in, infos[role], name, &finish->textures[role]) &&
            !gn_import_other_texture(in->import, name, role == GN_TEXTURE_EMISSION, in->mesh,
                                     &finish->textures[role], error))
            return false;

    /* These factors are usually 1, and leave the detail to a texture. If that texture is missing, they would
     * make the whole surface a lamp or a metal. */
    if (infos[GN_TEXTURE_EMISSION] && !finish->textures[GN_TEXTURE_EMISSION].number)
        finish->emission = gn_grey(0);
    if (infos[GN_TEXTURE_METAL_ROUGHNESS] && !finish->textures[GN_TEXTURE_METAL_ROUGHNESS].number)
        finish->metallic = 0;
    return true;
}

static void note_unsupported_textures(reader *in, const cJSON *source) {
    static const char *const KEYS[] = {
        "clearcoatTexture", "clearcoatRoughnessTexture", "sheenColorTexture",        "sheenRoughnessTexture",
        "specularTexture",  "specularColorTexture",      "specularGlossinessTexture"};
    const cJSON *each;
    cJSON_ArrayForEach(each, gn_json_field(source, "extensions")) {
        for (int i = 0; i < GN_COUNT(KEYS); i++)
            if (gn_json_field(each, KEYS[i]))
                note_unsupported(in, KEYS[i]);
    }
}

static void note_unsupported_extensions(reader *in) {
    static const char *const KNOWN[] = {"EXT_texture_webp",
                                        "KHR_draco_mesh_compression",
                                        "KHR_materials_anisotropy",
                                        "KHR_materials_clearcoat",
                                        "KHR_materials_emissive_strength",
                                        "KHR_materials_ior",
                                        "KHR_materials_pbrSpecularGlossiness",
                                        "KHR_materials_sheen",
                                        "KHR_materials_specular",
                                        "KHR_texture_transform"};
    const cJSON *root = in->import->gltf.root, *each;
    cJSON_ArrayForEach(each, gn_json_field(root, "extensionsUsed")) {
        bool known = !cJSON_IsString(each);
        for (int i = 0; i < GN_COUNT(KNOWN) && !known; i++)
            known = strcmp(each->valuestring, KNOWN[i]) == 0;
        if (!known)
            note_unsupported(in, each->valuestring);
    }
    if (cJSON_GetArraySize(gn_json_field(root, "animations")))
        note_unsupported(in, "animation");
}

/* Returns the JSON of one of Assimp's materials, or NULL for the default that Assimp adds, which stays white
 * and matte. */
static const cJSON *source_of(const gn_import *import, unsigned index) {
    struct aiString name = {0};
    char *end = NULL;
    aiGetMaterialString(import->scene->mMaterials[index], AI_MATKEY_NAME, &name);
    long gltf_index = strtol(name.data, &end, 10);
    return end > name.data
               ? cJSON_GetArrayItem(gn_json_field(import->gltf.root, "materials"), (int)gltf_index)
               : NULL;
}

/* Reads the occlusion textures. Only looks draw them, so they come last under the limit on textures, and one
 * that cannot be mapped causes no warning. */
static bool read_occlusions(gn_import *import, gn_mesh *mesh, gn_error *error) {
    char name[16];
    for (unsigned i = 0; i < import->scene->mNumMaterials; i++) {
        reader in = {.import = import, .mesh = mesh, .uv_source = &import->uv_sources[i]};
        gn_texture_use *use = &mesh->materials[i].occlusion;
        if (resolve_texture(&in, gn_json_field(source_of(import, i), "occlusionTexture"), name, use) &&
            !gn_import_other_texture(import, name, false, mesh, use, error))
            return false;
    }
    return true;
}

bool gn_import_gltf_materials(gn_import *import, gn_mesh *mesh, gn_error *error) {
    reader in = {.import = import, .mesh = mesh};
    note_unsupported_extensions(&in);
    for (unsigned i = 0; i < import->scene->mNumMaterials; i++) {
        const cJSON *source = source_of(import, i);
        gn_material material;
        in.uv_source = &import->uv_sources[i];
        note_unsupported_textures(&in, source);
        if (!read_colour(&in, source, &material, error) ||
            (source && !read_finish(&in, source, &material.finish, error)) ||
            !gn_mesh_add_material(mesh, material, error))
            return false;
    }
    if (in.unsupported[0])
        gn_tell(import->listener, "%s: drawn without what is not supported: %s", import->path,
                in.unsupported);
    return read_occlusions(import, mesh, error);
}
