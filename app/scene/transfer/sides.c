#include "scene/transfer/sides.h"

#include <stdlib.h>

#include "core/math/sampling.h"
#include "core/threads.h"
#include "scene/transfer/tracer.h"

enum { RAYS_PER_SIDE = 64, MIN_ESCAPES_TO_FLIP = RAYS_PER_SIDE / 8 };

typedef enum { KEEP, FLIP, DUPLICATE } side_action;

typedef struct {
    gn_tracer tracer;
    side_action *actions;
} sides_job;

/* Counts the rays from one side of a triangle that escape the model. A ray that lands on the desk under the
 * model does not count. */
static int count_escapes(const gn_tracer *tracer, int triangle, float side) {
    vec3s normal = glms_vec3_scale(gn_unit(gn_mesh_area_vector(tracer->mesh, triangle)), side);
    gn_random random = {.state = (uint64_t)triangle};
    int count = 0;
    for (uint32_t i = 0; i < RAYS_PER_SIDE; i++) {
        vec3s position =
            gn_mesh_interpolate(tracer->mesh, triangle, gn_sample_triangle(gn_random_point(&random)))
                .position;
        gn_ray ray = {.origin = gn_along(position, normal, GN_RAY_LIFT),
                      .direction = glms_mat3_mulv(gn_frame_around(normal),
                                                  gn_sample_cosine(gn_sobol(i, 1u << 25, 1u << 25)))};
        float reach = gn_distance_to_desk(ray);
        vec3s landing = gn_along(ray.origin, ray.direction, fminf(reach, 1e6f));
        bool lands_under = isfinite(reach) && fabsf(landing.x) < tracer->bounds.max.x &&
                           fabsf(landing.y) < tracer->bounds.max.y;
        count += ray.origin.z >= 0 && !lands_under && !gn_tracer_blocks(tracer, ray, reach);
    }
    return count;
}

static void classify(void *context, int triangle) {
    const sides_job *work = context;
    const gn_mesh *mesh = work->tracer.mesh;
    const gn_material *material = &mesh->materials[mesh->triangles[triangle].material];
    if (gn_material_is_see_through(material)) {
        work->actions[triangle] = gn_material_shows_backs(material) ? DUPLICATE : KEEP;
        return;
    }
    int back = count_escapes(&work->tracer, triangle, -1);
    work->actions[triangle] = back == 0 ? KEEP
                              : back >= MIN_ESCAPES_TO_FLIP && count_escapes(&work->tracer, triangle, 1) == 0
                                  ? FLIP
                                  : DUPLICATE;
}

/* The mesh is unwelded, and has room for a copy of every triangle. */
static void apply(gn_mesh *mesh, int triangle, side_action action) {
    if (action == DUPLICATE) {
        uint32_t first = (uint32_t)mesh->vertex_count;
        for (int c = 0; c < 3; c++)
            mesh->vertices[mesh->vertex_count++] = *gn_mesh_corner(mesh, triangle, c);
        mesh->triangles[mesh->triangle_count] = (gn_triangle){.corners = {first, first + 1, first + 2},
                                                              .material = mesh->triangles[triangle].material};
        triangle = mesh->triangle_count++;
    }
    uint32_t *corners = mesh->triangles[triangle].corners;
    if (action != KEEP) {
        uint32_t second = corners[1];
        corners[1] = corners[2];
        corners[2] = second;
    }
    vec3s front = gn_mesh_area_vector(mesh, triangle);
    for (int c = 0; c < 3; c++)
        if (glms_vec3_dot(mesh->vertices[corners[c]].normal, front) < 0)
            gn_vertex_turn_over(&mesh->vertices[corners[c]]);
}

bool gn_mesh_face_outward(gn_mesh *mesh, gn_error *error) {
    int count = mesh->triangle_count;
    sides_job work = {.actions = gn_alloc((size_t)count, sizeof(side_action), error)};
    bool ok = work.actions && gn_mesh_unweld(mesh, error) && gn_mesh_reserve(mesh, 3 * count, count, error) &&
              gn_tracer_init(&work.tracer, mesh, error);
    if (ok) {
        gn_parallel_for(count, classify, &work, (gn_progress){0});
        for (int t = 0; t < count; t++)
            apply(mesh, t, work.actions[t]);
    }
    gn_tracer_free(&work.tracer);
    free(work.actions);
    return ok && gn_mesh_weld(mesh, error);
}
