#include "scene/transfer/sides.h"

#include <stdlib.h>

#include "core/math/sampling.h"
#include "core/threads.h"
#include "scene/transfer/tracer.h"

enum { LOOKS = 64, CLEARLY_SEEN = LOOKS / 8 };

typedef enum { KEEP, TURN_OVER, DOUBLE } verdict;

typedef struct {
    gn_tracer tracer;
    verdict *verdicts;
} survey;

/* How many of a side's rays get clear of the model. One that ends on the desk under it does not. */
static int escapes(const gn_tracer *tracer, int triangle, float side) {
    vec3s normal = glms_vec3_scale(gn_unit(gn_mesh_area_vector(tracer->mesh, triangle)), side), albedo;
    gn_random random = {(uint64_t)triangle};
    gn_hit hit;
    int count = 0;
    for (uint32_t i = 0; i < LOOKS; i++) {
        vec3s position =
            gn_mesh_interpolate(tracer->mesh, triangle, gn_sample_triangle(gn_random_point(&random)))
                .position;
        gn_ray ray = {
            gn_along(position, normal, GN_RAY_LIFT),
            glms_mat3_mulv(gn_frame_around(normal), gn_sample_cosine(gn_sobol(i, 1u << 25, 1u << 25)))};
        float reach = gn_distance_to_desk(ray);
        vec3s landing = gn_along(ray.origin, ray.direction, fminf(reach, 1e6f));
        bool lands_under = isfinite(reach) && fabsf(landing.x) < tracer->bounds.max.x &&
                           fabsf(landing.y) < tracer->bounds.max.y;
        count += ray.origin.z >= 0 && !lands_under && !gn_tracer_hit(tracer, ray, reach, &hit, &albedo);
    }
    return count;
}

static void judge(void *context, int triangle) {
    const survey *work = context;
    int back = escapes(&work->tracer, triangle, -1);
    work->verdicts[triangle] = back == 0                                                          ? KEEP
                               : back >= CLEARLY_SEEN && escapes(&work->tracer, triangle, 1) == 0 ? TURN_OVER
                                                                                                  : DOUBLE;
}

/* The mesh is unwelded, and has room for a copy of every triangle. */
static void apply(gn_mesh *mesh, int triangle, verdict action) {
    if (action == DOUBLE) {
        uint32_t first = (uint32_t)mesh->vertex_count;
        for (int c = 0; c < 3; c++)
            mesh->vertices[mesh->vertex_count++] = *gn_mesh_corner(mesh, triangle, c);
        mesh->triangles[mesh->triangle_count] =
            (gn_triangle){{first, first + 1, first + 2}, mesh->triangles[triangle].material};
        triangle = mesh->triangle_count++;
    }
    uint32_t *corners = mesh->triangles[triangle].corners;
    if (action != KEEP) {
        uint32_t second = corners[1];
        corners[1] = corners[2];
        corners[2] = second;
    }
    vec3s front = gn_mesh_area_vector(mesh, triangle);
    for (int c = 0; c < 3; c++) {
        vec3s *normal = &mesh->vertices[corners[c]].normal;
        if (glms_vec3_dot(*normal, front) < 0) {
            *normal = glms_vec3_negate(*normal);
            mesh->vertices[corners[c]].tangent = glms_vec4_negate(mesh->vertices[corners[c]].tangent);
        }
    }
}

bool gn_mesh_face_outward(gn_mesh *mesh, gn_error *error) {
    int count = mesh->triangle_count;
    survey work = {.verdicts = gn_alloc((size_t)count, sizeof(verdict), error)};
    bool ok = work.verdicts && gn_mesh_unweld(mesh, error) &&
              gn_mesh_reserve(mesh, 3 * count, count, error) && gn_tracer_init(&work.tracer, mesh, error);
    if (ok) {
        gn_parallel_for(count, judge, &work, (gn_progress){0});
        for (int t = 0; t < count; t++)
            apply(mesh, t, work.verdicts[t]);
    }
    gn_tracer_free(&work.tracer);
    free(work.verdicts);
    return ok && gn_mesh_weld(mesh, error);
}
