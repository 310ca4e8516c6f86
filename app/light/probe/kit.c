#include "light/probe/kit.h"

#include <string.h>

#include "core/geometry/voxels.h"
#include "core/math/sampling.h"
#include "light/probe/sun_path.h"

enum { VERSION = 1, MIN_SEEDS = 4 };

static bool has_text(const cJSON *object, const char *key, const char *expected) {
    const char *text = cJSON_GetStringValue(gn_json_field(object, key));
    return text && strcmp(text, expected) == 0;
}

static bool read_length(const cJSON *object, const char *key, float *length_mm, gn_error *error) {
    return gn_json_numbers(object, key, 1, (gn_json_range){.min = 0.1f, .max = 500, .optional = false},
                           length_mm, error);
}

static bool read_seeds(const cJSON *seeds, gn_partitions *partitions, gn_error *error) {
    int count = cJSON_IsArray(seeds) ? cJSON_GetArraySize(seeds) : 0;
    if (count < MIN_SEEDS || count > GN_MAX_BASIS)
        return gn_fail(error, "\"seeds\" must be a list of %d to %d directions", MIN_SEEDS, GN_MAX_BASIS);
    for (const cJSON *item = seeds->child; item; item = item->next) {
        vec3s seed = gn_grey(0);
        if (!gn_json_item_numbers(item, "seeds[]", 3,
                                  (gn_json_range){.min = -1e3f, .max = 1e3f, .optional = false}, seed.raw,
                                  error))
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

/* Each list in "merge" becomes a group, numbered from 1. Every other seed then gets a group of its own. */
static bool read_groups(const cJSON *merge, gn_kit *kit, gn_error *error) {
    int count = kit->partitions.count, group = 0, alone = 0;
    bool ok = !merge || cJSON_IsArray(merge);
    for (const cJSON *list = merge ? merge->child : NULL; ok && list; list = list->next) {
        ok = cJSON_IsArray(list) && list->child;
        group++;
        for (const cJSON *item = list->child; ok && item; item = item->next) {
            int seed = cJSON_IsNumber(item) && item->valuedouble == item->valueint ? item->valueint : 0;
            if ((ok = seed >= 1 && seed <= count && !kit->groups[seed - 1]))
                kit->groups[seed - 1] = group;
        }
    }
    for (int i = 0; i < count; i++)
        if (!kit->groups[i])
            kit->groups[i] = group + ++alone;
    return (ok ||
            gn_fail(error, "\"merge\" must hold lists of seeds, each counted from 1 to %d and named once",
                    count)) &&
           (group + alone > 1 ||
            gn_fail(error, "\"merge\" leaves no wall; for the kernel alone, use the type \"bare\""));
}

static void use_axes(gn_partitions *partitions) {
    for (; partitions->count < GN_DIRECTIONS; partitions->count++)
        partitions->seeds[partitions->count] = gn_direction_vector(partitions->count);
}

static bool read_partitions(cJSON *probe, gn_kit *kit, gn_error *error) {
    return read_length(probe, "shell_radius_mm", &kit->radius_mm, error) &&
           read_length(probe, "kernel_radius_mm", &kit->kernel_radius_mm, error) &&
           read_length(probe, "wall_mm", &kit->wall_mm, error) &&
           (gn_json_field(probe, "seeds") || !gn_json_field(probe, "sun_path") ||
            gn_sun_path_add_seeds(probe, error)) &&
           read_seeds(gn_json_field(probe, "seeds"), &kit->partitions, error) &&
           read_groups(gn_json_field(probe, "merge"), kit, error);
}

static bool read_bare(cJSON *probe, gn_kit *kit, gn_error *error) {
    bool ok = read_length(probe, "kernel_radius_mm", &kit->kernel_radius_mm, error) &&
              read_seeds(gn_json_field(probe, "seeds"), &kit->partitions, error);
    kit->radius_mm = 1.4f * kit->kernel_radius_mm;
    return ok;
}

static bool read_voxels(cJSON *probe, gn_kit *kit, gn_error *error) {
    double across = cJSON_GetNumberValue(gn_json_field(probe, "cubes_across"));
    if (across != 3 && across != 5)
        return gn_fail(error, "\"cubes_across\" must be 3 or 5");
    bool ok = read_length(probe, "cube_mm", &kit->cube_mm, error) &&
              read_length(probe, "wall_mm", &kit->wall_mm, error);
    kit->arm_cubes = (int)across / 2;
    kit->kernel_radius_mm = (float)across * kit->cube_mm / 2;
    kit->radius_mm = 0.85f * kit->kernel_radius_mm;
    use_axes(&kit->partitions);
    return ok;
}

static bool read_paper(cJSON *probe, gn_kit *kit, gn_error *error) {
    bool ok = read_length(probe, "cube_mm", &kit->cube_mm, error);
    kit->kernel_radius_mm = kit->cube_mm / 2;
    kit->radius_mm = 0.7f * kit->cube_mm;
    use_axes(&kit->partitions);
    return ok;
}

static bool read_probe(cJSON *probe, gn_kit *kit, gn_error *error) {
    static const struct {
        const char *name;
        bool (*read)(cJSON *probe, gn_kit *kit, gn_error *error);
    } TYPES[] = {[GN_PROBE_PARTITIONS] = {"partitions", read_partitions},
                 [GN_PROBE_BARE] = {"bare", read_bare},
                 [GN_PROBE_VOXELS] = {"voxels", read_voxels},
                 [GN_PROBE_PAPER] = {"paper", read_paper}};
    for (int type = 0; type < GN_COUNT(TYPES); type++)
        if (has_text(probe, "type", TYPES[type].name)) {
            kit->type = (gn_probe_type)type;
            return read_length(probe, "centre_height_mm", &kit->centre_height_mm, error) &&
                   TYPES[type].read(probe, kit, error);
        }
    return gn_fail(error, "the probe's \"type\" must be \"partitions\", \"bare\", \"voxels\" or \"paper\"");
}

static bool read_stand(const cJSON *stand, gn_kit *kit, gn_error *error) {
    if (kit->type == GN_PROBE_PAPER)
        return read_length(stand, "base_side_mm", &kit->base_width_mm, error) &&
               read_length(stand, "top_side_mm", &kit->post_width_mm, error) &&
               (kit->post_width_mm < fminf(kit->base_width_mm - 1, kit->cube_mm) ||
                gn_fail(error, "\"top_side_mm\" must be less than the stand's base and the cube"));
    return read_length(stand, "base_diameter_mm", &kit->base_width_mm, error) &&
           read_length(stand, "base_height_mm", &kit->base_height_mm, error) &&
           read_length(stand, "post_diameter_mm", &kit->post_width_mm, error);
}

/* Returns rings of cells about 25 degrees wide, with the fourfold symmetry of the sheet, unless the
 * partitions are finer. */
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

bool gn_kit_parse(cJSON *description, gn_kit *kit, gn_error *error) {
    *kit = (gn_kit){0};
    const cJSON *albedo = gn_json_field(description, "albedo");
    bool ok =
        (has_text(description, "sheet", "standard") || gn_fail(error, "\"sheet\" must be \"standard\"")) &&
        gn_json_numbers(albedo, "white", 1, (gn_json_range){.min = 0.3f, .max = 1, .optional = false},
                        &kit->white_albedo, error) &&
        gn_json_numbers(albedo, "black", 1, (gn_json_range){.min = 0.005f, .max = 0.25f, .optional = false},
                        &kit->black_albedo, error) &&
        read_probe(cJSON_GetObjectItemCaseSensitive(description, "probe"), kit, error) &&
        read_stand(gn_json_field(description, "stand"), kit, error) && gn_board_standard(&kit->board, error);
    kit->cells = sky_cells_for(&kit->partitions);
    float reach_mm = kit->type == GN_PROBE_PARTITIONS ? kit->radius_mm : kit->kernel_radius_mm + 1;
    return ok && (kit->centre_height_mm >= reach_mm + kit->base_height_mm ||
                  gn_fail(error, "the probe reaches into the stand's base; raise \"centre_height_mm\""));
}

bool gn_kit_path(const char *name, gn_path *path, gn_error *error) {
    if (strchr(name, '/') || gn_path_ends_with(name, ".json"))
        return gn_path_set(path, error, "%s", name);
    gn_path relative;
    return (gn_path_set(&relative, NULL, "probes/%s.json", name) &&
            gn_path_of_data(relative.text, path, NULL)) ||
           gn_fail(error, "%s: no kit has this name; use " GN_KIT_NAMES ", or the path of a KIT.json", name);
}

cJSON *gn_kit_read_description(const char *name, gn_path *path, gn_error *error) {
    return gn_kit_path(name, path, error) ? gn_json_read(path->text, VERSION, error) : NULL;
}

bool gn_kit_load(const char *name, gn_kit *kit, gn_error *error) {
    gn_path path;
    cJSON *description = gn_kit_read_description(name, &path, error);
    bool ok = description && (gn_kit_parse(description, kit, error) || gn_fail_in(error, path.text));
    cJSON_Delete(description);
    return ok;
}
