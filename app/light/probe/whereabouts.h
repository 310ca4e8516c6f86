/* Where the probe is believed to stand, over many frames. A new place is costly to its users, so it takes two
 * sightings that agree, and a blurred frame or a passing hand changes nothing. */
#pragma once

#include "light/probe/locate.h"

/* A plain value. Zeroed, it knows nothing. */
typedef struct {
    gn_kit_settings place;
    bool missing;

    /* The rest is private. */
    gn_kit_settings asked, last_sighting;
    bool finding, in_doubt;
    int misses, calls_to_wait;
} gn_whereabouts;

bool gn_kit_settings_equal(const gn_kit_settings *a, const gn_kit_settings *b);

/* Starts from the user's settings whenever they change; a NULL locator keeps to them. It looks at every tenth
 * view, and at this one if `suspicious`. */
void gn_whereabouts_update(gn_whereabouts *probe, gn_locator *locator, const gn_view *view,
                           const gn_kit_settings *asked, bool suspicious);
