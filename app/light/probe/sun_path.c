#include "light/probe/sun_path.h"

#include <time.h>

#include "core/geometry/voxels.h"
#include "core/math/basis.h"

enum { BASE_SEEDS = 14 };

static const float LOWEST_SUN_DEG = 5, NARROWEST_CELL_DEG = 16, BAND_DEG = 22, CLEAR_OF_BAND_DEG = 22;

/* Lower cells are not merged: with fewer walls near the cut, a half of the printed shell could fall apart. */
static const float LOWEST_MERGED_DEG = 15;

/* Uses the Astronomical Almanac's short formula, which is good to 0.01 degrees for this century. */
bool gn_sun_declination(const char *date, float longitude_deg, float *declination_rad, gn_error *error) {
    const double j2000_s = 946728000, rad = GLM_PI / 180;
    struct tm noon = {.tm_hour = 12};
    const char *end = date ? strptime(date, "%Y-%m-%d", &noon) : NULL;
    int day = noon.tm_mday;
    double days = ((double)timegm(&noon) - j2000_s) / 86400 - longitude_deg / 360.0;
    if (!end || *end || noon.tm_mday != day || noon.tm_year < 0 || noon.tm_year > 300)
        return gn_fail(error, "the date must be a day from 1900 to 2200, written as 2027-06-21");
    double anomaly = rad * (357.528 + 0.9856003 * days),
           along_ecliptic =
               rad * (280.460 + 0.9856474 * days + 1.915 * sin(anomaly) + 0.020 * sin(2 * anomaly));
    *declination_rad = (float)asin(sin(rad * (23.439 - 4e-7 * days)) * sin(along_ecliptic));
    return true;
}

vec3s gn_sun_direction(float latitude_deg, float declination_rad, float hour_angle_rad) {
    float latitude = glm_rad(latitude_deg), polar = sinf(declination_rad),
          noonward = cosf(declination_rad) * cosf(hour_angle_rad);
    return gn_vec3(-cosf(declination_rad) * sinf(hour_angle_rad),
                   polar * cosf(latitude) - noonward * sinf(latitude),
                   polar * sinf(latitude) + noonward * cosf(latitude));
}

typedef struct {
    float latitude_deg, declination_rad;
    gn_partitions cells;
    int path_count;
} design;

/* Returns a seed of the kit 14d: the six axes, and then the eight diagonals. */
static vec3s base_seed(int index) {
    int corner = index - GN_DIRECTIONS;
    return corner < 0 ? gn_direction_vector(index)
                      : gn_unit(gn_vec3(corner & 1 ? -1 : 1, corner & 2 ? -1 : 1, corner & 4 ? -1 : 1));
}

/* Returns the group that a cell merges into, or -1 if it stays alone. Cells off the path are grouped by their
 * nearest base seed and their side of the path. */
static int group_of(const design *probe, int index) {
    vec3s seed = probe->cells.seeds[index];
    int nearest = 0;
    for (int base = 1; base < BASE_SEEDS; base++)
        if (glms_vec3_dot(seed, base_seed(base)) > glms_vec3_dot(seed, base_seed(nearest)))
            nearest = base;
    bool north = glms_vec3_dot(seed, gn_sun_direction(probe->latitude_deg, GLM_PI_2f, 0)) >
                 sinf(probe->declination_rad);
    return index < probe->path_count || seed.z < sinf(glm_rad(LOWEST_MERGED_DEG)) ? -1 : 2 * nearest + north;
}

static void add_seed(design *probe, vec3s seed) {
    probe->cells.seeds[probe->cells.count++] = seed;
}

/* Lays a row of seeds on the path, and a staggered row on each side to keep the path's cells narrow. */
static bool lay_out(design *probe, int most_cells, gn_error *error) {
    float latitude = probe->latitude_deg, declination = probe->declination_rad,
          noon = gn_sun_direction(latitude, declination, 0).z,
          midnight = gn_sun_direction(latitude, declination, GLM_PIf).z,
          lowest = sinf(glm_rad(LOWEST_SUN_DEG));
    if (noon <= lowest)
        return gn_fail(error, "the sun stays under %g degrees there on that day; use the kit 14d",
                       LOWEST_SUN_DEG);
    float day = midnight >= lowest ? 2 * GLM_PIf
                                   : 2 * acosf((2 * lowest - noon - midnight) / (noon - midnight)),
          narrowest = glm_rad(NARROWEST_CELL_DEG) / cosf(declination);
    int count = gn_clamp((int)(day / narrowest), 1, most_cells);
    float step = fmaxf(day / (float)count, narrowest), dawn = -step * (float)count / 2;
    bool sets = -2 * dawn + 2 * step < 2 * GLM_PIf;
    for (int i = 0; i < count; i++)
        add_seed(probe, gn_sun_direction(latitude, declination, dawn + step * ((float)i + 0.5f)));
    for (int side = -1; side <= 1; side += 2) {
        for (int i = 0; i < count + sets; i++)
            add_seed(probe, gn_sun_direction(latitude, declination + (float)side * glm_rad(BAND_DEG),
                                             dawn + step * (float)i));
        if (sets)
            add_seed(probe, gn_sun_direction(latitude, declination, (float)side * (dawn - step / 2)));
    }
    probe->path_count = count;
    for (int base = 0; base < BASE_SEEDS; base++) {
        vec3s seed = base_seed(base);
        if (glms_vec3_dot(seed, probe->cells.seeds[gn_partition_of(&probe->cells, seed)]) <
            cosf(glm_rad(CLEAR_OF_BAND_DEG)))
            add_seed(probe, seed);
    }
    return true;
}

static bool describe(const design *made, cJSON *probe) {
    cJSON_DeleteItemFromObjectCaseSensitive(probe, "seeds");
    cJSON_DeleteItemFromObjectCaseSensitive(probe, "merge");
    cJSON *seeds = cJSON_AddArrayToObject(probe, "seeds"), *merge = cJSON_AddArrayToObject(probe, "merge");
    bool ok = seeds && merge;
    for (int i = 0; ok && i < made->cells.count; i++) {
        vec3s rounded;
        for (int axis = 0; axis < 3; axis++)
            rounded.raw[axis] = (float)lroundf(1e4f * made->cells.seeds[i].raw[axis]) / 1e4f;
        ok = cJSON_AddItemToArray(seeds, gn_json_from_floats(rounded.raw, 3));
    }
    for (int group = 0; ok && group < 2 * BASE_SEEDS; group++) {
        int members[GN_MAX_BASIS], count = 0;
        for (int i = 0; i < made->cells.count; i++)
            if (group_of(made, i) == group)
                members[count++] = i + 1;
        ok = count < 2 || cJSON_AddItemToArray(merge, cJSON_CreateIntArray(members, count));
    }
    return ok;
}

bool gn_sun_path_add_seeds(cJSON *probe, gn_error *error) {
    const cJSON *path = gn_json_field(probe, "sun_path");
    design made = {0};
    float longitude_deg = 0, cells = 12;
    return gn_json_numbers(path, "latitude_deg", 1, (gn_json_range){.min = -90, .max = 90, .optional = false},
                           &made.latitude_deg, error) &&
           gn_json_numbers(path, "longitude_deg", 1,
                           (gn_json_range){.min = -180, .max = 180, .optional = false}, &longitude_deg,
                           error) &&
           gn_json_numbers(path, "cells", 1, (gn_json_range){.min = 6, .max = 24, .optional = true}, &cells,
                           error) &&
           gn_sun_declination(cJSON_GetStringValue(gn_json_field(path, "date")), longitude_deg,
                              &made.declination_rad, error) &&
           lay_out(&made, (int)cells, error) && (describe(&made, probe) || gn_fail(error, "out of memory"));
}
