/* Holds the state that the window's parts share, and the commands that both keys and buttons give. */
#pragma once

#include "session/headless.h"
#include "session/ui/editor.h"
#include "session/ui/screen.h"
#include "session/ui/toasts.h"

/* gn_run_window owns the app, with its window, pipeline and models. Use it on the main thread only. Its times
 * are on gn_now_s's clock. */
typedef struct {
    struct GLFWwindow *window;
    const gn_job *job; /* Borrowed. */
    gn_pipeline *pipeline;
    gn_model_store *models;
    gn_outputs *outputs;
    int recording;                 /* The id of the sink that R stops, or 0. */
    gn_pipeline_settings settings; /* The panel edits these, and each step takes them. */
    gn_pipeline_result result;     /* The result of the last step. */
    gn_toasts toasts;
    gn_listener listener; /* Shows each message as a toast, and passes it to the job's listener. */
    gn_editor editor;

    /* The layout is in window coordinates. */
    float ui_scale; /* The desktop's content scale. */
    gn_layout layout;
    float panel_width; /* This is 0 while the panel is hidden. */

    bool show_panel, show_help, show_lamps;
    bool show_probe;        /* The panel's section on probe alignment is open. */
    unsigned light_texture; /* The preview of the light. It is freed with the window's context. */
    double light_painted_s; /* When that preview was last painted. */
    gn_path custom_look;    /* The last look that was loaded from a file, or empty. */
    bool input_ended;
    bool turning; /* The right button is held, and turns the selection. */
    gn_point pointer;
    double last_input_s; /* When the user last used the mouse or a key. */
    float frames_per_s;
    double last_draw_s;
    gn_path recording_path;
    double recording_start_s;
    bool recording_failed; /* Some recording has failed, which makes the exit status 1. */
} gn_app;

/* Returns whether the pose is recent enough for the user to point at the desk. */
bool gn_app_can_point(const gn_app *app);

/* Gives the pointer as a ray in the board frame. Returns false if the pointer is off the picture, or the pose
 * is lost. */
bool gn_app_pointer_ray(const gn_app *app, gn_ray *ray);

/* Projects a point to window coordinates. Returns false if the lens cannot see it. */
bool gn_app_project(const gn_app *app, vec3s board_mm, gn_point *point);

/* Encodes linear light with the camera's response. */
gn_colour gn_app_colour(const gn_app *app, vec3s linear);

/* Returns a model's name without its folder or prefix, as a pointer into `name`. */
const char *gn_app_short_name(const char *name);

/* These write to a new file that is named after the time, and tell the listener how it went. */
void gn_app_toggle_recording(gn_app *app);
void gn_app_snapshot(gn_app *app);
void gn_app_save_light(gn_app *app);
