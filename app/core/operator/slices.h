/* A kernel as a table, to be fitted: the picture that it gives for each of a set of inputs. */
#pragma once

#include "core/operator/splatter.h"

/* Each slice is the kernel's mean over a cell of the input that is 1 wide. Owns its arrays. */
typedef struct {
    const gn_canvas *canvas; /* borrowed */
    int channels;            /* 1 or 3 */
    int inputs;              /* dimensions: 0, 1 or 2 */
    int count;
    float blur;      /* the deviation of a Gaussian that has further smoothed it along the input */
    vec2s *places;   /* of the cells' centres */
    float *emphases; /* of each one's squared error */
    float *values;   /* a picture for each, which is 0 outside the regions */
} gn_slices;

/* Allocates the arrays for the first four fields, with emphases of 1. Free it whether or not this succeeds.
 */
bool gn_slices_alloc(gn_slices *slices, gn_error *error);
void gn_slices_free(gn_slices *slices);

static inline size_t gn_slice_size(const gn_slices *slices) {
    return (size_t)slices->channels * (size_t)slices->canvas->size;
}

static inline float *gn_slice(const gn_slices *slices, int index) {
    return slices->values + (size_t)index * gn_slice_size(slices);
}

/* The Gaussian that stands for a slice's input. */
gn_splat gn_slice_input(const gn_slices *slices, int index);

/* The answers to wider inputs, at enough places to cover the same ground. */
bool gn_slices_blurred(const gn_slices *sharp, float blur, gn_slices *blurred, gn_error *error);

/* The mean over the slices of the sum of their squares, with emphasis. */
double gn_slices_energy(const gn_slices *slices);
