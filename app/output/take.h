/* The sinks that write the composite to a video file, and the last composite to an image. */
#pragma once

#include "output/sink.h"

extern const gn_sink_type gn_video_sink, gn_still_sink;
