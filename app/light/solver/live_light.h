/* The solver's light in every frame. It runs the solver through light/async_reader.h, eases its solutions in,
 * carries them into each frame's exposure, and falls back on the partitions as far as they cannot be trusted.
 * Use it from one thread at a time. */
#pragma once

#include "light/solver/solver.h"

typedef struct gn_live_light gn_live_light;

typedef struct {
    float trust, weight; /* These are as in gn_assessment, so `weight` is the solver's share of the light. */
    gn_solver_advice advice;
    double solved_s;       /* The latest solution is of the frame at this time. */
    bool misses_probe;     /* It did not find the probe. */
    bool is_recovering;    /* The weight is still rising toward that solution's. */
    bool is_steady;        /* The picture of that frame agreed with those before it. */
    bool is_new;           /* That frame replaced all the evidence. */
    bool has_place;        /* A solution has come in. */
    gn_kit_settings place; /* The settings, with the probe where the solver found it. */
    gn_findings findings;  /* These are eased in with the light. They hold only if `weight` is above 0. */
} gn_solver_report;

/* `live` is as in gn_async_reader_options. */
gn_live_light *gn_live_light_create(const gn_solver_options *options, bool live, gn_error *error);
void gn_live_light_destroy(gn_live_light **follower);

/* Tells how a frame gets its solution. */
typedef enum {
    GN_SOLVE_IN_BACKGROUND, /* The frame does not wait, and solutions are eased in. */
    GN_SOLVE_WHEN_DUE, /* Some frames, and all whose light has jumped, wait for their own. None is eased. */
    GN_SOLVE_AFTER_CUT /* The frame waits for its own, which is rough if the light is new. */
} gn_solve_timing;

/* `light` comes in as the partitions' estimate, and goes out blended with the solver's. `desk_shade` is the
 * open desk's, as measured in this frame. */
bool gn_live_light_update(gn_live_light *follower, const gn_solver_input *input, gn_solve_timing timing,
                          vec3s desk_shade, gn_light *light, gn_solver_report *report, gn_error *error);
