/* Traces the tables that a gn_gaussian_transfer is fitted to, on all cores. A table has one slice for each
 * cell of a square grid over gn_sky_uv, and its input coordinates are in cells. */
#pragma once

#include "core/operator/slices.h"
#include "scene/transfer/lightmap.h"

/* A tabulator holds what one lightmap's tables share. It points into itself, so do not copy or move it. It is
 * read-only once made, so threads may share it. */
typedef struct {
    /* The tracer, the atlas and the options' view are borrowed. The tabulator owns the rest. */
    const gn_tracer *tracer;
    const gn_atlas *atlas;
    gn_trace_options options;
    gn_basis cells;          /* The coarse grid over the sky for bounced light. */
    gn_transfer_map bounced; /* The path-traced transfer in that basis. */
    gn_site_lobe *lobes;     /* Each site's specular lobe, if there is a fixed view. */
    gn_canvas canvas;        /* Each chart is a region of the canvas, without its buried texels. */
} gn_tabulator;

/* Traces the bounced light, and ignores options->basis. Free the tabulator whether or not this succeeds. */
bool gn_tabulator_init(gn_tabulator *tabulator, const gn_tracer *tracer, const gn_atlas *atlas,
                       const gn_trace_options *options, gn_progress progress, gn_error *error);
void gn_tabulator_free(gn_tabulator *tabulator);

/* Fills one term's table. The direct term is traced in this call, with about as many rays for each site as
 * the options have paths. Free the table whether or not this succeeds. */
bool gn_tabulate(const gn_tabulator *tabulator, gn_term term, gn_progress progress, gn_slices *table,
                 gn_error *error);

/* Returns the mean echo over the lit sites, weighted by how much of the desk each one sees. Sites on the
 * ground count equally. */
vec3s gn_tabulated_echo(const gn_tabulator *tabulator);
