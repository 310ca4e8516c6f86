/* Describes a kit: the printed sheet, and the probe that stands on it. A probe's white core is its kernel,
 * which has one flat kernel face for each partition of the sphere of directions. A kit is a plain value, so
 * threads may share it. */
#pragma once

#include "core/math/basis.h"
#include "io/json.h"
#include "track/board.h"

#define GN_DEFAULT_KIT "6d"
#define GN_KIT_NAMES "6d, 14d, 14d-indoor, 38d, 110d, sun-path, 6d-bare, voxel3, voxel5, paper"

typedef enum {
    GN_PROBE_PARTITIONS, /* A white kernel in a black shell. */
    GN_PROBE_BARE,       /* A white kernel with no shell. */
    GN_PROBE_VOXELS,     /* A star of white cubes. */
    GN_PROBE_PAPER       /* A folded cube on a square, tapering stand. */
} gn_probe_type;

typedef struct {
    gn_board board;
    gn_probe_type type;
    float white_albedo;  /* Albedo of the paper and the kernel. */
    float black_albedo;  /* Albedo of the ink and the shell. */
    float base_width_mm; /* Diameter of the stand's base, or the side of a paper stand at its foot. */
    float base_height_mm;
    float post_width_mm;      /* Diameter of the stand's post, or the side of a paper stand at its top. */
    float centre_height_mm;   /* Height of the probe's centre above the sheet. */
    float radius_mm;          /* Radius of the shell, or else of a ball that casts about as much shadow. */
    float kernel_radius_mm;   /* Distance from the centre to each kernel face. */
    float wall_mm;            /* Thickness of the shell's walls, or of the hollow cubes' walls. */
    float cube_mm;            /* Side of a cube, in a voxel or paper probe. */
    int arm_cubes;            /* Number of cubes in each arm of the star, without the central one. */
    gn_partitions partitions; /* Each seed is the normal of one kernel face, or of one tip of the star. */
    int groups[GN_MAX_BASIS]; /* Seeds with the same group number have no wall between their partitions. */
    /* The regions of sky, in the probe frame, within which the partition estimator takes light to be uniform.
     * They are the partitions themselves if those are fine enough. */
    gn_partitions cells;
} gn_kit;

/* Loads a kit. `name` is one of GN_KIT_NAMES, or the path of a description (docs/formats.md). */
bool gn_kit_load(const char *name, gn_kit *kit, gn_error *error);

/* Takes the first step of gn_kit_load: finds and reads the description, and writes its path. Returns NULL on
 * failure. The caller frees the result with cJSON_Delete. */
cJSON *gn_kit_read_description(const char *name, gn_path *path, gn_error *error);

/* Resolves a kit's name to the path of its description. */
bool gn_kit_path(const char *name, gn_path *path, gn_error *error);

/* Takes the second step of gn_kit_load. If the description has a sun path and no seeds, the seeds are added
 * to it. Errors do not name the file. */
bool gn_kit_parse(cJSON *description, gn_kit *kit, gn_error *error);

static inline float gn_kit_post_top_mm(const gn_kit *kit) {
    return kit->centre_height_mm - kit->kernel_radius_mm;
}
