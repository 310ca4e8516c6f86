#include "session/ui/panel/objects_tab.h"

#include <stdio.h>
#include <string.h>

#include "scene/blocks.h"
#include "scene/transfer/fixed_view.h"
#include "session/ui/app/commands.h"
#include "session/ui/app/documents.h"
#include "session/ui/app/looks.h"
#include "session/ui/panel/material_panel.h"
#include "session/ui/panel/motion_panel.h"

enum { LISTED_ROWS = 5 }; /* A longer list of objects scrolls. */

/* The name takes effect when its field is left. An empty one gives the object its model's name again. */
static void name_field(gn_app *app, gn_object *object) {
    const bool starts = app->starts_renaming;
    if (starts)
        app->new_name = gn_name_of(gn_object_label(object));
    app->starts_renaming = false;
    if (gn_ui_text_field("##Name", app->new_name.text, sizeof app->new_name.text, starts) ==
            GN_FIELD_ACTIVE ||
        starts)
        return;
    if (strcmp(app->new_name.text, gn_object_label(object)) != 0)
        object->name = app->new_name;
    app->renaming = 0;
}

static void object_row(gn_app *app, gn_object *object) {
    gn_editor *editor = &app->editor;
    const gn_model_status status = gn_model_store_get(editor->models, editor->scene, object);
    char detail[32] = "";
    if (object->is_hidden || status.failure || gn_model_is_pending(&status))
        snprintf(detail, sizeof detail,
                 object->is_hidden ? "hidden"
                 : status.failure  ? "failed"
                 : !status.model   ? "loading"
                                   : "refining %.0f%%",
                 100 * status.progress);
    bool is_shown = !object->is_hidden;
    if (gn_ui_checkbox("##Show", &is_shown))
        object->is_hidden = !is_shown;
    gn_ui_tip("Show or hide it (V)");
    gn_ui_same_line(0);
    if (app->renaming == object->id) {
        name_field(app, object);
        return;
    }
    const gn_click click =
        gn_ui_choice(gn_object_label(object), object->id == editor->selected, NULL, detail);
    editor->selected = click ? object->id : editor->selected;
    if (click == GN_DOUBLE_CLICKED)
        gn_app_rename(app);
}

static void object_list(gn_app *app) {
    gn_editor *editor = &app->editor;
    const bool scrolls = editor->scene->count > LISTED_ROWS;
    if (scrolls)
        gn_ui_begin_scrolling("objects", LISTED_ROWS);
    for (gn_object *object = editor->scene->objects; object < editor->scene->objects + editor->scene->count;
         object++) {
        gn_ui_push_id((int)object->id);
        object_row(app, object);
        gn_ui_pop_id();
    }
    if (scrolls)
        gn_ui_end_scrolling();
    for (int i = 0; i < editor->arrival_count; i++)
        gn_ui_text(GN_DIM_TEXT, "Reading %s\u2026",
                   editor->arrivals[i].repaints ? gn_path_name(editor->arrivals[i].object.brdf.text)
                                                : gn_object_label(&editor->arrivals[i].object));
    if (!editor->scene->count && !editor->arrival_count &&
        gn_ui_coloured_button("Add a model\u2026", 1, GN_ACCENT))
        gn_app_choose_and_open(app, GN_FILE_MODEL);
}

static void list_buttons(gn_app *app) {
    gn_editor *editor = &app->editor;
    gn_ui_begin_enabled(gn_editor_selection(editor));
    if (gn_ui_button("Duplicate", 0.245f))
        gn_editor_duplicate(editor);
    gn_ui_same_line(0);
    if (gn_ui_button("Rename", 0.225f))
        gn_app_rename(app);
    gn_ui_same_line(0);
    if (gn_ui_button("Delete", 0.19f))
        gn_editor_delete(editor);
    gn_ui_end_enabled();
    for (int direction = -1; direction <= 1; direction += 2) {
        gn_ui_same_line(0);
        gn_ui_begin_enabled(gn_editor_can_undo(editor, direction));
        if (gn_ui_button(direction < 0 ? "Undo" : "Redo", 0.17f))
            gn_editor_undo(editor, direction);
        gn_ui_end_enabled();
    }
}

/* Typing one side scales the whole object. */
static void size_controls(gn_editor *editor, gn_object *object, const gn_model *model) {
    static const char *const SIDES[] = {"Width", "Depth", "Height"};
    const vec3s before_mm = gn_object_sides_mm(object, model);
    vec3s sides_mm = before_mm;
    const int typed = gn_ui_number_fields("W \u00d7 D \u00d7 H, mm", SIDES, sides_mm.raw, 3, 1);
    if (typed >= 0 && before_mm.raw[typed] > 0 && sides_mm.raw[typed] > 0)
        gn_editor_scale(editor, sides_mm.raw[typed] / before_mm.raw[typed]);
    const float share = gn_object_size_mm(object, model) / model->asset.size_mm;
    if (gn_ui_button("1:1", 0.2f))
        object->size_mm = 0;
    gn_ui_tip("Give it the size that its file says (1)");
    gn_ui_same_line(0);
    if (fabsf(share - 1) < 5e-4f)
        gn_ui_text(GN_GOOD, "True size");
    else
        gn_ui_text(GN_WARNING, "%.*f%% of its true size", share < 0.1f ? 2 : fabsf(share - 1) < 0.01f,
                   100 * share);
}

static void place_controls(gn_editor *editor, gn_object *object) {
    static const char *const AXES[] = {"To the right", "Away", "Lift"}, *const ANGLES[] = {"Turn",
                                                                                           "Tilt forward",
                                                                                           "Tilt sideways"};
    float place_mm[] = {object->at_mm.x, object->at_mm.y, object->lift_mm},
          angles_deg[] = {object->turn_deg, object->tilt_deg.x, object->tilt_deg.y};
    float *const place[] = {&object->at_mm.x, &object->at_mm.y, &object->lift_mm}, *const angles[] = {
                                                                                       &object->turn_deg,
                                                                                       &object->tilt_deg.x,
                                                                                       &object->tilt_deg.y};
    int typed = gn_ui_number_fields("X, Y, lift, mm", AXES, place_mm, 3, 1);
    if (typed >= 0)
        *place[typed] = glm_clamp(place_mm[typed], -GN_MAX_LENGTH_MM, GN_MAX_LENGTH_MM);
    if ((typed = gn_ui_number_fields("Turn, tilt, \u00b0", ANGLES, angles_deg, 3, 0)) >= 0)
        *angles[typed] = remainderf(angles_deg[typed], 360);
    if (gn_ui_button("Drop onto what is under it", 1))
        gn_editor_rest(editor);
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

/* If the model's gloss is baked for a fixed view, shows that view's angles beside the camera's. */
static void fixed_view_note(const gn_placed_model *placed, const gn_view *view) {
    const vec3s *baked_eye = gn_transfer_fixed_eye(&placed->model->transfer);
    if (!baked_eye)
        return;
    vec3s eye = glms_mat4_mulv3(glms_mat4_inv(gn_board_from_model(placed->placement)),
                                gn_pose_inverse(&view->camera_from_board).translation_mm, 1);
    vec2s baked = gn_fixed_view_angles(*baked_eye), seen = gn_fixed_view_angles(eye);
    gn_ui_text(GN_DIM_TEXT, "Gloss baked for %.0f,%.0f; seen from %.0f,%.0f", baked.x, baked.y, seen.x,
               seen.y);
}

static void selection_controls(gn_app *app, gn_object *object) {
    static const char *const UP_AXES[] = {
        [GN_UP_BY_FORMAT] = "as its format says", [GN_UP_Y] = "Y", [GN_UP_Z] = "Z"};
    gn_editor *editor = &app->editor;
    const gn_placed_model placed = gn_editor_placed(editor, object);
    const char *failure = gn_model_store_get(editor->models, editor->scene, object).failure;
    if (failure)
        gn_ui_text(GN_BAD, "%s", failure);
    gn_ui_heading("Size and place");
    if (placed.model)
        size_controls(editor, object, placed.model);
    place_controls(editor, object);
    if (placed.model) {
        gn_ui_heading("Materials");
        gn_material_controls(app, object, placed.model);
        gn_ui_heading("Motion");
        gn_motion_controls(editor, object, placed.model);
    }
    if (!gn_ui_section("Advanced##object", false))
        return;
    int up = (int)object->source.up;
    if (gn_ui_menu("Up axis", UP_AXES, GN_COUNT(UP_AXES), &up))
        object->source.up = (gn_up_axis)up;
    voxel_controls(object);
    if (placed.model) {
        gn_advanced_material_controls(app, object, placed.model);
        fixed_view_note(&placed, &app->report->observation->view);
    }
}

static void look_controls(gn_app *app) {
    gn_look *look = &app->orders->settings.look;
    gn_look_choices list = gn_app_looks(app), labels = list;
    labels.names[list.count - 1] = gn_path_name(list.names[list.count - 1]);
    labels.names[0] = "realistic";
    if (gn_ui_menu("Look", labels.names, list.count, &list.chosen))
        gn_app_load_look(app, list.names[list.chosen]);
    int by = (int)look->focus.by;
    if (gn_ui_menu("Focus by", gn_focus_names(), GN_FOCUS_KINDS, &by))
        look->focus.by = (gn_focus_kind)by;
    if (look->focus.by != GN_FOCUS_NONE) {
        gn_ui_slider("Fade, mm", &look->focus.fade_mm, 1, 500, 0, true);
        gn_ui_slider("Blur, px", &look->focus.blur_px, 0, GN_MAX_FOCUS_BLUR_PX, 1, false);
    }
    if (gn_ui_button("Open\u2026##look", 0.28f))
        gn_app_choose_and_open(app, GN_FILE_LOOK);
    gn_ui_begin_enabled(look->name.text[0]);
    gn_ui_same_line(0);
    if (gn_ui_button("Reload", 0.28f))
        gn_app_load_look(app, list.names[list.chosen]);
    gn_ui_same_line(0);
    if (gn_ui_button("Export textures", 0.44f))
        gn_app_export_textures(app);
    gn_ui_end_enabled();
}

static void block_controls(gn_editor *editor) {
    gn_colour colour = editor->block_colour << 8 | 0xff;
    gn_ui_checkbox("Clicks add and remove blocks", &editor->building);
    if (gn_ui_colour("Block", &colour))
        editor->block_colour = GN_SOLID | colour >> 8;
}

void gn_objects_tab_draw(gn_app *app) {
    object_list(app);
    list_buttons(app);
    gn_object *object = gn_editor_selection(&app->editor);
    if (object)
        selection_controls(app, object);
    else if (app->editor.scene->count)
        gn_ui_text(GN_DIM_TEXT, "Click an object to size, place, paint or animate it.");
    if (gn_ui_section("Drawing style", false))
        look_controls(app);
    if (gn_ui_section("Build with blocks", false))
        block_controls(&app->editor);
}
