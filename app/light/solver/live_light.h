/* The solver's light in every frame: it feeds the solver's thread, eases its solutions in, carries them into
 * each frame's exposure, and falls back on the partitions as far as they cannot be trusted. Use it from one
 * thread. */
#pragma once

#include "light/solver/solver.h"

typedef struct gn_live_light gn_live_light;

typedef struct {
    float trust; /* the solver's share of the light */
    gn_advice advice;
    gn_kit_settings place; /* see gn_solution */
    bool has_place;
} gn_solver_report;

/* With `never_wait`, for a live camera, a solution is used when it is ready. Otherwise it is used a fixed
 * time after its frame, and the first at once, so that every run gives the same light. */
gn_live_light *gn_live_light_create(const gn_solver_options *options, bool never_wait, gn_error *error);
void gn_live_light_destroy(gn_live_light **live);

/* `light` comes in as the partitions', and `desk_shade` is the open desk's as measured in this frame. */
bool gn_live_light_update(gn_live_light *live, const gn_solver_input *input, vec3s desk_shade,
                          gn_light *light, gn_solver_report *report, gn_error *error);
