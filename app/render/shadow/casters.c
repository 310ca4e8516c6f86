#include "render/shadow/casters.h"

#include <string.h>

#include <xxhash.h>

void gn_caster_free(gn_caster *caster) {
    for (int key = 0; key < GN_KEY_LIGHTS; key++)
        gn_shadow_map_free(&caster->maps[key]);
    gn_target_destroy(&caster->visibility);
    *caster = (gn_caster){0};
}

mat4s gn_caster_board_from_shadow(const gn_drawn *drawn, const gn_caster *caster, int key) {
    const gn_shadow_map *map = &caster->maps[key];
    return glms_mat4_mul(glms_rotate_z(drawn->board_from_mesh, glm_rad(map->turn_deg - drawn->turn_deg)),
                         map->mesh_from_desk);
}

static float radius_mm(const gn_drawn *drawn) {
    return drawn->mesh->radius * glms_vec4_norm(drawn->board_from_mesh.col[0]);
}

/* Returns whether the bounding spheres, with their penumbras, overlap as the light sees them. */
static bool in_line(const gn_drawn *a, const gn_drawn *b, int slot) {
    const gn_key_light *key = &a->light.keys[slot];
    vec3s between = glms_vec3_sub(gn_drawn_centre_mm(a), gn_drawn_centre_mm(b));
    float radii = radius_mm(a) + radius_mm(b), along = fabsf(glms_vec3_dot(between, key->direction));
    return !a->is_away && !b->is_away &&
           glms_vec3_norm(glms_vec3_cross(between, key->direction)) <
               radii + (2 * key->spread_rad + key->nearness_per_mm * radius_mm(a)) * (along + radii);
}

static bool can_shade(const gn_drawn *caster, const gn_drawn *receiver, int slot) {
    return in_line(caster, receiver, slot) &&
           glms_vec3_dot(glms_vec3_sub(gn_drawn_centre_mm(receiver), gn_drawn_centre_mm(caster)),
                         caster->light.keys[slot].direction) < radius_mm(caster) + radius_mm(receiver);
}

static mat4s caster_from_receiver(const gn_drawn *caster, const gn_drawn *receiver) {
    return caster == receiver
               ? glms_mat4_identity()
               : glms_mat4_mul(glms_mat4_inv(caster->board_from_mesh), receiver->board_from_mesh);
}

/* An object's shadow on itself depends on where it stands only through its map, so that pair leaves the poses
 * out. */
static uint64_t hash_inputs(const gn_shadow_job *job, int receiver, int key) {
    uint64_t hash = 0;
    for (int row = 0; row < job->row_count; row++) {
        if (!can_shade(&job->drawn[row], &job->drawn[receiver], key))
            continue;
        const gn_revisions *caster = &job->drawn[row].revisions;
        const uint32_t revisions[] = {caster->geometry, row == receiver ? 0 : caster->pose,
                                      row == receiver ? 0 : job->drawn[receiver].revisions.pose};
        hash = XXH3_64bits_withSeed(&job->casters[row].maps[key].turn_deg, sizeof(float), hash);
        hash = XXH3_64bits_withSeed(&job->casters[row].maps[key].direction, sizeof(vec3s), hash);
        hash = XXH3_64bits_withSeed(revisions, sizeof revisions, hash);
    }
    return hash;
}

static void shade_surface(const gn_shadow_job *job, int receiver, int key) {
    const gn_drawn *drawn = &job->drawn[receiver];
    gn_caster *cache = &job->casters[receiver];
    gn_surface_sites *sites = cache->sites;
    cache->channels[key].aim = job->keys[key].aim;
    cache->channels[key].inputs = hash_inputs(job, receiver, key);
    cache->channels[key].frames_stale = 0;
    gn_surface_sites_prepare(sites, job->pass, drawn->mesh, drawn->instance.model->transfer.surface_size);
    if (!cache->visibility.texture) {
        cache->visibility = gn_target_create(GL_RGBA8, sites->positions.width, sites->positions.height);
        gn_gl_clear(1);
    }
    gn_surface_shadow_begin(job->pass, sites);
    for (int row = 0; row < job->row_count; row++)
        if (can_shade(&job->drawn[row], drawn, key))
            gn_surface_shadow_add(job->pass, sites, &job->casters[row].maps[key],
                                  caster_from_receiver(&job->drawn[row], drawn));
    gn_surface_shadow_end(job->pass, &cache->visibility, key);
}

static void shade_surfaces(const gn_shadow_job *job) {
    int stalest_row = -1, stalest_key = 0, longest = 0;
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++) {
        gn_caster *cache = &job->casters[row];
        if (job->slots_hold_shadows && job->drawn[row].instance.model->transfer.kind == GN_TRANSFER_SLOTS) {
            gn_target_destroy(&cache->visibility);
            memset(cache->channels, 0, sizeof cache->channels);
            continue;
        }
        for (int key = 0; key < GN_KEY_LIGHTS; key++) {
            if (!job->keys[key].aim)
                continue;
            if (cache->channels[key].aim != job->keys[key].aim) {
                shade_surface(job, row, key);
            } else if (cache->channels[key].inputs != hash_inputs(job, row, key) &&
                       ++cache->channels[key].frames_stale > longest) {
                longest = cache->channels[key].frames_stale;
                stalest_row = row;
                stalest_key = key;
            }
        }
    }
    if (stalest_row >= 0 && gn_budget_grant(job->budget, GN_WORK_SURFACE_SHADOW))
        shade_surface(job, stalest_row, stalest_key);
}

static bool shadow_overlaps(const gn_shadow_job *job, int caster) {
    for (int key = 0; key < GN_KEY_LIGHTS; key++)
        for (int row = 0; job->keys[key].aim && row < job->row_count; row++)
            if (row != caster && in_line(&job->drawn[row], &job->drawn[caster], key))
                return true;
    return false;
}

/* Draws every map whose light was aimed anew, and at most one that only lags behind the object. Returns
 * whether it drew any. */
static bool draw_maps(const gn_shadow_job *job, const gn_drawn *drawn, gn_caster *caster) {
    bool drew_one = false;
    for (int i = 0, first = caster->next_turned; i < GN_KEY_LIGHTS; i++) {
        const int key = (first + i) % GN_KEY_LIGHTS;
        gn_shadow_map *map = &caster->maps[key];
        if (!job->keys[key].aim)
            continue;
        const gn_key_light *light = &drawn->light.keys[key];
        const bool lags =
            map->turn_deg != drawn->turn_deg || !glms_vec3_eqv(map->direction, light->direction);
        if (map->aim == light->aim &&
            (drew_one || !lags || !gn_budget_grant(job->budget, GN_WORK_SHADOW_MAP)))
            continue;
        gn_shadow_map_draw(job->pass, job->depths, drawn->mesh, light, drawn->turn_deg,
                           glms_vec4_norm(drawn->board_from_mesh.col[0]), map);
        drew_one = true;
        caster->next_turned = key + 1;
        caster->revision++;
    }
    return drew_one;
}

void gn_casters_update(const gn_shadow_job *job) {
    /* Rows take turns at the budget, so that those which keep turning do not starve the rest. */
    for (int step = 0, first = job->pass->next_row; step < job->row_count; step++) {
        const int row = (first + step) % job->row_count;
        gn_caster *caster = &job->casters[row];
        const bool overlaps = shadow_overlaps(job, row);
        caster->revision += overlaps != caster->shadow_overlaps;
        caster->shadow_overlaps = overlaps;
        if ((row != GN_OCCLUDER_ROW || overlaps) && draw_maps(job, &job->drawn[row], caster))
            job->pass->next_row = row + 1;
    }
    shade_surfaces(job);
}
