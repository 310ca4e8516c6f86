#pragma once

#include "kit/print/parts.h"

/* The kernel, and the shell if the probe has one; and the two assembled files. */
bool gn_parts_add_partition_probe(gn_parts *parts, gn_error *error);
