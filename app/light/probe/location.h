/* Tracks where the probe stands over many frames. A new place makes the solver trace its transport again, so
 * a move needs two detections that agree, and a blurred frame or a passing hand changes nothing. Use a
 * location from one thread at a time. */
#pragma once

#include "light/probe/locate.h"

/* A location is a plain value. Zero it before the first update. */
typedef struct {
    gn_kit_settings place; /* The user's settings, with the probe where it is believed to stand. */
    bool missing;          /* The probe is not there, or is hidden. */

    /* The rest is private. */
    gn_kit_settings requested, last_detected;
    bool searching, unconfirmed;
    int misses, calls_to_wait;
} gn_probe_location;

bool gn_kit_settings_equal(const gn_kit_settings *a, const gn_kit_settings *b);

/* Updates the location from one view. It restarts from the user's settings, `requested`, whenever they
 * change, and keeps to them if `locator` is NULL. It searches every tenth view, and more often while a move
 * or a loss is unconfirmed. `suspicious` asks for a search in this view, unless the probe is already
 * missing. */
void gn_probe_location_update(gn_probe_location *location, gn_locator *locator, const gn_view *view,
                              const gn_kit_settings *requested, bool suspicious);
