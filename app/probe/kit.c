#include "probe/kit.h"

#include <string.h>

#include "io/json.h"
#include "math/sampling.h"

enum { VERSION = 1, MIN_SEEDS = 4 };

static bool expect_text(const cJSON *object, const char *key, const char *expected, gn_error *error) {
    const char *text = cJSON_GetStringValue(gn_json_field(object, key));
    return (text && strcmp(text, expected) == 0) || gn_fail(error, "\"%s\" must be \"%s\"", key, expected);
}

static bool read_seeds(const cJSON *seeds, gn_partitions *partitions, gn_error *error) {
    int count = cJSON_IsArray(seeds) ? cJSON_GetArraySize(seeds) : 0;
    if (count < MIN_SEEDS || count > GN_MAX_BASIS)
        return gn_fail(error, "\"seeds\" must be a list of %d to %d directions", MIN_SEEDS, GN_MAX_BASIS);
    for (const cJSON *item = seeds->child; item; item = item->next) {
        vec3s seed = gn_grey(0);
        if (!gn_json_item_numbers(item, "seeds[]", 3, (gn_json_range){-1e3f, 1e3f, false}, seed.raw, error))
            return false;
        seed = gn_unit(seed);
        int nearest = gn_partition_of(partitions, seed);
        if (glms_vec3_norm2(seed) == 0 ||
            (partitions->count && glms_vec3_dot(partitions->seeds[nearest], seed) > 0.9999f))
            return gn_fail(error, "seed %d is zero, or repeats another", partitions->count + 1);
        partitions->seeds[partitions->count++] = seed;
    }
    return true;
}

static bool read_kit(const cJSON *root, gn_kit *kit, gn_error *error) {
    const cJSON *albedo = gn_json_field(root, "albedo"), *stand = gn_json_field(root, "stand"),
                *probe = gn_json_field(root, "probe");
    const gn_json_range length_mm = {0.1f, 500, false};
    bool ok =
        expect_text(root, "sheet", "standard", error) && expect_text(probe, "type", "partitions", error) &&
        gn_json_numbers(albedo, "white", 1, (gn_json_range){0.3f, 1, false}, &kit->white_albedo, error) &&
        gn_json_numbers(albedo, "black", 1, (gn_json_range){0.005f, 0.25f, false}, &kit->black_albedo,
                        error) &&
        gn_json_numbers(stand, "base_diameter_mm", 1, length_mm, &kit->base_diameter_mm, error) &&
        gn_json_numbers(stand, "base_height_mm", 1, length_mm, &kit->base_height_mm, error) &&
        gn_json_numbers(stand, "post_diameter_mm", 1, length_mm, &kit->post_diameter_mm, error) &&
        gn_json_numbers(probe, "centre_height_mm", 1, length_mm, &kit->centre_height_mm, error) &&
        gn_json_numbers(probe, "shell_radius_mm", 1, length_mm, &kit->shell_radius_mm, error) &&
        gn_json_numbers(probe, "kernel_radius_mm", 1, length_mm, &kit->kernel_radius_mm, error) &&
        gn_json_numbers(probe, "wall_mm", 1, length_mm, &kit->wall_mm, error) &&
        read_seeds(gn_json_field(probe, "seeds"), &kit->partitions, error);
    return ok && (kit->centre_height_mm >= kit->shell_radius_mm + kit->base_height_mm ||
                  gn_fail(error, "the shell reaches into the stand's base; raise \"centre_height_mm\""));
}

/* Rings of cells about 25 degrees wide, with the fourfold symmetry of the sheet. */
static gn_partitions sky_cells_for(const gn_partitions *partitions) {
    static const struct {
        float elevation_deg;
        int count;
    } RINGS[] = {{90, 1}, {63, 8}, {37, 12}, {12, 12}};
    gn_partitions cells = {0};
    for (int ring = 0; ring < GN_COUNT(RINGS); ring++)
        for (int i = 0; i < RINGS[ring].count; i++)
            cells.seeds[cells.count++] = gn_direction_at(sinf(glm_rad(RINGS[ring].elevation_deg)),
                                                         (float)i / (float)RINGS[ring].count);
    return partitions->count > 2 * cells.count ? *partitions : cells;
}

static bool find_kit(const char *name, gn_path *path, gn_error *error) {
    if (strchr(name, '/') || gn_path_ends_with(name, ".json"))
        return gn_path_set(path, error, "%s", name);
    gn_path relative;
    return (gn_path_set(&relative, NULL, "probes/%s.json", name) &&
            gn_path_of_data(relative.text, path, NULL)) ||
           gn_fail(error, "%s: no kit has this name; use " GN_DEFAULT_KIT ", or the path of a KIT.json",
                   name);
}

bool gn_kit_load(const char *name, gn_kit *kit, gn_error *error) {
    *kit = (gn_kit){0};
    gn_path path;
    cJSON *root = find_kit(name, &path, error) ? gn_json_read(path.text, VERSION, error) : NULL;
    if (!root)
        return false;
    bool ok = read_kit(root, kit, error) && gn_board_standard(&kit->board, error);
    cJSON_Delete(root);
    kit->cells = sky_cells_for(&kit->partitions);
    return ok || gn_fail_in(error, path.text);
}
