#include "session/ui/panel/kit_names.h"

const gn_named_kit gn_named_kits[GN_NAMED_KITS] = {
    {"paper", "Folded paper cube"},
    {"6d", "Ball with 6 funnels"},
    {"6d-bare", "Bare printed cube"},
    {"14d", "Ball with 14 funnels"},
    {"14d-indoor", "14 funnels, for indoors"},
    {"38d", "Ball with 38 funnels"},
    {"110d", "Ball with 110 funnels"},
    {"sun-path", "Sun path, Greenwich"},
    {"voxel3", "Star of 7 cubes"},
    {"voxel5", "Star of 25 cubes"},
};
