/* Models the parts of every probe that is built around a kernel. The threading rule of solid.h applies. */
#pragma once

#include "kit/print/parts.h"

/* Adds the kernel, the shell's halves and keys if the probe has a shell, and the two assembled files. A paper
 * probe gets only the assembled files. */
bool gn_parts_add_partition_probe(gn_parts *parts, gn_error *error);
