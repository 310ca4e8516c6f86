/* Uses the sheet as a light meter: measures the light on the open desk, and how the probe shades the paper
 * around it. Reading keeps no state, so any thread may do it. */
#pragma once

#include "light/probe/kit_view.h"
#include "light/probe/sampler.h"
#include "light/probe/transport.h"

/* Fills samples->desk_shade and samples->zones. `points` come from gn_trace_paper, and `albedo` is the
 * paper's. */
void gn_read_paper(const gn_kit_view *kit_view, const gn_kit *kit, const gn_board *board,
                   const gn_kit_point points[GN_PAPER_POINTS], float albedo, gn_probe_samples *samples);
