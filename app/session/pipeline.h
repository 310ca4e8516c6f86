/* Runs each frame through every stage: capture, observation, rendering, recording and the log. A step takes
 * settings and gives a read-only result, so callers cannot change a stage directly. Both the window and the
 * headless run are built on it.
 *
 * Use a pipeline on one thread. An OpenGL context must be current from gn_pipeline_start_drawing until the
 * pipeline is destroyed. */
#pragma once

#include "camera/capture/capture.h"
#include "light/observe/observer.h"
#include "output/outputs.h"
#include "render/renderer.h"
#include "scene/model_store.h"

typedef struct gn_pipeline gn_pipeline;

/* Options fix a run's input and methods, and give its initial settings. Zeroed options are the defaults. The
 * strings are borrowed, and must outlive the pipeline. */
typedef struct {
    gn_capture_options capture; /* Its listener receives the messages of every stage. */
    /* Path of the calibration file. NULL uses the webcam's profile, or else estimates the lens from the
     * picture. */
    const char *camera_path;
    gn_light_options light; /* The pipeline sets the staging's left_mm and right_mm from the scene. */
    const char *log_path;   /* Path of the frame log, or NULL for no log. */
    gn_outputs *outputs;    /* It gets every composite. It is borrowed, and may be NULL. */
    gn_rescue *rescue;      /* The run keeps its steps and its outcome up to date. It may be NULL. */
    /* A video's steps wait for its study, and a file's first frame until the look's textures are filtered, so
     * every run is the same. Otherwise frames come at once, and improve when the study is ready. */
    bool blocking;
    bool encodes_in_software; /* Whether recordings leave a graphics card's encoder unused. */
    bool no_sound;            /* Leaves a video's sound out of recordings. */

    /* These fields give the initial gn_pipeline_settings. */
    gn_render_settings render;
    const char *look;     /* A name or path for gn_look_load, or NULL for no look. */
    bool no_camera_match; /* Draws the objects without the camera's blur and grain. */
    bool holds_to_desk, no_occlusion;
    bool lock_camera;
} gn_pipeline_options;

/* The user may change settings between frames. The caller owns them, and passes them to each step. */
typedef struct {
    /* A change that gn_observer_settings_measure_alike tells apart starts a video's study again. */
    gn_observer_settings observer;
    gn_render_settings render;
    gn_look look;
    bool lock_camera; /* Holds a webcam's exposure and white balance. */
    /* Somebody is watching, so a file's frames after the first are drawn at a live pace, as a webcam's always
     * are. They then differ from run to run. */
    bool is_watched;
} gn_pipeline_settings;

/* The result of the last step. Its pointers belong to the pipeline, and their contents hold
 * until the next step. */
typedef struct {
    gn_source source;
    bool reconnecting;                 /* The webcam has stopped, and the capture is waiting for it. */
    const gn_frame *frame;             /* It has no pixels before the first frame. */
    const gn_observation *observation; /* Before the first frame, it has only its guidance and its kit. */
    /* These two are NULL before the first frame, and after a step that took a frame and then failed. */
    const gn_shot *shot;
    const gn_composite *composite;
    /* An object moves, its light or its look is still being refined, or the study has just ended, so
     * repeating the frame would change it. */
    bool refining;
    /* This much of a video's study is done, from 0 to 1. It rises even while no step is made, and is 1 for
     * other inputs. Once it is 1, the source's duration is a measured one. */
    float studied;
} gn_pipeline_result;

/* Creates a model store for these options, and starts loading the scene's models. The caller owns the
 * store. */
gn_model_store *gn_pipeline_load_models(const gn_pipeline_options *options, const gn_scene *scene,
                                        gn_error *error);

/* Opens the input, and writes the initial `settings`. It starts observing a file at once, so
 * call it before creating the OpenGL context, to overlap the two. The pipeline borrows the store, which the
 * caller should sweep after each frame. */
gn_pipeline *gn_pipeline_create(const gn_pipeline_options *options, const gn_scene *scene,
                                gn_model_store *models, gn_pipeline_settings *settings, gn_error *error);

/* Creates the renderer. Call it once, before the first step. */
bool gn_pipeline_start_drawing(gn_pipeline *pipeline, gn_error *error);

void gn_pipeline_destroy(gn_pipeline **pipeline);

/* Composites the source's next frame, and waits at most `timeout_s` for one, or for the study. Objects whose
 * models are not ready are left out. */
gn_capture_status gn_pipeline_step(gn_pipeline *pipeline, const gn_scene *scene,
                                   const gn_pipeline_settings *settings, double timeout_s, gn_error *error);

/* Makes a video's next successful step give the frame that shows at a time, which is clamped to the clip. It
 * works after the end too, returns at once, and overrides a seek whose frame has not yet come. A frame may
 * take longer to reach than a step waits, so while the user drags, let each come before asking for the next.
 * Other inputs ignore the call. */
void gn_pipeline_seek(gn_pipeline *pipeline, double time_s);

/* Seeks so many frames on from the last one given, so -1 is the frame before it. */
void gn_pipeline_seek_by(gn_pipeline *pipeline, int frames);

/* Composites the last frame again, as if it came `elapsed_s` later; with 0, animations stand still. It may be
 * called at any time, and does nothing before the first frame. The frame is recorded, but not logged. */
bool gn_pipeline_repeat(gn_pipeline *pipeline, const gn_scene *scene, const gn_pipeline_settings *settings,
                        double elapsed_s, gn_error *error);

gn_pipeline_result gn_pipeline_last_result(const gn_pipeline *pipeline);

/* Allocates a copy of the last composite, which the caller frees. A frame must have been drawn. */
bool gn_pipeline_read(const gn_pipeline *pipeline, gn_image *composite, gn_error *error);

/* Describes the frames to a sink. The result borrows from the pipeline's options. */
gn_feed gn_pipeline_feed(const gn_pipeline *pipeline);

/* Tells the listener the frame count and the frame rate. If nothing was added to the frames, it
 * also says why. */
void gn_pipeline_tell_summary(const gn_pipeline *pipeline);
