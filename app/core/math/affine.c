#include "core/math/affine.h"

/* The matrix of cofactors needs no inverse, so it suits any scale. */
vec3s gn_affine_normal(const gn_affine *map, vec3s normal) {
    const vec3s *axes = map->axes;
    const gn_affine cofactors = {.axes = {glms_vec3_cross(axes[1], axes[2]),
                                          glms_vec3_cross(axes[2], axes[0]),
                                          glms_vec3_cross(axes[0], axes[1])}};
    const vec3s turned = glms_vec3_scale(gn_unit(gn_affine_direction(&cofactors, normal)),
                                         glms_vec3_dot(cofactors.axes[0], axes[0]) < 0 ? -1 : 1);
    return gn_finite3(turned) ? turned : gn_grey(0);
}

gn_affine gn_affine_compose(const gn_affine *a_from_b, const gn_affine *b_from_c) {
    gn_affine a_from_c = {.origin = gn_affine_point(a_from_b, b_from_c->origin)};
    for (int axis = 0; axis < 3; axis++)
        a_from_c.axes[axis] = gn_affine_direction(a_from_b, b_from_c->axes[axis]);
    return a_from_c;
}

gn_affine gn_affine_of_trs(const gn_trs *trs) {
    const vec3s imaginary = glms_vec3(trs->rotation);
    const float squared = glms_vec4_norm2(trs->rotation), gain = squared > 1e-20f ? 2 / squared : 0;
    gn_affine map = GN_AFFINE_IDENTITY;
    for (int axis = 0; axis < 3; axis++) {
        const vec3s across = glms_vec3_cross(imaginary, map.axes[axis]),
                    change = gn_along(glms_vec3_cross(imaginary, across), across, trs->rotation.w);
        map.axes[axis] = glms_vec3_scale(gn_along(map.axes[axis], change, gain), trs->scale.raw[axis]);
    }
    map.origin = trs->translation;
    return map;
}
