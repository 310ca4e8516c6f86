/* A tabulated kernel, as the target of a fit: the picture that the kernel gives for each of a set of inputs.
 * Threads may share a table while none changes it. */
#pragma once

#include "core/operator/splatter.h"

/* Each slice is the kernel's mean over one cell of the input, which is 1 unit wide. A table owns its
 * arrays. */
typedef struct {
    const gn_canvas *canvas; /* Shape of the pictures. It is borrowed, and must outlive the table. */
    int channels;            /* Number of channels: 1 or 3. */
    int inputs;              /* Number of input dimensions: 0, 1 or 2. */
    int count;               /* Number of slices. */
    float blur;              /* Standard deviation, in cells, of any further Gaussian blur along the input. */
    vec2s *places;           /* Centre of each slice's cell. */
    float *loss_weights;     /* Weight of each slice's squared error. */
    float *values;           /* Picture of each slice, which is 0 outside the canvas's regions. */
} gn_slices;

/* Allocates the arrays, with loss weights of 1. The caller first sets `canvas`, `channels`, `inputs` and
 * `count`, and frees the table even after failure. */
bool gn_slices_alloc(gn_slices *slices, gn_error *error);
void gn_slices_free(gn_slices *slices);

static inline size_t gn_slice_size(const gn_slices *slices) {
    return (size_t)slices->channels * (size_t)slices->canvas->size;
}

static inline float *gn_slice(const gn_slices *slices, int index) {
    return slices->values + (size_t)index * gn_slice_size(slices);
}

/* Returns the Gaussian that stands for a slice's input. */
gn_splat gn_slice_input(const gn_slices *slices, int index);

/* Allocates the table for Gaussian inputs of standard deviation `blur`, in cells. It has fewer slices, spaced
 * to cover the same inputs. The caller frees it even after failure. */
bool gn_slices_blurred(const gn_slices *sharp, float blur, gn_slices *blurred, gn_error *error);

/* Returns the mean over the slices of each slice's sum of squares times its loss weight. */
double gn_slices_energy(const gn_slices *slices);
