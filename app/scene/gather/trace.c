/* The half of scene/gather/gather.h that places the sites and casts their rays. */
#include "scene/gather/gather.h"

#include <stdlib.h>

#include "core/threads.h"
#include "scene/transfer/paths.h"

enum { RAYS_PER_GROUP = 16 };

static const float PATCH_EASING = 0.2f; /* A gentle move takes the patch this share of the way. */

/* Where the object's radius over its distance is below this, the ground casts rays only toward it. */
static const float WIDEST_CONE_SINE = 0.9f;

void gn_gather_free(gn_gather *gather) {
    for (int group = 0; group < GN_RAY_GROUPS; group++)
        for (int kind = 0; kind < 2; kind++) {
            free(gather->groups[group][kind].links);
            gather->groups[group][kind] = (gn_link_list){0};
        }
}

int gn_gather_bodies(const gn_gather *gather, gn_body bodies[1 + GN_MAX_NEIGHBOURS]) {
    bodies[0] = gather->body;
    for (int i = 0; i < gather->neighbour_count; i++)
        bodies[1 + i] = gather->neighbours[i]->body;
    return 1 + gather->neighbour_count;
}

int gn_gather_point_at(const gn_gather *gather, const gn_crossing *crossing) {
    const gn_mesh *mesh = gather->body.mesh;
    const int twin = gather->surfels->twins[crossing->triangle];
    if (!crossing->is_back || (twin < 0 && glms_vec3_max(crossing->passed) > 0))
        return gn_texel_point_near(gather->surfels->points, mesh, crossing->triangle, crossing->weights);
    if (twin < 0)
        return -1;
    vec3s weights = crossing->weights;
    for (int own = 0; own < 3; own++)
        for (int other = 0; other < 3; other++)
            if (glms_vec3_eqv(gn_mesh_corner(mesh, twin, own)->position,
                              gn_mesh_corner(mesh, crossing->triangle, other)->position))
                weights.raw[own] = crossing->weights.raw[other];
    return gn_texel_point_near(gather->surfels->points, mesh, twin, weights);
}

static void place_patch(gn_gather *gather, float share) {
    const gn_box bounds = gn_mesh_bounds(gather->body.mesh);
    const vec3s half = glms_vec3_scale(gn_box_size(bounds), 0.5f);
    const gn_ground_patch wanted =
        gn_ground_patch_around((gn_box){.max = gn_vec3(half.x, half.y, bounds.max.z)});
    gather->patch = (gn_ground_patch){glms_vec2_lerp(gather->patch.knee, wanted.knee, share),
                                      glms_vec2_lerp(gather->patch.reach, wanted.reach, share)};
    gather->patch_centre = glms_vec2_lerp(gather->patch_centre, gn_xy(gn_box_centre(bounds)), share);
    vec2s steps[GN_GROUND_SIDE];
    for (int i = 0; i < GN_GROUND_SIDE; i++) {
        const float along = ((float)i + 0.5f) / GN_GROUND_SIDE;
        steps[i] = glms_vec2_add(gn_ground_patch_position(&gather->patch, gn_vec2(along, along)),
                                 gather->patch_centre);
    }
    for (int i = 0; i < GN_GROUND_SITES; i++) {
        gn_gather_site *site = &gather->sites[GN_MAX_SURFELS + i];
        const vec3s position = gn_vec3(steps[i % GN_GROUND_SIDE].x, steps[i / GN_GROUND_SIDE].y, GN_RAY_LIFT);
        site->ray = (gn_ray){gn_affine_point(&gather->body.board_from_mesh, position), gn_vec3(0, 0, 1)};
        site->face_normal = site->ray.direction;
    }
}

void gn_gather_move(gn_gather *gather, bool gently) {
    const gn_body *body = &gather->body;
    const gn_surfels *surfels = gather->surfels;
    gather->fresh_groups = 0;
    for (int i = 0; i < surfels->count; i++) {
        const gn_texel_point *point = &surfels->points->points[surfels->point_of[i]];
        const vec3s face_normal = gn_unit(gn_mesh_area_vector(body->mesh, point->triangle)),
                    position = gn_along(gn_texel_position(point, body->mesh), face_normal, GN_SITE_LIFT);
        gather->sites[i].ray = (gn_ray){
            gn_affine_point(&body->board_from_mesh, position),
            gn_unit(gn_affine_direction(&body->board_from_mesh, gn_texel_normal(point, body->mesh)))};
        gather->sites[i].face_normal = gn_unit(gn_affine_direction(&body->board_from_mesh, face_normal));
    }
    if (!gather->is_baked)
        place_patch(gather, gently ? PATCH_EASING : 1);
}

/* One list in the making, and the batch of rays that it is being made from. */
typedef struct {
    const gn_gather *gather;
    gn_link_list *list;
    bool on_ground, failed;
    gn_sum sum;
    gn_ray_batch rays;
    int sites[GN_BATCH];
    float weights[GN_BATCH];
} tracing;

static uint16_t open_end(vec3s direction) {
    return (uint16_t)(direction.z < 0 ? GN_EMITTER_DESK : GN_EMITTER_SKY + gn_sky_cell(direction));
}

static void add_link(tracing *work, int ray, int emitter, vec3s gain, vec3s loss) {
    gn_link_list *list = work->list;
    if (list->count == list->capacity) {
        const int capacity = list->capacity + list->capacity / 2 + 1024;
        gn_link *grown = realloc(list->links, (size_t)capacity * sizeof *grown);
        work->failed |= !grown;
        if (!grown)
            return;
        *list = (gn_link_list){.links = grown, .count = list->count, .capacity = capacity};
    }
    gn_link *link = &list->links[list->count++];
    *link = (gn_link){.sum = (uint16_t)(work->sites[ray] + GN_MAX_SITES * (int)work->sum),
                      .emitter = (uint16_t)emitter,
                      .replaced = open_end(gn_batch_get(&work->rays.direction, ray)),
                      .weight = work->weights[ray]};
    for (int c = 0; c < 3; c++) {
        link->gain[c] = (uint8_t)(UINT8_MAX * gain.raw[c] + 0.5f);
        link->loss[c] = (uint8_t)(UINT8_MAX * loss.raw[c] + 0.5f);
    }
}

/* Each object has a ground patch of its own, so the ground leaves out what the neighbours do. */
static void link_crossing(void *context, const gn_crossing *crossing) {
    tracing *work = context;
    if ((work->on_ground && crossing->body) || glms_vec3_min(crossing->passed) == 1)
        return;
    const gn_gather *hit = crossing->body ? work->gather->neighbours[crossing->body - 1] : work->gather;
    const int point = gn_gather_point_at(hit, crossing),
              first = crossing->body ? GN_EMITTER_NEIGHBOURS + (crossing->body - 1) * GN_MAX_SURFELS
                                     : GN_EMITTER_SITES;
    add_link(work, crossing->ray, point < 0 ? GN_EMITTER_BACK : first + hit->surfels->taps[point].surfels[0],
             glms_vec3_scale(crossing->arriving, crossing->matte),
             glms_vec3_mul(crossing->arriving, glms_vec3_sub(gn_grey(1), crossing->passed)));
}

/* Links a ray that has reached the desk to the ground's site there, which may be in shadow. */
static void link_desk(tracing *work, int ray, vec3s through) {
    const gn_gather *gather = work->gather;
    const gn_ray path = gn_batch_ray(&work->rays, ray);
    const vec3s landing = gn_affine_point(&gather->body.mesh_from_board,
                                          gn_along(path.origin, path.direction, work->rays.distance[ray]));
    const vec2s uv =
        gn_ground_patch_coordinates(&gather->patch, glms_vec2_sub(gn_xy(landing), gather->patch_centre));
    if (uv.x > 0 && uv.x < 1 && uv.y > 0 && uv.y < 1)
        add_link(work, ray,
                 GN_EMITTER_SITES + GN_MAX_SURFELS + gn_texel_under(uv, GN_GROUND_SIDE, GN_GROUND_SIDE),
                 through, through);
}

static void cast(tracing *work, const gn_body *bodies, int count, gn_sum sum) {
    vec3s through[GN_BATCH];
    work->sum = sum;
    gn_bodies_follow(bodies, count, &work->rays, (gn_crossing_listener){link_crossing, work}, through);
    for (int i = 0; !work->gather->is_baked && i < work->rays.count; i++)
        if (work->rays.distance[i] < INFINITY && glms_vec3_max(through[i]) > 0)
            link_desk(work, i, through[i]);
}

static void flush(tracing *work, const gn_body *bodies, int count, bool near_neighbour) {
    if (work->gather->is_baked && near_neighbour) {
        cast(work, bodies, 1, GN_SUM_ALONE);
        cast(work, bodies, count, GN_SUM_TOGETHER);
    } else {
        cast(work, bodies, near_neighbour ? count : 1, GN_SUM_COMMON);
    }
    work->rays.count = 0;
}

/* A sample is its place along the radius, from 0 to 1, and its heading. */
typedef struct {
    float radial;
    vec2s heading;
} disc_sample;

/* Writes one group's rays from a site, and their weights. Each site turns the pattern by its own angle. */
static void aim_rays(const gn_gather *gather, int index, const disc_sample *samples, vec3s *directions,
                     float *weights) {
    const gn_gather_site *site = &gather->sites[index];
    const vec3s to_centre = glms_vec3_sub(gather->body.bounds_mm.centre, site->ray.origin);
    const float sine = gather->body.bounds_mm.radius / glms_vec3_norm(to_centre);
    const bool in_cone = index >= GN_MAX_SURFELS && sine < WIDEST_CONE_SINE;
    const float depth = in_cone ? 1 - sqrtf(1 - sine * sine) : 0;
    const mat3s frame = glms_mat3_mul(gn_frame_around(in_cone ? gn_unit(to_centre) : site->ray.direction),
                                      gn_turn_about_z(360 * gn_fraction((uint32_t)index * 0x9e3779b9u)));
    for (int i = 0; i < RAYS_PER_GROUP; i++) {
        const float z = in_cone ? 1 - samples[i].radial * depth : sqrtf(1 - samples[i].radial),
                    aside = sqrtf(1 - z * z);
        const vec3s direction =
            glms_mat3_mulv(frame, gn_vec3(aside * samples[i].heading.x, aside * samples[i].heading.y, z));
        directions[i] = in_cone ? direction : gn_mirrored_out(direction, site->face_normal);
        weights[i] = (in_cone ? 2 * depth * direction.z : 1) / RAYS_PER_GROUP;
    }
}

/* Traces the rays of the sites from `first` up to `end`. Those that pass near a neighbour go in a batch of
 * their own. */
static bool trace_list(const gn_gather *gather, int group, int first, int end, gn_link_list *list) {
    gn_body bodies[1 + GN_MAX_NEIGHBOURS];
    const int count = gn_gather_bodies(gather, bodies);
    disc_sample samples[RAYS_PER_GROUP];
    for (int i = 0; i < RAYS_PER_GROUP; i++) {
        const vec2s point = gn_sobol((uint32_t)(group * RAYS_PER_GROUP + i), 1u << 24, 1u << 24);
        samples[i] = (disc_sample){point.x, gn_xy(gn_direction_at(0, point.y))};
    }
    tracing batches[2];
    for (int i = 0; i < 2; i++)
        batches[i] = (tracing){.gather = gather, .list = list, .on_ground = first >= GN_MAX_SURFELS};
    list->count = 0;
    for (int site = first; site < end; site++) {
        vec3s directions[RAYS_PER_GROUP];
        float weights[RAYS_PER_GROUP];
        aim_rays(gather, site, samples, directions, weights);
        for (int i = 0; i < RAYS_PER_GROUP && gather->sites[site].ray.origin.z >= 0; i++) {
            const gn_ray ray = {gather->sites[site].ray.origin, directions[i]};
            if (!(weights[i] > 0))
                continue;
            const bool near = gn_bodies_are_near(bodies + 1, count - 1, ray);
            tracing *work = &batches[near];
            work->sites[work->rays.count] = site;
            work->weights[work->rays.count] = weights[i];
            gn_batch_add_ray(&work->rays, ray, gn_distance_to_desk(ray));
            if (work->rays.count == GN_BATCH)
                flush(work, bodies, count, near);
        }
    }
    for (int i = 0; i < 2; i++)
        flush(&batches[i], bodies, count, i);
    return !batches[0].failed && !batches[1].failed;
}

typedef struct {
    gn_gather *gather;
    bool traced[2 * GN_RAY_GROUPS];
} trace_job;

static void trace_task(void *context, int task) {
    trace_job *work = context;
    gn_gather *gather = work->gather;
    const int group = (gather->newest_group + 1 + task / 2) % GN_RAY_GROUPS,
              first = task % 2 ? GN_MAX_SURFELS : 0,
              count = task % 2 ? (gather->is_baked ? 0 : GN_GROUND_SITES) : gather->surfels->count;
    work->traced[task] = trace_list(gather, group, first, first + count, &gather->groups[group][task % 2]);
}

bool gn_gather_trace(gn_gather *gather, int count, gn_error *error) {
    trace_job work = {.gather = gather};
    gn_parallel_for(2 * count, trace_task, &work, (gn_progress){0});
    gather->newest_group = (gather->newest_group + count) % GN_RAY_GROUPS;
    gather->fresh_groups = gn_min(gather->fresh_groups + count, GN_RAY_GROUPS);
    gather->valid_groups = gn_min(gather->valid_groups + count, GN_RAY_GROUPS);
    for (int task = 0; task < 2 * count; task++)
        if (!work.traced[task])
            return gn_fail(error, "out of memory");
    return true;
}

/* Each site aims at another point of the light, so that their mean has a penumbra. */
static void trace_key(gn_gather *gather, int slot, int first, int end) {
    const gn_key_light *key = &gather->light.keys[slot];
    const mat3s frame = gn_frame_around(key->direction);
    gn_body bodies[1 + GN_MAX_NEIGHBOURS];
    const int count = gn_gather_bodies(gather, bodies);
    gn_ray_batch rays;
    int sites[GN_BATCH] = {0};
    rays.count = 0;
    for (int index = first; index < end; index++) {
        gn_gather_site *site = &gather->sites[index];
        const vec2s offset =
            glms_vec2_scale(glms_vec2_subs(gn_vec2(gn_fraction((uint32_t)index * 0xc13fa9a9u),
                                                   gn_fraction((uint32_t)index * 0x91e10da6u)),
                                           0.5f),
                            sqrtf(12) * key->spread_rad);
        const float cosine = key->aim ? fmaxf(glms_vec3_dot(site->ray.direction, key->direction), 0) : 0;
        site->keys[slot] = gn_grey(cosine);
        sites[rays.count] = index;
        if (cosine > 0)
            gn_batch_add_ray(
                &rays,
                (gn_ray){site->ray.origin, gn_unit(glms_mat3_mulv(frame, gn_vec3(offset.x, offset.y, 1)))},
                INFINITY);
        if (rays.count < GN_BATCH && index + 1 < end)
            continue;
        vec3s through[GN_BATCH];
        gn_bodies_follow(bodies, count, &rays, (gn_crossing_listener){0}, through);
        for (int i = 0; i < rays.count; i++)
            gather->sites[sites[i]].keys[slot] =
                glms_vec3_mul(gather->sites[sites[i]].keys[slot], through[i]);
        rays.count = 0;
    }
}

void gn_gather_trace_keys(gn_gather *gather) {
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
        trace_key(gather, slot, 0, gather->surfels->count);
        if (!gather->is_baked)
            trace_key(gather, slot, GN_MAX_SURFELS, GN_MAX_SITES);
    }
}
