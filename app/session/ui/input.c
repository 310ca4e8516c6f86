#include "session/ui/input.h"

#include <GLFW/glfw3.h>

#include "core/clock.h"
#include "session/ui/app/commands.h"
#include "session/ui/app/documents.h"
#include "session/ui/app/looks.h"
#include "session/ui/edit/builder.h"

static const float TURN_DEG_PER_POINT = 0.5f, SCALE_STEP = 1.1f, MOVE_STEP_MM = 2;

static const gn_binding BINDINGS[] = {
    {"A, or drop a file", "add a model; a drop also opens a scene, a clip or a look"},
    {"Click; Esc", "select an object; select nothing"},
    {"Drag, or arrows", "move it, or drop it onto another; Shift snaps"},
    {"Right-drag, or Q and E", "turn it"},
    {"Wheel, or - and +; 1", "scale it; give it its true size"},
    {"Page Up, Page Down; D", "lift it, lower it; drop it onto what is under it"},
    {"Ctrl+D; V; F2; Delete", "duplicate, hide, rename or remove it"},
    {"B", "build: click adds a block, right-click removes one"},
    {"K", "go to the next look"},
    {"Ctrl+Z; Ctrl+Y", "undo; redo"},
    {"Ctrl+S; Ctrl+Shift+S", "save the scene; save it under another name"},
    {"Ctrl+O; Ctrl+N; Ctrl+I", "open a scene; start a new one; open a clip"},
    {"Space; , and .; Home, End", "pause the clip; step; go to either end"},
    {"Ctrl+E", "export the clip"},
    {"R; S; L", "record; take a snapshot; save the light"},
    {"C; O", "virtual camera; clean output window"},
    {"Tab; H, F1; Ctrl+Q", "panel; this help; quit"},
};

const gn_binding *gn_input_binding(int index) {
    return index < GN_COUNT(BINDINGS) ? &BINDINGS[index] : NULL;
}

static void on_move(gn_app *app, gn_point pointer) {
    gn_ray ray;
    if (app->turning)
        gn_editor_turn(&app->editor, TURN_DEG_PER_POINT * (pointer.x - app->pointer.x));
    app->pointer = pointer;
    if (gn_app_pointer_ray(app, &ray))
        gn_drag_follow(&app->drag, &app->editor, ray, app->snaps);
}

static void grab(gn_app *app, gn_ray ray) {
    gn_handles handles;
    const gn_grip grip = gn_app_handles(app, &handles) ? gn_app_pointed_grip(app, &handles) : GN_GRIP_NONE;
    app->drag = grip ? gn_drag_handle(&app->editor, &handles, grip, ray) : gn_drag_body(&app->editor, ray);
}

/* A press is ignored while the panel is busy, so that a click that closes a menu does nothing else. */
static void on_button(gn_app *app, int button, int action) {
    gn_ray ray;
    if (action == GLFW_RELEASE) {
        app->turning = false;
        gn_drag_release(&app->drag, &app->editor);
        gn_editor_commit(&app->editor);
    } else if (!gn_ui_is_busy() && !app->drag.grip && gn_app_pointer_ray(app, &ray)) {
        if (app->editor.building && (button == GLFW_MOUSE_BUTTON_LEFT || button == GLFW_MOUSE_BUTTON_RIGHT)) {
            (button == GLFW_MOUSE_BUTTON_LEFT ? gn_builder_add : gn_builder_remove)(&app->editor, ray);
        } else if (button == GLFW_MOUSE_BUTTON_LEFT) {
            grab(app, ray);
        } else if (button == GLFW_MOUSE_BUTTON_RIGHT) {
            gn_editor_commit(&app->editor);
            gn_editor_select(&app->editor, ray);
            app->turning = true;
        }
    }
}

static void on_scroll(gn_app *app, float notches) {
    gn_ray ray;
    if (gn_ui_is_busy() || !gn_app_pointer_ray(app, &ray))
        return;
    if (!gn_editor_selection(&app->editor))
        gn_editor_select(&app->editor, ray);
    gn_editor_scale(&app->editor, powf(SCALE_STEP, notches));
}

/* Only the first of several files lands under the pointer. */
static void on_drop(gn_app *app, const char *path, bool is_first) {
    gn_ray ray;
    gn_app_open(app, path, is_first && gn_app_pointer_ray(app, &ray) ? &ray : NULL);
}

static void file_key(gn_app *app, int key, bool shift) {
    switch (key) {
    case GLFW_KEY_S:
        (shift ? gn_app_save_as : gn_app_save)(app);
        break;
    case GLFW_KEY_O:
        gn_app_choose_and_open(app, GN_FILE_SCENE);
        break;
    case GLFW_KEY_I:
        gn_app_choose_and_open(app, GN_FILE_FOOTAGE);
        break;
    case GLFW_KEY_N:
        gn_app_new_scene(app);
        break;
    case GLFW_KEY_E:
        gn_app_export(app, GN_SINK_VIDEO);
        break;
    case GLFW_KEY_D:
        gn_editor_duplicate(&app->editor);
        break;
    default:
        break;
    }
}

/* Handles the keys that repeat while held. */
static void nudge_key(gn_app *app, int key) {
    gn_editor *editor = &app->editor;
    switch (key) {
    case GLFW_KEY_COMMA:
        gn_app_step(app, -1);
        break;
    case GLFW_KEY_PERIOD:
        gn_app_step(app, 1);
        break;
    case GLFW_KEY_LEFT:
        gn_editor_move(editor, gn_vec2(-MOVE_STEP_MM, 0));
        break;
    case GLFW_KEY_RIGHT:
        gn_editor_move(editor, gn_vec2(MOVE_STEP_MM, 0));
        break;
    case GLFW_KEY_UP:
        gn_editor_move(editor, gn_vec2(0, MOVE_STEP_MM));
        break;
    case GLFW_KEY_DOWN:
        gn_editor_move(editor, gn_vec2(0, -MOVE_STEP_MM));
        break;
    case GLFW_KEY_PAGE_UP:
        gn_editor_lift(editor, MOVE_STEP_MM);
        break;
    case GLFW_KEY_PAGE_DOWN:
        gn_editor_lift(editor, -MOVE_STEP_MM);
        break;
    case GLFW_KEY_Q:
        gn_editor_step_turn(editor, 1);
        break;
    case GLFW_KEY_E:
        gn_editor_step_turn(editor, -1);
        break;
    case GLFW_KEY_EQUAL:
        gn_editor_scale(editor, SCALE_STEP);
        break;
    case GLFW_KEY_MINUS:
        gn_editor_scale(editor, 1 / SCALE_STEP);
        break;
    default:
        break;
    }
}

static void editing_key(gn_app *app, int key) {
    gn_editor *editor = &app->editor;
    gn_object *selection = gn_editor_selection(editor);
    if (key == GLFW_KEY_1 && selection) {
        selection->size_mm = 0;
    } else if (key == GLFW_KEY_V && selection) {
        selection->is_hidden = !selection->is_hidden;
    } else if (key == GLFW_KEY_D) {
        gn_editor_rest(editor);
    } else if (key == GLFW_KEY_B) {
        editor->building = !editor->building;
    } else if (key == GLFW_KEY_DELETE || key == GLFW_KEY_BACKSPACE) {
        gn_editor_delete(editor);
    } else if (key == GLFW_KEY_ESCAPE) {
        editor->selected = editor->building ? editor->selected : 0;
        editor->building = app->show_help = false;
    }
}

static void command_key(gn_app *app, int key) {
    static const struct {
        int key;
        void (*run)(gn_app *app);
    } COMMANDS[] = {{GLFW_KEY_F2, gn_app_rename},
                    {GLFW_KEY_SPACE, gn_app_toggle_pause},
                    {GLFW_KEY_C, gn_app_toggle_virtual_camera},
                    {GLFW_KEY_O, gn_app_toggle_clean_window},
                    {GLFW_KEY_R, gn_app_toggle_recording},
                    {GLFW_KEY_S, gn_app_snapshot},
                    {GLFW_KEY_L, gn_app_save_light},
                    {GLFW_KEY_K, gn_app_next_look}};
    for (int i = 0; i < GN_COUNT(COMMANDS); i++)
        if (key == COMMANDS[i].key)
            COMMANDS[i].run(app);
    if (key == GLFW_KEY_A) {
        gn_app_choose_and_open(app, GN_FILE_MODEL);
    } else if (key == GLFW_KEY_HOME) {
        gn_app_seek(app, 0);
    } else if (key == GLFW_KEY_END) {
        gn_app_step(app, 0);
        gn_app_seek(app, app->report->source.duration_s);
    } else if (key == GLFW_KEY_TAB) {
        app->show_panel = !app->show_panel;
    } else if (key == GLFW_KEY_H || key == GLFW_KEY_F1) {
        app->show_help = !app->show_help;
    } else {
        editing_key(app, key);
    }
}

/* While a field, a menu or a dialog has the keyboard, the only command is to quit. During a drag, Esc cancels
 * it. */
static void on_key(gn_app *app, const gn_event *event) {
    const int key = gn_key_by_layout(event->code, event->scancode);
    const bool is_new = event->action == GLFW_PRESS, control = event->modifiers & GLFW_MOD_CONTROL,
               shift = event->modifiers & GLFW_MOD_SHIFT;
    if (key == GLFW_KEY_LEFT_SHIFT || key == GLFW_KEY_RIGHT_SHIFT)
        app->snaps = event->action != GLFW_RELEASE;
    if (is_new && control && key == GLFW_KEY_Q)
        gn_app_quit(app);
    if (event->action == GLFW_RELEASE || gn_ui_is_busy() ||
        event->modifiers & (GLFW_MOD_ALT | GLFW_MOD_SUPER))
        return;
    if (app->drag.grip && key == GLFW_KEY_ESCAPE) {
        gn_drag_cancel(&app->drag, &app->editor);
    } else if (control && (key == GLFW_KEY_Z || key == GLFW_KEY_Y)) {
        gn_drag_release(&app->drag, &app->editor);
        gn_editor_undo(&app->editor, key == GLFW_KEY_Y || shift ? 1 : -1);
    } else if (!control) {
        nudge_key(app, key);
        command_key(app, is_new ? key : GLFW_KEY_UNKNOWN);
    } else if (is_new) {
        file_key(app, key, shift);
    }
}

void gn_input_handle(void *context, const gn_event *event) {
    gn_app *app = context;
    app->last_input_s = gn_now_s();
    if (event->kind != GN_EVENT_MOVE || app->drag.grip || app->turning || gn_ui_is_busy())
        app->orders->edited_s = app->last_input_s;
    if (event->kind == GN_EVENT_MOVE)
        on_move(app, event->pointer);
    else if (event->kind == GN_EVENT_BUTTON)
        on_button(app, event->code, event->action);
    else if (event->kind == GN_EVENT_SCROLL)
        on_scroll(app, event->notches);
    else if (event->kind == GN_EVENT_KEY)
        on_key(app, event);
    else if (event->kind == GN_EVENT_DROP && app->report->delivery == GN_DELIVERY_IDLE)
        on_drop(app, event->path, event->code == 0);
}
