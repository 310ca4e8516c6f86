/* Applies a planar kernel to a mixture of inputs: culls the pairs of kernel part and input, computes the
 * outputs of the rest, and merges them. Thread-safe. */
#pragma once

#include "core/operator/planar.h"

/* A growing list, which owns its parts. A zeroed list is empty. */
typedef struct {
    int count, capacity;
    gn_splat *parts;
} gn_splats;

void gn_splats_free(gn_splats *splats);

typedef struct {
    bool keep_all; /* Whether to turn culling off. */
    /* Distance, in standard deviations, within which one part's outputs for consecutive inputs merge with the
     * first of them. 0 merges none, and INFINITY leaves one output for each GN_BATCH inputs. Inputs that may
     * merge must not differ in sign. */
    float merge_sigmas;
} gn_apply_options;

/* Appends the outputs for all the inputs to `outputs`. Fails only when memory runs out. */
bool gn_planar_apply(const gn_planar_kernel *kernel, const gn_splat *inputs, int input_count,
                     gn_apply_options options, gn_splats *outputs, gn_error *error);
