/* The sheet as a light meter: the light on the open desk, and how the probe shades the paper around it. */
#pragma once

#include "probe/sampler.h"
#include "probe/sight.h"
#include "probe/transport.h"

/* Fills samples->desk_shade and samples->zones. */
void gn_read_paper(const gn_sight *sight, const gn_kit *kit, const gn_kit_point points[GN_PAPER_POINTS],
                   float albedo, gn_probe_samples *samples);
