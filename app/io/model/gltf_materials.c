#include "io/model/gltf_materials.h"

#include <stdio.h>
#include <strings.h>

#include "io/model/gltf_textures.h"

#define SPECULAR_GLOSSINESS "KHR_materials_pbrSpecularGlossiness"

static const float MOST = GN_GLTF_MAX_FACTOR;

static float factor(const cJSON *object, const char *key, float fallback) {
    return gn_gltf_number(object, key, fallback, 0, 1);
}

static vec3s colour(const cJSON *object, const char *key, float fallback, float high) {
    return glms_vec3(gn_gltf_numbers_in(object, key, fallback, 0, high));
}

/* Plans and loads a texture. One that is left out leaves the use and the plan as they were. */
static bool read_texture(gn_gltf *gltf, const cJSON *info, gn_texture_kind kind, gn_uv_plan *plan,
                         gn_texture_use *use, gn_error *error) {
    gn_uv_plan widened = *plan;
    gn_texture_use found = {0};
    const int image = gn_gltf_plan_texture(gltf, info, &widened, &found);
    if (image >= 0 && !gn_gltf_load_image(gltf, image, kind, &found.number, error))
        return false;
    if (found.number)
        *use = found, *plan = widened;
    return true;
}

static bool read_colour(gn_gltf *gltf, const cJSON *source, gn_uv_plan *plan, gn_material *material,
                        gn_error *error) {
    const cJSON *older = gn_gltf_extension(source, SPECULAR_GLOSSINESS),
                *base = older ? older : gn_json_field(source, "pbrMetallicRoughness");
    const vec4s factors = gn_gltf_numbers_in(base, older ? "diffuseFactor" : "baseColorFactor", 1, 0, 1);
    const char *mode = gn_gltf_text(source, "alphaMode");
    gn_texture_use use = {0};
    if (!read_texture(gltf, gn_json_field(base, older ? "diffuseTexture" : "baseColorTexture"), GN_AS_COLOUR,
                      plan, &use, error))
        return false;
    *material = (gn_material){
        .albedo = glms_vec3(factors),
        .texture = use.number - 1,
        .wrap = {use.wrap[0], use.wrap[1]},
        .is_nearest = use.is_nearest,
        .alpha_cutoff = strcmp(mode, "MASK") == 0 ? gn_gltf_number(source, "alphaCutoff", 0.5f, 0, 2) : 0,
        .is_blended = strcmp(mode, "BLEND") == 0,
        .is_single_sided = !cJSON_IsTrue(gn_json_field(source, "doubleSided")),
        .is_unlit = gn_gltf_extension(source, "KHR_materials_unlit") != NULL,
        .name = gn_name_of(gn_gltf_text(source, "name"))};
    if (material->is_blended || gn_material_has_holes(material))
        material->transparency = 1 - factors.w;
    return true;
}

/* An index of refraction of 0 stands for an infinite one. */
static float ior_of(const cJSON *source) {
    const float ior = gn_gltf_number(gn_gltf_extension(source, "KHR_materials_ior"), "ior", 1.5f, 0, MOST);
    return ior == 0 ? MOST : fmaxf(ior, 1);
}

static float transmission_of(const cJSON *source) {
    return factor(gn_gltf_extension(source, "KHR_materials_transmission"), "transmissionFactor", 0);
}

static gn_finish base_finish(const cJSON *source) {
    const cJSON *older = gn_gltf_extension(source, SPECULAR_GLOSSINESS),
                *base = gn_json_field(source, "pbrMetallicRoughness"),
                *specular = gn_gltf_extension(source, "KHR_materials_specular");
    if (older)
        return (gn_finish){.roughness = 1 - factor(older, "glossinessFactor", 1),
                           .specular_f0 = colour(older, "specularFactor", 1, 1),
                           .specular_f90 = 1};
    gn_finish finish = gn_finish_of(factor(base, "metallicFactor", 1), factor(base, "roughnessFactor", 1));
    if (finish.specular_f90 == 0 && !gn_json_field(base, "metallicRoughnessTexture") &&
        transmission_of(source) == 0)
        return finish;
    const float root = (ior_of(source) - 1) / (ior_of(source) + 1);
    finish.specular_f90 = factor(specular, "specularFactor", 1);
    finish.specular_f0 = glms_vec3_scale(
        gn_saturate(glms_vec3_scale(colour(specular, "specularColorFactor", 1, MOST), root * root)),
        finish.specular_f90);
    return finish;
}

/* The thickness is in the units of a node's mesh, but the distance of attenuation is in the scene's. */
static void read_glass(const cJSON *source, float scale, gn_finish *finish) {
    const cJSON *volume = gn_gltf_extension(source, "KHR_materials_volume");
    if ((finish->transmission = transmission_of(source)) == 0)
        return;
    finish->ior = ior_of(source);
    finish->thickness = scale * gn_gltf_number(volume, "thicknessFactor", 0, 0, 1e9f);
    const float distance = gn_gltf_number(volume, "attenuationDistance", INFINITY, 1e-9f, 1e30f);
    const vec3s left = colour(volume, "attenuationColor", 1, 1);
    for (int c = 0; c < 3 && finish->thickness > 0; c++)
        finish->absorption.raw[c] = fabsf(logf(fmaxf(left.raw[c], 1e-6f))) / distance;
}

static void read_layers(const cJSON *source, gn_finish *finish) {
    const cJSON *anisotropy = gn_gltf_extension(source, "KHR_materials_anisotropy"),
                *coat = gn_gltf_extension(source, "KHR_materials_clearcoat"),
                *sheen = gn_gltf_extension(source, "KHR_materials_sheen"),
                *strength = gn_gltf_extension(source, "KHR_materials_emissive_strength");
    finish->anisotropy = factor(anisotropy, "anisotropyStrength", 0);
    finish->anisotropy_turn_rad = gn_gltf_number(anisotropy, "anisotropyRotation", 0, -MOST, MOST);
    finish->coat = factor(coat, "clearcoatFactor", 0);
    finish->coat_roughness = factor(coat, "clearcoatRoughnessFactor", 0);
    finish->sheen = colour(sheen, "sheenColorFactor", 0, 1);
    finish->sheen_roughness = factor(sheen, "sheenRoughnessFactor", 0);
    finish->emission = glms_vec3_scale(colour(source, "emissiveFactor", 0, 1),
                                       gn_gltf_number(strength, "emissiveStrength", 1, 0, MOST));
    finish->normal_scale = gn_gltf_number(gn_json_field(source, "normalTexture"), "scale", 1, -MOST, MOST);
    finish->coat_normal_scale =
        gn_gltf_number(gn_json_field(coat, "clearcoatNormalTexture"), "scale", 1, -MOST, MOST);
}

/* Returns a textureInfo of an extension, or NULL if the factor that it would multiply is zero. */
static const cJSON *info_in(const cJSON *source, const char *extension, const char *key, float strength) {
    return strength > 0 ? gn_json_field(gn_gltf_extension(source, extension), key) : NULL;
}

static bool read_finish_textures(gn_gltf *gltf, const cJSON *source, gn_uv_plan *plan, gn_finish *finish,
                                 gn_error *error) {
    const char *coat = "KHR_materials_clearcoat", *sheen = "KHR_materials_sheen",
               *specular = "KHR_materials_specular";
    const bool is_older = gn_gltf_extension(source, SPECULAR_GLOSSINESS) != NULL;
    const cJSON *glossiness = info_in(source, SPECULAR_GLOSSINESS, "specularGlossinessTexture", 1),
                *base = is_older ? NULL : gn_json_field(source, "pbrMetallicRoughness");
    const cJSON *infos[GN_FINISH_TEXTURES] = {
        [GN_TEXTURE_NORMAL] = gn_json_field(source, "normalTexture"),
        [GN_TEXTURE_METAL_ROUGHNESS] = gn_json_field(base, "metallicRoughnessTexture"),
        [GN_TEXTURE_ANISOTROPY] =
            info_in(source, "KHR_materials_anisotropy", "anisotropyTexture", finish->anisotropy),
        [GN_TEXTURE_COAT_NORMAL] = info_in(source, coat, "clearcoatNormalTexture", finish->coat),
        [GN_TEXTURE_EMISSION] =
            gn_mean3(finish->emission) > 0 ? gn_json_field(source, "emissiveTexture") : NULL,
        [GN_TEXTURE_COAT] = info_in(source, coat, "clearcoatTexture", finish->coat),
        [GN_TEXTURE_COAT_ROUGHNESS] = info_in(source, coat, "clearcoatRoughnessTexture", finish->coat),
        [GN_TEXTURE_SHEEN] = info_in(source, sheen, "sheenColorTexture", gn_mean3(finish->sheen)),
        [GN_TEXTURE_SHEEN_ROUGHNESS] =
            info_in(source, sheen, "sheenRoughnessTexture", gn_mean3(finish->sheen)),
        [GN_TEXTURE_SPECULAR] = info_in(source, specular, "specularTexture", finish->specular_f90),
        [GN_TEXTURE_SPECULAR_COLOUR] =
            is_older ? glossiness : info_in(source, specular, "specularColorTexture", finish->specular_f90),
        [GN_TEXTURE_GLOSSINESS] = glossiness,
        [GN_TEXTURE_TRANSMISSION] =
            info_in(source, "KHR_materials_transmission", "transmissionTexture", finish->transmission),
        [GN_TEXTURE_THICKNESS] =
            info_in(source, "KHR_materials_volume", "thicknessTexture", finish->thickness)};
    for (gn_texture_role role = 0; role < GN_FINISH_TEXTURES; role++)
        if (!read_texture(gltf, infos[role], gn_texture_kind_of(role), plan, &finish->textures[role], error))
            return false;

    /* These factors are usually 1, and leave the detail to a texture. If that texture is missing, they would
     * make the whole surface a lamp, a metal or a mirror. */
    if (infos[GN_TEXTURE_EMISSION] && !finish->textures[GN_TEXTURE_EMISSION].number)
        finish->emission = gn_grey(0);
    if (infos[GN_TEXTURE_METAL_ROUGHNESS] && !finish->textures[GN_TEXTURE_METAL_ROUGHNESS].number)
        finish->metallic = 0;
    if (glossiness && !finish->textures[GN_TEXTURE_GLOSSINESS].number)
        finish->roughness = 0.6f, finish->specular_f0 = gn_grey(GN_DIELECTRIC_F0);
    return true;
}

/* The default material, which has no source, stays white and matte. */
static bool read_material(gn_gltf *gltf, const cJSON *source, gn_gltf_material *made, gn_material *material,
                          gn_error *error) {
    if (!read_colour(gltf, source, &made->uv, material, error))
        return false;
    if (!source || material->is_unlit)
        return true;
    material->finish = base_finish(source);
    read_layers(source, &material->finish);
    read_glass(source, made->scale, &material->finish);
    if (!read_finish_textures(gltf, source, &made->uv, &material->finish, error))
        return false;
    made->occlusion_image = gn_gltf_plan_texture(gltf, gn_json_field(source, "occlusionTexture"), &made->uv,
                                                 &material->occlusion);
    return true;
}

static const cJSON *material_number(const gn_gltf_materials *materials, const cJSON *primitive) {
    const cJSON *mapping, *variant;
    cJSON_ArrayForEach(mapping,
                       gn_json_field(gn_gltf_extension(primitive, "KHR_materials_variants"), "mappings")) {
        cJSON_ArrayForEach(variant, gn_json_field(mapping, "variants")) {
            if (materials->variant >= 0 && gn_gltf_whole(variant, -1) == materials->variant)
                return gn_json_field(mapping, "material");
        }
    }
    return gn_json_field(primitive, "material");
}

bool gn_gltf_material_for(gn_gltf_materials *materials, const cJSON *primitive, float scale, uint32_t *index,
                          gn_error *error) {
    gn_gltf *gltf = materials->gltf;
    const cJSON *number = material_number(materials, primitive),
                *source = gn_gltf_item(gltf, GN_GLTF_MATERIALS, number);
    gn_gltf_material wanted = {.source = -1, .occlusion_image = -1};
    if (number && !gn_gltf_require(gltf, GN_GLTF_MATERIALS, number, &wanted.source, error))
        return false;
    if (transmission_of(source) > 0 && gn_gltf_extension(source, "KHR_materials_volume"))
        wanted.scale = fminf(scale, 1e9f);
    for (*index = 0; *index < (uint32_t)materials->count; ++*index) {
        const gn_gltf_material *made = &materials->made[*index];
        if (made->source == wanted.source && fabsf(made->scale - wanted.scale) <= 0.01f * wanted.scale)
            return true;
    }
    gn_material material;
    if (!read_material(gltf, source, &wanted, &material, error) ||
        !gn_import_add_material(gltf->import, &material, index, error) ||
        !GN_APPEND(materials->made, materials->count, 1, error))
        return false;
    materials->made[*index] = wanted;
    return true;
}

bool gn_gltf_read_occlusions(gn_gltf_materials *materials, gn_error *error) {
    gn_mesh *mesh = materials->gltf->import->mesh;
    bool ok = true;
    for (int i = 0; ok && i < materials->count; i++)
        ok = materials->made[i].occlusion_image < 0 ||
             gn_gltf_load_image(materials->gltf, materials->made[i].occlusion_image, GN_AS_LINEAR,
                                &mesh->materials[i].occlusion.number, error);
    return ok;
}

static bool choose_variant(const gn_mesh *mesh, const char *text, int *chosen, gn_error *error) {
    const gn_name name = gn_name_of(text);
    char offered[GN_MESSAGE_SIZE / 2] = "";
    for (int i = 0; i < mesh->variant_count; i++) {
        const size_t length = strlen(offered);
        snprintf(offered + length, sizeof offered - length, "%s'%s'", i ? ", " : "", mesh->variants[i].text);
        if (gn_name_equal(&name, &mesh->variants[i])) {
            *chosen = i;
            return true;
        }
        if (*chosen < 0 && strcasecmp(name.text, mesh->variants[i].text) == 0)
            *chosen = i;
    }
    return *chosen >= 0 || gn_fail(error, "has no variant called '%s'; it offers %s", text, offered);
}

bool gn_gltf_materials_init(gn_gltf_materials *materials, gn_gltf *gltf, gn_error *error) {
    gn_mesh *mesh = gltf->import->mesh;
    const cJSON *variant;
    *materials = (gn_gltf_materials){.gltf = gltf, .variant = -1};
    cJSON_ArrayForEach(variant,
                       gn_json_field(gn_gltf_extension(gltf->root, "KHR_materials_variants"), "variants")) {
        if (!GN_APPEND(mesh->variants, mesh->variant_count, 1, error))
            return false;
        mesh->variants[mesh->variant_count - 1] = gn_name_of(gn_gltf_text(variant, "name"));
    }
    return !gltf->import->variant[0] || !mesh->variant_count ||
           choose_variant(mesh, gltf->import->variant, &materials->variant, error);
}
