#include "light/probe/transport.h"

#include "core/math/sampling.h"

enum { PATCH_RAYS = 512, PAPER_RAYS = 512, MAX_BOUNCES = 2 };

static const float LIFT_MM = 0.01f;

/* The patch keeps clear of the walls, which blur and a probe a millimetre off would mix into it. */
static const float PATCH_OF_FACE = 0.62f;
static const float PAPER_MARGIN_MM = 4;

typedef struct {
    const gn_kit *kit;
    const gn_mesh *mesh;
    const gn_raycaster *raycaster;
    gn_random random;
} tracer;

/* Follows a path through its bounces on the probe, and credits its weight to the cell or ground it
 * reaches. */
static void trace_path(tracer *probe, gn_ray ray, float weight, gn_kit_point *point) {
    gn_hit hit;
    for (int bounces = 0; gn_raycast(probe->raycaster, ray, 0, INFINITY, &hit); bounces++) {
        if (bounces == MAX_BOUNCES)
            return;
        weight *= probe->mesh->materials[probe->mesh->triangles[hit.triangle].material].albedo.x;
        ray.origin = gn_along(gn_along(ray.origin, ray.direction, hit.distance), hit.normal, LIFT_MM);
        ray.direction =
            glms_mat3_mulv(gn_frame_around(hit.normal), gn_sample_cosine(gn_random_point(&probe->random)));
    }
    if (ray.direction.z > 0)
        point->sky[gn_partition_of(&probe->kit->cells, ray.direction)] += weight;
    else
        point->ground += weight;
}

static gn_ray cosine_ray(vec3s position_mm, vec3s normal, vec2s u) {
    return (gn_ray){gn_along(position_mm, normal, LIFT_MM),
                    glms_mat3_mulv(gn_frame_around(normal), gn_sample_cosine(u))};
}

static void trace_point(tracer *probe, vec3s position_mm, vec3s normal, uint32_t rays, gn_kit_point *point) {
    *point = (gn_kit_point){.position_mm = position_mm};
    uint32_t key_x = gn_random_bits(&probe->random), key_y = gn_random_bits(&probe->random);
    for (uint32_t i = 0; i < rays; i++)
        trace_path(probe, cosine_ray(position_mm, normal, gn_sobol(i, key_x, key_y)), 1 / (float)rays, point);
}

/* Spreads points over the fan of triangles around the face's centre. */
static vec3s patch_point(const gn_kernel_face *face, vec2s u) {
    vec3s centre = gn_grey(0);
    for (int i = 0; i < face->corner_count; i++)
        centre = gn_along(centre, face->corners_mm[i], 1 / (float)face->corner_count);
    float around = u.x * (float)face->corner_count;
    int edge = (int)around;
    vec3s border = glms_vec3_lerp(face->corners_mm[edge], face->corners_mm[(edge + 1) % face->corner_count],
                                  around - (float)edge);
    return glms_vec3_lerp(centre, border, PATCH_OF_FACE * sqrtf(u.y));
}

void gn_trace_kernel_face(const gn_kit *kit, const gn_probe_shape *shape, const gn_raycaster *raycaster,
                          int face, gn_kernel_face_transport *transport) {
    const uint32_t centring = (1u << 31) / GN_PATCH_POINTS;
    tracer probe = {.kit = kit, .mesh = &shape->mesh, .raycaster = raycaster, .random = {(uint64_t)face}};
    vec3s normal = kit->partitions.seeds[face];
    for (uint32_t i = 0; i < GN_PATCH_POINTS; i++)
        trace_point(&probe, patch_point(&shape->faces[face], gn_sobol(i, centring, centring)), normal,
                    PATCH_RAYS, &transport->patch[i]);

    transport->ground_count = 0;
    for (uint32_t i = 0; i < PATCH_RAYS && transport->ground_count < GN_GROUND_POINTS; i++) {
        vec3s from_mm = transport->patch[gn_random_bits(&probe.random) % GN_PATCH_POINTS].position_mm;
        gn_ray ray = cosine_ray(from_mm, normal, gn_sobol(i, centring, centring));
        float distance = gn_distance_to_desk(ray);
        gn_hit hit;
        if (isfinite(distance) && !gn_raycast(raycaster, ray, 0, distance, &hit))
            transport->ground_mm[transport->ground_count++] = gn_along(ray.origin, ray.direction, distance);
    }
}

void gn_trace_paper(const gn_kit *kit, const gn_probe_shape *shape, const gn_raycaster *raycaster,
                    gn_kit_point points[GN_PAPER_POINTS]) {
    tracer probe = {.kit = kit, .mesh = &shape->mesh, .raycaster = raycaster, .random = {0}};
    vec2s half_mm = glms_vec2_subs(kit->board.blank_half_mm, PAPER_MARGIN_MM);
    float clearance_mm = fminf(kit->base_width_mm / 2 + PAPER_MARGIN_MM, half_mm.y);
    for (uint32_t i = 0, count = 0; count < GN_PAPER_POINTS; i++) {
        vec2s u = gn_sobol(i, 0, 0);
        vec3s position_mm = gn_vec3(half_mm.x * (2 * u.x - 1), half_mm.y * (2 * u.y - 1), 0);
        if (glms_vec3_norm(position_mm) > clearance_mm)
            trace_point(&probe, position_mm, gn_vec3(0, 0, 1), PAPER_RAYS, &points[count++]);
    }
}
