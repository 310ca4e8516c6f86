/* The file that holds a Poisson kernel with its domain (docs/formats.md). */
#pragma once

#include "operator/poisson/kernel.h"

#define GN_KERNEL_ENDING ".gnk"

/* Goes by the content, or else by the name. */
bool gn_is_kernel_file(const char *path);

/* Atomic. */
bool gn_poisson_kernel_write(const char *path, const gn_poisson_kernel *kernel, gn_error *error);

/* Free the kernel whether or not this succeeds. */
bool gn_poisson_kernel_read(const char *path, gn_poisson_kernel *kernel, gn_error *error);

/* gn_poisson_kernel_fit, through the cache. */
bool gn_poisson_kernel_find(gn_poisson_kernel *kernel, int count, int steps, gn_progress progress,
                            gn_error *error);
