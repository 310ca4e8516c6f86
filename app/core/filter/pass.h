/* What the filters of core/filter/recipe.h are made of: passes over planes of texels, a line at a time.
 * Private to this folder. */
#pragma once

#include "core/filter/recipe.h"

typedef float gn_texel __attribute__((vector_size(16)));

typedef enum {
    GN_COLOUR, /* its last lane is 0 */
    GN_FLOW,   /* the unit vector along which the colour changes least, and how clearly so, from 0 to 1 */
    GN_SPARE,
    GN_PLANES
} gn_plane_role;

typedef struct gn_spectrum_solver gn_spectrum_solver;

/* Some texels in a row, or for a pass over `columns` in a column. Each pointer is to the first of them. */
typedef struct {
    const gn_texel *planes[GN_PLANES];
    gn_texel *result;
    int count;
    int stride; /* from a row to the next */
    int index;  /* of the line, in the part that is being filtered */
    gn_spectrum_solver *solver;
} gn_line;

typedef struct gn_pass {
    void (*filter)(const struct gn_pass *pass, const gn_line *line);
    gn_plane_role plane; /* which the result replaces, once every line is done */
    int reach[2];        /* how far it reads, across and down */
    float cost;          /* of a texel; see gn_filter_run_advance */
    float size;          /* a spread or a weight that is the pass's own */
    bool columns;
    bool global; /* it goes over the texture itself, and reads nothing beyond it */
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

/* Each adds a step's passes. The step is borrowed. */
void gn_plan_flow(gn_plan *plan, const gn_filter_step *step);
void gn_plan_gaussian(gn_plan *plan, const gn_filter_step *step);
void gn_plan_quantise(gn_plan *plan, const gn_filter_step *step);
void gn_plan_bilateral(gn_plan *plan, const gn_filter_step *step);
void gn_plan_dog(gn_plan *plan, const gn_filter_step *step);
void gn_plan_coherence(gn_plan *plan, const gn_filter_step *step);
void gn_plan_kuwahara(gn_plan *plan, const gn_filter_step *step);
void gn_plan_domain_transform(gn_plan *plan, const gn_filter_step *step);
void gn_plan_l0(gn_plan *plan, const gn_filter_step *step);

/* For the last of those. */
gn_spectrum_solver *gn_spectrum_solver_create(const gn_texture *texture, gn_error *error);
void gn_spectrum_solver_destroy(gn_spectrum_solver **solver);

static inline float gn_texel_dot(gn_texel a, gn_texel b) {
    gn_texel product = a * b;
    return product[0] + product[1] + product[2];
}

static inline float gn_texel_luma(gn_texel colour) {
    return gn_texel_dot(colour, (gn_texel){0.299f, 0.587f, 0.114f});
}

/* A Gaussian's weights out to two spreads, scaled to add up to 1 over both sides. Returns how far that is. */
enum { GN_MAX_TAPS = 64 };
int gn_gaussian_taps(float spread, float weights[GN_MAX_TAPS]);

static inline int gn_gaussian_reach(float spread) {
    return (int)ceilf(2 * spread);
}
