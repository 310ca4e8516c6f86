/* Chains of filters that abstract a texture (Semmo and Doellner, "Interactive Image Filtering for
 * Level-of-Abstraction Texturing of Virtual 3D Scenes"). They work on stored values from 0 to 1, measure in
 * texels, and leave alpha alone. */
#pragma once

#include "core/geometry/material.h"
#include "core/image.h"
#include "core/rect.h"
#include "core/threads.h"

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

/* docs/looks.md says which filter reads which. */
typedef struct {
    gn_filter_kind kind;
    float radius, length; /* across the picture's flow, and along it */
    float flow;           /* the spread over which that flow is averaged */
    float range;          /* a difference of colour that counts as an edge */
    float strength, iterations, levels;
} gn_filter_step;

/* Zeroed, it changes nothing. */
typedef struct {
    int count;
    gn_filter_step steps[GN_MAX_STEPS];
} gn_recipe;

bool gn_recipes_equal(const gn_recipe *a, const gn_recipe *b);

/* A picture that goes on beyond its border. */
typedef struct {
    const gn_image *image; /* borrowed */
    uint32_t wrap[2];      /* a gn_wrap across, and one down */
    bool holds_normals;    /* which come out at unit length */
} gn_texture;

/* Whether each texel depends on all the others, so that filtering a part saves nothing. Such a recipe plans
 * Fourier transforms when its run starts and ends, which one thread of a program may do at a time. */
bool gn_recipe_is_global(const gn_recipe *recipe);

/* The filtering of one part of a texture, which can stop after any row and go on later. The result does not
 * depend on how the texture is cut into parts. */
typedef struct gn_filter_run gn_filter_run;

/* The texture's image is borrowed. */
gn_filter_run *gn_filter_run_start(const gn_recipe *recipe, const gn_texture *texture, gn_rect part,
                                   gn_error *error);
void gn_filter_run_destroy(gn_filter_run **run);

/* Works until it is done, and then returns true, or until `budget` is used up. That is counted, not timed, in
 * units of about a nanosecond of a laptop's core. `result` has the part's size, and is the same in each call.
 */
bool gn_filter_run_advance(gn_filter_run *run, double *budget, const gn_image *result);

/* All of it, on every core. Allocates `result`. */
bool gn_recipe_apply(const gn_recipe *recipe, const gn_texture *texture, gn_progress progress,
                     gn_image *result, gn_error *error);
