/* What gnomon-env was asked to do, and its commands. */
#pragma once

#include "core/wavelet/globe.h"
#include "env/sparse/pursuit.h"
#include "io/model/model_file.h"
#include "light/observe/observer.h"
#include "scene/reflect/bands.h"
#include "session/cli/face_options.h"

enum { MAX_TRAINING_SKIES = 256 };

/* Strings point into the arguments. A zero number means the default. */
typedef struct {
    int verb;
    const char *input, *output, *kit;

    const char *camera;
    gn_light_method light;
    float gamma, paper_albedo, probe_albedo;

    gn_face_options face;
    const char *show_fit;
    int steps;

    const char *object; /* in place of the probe */
    vec2s at_mm;
    float turn_deg, size_mm, object_albedo;
    gn_up_axis up;

    int lobes;
    gn_dictionary_kind dictionary;
    gn_gradient_method gradient;
    bool signs, on_grid;
    const char *training[MAX_TRAINING_SKIES];
    int training_count;

    float beta, coast;
    const char *beta_map, *keep;
    gn_wavelet_basis basis;
    int level;
    bool relief;

    const char *brdf, *ball;
    int order;
    gn_filtering filtering;
} command;

bool run_estimate(const command *asked, gn_terminal *terminal, gn_error *error);
bool run_fit(const command *asked, gn_terminal *terminal, gn_error *error);
bool run_compress(const command *asked, gn_terminal *terminal, gn_error *error);
bool run_wavelet(const command *asked, gn_terminal *terminal, gn_error *error);
bool run_shade(const command *asked, gn_terminal *terminal, gn_error *error);

bool run_train(const command *asked, gn_terminal *terminal, gn_error *error);

/* The camera is zeroed unless --camera gave it. With --show-fit, the frame is painted over. */
bool light_of_portrait(const command *asked, gn_terminal *terminal, const gn_frame *frame,
                       const gn_camera *camera, gn_light *light, gn_error *error);

/* The mesh of --object, at its size and standing on z = 0. */
bool read_object(const command *asked, gn_terminal *terminal, gn_mesh *mesh, gn_error *error);

/* A learned dictionary learns from --train, or else from the signals. The dictionary outlives the result. */
gn_correlator *prepare_coding(const command *asked, const gn_map *signals, int count,
                              gn_dictionary *dictionary, gn_error *error);
