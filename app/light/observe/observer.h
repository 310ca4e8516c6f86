/* From a frame to the pose and the light. It needs no OpenGL. Use it from one thread at a time. */
#pragma once

#include "light/observe/face_light.h"
#include "light/probe/partition_estimator.h"
#include "light/solver/live_light.h"
#include "light/voxel/capture.h"
#include "track/optics_meter.h"
#include "track/tracker.h"

typedef struct gn_observer gn_observer;
typedef struct gn_subject gn_subject;

/* What the user may change between frames. */
typedef struct {
    float gamma;
    gn_kit_settings kit;
    bool find_probe; /* the solver starts from the kit's settings, and corrects them from the picture */
    gn_fill_method fill;
    bool match_camera; /* measure its blur and grain */
} gn_observer_settings;

/* A zero stands for the default. */
gn_observer_settings gn_observer_settings_for(const gn_kit *kit, float gamma, float paper_albedo,
                                              float kernel_albedo);

typedef enum {
    GN_LIGHT_SOLVER,
    GN_LIGHT_PARTITIONS,
    GN_LIGHT_SKY,
    GN_LIGHT_KERNEL, /* each face alone, as in the thesis */
    GN_LIGHT_VOXEL,  /* the solver, and a voxel probe's faces for the block models */
    GN_LIGHT_FACE    /* a person's, with no kit */
} gn_light_method;

static inline bool gn_light_method_solves(gn_light_method method) {
    return method == GN_LIGHT_SOLVER || method == GN_LIGHT_VOXEL;
}

const char *gn_light_method_name(gn_light_method method);

/* Parses --light: a method's name, auto, or the name of an environment map. */
bool gn_light_method_from_name(const char *name, gn_light_method *method);

typedef struct {
    const gn_kit *kit;       /* borrowed */
    const gn_camera *camera; /* NULL estimates it from the sheet */
    int width, height;
    gn_light_method method;
    const gn_light *sky; /* copied; for GN_LIGHT_SKY */
    bool live;           /* no frame waits for the solver, and so runs differ */
    gn_subject *subject; /* borrowed; for GN_LIGHT_FACE */
} gn_observer_options;

#define GN_MIN_ALBEDO 0.3f

/* While the sheet is lost, the pose and the light are the last ones known. With GN_LIGHT_FACE, the face
 * counts as the sheet, and the person as the probe. */
typedef struct {
    gn_tracking tracking;
    gn_view view; /* borrows the frame */
    bool has_light;
    gn_light light;
    gn_light_method method;
    gn_solver_report solver;
    gn_face_report face;
    bool in_the_air;                /* no surface lies where the board is */
    const gn_captured_slots *slots; /* NULL unless the method is GN_LIGHT_VOXEL */
    gn_kit_settings place;          /* the settings, with the probe where it is taken to be */
    gn_partition_report partitions[GN_MAX_BASIS];
    gn_optics optics; /* zeroed unless the settings ask for it */
    float confidence; /* fades from 1 to 0 when the sheet is lost, and back when it is found */
    float track_ms, light_ms;
} gn_observation;

/* What is read in place of the kit. It is handed in, so that the public library links none of it. */
struct gn_subject {
    bool (*track)(gn_subject *subject, const gn_frame *frame, gn_observation *seen, gn_error *error);
    bool (*read_light)(gn_subject *subject, const gn_frame *frame, gn_observation *seen, gn_error *error);
    gn_probe_shape shape; /* only its mesh */
};

/* What the user could do for a better light, or NULL. */
static inline const char *gn_observation_advice(const gn_observation *seen) {
    return seen->method == GN_LIGHT_FACE ? gn_face_advice_text(seen->face.advice)
                                         : gn_advice_text(seen->solver.advice);
}

gn_observer *gn_observer_create(const gn_observer_options *options, gn_error *error);
void gn_observer_destroy(gn_observer **observer);

bool gn_observer_update(gn_observer *observer, const gn_frame *frame, const gn_observer_settings *settings,
                        gn_error *error);

/* Lives as long as the observer, and changes with each update. */
const gn_observation *gn_observer_result(const gn_observer *observer);

const gn_probe_shape *gn_observer_probe(const gn_observer *observer);

/* The albedo of the desk around a point, in a frame that it has observed. Returns false if it does not show
 * there. It may be called during an update on another thread, with a copy of an earlier result. */
bool gn_observer_desk_albedo(const gn_observer *observer, const gn_observation *seen, vec2s centre_mm,
                             float radius_mm, vec3s *albedo);
