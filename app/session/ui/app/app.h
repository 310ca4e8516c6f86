/* Holds the state that the window's parts share, and relates the picture to the board. */
#pragma once

#include "session/ui/app/clean_window.h"
#include "session/ui/app/devices.h"
#include "session/ui/app/kit_maker.h"
#include "session/ui/app/preferences.h"
#include "session/ui/app/recovery.h"
#include "session/ui/app/runner_context.h"
#include "session/ui/edit/handles.h"
#include "session/ui/edit/silhouette.h"
#include "session/ui/files/prompt.h"
#include "session/ui/toolkit/screen.h"
#include "session/ui/toolkit/toasts.h"

typedef struct gn_app gn_app;

/* Does something with a path that the user has chosen. */
typedef void gn_path_action(gn_app *app, const char *path);

typedef enum { GN_TAB_OBJECTS, GN_TAB_CLIP, GN_TAB_LIVE, GN_TAB_SET_UP, GN_TABS } gn_tab;

/* The steps of the guide to making a kit, which takes the place of the tabs. */
typedef enum {
    GN_GUIDE_CLOSED,
    GN_GUIDE_CHOOSING,
    GN_GUIDE_OWN_KIT,
    GN_GUIDE_PRINTING,
    GN_GUIDE_AIMING
} gn_guide_step;

enum { GN_MAX_REMEMBERED = 24 };

/* gn_run_window owns the app. Use it on the main thread only, and with the runner's lock held. Its times are
 * on gn_now_s's clock. */
struct gn_app { // NOLINT(clang-analyzer-optin.performance.Padding): there is one, and it is ordered by topic.
    gn_job job; /* This is the caller's, with the remembered choices filled in. */
    gn_input_choice first_input;
    bool is_demo; /* The input is the demo's clip, which has its own kit. */
    gn_runner *runner;
    gn_runner_context context;
    gn_runner_orders *orders;
    const gn_runner_report *report;
    gn_toasts toasts;
    gn_listener listener; /* Shows each message as a toast, and passes it to the caller's listener. */

    /* The layout is in window coordinates. */
    struct GLFWwindow *window;
    gn_clean_window clean;
    float desktop_scale, ui_scale;
    int text_size; /* This is an index into the sizes that gn_app_scale knows. */
    gn_layout layout;
    float panel_width, bar_height; /* Each is 0 while the panel, or the bar under a clip, is hidden. */
    bool show_panel, show_help, show_lamps;
    bool show_probe; /* The panel's section on probe alignment is open. */
    int tab;         /* This is a gn_tab. */

    gn_editor editor;
    gn_drag drag;
    bool turning; /* The right button is held, and turns the selection. */
    bool snaps;   /* Shift is held. */
    gn_point pointer;
    double last_input_s; /* When the user last used the mouse or a key. */
    gn_silhouette silhouette;
    uint32_t renaming; /* This object's name is being typed, or it is 0. */
    bool starts_renaming;
    gn_name new_name;

    gn_file_prompt prompt;
    gn_path_action *on_chosen;
    /* This would lose unsaved work, so it waits until the user has saved that or given it up. */
    gn_path_action *on_leaving;
    gn_path leaving_for;
    bool quits;
    gn_recovery recovery;
    gn_rescue_step rescue_step;

    gn_preferences preferences;
    struct {
        gn_name key;
        float value;
    } remembered[GN_MAX_REMEMBERED]; /* Each setting had this key and value when it was last looked at. */
    gn_input_choice remembered_input;
    gn_devices devices;
    bool uses_microphone, exports_sound;
    gn_path microphone, loopback; /* These are as in gn_sink_request. */

    gn_guide_step guide;
    gn_kit_maker kit_maker;
    gn_errand saver;               /* It writes the light, or a look's textures. */
    unsigned light_texture;        /* The preview of the light. It is freed with the window's context. */
    double light_painted_s;        /* When that preview was last painted. */
    gn_path custom_look;           /* The last look that was loaded from a file, or empty. */
    bool is_scrubbing, was_paused; /* The timeline is held, and the clip was paused before that. */
};

enum { GN_TEXT_SIZES = 5 };

/* Returns the scale for the chosen text size. Size 0 is the desktop's, and the others are 100%, 125%, 150%
 * and 200%. */
float gn_app_scale(const gn_app *app);

static inline bool gn_app_has_clip(const gn_app *app) {
    return app->report->has_input && gn_is_clip(app->report->source);
}

/* Returns the first open sink of this kind, or NULL. */
const gn_sink_status *gn_app_sink(const gn_app *app, gn_sink_kind kind);

/* Returns whether the pose is recent enough for the user to point at the desk. */
bool gn_app_can_point(const gn_app *app);

/* Gives the pointer as a ray in the board frame. Returns false if the pointer is off the picture, or the pose
 * is lost. */
bool gn_app_pointer_ray(const gn_app *app, gn_ray *ray);

/* Returns where a pixel of the picture is in the window. */
gn_point gn_app_point_of(const gn_app *app, vec2s pixel);

/* Projects a point to window coordinates. Returns false if the lens cannot see it. */
bool gn_app_project(const gn_app *app, vec3s board_mm, gn_point *point);

/* Lays out the selection's handles at a constant size on screen. Returns false if none are shown. */
bool gn_app_handles(gn_app *app, gn_handles *handles);

/* Finds where a handle's knob is drawn, which is always inside the picture. */
bool gn_app_knob(const gn_app *app, const gn_handles *handles, gn_grip grip, gn_point *point);

/* Returns the handle that is under the pointer, or GN_GRIP_NONE. */
gn_grip gn_app_pointed_grip(const gn_app *app, const gn_handles *handles);

/* Encodes linear light with the camera's response. */
gn_colour gn_app_colour(const gn_app *app, vec3s linear);
