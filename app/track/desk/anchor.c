#include "track/desk/anchor.h"

/* From the first number of tags to the second, the sheet takes over from the desk. */
enum { FEW_TAGS = 10, MANY_TAGS = 18 };

_Static_assert(2 * GN_BOARD_TAGS <= GN_MAX_FURTHER, "the locator has room for every tag");

/* These are in the texels of the pyramid's first level: a tag's error as a landmark, and the distances from
 * its place at which a sheet with many tags, and one with few, has moved. The last adds a share of the
 * picture's shift between two frames. */
static const float TAG_DEVIATION_TEXELS = 0.06f, MOVED_TEXELS = 0.8f, WEAKLY_MOVED_TEXELS = 2.5f,
                   MOVED_PER_SPEED = 0.4f;
static const float TAG_DEVIATION_PER_SPEED = 0.002f, MOVED_SIGMAS = 4;

static const double REST_S = 0.4;    /* A sheet that has not moved for this long is at rest. */
static const double EASING_S = 0.09; /* This is the time constant with which a change of source shows. */

/* The map is learnt again if the estimate of the focal length changes by this share. */
static const float MAX_FOCAL_CHANGE = 0.01f;

bool gn_anchor_init(gn_anchor *anchor, const gn_board *board, int width, int height, gn_error *error) {
    anchor->board = board;
    anchor->camera_from_board = anchor->map_from_sheet = anchor->board_from_sheet = anchor->map_from_board =
        anchor->marked = gn_pose_identity();
    anchor->moved_s = -INFINITY;
    anchor->map_scale = board->shape.scale;
    return gn_locator_init(&anchor->locator, width, height, error);
}

void gn_anchor_free(gn_anchor *anchor) {
    gn_locator_free(&anchor->locator);
}

void gn_anchor_cut(gn_anchor *anchor) {
    gn_locator_lose(&anchor->locator);
    anchor->source = GN_ANCHOR_NONE;
    anchor->offset = (gn_motion){0};
}

void gn_anchor_restart(gn_anchor *anchor, const gn_pose *board_from_sheet) {
    gn_anchor_cut(anchor);
    gn_locator_clear(&anchor->locator);
    anchor->map_from_sheet = anchor->marked = gn_pose_identity();
    anchor->board_from_sheet = *board_from_sheet;
    anchor->map_from_board = gn_pose_inverse(board_from_sheet);
    anchor->moved_s = -INFINITY;
}

bool gn_anchor_look(gn_anchor *anchor, const gn_view *view, double time_s, gn_pose *camera_from_sheet) {
    if (!gn_locator_follow(&anchor->locator, view, time_s))
        return false;
    *camera_from_sheet = gn_pose_compose(&anchor->locator.fix.fit.camera_from_board, &anchor->map_from_sheet);
    return true;
}

gn_pose gn_anchor_camera_from_sheet(const gn_anchor *anchor) {
    return gn_pose_compose(&anchor->camera_from_board, &anchor->board_from_sheet);
}

/* Returns a_from_c. */
static gn_pose relative(const gn_pose *b_from_a, const gn_pose *b_from_c) {
    const gn_pose a_from_b = gn_pose_inverse(b_from_a);
    return gn_pose_compose(&a_from_b, b_from_c);
}

/* Returns how far the sheet alone can be relied on, from 0 to 1. */
static float strength_of(const gn_tracking *sheet) {
    return sheet->state == GN_SHEET_TRACKED ? glm_smoothstep(FEW_TAGS, MANY_TAGS, (float)sheet->tags_seen)
                                            : 0;
}

/* Landmarks hold only for the lens and the millimetre with which they were learnt. */
static void follow_calibration(gn_anchor *anchor, const gn_tracking *sheet) {
    const float growth = anchor->board->shape.scale / anchor->map_scale, focal_px = sheet->camera.focal_px.x;
    if (growth == 1 && (fabsf(focal_px - anchor->map_focal_px) < MAX_FOCAL_CHANGE * focal_px ||
                        (anchor->map_focal_px > 0 && (strength_of(sheet) < 1 || anchor->sheet_is_moving))))
        return;
    gn_pose *const poses[] = {&anchor->map_from_sheet, &anchor->map_from_board, &anchor->board_from_sheet,
                              &anchor->marked};
    for (int i = 0; i < GN_COUNT(poses); i++)
        poses[i]->translation_mm = glms_vec3_scale(poses[i]->translation_mm, growth);
    anchor->map_scale = anchor->board->shape.scale;
    anchor->map_focal_px = focal_px;
    gn_locator_clear(&anchor->locator);
}

/* Writes two constraints for each tag in the picture, as a landmark of a sheet at `map_from_sheet`. Returns
 * their number. */
static int tags_as_landmarks(const gn_anchor *anchor, const gn_tracking *sheet, const gn_pose *map_from_sheet,
                             float weight, gn_constraint constraints[2 * GN_BOARD_TAGS]) {
    const gn_pose_fit seen = {.camera_from_board = sheet->camera_from_board,
                              .focal_px = sheet->camera.focal_px.x};
    gn_view view = anchor->locator.view;
    view.camera = sheet->camera;
    view.camera_from_board = sheet->camera_from_board;
    int count = 0;
    for (int id = 0; id < GN_BOARD_TAGS; id++) {
        const vec3s centre_mm =
            gn_board_tag_point(anchor->board, id, GN_TAG_CELLS / 2.0f, GN_TAG_CELLS / 2.0f);
        vec2s pixel;
        for (int axis = 0; axis < 2 && gn_view_project(&view, centre_mm, &pixel); axis++)
            constraints[count++] = (gn_constraint){.board_mm = gn_pose_apply(map_from_sheet, centre_mm),
                                                   .seen_px = gn_pose_fit_project(&seen, centre_mm),
                                                   .across = gn_vec2(axis ? 0 : weight, axis ? weight : 0)};
    }
    return count;
}

/* Returns whether the tags are not where the desk's fix and the sheet's marked place put them. */
static bool has_moved(const gn_anchor *anchor, const gn_tracking *sheet) {
    const gn_locator *locator = &anchor->locator;
    gn_constraint tags[2 * GN_BOARD_TAGS];
    const int count = tags_as_landmarks(anchor, sheet, &anchor->marked, 1, tags);
    float squares = 0;
    for (int i = 0; i < count; i += 2)
        squares +=
            glms_vec2_distance2(tags[i].seen_px, gn_pose_fit_project(&locator->fix.fit, tags[i].board_mm));
    const float limit_px =
        glm_lerp(WEAKLY_MOVED_TEXELS, MOVED_TEXELS, strength_of(sheet)) * locator->pyramid.levels->texel_px +
        MOVED_PER_SPEED * fmaxf(locator->speed_px, gn_locator_fix_shift_px(locator)) +
        (count ? MOVED_SIGMAS * gn_pose_fit_deviation_px(&locator->fix.fit, tags[count / 2].board_mm) : 0);
    return 2 * squares > (float)count * limit_px * limit_px;
}

/* Settles the camera's pose in the map, and the sheet's. A sheet at rest is part of the desk, so its tags
 * help. Returns false if there is no pose. */
static bool settle(gn_anchor *anchor, const gn_tracking *sheet, bool holds_to_desk) {
    gn_locator *locator = &anchor->locator;
    const bool sees_sheet = sheet->state == GN_SHEET_TRACKED;
    const gn_pose sheet_from_map = gn_pose_inverse(&anchor->map_from_sheet),
                  by_sheet = gn_pose_compose(&sheet->camera_from_board, &sheet_from_map);
    if (!locator->has_fix)
        gn_locator_recover(locator, sees_sheet ? &by_sheet : NULL);
    const bool moved = locator->has_fix && sees_sheet && has_moved(anchor, sheet);
    anchor->moved_s = moved ? locator->time_s : anchor->moved_s;
    anchor->sheet_is_moving = fabs(locator->time_s - anchor->moved_s) < REST_S;
    if (!locator->has_fix) {
        if (!sees_sheet || (holds_to_desk && anchor->sheet_is_moving))
            return false;
        gn_locator_settle_at(locator, &sheet->camera, &by_sheet);
        return true;
    }
    gn_constraint tags[2 * GN_BOARD_TAGS];
    const float deviation_px = TAG_DEVIATION_TEXELS * locator->pyramid.levels->texel_px +
                               TAG_DEVIATION_PER_SPEED * locator->speed_px;
    gn_locator_settle(locator, &sheet->camera, tags,
                      sees_sheet && !anchor->sheet_is_moving
                          ? tags_as_landmarks(anchor, sheet, &anchor->map_from_sheet, 1 / deviation_px, tags)
                          : 0);
    if (sees_sheet && anchor->sheet_is_moving)
        anchor->map_from_sheet = relative(&locator->view.camera_from_board, &sheet->camera_from_board);
    if (moved)
        anchor->marked = anchor->map_from_sheet;
    return true;
}

/* Puts the board on the sheet. When the source changes, the board eases over from where it was. */
static void follow_sheet(gn_anchor *anchor, const gn_tracking *sheet, bool eases) {
    const gn_locator *locator = &anchor->locator;
    const gn_pose *camera_from_map = &locator->view.camera_from_board,
                  by_desk = gn_pose_compose(camera_from_map, &anchor->map_from_sheet),
                  as_before = gn_pose_compose(camera_from_map, &anchor->map_from_board);
    const float strength = locator->has_fix ? strength_of(sheet) : 1;
    const gn_pose target =
        strength == 1 ? sheet->camera_from_board
        : strength == 0
            ? by_desk
            : gn_pose_moved(&by_desk, gn_motion_between(&by_desk, &sheet->camera_from_board), strength);
    if (eases)
        anchor->offset = gn_motion_between(&target, &as_before);
    const float kept = (float)exp(-fabs(locator->time_s - anchor->last_s) / EASING_S), negligible_mm = 1e-3f;
    anchor->offset = (gn_motion){glms_vec3_scale(anchor->offset.turn_rad, kept),
                                 glms_vec3_scale(anchor->offset.shift_mm, kept)};
    const bool is_eased = glms_vec3_norm(anchor->offset.shift_mm) +
                              anchor->board->blank_half_mm.x * glms_vec3_norm(anchor->offset.turn_rad) >
                          negligible_mm;
    anchor->camera_from_board = is_eased ? gn_pose_moved(&target, anchor->offset, 1) : target;
    anchor->map_from_board = relative(camera_from_map, &anchor->camera_from_board);
    anchor->board_from_sheet = gn_pose_identity();
}

static void hold_to_desk(gn_anchor *anchor) {
    anchor->camera_from_board =
        gn_pose_compose(&anchor->locator.view.camera_from_board, &anchor->map_from_board);
    if (anchor->sheet_is_moving)
        anchor->board_from_sheet = relative(&anchor->map_from_board, &anchor->map_from_sheet);
}

void gn_anchor_resolve(gn_anchor *anchor, const gn_tracking *sheet, bool holds_to_desk) {
    gn_locator *locator = &anchor->locator;
    const gn_anchor_kind before = anchor->source;
    const bool was_moving = anchor->sheet_is_moving, sees_sheet = sheet->state == GN_SHEET_TRACKED;
    if (sees_sheet)
        follow_calibration(anchor, sheet);
    const bool had_chance = locator->was_settled;
    if (!settle(anchor, sheet, holds_to_desk)) {
        gn_anchor_cut(anchor);
        return;
    }
    anchor->desk_is_plain = had_chance && !locator->has_fix;
    anchor->source = locator->has_fix && (holds_to_desk || !sees_sheet) ? GN_ANCHOR_DESK : GN_ANCHOR_SUBJECT;
    const bool began_to_move = anchor->sheet_is_moving && !was_moving && strength_of(sheet) < 1;
    if (holds_to_desk)
        hold_to_desk(anchor);
    else
        follow_sheet(anchor, sheet, before != GN_ANCHOR_NONE && (before != anchor->source || began_to_move));
    anchor->information = locator->has_fix && (holds_to_desk || strength_of(sheet) < 1)
                              ? gn_pose_fit_information(&locator->smoothed, &anchor->map_from_board)
                          : gn_pose_is_identity(&anchor->board_from_sheet) ? sheet->information
                                                                           : (gn_pose_information){0};
    anchor->last_s = locator->time_s;
}
