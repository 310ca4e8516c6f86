/* Watches the desk around the kit, once a frame's pose is known: whether the kit is still there, what has
 * come in front of the desk, and how the camera's exposure has changed. It also tells the map what it may
 * learn. Use it from one thread at a time. */
#pragma once

#include "light/foreground/finder.h"
#include "light/light.h"
#include "track/desk/anchor.h"

/* A watch owns its anchor and its finder, and a zeroed one is empty. Others may read its fields, and drive
 * the anchor. */
typedef struct {
    gn_anchor anchor;
    gn_foreground_finder *finder;
    gn_box probe_mm; /* The probe lies within this box, in the sheet's frame. */

    bool kit_is_there; /* The kit was not seen to leave, though it may be out of view. */
    bool kit_is_clear; /* It lies in view on the desk, and no hand or its shadow was lately on it. */
    vec3s log_gain;    /* This is as in gn_desk_map_log_gain. */

    gn_pose map_from_kit; /* The desk's memory shows the kit here. */
    bool kit_was_moving;
    float scale; /* The memory was learnt with this scale of the print. */
    double touched_s;
} gn_desk_watch;

/* This sets what others read. The watch takes its tens of megabytes only when it starts, since one whose
 * frames all come from a study never does. */
void gn_desk_watch_init(gn_desk_watch *watch, const gn_mesh *probe);

/* Call it before any of the functions that follow. Later calls do nothing. The board is borrowed. Free the
 * watch whether or not this succeeds. */
bool gn_desk_watch_start(gn_desk_watch *watch, const gn_board *board, int width, int height, gn_error *error);
void gn_desk_watch_free(gn_desk_watch *watch);

/* These are as gn_anchor_cut and gn_anchor_restart, for the whole watch. */
void gn_desk_watch_cut(gn_desk_watch *watch);
void gn_desk_watch_restart(gn_desk_watch *watch, const gn_pose *board_from_sheet);

/* Call it after gn_anchor_resolve has found a pose. `light` is the last one known, or NULL. */
void gn_desk_watch_update(gn_desk_watch *watch, const gn_tracking *sheet, const gn_light *light);
