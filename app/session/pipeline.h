/* The whole job: capture, track, read the light, render, record and log. The window and the headless
 * run are both thin callers of it. Use it on one thread, with an OpenGL context current from
 * gn_pipeline_start_drawing on. */
#pragma once

#include "camera/capture/capture.h"
#include "light/observe/observer.h"
#include "render/renderer.h"
#include "scene/model_store.h"

typedef struct gn_pipeline gn_pipeline;

typedef struct {
    gn_capture_options capture; /* its listener hears from every stage */
    const char *camera_path;    /* NULL takes the webcam's profile, or estimates from the sheet */
    const char *kit;            /* a name or a path; NULL means GN_DEFAULT_KIT */
    gn_light_method light;
    const char *sky_path;              /* for GN_LIGHT_SKY */
    gn_face_options face;              /* for GN_LIGHT_FACE, as is the next */
    float eye_height_mm;               /* 0 leaves the objects in the air */
    const char *log_path;              /* may be NULL */
    float gamma;                       /* 0 means the camera's, or GN_DEFAULT_GAMMA */
    float paper_albedo, kernel_albedo; /* 0 means the kit's */
    gn_fill_method fill;
    gn_reflection_settings reflections;
    int withheld_keys; /* of the GN_KEY_LIGHTS */
    const char *look;  /* for gn_look_load; may be NULL */
    uint32_t focus_id; /* see gn_render_job */
    bool patient;      /* a file's first frame waits until the look's textures are filtered */
    bool no_camera_match;
    bool lock_camera;
    bool no_sound; /* leave a video's sound out of recordings */
} gn_pipeline_options;

/* The pipeline's parts, for a caller to show and to adjust. All live as long as the pipeline. */
typedef struct {
    const gn_source *source;
    const gn_kit *kit;
    const gn_probe_shape *probe;
    const gn_frame *frame; /* the last one; it has no pixels before the first step */
    const gn_observation *observation;
    const gn_renderer *renderer; /* NULL until drawing starts */
    gn_capture *capture;
    gn_model_store *models;
    gn_observer_settings *settings;
    gn_reflection_settings *reflections;
    int *withheld_keys;
    gn_look *look;
    uint32_t *focus_id;
} gn_pipeline_parts;

/* Starts on the scene's models and on a file's first frame at once, so create it before the OpenGL context.
 * The options' strings are borrowed. */
gn_pipeline *gn_pipeline_create(const gn_pipeline_options *options, const gn_scene *scene, gn_error *error);

bool gn_pipeline_start_drawing(gn_pipeline *pipeline, gn_error *error);

/* Stop a recording first to learn whether it ended well. */
void gn_pipeline_destroy(gn_pipeline **pipeline);

const gn_pipeline_parts *gn_pipeline_parts_of(const gn_pipeline *pipeline);

/* Composites the source's next frame. Objects whose models are not ready are left out. */
gn_capture_status gn_pipeline_step(gn_pipeline *pipeline, const gn_scene *scene, double timeout_s,
                                   gn_error *error);

/* Once the input has ended, composites the last frame again, as if it came `elapsed_s` later. It is recorded,
 * but not logged. */
bool gn_pipeline_repeat(gn_pipeline *pipeline, const gn_scene *scene, double elapsed_s, gn_error *error);

/* Call it when a step's composite has reached the screen, for the summary. */
void gn_pipeline_note_shown(gn_pipeline *pipeline);

/* Writes the last composite as an image. */
bool gn_pipeline_snapshot(gn_pipeline *pipeline, const char *path, gn_error *error);

typedef enum { GN_NOT_RECORDING, GN_RECORDING, GN_RECORDING_FAILED } gn_recording_state;

bool gn_pipeline_start_recording(gn_pipeline *pipeline, const char *path, gn_error *error);
gn_recording_state gn_pipeline_recording_state(const gn_pipeline *pipeline);

/* Finishes the file, if there is one, and gives the cause if recording failed at any time. */
bool gn_pipeline_stop_recording(gn_pipeline *pipeline, gn_error *error);

/* Tells the listener how many frames there were, how many were tracked, and how fast they went. */
void gn_pipeline_tell_summary(const gn_pipeline *pipeline);
