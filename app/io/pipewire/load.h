/* Loads the module "pipewire" on first use, so that only those who use PipeWire need its library.
 * Thread-safe. */
#pragma once

#include "io/pipewire/table.h"

/* Returns the module's table, which never expires, or NULL on failure. */
const gn_pipewire *gn_module_pipewire(gn_error *error);
