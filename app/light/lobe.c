#include "light/lobe.h"

#include "core/math/sampling.h"

static const float LOWEST_NEAR_LAMP = 0.03f; /* This is the sine of an elevation. */

gn_lobe gn_lobe_at(const gn_lobe *lobe, vec3s point_mm) {
    if (lobe->nearness_per_mm == 0)
        return *lobe;
    const vec3s offset = gn_lobe_offset(lobe, point_mm);
    const float length = fmaxf(glms_vec3_norm(offset), GN_CLOSEST_APPROACH);
    return (gn_lobe){.direction =
                         gn_unit(gn_vec3(offset.x, offset.y, fmaxf(offset.z, LOWEST_NEAR_LAMP * length))),
                     .rgb = glms_vec3_scale(lobe->rgb, gn_lobe_fall_off(lobe, offset)),
                     .sharpness = lobe->sharpness * length * length,
                     .nearness_per_mm = lobe->nearness_per_mm / length};
}

/* The samples are opposite pairs on Vogel's spiral, so that their mean lies exactly on the axis. */
void gn_lobe_sample(const gn_lobe *lobe, vec3s directions[GN_LOBE_SAMPLES]) {
    const float golden_turns = 0.381966f;
    mat3s frame = gn_frame_around(lobe->direction);
    for (int i = 0; i < GN_LOBE_SAMPLES; i++) {
        int pair = i / 2;
        float share = (float)(2 * pair + 1) / GN_LOBE_SAMPLES,
              z = 1 + log1pf(share * expm1f(-2 * lobe->sharpness)) / lobe->sharpness;
        directions[i] =
            glms_mat3_mulv(frame, gn_direction_at(z, (golden_turns * (float)pair + (float)i) / 2));
        directions[i].z = fabsf(directions[i].z);
    }
}

/* The height of a mirrored lobe has the folded normal distribution, whose mean and variance are used here. */
gn_lobe gn_lobe_folded(gn_lobe lobe) {
    float spread = gn_lobe_spread_rad(&lobe), z = lobe.direction.z, spreads = z / (GLM_SQRT2f * spread),
          mean = spread * sqrtf(GLM_2_PIf) * expf(-spreads * spreads) + z * erff(spreads);
    lobe.direction = gn_unit(gn_vec3(lobe.direction.x, lobe.direction.y, mean));
    lobe.sharpness = 1 / (spread * spread - fmaxf((mean - z) * (mean + z), 0) / 2);
    return lobe;
}

vec3s gn_lobe_desk_shade(const gn_lobe *lobe) {
    vec3s directions[GN_LOBE_SAMPLES];
    gn_lobe_sample(lobe, directions);
    float cosines = 0;
    for (int i = 0; i < GN_LOBE_SAMPLES; i++)
        cosines += directions[i].z;
    return glms_vec3_scale(lobe->rgb, cosines / (GN_LOBE_SAMPLES * GLM_PIf));
}

static float density(vec3s axis, float spread_rad, vec3s direction) {
    vec3s mirrored = gn_vec3(axis.x, axis.y, -axis.z);
    float scale = -gn_sharpness_of_spread(spread_rad) / 2;
    return direction.z < -1e-6f ? 0
                                : expf(scale * glms_vec3_distance2(direction, axis)) +
                                      expf(scale * glms_vec3_distance2(direction, mirrored));
}

void gn_lobe_paint(const gn_lobe *lobe, const gn_map *map) {
    /* A lobe narrower than half a texel would snap to a texel's centre. */
    float spread_rad = fmaxf(gn_lobe_spread_rad(lobe), 0.5f * GLM_PIf / (float)map->height), total = 0;
    const gn_cap whole = gn_cap_around(map, lobe->direction, 4.5f * spread_rad);
    for (gn_cap cap = whole; gn_cap_next(&cap);)
        total += cap.solid_angle * density(lobe->direction, spread_rad, cap.direction);
    for (gn_cap cap = whole; total > 0 && gn_cap_next(&cap);)
        *cap.texel =
            gn_along(*cap.texel, lobe->rgb, density(lobe->direction, spread_rad, cap.direction) / total);
}
