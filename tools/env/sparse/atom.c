#include "env/sparse/atom.h"

static const float GAUSSIAN_REACH = 4.2f; /* A Gaussian is cut off at this many widths. */

vec3s gn_filter_direction(vec2s point) {
    float squared = glms_vec2_norm2(point), scale = sqrtf(fmaxf(1 - squared / 4, 0));
    return gn_vec3(scale * point.x, scale * point.y, 1 - squared / 2);
}

static float pattern_value(const gn_pattern *pattern, vec2s point) {
    vec2s place = glms_vec2_scale(glms_vec2_adds(point, GN_PATTERN_REACH),
                                  (GN_PATTERN_SIDE - 1) / (2 * GN_PATTERN_REACH));
    int x = gn_min((int)place.x, GN_PATTERN_SIDE - 2), y = gn_min((int)place.y, GN_PATTERN_SIDE - 2);
    const float *top = pattern->values[y] + x, *bottom = pattern->values[y + 1] + x;
    return glm_lerp(glm_lerp(top[0], top[1], place.x - (float)x),
                    glm_lerp(bottom[0], bottom[1], place.x - (float)x), place.y - (float)y);
}

static float reach_of(const gn_filter *filter) {
    return filter->pattern ? GN_PATTERN_REACH : GAUSSIAN_REACH;
}

float gn_atom_value(const gn_atom *atom, vec3s direction) {
    vec2s across =
        gn_vec2(glms_vec3_dot(atom->frame.col[0], direction), glms_vec3_dot(atom->frame.col[1], direction));
    float length = glms_vec2_norm(across), chord = glms_vec3_distance(atom->frame.col[2], direction);
    vec2s point = glms_vec2_div(length > 1e-9f ? glms_vec2_scale(across, chord / length) : gn_vec2(chord, 0),
                                atom->filter.widths);
    float squared = glms_vec2_norm2(point), reach = reach_of(&atom->filter);
    return squared >= reach * reach ? 0
           : atom->filter.pattern   ? pattern_value(atom->filter.pattern, point)
                                    : expf(-squared / 2);
}

gn_cap gn_atom_cap(const gn_atom *atom, const gn_map *map) {
    float chord = reach_of(&atom->filter) * fmaxf(atom->filter.widths.x, atom->filter.widths.y);
    return gn_cap_around(map, atom->frame.col[2], 2 * asinf(fminf(chord / 2, 1)));
}

void gn_atom_paint(const gn_atom *atom, float gain, const gn_map *map) {
    for (gn_cap cap = gn_atom_cap(atom, map); gn_cap_next(&cap);)
        *cap.texel = gn_along(*cap.texel, atom->rgb, gain * gn_atom_value(atom, cap.direction));
}

void gn_code_paint(const gn_code *code, float gain, const gn_map *map) {
    for (vec3s *texel = map->texels; texel < gn_map_at(map, 0, map->height); texel++)
        *texel = gn_along(*texel, code->constant, gain);
    for (int i = 0; i < code->count; i++)
        gn_atom_paint(&code->atoms[i], gain, map);
}
