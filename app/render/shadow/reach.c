#include "render/shadow/reach.h"

/* A penumbra is followed for this many of the light's standard deviations, but only while it takes this much
 * shade from a surface that faces the light. A small surface shows less of a faint shadow. */
static const float PENUMBRA_SPREADS = 2, FAINTEST_SHADOWS[GN_SIZE_CLASSES] = {0.01f, 0.01f, 0.02f, 0.03f};

/* An object hides about this share of the disc of its bounding sphere. */
static const float SOLIDITY = 0.5f;

/* Returns how far the light's rays may stray from its direction, on their way past an object. */
static float stray_rad(const gn_drawn *drawn, int slot, float spreads) {
    const gn_key_light *key = &drawn->light.keys[slot];
    return spreads * key->spread_rad + key->nearness_per_mm * gn_drawn_radius_mm(drawn);
}

/* Returns how much shade a caster takes if it stands right before the light, which is a Gaussian. */
static float deepest_shadow(const gn_drawn *caster, const gn_drawn *receiver, int slot) {
    const gn_key_light *key = &receiver->light.keys[slot];
    const float distance_mm = glms_vec3_distance(gn_drawn_centre_mm(caster), gn_drawn_centre_mm(receiver)) -
                              gn_drawn_radius_mm(receiver),
                spreads = gn_drawn_radius_mm(caster) / fmaxf(distance_mm * key->spread_rad, 1e-3f);
    return glms_vec3_max(key->shade) * (1 - expf(-SOLIDITY * spreads * spreads / 2));
}

bool gn_are_in_line(const gn_drawn *a, const gn_drawn *b, int slot) {
    const vec3s direction = a->light.keys[slot].direction,
                between = glms_vec3_sub(gn_drawn_centre_mm(a), gn_drawn_centre_mm(b));
    const float radii = gn_drawn_radius_mm(a) + gn_drawn_radius_mm(b),
                along = fabsf(glms_vec3_dot(between, direction));
    return !a->is_away && !b->is_away &&
           glms_vec3_norm(glms_vec3_cross(between, direction)) <
               radii + stray_rad(a, slot, PENUMBRA_SPREADS) * (along + radii);
}

/* Returns half the extent of a row's box along a unit vector. */
static float half_extent_mm(const gn_drawn *drawn, vec3s axis) {
    const vec3s size = gn_box_size(drawn->bounds);
    float sum = 0;
    for (int i = 0; i < 3; i++)
        sum += size.raw[i] * fabsf(glms_vec3_dot(glms_vec3(drawn->board_from_mesh.col[i]), axis));
    return sum / 2;
}

/* The shadow is the caster's box, swept away from the light. It misses the receiver's box if some axis
 * separates the two (Gottschalk, Lin and Manocha, "OBBTree", 1996). The axes tried are the boxes' own, and
 * their cross products with the light. */
bool gn_can_shade(const gn_drawn *caster, const gn_drawn *receiver, int slot) {
    if (!gn_are_in_line(caster, receiver, slot))
        return false;
    if (caster == receiver)
        return true;
    const float depth = deepest_shadow(caster, receiver, slot) / FAINTEST_SHADOWS[receiver->size_class];
    if (!(depth > 1))
        return false;
    const vec3s to_light = caster->light.keys[slot].direction, up = gn_vec3(0, 0, 1),
                from_mm = gn_drawn_centre_mm(caster), to_mm = gn_drawn_centre_mm(receiver),
                between = glms_vec3_sub(to_mm, from_mm);
    const float stray = stray_rad(caster, slot, fminf(sqrtf(logf(depth)), PENUMBRA_SPREADS)),
                drop_mm = half_extent_mm(caster, up) + half_extent_mm(receiver, up) - between.z,
                span_mm = glms_vec3_norm(between) + gn_drawn_radius_mm(caster) + gn_drawn_radius_mm(receiver),
                longest_mm =
                    to_light.z > stray ? glm_clamp(drop_mm / (to_light.z - stray), 0, span_mm) : span_mm;
    for (int i = 0; i < 12; i++) {
        const vec3s edge = glms_vec3((i & 1 ? caster : receiver)->board_from_mesh.col[i / 4]),
                    line = glms_vec3_normalize(i & 2 ? glms_vec3_cross(edge, to_light) : edge),
                    axis = glms_vec3_dot(line, between) < 0 ? glms_vec3_negate(line) : line;
        const float gap_mm =
            glms_vec3_dot(axis, between) - half_extent_mm(caster, axis) - half_extent_mm(receiver, axis);
        if (gap_mm > longest_mm * fmaxf(stray - glms_vec3_dot(axis, to_light), 0))
            return false;
    }
    return true;
}
