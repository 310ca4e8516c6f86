/* The passes that the filters of core/filter/recipe.h are made of. A pass works on planes of texels, a line
 * at a time, on the thread that advances its run. This header is private to its folder. */
#pragma once

#include "core/filter/recipe.h"

typedef float gn_texel __attribute__((vector_size(16)));

typedef enum {
    GN_COLOUR, /* Red, green and blue. The last lane is 0. */
    /* Unit direction in which the colour changes least (lanes 0, 1), and anisotropy from 0 to 1 (lane 2). */
    GN_FLOW,
    GN_SPARE, /* Scratch values that one pass leaves for a later one. */
    GN_PLANES
} gn_plane_role;

typedef struct gn_spectrum_solver gn_spectrum_solver;

/* A run of texels in a row, or in a column for a pass that has `columns` set. Each pointer is to the run's
 * first texel. */
typedef struct {
    const gn_texel *planes[GN_PLANES];
    gn_texel *result;
    int count;
    int stride; /* Texels from one row to the next. */
    int index;  /* Number of the line within the rectangle that is being filtered. */
    gn_spectrum_solver *solver;
} gn_line;

typedef struct gn_pass {
    void (*filter)(const struct gn_pass *pass, const gn_line *line);
    gn_plane_role plane; /* Plane that the result replaces, once every line is done. */
    int radius[2];       /* Distance that the pass reads around a texel, across and down. */
    float cost;          /* Cost of one texel, in the units of gn_filter_run_advance. */
    float size;          /* The pass's own parameter: a standard deviation, a radius or a weight. */
    bool columns;        /* Whether the lines are columns instead of rows. */
    bool global;         /* Whether the pass covers exactly the whole texture, and reads no margin. */
    const gn_filter_step *step;
} gn_pass;

enum { GN_MAX_STEP_PASSES = 48 };

typedef struct {
    int count;
    gn_pass passes[GN_MAX_STEPS * (GN_MAX_STEP_PASSES + 1)];
} gn_plan;

static inline void gn_plan_add(gn_plan *plan, const gn_filter_step *step, gn_pass pass) {
    pass.step = step;
    plan->passes[plan->count++] = pass;
}

/* Each of these functions appends a step's passes to a plan. The plan borrows the step. */
void gn_plan_flow(gn_plan *plan, const gn_filter_step *step);
void gn_plan_gaussian(gn_plan *plan, const gn_filter_step *step);
void gn_plan_quantise(gn_plan *plan, const gn_filter_step *step);
void gn_plan_bilateral(gn_plan *plan, const gn_filter_step *step);
void gn_plan_dog(gn_plan *plan, const gn_filter_step *step);
void gn_plan_coherence(gn_plan *plan, const gn_filter_step *step);
void gn_plan_kuwahara(gn_plan *plan, const gn_filter_step *step);
void gn_plan_domain_transform(gn_plan *plan, const gn_filter_step *step);
void gn_plan_l0(gn_plan *plan, const gn_filter_step *step);

/* Returns the Fourier solver that gn_plan_l0's passes need, or NULL on failure. */
gn_spectrum_solver *gn_spectrum_solver_create(const gn_texture *texture, gn_error *error);
void gn_spectrum_solver_destroy(gn_spectrum_solver **solver);

static inline float gn_texel_dot(gn_texel a, gn_texel b) {
    gn_texel product = a * b;
    return product[0] + product[1] + product[2];
}

static inline float gn_texel_luma(gn_texel colour) {
    return gn_texel_dot(colour, (gn_texel){0.299f, 0.587f, 0.114f});
}

enum { GN_MAX_TAPS = 64 };

/* Writes a Gaussian's weights from the middle out to two sigmas, scaled to add up to 1 over both sides.
 * Returns the radius in texels. */
int gn_gaussian_taps(float sigma, float weights[GN_MAX_TAPS]);

static inline int gn_gaussian_radius(float sigma) {
    return (int)ceilf(2 * sigma);
}
