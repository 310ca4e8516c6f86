#include "track/acquire.h"

enum { MAX_FOUND = 128, MAX_KEPT = 2 * GN_BOARD_TAGS, FIT_STEPS = 20 };

/* The detector's corners are a pixel or so out, and an uncalibrated lens bends the sheet. */
static const float TOLERANCE_PX = 2, TOLERANCE_OF_SIDE = 0.15f;

typedef struct {
    vec3s board_mm[4];
    vec2s seen_px[4]; /* Detected corners, in the ideal pixels of pose_fit.h. */
} tag_corners;

static tag_corners corners_of(const gn_board *board, const gn_camera *camera, const gn_cv_tag *tag) {
    static const float CORNERS[4][2] = {
        {0, 0}, {GN_TAG_CELLS, 0}, {GN_TAG_CELLS, GN_TAG_CELLS}, {0, GN_TAG_CELLS}};
    tag_corners seen;
    for (int c = 0; c < 4; c++) {
        seen.board_mm[c] = gn_board_tag_point(board, tag->id, CORNERS[c][0], CORNERS[c][1]);
        vec2s ray = gn_camera_ray(camera, gn_vec2(tag->corners_px[c][0], tag->corners_px[c][1]));
        seen.seen_px[c] = glms_vec2_scale(ray, camera->focal_px.x);
    }
    return seen;
}

static bool fit_corners(const tag_corners *tags, int count, float focal_px, gn_focal_prior prior,
                        gn_pose_fit *fit) {
    vec2s points[4 * MAX_KEPT], rays[4 * MAX_KEPT];
    gn_constraint constraints[4 * MAX_KEPT][2];
    for (int i = 0; i < 4 * count; i++) {
        vec3s board_mm = tags[i / 4].board_mm[i % 4];
        vec2s seen_px = tags[i / 4].seen_px[i % 4];
        points[i] = gn_xy(board_mm);
        rays[i] = glms_vec2_divs(seen_px, focal_px);
        constraints[i][0] =
            (gn_constraint){.board_mm = board_mm, .seen_px = seen_px, .across = gn_vec2(1, 0)};
        constraints[i][1] =
            (gn_constraint){.board_mm = board_mm, .seen_px = seen_px, .across = gn_vec2(0, 1)};
    }
    *fit = (gn_pose_fit){.focal_px = focal_px};
    gn_pose *pose = &fit->camera_from_board;
    return gn_cv_planar_pose((const float *)points, (const float *)rays, 4 * count, pose->rotation.raw,
                             pose->translation_mm.raw) &&
           gn_pose_fit_refine(fit, (const gn_constraint *)constraints, 8 * count, prior, FIT_STEPS);
}

/* Returns the worst corner's reprojection error divided by the tolerance, so an outlier scores above 1. */
static float relative_error(const tag_corners *tag, const gn_pose_fit *fit) {
    float worst_px = 0;
    for (int c = 0; c < 4; c++)
        worst_px =
            fmaxf(worst_px, glms_vec2_distance(tag->seen_px[c], gn_pose_fit_project(fit, tag->board_mm[c])));
    return worst_px /
           (TOLERANCE_PX + TOLERANCE_OF_SIDE * glms_vec2_distance(tag->seen_px[0], tag->seen_px[1]));
}

int gn_acquire(const gn_board *board, const gn_image *image, gn_tag_search how, const gn_camera *camera,
               gn_focal_prior prior, gn_pose_fit *fit, gn_error *error) {
    gn_cv_tag found[MAX_FOUND];
    int found_count = gn_cv_find_tags(image, how, found, MAX_FOUND, error);
    if (found_count < 0)
        return -1;
    tag_corners tags[MAX_KEPT];
    int count = 0;
    for (int i = 0; i < found_count && count < MAX_KEPT; i++)
        if (found[i].id < GN_BOARD_TAGS)
            tags[count++] = corners_of(board, camera, &found[i]);

    /* Drop the worst tag until the rest agree: it may be misread, or belong to another print. When
     * most have to go, what is left agrees by chance. */
    for (int min_count = gn_max(GN_MIN_TAGS, (count + 1) / 2); count >= min_count; count--) {
        bool fitted = fit_corners(tags, count, camera->focal_px.x, prior, fit);
        int worst = 0;
        for (int i = 1; i < count; i++)
            if (relative_error(&tags[i], fit) > relative_error(&tags[worst], fit))
                worst = i;
        if (fitted && relative_error(&tags[worst], fit) <= 1)
            return count;
        tags[worst] = tags[count - 1];
    }
    return 0;
}
