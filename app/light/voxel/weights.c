#include "light/voxel/weights.h"

#include <string.h>

#include "io/json.h"

enum { VERSION = 1 };

static const char *const NAMES[GN_FILL_METHODS] = {[GN_FILL_GLOBAL] = "global", [GN_FILL_DIRECT] = "direct"};

bool gn_fill_method_from_name(const char *name, gn_fill_method *method) {
    *method = strcmp(name, NAMES[GN_FILL_DIRECT]) == 0 ? GN_FILL_DIRECT : GN_FILL_GLOBAL;
    return strcmp(name, NAMES[*method]) == 0;
}

/* A star is a staircase, so a face has neighbours only on the sides toward the centre. */
bool gn_star_has_slot(int arm_cubes, int slot) {
    unsigned occlusion = (unsigned)slot % GN_OCCLUSIONS;
    return occlusion < 16 && (occlusion & 3) != 3 && (occlusion & 12) != 12 &&
           __builtin_popcount(occlusion) <= arm_cubes;
}

static bool read_method(const cJSON *slots, gn_slot_weights *weights, gn_error *error) {
    *weights = (gn_slot_weights){0};
    if (!cJSON_IsArray(slots) || cJSON_GetArraySize(slots) != GN_SLOTS)
        return gn_fail(error, "each method needs a list of %d slots", GN_SLOTS);
    int slot = 0;
    for (const cJSON *terms = slots->child; terms; terms = terms->next, slot++)
        for (int i = 0; i < gn_min(cJSON_GetArraySize(terms), GN_MAX_TERMS); i++) {
            float pair[2];
            if (!gn_json_item_numbers(
                    cJSON_GetArrayItem(terms, i), "a term", 2,
                    (gn_json_range){.min = -GN_SLOTS, .max = GN_SLOTS - 1, .optional = false}, pair, error))
                return false;
            weights->terms[slot][i].slot = fabsf(pair[0]);
            weights->terms[slot][i].weight = pair[1];
        }
    return true;
}

bool gn_slot_weights_load(int arm_cubes, gn_slot_weights weights[GN_FILL_METHODS], gn_error *error) {
    gn_path path;
    cJSON *root = gn_path_of_data(arm_cubes == 1 ? "probes/weights/star3.json" : "probes/weights/star5.json",
                                  &path, error)
                      ? gn_json_read(path.text, VERSION, error)
                      : NULL;
    bool ok = root != NULL;
    for (int method = 0; ok && method < GN_FILL_METHODS; method++)
        ok = read_method(gn_json_field(root, NAMES[method]), &weights[method], error) ||
             gn_fail_in(error, path.text);
    cJSON_Delete(root);
    return ok;
}
