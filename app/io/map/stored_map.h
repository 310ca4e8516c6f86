/* What the reader of each format hands to io/map/map_file.c. The readers' messages do not name the file.
 * Thread-safe. */
#pragma once

#include "io/map/cursor.h"
#include "io/map/map_file.h"
#include "io/map/primaries.h"

typedef enum {
    GN_PROJECTION_UNSTATED,
    GN_PROJECTION_LAT_LONG,
    GN_PROJECTION_CUBE, /* See io/map/cube_map.h. */
} gn_projection;

/* A picture, upright, and what its file says of it. */
typedef struct {
    gn_map map; /* Its values lie within ±GN_BRIGHTEST. */
    gn_primaries primaries;
    gn_projection projection;
    float pixel_aspect; /* A pixel's width over its height. */
    bool is_colourless; /* The file holds only depth or alpha, which is repeated in the three channels. */
    bool wants_alpha;   /* The caller may set this, and then frees `alpha` too. */
    gn_map alpha;       /* Its red is the alpha. It is empty if there is none. */
} gn_stored_map;

/* This limit is far above any sun, and its square is still finite. */
#define GN_BRIGHTEST 1e15f

/* Each reader starts at the cursor's first byte and fills in an otherwise zeroed `stored`. The caller frees
 * the map, even after failure. */
bool gn_exr_read(gn_cursor *cursor, gn_stored_map *stored, gn_error *error);
bool gn_radiance_read(gn_cursor *cursor, gn_stored_map *stored, gn_error *error);

static inline bool gn_check_map_size(int64_t width, int64_t height, gn_error *error) {
    return (width <= GN_MAP_MAX_WIDTH && height <= GN_MAP_MAX_HEIGHT) ||
           gn_fail(error, "%lld x %lld is over the limit of %d x %d; scale it down", (long long)width,
                   (long long)height, GN_MAP_MAX_WIDTH, GN_MAP_MAX_HEIGHT);
}

/* Works like gn_map_alloc, for a map that will be filled at once. */
static inline bool gn_map_alloc_dense(gn_map *map, int width, int height, gn_error *error) {
    *map = (gn_map){width, height, gn_alloc_dense((size_t)width * (size_t)height * sizeof(vec3s), error)};
    return map->texels != NULL;
}
