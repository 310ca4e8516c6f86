/* Runs a solver on a thread of its own, one frame at a time. Call these from one other thread. */
#pragma once

#include "light/solver/solver.h"

typedef struct gn_solver_worker gn_solver_worker;

gn_solver_worker *gn_solver_worker_start(const gn_solver_options *options, gn_error *error);
void gn_solver_worker_stop(gn_solver_worker **worker);

/* Copies the frame. The last one's solution must have been collected. */
bool gn_solver_worker_submit(gn_solver_worker *worker, const gn_solver_input *input, gn_error *error);

/* Whether collecting would not have to wait. */
bool gn_solver_worker_is_done(gn_solver_worker *worker);

/* Waits for the solution to the frame that was submitted. */
bool gn_solver_worker_collect(gn_solver_worker *worker, gn_solution *solution, gn_error *error);
