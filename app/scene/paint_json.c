#include "scene/paint_json.h"

#include <stdlib.h>
#include <string.h>

#include "scene/spectral/catalogue.h"

#define DEFAULT_BASE "plastic"

enum { FACTORS = 4 };

static const char *const KEYS[] = {"metallic", "roughness", "anisotropy", "clearcoat", "base",
                                   "colour",   "color",     "illuminant", NULL};

/* Returns the field for one of the first FACTORS entries of KEYS. */
static float *factor_of(gn_paint *paint, int key) {
    float *const factors[FACTORS] = {&paint->metallic, &paint->roughness, &paint->anisotropy, &paint->coat};
    return factors[key];
}

bool gn_parse_hex_colour(const char *text, uint32_t *colour) {
    bool valid = text && text[0] == '#' && strspn(text + 1, "0123456789abcdefABCDEF") == 6 && !text[7];
    *colour = valid ? (uint32_t)strtoul(text + 1, NULL, 16) : 0;
    return valid;
}

static bool read_colour(const cJSON *item, gn_paint *paint, gn_error *error) {
    uint32_t coded;
    paint->has_colour = true;
    if (gn_parse_hex_colour(cJSON_GetStringValue(item), &coded)) {
        paint->colour = gn_voxel_albedo(coded);
        return true;
    }
    return gn_json_item_numbers(item, "colour", 3, (gn_json_range){.min = 0, .max = 1, .optional = false},
                                paint->colour.raw, NULL) ||
           gn_fail(error, "\"colour\" must be like \"#e07030\", or three linear values from 0 to 1");
}

static bool read_illuminant(const char *path, const cJSON *item, gn_named_paint *named, gn_error *error) {
    const cJSON *field = gn_json_field(item, "illuminant");
    const char *name = cJSON_GetStringValue(field);
    if (named->paint.kind != GN_PAINT_FLUORESCENT)
        return !field ||
               gn_fail(error, "\"illuminant\" needs a fluorescent \"base\", such as \"%s\"", gn_ink_name(0));
    for (int key = 0; key < GN_COUNT(KEYS) - 2; key++)
        if (strcmp(KEYS[key], "base") != 0 && gn_json_field(item, KEYS[key]))
            return gn_fail(error, "\"%s\" does not go with this \"base\"; only \"illuminant\" does",
                           KEYS[key]);
    if (field && !name)
        return gn_fail(error, "\"illuminant\" must be a name in quotes: " GN_ILLUMINANT_NAMES);
    return !field || (gn_check_illuminant_name(name, error) &&
                      (gn_is_spectral_file(name) ? gn_path_beside(path, name, &named->illuminant, error)
                                                 : gn_path_set(&named->illuminant, error, "%s", name)));
}

static bool read_details(const cJSON *item, gn_paint *paint, gn_error *error) {
    for (int key = 0; key < FACTORS; key++) {
        if (paint->kind == GN_PAINT_SAMPLED && gn_json_field(item, KEYS[key]))
            return gn_fail(error, "\"%s\" does not go with this \"base\"; only \"colour\" does", KEYS[key]);
        if (!gn_json_numbers(item, KEYS[key], 1, (gn_json_range){.min = 0, .max = 1, .optional = true},
                             factor_of(paint, key), error))
            return false;
    }
    const cJSON *colour = gn_json_field(item, gn_json_field(item, "color") ? "color" : "colour");
    return !colour || read_colour(colour, paint, error);
}

bool gn_paint_from_json(const char *path, const cJSON *item, gn_listener listener, gn_named_paint *named,
                        gn_error *error) {
    *named = (gn_named_paint){0};
    if (!item)
        return true;
    bool detailed = cJSON_IsObject(item);
    const cJSON *base = detailed ? gn_json_field(item, "base") : item;
    const char *name = base ? cJSON_GetStringValue(base) : DEFAULT_BASE,
               *unknown = detailed ? gn_json_unknown_key(item, KEYS) : NULL;
    if (!name)
        return gn_fail(
            error,
            "\"material\" must be a name such as \"gold\", or like {\"base\": \"gold\", \"roughness\": 0.5}");
    if (unknown)
        gn_tell(listener, "%s: ignoring \"%s\", which is not a key of a material", path, unknown);
    return gn_paint_from_name(name, &named->paint, &named->brdf, error) &&
           (!gn_is_material_file(name) || gn_path_beside(path, name, &named->brdf, error)) &&
           (!detailed ||
            (read_illuminant(path, item, named, error) && read_details(item, &named->paint, error)));
}

static bool add_details(gn_paint paint, const char *base, const char *illuminant, cJSON *item) {
    bool ok = item && (!gn_paint_has_name(&paint) || cJSON_AddStringToObject(item, "base", base)) &&
              (!illuminant[0] || cJSON_AddStringToObject(item, "illuminant", illuminant)) &&
              (!paint.has_colour ||
               cJSON_AddItemToObject(item, "colour", gn_json_from_floats(paint.colour.raw, 3)));
    for (int key = 0; ok && paint.kind == GN_PAINT_GGX && key < FACTORS; key++)
        ok = cJSON_AddItemToObject(item, KEYS[key], gn_json_from_floats(factor_of(&paint, key), 1));
    return ok;
}

bool gn_paint_add_to_json(const char *path, const gn_named_paint *named, cJSON *parent, const char *key,
                          gn_error *error) {
    if (named->paint.kind == GN_PAINT_NONE)
        return true;
    gn_path base = named->brdf,
            illuminant = named->paint.kind == GN_PAINT_FLUORESCENT ? named->illuminant : (gn_path){""};
    if ((gn_is_material_file(base.text) && !gn_path_relative(path, named->brdf.text, &base, error)) ||
        (gn_is_material_file(illuminant.text) &&
         !gn_path_relative(path, named->illuminant.text, &illuminant, error)))
        return false;
    int preset = illuminant.text[0] ? -1 : gn_paint_find_preset(&named->paint, base.text);
    return (preset >= 0 ? cJSON_AddStringToObject(parent, key, gn_paint_preset(preset)) != NULL
                        : add_details(named->paint, base.text, illuminant.text,
                                      cJSON_AddObjectToObject(parent, key))) ||
           gn_fail(error, "%s: out of memory", path);
}
