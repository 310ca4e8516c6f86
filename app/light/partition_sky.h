/* How a probe's partitions cover the sky, and the light that is uniform within each. */
#pragma once

#include <stdint.h>

#include "light/light.h"

enum { GN_SKY_SUBCELLS = 3 }; /* along each side of a cell of the light's map */

/* All in the board frame, and above the horizon only. */
typedef struct {
    const gn_partitions *partitions; /* borrowed */
    float turn_deg;                  /* of the probe about +Z */
    float solid_angles[GN_MAX_BASIS];
    float desk_weights[GN_MAX_BASIS];    /* the open desk's shade from unit radiance; they sum to 1 */
    vec3s mean_directions[GN_MAX_BASIS]; /* shorter for a wider partition */
    uint8_t owners[GN_LIGHT_ROWS / 2][GN_LIGHT_COLUMNS][GN_SKY_SUBCELLS * GN_SKY_SUBCELLS];
} gn_partition_sky;

void gn_partition_sky_init(gn_partition_sky *sky, const gn_partitions *partitions, float turn_deg);

/* Makes the light with one radiance in each partition and `ground` below the horizon. */
void gn_partition_sky_paint(const gn_partition_sky *sky, const vec3s *radiance, vec3s ground,
                            gn_light *light);
