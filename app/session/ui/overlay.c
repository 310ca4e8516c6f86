#include "session/ui/overlay.h"

#include <stdio.h>

#include "core/clock.h"
#include "core/geometry/voxel_faces.h"
#include "core/math/sampling.h"
#include "scene/blocks.h"
#include "session/ui/builder.h"
#include "session/ui/input.h"

enum { RING_POINTS = 48, LAMP_STEPS = 400 };

static const gn_colour SELECTION = 0xffffffa0u, LAMP = 0xfff0b0e0u;
static const float MARGIN = 14;

/* Returns the point at fractions, from 0 to 1, of the picture's width and height inside its margin. */
static gn_point on_picture(const gn_app *app, float across, float down) {
    float margin = MARGIN * app->ui_scale;
    return (gn_point){
        app->layout.picture_corner.x + margin + across * (app->layout.picture_size.x - 2 * margin),
        app->layout.picture_corner.y + margin + down * (app->layout.picture_size.y - 2 * margin)};
}

static void begin_note(const gn_app *app, const char *id, float across, float down) {
    gn_ui_begin_note(id, on_picture(app, across, down), (gn_point){across, down},
                     0.8f * app->layout.picture_size.x);
}

static void outline(const gn_app *app, const vec3s *board_mm, int count, gn_colour colour) {
    gn_point points[RING_POINTS];
    for (int i = 0; i < count; i++)
        if (!gn_app_project(app, board_mm[i], &points[i]))
            return;
    gn_ui_outline(points, count, colour, 1.5f * app->ui_scale);
}

static void ring(const gn_app *app, vec2s centre_mm, float radius_mm, gn_colour colour) {
    vec3s points_mm[RING_POINTS];
    for (int i = 0; i < RING_POINTS; i++)
        points_mm[i] = gn_along(gn_vec3(centre_mm.x, centre_mm.y, 0),
                                gn_direction_at(0, (float)i / RING_POINTS), radius_mm);
    outline(app, points_mm, RING_POINTS, colour);
}

/* The selection gets a ring around its foot, and so does an object that has no model to show yet. */
static void mark_object(const gn_app *app, const gn_object *object) {
    gn_model_status status = gn_model_store_get(app->models, app->editor.scene, object);
    if (!status.model) {
        ring(app, object->at_mm, GN_PLACEHOLDER_RADIUS_MM, status.failure ? GN_BAD : GN_WARNING);
        ring(app, object->at_mm, status.progress * GN_PLACEHOLDER_RADIUS_MM, GN_WARNING);
    } else if (object->id == app->editor.selected && !app->editor.building) {
        gn_placement placement = gn_object_placement(object, status.model, app->editor.time_s);
        ring(app, placement.centre_mm,
             placement.size_mm * glms_vec2_norm(gn_xy(status.model->asset.bounds.max)), SELECTION);
    }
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
    const gn_kit_report *report = &app->result.observation->kit;
    const gn_pose board_from_probe = app->result.observation->real.board_from_occluder;
    for (int i = 0; i < report->partition_count; i++) {
        const gn_kernel_face *face = &report->shape->faces[i];
        vec3s corners_mm[GN_MAX_KERNEL_FACE_CORNERS];
        for (int c = 0; c < face->corner_count; c++)
            corners_mm[c] = gn_pose_apply(&board_from_probe, face->corners_mm[c]);
        if (report->partitions[i].state == GN_KERNEL_FACE_VISIBLE)
            outline(app, corners_mm, face->corner_count, GN_GOOD);
    }
    ring(app, gn_xy(board_from_probe.translation_mm), report->kit->base_width_mm / 2, GN_GOOD);
}

/* Returns whether the picture shows a point, away from its border. */
static bool is_in_picture(const gn_app *app, vec3s board_mm, gn_point *point) {
    const gn_point first = on_picture(app, 0.04f, 0.06f), last = on_picture(app, 0.96f, 0.96f);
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

static const char *hint_of(const gn_app *app) {
    if (app->result.reconnecting)
        return "The camera has stopped. Plug it back in.";
    if (!app->result.framebuffer)
        return "Preparing the models...";
    if (app->result.observation->guidance.hint)
        return app->result.observation->guidance.hint;
    return gn_app_can_point(app) && app->editor.building
               ? "Building: click to add a block, right-click to remove one, Esc to stop."
               : NULL;
}

static void draw_hint(const gn_app *app) {
    const char *hint = hint_of(app);
    if (!hint && (!gn_app_can_point(app) || app->editor.scene->count))
        return;
    begin_note(app, "hint", 0.5f, 0);
    if (hint)
        gn_ui_text(GN_WARNING, "%s", hint);
    else
        gn_ui_text(GN_WARNING, "Click %s to place a model, or drop a file here. H lists the keys.",
                   app->result.observation->guidance.where);
    gn_ui_end_note();
}

static void draw_toasts(gn_app *app) {
    gn_error texts[GN_MAX_TOASTS];
    int count = gn_toasts_current(&app->toasts, texts);
    if (!count)
        return;
    begin_note(app, "toasts", 0.5f, 1);
    for (int i = 0; i < count; i++)
        gn_ui_text(GN_TEXT, "%s", texts[i].message);
    gn_ui_end_note();
}

static void draw_help(const gn_app *app) {
    begin_note(app, "help", 0.5f, 0.5f);
    for (int i = 0; gn_input_binding(i); i++) {
        gn_ui_text(GN_WARNING, "%s", gn_input_binding(i)->keys);
        gn_ui_same_line(190 * app->ui_scale);
        gn_ui_text(GN_TEXT, "%s", gn_input_binding(i)->effect);
    }
    gn_ui_end_note();
}

void gn_overlay_draw(gn_app *app) {
    if (gn_app_can_point(app)) {
        for (int i = 0; i < app->editor.scene->count; i++)
            mark_object(app, &app->editor.scene->objects[i]);
        if (app->editor.building)
            mark_next_block(app);
        if (app->show_panel && app->show_probe)
            mark_probe(app);
        if (app->show_panel && app->show_lamps)
            mark_lamps(app, &app->result.observation->light);
    }
    draw_hint(app);
    if (app->recording) {
        int seconds = (int)(gn_now_s() - app->recording_start_s);
        begin_note(app, "recording", 0, 0);
        gn_ui_text(GN_BAD, "REC %d:%02d", seconds / 60, seconds % 60);
        gn_ui_end_note();
    }
    draw_toasts(app);
    if (app->show_help)
        draw_help(app);
}
