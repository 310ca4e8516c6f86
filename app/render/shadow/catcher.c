#include "render/shadow/catcher.h"

#include <stdlib.h>

#include <xxhash.h>

#include "core/math/sampling.h"
#include "render/gl/material.h"
#include "render/shadow/reach.h"
#include "scene/transfer/atlas.h"
#include "shaders.h"

enum { OPENNESS_RAYS = 16, KEY_RAYS = 4 };

static const float LIFT_MM = 0.1f; /* Rays start this far off the surface. */
static const float INSET = 0.2f;   /* They start this share of the way into a vertex's triangles. */
static const float PAGE_RADIANCE =
    0.6f; /* The page lights the probe from below, relative to its own shade. */
static const float VISIBLE_LOSS = 0.02f;

/* One vertex, in the occluder's frame. */
typedef struct gn_catcher_site {
    vec3s position_mm, normal;
    float
        openness; /* The occluder leaves this share of its hemisphere open, or -1 if that is not known yet. */
} site;

void gn_catcher_free(gn_catcher *catcher) {
    gn_raycaster_destroy(&catcher->raycaster);
    free(catcher->sites);
    free(catcher->mesh.vertices);
    gn_gpu_vertices_free(&catcher->buffer);
    glDeleteProgram(catcher->program);
    *catcher = (gn_catcher){0};
}

static void find_sites(const gn_mesh *mesh, site *sites) {
    for (int t = 0; t < mesh->triangle_count; t++) {
        const vec3s area = gn_mesh_area_vector(mesh, t),
                    centre = gn_mesh_interpolate(mesh, t, gn_grey(1.0f / 3)).position;
        for (int c = 0; c < 3; c++) {
            site *at = &sites[mesh->triangles[t].corners[c]];
            at->normal = glms_vec3_add(at->normal, area);
            at->position_mm = glms_vec3_lerp(gn_mesh_corner(mesh, t, c)->position, centre, INSET);
        }
    }
    for (site *at = sites; at < sites + mesh->vertex_count; at++)
        *at = (site){gn_along(at->position_mm, gn_unit(at->normal), LIFT_MM), gn_unit(at->normal), -1};
}

static bool prepare(gn_catcher *catcher, const gn_gpu_mesh *occluder, gn_error *error) {
    if (catcher->program)
        return true;
    const gn_mesh *mesh = occluder->mesh;
    gn_catcher_free(catcher);
    catcher->mesh = *mesh;
    catcher->gpu = *occluder;
    catcher->gpu.mesh = &catcher->mesh;
    if (!(catcher->mesh.vertices =
              gn_duplicate(mesh->vertices, (size_t)mesh->vertex_count, sizeof(gn_vertex), error)) ||
        !(catcher->sites = gn_alloc((size_t)mesh->vertex_count, sizeof(site), error)) ||
        !(catcher->raycaster = gn_raycaster_create(mesh, error)))
        return false;
    find_sites(mesh, catcher->sites);
    return (catcher->program = gn_program_create(&gn_shader_mesh_vert, &gn_shader_catcher_frag, "", error)) !=
           0;
}

/* Returns the share of some directions in which the occluder leaves a site open. */
static float open_share(const gn_catcher *catcher, const site *at, const vec3s *directions, int count) {
    gn_ray rays[GN_RAY_BUNDLE];
    for (int i = 0; i < count; i++)
        rays[i] = (gn_ray){at->position_mm, directions[i]};
    return 1 - (float)__builtin_popcount(gn_raycast_blocked(catcher->raycaster, rays, count)) / (float)count;
}

static float soft_light(const gn_catcher *catcher, site *at, float remainder) {
    if (at->openness < 0) {
        vec3s directions[OPENNESS_RAYS];
        for (int i = 0; i < OPENNESS_RAYS; i++)
            directions[i] = glms_mat3_mulv(gn_frame_around(at->normal),
                                           gn_sample_cosine(gn_lattice_point(i, OPENNESS_RAYS)));
        at->openness = fmaxf(open_share(catcher, at, directions, OPENNESS_RAYS), 1.0f / OPENNESS_RAYS);
    }
    return at->openness * glm_lerp(remainder, PAGE_RADIANCE, gn_desk_in_view(at->normal));
}

/* The objects that may shade the occluder, and the key lights as it sees them. */
typedef struct {
    const gn_drawn *occluder;
    gn_body bodies[GN_MAX_OBJECTS];
    int body_count;
    vec3s toward[GN_KEY_LIGHTS][KEY_RAYS]; /* These sample each light, in the board frame. */
} lighting;

/* Writes the share of one key light that the objects take from each of some sites. */
static void find_losses(const lighting *scene, int slot, const site *sites, int count, float *losses) {
    gn_ray_batch rays;
    vec3s through[GN_BATCH];
    rays.count = 0;
    for (int i = 0; i < count; i++) {
        const vec3s origin_mm = glms_mat4_mulv3(scene->occluder->board_from_mesh, sites[i].position_mm, 1);
        for (int sample = 0; sample < KEY_RAYS; sample++)
            gn_batch_add_ray(&rays, (gn_ray){origin_mm, scene->toward[slot][sample]}, INFINITY);
    }
    gn_bodies_follow(scene->bodies, scene->body_count, &rays, (gn_crossing_listener){0}, through);
    for (int i = 0; i < rays.count; i++)
        losses[i / KEY_RAYS] += (1 - gn_mean3(through[i])) / KEY_RAYS;
}

/* Returns the share of all a site's light that is lost, given that of each key light. */
static float lost_share(const gn_catcher *catcher, const gn_drawn *occluder, site *at,
                        const float losses[GN_KEY_LIGHTS]) {
    const gn_key_light *keys = occluder->light.keys;
    const mat3s from_board = glms_mat3_transpose(glms_mat4_pick3(occluder->board_from_mesh));
    float lost = 0, all = soft_light(catcher, at, gn_mean3(gn_key_lights_remainder(keys))) + 1e-3f;
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
        const vec3s direction = glms_mat3_mulv(from_board, keys[slot].direction);
        const float cosine = glms_vec3_dot(direction, at->normal),
                    shade = cosine > 0
                                ? gn_mean3(keys[slot].shade) * cosine * open_share(catcher, at, &direction, 1)
                                : 0;
        all += shade;
        lost += shade * losses[slot];
    }
    return lost / all;
}

static void shade_sites(gn_catcher *catcher, const lighting *scene, unsigned slots, int first, int count) {
    float losses[GN_KEY_LIGHTS][GN_BATCH / KEY_RAYS] = {0};
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
        if (slots >> slot & 1)
            find_losses(scene, slot, catcher->sites + first, count, losses[slot]);
    for (int i = 0; i < count; i++) {
        const vec4s own = {{losses[0][i], losses[1][i], losses[2][i], losses[3][i]}};
        const float lost = glms_vec4_max(own) > 0
                               ? lost_share(catcher, scene->occluder, &catcher->sites[first + i], own.raw)
                               : 0;
        catcher->mesh.vertices[first + i].transparency = 1 - lost;
        catcher->is_shaded |= lost > VISIBLE_LOSS;
    }
}

/* Four points at the corners of a square have the light's variance. */
static void sample_keys(lighting *scene) {
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
        const gn_key_light *key = &scene->occluder->light.keys[slot];
        for (int i = 0; key->aim && i < KEY_RAYS; i++) {
            const vec3s aside = glms_vec3_scale(gn_direction_at(0, ((float)i + 0.3f) / KEY_RAYS),
                                                GLM_SQRT2f * key->spread_rad);
            scene->toward[slot][i] =
                gn_unit(glms_mat3_mulv(gn_frame_around(key->direction), gn_vec3(aside.x, aside.y, 1)));
        }
    }
}

bool gn_catcher_update(gn_catcher *catcher, gn_budget *budget, const gn_drawn *drawn, gn_shape *const *shapes,
                       int row_count, gn_error *error) {
    lighting scene = {.occluder = &drawn[GN_OCCLUDER_ROW]};
    uint64_t inputs = scene.occluder->revisions.pose;
    unsigned slots = 0;
    int rows[GN_MAX_OBJECTS];
    for (int row = GN_FIRST_OBJECT_ROW; row < row_count; row++) {
        uint32_t own[2 + GN_KEY_LIGHTS] = {drawn[row].revisions.geometry, drawn[row].revisions.pose};
        unsigned shading = 0;
        for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
            if ((own[2 + slot] = drawn[row].light.keys[slot].aim) &&
                gn_can_shade(&drawn[row], scene.occluder, slot))
                shading |= 1u << slot;
        if (!shading)
            continue;
        inputs = XXH3_64bits_withSeed(own, sizeof own, inputs);
        slots |= shading;
        rows[scene.body_count++] = row;
    }
    if (inputs == catcher->inputs || (slots && !gn_budget_ask(budget, GN_WORK_CATCHER, 1, true)))
        return true;
    catcher->is_shaded = false;
    if (slots && !prepare(catcher, scene.occluder->mesh, error))
        return false;
    catcher->inputs = inputs;
    for (int i = 0; i < scene.body_count; i++)
        if (!gn_shape_body(shapes[rows[i]], &drawn[rows[i]], &scene.bodies[i], error))
            return false;
    sample_keys(&scene);
    for (int first = 0; slots && first < catcher->mesh.vertex_count; first += GN_BATCH / KEY_RAYS)
        shade_sites(catcher, &scene, slots, first,
                    gn_min(GN_BATCH / KEY_RAYS, catcher->mesh.vertex_count - first));
    if (catcher->is_shaded)
        gn_gpu_vertices_upload(&catcher->buffer, &catcher->gpu);
    return true;
}

void gn_catcher_draw(const gn_catcher *catcher, const gn_drawn *occluder) {
    glUseProgram(catcher->program);
    gn_material_begin(catcher->program, &catcher->gpu, occluder->clip_from_mesh);
    gn_gpu_mesh_draw(&catcher->gpu, 0, catcher->mesh.material_count);
    gn_material_end();
}
