/* Chains of filters that abstract a texture (Semmo and Doellner, "Image Filtering for Interactive
 * Level-of-Abstraction Visualization of 3D Scenes"). They work on stored values from 0 to 1, measure in
 * texels, and leave alpha alone. Use a run from one thread at a time. Separate runs may go in parallel, but
 * see gn_recipe_is_global. */
#pragma once

#include "core/geometry/material.h"
#include "core/image.h"
#include "core/rect.h"
#include "core/threads.h"

struct gn_map;

enum { GN_MAX_STEPS = 8, GN_MAX_ITERATIONS = 5 };

typedef enum {
    GN_FILTER_GAUSSIAN,
    GN_FILTER_BILATERAL,
    GN_FILTER_DOG,
    GN_FILTER_KUWAHARA,
    GN_FILTER_COHERENCE,
    GN_FILTER_DOMAIN_TRANSFORM,
    GN_FILTER_L0,
    GN_FILTER_QUANTISE,
    GN_FILTER_KINDS
} gn_filter_kind;

/* One filter of a chain. docs/looks.md says which fields each kind reads, and gives their defaults and
 * limits. */
typedef struct {
    gn_filter_kind kind;
    float radius, length; /* Size of the filter across the picture's flow, and along it. */
    float flow;           /* Standard deviation over which the flow's direction is averaged. */
    float range;          /* Difference of colour that counts as an edge. */
    float strength, iterations, levels;
} gn_filter_step;

/* A chain of filters, applied in order. A zeroed recipe changes nothing. */
typedef struct {
    int count;
    gn_filter_step steps[GN_MAX_STEPS];
} gn_recipe;

bool gn_recipes_equal(const gn_recipe *a, const gn_recipe *b);

/* An image, and how it continues beyond its border. */
typedef struct {
    const gn_image *image; /* Borrowed image. */
    uint32_t wrap[2];      /* A gn_wrap across, and one down. */
    bool holds_normals;    /* Whether the texels are normals, which are renormalised after filtering. */
} gn_texture;

/* Returns whether each texel depends on all the others, so that filtering a rectangle saves nothing. A run of
 * such a recipe calls FFTW's planner when it starts and when it is destroyed, which only one thread of a
 * program may do at a time. */
bool gn_recipe_is_global(const gn_recipe *recipe);

/* The filtering of one rectangle of a texture, which can pause after any row and resume later. The result
 * does not depend on how the texture is cut into rectangles. */
typedef struct gn_filter_run gn_filter_run;

/* Returns a run, or NULL on failure. The recipe is copied. The texture's image is borrowed, and must outlive
 * the run. */
gn_filter_run *gn_filter_run_start(const gn_recipe *recipe, const gn_texture *texture, gn_rect part,
                                   gn_error *error);
void gn_filter_run_destroy(gn_filter_run **run);

/* Works until the run is done or `*budget` is used up, and returns whether it is done. The cost is subtracted
 * from the budget. It is counted, not timed, in units of about a nanosecond of a laptop's core. `result` has
 * the rectangle's size, and must be the same image in each call. */
bool gn_filter_run_advance(gn_filter_run *run, double *budget, const gn_image *result);

/* Filters a whole texture, on every core unless the recipe is global. Allocates `result`, which the caller
 * frees. Failure, which includes cancellation, leaves `result` empty. */
bool gn_recipe_apply(const gn_recipe *recipe, const gn_texture *texture, gn_progress progress,
                     gn_image *result, gn_error *error);

/* Works like gn_recipe_apply on a map of values from 0 to 1, and so rounds nothing to 8 bits. `wrap` is a
 * gn_wrap. */
bool gn_recipe_apply_to_map(const gn_recipe *recipe, const struct gn_map *values, uint32_t wrap,
                            gn_progress progress, struct gn_map *result, gn_error *error);
