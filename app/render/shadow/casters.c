#include "render/shadow/casters.h"

#include <xxhash.h>

void gn_caster_free(gn_caster *caster) {
    for (int k = 0; k < GN_KEY_LIGHTS; k++)
        gn_shadow_map_free(&caster->maps[k]);
    gn_target_destroy(&caster->visibility);
    *caster = (gn_caster){0};
}

mat4s gn_caster_board_from_shadow(const gn_caster *caster, int slot) {
    const gn_shadow_map *map = &caster->maps[slot];
    return glms_mat4_mul(glms_rotate_z(caster->board_from_mesh, glm_rad(map->turn_deg - caster->turn_deg)),
                         map->mesh_from_desk);
}

static float radius_mm(const gn_caster *caster) {
    return caster->mesh->radius * glms_vec4_norm(caster->board_from_mesh.col[0]);
}

static vec3s centre_mm(const gn_caster *caster) {
    return glms_mat4_mulv3(caster->board_from_mesh, caster->mesh->centre, 1);
}

/* Whether one's bounding sphere, with its penumbra, covers any of the other's as the light sees them. */
static bool in_line(const gn_caster *a, const gn_caster *b, const gn_key_light *key) {
    vec3s between = glms_vec3_sub(centre_mm(a), centre_mm(b));
    float radii = radius_mm(a) + radius_mm(b), along = fabsf(glms_vec3_dot(between, key->direction));
    return glms_vec3_norm(glms_vec3_cross(between, key->direction)) <
           radii + 2 * key->spread_rad * (along + radii);
}

static bool can_shade(const gn_caster *caster, const gn_caster *receiver, const gn_key_light *key) {
    return in_line(caster, receiver, key) &&
           glms_vec3_dot(glms_vec3_sub(centre_mm(receiver), centre_mm(caster)), key->direction) <
               radius_mm(caster) + radius_mm(receiver);
}

/* Exact for a mesh and itself, so that moving it changes no hash. */
static mat4s caster_from_receiver(const gn_caster *caster, const gn_caster *receiver) {
    return caster == receiver
               ? glms_mat4_identity()
               : glms_mat4_mul(glms_mat4_inv(caster->board_from_mesh), receiver->board_from_mesh);
}

typedef struct {
    gn_shadow_pass *pass;
    gn_caster *const *casters;
    int count;
} stage;

static uint64_t causes_of(const stage *scene, const gn_caster *receiver, const gn_key_light *key, int slot) {
    uint64_t hash = 0;
    for (gn_caster *const *caster = scene->casters; caster < scene->casters + scene->count; caster++)
        if (can_shade(*caster, receiver, key)) {
            mat4s place = caster_from_receiver(*caster, receiver);
            hash = XXH3_64bits_withSeed(&(*caster)->maps[slot].turn_deg, sizeof(float), hash);
            hash = XXH3_64bits_withSeed(&place, sizeof place, hash + (uintptr_t)(*caster)->mesh->mesh);
        }
    return hash;
}

static void shade_surface(const stage *scene, gn_caster *receiver, const gn_key_light *key, int slot) {
    receiver->channels[slot].aim = key->aim;
    receiver->channels[slot].causes = causes_of(scene, receiver, key, slot);
    receiver->channels[slot].frames_stale = 0;
    gn_surface_sites *sites = receiver->sites;
    if (!sites->positions.texture)
        *sites = gn_surface_sites_draw(scene->pass, receiver->mesh, receiver->lightmap_width,
                                       receiver->lightmap_height);
    if (!receiver->visibility.texture) {
        receiver->visibility = gn_target_create(GL_RGBA8, sites->positions.width, sites->positions.height);
        gn_gl_clear(1);
    }
    gn_surface_shadow_begin(scene->pass, sites);
    for (gn_caster *const *caster = scene->casters; caster < scene->casters + scene->count; caster++)
        if (can_shade(*caster, receiver, key))
            gn_surface_shadow_add(scene->pass, sites, &(*caster)->maps[slot],
                                  caster_from_receiver(*caster, receiver));
    gn_surface_shadow_end(scene->pass, &receiver->visibility, slot);
}

static void shade_surfaces(const stage *scene, const gn_key_light *keys) {
    gn_caster *stalest = NULL;
    int stalest_slot = 0, longest = 0;
    for (int i = 0; i < scene->count; i++)
        for (int slot = 0; scene->casters[i]->sites && slot < GN_KEY_LIGHTS; slot++) {
            gn_caster *receiver = scene->casters[i];
            if (!keys[slot].aim)
                continue;
            if (receiver->channels[slot].aim != keys[slot].aim) {
                shade_surface(scene, receiver, &keys[slot], slot);
            } else if (receiver->channels[slot].causes != causes_of(scene, receiver, &keys[slot], slot) &&
                       ++receiver->channels[slot].frames_stale > longest) {
                longest = receiver->channels[slot].frames_stale;
                stalest = receiver;
                stalest_slot = slot;
            }
        }
    if (stalest)
        shade_surface(scene, stalest, &keys[stalest_slot], stalest_slot);
}

static bool meets_another(const stage *scene, const gn_caster *caster, const gn_key_light *key) {
    for (int i = 0; i < scene->count; i++)
        if (scene->casters[i] != caster && in_line(scene->casters[i], caster, key))
            return true;
    return false;
}

static void draw_maps(gn_shadow_pass *pass, const gn_mesh_pass *meshes, const gn_key_light *keys,
                      gn_caster *caster) {
    bool caught_up_one = false;
    for (int i = 0, first = caster->next_turned; i < GN_KEY_LIGHTS; i++) {
        int slot = (first + i) % GN_KEY_LIGHTS;
        gn_shadow_map *map = &caster->maps[slot];
        if (!keys[slot].aim ||
            (map->aim == keys[slot].aim && (caught_up_one || map->turn_deg == caster->turn_deg)))
            continue;
        gn_shadow_map_draw(pass, meshes, caster->mesh, &keys[slot], caster->turn_deg, map);
        caught_up_one = true;
        caster->next_turned = slot + 1;
    }
}

void gn_casters_update(gn_shadow_pass *pass, const gn_mesh_pass *meshes, const gn_key_light *keys,
                       gn_caster *const *casters, int count) {
    stage scene = {pass, casters, count};
    for (int i = 0; i < count; i++) {
        casters[i]->met = false;
        for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
            casters[i]->met |= keys[slot].aim && meets_another(&scene, casters[i], &keys[slot]);
        if (!casters[i]->is_real || casters[i]->met)
            draw_maps(pass, meshes, keys, casters[i]);
    }
    shade_surfaces(&scene, keys);
}
