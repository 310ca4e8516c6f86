#include "scene/look/look.h"

#include <string.h>

const char *const *gn_focus_names(void) {
    static const char *const NAMES[GN_FOCUS_KINDS] = {"none", "selection", "distance"};
    return NAMES;
}

bool gn_focus_kind_from_name(const char *name, gn_focus_kind *kind) {
    for (*kind = GN_FOCUS_KINDS - 1; *kind != GN_FOCUS_NONE && strcmp(name, gn_focus_names()[*kind]) != 0;)
        --*kind;
    return strcmp(name, gn_focus_names()[*kind]) == 0;
}

gn_look gn_plain_look(void) {
    return (gn_look){.palette = {.saturation = 1, .light = gn_grey(1)},
                     .shading = {.gloss = true, .mark_mm = 4},
                     .edges = {.width_px = 1.5f, .crease_deg = 40},
                     .unsharp_px = 8,
                     .focus = {.fade_mm = 40, .blur_px = 2},
                     .opacity = 1,
                     .layers = 1};
}

vec3s gn_palette_apply(const gn_palette *palette, vec3s coded) {
    float luma = glms_vec3_dot(coded, gn_vec3(0.299f, 0.587f, 0.114f));
    vec3s own = gn_saturate(gn_along(gn_grey(luma), glms_vec3_subs(coded, luma), palette->saturation));
    return glms_vec3_lerp(own, glms_vec3_lerp(palette->dark, palette->light, luma), palette->wash);
}

bool gn_look_apply(const gn_look *look, gn_channel channel, const gn_texture *texture, gn_progress progress,
                   gn_image *result, gn_error *error) {
    if (!gn_recipe_apply(&look->recipes[channel], texture, progress, result, error))
        return false;
    for (int y = 0; channel == GN_CHANNEL_COLOUR && y < result->height; y++)
        for (int x = 0; x < result->width; x++) {
            uint8_t *pixel = gn_image_at(result, x, y);
            vec3s coded =
                gn_palette_apply(&look->palette, glms_vec3_divs(gn_vec3(pixel[2], pixel[1], pixel[0]), 255));
            for (int c = 0; c < 3; c++)
                pixel[2 - c] = (uint8_t)lroundf(255 * coded.raw[c]);
        }
    return true;
}

gn_texture_use gn_material_channel(const gn_material *material, gn_channel channel) {
    if (channel == GN_CHANNEL_COLOUR)
        return gn_material_colour_use(material);
    return channel == GN_CHANNEL_NORMAL ? material->finish.textures[GN_TEXTURE_NORMAL] : material->occlusion;
}
