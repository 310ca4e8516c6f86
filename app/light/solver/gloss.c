#include "light/solver/gloss.h"

#include "core/vectorised.h"
#include "light/sheen.h"

static const float BUMP_SPREAD_RAD = 0.17f;

/* Returns all that a surface of this albedo reflects beyond Lambert's law. Besides its sheen, a rough surface
 * scatters grazing light back, as in section 5.3 of Burley's "Physically Based Shading at Disney" (2012). */
static gn_sheen_value beyond_lambert(gn_sheen_geometry at, float albedo) {
    gn_sheen_value value = gn_sheen(at);
    const float rest = 1 - glm_clamp(glms_vec3_dot(at.normal, at.to_light), 0, 1),
                at_horizon = albedo * (at.roughness * (1 + glms_vec3_dot(at.to_eye, at.to_light)) - 0.5f),
                fourth = glm_pow2(rest * rest);
    value.albedo += at_horizon * fourth * rest;
    value.by_direction = gn_along(value.by_direction, at.normal, -5 * at_horizon * fourth);
    return value;
}

void gn_gloss_of_lobe(const gn_patch_set *patch_set, const gn_evidence *evidence, const gn_lobe *lobe,
                      const float roughness[GN_FINISHES], vec4s *highlights) {
    const mat3s frame = gn_frame_around(lobe->direction);
    const float spread_rad = gn_lobe_spread_rad(lobe);
    for (int i = 0; i < patch_set->count; i++) {
        const gn_patch *patch = &patch_set->patches[i];
        highlights[i] = glms_vec4_zero();
        if (evidence->patches[i].freshness == 0)
            continue;
        const gn_sheen_value sheen = beyond_lambert(
            (gn_sheen_geometry){.normal = patch->normal,
                                .to_eye = gn_unit(glms_vec3_sub(evidence->eye_mm, patch->centre_mm)),
                                .to_light = gn_unit(gn_lobe_offset(lobe, patch->centre_mm)),
                                .roughness = roughness[gn_patch_finish(patch->kind)],
                                .spread_rad = spread_rad},
            gn_mean3(patch->albedo));
        highlights[i] =
            glms_vec4_divs((vec4s){{sheen.albedo, glms_vec3_dot(sheen.by_direction, frame.col[0]),
                                    glms_vec3_dot(sheen.by_direction, frame.col[1]), sheen.by_roughness}},
                           gn_mean3(patch->albedo));
    }
}

static vec3s sheet_normal(const gn_sheet_shape *sheet, vec2s point_mm) {
    const float height_mm = gn_sheet_height_mm(sheet, point_mm);
    return gn_unit(gn_vec3(height_mm - gn_sheet_height_mm(sheet, gn_vec2(point_mm.x + 1, point_mm.y)),
                           height_mm - gn_sheet_height_mm(sheet, gn_vec2(point_mm.x, point_mm.y + 1)), 1));
}

void gn_gloss_of_bumps(const gn_patch_set *patch_set, vec3s eye_mm, const float roughness[GN_FINISHES],
                       gn_sky_gloss *gloss) {
    const gn_bumps bumps = gn_bumps_layout();
    const float albedos[GN_FINISH_PLASTIC] = {
        [GN_FINISH_PAPER] = patch_set->paper_albedo, [GN_FINISH_INK] = patch_set->ink_albedo};
    for (int row = 0; row < GN_GLOSS_ROWS; row++)
        for (int column = 0; column < GN_GLOSS_COLUMNS; column++) {
            const vec2s across = gn_vec2(2 * (float)column / (GN_GLOSS_COLUMNS - 1) - 1,
                                         2 * (float)row / (GN_GLOSS_ROWS - 1) - 1),
                        node_mm = glms_vec2_scale(glms_vec2_mul(across, GN_USABLE_PAGE_HALF_MM),
                                                  patch_set->sheet.scale);
            gn_sheen_geometry at = {.normal = sheet_normal(&patch_set->sheet, node_mm),
                                    .to_eye =
                                        gn_unit(glms_vec3_sub(eye_mm, gn_vec3(node_mm.x, node_mm.y, 0))),
                                    .spread_rad = BUMP_SPREAD_RAD};
            for (int finish = 0; finish < GN_FINISH_PLASTIC; finish++)
                for (int j = 0; j < GN_BUMPS; j++) {
                    at.to_light = bumps.centres[j];
                    at.roughness = roughness[finish];
                    gloss->nodes[finish][row][column][j] =
                        beyond_lambert(at, albedos[finish]).albedo / albedos[finish];
                }
        }
}

GN_VECTORISED void gn_sky_gloss_at(const gn_sky_gloss *gloss, const gn_patch *patch,
                                   const float *restrict shades, float *restrict sheens) {
    const float x = (patch->print_mm.x / GN_USABLE_PAGE_HALF_MM.x + 1) / 2 * (GN_GLOSS_COLUMNS - 1),
                y = (patch->print_mm.y / GN_USABLE_PAGE_HALF_MM.y + 1) / 2 * (GN_GLOSS_ROWS - 1);
    const int column = gn_clamp((int)x, 0, GN_GLOSS_COLUMNS - 2),
              row = gn_clamp((int)y, 0, GN_GLOSS_ROWS - 2);
    const gn_finish_kind finish = patch->kind == GN_PATCH_BLACK_CELL ? GN_FINISH_INK : GN_FINISH_PAPER;
    const float(*below)[GN_BUMPS] = &gloss->nodes[finish][row][column],
          (*above)[GN_BUMPS] = &gloss->nodes[finish][row + 1][column];
    for (int j = 0; j < GN_BUMPS; j++)
        sheens[j] =
            shades[j] * glm_lerp(glm_lerp(below[0][j], below[1][j], x - (float)column),
                                 glm_lerp(above[0][j], above[1][j], x - (float)column), y - (float)row);
}

/* Roughness keeps a surface that is seen edge-on from mirroring as much as Fresnel's term says. */
float gn_object_gloss(const gn_patch *patch, vec3s eye_mm) {
    const float facing = glms_vec3_dot(patch->normal, gn_unit(glms_vec3_sub(eye_mm, patch->centre_mm)));
    return gn_fresnel(glm_max(facing, 0.4f)) / gn_mean3(patch->albedo);
}
