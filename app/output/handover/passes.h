/* The sink of render passes for compositors (docs/handover.md). */
#pragma once

#include "output/sink.h"

extern const gn_sink_type gn_passes_sink;
