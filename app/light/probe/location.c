#include "light/probe/location.h"

enum { SEARCH_EVERY = 10, MISSES_TO_LOSE = 3 };

/* Smaller moves are mostly noise, and turn the light by under half a degree. */
static const float MIN_MOVE_MM = 0.7f, MIN_TURN_DEG = 1.9f;

bool gn_kit_settings_equal(const gn_kit_settings *a, const gn_kit_settings *b) {
    return a->paper_albedo == b->paper_albedo && a->kernel_albedo == b->kernel_albedo &&
           a->knows_paper == b->knows_paper && a->knows_kernel == b->knows_kernel &&
           gn_sheet_shape_equal(&a->sheet, &b->sheet) && glms_vec3_eqv(a->offset_mm, b->offset_mm) &&
           a->turn_deg == b->turn_deg;
}

static bool are_apart(const gn_kit_settings *a, const gn_kit_settings *b) {
    return glms_vec3_distance(a->offset_mm, b->offset_mm) > MIN_MOVE_MM ||
           fabsf(a->turn_deg - b->turn_deg) > MIN_TURN_DEG;
}

void gn_probe_location_update(gn_probe_location *location, gn_locator *locator, const gn_view *view,
                              const gn_kit_settings *requested, bool suspicious) {
    bool first =
        !gn_kit_settings_equal(&location->requested, requested) || location->searching != (locator != NULL);
    if (first)
        *location =
            (gn_probe_location){.place = *requested, .requested = *requested, .searching = locator != NULL};
    if (!locator ||
        (--location->calls_to_wait > 0 && !location->unconfirmed && (!suspicious || location->missing)))
        return;
    gn_kit_settings detected = location->place;
    gn_locate_result result = gn_locate_probe(locator, view, &detected);
    bool was_unconfirmed = location->unconfirmed;
    location->calls_to_wait = SEARCH_EVERY;
    location->unconfirmed = false;
    if (result == GN_PROBE_MISSING) {
        location->missing |= first || ++location->misses == MISSES_TO_LOSE;
        location->unconfirmed = !location->missing;
    } else if (result == GN_PROBE_FOUND) {
        bool moved = are_apart(&detected, &location->place),
             sure = first || location->missing ||
                    (was_unconfirmed && !are_apart(&detected, &location->last_detected));
        if (moved && sure)
            location->place = detected;
        location->unconfirmed = moved && !sure;
        location->last_detected = detected;
        location->missing = false;
        location->misses = 0;
    }
}
