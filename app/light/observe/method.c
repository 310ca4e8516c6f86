#include "light/observe/method.h"

#include <string.h>

#include "io/map/map_file.h"

static const char *const METHOD_NAMES[] = {
    [GN_LIGHT_SOLVER] = "solver", [GN_LIGHT_PARTITIONS] = "partitions", [GN_LIGHT_SKY] = "sky",
    [GN_LIGHT_KERNEL] = "kernel", [GN_LIGHT_VOXEL] = "voxel",           [GN_LIGHT_FACE] = "face"};

const char *gn_light_method_name(gn_light_method method) {
    return METHOD_NAMES[method];
}

bool gn_light_method_from_name(const char *name, gn_light_method *method) {
    for (int i = 0; i < GN_COUNT(METHOD_NAMES); i++)
        if (i != GN_LIGHT_SKY && strcmp(name, METHOD_NAMES[i]) == 0) {
            *method = (gn_light_method)i;
            return true;
        }
    *method = gn_is_map_name(name) ? GN_LIGHT_SKY : GN_LIGHT_SOLVER;
    return *method == GN_LIGHT_SKY || strcmp(name, "auto") == 0;
}
