#include "session/ui/panel.h"

#include "scene/blocks.h"
#include "session/ui/kit_panel.h"
#include "session/ui/light_panel.h"
#include "session/ui/look_panel.h"
#include "session/ui/material_panel.h"
#include "session/ui/motion_panel.h"
#include "session/ui/override.h"

static void status_lines(const gn_app *app) {
    const gn_tracking *tracking = &app->result.observation->tracking;
    gn_ui_text(gn_observation_has_pose(app->result.observation) ? GN_GOOD : GN_WARNING, "%s",
               app->result.observation->guidance.status);
    const gn_source *source = &app->result.source;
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
    if (gn_ui_button(!app->recording ? "Record###record" : "Stop###record", 1.0f / 3))
        gn_app_toggle_recording(app);
    gn_ui_same_line(0);
    if (gn_ui_button("Snapshot", 1.0f / 3))
        gn_app_snapshot(app);
    gn_ui_same_line(0);
    if (gn_ui_button("Help", 1.0f / 3))
        app->show_help = !app->show_help;
}

static void kit_step(gn_app *app) {
    const gn_observation *seen = app->result.observation;
    gn_observer_settings *settings = &app->settings.observer;
    if (gn_ui_button(
            settings->holds_to_desk ? "Follow the sheet again###anchor" : "Put the kit away###anchor", 1))
        settings->holds_to_desk = !settings->holds_to_desk;
    if (settings->holds_to_desk && seen->anchor == GN_ANCHOR_DESK)
        gn_ui_text(GN_DIM_TEXT, "%s",
                   seen->kit.is_there
                       ? "Slide or lift the sheet and the probe out of the picture. The objects stay."
                       : "The light is held. Put the kit back to read it again.");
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
        else if (gn_model_is_pending(&status))
            gn_ui_progress(status.progress, status.progress > 0 ? "baking"
                                            : status.model      ? "waiting to bake"
                                                                : "loading");
        gn_ui_pop_id();
    }
}

/* Changing the resolution discards the object's block edits, since they belong to the old grid. */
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
    gn_material_controls(editor, object, model);
    gn_fixed_view_note(editor, object, model, view);
    gn_motion_controls(editor, object, model);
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

static void camera_section(gn_app *app) {
    gn_observer_settings *settings = &app->settings.observer;
    const gn_tone_curve curve = app->result.observation->view.response->curve;
    gn_ui_checkbox("Match its sharpness and grain", &settings->match_camera);
    bool occludes = !settings->no_occlusion;
    if (app->result.observation->kit.kit && gn_ui_checkbox("Hands hide the objects", &occludes))
        settings->no_occlusion = !occludes;
    gn_override_control(&(gn_override){.label = "Gamma",
                                       .measured = curve.gamma,
                                       .min = GN_MIN_GAMMA,
                                       .max = GN_MAX_GAMMA,
                                       .decimals = 2},
                        &settings->gamma);
    if (!gn_tone_curve_is_power(curve))
        gn_ui_text(GN_DIM_TEXT, "Toe %.3f, contrast %.2f, shoulder %.2f", curve.toe, curve.contrast,
                   curve.shoulder);
    gn_ui_slider("Saturation", &settings->saturation, GN_MIN_SATURATION, GN_MAX_SATURATION, 2, false);
    gn_ui_text(GN_DIM_TEXT, "A grey kit cannot show saturation, so set it by eye.");
    if (app->result.source.kind == GN_SOURCE_WEBCAM)
        gn_ui_checkbox("Lock exposure and white balance", &app->settings.lock_camera);
}

void gn_panel_draw(gn_app *app) {
    const gn_observation *seen = app->result.observation;
    const bool has_kit = seen->kit.kit != NULL;
    gn_ui_begin_panel((gn_point){app->layout.window_size.x - app->panel_width, 0},
                      (gn_point){app->panel_width, app->layout.window_size.y});
    command_buttons(app);
    status_lines(app);
    if (has_kit)
        kit_step(app);
    if (gn_ui_section("Objects", true))
        objects_section(&app->editor, &seen->view);
    if (gn_ui_section("Look##section", true))
        gn_look_panel_draw(app);
    if (gn_ui_section("Reflections", true))
        gn_reflection_controls(&app->settings.render.reflections);
    if (gn_ui_section("Scene file", true))
        file_section(&app->editor);
    if (gn_ui_section(seen->guidance.light_title, true))
        gn_light_panel_draw(app);
    if (has_kit && gn_ui_section("Light on the probe", seen->kit.partitions_matter))
        gn_kit_partition_list(app);
    if (has_kit && gn_ui_section("Print and desk", true)) {
        gn_kit_print_controls(&seen->kit, &app->settings.observer);
        gn_override_control(&(gn_override){.label = "Desk roughness",
                                           .measured = seen->real.desk_roughness,
                                           .min = GN_MIN_DESK_ROUGHNESS,
                                           .max = 1,
                                           .decimals = 2},
                            &app->editor.scene->desk_roughness);
    }
    if (gn_ui_section("Camera", true))
        camera_section(app);
    app->show_probe = has_kit && gn_ui_section("Probe alignment", false);
    if (app->show_probe)
        gn_kit_alignment_controls(&seen->kit, &app->settings.observer);
    gn_ui_end_panel();
}
