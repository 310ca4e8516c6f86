/* The input that a window shows, with its pipeline. The user may swap it for another. Use it from one thread
 * at a time. */
#pragma once

#include "session/pipeline.h"

/* The choices that a pipeline cannot change while it runs. An empty path takes the default. */
typedef struct {
    gn_path input, camera_path, kit;
    bool mirror;
} gn_input_choice;

gn_input_choice gn_input_choice_of(const gn_pipeline_options *options);

/* The pipeline points into this, so it must not be moved. */
typedef struct {
    gn_pipeline_options options;
    gn_input_choice choice;
    gn_pipeline *pipeline; /* This is NULL while no input is open. */
} gn_live_input;

/* Closes any pipeline, and makes one for the choice from the input's options. `settings` gets its initial
 * ones. */
bool gn_live_input_open(gn_live_input *live, const gn_input_choice *choice, const gn_scene *scene,
                        gn_model_store *models, gn_pipeline_settings *settings, gn_error *error);

/* Forgets the options that describe a camera or a print which `next` no longer uses. */
void gn_live_input_prepare_for(gn_live_input *live, const gn_input_choice *next);

/* Carries the user's settings over to a new pipeline, whose own are `initial`, but for those that describe a
 * camera or a print that has been swapped. */
void gn_settings_carry_over(gn_observer_settings *settings, const gn_observer_settings *initial,
                            const gn_input_choice *before, const gn_input_choice *after);
