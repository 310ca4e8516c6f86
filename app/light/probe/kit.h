/* A kit: the printed sheet, and the probe that stands on it. A plain value. */
#pragma once

#include "core/math/basis.h"
#include "io/json.h"
#include "track/board.h"

#define GN_DEFAULT_KIT "6d"
#define GN_KIT_NAMES "6d, 14d, 14d-indoor, 38d, 110d, sun-path, 6d-bare, voxel3, voxel5, paper"

typedef enum {
    GN_PROBE_PARTITIONS, /* a white kernel in a black shell */
    GN_PROBE_BARE,       /* the kernel alone */
    GN_PROBE_VOXELS,     /* a star of white cubes */
    GN_PROBE_PAPER       /* a folded cube on a square, tapering stand */
} gn_probe_type;

typedef struct {
    gn_board board;
    gn_probe_type type;
    float white_albedo, black_albedo; /* paper and kernel; ink and shell */
    float base_width_mm, base_height_mm,
        post_width_mm; /* diameters; a paper stand's sides, at its foot and top */
    float centre_height_mm;
    float radius_mm;        /* of the shell; without one, of a ball that casts about as much shadow */
    float kernel_radius_mm; /* from the centre to each face */
    float wall_mm;          /* of the shell, or of the hollow cubes */
    float cube_mm;
    int arm_cubes;            /* from the star's centre to each tip */
    gn_partitions partitions; /* each seed is the normal of one kernel face, or of a tip of the star */
    int groups[GN_MAX_BASIS]; /* equal for seeds whose cells have no wall between them */
    /* The patches of sky within which light is taken to be uniform when it is estimated: the partitions
     * themselves if they are fine enough. In the probe frame. */
    gn_partitions cells;
} gn_kit;

/* `name` is a kit in probes/, or the path of a description (docs/formats.md). */
bool gn_kit_load(const char *name, gn_kit *kit, gn_error *error);

/* The same in two steps. Release the description with cJSON_Delete. Parsing adds the seeds of a sun path to
 * it, and leaves the file's name out of its errors. */
cJSON *gn_kit_read_description(const char *name, gn_path *path, gn_error *error);
bool gn_kit_parse(cJSON *description, gn_kit *kit, gn_error *error);

static inline float gn_kit_post_top_mm(const gn_kit *kit) {
    return kit->centre_height_mm - kit->kernel_radius_mm;
}
