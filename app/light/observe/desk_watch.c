#include "light/observe/desk_watch.h"

enum { MIN_EXPECTED_TAGS = 4, MIN_READABLE_TAGS = 6, PAGE_POINTS = 9 };

/* A print lies this far off the page's centre at most, and a probe off its mark. */
static const float MARGIN_MM = 12;

/* A sheet that is not found counts as gone only if the picture moves less than this many texels of the
 * pyramid's first level in a frame. Otherwise it may be blurred. */
static const float SHARP_SPEED_TEXELS = 4;

/* A sheet that is within these of the desk lies on it. */
static const float FLAT_MM = 10, FLAT_COSINE = 0.996f;

static const double HANDS_OFF_S = 0.25;

/* With no light known, a shadow is taken to leave this much. No shadow leaves less than the second. */
static const float USUAL_UMBRA = 0.3f, DARKEST_UMBRA = 0.06f;

void gn_desk_watch_init(gn_desk_watch *watch, const gn_mesh *probe) {
    const gn_box bounds = gn_mesh_bounds(probe);
    watch->probe_mm = (gn_box){glms_vec3_sub(bounds.min, gn_vec3(MARGIN_MM, MARGIN_MM, 0)),
                               glms_vec3_adds(bounds.max, MARGIN_MM)};
    watch->kit_is_there = true;
    watch->map_from_kit = watch->anchor.board_from_sheet = gn_pose_identity();
    watch->touched_s = -INFINITY;
}

bool gn_desk_watch_start(gn_desk_watch *watch, const gn_board *board, int width, int height,
                         gn_error *error) {
    if (watch->finder)
        return true;
    gn_anchor_free(&watch->anchor); /* An earlier start may have failed halfway. */
    return gn_anchor_init(&watch->anchor, board, width, height, error) &&
           (watch->finder = gn_foreground_finder_create(&watch->anchor.locator.pyramid, error));
}

void gn_desk_watch_free(gn_desk_watch *watch) {
    gn_foreground_finder_destroy(&watch->finder);
    gn_anchor_free(&watch->anchor);
}

void gn_desk_watch_cut(gn_desk_watch *watch) {
    gn_anchor_cut(&watch->anchor);
    gn_foreground_finder_cut(watch->finder);
}

void gn_desk_watch_restart(gn_desk_watch *watch, const gn_pose *board_from_sheet) {
    gn_anchor_restart(&watch->anchor, board_from_sheet);
    gn_foreground_finder_clear(watch->finder);
    watch->kit_is_there = true;
    watch->kit_was_moving = false;
    watch->map_from_kit = gn_pose_identity();
}

static gn_box page_box(const gn_desk_watch *watch) {
    const vec2s half_mm = glms_vec2_adds(watch->anchor.board->shape.paper_half_mm, MARGIN_MM);
    return (gn_box){gn_vec3(-half_mm.x, -half_mm.y, 0), gn_vec3(half_mm.x, half_mm.y, MARGIN_MM)};
}

static int tags_in_frame(const gn_board *board, const gn_view *view) {
    int count = 0;
    for (int id = 0; id < GN_BOARD_TAGS; id++) {
        vec2s pixel;
        count +=
            gn_view_project(view, gn_board_tag_point(board, id, -1, -1), &pixel) &&
            gn_view_project(view, gn_board_tag_point(board, id, GN_TAG_CELLS + 1, GN_TAG_CELLS + 1), &pixel);
    }
    return count;
}

static void forget_kit(gn_desk_watch *watch) {
    gn_foreground_finder_forget(watch->finder, &watch->map_from_kit, page_box(watch));
    gn_foreground_finder_forget(watch->finder, &watch->map_from_kit, watch->probe_mm);
}

/* The kit is part of the remembered desk, so the memory is renewed where it leaves and where it comes. */
static void follow_kit(gn_desk_watch *watch, const gn_view *on_sheet, bool sees_sheet) {
    const gn_anchor *anchor = &watch->anchor;
    const gn_locator *locator = &anchor->locator;
    const bool was_there = watch->kit_is_there, is_moving = anchor->sheet_is_moving,
               is_missed = locator->speed_px < SHARP_SPEED_TEXELS * locator->pyramid.levels->texel_px &&
                           tags_in_frame(anchor->board, on_sheet) >= MIN_EXPECTED_TAGS;
    watch->kit_is_there = sees_sheet || (was_there && !is_moving && !is_missed);
    if (was_there && (is_moving || !watch->kit_is_there))
        forget_kit(watch);
    watch->map_from_kit = anchor->map_from_sheet;
    const bool has_arrived = !was_there || (watch->kit_was_moving && !is_moving);
    if (watch->kit_is_there && (is_moving || has_arrived))
        forget_kit(watch);
    if (watch->kit_is_there && has_arrived)
        gn_foreground_finder_drop_unknown(watch->finder);
    watch->kit_was_moving = is_moving;
}

static vec3s umbra_of(const gn_light *light) {
    if (!light || !light->lobe_count)
        return gn_grey(USUAL_UMBRA);
    vec3s lamps = gn_grey(0);
    for (int i = 0; i < light->lobe_count; i++)
        lamps = glms_vec3_add(lamps, gn_lobe_desk_shade(&light->lobes[i]));
    lamps = glms_vec3_div(lamps, glms_vec3_maxv(gn_light_desk_shade(light), gn_grey(1e-6f)));
    return glms_vec3_clamp(glms_vec3_sub(gn_grey(1), lamps), DARKEST_UMBRA, 1 - USUAL_UMBRA);
}

static bool is_hand_on_kit(const gn_desk_watch *watch, const gn_view *on_sheet) {
    const gn_foreground *foreground = gn_foreground_finder_result(watch->finder);
    const vec2s half_mm = watch->anchor.board->shape.paper_half_mm;
    for (int i = 0; gn_foreground_has_hand(foreground) && i < PAGE_POINTS * PAGE_POINTS; i++) {
        const int row = i / PAGE_POINTS, column = i % PAGE_POINTS;
        const vec2s at =
            glms_vec2_subs(glms_vec2_divs(gn_vec2((float)column, (float)row), (PAGE_POINTS - 1) / 2.0f), 1);
        vec2s pixel;
        if (gn_view_project(on_sheet, gn_vec3(at.x * half_mm.x, at.y * half_mm.y, 0), &pixel) &&
            gn_foreground_touches(foreground, pixel))
            return true;
    }
    return false;
}

static bool is_kit_clear(gn_desk_watch *watch, const gn_view *on_sheet, const gn_tracking *sheet) {
    const gn_anchor *anchor = &watch->anchor;
    const gn_pose *place = &anchor->board_from_sheet;
    if (is_hand_on_kit(watch, on_sheet))
        watch->touched_s = anchor->locator.time_s;
    vec2s pixel;
    return sheet->state == GN_SHEET_TRACKED && sheet->tags_seen >= MIN_READABLE_TAGS &&
           fabs(anchor->locator.time_s - watch->touched_s) > HANDS_OFF_S &&
           fabsf(place->translation_mm.z) < FLAT_MM && place->rotation.col[2].z > FLAT_COSINE &&
           gn_view_project(on_sheet, gn_grey(0), &pixel) &&
           gn_view_project(on_sheet, gn_box_centre(watch->probe_mm), &pixel);
}

static bool meets(gn_ray ray, gn_box box) {
    float enters = 0, leaves = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        const float low = (box.min.raw[axis] - ray.origin.raw[axis]) / ray.direction.raw[axis],
                    high = (box.max.raw[axis] - ray.origin.raw[axis]) / ray.direction.raw[axis];
        enters = fmaxf(enters, fminf(low, high));
        leaves = fminf(leaves, fmaxf(low, high));
    }
    return enters <= leaves;
}

typedef struct {
    const gn_desk_watch *watch;
    const gn_view *on_sheet;
} still_context;

static bool is_still(const void *context, vec2s pixel) {
    const still_context *frame = context;
    const gn_desk_watch *watch = frame->watch;
    if (gn_foreground_touches(gn_foreground_finder_result(watch->finder), pixel))
        return false;
    const gn_ray ray = gn_view_ray(frame->on_sheet, pixel);
    return !watch->kit_is_there || !(meets(ray, page_box(watch)) || meets(ray, watch->probe_mm));
}

void gn_desk_watch_update(gn_desk_watch *watch, const gn_tracking *sheet, const gn_light *light) {
    gn_locator *locator = &watch->anchor.locator;
    gn_view on_sheet = locator->view;
    on_sheet.camera_from_board = gn_anchor_camera_from_sheet(&watch->anchor);
    if (watch->scale != watch->anchor.map_scale)
        gn_foreground_finder_clear(watch->finder);
    watch->scale = watch->anchor.map_scale;
    gn_foreground_finder_aim(watch->finder, &locator->view);
    follow_kit(watch, &on_sheet, sheet->state == GN_SHEET_TRACKED);
    gn_foreground_finder_update(watch->finder, umbra_of(light), locator->time_s);
    watch->kit_is_clear = is_kit_clear(watch, &on_sheet, sheet);
    watch->log_gain = gn_locator_learn(locator, (gn_still_test){is_still, &(still_context){watch, &on_sheet}},
                                       watch->kit_is_clear);
}
