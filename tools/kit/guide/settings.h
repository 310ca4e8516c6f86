/* Works out the print settings for a kit from the shapes of its parts. Thread-safe. */
#pragma once

#include "kit/print/parts.h"

/* What a part asks of a printer, as it lies on the bed. */
typedef struct {
    float volume_mm3;
    float contact_mm2;  /* The area that touches the bed. */
    float overhang_mm2; /* The area that slopes over the bed at under 30 degrees, but is not level enough to
                           bridge. */

} gn_print_needs;

/* The mesh is closed, and rests on z = 0. */
gn_print_needs gn_print_needs_of(const gn_mesh *mesh);

/* These hold for one copy of a part for the printer. */
bool gn_part_needs_supports(const gn_part *part);
bool gn_part_needs_brim(const gn_part *part);

enum { GN_MAX_SETTINGS = 10 };

typedef struct {
    int count;
    struct {
        const char *name;
        char value[160];
    } rows[GN_MAX_SETTINGS];
} gn_settings;

/* Returns the settings for a slicer, or for a paper probe those for an office printer. */
gn_settings gn_settings_for(const gn_parts *parts, float nozzle_mm);
