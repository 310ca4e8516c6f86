#include "output/handover/glb/materials.h"

#include <stdlib.h>

#include "io/image_file.h"

/* Light falls by this share over the distance of attenuation. Blender takes the loss to be proportional to
 * the distance, which agrees with glTF's exponential only while it is small. */
static const float LOSS_OVER_ATTENUATION_DISTANCE = 0.03f;

static const float USUAL_IOR = 1.5f;

typedef struct {
    gn_glb *glb;
    const gn_glb_model *model;
    const gn_finish *finish;
    cJSON *json;
    int uv_sets;
} writer;

static void set_number(cJSON *owner, const char *name, float value) {
    gn_glb_set(owner, name, &value, 1);
}

static void rewrite(const gn_image *image, gn_glb_form form, float roughness) {
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++) {
            uint8_t *pixel = gn_image_at(image, x, y);
            memset(pixel, UINT8_MAX, 3);
            if (form == GN_GLB_ROUGHNESS_OF_GLOSS) {
                pixel[1] = (uint8_t)lroundf(UINT8_MAX - (1 - roughness) * (float)pixel[3]);
                pixel[3] = UINT8_MAX;
            }
        }
}

static bool is_opaque(const gn_image *image) {
    uint8_t all = UINT8_MAX;
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++)
            all &= gn_image_at(image, x, y)[3];
    return all == UINT8_MAX;
}

static int add_image(gn_glb *glb, const gn_image *image) {
    size_t size = 0;
    void *encoded = gn_image_encode(image, ".png", !is_opaque(image), &size, gn_glb_error(glb));
    int index;
    cJSON *added = gn_glb_add(glb, "images", &index);
    cJSON_AddStringToObject(added, "mimeType", "image/png");
    if (encoded)
        cJSON_AddNumberToObject(added, "bufferView", gn_glb_add_view(glb, encoded, size, GN_GLB_OTHER));
    free(encoded);
    return index;
}

static int image_for(const writer *out, int texture, gn_glb_form form) {
    gn_glb_images *known = &out->model->images[texture];
    const gn_image *source = &out->model->mesh->textures[texture];
    if (form == GN_GLB_ROUGHNESS_OF_GLOSS && known->roughness != out->finish->roughness) {
        known->roughness = out->finish->roughness;
        known->numbers[form] = 0;
    }
    gn_image copy = {0};
    if (!known->numbers[form] &&
        (form == GN_GLB_AS_IT_IS || gn_image_copy(source, &copy, gn_glb_error(out->glb)))) {
        rewrite(&copy, form, known->roughness);
        known->numbers[form] = 1 + add_image(out->glb, copy.pixels ? &copy : source);
    }
    gn_image_free(&copy);
    return known->numbers[form] - 1;
}

/* The modes and the filters have OpenGL's numbers. */
static int add_texture(gn_glb *glb, int image, const gn_texture_use *use) {
    enum { NEAREST = 9728, LINEAR = 9729, LINEAR_MIPMAP_LINEAR = 9987 };
    static const int MODES[] = {[GN_WRAP_REPEAT] = 10497, [GN_WRAP_CLAMP] = 33071, [GN_WRAP_MIRROR] = 33648};
    int sampler_index, index;
    cJSON *sampler = gn_glb_add(glb, "samplers", &sampler_index),
          *texture = gn_glb_add(glb, "textures", &index);
    cJSON_AddNumberToObject(sampler, "wrapS", MODES[use->wrap[0]]);
    cJSON_AddNumberToObject(sampler, "wrapT", MODES[use->wrap[1]]);
    cJSON_AddNumberToObject(sampler, "magFilter", use->is_nearest ? NEAREST : LINEAR);
    cJSON_AddNumberToObject(sampler, "minFilter", LINEAR_MIPMAP_LINEAR);
    cJSON_AddNumberToObject(texture, "sampler", sampler_index);
    cJSON_AddNumberToObject(texture, "source", image);
    return index;
}

static void add_uv_transform(gn_glb *glb, cJSON *info, const gn_uv_transform *transform) {
    const vec2s across = transform->columns[0], down = transform->columns[1];
    if (glms_vec2_eqv(across, gn_vec2(1, 0)) && glms_vec2_eqv(down, gn_vec2(0, 1)) &&
        glms_vec2_eq(transform->columns[2], 0))
        return;
    if (fabsf(glms_vec2_dot(across, down)) > 0.01f * fabsf(gn_cross2(across, down)))
        glb->approximation = "the shear of a texture";
    const float angle = atan2f(-across.y, across.x);
    cJSON *moved = gn_glb_extension(glb, info, "KHR_texture_transform");
    gn_glb_set(moved, "offset", transform->columns[2].raw, 2);
    set_number(moved, "rotation", angle);
    gn_glb_set(moved, "scale",
               gn_vec2(glms_vec2_norm(across), down.x * sinf(angle) + down.y * cosf(angle)).raw, 2);
}

/* Returns the textureInfo that it has added, or NULL if there is no such texture. */
static cJSON *add_use(writer *out, cJSON *owner, const char *name, const gn_texture_use *use,
                      gn_glb_form form) {
    if (!use->number)
        return NULL;
    cJSON *info = gn_glb_object(owner, name);
    cJSON_AddNumberToObject(info, "index", add_texture(out->glb, image_for(out, use->number - 1, form), use));
    if (use->on_second_uv)
        cJSON_AddNumberToObject(info, "texCoord", 1);
    add_uv_transform(out->glb, info, &use->from_vertex);
    out->uv_sets = gn_max(out->uv_sets, use->on_second_uv ? 2 : 1);
    return info;
}

static cJSON *add_role(writer *out, cJSON *owner, const char *name, gn_texture_role role) {
    return add_use(out, owner, name, &out->finish->textures[role], GN_GLB_AS_IT_IS);
}

static void add_normal_map(writer *out, cJSON *owner, const char *name, gn_texture_role role, float scale) {
    cJSON *info = add_role(out, owner, name, role);
    if (info)
        set_number(info, "scale", scale);
}

static void add_colour(writer *out, const gn_glb_material *painted) {
    const gn_material *material = &painted->material;
    const gn_texture_use use = gn_material_colour_use(material);
    const bool has_alpha = material->is_blended || gn_material_has_holes(material);
    cJSON *base = gn_glb_object(out->json, "pbrMetallicRoughness");
    gn_glb_set(base, "baseColorFactor",
               glms_vec4(gn_saturate(material->albedo), 1 - material->transparency).raw, 4);
    if (!painted->is_plain || has_alpha)
        add_use(out, base, "baseColorTexture", &use, painted->is_plain ? GN_GLB_ALPHA_ONLY : GN_GLB_AS_IT_IS);
    if (has_alpha)
        cJSON_AddStringToObject(out->json, "alphaMode", material->is_blended ? "BLEND" : "MASK");
    if (has_alpha && !material->is_blended)
        set_number(out->json, "alphaCutoff", material->alpha_cutoff);
    cJSON_AddBoolToObject(out->json, "doubleSided",
                          !gn_material_is_see_through(material) || gn_material_shows_backs(material));
}

static bool has_gloss(const gn_finish *finish) {
    return finish->metallic + finish->specular_f90 + finish->transmission > 0;
}

static float ior_of(const gn_finish *finish) {
    return finish->transmission > 0 ? fmaxf(finish->ior, 1) : USUAL_IOR;
}

static void add_specular(writer *out) {
    const gn_finish *finish = out->finish;
    const float plain_f0 = glm_pow2((ior_of(finish) - 1) / (ior_of(finish) + 1));
    if (finish->specular_f90 == 1 && gn_largest_difference(finish->specular_f0, gn_grey(plain_f0)) < 1e-4f &&
        !finish->textures[GN_TEXTURE_SPECULAR].number && !finish->textures[GN_TEXTURE_SPECULAR_COLOUR].number)
        return;
    cJSON *specular = gn_glb_extension(out->glb, out->json, "KHR_materials_specular");
    set_number(specular, "specularFactor", finish->specular_f90);
    gn_glb_set(specular, "specularColorFactor",
               glms_vec3_divs(finish->specular_f0, fmaxf(plain_f0 * finish->specular_f90, 1e-6f)).raw, 3);
    add_role(out, specular, "specularTexture", GN_TEXTURE_SPECULAR);
    add_role(out, specular, "specularColorTexture", GN_TEXTURE_SPECULAR_COLOUR);
}

/* A matte surface is written as people ask for one: as a non-metal of roughness 1. */
static void add_gloss(writer *out) {
    const gn_finish *finish = out->finish;
    const gn_texture_use *glossiness = &finish->textures[GN_TEXTURE_GLOSSINESS];
    cJSON *base = gn_glb_object(out->json, "pbrMetallicRoughness");
    set_number(base, "metallicFactor", finish->metallic);
    set_number(base, "roughnessFactor", has_gloss(finish) && !glossiness->number ? finish->roughness : 1);
    if (!has_gloss(finish))
        return;
    if (!add_use(out, base, "metallicRoughnessTexture", glossiness, GN_GLB_ROUGHNESS_OF_GLOSS))
        add_role(out, base, "metallicRoughnessTexture", GN_TEXTURE_METAL_ROUGHNESS);
    add_specular(out);
}

static void add_layers(writer *out) {
    const gn_finish *finish = out->finish;
    if (finish->anisotropy > 0) {
        cJSON *brushing = gn_glb_extension(out->glb, out->json, "KHR_materials_anisotropy");
        set_number(brushing, "anisotropyStrength", finish->anisotropy);
        set_number(brushing, "anisotropyRotation", finish->anisotropy_turn_rad);
        add_role(out, brushing, "anisotropyTexture", GN_TEXTURE_ANISOTROPY);
    }
    if (finish->coat > 0) {
        cJSON *coat = gn_glb_extension(out->glb, out->json, "KHR_materials_clearcoat");
        set_number(coat, "clearcoatFactor", finish->coat);
        set_number(coat, "clearcoatRoughnessFactor", finish->coat_roughness);
        add_role(out, coat, "clearcoatTexture", GN_TEXTURE_COAT);
        add_role(out, coat, "clearcoatRoughnessTexture", GN_TEXTURE_COAT_ROUGHNESS);
        add_normal_map(out, coat, "clearcoatNormalTexture", GN_TEXTURE_COAT_NORMAL,
                       finish->coat_normal_scale);
    }
    if (gn_mean3(finish->sheen) > 0) {
        cJSON *sheen = gn_glb_extension(out->glb, out->json, "KHR_materials_sheen");
        gn_glb_set(sheen, "sheenColorFactor", finish->sheen.raw, 3);
        set_number(sheen, "sheenRoughnessFactor", finish->sheen_roughness);
        add_role(out, sheen, "sheenColorTexture", GN_TEXTURE_SHEEN);
        add_role(out, sheen, "sheenRoughnessTexture", GN_TEXTURE_SHEEN_ROUGHNESS);
    }
}

static void add_emission(writer *out) {
    const vec3s emission = out->finish->emission;
    const float strength = fmaxf(glms_vec3_max(emission), 1);
    if (gn_mean3(emission) == 0)
        return;
    gn_glb_set(out->json, "emissiveFactor", gn_saturate(glms_vec3_divs(emission, strength)).raw, 3);
    add_role(out, out->json, "emissiveTexture", GN_TEXTURE_EMISSION);
    if (strength > 1)
        set_number(gn_glb_extension(out->glb, out->json, "KHR_materials_emissive_strength"),
                   "emissiveStrength", strength);
}

static void add_glass(writer *out, float unit_m) {
    const gn_finish *finish = out->finish;
    if (finish->transmission == 0)
        return;
    cJSON *transmission = gn_glb_extension(out->glb, out->json, "KHR_materials_transmission");
    set_number(transmission, "transmissionFactor", finish->transmission);
    add_role(out, transmission, "transmissionTexture", GN_TEXTURE_TRANSMISSION);
    set_number(gn_glb_extension(out->glb, out->json, "KHR_materials_ior"), "ior", ior_of(finish));
    if (finish->thickness == 0)
        return;
    cJSON *volume = gn_glb_extension(out->glb, out->json, "KHR_materials_volume");
    set_number(volume, "thicknessFactor", finish->thickness);
    add_role(out, volume, "thicknessTexture", GN_TEXTURE_THICKNESS);
    if (glms_vec3_max(finish->absorption) < 1e-6f)
        return;
    const float distance = LOSS_OVER_ATTENUATION_DISTANCE / glms_vec3_max(finish->absorption);
    vec3s left;
    for (int c = 0; c < 3; c++)
        left.raw[c] = expf(-finish->absorption.raw[c] * distance);
    set_number(volume, "attenuationDistance", distance * unit_m);
    gn_glb_set(volume, "attenuationColor", left.raw, 3);
}

/* Blender's importer leaves these out in some of its versions, so assets/handover/blender.py puts them in. */
static void add_hints(const writer *out, const gn_glb_material *painted) {
    const gn_finish *finish = out->finish;
    cJSON *hints = gn_glb_object(gn_glb_object(out->json, "extras"), "gnomon");
    set_number(hints, "alpha_cutoff", painted->material.alpha_cutoff);
    set_number(hints, "specular_f0", has_gloss(finish) ? gn_mean3(finish->specular_f0) : 0);
    set_number(hints, "anisotropy", finish->anisotropy);
    set_number(hints, "anisotropy_turn_rad", finish->anisotropy_turn_rad);
    cJSON_AddBoolToObject(hints, "has_specular_map",
                          finish->textures[GN_TEXTURE_SPECULAR].number ||
                              finish->textures[GN_TEXTURE_SPECULAR_COLOUR].number);
    cJSON_AddBoolToObject(hints, "is_lambertian",
                          !has_gloss(finish) && finish->coat + gn_mean3(finish->emission) == 0);
    cJSON_AddBoolToObject(hints, "is_lathed", painted->is_lathed);
    cJSON_AddBoolToObject(hints, "is_glass", finish->transmission > 0);
    cJSON_AddBoolToObject(hints, "is_thin", finish->thickness == 0);
}

int gn_glb_add_material(gn_glb *glb, const gn_glb_model *model, const gn_glb_material *material, float unit_m,
                        int *uv_sets) {
    const gn_material *own = &material->material;
    int index;
    writer out = {
        .glb = glb, .model = model, .finish = &own->finish, .json = gn_glb_add(glb, "materials", &index)};
    if (own->name.text[0])
        cJSON_AddStringToObject(out.json, "name", own->name.text);
    add_colour(&out, material);
    add_gloss(&out);
    if (own->is_unlit) {
        gn_glb_extension(glb, out.json, "KHR_materials_unlit");
    } else {
        add_normal_map(&out, out.json, "normalTexture", GN_TEXTURE_NORMAL, own->finish.normal_scale);
        add_use(&out, out.json, "occlusionTexture", &own->occlusion, GN_GLB_AS_IT_IS);
        add_layers(&out);
        add_emission(&out);
        add_glass(&out, unit_m);
    }
    add_hints(&out, material);
    *uv_sets = out.uv_sets;
    return index;
}
