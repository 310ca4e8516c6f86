/* A kit: the printed sheet, and the probe that stands on it. A plain value. */
#pragma once

#include "io/path.h"
#include "math/basis.h"
#include "track/board.h"

#define GN_DEFAULT_KIT "6d"

typedef struct {
    gn_board board;
    float white_albedo, black_albedo; /* paper and kernel; ink and shell */
    float base_diameter_mm, base_height_mm, post_diameter_mm;
    float centre_height_mm;
    float shell_radius_mm;
    float kernel_radius_mm; /* from the centre to each face */
    float wall_mm;
    gn_partitions partitions; /* each seed is the normal of one kernel face */
    /* The patches of sky within which light is taken to be uniform when it is estimated: the partitions
     * themselves if they are fine enough. In the probe frame. */
    gn_partitions cells;
} gn_kit;

/* `name` is a kit in probes/, or the path of a description (docs/formats.md). */
bool gn_kit_load(const char *name, gn_kit *kit, gn_error *error);
