#include "light/solver/gloss.h"

#include "light/sheen.h"

static const float BUMP_SPREAD_RAD = 0.17f;

void gn_gloss_of_lobe(const gn_patch_set *patch_set, const gn_evidence *evidence, const gn_lobe *lobe,
                      const float roughness[GN_FINISHES], vec4s *highlights) {
    const mat3s frame = gn_frame_around(lobe->direction);
    const float spread_rad = gn_lobe_spread_rad(lobe);
    for (int i = 0; i < patch_set->count; i++) {
        const gn_patch *patch = &patch_set->patches[i];
        highlights[i] = glms_vec4_zero();
        if (evidence->patches[i].freshness == 0)
            continue;
        const gn_sheen_value sheen =
            gn_sheen((gn_sheen_geometry){.normal = patch->normal,
                                         .to_eye = gn_unit(glms_vec3_sub(evidence->eye_mm, patch->centre_mm)),
                                         .to_light = gn_unit(gn_lobe_offset(lobe, patch->centre_mm)),
                                         .roughness = roughness[gn_patch_finish(patch->kind)],
                                         .spread_rad = spread_rad});
        highlights[i] =
            glms_vec4_divs((vec4s){{sheen.albedo, glms_vec3_dot(sheen.by_direction, frame.col[0]),
                                    glms_vec3_dot(sheen.by_direction, frame.col[1]), sheen.by_roughness}},
                           gn_mean3(patch->albedo));
    }
}

void gn_gloss_of_bumps(const gn_patch_transport *transport, vec3s eye_mm, const float roughness[GN_FINISHES],
                       gn_sky_gloss *gloss) {
    const gn_bumps bumps = gn_bumps_layout();
    const float *open_shades = gn_open_transport_of_bumps(transport);
    const vec2s half_mm = GN_USABLE_PAGE_HALF_MM;
    for (int corner = 0; corner < 4; corner++) {
        const vec3s corner_mm =
            gn_vec3(corner & 1 ? half_mm.x : -half_mm.x, corner & 2 ? half_mm.y : -half_mm.y, 0);
        gn_sheen_geometry at = {.normal = gn_vec3(0, 0, 1),
                                .to_eye = gn_unit(glms_vec3_sub(eye_mm, corner_mm)),
                                .spread_rad = BUMP_SPREAD_RAD};
        for (int finish = 0; finish < GN_FINISH_PLASTIC; finish++)
            for (int j = 0; j < GN_BUMPS; j++) {
                at.to_light = bumps.centres[j];
                at.roughness = roughness[finish];
                gloss->corners[finish][corner][j] = open_shades[j] * gn_sheen(at).albedo;
            }
    }
}

vec4s gn_sky_gloss_weights(const gn_patch *patch) {
    const vec2s at =
        glms_vec2_scale(glms_vec2_adds(glms_vec2_div(patch->print_mm, GN_USABLE_PAGE_HALF_MM), 1), 0.5f);
    return glms_vec4_divs(
        (vec4s){{(1 - at.x) * (1 - at.y), at.x * (1 - at.y), (1 - at.x) * at.y, at.x * at.y}},
        patch->albedo.x);
}

/* Roughness keeps a surface that is seen edge-on from mirroring as much as Fresnel's term says. */
float gn_object_gloss(const gn_patch *patch, vec3s eye_mm) {
    const float facing = glms_vec3_dot(patch->normal, gn_unit(glms_vec3_sub(eye_mm, patch->centre_mm)));
    return gn_fresnel(glm_max(facing, 0.4f)) / gn_mean3(patch->albedo);
}
