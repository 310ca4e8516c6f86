#include "track/calibrate/view_set.h"

#include "camera/camera.h"

static const float GOOD_TILT_DEG = 20;
static const float NOVEL_NORMAL = 0.2f, NOVEL_SHIFT = 0.12f;

bool gn_target_placement_of(const gn_view_set *set, const gn_target_detection *detection,
                            gn_target_placement *placement) {
    vec2s rays[GN_MAX_TARGET_POINTS], middle_px = gn_vec2((float)set->width / 2, (float)set->height / 2);
    float side_px = (float)gn_max(set->width, set->height);
    gn_box box = gn_box_empty();
    for (int i = 0; i < detection->count; i++) {
        rays[i] = glms_vec2_divs(glms_vec2_sub(detection->pixels[i], middle_px),
                                 GN_TYPICAL_FOCAL_OF_SIDE * side_px);
        box =
            gn_box_with(box, gn_vec3(detection->pixels[i].x / side_px, detection->pixels[i].y / side_px, 0));
    }
    mat3s rotation;
    vec3s translation;
    if (!detection->count || !gn_cv_planar_pose((const float *)detection->points_mm, (const float *)rays,
                                                detection->count, rotation.raw, translation.raw))
        return false;
    *placement =
        (gn_target_placement){.normal = glms_vec3_scale(rotation.col[2], -copysignf(1, rotation.col[2].z)),
                              .centre = gn_xy(gn_box_centre(box)),
                              .size = glms_vec3_norm(gn_box_size(box))};
    return true;
}

float gn_target_placement_distance(const gn_target_placement *a, const gn_target_placement *b) {
    return hypotf(glms_vec3_distance(a->normal, b->normal) / NOVEL_NORMAL,
                  hypotf(glms_vec2_distance(a->centre, b->centre), a->size - b->size) / NOVEL_SHIFT);
}

static float distance_to_set(const gn_view_set *set, const gn_target_placement *placement) {
    float nearest = INFINITY;
    for (const gn_target_placement *other = set->placements; other < set->placements + set->count; other++)
        nearest =
            other == placement ? nearest : fminf(nearest, gn_target_placement_distance(placement, other));
    return nearest;
}

bool gn_view_set_add(gn_view_set *set, const gn_target_detection *detection, float min_distance) {
    gn_target_placement placement;
    if (!gn_target_placement_of(set, detection, &placement) ||
        distance_to_set(set, &placement) < min_distance)
        return false;
    if (set->count == GN_MAX_VIEWS) {
        int redundant = 0;
        for (int i = 1; i < set->count; i++)
            if (distance_to_set(set, &set->placements[i]) < distance_to_set(set, &set->placements[redundant]))
                redundant = i;
        gn_view_set_remove(set, redundant);
    }
    set->placements[set->count] = placement;
    set->views[set->count++] = *detection;
    return true;
}

void gn_view_set_remove(gn_view_set *set, int index) {
    set->placements[index] = set->placements[--set->count];
    set->views[index] = set->views[set->count];
}

gn_coverage gn_view_set_coverage(const gn_view_set *set) {
    gn_coverage coverage = {0};
    gn_box box = gn_box_with(gn_box_empty(), gn_grey(0));
    for (int v = 0; v < set->count; v++) {
        vec3s normal = set->placements[v].normal;
        for (int side = 0; side < 4; side++)
            coverage.tilted_away[side] |=
                normal.raw[side / 2] * (side & 1 ? 1.0f : -1.0f) > sinf(glm_rad(GOOD_TILT_DEG));
        coverage.steepest_deg = fmaxf(coverage.steepest_deg, glm_deg(acosf(fminf(-normal.z, 1))));
        for (int other = 0; other < v; other++)
            coverage.spread_deg =
                fmaxf(coverage.spread_deg, glm_deg(glms_vec3_angle(normal, set->placements[other].normal)));
        for (int i = 0; i < set->views[v].count; i++) {
            vec2s offset = glms_vec2_subs(
                glms_vec2_div(set->views[v].pixels[i], gn_vec2((float)set->width, (float)set->height)), 0.5f);
            coverage.corners[(offset.x > 0) + 2 * (offset.y > 0)] |=
                fminf(fabsf(offset.x), fabsf(offset.y)) > 0.5f - GN_CORNER_FRACTION;
            box = gn_box_with(box, gn_vec3(offset.x, offset.y, 0));
        }
    }
    coverage.span = gn_xy(gn_box_size(box));
    return coverage;
}

const char *gn_coverage_advice(const gn_coverage *coverage) {
    static const char *const TILTS[] = {"tilt the target so that its left side is farther away",
                                        "tilt the target so that its right side is farther away",
                                        "tilt the target so that its top is farther away",
                                        "tilt the target so that its bottom is farther away"};
    static const char *const CORNERS[] = {"bring the target into the picture's top left corner",
                                          "bring the target into the picture's top right corner",
                                          "bring the target into the picture's bottom left corner",
                                          "bring the target into the picture's bottom right corner"};
    for (int i = 0; i < 8; i++)
        if (!(i < 4 ? coverage->tilted_away[i] : coverage->corners[i - 4]))
            return i < 4 ? TILTS[i] : CORNERS[i - 4];
    return NULL;
}
