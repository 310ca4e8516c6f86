/* Traces the tables that scene/transfer/gaussian_transfer.h is fitted to, on all cores. A table's input is a
 * square of cells over gn_sky_uv, and its places are in cells. */
#pragma once

#include "core/operator/slices.h"
#include "scene/transfer/lightmap.h"

/* What one lightmap's tables share. */
typedef struct {
    const gn_tracer *tracer; /* these three are borrowed */
    const gn_atlas *atlas;
    gn_trace_options options;
    gn_basis cells;
    gn_transfer_map bounced;
    gn_site_lobe *lobes; /* of each site, for a fixed view */
    gn_canvas canvas;    /* each chart is a region, less what is buried */
} gn_tabulator;

/* Traces the bounced light. The options' basis is not read. Free it whether or not this succeeds. */
bool gn_tabulator_init(gn_tabulator *tabulator, const gn_tracer *tracer, const gn_atlas *atlas,
                       const gn_trace_options *options, gn_progress progress, gn_error *error);
void gn_tabulator_free(gn_tabulator *tabulator);

/* The direct term is traced now, with about as many rays as the options have paths. Free the table whether or
 * not this succeeds. */
bool gn_tabulate(const gn_tabulator *tabulator, gn_term term, gn_progress progress, gn_slices *table,
                 gn_error *error);

vec3s gn_tabulated_echo(const gn_tabulator *tabulator);
