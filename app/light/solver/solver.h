/* Inverse lighting: the room's light from the shadows and shading of a known object on the sheet, as a few
 * sharp lobes over a smooth remainder. The same frames always give the same results. Use it from one thread
 * at a time. */
#pragma once

#include "light/probe/sampler.h"
#include "light/solver/advice.h"

typedef struct gn_solver gn_solver;

typedef struct {
    const gn_kit *kit;     /* borrowed */
    const gn_mesh *object; /* borrowed; in millimetres, standing on z = 0 */
    bool is_probe;         /* the object is the kit's probe, whose place can be found from the picture */
} gn_solver_options;

typedef struct {
    gn_view view;
    double time_s;
    gn_kit_settings settings; /* the albedos, and where the user says that the object is */
    bool find_probe;
    bool hurry;        /* after a change of light, give a rough answer now, and finish it in the next calls */
    gn_desk_ring desk; /* The desk around the sheet, as gn_read_desk_ring gave it for this view. */
} gn_solver_input;

typedef struct {
    gn_light light; /* in the frame's exposure; void if the trust is 0 */
    float trust;    /* from 0 to 1 */
    gn_advice advice;
    gn_evidence_news news; /* how fast the light should be followed */
    gn_kit_settings place; /* the settings, with the object where it was found */
} gn_solution;

gn_solver *gn_solver_create(const gn_solver_options *options, gn_error *error);
void gn_solver_destroy(gn_solver **solver);

/* The first call converges. Later ones add their frame to the evidence, and refine. */
bool gn_solver_update(gn_solver *solver, const gn_solver_input *input, gn_solution *solution,
                      gn_error *error);
