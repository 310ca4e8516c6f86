/* Describes a completed record to assets/handover/blender.py, which documents the fields. Lengths are in
 * metres, in the board frame. */
#pragma once

#include "output/handover/record.h"

/* Each is the name of a file within the export's folder, or NULL if there is none. That of a series is its
 * first file's. */
typedef struct {
    const char *footage, *mattes, *skies, *desk, *lens_map;
    bool footage_is_still;
} gn_shot_files;

/* Returns 0 for the main key, whose sky is light.exr, and the number of any other key's sky in their series.
 */
int gn_sky_number(const gn_light_keys *keys, int key);

bool gn_shot_json_write(const char *path, const gn_record *record, const gn_shot_files *files,
                        gn_error *error);
