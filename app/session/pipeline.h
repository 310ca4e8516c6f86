/* A frame's whole path: capture, observe, render, record and log. Each step takes settings in and gives a
 * read-only result out, so a caller holds no pointer into a stage. The window and the headless run are both
 * thin callers. Use it on one thread, with an OpenGL context current from gn_pipeline_start_drawing on. */
#pragma once

#include "camera/capture/capture.h"
#include "light/observe/observer.h"
#include "render/renderer.h"
#include "scene/model_store.h"

typedef struct gn_pipeline gn_pipeline;

/* What is fixed for a run, and what its settings start from. Zeroed, these are the defaults. The strings are
 * borrowed for the pipeline's life. */
typedef struct {
    gn_capture_options capture; /* Its listener hears from every stage. */
    const char *camera_path;    /* NULL takes the webcam's profile, or estimates the lens from the picture. */
    gn_light_options light;     /* The pipeline fills in where the scene's objects stand. */
    const char *log_path;       /* May be NULL. */
    bool blocking;              /* A file's first frame waits until the look's textures are filtered. */
    bool no_sound;              /* Leave a video's sound out of recordings. */

    gn_render_settings render;
    const char *look; /* A name for gn_look_load, or NULL. */
    bool no_camera_match, lock_camera;
} gn_pipeline_options;

/* What the user may change between frames. The caller owns it, and passes it to each step. */
typedef struct {
    gn_observer_settings
        observer; /* A file's next frame is observed early, so these reach it a frame late. */
    gn_render_settings render;
    gn_look look;
    bool lock_camera; /* Hold a webcam's exposure and white balance. */
} gn_pipeline_settings;

/* What the last step gave. It is valid until the next step. */
typedef struct {
    gn_source source;
    bool reconnecting;                 /* The webcam has stopped, and is being waited for. */
    const gn_frame *frame;             /* It has no pixels before the first frame. */
    const gn_observation *observation; /* Before the first frame, it has only its guidance and its kit. */
    GLuint framebuffer;                /* Holds the composite, top row first; 0 before the first frame. */
    bool refining; /* Repeating the frame would improve it, as a look's textures are unfinished. */
} gn_pipeline_result;

/* Makes the store that suits these options, and starts loading the scene's models. The caller owns it. */
gn_model_store *gn_pipeline_load_models(const gn_pipeline_options *options, const gn_scene *scene,
                                        gn_error *error);

/* Gives the settings that the options imply. It starts on a file's first frame at once, so create it before
 * the OpenGL context. It borrows the store, and sweeps it after each frame. */
gn_pipeline *gn_pipeline_create(const gn_pipeline_options *options, const gn_scene *scene,
                                gn_model_store *models, gn_pipeline_settings *settings, gn_error *error);

bool gn_pipeline_start_drawing(gn_pipeline *pipeline, gn_error *error);

/* Stop a recording first, to learn whether it ended well. */
void gn_pipeline_destroy(gn_pipeline **pipeline);

/* Composites the source's next frame. Objects whose models are not ready are left out. */
gn_capture_status gn_pipeline_step(gn_pipeline *pipeline, const gn_scene *scene,
                                   const gn_pipeline_settings *settings, double timeout_s, gn_error *error);

/* Once the input has ended, composites the last frame again, as if it came `elapsed_s` later. It is recorded,
 * but not logged. */
bool gn_pipeline_repeat(gn_pipeline *pipeline, const gn_scene *scene, const gn_pipeline_settings *settings,
                        double elapsed_s, gn_error *error);

gn_pipeline_result gn_pipeline_last_result(const gn_pipeline *pipeline);

/* Call it when a step's composite has reached the screen, for the summary. */
void gn_pipeline_note_shown(gn_pipeline *pipeline);

/* Allocates a copy of the last composite. There must be one. */
bool gn_pipeline_read(const gn_pipeline *pipeline, gn_image *composite, gn_error *error);

/* Writes the last composite as an image file. */
bool gn_pipeline_snapshot(gn_pipeline *pipeline, const char *path, gn_error *error);

typedef enum { GN_NOT_RECORDING, GN_RECORDING, GN_RECORDING_FAILED } gn_recording_state;

bool gn_pipeline_start_recording(gn_pipeline *pipeline, const char *path, gn_error *error);
gn_recording_state gn_pipeline_recording_state(const gn_pipeline *pipeline);

/* Finishes the file, if there is one, and gives the cause if recording failed at any time. */
bool gn_pipeline_stop_recording(gn_pipeline *pipeline, gn_error *error);

/* Tells the listener how many frames there were, how fast they went, and why nothing was added if that is so.
 */
void gn_pipeline_tell_summary(const gn_pipeline *pipeline);
