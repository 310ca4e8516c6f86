/* The sink that hands a shot over to Blender (docs/handover.md). The footage is written as it comes, and all
 * else when the sink is closed. Closing needs no OpenGL if a frame has been added, so another thread may do
 * it. */
#pragma once

#include "output/sink.h"

extern const gn_sink_type gn_export_sink;
