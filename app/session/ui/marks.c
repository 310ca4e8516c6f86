#include "session/ui/marks.h"

#include <stdio.h>

#include "core/geometry/voxel_faces.h"
#include "core/math/sampling.h"
#include "scene/blocks.h"
#include "session/ui/edit/builder.h"

enum { RING_POINTS = 48, LAMP_STEPS = 400 };

static const gn_colour SELECTION = 0xffa033ffu, LAMP = 0xfff0b0e0u;

static void outline(const gn_app *app, const vec3s *board_mm, int count, gn_colour colour) {
    gn_point points[RING_POINTS];
    for (int i = 0; i < count; i++)
        if (!gn_app_project(app, board_mm[i], &points[i]))
            return;
    gn_ui_outline(points, count, colour, 1.5f * app->ui_scale);
}

static void ring(const gn_app *app, vec3s centre_mm, float radius_mm, gn_colour colour) {
    vec3s points_mm[RING_POINTS];
    for (int i = 0; i < RING_POINTS; i++)
        points_mm[i] = gn_along(centre_mm, gn_direction_at(0, (float)i / RING_POINTS), radius_mm);
    outline(app, points_mm, RING_POINTS, colour);
}

/* An object that has no model to show gets a ring in its place. */
static void mark_missing(const gn_app *app, const gn_object *object) {
    const gn_model_status status = gn_model_store_get(app->editor.models, app->editor.scene, object);
    if (!object->is_hidden && !status.model)
        ring(app, gn_vec3(object->at_mm.x, object->at_mm.y, object->lift_mm), GN_PLACEHOLDER_RADIUS_MM,
             status.failure ? GN_BAD : GN_WARNING);
}

static void outline_object(gn_app *app, const gn_placed_model *placed) {
    const gn_silhouette *silhouette = &app->silhouette;
    gn_point points[GN_MAX_SILHOUETTE_POINTS];
    gn_silhouette_update(&app->silhouette, placed, &app->report->observation->view);
    for (int loop = 0, first = 0; loop < silhouette->loop_count; first = silhouette->ends[loop++]) {
        for (int i = first; i < silhouette->ends[loop]; i++)
            points[i - first] = gn_app_point_of(app, silhouette->points_px[i]);
        gn_ui_outline(points, silhouette->ends[loop] - first, SELECTION, 2 * app->ui_scale);
    }
}

static void draw_handle(const gn_app *app, const gn_handles *handles, gn_grip grip, bool is_lit) {
    static const struct {
        const char *label;
        gn_knob_shape shape;
        gn_colour colour;
    } LOOKS[GN_GRIPS] = {[GN_GRIP_X] = {"X handle", GN_KNOB_ARROW, 0xff6b6bffu},
                         [GN_GRIP_Y] = {"Y handle", GN_KNOB_ARROW, 0x7bd88fffu},
                         [GN_GRIP_LIFT] = {"Lift handle", GN_KNOB_ARROW, 0x6aa9ffffu},
                         [GN_GRIP_TURN] = {"Turn handle", GN_KNOB_ROUND, 0xffffffffu},
                         [GN_GRIP_SCALE] = {"Scale handle", GN_KNOB_SQUARE, 0xffc857ffu}};
    gn_point ends[2];
    if (!gn_app_project(app, handles->tails_mm[grip], &ends[0]) || !gn_app_knob(app, handles, grip, &ends[1]))
        return;
    if (grip == GN_GRIP_TURN)
        ring(app, handles->pivot_mm, handles->ring_mm, is_lit ? 0xffffffffu : 0xffffff70u);
    else
        gn_ui_outline(ends, 2, LOOKS[grip].colour, 2 * app->ui_scale);
    gn_ui_knob(LOOKS[grip].label, LOOKS[grip].shape, ends[1], ends[0], (is_lit ? 8.5f : 6.5f) * app->ui_scale,
               LOOKS[grip].colour);
}

/* Says what the handle or the drag is changing, and otherwise how large the object is. */
static void label_selection(gn_app *app, const gn_object *object, const gn_model *model,
                            const gn_handles *handles, gn_grip grip) {
    const gn_object *landing = gn_drag_landing(&app->drag, &app->editor);
    const vec3s sides_mm = gn_object_sides_mm(object, model);
    char text[GN_NAME_SIZE + 32];
    if (landing)
        snprintf(text, sizeof text, "Let go to drop it onto %.100s", gn_object_label(landing));
    else if (grip == GN_GRIP_TURN)
        snprintf(text, sizeof text, "Turn: %.0f\u00b0", object->turn_deg);
    else if (grip == GN_GRIP_LIFT)
        snprintf(text, sizeof text, "Lift: %.0f mm", object->lift_mm);
    else if (grip != GN_GRIP_NONE && grip != GN_GRIP_SCALE)
        snprintf(text, sizeof text, "Move: %.0f, %.0f mm", object->at_mm.x, object->at_mm.y);
    else
        snprintf(text, sizeof text, "%.0f \u00d7 %.0f \u00d7 %.0f mm", sides_mm.x, sides_mm.y, sides_mm.z);
    gn_point foot, knob;
    if (!gn_app_project(app, handles->pivot_mm, &foot))
        return;
    for (gn_grip low = GN_GRIP_X; low < GN_GRIPS; low++)
        foot.y = gn_app_knob(app, handles, low, &knob) ? fmaxf(foot.y, knob.y) : foot.y;
    const float gap = 28 * app->ui_scale;
    foot.y = fminf(foot.y + gap, app->layout.picture_corner.y + app->layout.picture_size.y - gap / 2);
    gn_ui_label(foot, GN_TEXT, text);
}

static void mark_selection(gn_app *app) {
    gn_handles handles;
    if (!gn_app_handles(app, &handles))
        return;
    const gn_object *object = gn_editor_selection(&app->editor);
    const gn_placed_model placed = gn_editor_placed(&app->editor, object);
    if (!placed.model)
        return;
    const gn_grip lit =
        app->drag.grip || gn_ui_is_busy() ? app->drag.grip : gn_app_pointed_grip(app, &handles);
    /* The turning knob goes round with the object. */
    if (app->drag.grip == GN_GRIP_TURN)
        handles.knobs_mm[GN_GRIP_TURN] =
            glms_vec3_add(handles.pivot_mm,
                          glms_mat3_mulv(gn_turn_about_z(object->turn_deg - app->drag.before.turn_deg),
                                         glms_vec3_sub(handles.knobs_mm[GN_GRIP_TURN], handles.pivot_mm)));
    outline_object(app, &placed);
    for (gn_grip grip = GN_GRIP_X; grip < GN_GRIPS; grip++)
        if (!app->drag.grip || grip == lit)
            draw_handle(app, &handles, grip, grip == lit);
    label_selection(app, object, placed.model, &handles, lit);
}

/* Outlines the block that a click would add. */
static void mark_next_block(gn_app *app) {
    gn_ray ray;
    gn_build_target target;
    if (!gn_app_pointer_ray(app, &ray) || !gn_builder_aim(&app->editor, ray, &target) || !target.model)
        return;
    gn_placement placement = gn_object_placement(target.object, target.model, app->editor.time_s);
    for (int side = 0; side < 4; side++) {
        gn_voxel_face face = {
            .cell = target.empty, .direction = side, .extent = {1, 1}, .occlusion = 0, .voxel = 0};
        vec3s corners_mm[4];
        for (int c = 0; c < 4; c++)
            corners_mm[c] = gn_block_point_mm(target.model, placement,
                                              gn_voxel_face_point(&face, gn_voxel_face_corner(&face, c)));
        outline(app, corners_mm, 4, SELECTION);
    }
}

static void mark_probe(const gn_app *app) {
    const gn_kit_report *report = &app->report->observation->kit;
    const gn_pose board_from_probe = app->report->observation->real.board_from_occluder;
    for (int i = 0; i < report->partition_count; i++) {
        const gn_kernel_face *face = &report->shape->faces[i];
        vec3s corners_mm[GN_MAX_KERNEL_FACE_CORNERS];
        for (int c = 0; c < face->corner_count; c++)
            corners_mm[c] = gn_pose_apply(&board_from_probe, face->corners_mm[c]);
        if (report->partitions[i].state == GN_KERNEL_FACE_VISIBLE)
            outline(app, corners_mm, face->corner_count, GN_GOOD);
    }
    ring(app, gn_vec3(board_from_probe.translation_mm.x, board_from_probe.translation_mm.y, 0),
         report->kit->base_width_mm / 2, GN_GOOD);
}

/* Returns whether the picture shows a point, away from its border. */
static bool is_in_picture(const gn_app *app, vec3s board_mm, gn_point *point) {
    const float width = (float)app->report->source.width, height = (float)app->report->source.height;
    const gn_point first = gn_app_point_of(app, gn_vec2(0.05f * width, 0.08f * height)),
                   last = gn_app_point_of(app, gn_vec2(0.95f * width, 0.94f * height));
    return gn_app_project(app, board_mm, point) && point->x > first.x && point->y > first.y &&
           point->x < last.x && point->y < last.y;
}

/* A lamp is seldom in view, so a line leads from the sheet toward it, with its distance at the end. */
static void mark_lamp(const gn_app *app, const gn_lobe *lamp) {
    const vec3s centre_mm = gn_lobe_position_mm(lamp);
    gn_point ends[2], next;
    int steps = 0;
    for (; steps <= LAMP_STEPS &&
           is_in_picture(app, glms_vec3_scale(centre_mm, (float)steps / LAMP_STEPS), &next);
         steps++)
        ends[steps > 0] = next;
    if (steps < 2)
        return;
    char label[48];
    snprintf(label, sizeof label, "Lamp, %.2f m", 1e-3f * glms_vec3_norm(centre_mm));
    gn_ui_outline(ends, 2, LAMP, 1.5f * app->ui_scale);
    gn_ui_label(ends[1], LAMP, label);
    const mat3s frame = gn_frame_around(lamp->direction);
    vec3s rim_mm[RING_POINTS];
    for (int i = 0; i < RING_POINTS; i++)
        rim_mm[i] = gn_along(centre_mm, glms_mat3_mulv(frame, gn_direction_at(0, (float)i / RING_POINTS)),
                             gn_lobe_radius_mm(lamp));
    if (steps > LAMP_STEPS)
        outline(app, rim_mm, RING_POINTS, LAMP);
}

static void mark_lamps(const gn_app *app, const gn_light *light) {
    for (const gn_lobe *lobe = light->lobes; lobe < light->lobes + gn_light_added_lobes(light); lobe++)
        if (lobe->nearness_per_mm > 0)
            mark_lamp(app, lobe);
}

void gn_marks_draw(gn_app *app) {
    gn_editor *editor = &app->editor;
    if (!gn_app_can_point(app))
        return;
    gn_ui_begin_clipping(app->layout.picture_corner, app->layout.picture_size);
    if (app->show_panel && app->show_probe)
        mark_probe(app);
    if (app->show_panel && app->show_lamps && app->tab == GN_TAB_SET_UP)
        mark_lamps(app, &app->report->observation->light);
    for (int i = 0; i < editor->scene->count; i++)
        mark_missing(app, &editor->scene->objects[i]);
    for (int i = 0; i < editor->arrival_count; i++)
        if (!editor->arrivals[i].repaints)
            mark_missing(app, &editor->arrivals[i].object);
    if (editor->building)
        mark_next_block(app);
    else
        mark_selection(app);
    gn_ui_end_clipping();
}
