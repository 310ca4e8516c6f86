#include "session/ui/panel.h"

#include <stdio.h>

#include "scene/blocks.h"
#include "session/ui/light_panel.h"
#include "session/ui/look_panel.h"
#include "session/ui/material_panel.h"

static const float MAX_PROBE_OFFSET_MM = 10, MAX_PROBE_TURN_DEG = 45;

static bool uses_kit(const gn_app *app) {
    return app->parts->observation->method != GN_LIGHT_FACE;
}

static void status_lines(const gn_app *app) {
    const gn_tracking *tracking = &app->parts->observation->tracking;
    const bool tracked = tracking->state == GN_SHEET_TRACKED;
    if (!uses_kit(app))
        gn_ui_text(tracked ? GN_GOOD : GN_WARNING, "%s", tracked ? "Following a face" : "Looking for a face");
    else if (tracked)
        gn_ui_text(GN_GOOD, "Tracking %d of %d tags", tracking->tags_seen, GN_BOARD_TAGS);
    else
        gn_ui_text(GN_WARNING, "%s",
                   tracking->state == GN_SHEET_MIRRORED ? "The picture is mirrored"
                                                        : "Looking for the sheet");
    const gn_source *source = app->parts->source;
    if (app->input_ended)
        gn_ui_text(GN_DIM_TEXT, "%d x %d, %s", source->width, source->height,
                   source->kind == GN_SOURCE_PHOTO ? "a photo" : "the last frame");
    else
        gn_ui_text(GN_DIM_TEXT, "%d x %d, %.0f frames a second", source->width, source->height,
                   app->frames_per_s);
    if (tracking->focal_uncertainty > 0)
        gn_ui_text(GN_DIM_TEXT, "No camera file: focal length estimated at %.0f px",
                   tracking->camera.focal_px.x);
}

static void command_buttons(gn_app *app) {
    if (gn_ui_button(gn_pipeline_recording_state(app->pipeline) == GN_NOT_RECORDING ? "Record###record"
                                                                                    : "Stop###record",
                     1.0f / 3))
        gn_app_toggle_recording(app);
    gn_ui_same_line(0);
    if (gn_ui_button("Snapshot", 1.0f / 3))
        gn_app_snapshot(app);
    gn_ui_same_line(0);
    if (gn_ui_button("Help", 1.0f / 3))
        app->show_help = !app->show_help;
}

static void object_list(gn_editor *editor) {
    for (int i = 0; i < editor->scene->count; i++) {
        const gn_object *object = &editor->scene->objects[i];
        gn_model_status status = gn_model_store_get(editor->models, editor->scene, object);
        gn_ui_push_id(i);
        if (gn_ui_choice(gn_app_short_name(object->source.name.text), object->id == editor->selected))
            editor->selected = object->id;
        if (status.failure)
            gn_ui_text(GN_BAD, "%s", status.failure);
        else if (!status.model)
            gn_ui_progress(status.progress, status.progress > 0 ? "baking" : "loading");
        gn_ui_pop_id();
    }
}

/* Blocks that were set belong to one grid, and go with it. */
static void voxel_controls(gn_object *object) {
    static const char *const LABELS[] = {"none", "8", "16", "24", "32", "48", "64"};
    static const int SIDES[GN_COUNT(LABELS)] = {0, 8, 16, 24, 32, 48, 64};
    int chosen = GN_COUNT(SIDES) - 1;
    while (SIDES[chosen] > object->source.voxels)
        chosen--;
    if ((object->source.voxels || !gn_source_is_voxels(&object->source)) &&
        gn_ui_menu("Voxels", LABELS, GN_COUNT(LABELS), &chosen) && SIDES[chosen] != object->source.voxels) {
        object->source.voxels = SIDES[chosen];
        object->last_edit = 0;
    }
}

static void selection_controls(gn_editor *editor, gn_object *object, const gn_view *view) {
    static const char *const UP_AXES[] = {[GN_UP_BY_FORMAT] = "by format", [GN_UP_Y] = "Y", [GN_UP_Z] = "Z"};
    const gn_model *model = gn_model_store_get(editor->models, editor->scene, object).model;
    float size_mm = model ? gn_object_size_mm(object, model) : object->size_mm;
    int up = (int)object->source.up;
    gn_ui_slider("Turn, degrees", &object->turn_deg, -180, 180, 0, false);
    if (gn_ui_slider("Size, mm", &size_mm, 10, 500, 0, true))
        object->size_mm = size_mm;
    if (gn_ui_menu("Up axis", UP_AXES, GN_COUNT(UP_AXES), &up))
        object->source.up = (gn_up_axis)up;
    voxel_controls(object);
    gn_material_controls(object, model);
    gn_fixed_view_note(object, model, view);
}

static void objects_section(gn_editor *editor, const gn_view *view) {
    const char *names[GN_MAX_PALETTE];
    for (int i = 0; i < editor->palette_count; i++)
        names[i] = gn_app_short_name(editor->palette[i].text);
    gn_colour colour = editor->block_colour << 8 | 0xff;
    if (!editor->building)
        gn_ui_menu("Click places", names, editor->palette_count, &editor->brush);
    else if (gn_ui_colour("Block", &colour))
        editor->block_colour = GN_SOLID | colour >> 8;
    gn_ui_checkbox("Build with blocks", &editor->building);
    object_list(editor);
    gn_object *object = gn_editor_selection(editor);
    if (object)
        selection_controls(editor, object, view);
    if (gn_ui_button("Delete", 1.0f / 3))
        gn_editor_delete(editor);
    gn_ui_same_line(0);
    if (gn_ui_button("Undo", 1.0f / 3))
        gn_editor_undo(editor, -1);
    gn_ui_same_line(0);
    if (gn_ui_button("Redo", 1.0f / 3))
        gn_editor_undo(editor, 1);
}

static void file_section(gn_editor *editor) {
    gn_ui_text_field("##path", editor->scene_path.text, sizeof editor->scene_path.text);
    if (gn_ui_button(editor->unsaved ? "Save *###save" : "Save###save", 0.5f))
        gn_editor_save(editor);
    gn_ui_same_line(0);
    if (gn_ui_button("Load", 0.5f))
        gn_editor_open(editor, editor->scene_path.text, NULL);
}

static void partition_row(const gn_app *app, int index) {
    static const char *const AXES[3][2] = {{"right", "left"}, {"far", "near"}, {"top", "bottom"}};
    static const char *const STATES[] = {[GN_FACE_UNSEEN] = "not seen: inferred",
                                         [GN_FACE_REMEMBERED] = "seen earlier",
                                         [GN_FACE_VISIBLE] = "in view"};
    const gn_observation *observation = app->parts->observation;
    const gn_partition_report *report = &observation->partitions[index];
    vec3s seed = app->parts->kit->partitions.seeds[index];
    char name[16];
    snprintf(name, sizeof name, "%d", index + 1);
    for (int axis = 0; axis < 3; axis++)
        if (fabsf(seed.raw[axis]) > 0.999f)
            snprintf(name, sizeof name, "%s", AXES[axis][seed.raw[axis] < 0]);
    gn_face_state state = report->state == GN_FACE_VISIBLE && observation->tracking.state != GN_SHEET_TRACKED
                              ? GN_FACE_REMEMBERED
                              : report->state;

    gn_ui_push_id(index);
    gn_ui_swatch(gn_app_colour(app, report->captured));
    gn_ui_same_line(0);
    gn_ui_text(GN_TEXT, "%s", name);
    gn_ui_same_line(0.38f * app->panel_width);
    gn_ui_text(report->clipped            ? GN_WARNING
               : state == GN_FACE_VISIBLE ? GN_GOOD
               : state == GN_FACE_UNSEEN  ? GN_DIM_TEXT
                                          : GN_TEXT,
               "%s%s", STATES[state], report->clipped ? ", too bright" : "");
    gn_ui_pop_id();
}

static void camera_section(gn_app *app) {
    gn_observer_settings *settings = app->parts->settings;
    gn_ui_checkbox("Match its blur and grain", &settings->match_camera);
    gn_ui_slider("Gamma", &settings->gamma, GN_MIN_GAMMA, GN_MAX_GAMMA, 2, false);
    if (uses_kit(app)) {
        gn_ui_slider("Paper albedo", &settings->kit.paper_albedo, GN_MIN_ALBEDO, 1, 2, false);
        gn_ui_slider("Probe albedo", &settings->kit.kernel_albedo, GN_MIN_ALBEDO, 1, 2, false);
    }
    if (app->parts->source->kind == GN_SOURCE_WEBCAM &&
        gn_ui_checkbox("Lock exposure and white balance", &app->lock_camera))
        gn_capture_lock(app->parts->capture, app->lock_camera);
}

static void alignment_section(const gn_observation *observation, gn_observer_settings *settings) {
    static const char *const LABELS[] = {"Right, mm", "Away, mm", "Up, mm"};
    gn_kit_settings *kit = &settings->kit;
    const gn_kit_settings *found = &observation->place;
    if (gn_light_method_solves(observation->method) &&
        gn_ui_checkbox("Find it in the picture", &settings->find_probe))
        *kit = *found; /* the sliders take over from there */
    if (gn_light_method_solves(observation->method) && settings->find_probe) {
        gn_ui_text(GN_DIM_TEXT, "%.1f mm right, %.1f mm away, turned %.0f\u00b0", found->offset_mm.x,
                   found->offset_mm.y, found->turn_deg);
        return;
    }
    gn_ui_text(GN_DIM_TEXT, "Fit the outlines to the white faces.");
    for (int axis = 0; axis < 3; axis++)
        gn_ui_slider(LABELS[axis], &kit->offset_mm.raw[axis], -MAX_PROBE_OFFSET_MM, MAX_PROBE_OFFSET_MM, 1,
                     false);
    gn_ui_slider("Turn, degrees##probe", &kit->turn_deg, -MAX_PROBE_TURN_DEG, MAX_PROBE_TURN_DEG, 1, false);
    if (gn_ui_button("Reset", 1.0f / 3)) {
        kit->offset_mm = gn_grey(0);
        kit->turn_deg = 0;
    }
}

void gn_panel_draw(gn_app *app) {
    gn_ui_begin_panel((gn_point){app->layout.window_size.x - app->panel_width, 0},
                      (gn_point){app->panel_width, app->layout.window_size.y});
    command_buttons(app);
    status_lines(app);
    if (gn_ui_section("Objects", true))
        objects_section(&app->editor, &app->parts->observation->view);
    if (gn_ui_section("Look##section", true))
        gn_look_panel_draw(app);
    if (gn_ui_section("Reflections", true))
        gn_reflection_controls(app->parts->reflections);
    if (gn_ui_section("Scene file", true))
        file_section(&app->editor);
    if (gn_ui_section(uses_kit(app) ? "The room's light" : "The sky's light", true))
        gn_light_panel_draw(app);

    if (uses_kit(app) &&
        gn_ui_section("Light on the probe", app->parts->observation->method == GN_LIGHT_PARTITIONS))
        for (int i = 0; i < app->parts->kit->partitions.count; i++)
            partition_row(app, i);
    if (gn_ui_section(uses_kit(app) ? "Camera and albedo" : "Camera", true))
        camera_section(app);
    app->show_probe = uses_kit(app) && gn_ui_section("Probe alignment", false);
    if (app->show_probe)
        alignment_section(app->parts->observation, app->parts->settings);
    gn_ui_end_panel();
}
