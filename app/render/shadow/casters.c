#include "render/shadow/casters.h"

#include <xxhash.h>

#include "render/shadow/reach.h"

/* A map is wrong, and not just behind, once its light has turned by this angle plus half of its spread. */
static const float SUDDEN_RAD = 0.024f;

/* Shadows that were too faint to count are looked for again once their light has grown by this factor. */
static const float GROWTH = 1.3f;

/* A light takes turns as if it gave this much more of the desk's shade, so that a faint one is not left
 * behind. */
static const float LEAST_SHARE = 0.03f;

void gn_caster_free(gn_caster *caster) {
    for (int key = 0; key < GN_KEY_LIGHTS; key++)
        gn_shadow_map_free(&caster->maps[key]);
    gn_target_destroy(&caster->visibility);
    gn_site_sets_free(&caster->own_sites);
    *caster = (gn_caster){0};
}

mat4s gn_caster_board_from_shadow(const gn_drawn *drawn, const gn_caster *caster, int key) {
    const gn_shadow_map *map = &caster->maps[key];
    return glms_mat4_mul(glms_rotate_z(drawn->board_from_mesh, glm_rad(map->turn_deg - drawn->turn_deg)),
                         map->mesh_from_desk);
}

bool gn_shadow_job_ask(const gn_shadow_job *job, int row, gn_work work, float size, bool is_urgent) {
    if (!is_urgent || !job->drawn[row].is_successor)
        return gn_budget_ask(job->budget, work, size, is_urgent);
    gn_budget_charge(job->budget, work, size);
    return true;
}

bool gn_caster_is_coarse(const gn_drawn *drawn, const gn_caster *caster) {
    bool is_coarse = caster->hurried_map_frames > 0 || drawn->is_moving;
    for (const gn_shadow_map *map = caster->maps; map < caster->maps + GN_KEY_LIGHTS; map++)
        is_coarse |=
            map->aim && map->size_class > drawn->size_class && map->size_class >= GN_COARSE_SHADOW_CLASS;
    return is_coarse;
}

int gn_strongest_key(const gn_drawn *drawn) {
    int strongest = 0;
    for (int key = 1; key < GN_KEY_LIGHTS; key++)
        if (gn_mean3(drawn->light.keys[key].desk_share) > gn_mean3(drawn->light.keys[strongest].desk_share))
            strongest = key;
    return strongest;
}

static uint64_t hash_layout(const gn_shadow_job *job) {
    uint64_t hash = 0;
    for (int key = 0; key < GN_KEY_LIGHTS; key++)
        hash = XXH3_64bits_withSeed(&job->keys[key].aim, sizeof(uint32_t), hash);
    for (const gn_drawn *drawn = job->drawn; drawn < job->drawn + job->row_count; drawn++) {
        const uint32_t own[] = {drawn->revisions.geometry, drawn->revisions.pose, drawn->is_away,
                                (uint32_t)drawn->size_class};
        hash = XXH3_64bits_withSeed(own, sizeof own, hash);
    }
    return hash;
}

/* This is the only step that looks at all pairs, and it runs only when something has moved. */
static void find_pairs(const gn_shadow_job *job) {
    const uint64_t layout = hash_layout(job);
    bool has_grown = false;
    for (int key = 0; key < GN_KEY_LIGHTS; key++)
        has_grown |= glms_vec3_max(job->keys[key].shade) > GROWTH * job->pass->shades[key];
    if (layout == job->pass->layout && !has_grown)
        return;
    for (int key = 0; key < GN_KEY_LIGHTS; key++)
        job->pass->shades[key] = glms_vec3_max(job->keys[key].shade);
    job->pass->layout = layout;
    bool overlaps = false;
    for (int receiver = GN_FIRST_OBJECT_ROW; receiver < job->row_count; receiver++) {
        const gn_drawn *drawn = &job->drawn[receiver];
        for (int row = 0; row < job->row_count; row++) {
            unsigned keys = 0;
            for (int key = 0; key < GN_KEY_LIGHTS; key++)
                if (job->keys[key].aim && gn_can_shade(&job->drawn[row], drawn, key))
                    keys |= 1u << key;
            job->casters[receiver].shaded_by[row] = (uint8_t)keys;
        }
        for (int key = 0; key < GN_KEY_LIGHTS; key++)
            overlaps |= job->keys[key].aim && gn_are_in_line(drawn, &job->drawn[GN_OCCLUDER_ROW], key);
        overlaps |= job->casters[receiver].shaded_by[GN_OCCLUDER_ROW] != 0;
    }
    job->casters[GN_OCCLUDER_ROW].shadow_overlaps = overlaps;
}

static bool is_wrong(const gn_shadow_map *map, const gn_key_light *light) {
    return !map->aim || (map->aim != light->aim && glms_vec3_distance(map->direction, light->direction) +
                                                           fabsf(map->spread_rad - light->spread_rad) >
                                                       SUDDEN_RAD + light->spread_rad / 2);
}

/* Returns whether a moving object's map must not wait for its turn. That holds for all when it starts to
 * move. The strongest then follows a change of shape in every frame, and a turn on the beat. */
static bool leads(const gn_shadow_job *job, const gn_drawn *drawn, const gn_shadow_map *map, int key) {
    return drawn->is_moving && (map->size_class < GN_COARSE_SHADOW_CLASS ||
                                (key == gn_strongest_key(drawn) &&
                                 (map->geometry != drawn->revisions.geometry || !job->budget->is_off_beat)));
}

static int wanted_class(const gn_drawn *drawn, const gn_caster *caster) {
    return gn_max(drawn->size_class,
                  drawn->is_moving || caster->hurried_map_frames ? GN_COARSE_SHADOW_CLASS : 0);
}

static bool lags(const gn_drawn *drawn, const gn_caster *caster, int key) {
    const gn_shadow_map *map = &caster->maps[key];
    return map->aim != drawn->light.keys[key].aim || map->turn_deg != drawn->turn_deg ||
           !glms_vec3_eqv(map->direction, drawn->light.keys[key].direction) ||
           map->geometry != drawn->revisions.geometry || map->size_class > wanted_class(drawn, caster);
}

/* Draws a map if the budget allows it. */
static bool draw_map(const gn_shadow_job *job, int row, int key, bool is_urgent, gn_error *error) {
    const gn_drawn *drawn = &job->drawn[row];
    gn_caster *caster = &job->casters[row];
    const int size_class = wanted_class(drawn, caster);
    if (!gn_shadow_job_ask(job, row, GN_WORK_SHADOW_MAP, gn_shadow_map_cost(size_class), is_urgent))
        return true;
    if (is_wrong(&caster->maps[key], &drawn->light.keys[key]))
        for (int receiver = GN_FIRST_OBJECT_ROW; receiver < job->row_count; receiver++)
            job->casters[receiver].channels[key].is_wrong |= job->casters[receiver].shaded_by[row] >> key & 1;
    caster->map_revisions[key] = ++caster->last_revision;
    caster->owed[key] = 0;
    job->pass->next_caster = row + 1;
    return gn_shadow_map_draw(job->pass, job->depths, drawn, key, size_class, &caster->maps[key], error);
}

static bool draw_urgent_maps(const gn_shadow_job *job, int row, gn_error *error) {
    const gn_drawn *drawn = &job->drawn[row];
    gn_caster *caster = &job->casters[row];
    for (int key = 0; key < GN_KEY_LIGHTS; key++) {
        if (!job->keys[key].aim || !lags(drawn, caster, key))
            continue;
        const bool jumped = is_wrong(&caster->maps[key], &drawn->light.keys[key]);
        /* A near lamp's map lags behind a drag, too. */
        if ((jumped || drawn->has_changed) && gn_budget_is_live(job->budget))
            caster->hurried_map_frames = GN_HURRIED_FRAMES;
        if ((jumped || leads(job, drawn, &caster->maps[key], key)) && !draw_map(job, row, key, true, error))
            return false;
    }
    return true;
}

/* Of the maps that only lag, this draws at most one, so that each gets turns in proportion to its light's
 * strength. */
static bool draw_lagging_map(const gn_shadow_job *job, int row, gn_error *error) {
    const gn_drawn *drawn = &job->drawn[row];
    gn_caster *caster = &job->casters[row];
    int neediest = -1;
    for (int key = 0; key < GN_KEY_LIGHTS; key++) {
        if (!job->keys[key].aim || !lags(drawn, caster, key))
            continue;
        job->budget->has_backlog = true;
        if (drawn->is_moving && key == gn_strongest_key(drawn))
            continue;
        caster->owed[key] += gn_mean3(drawn->light.keys[key].desk_share) + LEAST_SHARE;
        neediest = neediest < 0 || caster->owed[key] > caster->owed[neediest] ? key : neediest;
    }
    return neediest < 0 || (drawn->is_moving && !job->budget->is_off_beat) ||
           draw_map(job, row, neediest, drawn->is_moving, error);
}

/* Rows take turns at the budget, so that those which keep changing do not starve the rest. */
static bool for_each_caster(const gn_shadow_job *job, bool (*draw)(const gn_shadow_job *, int, gn_error *),
                            gn_error *error) {
    for (int step = 0, first = job->pass->next_caster; step < job->row_count; step++) {
        const int row = (first + step) % job->row_count;
        if ((row != GN_OCCLUDER_ROW || job->casters[row].shadow_overlaps) && !draw(job, row, error))
            return false;
    }
    return true;
}

bool gn_casters_update(const gn_shadow_job *job, gn_error *error) {
    find_pairs(job);
    for (gn_caster *caster = job->casters; caster < job->casters + job->row_count; caster++) {
        job->budget->has_backlog |= caster->hurried_map_frames > 0;
        caster->hurried_map_frames -= caster->hurried_map_frames > 0;
        for (int key = 0; key < GN_KEY_LIGHTS; key++)
            caster->maps[key].aim = job->keys[key].aim ? caster->maps[key].aim : 0;
    }
    return for_each_caster(job, draw_urgent_maps, error) && for_each_caster(job, draw_lagging_map, error);
}
