/* Inverse lighting: recovers the room's light from the shadows and shading of a known object on the sheet, as
 * a few sharp lobes over a smooth remainder. The same frames always give the same results. Use a solver from
 * one thread at a time. */
#pragma once

#include "light/probe/sampler.h"
#include "light/solver/advice.h"

typedef struct gn_solver gn_solver;

typedef struct {
    const gn_kit *kit;     /* The kit is borrowed, and outlives the solver. */
    const gn_mesh *object; /* Matte mesh in millimetres, standing on z = 0. It is borrowed like the kit. */
    bool is_probe;         /* The object is the kit's probe, so it can be located in the picture. */
} gn_solver_options;

typedef struct {
    gn_view view; /* The frame and its pose. The pixels are borrowed only during the call. */
    gn_sharpening sharpening;
    double time_s;
    gn_kit_settings settings; /* The albedos, and where the user says that the object stands. */
    bool find_probe;          /* The probe's place is corrected from the picture. This needs `is_probe`. */
    bool hurry;               /* A change of light gets a rough answer at once, which later calls finish. */
    bool has_jumped;          /* Any change since the last call was sudden, so it is a new light. */
    bool starts_afresh;       /* The evidence of earlier frames is dropped. */
    gn_contradictions contradictions;
    gn_desk_ring desk; /* The desk around the sheet, as gn_read_desk_ring gave it for this view. */
} gn_solver_input;

/* What the solver learns besides the light. */
typedef struct {
    gn_unevenness unevenness;
    vec3s paper_ratio;    /* The paper's albedo over the one in the settings. */
    float kernel_ratio;   /* The same for the object's bright parts. */
    float desk_roughness; /* It is 1 for a desk that shows no gloss. */
} gn_findings;

typedef struct {
    gn_light light;      /* The light in the frame's exposure. Ignore it if `weight` is 0. */
    float trust, weight; /* These are as in gn_assessment. */
    gn_solver_advice advice;
    bool misses_probe; /* The last search did not find it. The advice says so only after several. */
    gn_evidence_change light_change; /* How the light changed, which tells how fast to follow it. */
    gn_kit_settings place;           /* The input's settings, with the object where it was found. */
    gn_findings findings;            /* Like the light, it is to be ignored if `weight` is 0. */
} gn_solution;

/* Returns NULL on failure. The light transport is not traced until an update needs it. */
gn_solver *gn_solver_create(const gn_solver_options *options, gn_error *error);
void gn_solver_destroy(gn_solver **solver);

/* Adds a frame to the evidence, and writes the solution. The first call iterates to convergence, and later
 * ones refine. A missing probe or hidden paper is not a failure: it gives a weight of 0, and advice. */
bool gn_solver_update(gn_solver *solver, const gn_solver_input *input, gn_solution *solution,
                      gn_error *error);
