/* Designs probes whose partitions are finest along one day's path of the sun (Calian's thesis, section
 * 4.3.2). The top of the sheet, +Y, points to true north. Latitudes are positive to the north, and longitudes
 * to the east. The functions keep no state, so any thread may call them. */
#pragma once

#include "core/math/vec.h"
#include "io/json.h"

/* Computes the sun's declination at local noon on a date such as "2027-06-21". Fails unless the date is a
 * valid one from 1900 to 2200. */
bool gn_sun_declination(const char *date, float longitude_deg, float *declination_rad, gn_error *error);

/* Returns the unit vector toward the sun, in the board frame. The hour angle is 0 at noon, and negative in
 * the morning. */
vec3s gn_sun_direction(float latitude_deg, float declination_rad, float hour_angle_rad);

/* Replaces "seeds" and "merge" in a probe's description with those for its "sun_path". The seeds on the path
 * come first, from sunrise on. Fails if "sun_path" is invalid, or the sun stays too low on that day. */
bool gn_sun_path_add_seeds(cJSON *probe, gn_error *error);
