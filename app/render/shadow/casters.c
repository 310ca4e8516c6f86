#include "render/shadow/casters.h"

#include <string.h>

#include <xxhash.h>

/* Near motion, the shadows on a surface that keeps its shape lag by this many frames. */
enum { STRONG_LAG_FRAMES = 2, WEAK_LAG_FRAMES = 8 };

/* A light takes turns as if it gave this much more of the desk's shade, so that a faint one is not left
 * behind. */
static const float LEAST_SHARE = 0.03f;

void gn_caster_free(gn_caster *caster) {
    for (int key = 0; key < GN_KEY_LIGHTS; key++)
        gn_shadow_map_free(&caster->maps[key]);
    gn_target_destroy(&caster->visibility);
    gn_surface_sites_free(&caster->own_sites);
    *caster = (gn_caster){0};
}

mat4s gn_caster_board_from_shadow(const gn_drawn *drawn, const gn_caster *caster, int key) {
    const gn_shadow_map *map = &caster->maps[key];
    return glms_mat4_mul(glms_rotate_z(drawn->board_from_mesh, glm_rad(map->turn_deg - drawn->turn_deg)),
                         map->mesh_from_desk);
}

/* Returns whether the bounding spheres, with their penumbras, overlap as the light sees them. */
static bool in_line(const gn_drawn *a, const gn_drawn *b, int slot) {
    const gn_key_light *key = &a->light.keys[slot];
    vec3s between = glms_vec3_sub(gn_drawn_centre_mm(a), gn_drawn_centre_mm(b));
    float radii = gn_drawn_radius_mm(a) + gn_drawn_radius_mm(b),
          along = fabsf(glms_vec3_dot(between, key->direction));
    return !a->is_away && !b->is_away &&
           glms_vec3_norm(glms_vec3_cross(between, key->direction)) <
               radii + (2 * key->spread_rad + key->nearness_per_mm * gn_drawn_radius_mm(a)) * (along + radii);
}

bool gn_can_shade(const gn_drawn *caster, const gn_drawn *receiver, int slot) {
    return in_line(caster, receiver, slot) &&
           glms_vec3_dot(glms_vec3_sub(gn_drawn_centre_mm(receiver), gn_drawn_centre_mm(caster)),
                         caster->light.keys[slot].direction) <
               gn_drawn_radius_mm(caster) + gn_drawn_radius_mm(receiver);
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
        if (!gn_can_shade(&job->drawn[row], &job->drawn[receiver], key))
            continue;
        const gn_revisions *caster = &job->drawn[row].revisions;
        const gn_shadow_map *map = &job->casters[row].maps[key];
        const uint32_t revisions[] = {map->geometry, map->is_coarse, row == receiver ? 0 : caster->pose,
                                      row == receiver ? 0 : job->drawn[receiver].revisions.pose};
        hash = XXH3_64bits_withSeed(&map->turn_deg, sizeof(float), hash);
        hash = XXH3_64bits_withSeed(&map->direction, sizeof(vec3s), hash);
        hash = XXH3_64bits_withSeed(revisions, sizeof revisions, hash);
    }
    return hash;
}

static bool is_near_motion(const gn_shadow_job *job, int receiver) {
    for (int key = 0; key < GN_KEY_LIGHTS; key++)
        for (int row = GN_FIRST_OBJECT_ROW; job->keys[key].aim && row < job->row_count; row++)
            if (job->drawn[row].is_moving && gn_can_shade(&job->drawn[row], &job->drawn[receiver], key))
                return true;
    return false;
}

static void drop_visibility(gn_caster *cache) {
    gn_target_destroy(&cache->visibility);
    gn_surface_sites_free(&cache->own_sites);
    memset(cache->channels, 0, sizeof cache->channels);
    cache->sites_geometry = 0;
}

/* Returns a row's sites, or NULL on failure. */
static const gn_surface_sites *sites_of(const gn_shadow_job *job, int row, gn_error *error) {
    const gn_drawn *drawn = &job->drawn[row];
    gn_caster *cache = &job->casters[row];
    const bool is_stale = cache->sites_geometry != drawn->revisions.geometry;
    cache->sites_geometry = drawn->revisions.geometry;
    if (cache->is_coarse) {
        const gn_texel_points *points = gn_model_shape_points(job->shapes[row]->shared, error);
        return points && (!is_stale ||
                          gn_surface_sites_follow(&cache->own_sites, points, drawn->mesh->mesh, error))
                   ? &cache->own_sites
                   : NULL;
    }
    gn_surface_sites *sites = job->shapes[row]->base.posed ? &cache->own_sites : cache->shared_sites;
    if (is_stale)
        gn_surface_sites_free(&cache->own_sites);
    gn_surface_sites_prepare(sites, job->pass->sites, drawn->mesh,
                             drawn->instance.model->transfer.surface_size);
    return sites;
}

static bool shade_surface(const gn_shadow_job *job, int receiver, int key, gn_error *error) {
    const gn_drawn *drawn = &job->drawn[receiver];
    gn_caster *cache = &job->casters[receiver];
    const gn_surface_sites *sites = sites_of(job, receiver, error);
    if (!sites)
        return false;
    cache->channels[key].aim = job->keys[key].aim;
    cache->channels[key].inputs = hash_inputs(job, receiver, key);
    cache->channels[key].frames_stale = 0;
    if (!cache->visibility.texture) {
        cache->visibility = gn_target_create(GL_RGBA8, sites->positions.width, sites->positions.height);
        gn_gl_clear(1);
    }
    gn_surface_shadow_begin(job->pass, sites);
    for (int row = 0; row < job->row_count; row++)
        if (gn_can_shade(&job->drawn[row], drawn, key) &&
            !gn_surface_shadow_add(job->pass, sites, &job->casters[row].maps[key],
                                   caster_from_receiver(&job->drawn[row], drawn), error))
            return false;
    return gn_surface_shadow_end(job->pass, &cache->visibility, key, error);
}

static int strongest_key(const gn_drawn *drawn) {
    int strongest = 0;
    for (int key = 1; key < GN_KEY_LIGHTS; key++)
        if (gn_mean3(drawn->light.keys[key].desk_share) > gn_mean3(drawn->light.keys[strongest].desk_share))
            strongest = key;
    return strongest;
}

/* A coarse channel is cheap, and follows a change of shape in every other frame. But a map of another stance
 * would shade the wrong places, so a channel waits for its object's own map. */
static bool shade_surfaces(const gn_shadow_job *job, gn_error *error) {
    int stalest_row = -1, stalest_key = 0, longest = 0;
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++) {
        const gn_drawn *drawn = &job->drawn[row];
        gn_caster *cache = &job->casters[row];
        const bool needs_none = job->slots_hold_shadows && gn_drawn_has_slots(drawn),
                   is_coarse = is_near_motion(job, row);
        if (needs_none || is_coarse != cache->is_coarse)
            drop_visibility(cache);
        cache->is_coarse = is_coarse;
        const bool is_reshaped = cache->sites_geometry != drawn->revisions.geometry;
        for (int key = 0; !needs_none && key < GN_KEY_LIGHTS; key++) {
            if (!job->keys[key].aim)
                continue;
            const int patience = is_reshaped                   ? 0
                                 : key == strongest_key(drawn) ? STRONG_LAG_FRAMES
                                                               : WEAK_LAG_FRAMES;
            const bool is_stale = cache->maps[key].geometry == drawn->revisions.geometry &&
                                  cache->channels[key].inputs != hash_inputs(job, row, key);
            if (cache->channels[key].aim != job->keys[key].aim ||
                (is_stale && is_coarse && job->budget->is_off_beat &&
                 cache->channels[key].frames_stale >= patience)) {
                if (!shade_surface(job, row, key, error))
                    return false;
            } else if (is_stale && ++cache->channels[key].frames_stale > longest && !is_coarse) {
                longest = cache->channels[key].frames_stale;
                stalest_row = row;
                stalest_key = key;
            }
        }
    }
    return stalest_row < 0 || !gn_budget_grant(job->budget, GN_WORK_SURFACE_SHADOW) ||
           shade_surface(job, stalest_row, stalest_key, error);
}

static bool shadow_overlaps(const gn_shadow_job *job, int caster) {
    for (int key = 0; key < GN_KEY_LIGHTS; key++)
        for (int row = 0; job->keys[key].aim && row < job->row_count; row++)
            if (row != caster && in_line(&job->drawn[row], &job->drawn[caster], key))
                return true;
    return false;
}

/* Returns whether a moving object's map must not wait for its turn. That holds for all when it starts to
 * move, since its channels start anew. The strongest then follows a change of shape in every frame, and a
 * turn on the beat. */
static bool leads(const gn_shadow_job *job, const gn_drawn *drawn, const gn_shadow_map *map, int key) {
    return drawn->is_moving &&
           (!map->is_coarse || (key == strongest_key(drawn) &&
                                (map->geometry != drawn->revisions.geometry || !job->budget->is_off_beat)));
}

static bool lags(const gn_drawn *drawn, const gn_shadow_map *map, int key) {
    return map->turn_deg != drawn->turn_deg ||
           !glms_vec3_eqv(map->direction, drawn->light.keys[key].direction) ||
           map->geometry != drawn->revisions.geometry || map->is_coarse != drawn->is_moving;
}

static bool draw_map(const gn_shadow_job *job, int row, int key, gn_error *error) {
    gn_caster *caster = &job->casters[row];
    caster->map_revisions[key] = ++caster->last_revision;
    caster->owed[key] = 0;
    return gn_shadow_map_draw(job->pass, job->depths, &job->drawn[row], key, &caster->maps[key], error);
}

/* Draws every map whose light was aimed anew or that leads. Of those that only lag behind the object, it
 * draws at most one, so that each gets turns in proportion to its light's strength. */
static bool draw_maps(const gn_shadow_job *job, int row, gn_error *error) {
    const gn_drawn *drawn = &job->drawn[row];
    gn_caster *caster = &job->casters[row];
    int neediest = -1;
    for (int key = 0; key < GN_KEY_LIGHTS; key++) {
        const gn_shadow_map *map = &caster->maps[key];
        const gn_key_light *light = &drawn->light.keys[key];
        if (!job->keys[key].aim || (map->aim == light->aim && !lags(drawn, map, key)))
            continue;
        if (map->aim != light->aim || leads(job, drawn, map, key)) {
            if (!draw_map(job, row, key, error))
                return false;
        } else if (!drawn->is_moving || key != strongest_key(drawn)) {
            caster->owed[key] += gn_mean3(light->desk_share) + LEAST_SHARE;
            neediest = neediest < 0 || caster->owed[key] > caster->owed[neediest] ? key : neediest;
        }
    }
    if (neediest < 0 ||
        !(drawn->is_moving ? job->budget->is_off_beat : gn_budget_grant(job->budget, GN_WORK_SHADOW_MAP)))
        return true;
    job->pass->next_row = row + 1;
    return draw_map(job, row, neediest, error);
}

bool gn_casters_update(const gn_shadow_job *job, gn_error *error) {
    /* Rows take turns at the budget, so that those which keep turning do not starve the rest. */
    for (int step = 0, first = job->pass->next_row; step < job->row_count; step++) {
        const int row = (first + step) % job->row_count;
        const bool overlaps = job->casters[row].shadow_overlaps = shadow_overlaps(job, row);
        if ((row != GN_OCCLUDER_ROW || overlaps) && !draw_maps(job, row, error))
            return false;
    }
    return shade_surfaces(job, error);
}
