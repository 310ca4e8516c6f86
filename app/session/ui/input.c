#include "session/ui/input.h"

#include <GLFW/glfw3.h>

#include "core/clock.h"
#include "session/ui/builder.h"
#include "session/ui/look_panel.h"

static const float TURN_DEG_PER_POINT = 0.5f, SCALE_STEP = 1.1f, MOVE_STEP_MM = 2;

static const gn_binding BINDINGS[] = {
    {"Click the desk", "place the chosen model"},
    {"Drag, or arrows", "move an object"},
    {"Right-drag, or Q and E", "turn it"},
    {"Wheel, or - and +", "scale it"},
    {"Page Up, Page Down", "lift it, lower it"},
    {"D", "drop it onto what is under it"},
    {"Delete", "remove it"},
    {"B", "build: click adds a block, right-click removes one"},
    {"Esc", "stop building, or select nothing"},
    {"Ctrl+Z, Ctrl+Y", "undo, redo"},
    {"Drop a file", "add a model, or load a scene or a look"},
    {"K", "go to the next look"},
    {"Ctrl+S, Ctrl+O", "save, load the scene"},
    {"R", "start or stop recording"},
    {"S", "take a snapshot"},
    {"L", "save the light as an EXR"},
    {"Tab", "hide or show the panel"},
    {"H, F1", "hide or show this help"},
    {"Ctrl+Q", "quit"},
};

const gn_binding *gn_input_binding(int index) {
    return index < GN_COUNT(BINDINGS) ? &BINDINGS[index] : NULL;
}

/* Records the time of the input, and returns the window's app. */
static gn_app *note_input(GLFWwindow *window) {
    gn_app *app = glfwGetWindowUserPointer(window);
    app->last_input_s = gn_now_s();
    return app;
}

static void on_move(GLFWwindow *window, double x, double y) {
    gn_app *app = note_input(window);
    if (app->turning)
        gn_editor_turn(&app->editor, TURN_DEG_PER_POINT * ((float)x - app->pointer.x));
    app->pointer = (gn_point){(float)x, (float)y};
    gn_ray ray;
    if (gn_app_pointer_ray(app, &ray))
        gn_editor_drag(&app->editor, ray);
}

/* A press is ignored while the panel is busy, so that a click that closes a menu does nothing else. */
static void on_button(GLFWwindow *window, int button, int action, int modifiers) {
    (void)modifiers;
    gn_app *app = note_input(window);
    gn_ray ray;
    if (action == GLFW_RELEASE) {
        app->turning = false;
        gn_editor_release(&app->editor);
    } else if (!gn_ui_is_busy() && gn_app_pointer_ray(app, &ray)) {
        if (app->editor.building && (button == GLFW_MOUSE_BUTTON_LEFT || button == GLFW_MOUSE_BUTTON_RIGHT)) {
            (button == GLFW_MOUSE_BUTTON_LEFT ? gn_builder_add : gn_builder_remove)(&app->editor, ray);
        } else if (button == GLFW_MOUSE_BUTTON_LEFT) {
            gn_editor_press(&app->editor, ray);
        } else if (button == GLFW_MOUSE_BUTTON_RIGHT) {
            gn_editor_commit(&app->editor);
            gn_editor_select(&app->editor, ray);
            app->turning = true;
        }
    }
}

static void on_scroll(GLFWwindow *window, double across, double along) {
    (void)across;
    gn_app *app = note_input(window);
    gn_ray ray;
    if (!gn_app_pointer_ray(app, &ray))
        return;
    if (!gn_editor_selection(&app->editor))
        gn_editor_select(&app->editor, ray);
    gn_editor_scale(&app->editor, powf(SCALE_STEP, (float)along));
}

static void on_drop(GLFWwindow *window, int count, const char **paths) {
    gn_app *app = note_input(window);
    gn_ray ray;
    bool on_desk = gn_app_pointer_ray(app, &ray);
    for (int i = 0; i < count; i++)
        if (gn_is_look_file(paths[i]))
            gn_app_load_look(app, paths[i]);
        else
            gn_editor_open(&app->editor, paths[i], on_desk && i == 0 ? &ray : NULL);
}

static void control_key(gn_app *app, int key, bool shift) {
    switch (key) {
    case GLFW_KEY_Z:
        gn_editor_undo(&app->editor, shift ? 1 : -1);
        break;
    case GLFW_KEY_Y:
        gn_editor_undo(&app->editor, 1);
        break;
    case GLFW_KEY_S:
        gn_editor_save(&app->editor);
        break;
    case GLFW_KEY_O:
        gn_editor_open(&app->editor, app->editor.scene_path.text, NULL);
        break;
    case GLFW_KEY_Q:
        glfwSetWindowShouldClose(app->window, GLFW_TRUE);
        break;
    default:
        break;
    }
}

/* Handles the keys that repeat while held. */
static void nudge_key(gn_editor *editor, int key) {
    switch (key) {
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

static void command_key(gn_app *app, int key) {
    switch (key) {
    case GLFW_KEY_R:
        gn_app_toggle_recording(app);
        break;
    case GLFW_KEY_S:
        gn_app_snapshot(app);
        break;
    case GLFW_KEY_L:
        gn_app_save_light(app);
        break;
    case GLFW_KEY_K:
        gn_app_next_look(app);
        break;
    case GLFW_KEY_D:
        gn_editor_rest(&app->editor);
        break;
    case GLFW_KEY_B:
        app->editor.building = !app->editor.building;
        break;
    case GLFW_KEY_TAB:
        app->show_panel = !app->show_panel;
        break;
    case GLFW_KEY_H:
    case GLFW_KEY_F1:
        app->show_help = !app->show_help;
        break;
    case GLFW_KEY_DELETE:
    case GLFW_KEY_BACKSPACE:
        gn_editor_delete(&app->editor);
        break;
    case GLFW_KEY_ESCAPE:
        app->show_help = false;
        app->editor.selected = app->editor.building ? app->editor.selected : 0;
        app->editor.building = false;
        break;
    default:
        break;
    }
}

static void on_key(GLFWwindow *window, int key, int scancode, int action, int modifiers) {
    gn_app *app = note_input(window);
    if (action == GLFW_RELEASE || gn_ui_wants_text())
        return;
    key = gn_key_by_layout(key, scancode);
    if (modifiers & GLFW_MOD_CONTROL) {
        control_key(app, key, modifiers & GLFW_MOD_SHIFT);
    } else if (!(modifiers & (GLFW_MOD_ALT | GLFW_MOD_SUPER))) {
        nudge_key(&app->editor, key);
        if (action == GLFW_PRESS)
            command_key(app, key);
    }
}

void gn_input_attach(gn_app *app) {
    glfwSetWindowUserPointer(app->window, app);
    glfwSetCursorPosCallback(app->window, on_move);
    glfwSetMouseButtonCallback(app->window, on_button);
    glfwSetScrollCallback(app->window, on_scroll);
    glfwSetDropCallback(app->window, on_drop);
    glfwSetKeyCallback(app->window, on_key);
}
