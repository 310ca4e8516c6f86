#include "light/probe/whereabouts.h"

enum { LOOK_EVERY = 10, MISSES_TO_LOSE = 3 };

/* Smaller moves are mostly noise, and turn the light by under half a degree. */
static const float MIN_MOVE_MM = 0.7f, MIN_TURN_DEG = 1.9f;

bool gn_kit_settings_equal(const gn_kit_settings *a, const gn_kit_settings *b) {
    return a->paper_albedo == b->paper_albedo && a->kernel_albedo == b->kernel_albedo &&
           glms_vec3_eqv(a->offset_mm, b->offset_mm) && a->turn_deg == b->turn_deg;
}

static bool are_apart(const gn_kit_settings *a, const gn_kit_settings *b) {
    return glms_vec3_distance(a->offset_mm, b->offset_mm) > MIN_MOVE_MM ||
           fabsf(a->turn_deg - b->turn_deg) > MIN_TURN_DEG;
}

void gn_whereabouts_update(gn_whereabouts *probe, gn_locator *locator, const gn_view *view,
                           const gn_kit_settings *asked, bool suspicious) {
    bool first = !gn_kit_settings_equal(&probe->asked, asked) || probe->finding != (locator != NULL);
    if (first)
        *probe = (gn_whereabouts){.place = *asked, .asked = *asked, .finding = locator != NULL};
    if (!locator || (--probe->calls_to_wait > 0 && !probe->in_doubt && (!suspicious || probe->missing)))
        return;
    gn_kit_settings sighting = probe->place;
    gn_probe_sighting seen = gn_locate_probe(locator, view, &sighting);
    bool was_in_doubt = probe->in_doubt;
    probe->calls_to_wait = LOOK_EVERY;
    probe->in_doubt = false;
    if (seen == GN_PROBE_MISSING) {
        probe->missing |= first || ++probe->misses == MISSES_TO_LOSE;
        probe->in_doubt = !probe->missing;
    } else if (seen == GN_PROBE_FOUND) {
        bool moved = are_apart(&sighting, &probe->place),
             sure = first || probe->missing || (was_in_doubt && !are_apart(&sighting, &probe->last_sighting));
        if (moved && sure)
            probe->place = sighting;
        probe->in_doubt = moved && !sure;
        probe->last_sighting = sighting;
        probe->missing = false;
        probe->misses = 0;
    }
}
