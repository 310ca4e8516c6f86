#pragma once

#include "output/sink.h"

extern const gn_sink_type gn_export_sink;
