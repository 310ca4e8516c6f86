/* Reads and writes the file that holds a Poisson kernel with its domain, in the container that
 * docs/formats.md describes. Any thread may call these functions.
 *
 * Its content is the domain's width and height, the number of Gaussians, each as a gn_planar of
 * core/operator/planar.h, and a bit for each pixel, row by row from the lowest bit on, which is 1 inside.
 * tools/operator/poisson/domain.c numbers the rooms and the places along the walls. */
#pragma once

#include "operator/poisson/kernel.h"

#define GN_KERNEL_ENDING ".gnk"

/* Returns whether the file starts as a kernel file does, or is named like one. */
bool gn_is_kernel_file(const char *path);

/* Writes the file atomically. */
bool gn_poisson_kernel_write(const char *path, const gn_poisson_kernel *kernel, gn_error *error);

/* Free the kernel whether or not this succeeds. */
bool gn_poisson_kernel_read(const char *path, gn_poisson_kernel *kernel, gn_error *error);

/* Loads the kernel of kernel->domain from the cache, or else fits it as gn_poisson_kernel_fit does and caches
 * it. */
bool gn_poisson_kernel_find(gn_poisson_kernel *kernel, int count, int steps, gn_progress progress,
                            gn_error *error);
