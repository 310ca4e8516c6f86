/* Follows the real sheet's shape over many readings: its scale, from the paper's edges or else the probe's
 * known size, and its curl. Use a meter from one thread at a time. */
#pragma once

#include "light/probe/locate.h"
#include "track/edges.h"
#include "track/page.h"

/* A meter is large, so allocate it. */
typedef struct {
    gn_board board; /* The board in use, which is reshaped only when the readings clearly differ from it. */
    gn_print_scale scale; /* The running mean of the readings. */
    bool has_seen_paper;  /* The paper's edges went into that mean. */

    /* The rest is private. */
    gn_kit_settings place;
    gn_locator *locator;
    bool knows_lens;
    int probe_readings, curl_readings;
    gn_sheet_shape mean;
    gn_edges edges;
} gn_print_meter;

/* `probe` is borrowed, and may be NULL. Free the meter whether or not this succeeds. */
bool gn_print_meter_init(gn_print_meter *meter, const gn_kit *kit, const gn_mesh *probe, bool knows_lens,
                         gn_error *error);
void gn_print_meter_free(gn_print_meter *meter);

/* Reads a view that was tracked on the meter's board. A positive `given_scale` replaces the measured one. It
 * also writes the board and the pose that fit this one view best. */
void gn_print_meter_update(gn_print_meter *meter, const gn_view *view, float given_scale, gn_board *board,
                           gn_view *refined);

/* Returns whether the readings rule a scale out. */
bool gn_print_meter_contradicts(const gn_print_meter *meter, float scale);
