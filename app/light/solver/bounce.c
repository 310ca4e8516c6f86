#include "light/solver/bounce.h"

#include <stdlib.h>

#include "core/math/sampling.h"

enum { OBJECT_RAYS = 128, SHEET_RAYS = 16, MAX_LINKS = 1 << 18 };
enum { MARGIN = GN_MAX_PATCHES, DESK, NOTHING }; /* These sources are numbered after the patches. */
enum { SHEET_COLUMNS = 128, SHEET_ROWS = 96, VOXELS = 16 };

typedef struct {
    uint16_t to, from;
    float weight;
} link;

struct gn_bounce {
    int patch_count, count;
    link links[MAX_LINKS];
};

/* Caches the patch nearest to each small region, as its index plus 1, so that 0 means unknown. */
typedef struct {
    const gn_patch_set *patch_set;
    uint16_t on_sheet[SHEET_ROWS][SHEET_COLUMNS], on_object[VOXELS][VOXELS][VOXELS][6];
} patch_lookup;

/* Bounced light is a mean over many patches, so any nearby patch with a similar normal will do. */
static int nearest_on_object(patch_lookup *lookup, vec3s point_mm, vec3s normal) {
    const gn_patch_set *patch_set = lookup->patch_set;
    int voxel[3], axis = 0;
    for (int i = 0; i < 3; i++) {
        voxel[i] = gn_clamp(
            (int)(((point_mm.raw[i] - patch_set->bounds_mm.centre.raw[i]) / patch_set->bounds_mm.radius + 1) /
                  2 * VOXELS),
            0, VOXELS - 1);
        axis = fabsf(normal.raw[i]) > fabsf(normal.raw[axis]) ? i : axis;
    }
    uint16_t *known = &lookup->on_object[voxel[0]][voxel[1]][voxel[2]][2 * axis + (normal.raw[axis] < 0)];
    if (*known)
        return *known - 1;
    int nearest = NOTHING;
    float least = INFINITY, turn_cost = patch_set->bounds_mm.radius * patch_set->bounds_mm.radius / 4;
    for (int i = patch_set->sheet_count; i < patch_set->count; i++) {
        float cost = glms_vec3_distance2(patch_set->patches[i].centre_mm, point_mm) +
                     turn_cost * glms_vec3_distance2(patch_set->patches[i].normal, normal);
        nearest = cost < least ? i : nearest;
        least = glm_min(cost, least);
    }
    *known = (uint16_t)(nearest + 1);
    return nearest;
}

static vec2s sheet_place(vec2s print_mm) {
    return gn_vec2((print_mm.x / GN_USABLE_PAGE_HALF_MM.x + 1) / 2 * SHEET_COLUMNS,
                   (print_mm.y / GN_USABLE_PAGE_HALF_MM.y + 1) / 2 * SHEET_ROWS);
}

static void map_sheet(patch_lookup *lookup) {
    for (int i = 0; i < lookup->patch_set->sheet_count; i++) {
        vec2s place = sheet_place(lookup->patch_set->patches[i].print_mm);
        for (int y = (int)(place.y - 0.25f); y <= (int)(place.y + 0.25f); y++)
            for (int x = (int)(place.x - 0.25f); x <= (int)(place.x + 0.25f); x++)
                lookup->on_sheet[gn_min(y, SHEET_ROWS - 1)][gn_min(x, SHEET_COLUMNS - 1)] = (uint16_t)(i + 1);
    }
}

static int source_along(patch_lookup *lookup, gn_ray ray) {
    const gn_patch_set *patch_set = lookup->patch_set;
    float distance = gn_distance_to_desk(ray);
    gn_hit hit;
    if (gn_raycast(patch_set->raycaster, ray, 0, distance, &hit))
        return nearest_on_object(lookup, gn_along(ray.origin, ray.direction, hit.distance), hit.normal);
    if (!isfinite(distance))
        return NOTHING;
    vec3s point_mm = gn_along(ray.origin, ray.direction, distance);
    if (fabsf(point_mm.x) > patch_set->sheet.paper_half_mm.x ||
        fabsf(point_mm.y) > patch_set->sheet.paper_half_mm.y)
        return DESK;
    vec2s place = sheet_place(glms_vec2_divs(gn_xy(point_mm), patch_set->sheet.scale));
    bool inside = place.x >= 0 && place.y >= 0 && place.x < SHEET_COLUMNS && place.y < SHEET_ROWS;
    int known = inside ? lookup->on_sheet[(int)place.y][(int)place.x] : 0;
    return known ? known - 1 : MARGIN;
}

/* Rays from the sheet are aimed at the object, since nothing else bounces light onto the sheet. */
static void link_patch(gn_bounce *bounce, patch_lookup *lookup, int index) {
    const gn_patch_set *patch_set = lookup->patch_set;
    const gn_patch *patch = &patch_set->patches[index];
    vec3s origin = gn_patch_point(patch, gn_vec2(0.5f, 0.5f)),
          to_object = glms_vec3_sub(patch_set->bounds_mm.centre, origin);
    float sine = patch_set->bounds_mm.radius / glms_vec3_norm(to_object);
    bool on_sheet = index < patch_set->sheet_count, aimed = on_sheet && sine < 0.9f;
    float cos_limit = aimed ? sqrtf(1 - sine * sine) : 0;
    mat3s frame = gn_frame_around(aimed ? gn_unit(to_object) : patch->normal);
    uint32_t rays = on_sheet ? SHEET_RAYS : OBJECT_RAYS;
    gn_random random = {(uint64_t)index};
    uint32_t key_x = gn_random_bits(&random), key_y = gn_random_bits(&random);
    for (uint32_t i = 0; i < rays; i++) {
        vec2s u = gn_sobol(i, key_x, key_y);
        vec3s direction = glms_mat3_mulv(frame, aimed ? gn_sample_cone(u, cos_limit) : gn_sample_cosine(u));
        float weight = (aimed ? 2 * (1 - cos_limit) * direction.z : 1) / (float)rays;
        int source = weight > 0 ? source_along(lookup, (gn_ray){origin, direction}) : NOTHING;
        if (source != NOTHING && bounce->count < MAX_LINKS)
            bounce->links[bounce->count++] =
                (link){.to = (uint16_t)index, .from = (uint16_t)source, .weight = weight};
    }
}

gn_bounce *gn_bounce_create(const gn_patch_set *patch_set, gn_error *error) {
    gn_bounce *bounce = gn_alloc(1, sizeof *bounce, error);
    patch_lookup *lookup = bounce ? gn_alloc(1, sizeof *lookup, error) : NULL;
    if (!lookup) {
        free(bounce);
        return NULL;
    }
    lookup->patch_set = patch_set;
    map_sheet(lookup);
    bounce->patch_count = patch_set->count;
    for (int i = 0; i < patch_set->count; i++)
        link_patch(bounce, lookup, i);
    free(lookup);
    return bounce;
}

void gn_bounce_destroy(gn_bounce **bounce) {
    free(*bounce);
    *bounce = NULL;
}

void gn_bounce_gather(const gn_bounce *bounce, const vec3s *radiances, vec3s margin, vec3s desk,
                      vec3s *shades) {
    const vec3s others[] = {margin, desk};
    const link *at = bounce->links, *end = at + bounce->count;
    for (int i = 0; i < bounce->patch_count; i++) {
        vec3s shade = gn_grey(0);
        for (; at < end && at->to == i; at++)
            shade = gn_along(shade, at->from < MARGIN ? radiances[at->from] : others[at->from - MARGIN],
                             at->weight);
        shades[i] = shade;
    }
}
