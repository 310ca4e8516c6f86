/* The state that the window's parts share, and the commands that both keys and buttons give. */
#pragma once

#include "session/headless.h"
#include "session/ui/editor.h"
#include "session/ui/screen.h"
#include "session/ui/toasts.h"

typedef struct {
    struct GLFWwindow *window;
    const gn_job *job;
    gn_pipeline *pipeline;
    gn_model_store *models;
    gn_pipeline_settings settings; /* The panel edits these, and each step takes them. */
    gn_pipeline_result result;     /* What the last step gave. */
    gn_toasts toasts;
    gn_listener listener;
    gn_editor editor;

    /* Layout, in window coordinates. */
    float ui_scale;
    gn_layout layout;
    float panel_width; /* 0 while it is hidden */

    bool show_panel, show_help, show_probe;
    unsigned light_picture; /* a texture, which goes with the window's context */
    double light_painted_s;
    gn_path own_look; /* the last file that was a look */
    bool input_ended;
    bool turning; /* with the right button */
    gn_point pointer;
    double last_input_s; /* from the user */
    float frames_per_s;
    double last_draw_s;
    gn_path take; /* the latest recording */
    double recording_start_s;
    bool recording_failed; /* any of them, which makes the exit status 1 */
} gn_app;

/* Whether the sheet's pose is good enough to point at the desk. */
bool gn_app_can_point(const gn_app *app);

/* The pointer as a ray in the board frame. Returns false if it is off the picture, or the sheet is lost. */
bool gn_app_pointer_ray(const gn_app *app, gn_ray *ray);

/* Returns false for a point that the lens cannot see. */
bool gn_app_project(const gn_app *app, vec3s board_mm, gn_point *point);

/* Linear light as the camera would show it. */
gn_colour gn_app_colour(const gn_app *app, vec3s linear);

/* A model's name without its folder or prefix. */
const char *gn_app_short_name(const char *name);

void gn_app_toggle_recording(gn_app *app);
void gn_app_snapshot(gn_app *app);
void gn_app_save_light(gn_app *app);
