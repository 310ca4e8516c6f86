/* Turns each frame into an observation. It follows a subject, which is the kit or a face, and adds what is
 * the same for both: the camera's response and optics, and the fading. It needs no OpenGL. Use it from one
 * thread at a time. */
#pragma once

#include "light/face/person.h"
#include "light/observe/method.h"
#include "light/observe/observation.h"
#include "light/observe/survey_result.h"

typedef struct gn_observer gn_observer;

/* The two subjects. A program links only those that it names, which keeps faces out of the public library. */
typedef struct gn_subject gn_subject;
extern const gn_subject gn_kit_subject, gn_face_subject;

static inline const gn_subject *gn_subject_for(gn_light_method method) {
    return method == GN_LIGHT_FACE ? &gn_face_subject : &gn_kit_subject;
}

#define GN_MIN_ALBEDO 0.3f /* The least that a user may give for the paper or the kernel. */

/* How the user wants the light to be read. Zeroed, these are the defaults. The strings are borrowed. */
typedef struct {
    gn_light_method method;
    float gamma;      /* 0 takes the calibrated curve, or else measures one. */
    float saturation; /* This is the camera's, which a grey kit cannot show; 0 means 1. */

    const char *kit;                   /* A name or a path; NULL means GN_DEFAULT_KIT. */
    float paper_albedo, kernel_albedo; /* 0 measures it, starting from the kit's. */
    float check_bar_mm;   /* The length of the sheet's check bar; 0 measures the print's scale. */
    const char *sky_path; /* The environment map for GN_LIGHT_SKY. */

    gn_face_options face;
    gn_staging staging;
} gn_light_options;

/* What holds throughout a clip of the kit. */
typedef struct {
    gn_survey_result survey;
    int clearest_tags;       /* The clearest view of the sheet shows this many. */
    float focal_px;          /* It is 0 if the camera is calibrated, or if the lens zooms. */
    float focal_uncertainty; /* This is as in gn_tracking. */
} gn_clip_constants;

typedef struct {
    const gn_subject *subject; /* The one that gn_subject_for gives for the method. */
    gn_light_options light;
    const gn_camera *camera; /* Copied. NULL estimates the lens from the subject. */
    float guessed_focal_px;  /* That estimate starts here; 0 means a typical lens. */
    int width, height;       /* The size of every frame. */
    bool live;               /* No frame waits for an estimator, so runs differ; see light/async_reader.h. */
    /* Nothing is eased or delayed, since the caller smooths the whole clip both ways. */
    bool is_study;
    const gn_clip_constants *constants; /* Copied. With NULL, they are measured along the way. */
} gn_observer_options;

/* What the user may change between frames. */
typedef struct {
    float gamma, saturation,
        check_bar_mm;    /* These are as in gn_light_options, but the saturation is never 0. */
    bool match_camera;   /* Measure the camera's blur, sharpening and grain. */
    gn_kit_settings kit; /* The albedos, and where the probe stands. The sheet's shape is ignored. */
    bool holds_to_desk;  /* The board stays on the desk when the sheet is moved. */
    bool no_occlusion;   /* Hands and other real things neither hide nor dim the objects. */
    bool find_probe;     /* The solver starts from that place, and corrects it from the picture. */
} gn_observer_settings;

/* Loads whatever the options name. Returns NULL on failure. */
gn_observer *gn_observer_create(const gn_observer_options *options, gn_error *error);
void gn_observer_destroy(gn_observer **observer);

/* Returns the settings that the options imply. They leave camera matching off. */
gn_observer_settings gn_observer_default_settings(const gn_observer *observer);

/* Not finding the subject is a result, not an error. The result borrows the frame. */
bool gn_observer_update(gn_observer *observer, const gn_frame *frame, const gn_observer_settings *settings,
                        gn_error *error);

/* Tells the observer that the next frame does not follow the last, as after a seek. That frame gets its own
 * pose, light and foreground at once, and does not fade in. What was learnt of the desk is kept. */
void gn_observer_cut(gn_observer *observer);

/* Makes a cut, and forgets the desk. From then on, frames come last first, and the light is not read. The
 * first must show the sheet, at this place on the board. The subject must be the kit, and have seen a frame.
 */
void gn_observer_turn_back(gn_observer *observer, const gn_pose *board_from_sheet);

/* Returns whether two settings lead to the same poses, light and foreground. They may still differ in how
 * those are shown: in the saturation, the camera's matching and the occlusion. */
bool gn_observer_settings_measure_alike(const gn_observer_settings *a, const gn_observer_settings *b);
bool gn_observer_settings_equal(const gn_observer_settings *a, const gn_observer_settings *b);

/* The result lives as long as the observer, and changes with each update. Before the first, its view has no
 * image. */
const gn_observation *gn_observer_result(const gn_observer *observer);

/* Measures the diffuse albedo of the desk around a point, in a frame that has been observed. Returns false if
 * the desk does not show there. With a kept observation, it may be called while another thread updates the
 * observer. */
bool gn_observer_desk_albedo(const gn_observer *observer, const gn_observation *seen, vec2s centre_mm,
                             float radius_mm, vec3s *albedo);
