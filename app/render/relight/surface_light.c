#include "render/relight/surface_light.h"

#include "core/math/pose.h"

/* The parabola of this half-width lifts the terminator as much as a Gaussian of unit spread does. */
static const float WRAP_PER_SPREAD = 1.6f;

void gn_surface_light_use(const gn_surface_light *light, GLuint program) {
    const gn_drawn *drawn = light->drawn;
    const mat3s model_from_board = gn_turn_about_z(-drawn->turn_deg);
    vec3s directions[GN_KEY_LIGHTS], axes[GN_KEY_LIGHTS], shades[GN_KEY_LIGHTS];
    vec4s nearness, wraps, variances, sharp_shares;
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
        const gn_key_light *key = &drawn->light.keys[slot];
        gn_lobe lobe = gn_lobe_folded(
            (gn_lobe){.direction = key->direction,
                      .sharpness = gn_sharpness_of_spread(fmaxf(key->spread_rad, GN_NARROWEST_SPREAD_RAD))});
        float spread_rad = gn_lobe_spread_rad(&lobe);
        directions[slot] = glms_mat3_mulv(model_from_board, lobe.direction);
        axes[slot] =
            key->nearness_per_mm > 0 ? glms_mat3_mulv(model_from_board, key->axis) : directions[slot];
        nearness.raw[slot] = key->nearness_per_mm * drawn->instance.placement.size_mm;
        shades[slot] = light->visibility ? key->shade : gn_grey(0);
        wraps.raw[slot] = WRAP_PER_SPREAD * spread_rad;
        variances.raw[slot] = spread_rad * spread_rad;
        sharp_shares.raw[slot] = gn_key_light_sharp_share(key);
    }
    gn_uniform_texture(program, "lightmap", 0, light->lightmap);
    gn_uniform_texture(program, "visibility", 2, light->visibility);
    gn_uniform_columns(program, "key_aims", directions);
    gn_uniform_columns(program, "key_axes", axes);
    gn_uniform_vec4(program, "key_nearness", nearness);
    gn_uniform_vec3(program, "centre", drawn->mesh->centre);
    gn_uniform_columns(program, "key_shades", shades);
    gn_uniform_vec4(program, "key_wraps", wraps);
    gn_uniform_vec4(program, "key_sharp_shares", sharp_shares);
    gn_uniform_vec4(program, "key_variances", variances);
}
