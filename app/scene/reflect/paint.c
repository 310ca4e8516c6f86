#include "scene/reflect/paint.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "scene/spectral/catalogue.h"

static const float COAT_ROUGHNESS = 0.06f;

/* The metals' colours are their reflectances head-on. */
static const struct {
    const char *name;
    gn_paint paint;
} PRESETS[] = {
    {"matte", {.kind = GN_PAINT_GGX, .roughness = 1}},
    {"plastic", {.kind = GN_PAINT_GGX, .roughness = 0.3f}},
    {"varnish", {.kind = GN_PAINT_GGX, .roughness = 0.6f, .coat = 1}},
    {"porcelain",
     {.kind = GN_PAINT_GGX, .has_colour = true, .colour = {{0.85f, 0.85f, 0.82f}}, .roughness = 0.08f}},
    {"car-paint",
     {.kind = GN_PAINT_GGX,
      .has_colour = true,
      .colour = {{0.45f, 0.01f, 0.02f}},
      .metallic = 0.7f,
      .roughness = 0.45f,
      .coat = 1}},
    {"gold",
     {.kind = GN_PAINT_GGX,
      .has_colour = true,
      .colour = {{1, 0.77f, 0.34f}},
      .metallic = 1,
      .roughness = 0.3f}},
    {"copper",
     {.kind = GN_PAINT_GGX,
      .has_colour = true,
      .colour = {{0.95f, 0.64f, 0.54f}},
      .metallic = 1,
      .roughness = 0.45f}},
    {"chrome",
     {.kind = GN_PAINT_GGX,
      .has_colour = true,
      .colour = {{0.67f, 0.68f, 0.7f}},
      .metallic = 1,
      .roughness = 0.04f}},
    {"brushed-steel",
     {.kind = GN_PAINT_GGX,
      .has_colour = true,
      .colour = {{0.66f, 0.64f, 0.6f}},
      .metallic = 1,
      .roughness = 0.35f,
      .anisotropy = 0.65f}},
    {"phong:20", {.kind = GN_PAINT_SAMPLED}},
};

bool gn_paint_equal(const gn_paint *a, const gn_paint *b) {
    return a->kind == b->kind && a->has_colour == b->has_colour &&
           (!a->has_colour || glms_vec3_eqv(a->colour, b->colour)) && a->metallic == b->metallic &&
           a->roughness == b->roughness && a->anisotropy == b->anisotropy && a->coat == b->coat;
}

const char *gn_paint_preset(int index) {
    return index < GN_COUNT(PRESETS) ? PRESETS[index].name : gn_ink_name(index - GN_COUNT(PRESETS));
}

static gn_paint preset_paint(int index) {
    return index < GN_COUNT(PRESETS) ? PRESETS[index].paint : (gn_paint){.kind = GN_PAINT_FLUORESCENT};
}

bool gn_is_material_file(const char *name) {
    return gn_is_merl_name(name) || gn_is_spectral_file(name);
}

gn_paint gn_paint_of_glow(const gn_glow *glow) {
    return (gn_paint){.kind = GN_PAINT_GGX, .has_colour = true, .colour = glow->albedo, .roughness = 1};
}

int gn_paint_find_preset(const gn_paint *paint, const char *brdf) {
    for (int i = 0; gn_paint_preset(i); i++) {
        gn_paint preset = preset_paint(i);
        if (gn_paint_equal(paint, &preset) &&
            (!gn_paint_has_name(paint) || strcmp(brdf, gn_paint_preset(i)) == 0))
            return i;
    }
    return -1;
}

static bool fail_unknown_name(const char *name, gn_error *error) {
    char names[256] = "";
    for (int i = 0; gn_paint_preset(i); i++)
        if (!gn_is_brdf_name(gn_paint_preset(i)))
            snprintf(names + strlen(names), sizeof names - strlen(names), "%s, ", gn_paint_preset(i));
    return gn_fail(error, "'%.200s' is not a material; give %sa fluorescent FILE.csv, " GN_BRDF_NAMES, name,
                   names);
}

bool gn_paint_from_name(const char *name, gn_paint *paint, gn_path *brdf, gn_error *error) {
    brdf->text[0] = '\0';
    if (gn_is_spectral_file(name)) {
        *paint = (gn_paint){.kind = GN_PAINT_FLUORESCENT};
        return gn_path_set(brdf, error, "%s", name);
    }
    if (gn_is_brdf_name(name)) {
        gn_brdf parsed;
        if (!gn_brdf_parse(name, &parsed, error))
            return false;
        if (parsed.kind == GN_BRDF_GGX) {
            *paint = (gn_paint){.kind = GN_PAINT_GGX, .metallic = 1, .roughness = sqrtf(parsed.alpha.x)};
            return true;
        }
        *paint = (gn_paint){
            .kind = GN_PAINT_SAMPLED, .has_colour = parsed.kind == GN_BRDF_MEASURED, .colour = gn_grey(1)};
        return gn_path_set(brdf, error, "%s", name);
    }
    for (int i = 0; gn_paint_preset(i); i++)
        if (strcasecmp(name, gn_paint_preset(i)) == 0) {
            *paint = preset_paint(i);
            return !gn_paint_has_name(paint) || gn_path_set(brdf, error, "%s", gn_paint_preset(i));
        }
    return fail_unknown_name(name, error);
}

gn_material gn_material_painted(const gn_material *material, const gn_paint *paint) {
    gn_material painted = *material;
    if (paint->kind == GN_PAINT_NONE)
        return painted;
    painted.finish = gn_finish_of(paint->kind == GN_PAINT_SAMPLED ? 1 : paint->metallic, paint->roughness);
    painted.is_unlit = false;
    painted.finish.anisotropy = paint->anisotropy;
    painted.finish.coat = paint->coat;
    painted.finish.coat_roughness = COAT_ROUGHNESS;
    painted.finish.normal_scale = material->finish.normal_scale;
    painted.finish.textures[GN_TEXTURE_NORMAL] = material->finish.textures[GN_TEXTURE_NORMAL];
    if (paint->has_colour)
        painted.albedo = paint->colour;
    return painted;
}

float gn_painted_roughness(const gn_paint *paint, const gn_brdf_table *table) {
    return paint->kind == GN_PAINT_SAMPLED ? sqrtf(table->head.alpha)
           : paint->kind == GN_PAINT_GGX   ? paint->roughness
                                           : -1;
}

gn_table_kind gn_table_kind_with(gn_table_kind kind, const gn_material *material, const gn_paint *paint) {
    const gn_finish finish = gn_material_painted(material, paint).finish;
    if (kind == GN_TABLE_ANISOTROPIC || gn_finish_is_matte(&finish))
        return kind;
    return finish.anisotropy > 0 ? GN_TABLE_ANISOTROPIC : GN_TABLE_GGX;
}

gn_table_kind gn_table_kind_for(const gn_mesh *mesh, const gn_paint *paint) {
    if (paint->kind == GN_PAINT_SAMPLED)
        return GN_TABLE_SAMPLED;
    gn_table_kind kind = GN_TABLE_NONE;
    for (int m = 0; m < mesh->material_count; m++)
        kind = gn_table_kind_with(kind, &mesh->materials[m], paint);
    return kind;
}

vec4s gn_paint_albedo(const gn_paint *paint, const gn_brdf_table *table) {
    if (!paint->has_colour)
        return glms_vec4_zero();
    vec3s albedo = paint->colour;
    if (paint->kind == GN_PAINT_SAMPLED && table)
        albedo =
            glms_vec3_mul(albedo, glms_vec3_add(table->head.matte, table->head.albedos[GN_ALBEDO_STEPS - 1]));
    return glms_vec4(albedo, 1);
}
