#include "io/model/surface.h"

#include <stdio.h>

#include "io/model/surface_maps.h"
#include "io/text.h"

static const float USUAL_SPECULAR_COLOUR = 0.5f; /* Exporters write this value for an ordinary non-metal. */
static const float MAX_FACTOR = 1e4f, SHEEN_ROUGHNESS = 0.5f, USUAL_EXPONENT = 250;

typedef struct {
    gn_import *import;
    gn_surface surface; /* This copy loses each map that cannot be read. */
    gn_uv_plan *plan;
} converter;

static bool has(const converter *in, gn_map_role role) {
    return role != GN_SURFACE_MAPS && in->surface.maps[role].name;
}

static bool refuse_missing(const void *context, int max_side, gn_image *image, gn_error *error) {
    (void)context, (void)max_side, (void)image;
    return gn_fail(error, "not found; put it beside the model");
}

static bool request(converter *in, gn_map_recipe recipe, gn_texture_kind kind, bool exists, int32_t *number,
                    gn_error *error) {
    const gn_surface_map *maps = in->surface.maps;
    const bool has_both = has(in, recipe.first) && has(in, recipe.second);
    char names[GN_MESSAGE_SIZE / 2], unicode[sizeof names];
    snprintf(names, sizeof names, "%.240s%s%.240s",
             maps[has(in, recipe.first) ? recipe.first : recipe.second].name, has_both ? " or " : "",
             has_both ? maps[recipe.second].name : "");
    gn_text_to_utf8(names, unicode, sizeof unicode);
    const gn_texture_request wanted = {.name = unicode,
                                       .key = gn_map_recipe_key(&recipe),
                                       .kind = kind,
                                       .make = exists ? gn_map_recipe_make : refuse_missing,
                                       .context = &recipe};
    return gn_import_texture(in->import, &wanted, number, error);
}

/* A missing map is reported by itself, so that it does not take along the one that it would be packed with.
 */
static bool drop_missing_maps(converter *in, gn_error *error) {
    for (gn_map_role role = 0; role < GN_SURFACE_MAPS; role++) {
        int32_t number;
        if (!has(in, role) || gn_surface_map_exists(in->import, &in->surface, role))
            continue;
        if (!request(in, (gn_map_recipe){in->import, &in->surface, role, GN_SURFACE_MAPS},
                     role == GN_MAP_COLOUR ? GN_AS_COLOUR : GN_AS_LINEAR, false, &number, error))
            return false;
        in->surface.maps[role].name = NULL;
    }
    return true;
}

static bool are_aligned(const gn_surface_map *a, const gn_surface_map *b) {
    bool same = a->uv_set == b->uv_set;
    for (int i = 0; i < 3; i++)
        same &= glms_vec2_eqv(a->transform.columns[i], b->transform.columns[i]);
    return same;
}

/* Makes one texture of up to two maps. It is placed as the first of them that is there. */
static bool add_texture(converter *in, gn_map_role first, gn_map_role second, gn_texture_kind kind,
                        gn_texture_use *use, gn_error *error) {
    if (!has(in, first) && !has(in, second))
        return true;
    const gn_surface_map *map = &in->surface.maps[has(in, first) ? first : second];
    const gn_map_recipe recipe = {in->import, &in->surface, has(in, first) ? first : GN_SURFACE_MAPS,
                                  has(in, second) ? second : GN_SURFACE_MAPS};
    gn_texture_use found = {.wrap = {map->wrap[0], map->wrap[1]}};
    if (has(in, second) && !are_aligned(map, &in->surface.maps[second]))
        gn_import_note_unsupported(in->import, "a separate placing of the opacity or the metalness map");
    if (!request(in, recipe, kind, true, &found.number, error))
        return false;
    if (found.number && gn_uv_plan_add(in->plan, map->uv_set, &map->transform, &found))
        *use = found;
    else if (found.number)
        gn_import_note_unsupported(in->import, "a third set of coordinates in one material");
    return true;
}

static bool convert_colour(converter *in, gn_material *material, gn_error *error) {
    const gn_surface *surface = &in->surface;
    gn_texture_use use = {0};
    if (!add_texture(in, GN_MAP_COLOUR, GN_MAP_OPACITY, GN_AS_COLOUR, &use, error))
        return false;
    const bool is_replaced = use.number && has(in, GN_MAP_COLOUR) && !surface->tints_texture;
    const gn_alpha_kind alpha = use.number && has(in, GN_MAP_OPACITY)
                                    ? gn_alpha_of(&in->import->mesh->textures[use.number - 1])
                                    : GN_ALPHA_OPAQUE;
    /* Exporters disagree on which end of the scale is clear, and nobody exports what cannot be seen. */
    const float opacity = surface->opacity > 0 ? gn_share(surface->opacity) : 1;
    if (!(surface->opacity > 0) && !has(in, GN_MAP_OPACITY))
        gn_import_note_unsupported(in->import, "an opacity of 0 (it is drawn solid)");
    *material = (gn_material){.albedo = is_replaced ? gn_grey(1) : gn_saturate(surface->colour),
                              .texture = use.number - 1,
                              .wrap = {use.wrap[0], use.wrap[1]},
                              .transparency = 1 - opacity,
                              .is_blended = opacity < 1 || alpha == GN_ALPHA_GRADED,
                              .name = surface->name};
    if (alpha == GN_ALPHA_CUT_OUT && !material->is_blended)
        material->alpha_cutoff = 0.5f;
    return true;
}

static bool add_finish_textures(converter *in, gn_texture_use *uses, gn_error *error) {
    const gn_map_role none = GN_SURFACE_MAPS,
                      gloss = has(in, GN_MAP_ROUGHNESS) ? GN_MAP_ROUGHNESS : GN_MAP_EXPONENT;
    return add_texture(in, GN_MAP_NORMAL, none, GN_AS_LINEAR, &uses[GN_TEXTURE_NORMAL], error) &&
           add_texture(in, gloss, GN_MAP_METALLIC, GN_AS_LINEAR, &uses[GN_TEXTURE_METAL_ROUGHNESS], error) &&
           add_texture(in, GN_MAP_SPECULAR, none, GN_AS_ALPHA, &uses[GN_TEXTURE_SPECULAR], error) &&
           add_texture(in, GN_MAP_EMISSION, none, GN_AS_SRGB, &uses[GN_TEXTURE_EMISSION], error) &&
           add_texture(in, GN_MAP_SHEEN, none, GN_AS_SRGB, &uses[GN_TEXTURE_SHEEN], error);
}

static float bounded(float value, float low) {
    return fminf(fmaxf(value, low), MAX_FACTOR);
}

static void convert_gloss(const converter *in, gn_finish *finish) {
    const gn_surface *surface = &in->surface;
    const bool is_packed = finish->textures[GN_TEXTURE_METAL_ROUGHNESS].number,
               has_rough_map = is_packed && (has(in, GN_MAP_ROUGHNESS) || has(in, GN_MAP_EXPONENT));
    finish->metallic = is_packed && has(in, GN_MAP_METALLIC) ? 1 : gn_share(surface->metallic);
    finish->roughness = has_rough_map             ? 1
                        : surface->roughness >= 0 ? gn_share(surface->roughness)
                                                  : gn_roughness_of_exponent(surface->exponent);
    finish->transmission = gn_share(surface->transmission);
    if (finish->metallic > 0 || finish->transmission > 0 || finish->textures[GN_TEXTURE_SPECULAR].number)
        finish->specular_f90 = 1;
    else if (finish->roughness < 1 || has_rough_map)
        finish->specular_f90 = gn_share(surface->specular / USUAL_SPECULAR_COLOUR);
    finish->specular_f0 = gn_grey(GN_DIELECTRIC_F0 * finish->specular_f90);
    if (finish->transmission > 0) {
        finish->ior = surface->ior >= 1 ? bounded(surface->ior, 1) : 1.5f;
        finish->specular_f0 = gn_grey(powf((finish->ior - 1) / (finish->ior + 1), 2));
    }
}

static void convert_layers(const converter *in, bool names_emission_map, gn_finish *finish) {
    const gn_surface *surface = &in->surface;
    const bool has_emission_map = finish->textures[GN_TEXTURE_EMISSION].number;
    for (int c = 0; c < 3 && has_emission_map == names_emission_map; c++)
        finish->emission.raw[c] = bounded(surface->emission.raw[c], 0);
    if (has_emission_map && gn_mean3(finish->emission) == 0)
        finish->emission = gn_grey(1);
    finish->sheen = gn_grey(finish->textures[GN_TEXTURE_SHEEN].number ? 1 : gn_share(surface->sheen));
    finish->sheen_roughness = finish->sheen.x > 0 ? SHEEN_ROUGHNESS : 0;
    finish->coat = gn_share(surface->coat);
    finish->coat_roughness = finish->coat > 0 ? gn_share(surface->coat_roughness) : 0;
    finish->anisotropy = gn_share(surface->anisotropy);
    finish->anisotropy_turn_rad =
        finish->anisotropy > 0 ? bounded(surface->anisotropy_turn_rad, -MAX_FACTOR) : 0;
    if (finish->textures[GN_TEXTURE_NORMAL].number)
        finish->normal_scale = bounded(surface->bump_strength, -MAX_FACTOR);
}

bool gn_import_surface(gn_import *import, const gn_surface *surface, uint32_t *index, gn_uv_plan *plan,
                       gn_error *error) {
    converter in = {import, *surface, plan};
    gn_material material;
    *plan = (gn_uv_plan){0};
    if (has(&in, GN_MAP_EXPONENT) && !(surface->exponent > 0))
        in.surface.exponent = USUAL_EXPONENT;
    if (!drop_missing_maps(&in, error) || !convert_colour(&in, &material, error) ||
        !add_finish_textures(&in, material.finish.textures, error))
        return false;
    convert_gloss(&in, &material.finish);
    convert_layers(&in, surface->maps[GN_MAP_EMISSION].name != NULL, &material.finish);
    /* A surface that says nothing of its gloss gets a zeroed finish. */
    if (gn_finish_is_matte(&material.finish) && !gn_finish_has_textures(&material.finish) &&
        material.finish.roughness == 1)
        material.finish = (gn_finish){0};
    if (!plan->count && gn_material_needs_tangents(&material))
        *plan = (gn_uv_plan){.count = 1, .transform = GN_UV_IDENTITY};
    return gn_import_add_material(import, &material, index, error);
}
