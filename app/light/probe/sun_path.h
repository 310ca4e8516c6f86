/* Probes that are finest along one day's path of the sun (Calian's thesis, section 4.3.2). The top of the
 * sheet points to true north. */
#pragma once

#include "core/math/vec.h"
#include "io/json.h"

/* At noon at that longitude, on a date such as "2027-06-21". */
bool gn_sun_declination(const char *date, float longitude_deg, float *declination_rad, gn_error *error);

/* In the board frame. The hour angle is 0 at noon, and negative before. */
vec3s gn_sun_direction(float latitude_deg, float declination_rad, float hour_angle_rad);

/* Replaces "seeds" and "merge" in a probe's description with those for its "sun_path". The cells on the path
 * come first, from sunrise on. */
bool gn_sun_path_add_seeds(cJSON *probe, gn_error *error);
