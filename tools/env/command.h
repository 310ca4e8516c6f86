/* Declares gnomon-env's parsed command line and its subcommands. Call them on the main thread. */
#pragma once

#include "core/wavelet/globe.h"
#include "env/sparse/pursuit.h"
#include "io/model/model_file.h"
#include "io/photo/photo.h"
#include "light/observe/observer.h"
#include "light/solver/solver.h"
#include "output/overwrite.h"
#include "scene/reflect/bands.h"
#include "session/cli/face_options.h"

enum { MAX_TRAINING_SKIES = 256 };

/* A parsed command line. Most fields hold the option of the same name, which --help describes. The strings
 * point into the program's arguments. A zero or NULL field means the default. */
typedef struct {
    int verb; /* The subcommand's index in main.c's table. */
    const char *input, *output, *kit;

    /* These options belong to estimate. */
    const char *camera;
    gn_light_method light;
    float gamma, paper_albedo, probe_albedo;
    bool has_time;
    float time_s;

    gn_face_options face;
    const char *show_fit; /* Where to write the photo with the fit drawn on it. */
    int steps;            /* The number of training steps, for train. */

    /* These options describe an object that stands in place of the probe. */
    const char *object;
    vec2s at_mm;
    float turn_deg, size_mm, object_albedo;
    gn_up_axis up;

    /* These options belong to fit and compress. */
    int lobes;
    gn_dictionary_kind dictionary;
    gn_gradient_method gradient;
    bool allow_negative; /* Lobes may be negative (--form l1). */
    bool on_grid;        /* The lobes are not refined after the pursuit. */
    const char *training[MAX_TRAINING_SKIES];
    int training_count;

    /* These options belong to wavelet. */
    float beta, coast;
    const char *beta_map, *keep;
    gn_wavelet_basis basis;
    int level;
    bool relief;

    /* These options belong to shade. */
    const char *brdf, *ball;
    int order;
    gn_filtering filtering; /* The value of --method. */
} command;

/* Each function runs the subcommand of its name. */
bool run_estimate(const command *asked, gn_terminal *terminal, gn_error *error);
bool run_fit(const command *asked, gn_terminal *terminal, gn_error *error);
bool run_compress(const command *asked, gn_terminal *terminal, gn_error *error);
bool run_wavelet(const command *asked, gn_terminal *terminal, gn_error *error);
bool run_shade(const command *asked, gn_terminal *terminal, gn_error *error);
bool run_train(const command *asked, gn_terminal *terminal, gn_error *error);

/* Checks that the writes spare the skies that train would read. */
bool spare_training_folder(const gn_writes *writes, const char *folder, gn_error *error);

/* Estimates the light of a clip, in the exposure of the frame at --time, or else of a typical frame. */
bool estimate_clip_light(const command *asked, gn_terminal *terminal, gn_light *light, gn_error *error);

/* Reads --camera, and fits it to pictures like this one. Without --camera, the result is a pinhole with the
 * guessed focal length, which is 0 if there is no guess. */
bool read_camera(const command *asked, gn_terminal *terminal, const gn_image *image, gn_shot_facts facts,
                 gn_camera *camera, gn_error *error);

/* The options borrow the camera. */
gn_observer_options observer_options_of(const command *asked, const gn_image *image, const gn_camera *camera);

/* Says why an observation has no light from the kit, and returns false. */
bool fail_without_sheet(const command *asked, const gn_observation *seen, gn_error *error);

/* The light that the views of an --object have given so far. Zero it before the first. */
typedef struct {
    gn_mesh mesh;
    gn_solver *solver;
    int view_count;
    gn_solution solution;
} object_light;

bool add_object_view(const command *asked, gn_terminal *terminal, const gn_observation *seen,
                     object_light *object, gn_error *error);

/* Frees what the views needed, and writes the light. After a failure, pass NULL for it, which returns false.
 */
bool finish_object_light(const command *asked, gn_terminal *terminal, object_light *object, gn_light *light,
                         gn_error *error);

/* Estimates the light from a face. The camera is zeroed unless --camera gave it. With --show-fit, this paints
 * over the frame. */
bool estimate_portrait_light(const command *asked, gn_terminal *terminal, const gn_frame *frame,
                             const gn_camera *camera, gn_light *light, gn_error *error);

/* Reads the mesh of --object, scaled to its size and standing on z = 0. The caller frees it. */
bool read_object(const command *asked, gn_terminal *terminal, gn_mesh *mesh, gn_error *error);

/* Fills in the dictionary, and creates a correlator that borrows it. A learned dictionary learns from the
 * skies of --train, or else from the signals. Returns NULL on failure. */
gn_correlator *prepare_coding(const command *asked, const gn_map *signals, int count,
                              gn_dictionary *dictionary, gn_error *error);
