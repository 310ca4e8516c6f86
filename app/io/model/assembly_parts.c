/* The half of an assembly that binds a part's vertices to the rig, and poses them at rest. */
#include "io/model/assembly.h"

#include <stdlib.h>

#include "core/geometry/animation.h"

void gn_mesh_part_free(gn_mesh_part *part) {
    free(part->vertices);
    free(part->corners);
    free(part->influences);
    free(part->deltas);
    *part = (gn_mesh_part){0};
}

bool gn_mesh_part_add_influence(gn_mesh_part *part, int vertex, gn_influence influence, gn_error *error) {
    if (!(influence.weight > 0 && isfinite(influence.weight)))
        return true;
    gn_mesh_part_influence *added = GN_APPEND(part->influences, part->influence_count, 1, error);
    if (added)
        *added = (gn_mesh_part_influence){vertex, influence};
    return added != NULL;
}

bool gn_mesh_part_add_delta(gn_mesh_part *part, int vertex, gn_delta delta, gn_error *error) {
    if (!gn_finite3(delta.normal))
        delta.normal = gn_grey(0);
    if (!gn_finite3(delta.position) || (glms_vec3_eq(delta.position, 0) && glms_vec3_eq(delta.normal, 0)))
        return true;
    gn_mesh_part_delta *added = GN_APPEND(part->deltas, part->delta_count, 1, error);
    if (added)
        *added = (gn_mesh_part_delta){vertex, delta};
    return added != NULL;
}

/* Sorts the part's influences into the rig by vertex. The vertices that have none share one. */
static bool bind_influences(gn_rig *rig, const gn_mesh_part *part, gn_binding_point *points,
                            gn_error *error) {
    const int rigid = rig->influence_count;
    if (!GN_APPEND(rig->influences, rig->influence_count, 1 + (size_t)part->influence_count, error))
        return false;
    rig->influences[rigid] = (gn_influence){.joint = part->joint, .weight = 1};
    for (int i = 0; i < part->influence_count; i++)
        points[part->influences[i].vertex].influence_count++;
    for (int v = 0, end = rigid + 1; v < part->vertex_count; v++)
        points[v].first_influence = end += points[v].influence_count;
    for (int i = part->influence_count - 1; i >= 0; i--)
        rig->influences[--points[part->influences[i].vertex].first_influence] = part->influences[i].influence;
    for (gn_binding_point *point = points; point < points + part->vertex_count; point++) {
        double sum = 0;
        gn_influence *own = rig->influences + point->first_influence;
        for (int i = 0; i < point->influence_count; i++)
            sum += own[i].weight;
        for (int i = 0; i < point->influence_count; i++)
            own[i].weight = (float)(own[i].weight / sum);
        if (!point->influence_count)
            point->first_influence = rigid, point->influence_count = 1;
    }
    return true;
}

static bool bind_deltas(gn_rig *rig, const gn_mesh_part *part, gn_binding_point *points, gn_error *error) {
    int end = rig->delta_count;
    if (!GN_APPEND(rig->deltas, rig->delta_count, (size_t)part->delta_count, error))
        return false;
    for (int i = 0; i < part->delta_count; i++)
        points[part->deltas[i].vertex].delta_count++;
    for (int v = 0; v < part->vertex_count; v++)
        points[v].first_delta = end += points[v].delta_count;
    for (int i = part->delta_count - 1; i >= 0; i--)
        rig->deltas[--points[part->deltas[i].vertex].first_delta] = part->deltas[i].delta;
    return true;
}

static vec3s direction_or_zero(vec3s direction) {
    return isfinite(glms_vec3_norm2(direction)) ? direction : gn_grey(0);
}

/* One part on its way into the mesh. Each array has an item for each of the part's vertices. */
typedef struct {
    gn_assembly *assembly;
    const gn_mesh_part *part;
    gn_binding_point *points;
    gn_vertex *posed;
    uint32_t *numbers; /* This is the vertex's number in the mesh, counted from 1, or 0 until it is used. */
} placing;

/* Returns whether the joint that has the most weight at a vertex mirrors it. */
static bool is_mirrored(const placing *job, uint32_t vertex) {
    const gn_binding_point *point = &job->points[vertex];
    const gn_influence *own = gn_assembly_rig(job->assembly)->influences + point->first_influence,
                       *most = own;
    for (int i = 1; i < point->influence_count; i++)
        most = own[i].weight > most->weight ? &own[i] : most;
    return gn_affine_determinant(&job->assembly->mesh_from_bind[most->joint]) < 0;
}

static bool pose_vertices(const placing *job, gn_error *error) {
    gn_rig view = *gn_assembly_rig(job->assembly);
    view.bindings = job->points;
    const gn_rig_pose rest = {
        .rig = &view, .mesh_from_bind = job->assembly->mesh_from_bind, .weights = view.morphs};
    bool is_finite = true;
    for (int v = 0; v < job->part->vertex_count; v++) {
        gn_vertex *vertex = &job->posed[v];
        *vertex = job->part->vertices[v];
        job->points[v].position = vertex->position;
        job->points[v].normal = direction_or_zero(vertex->normal);
        job->points[v].tangent = direction_or_zero(glms_vec3(vertex->tangent));
        if (vertex->tangent.w != 0 && is_mirrored(job, (uint32_t)v))
            vertex->tangent.w *= -1;
        vertex->binding = v + 1;
        gn_rig_pose_apply(&rest, vertex);
        vertex->binding = 0;
        if (!gn_finite3(glms_vec3(vertex->tangent)))
            vertex->tangent = glms_vec4_zero();
        is_finite &= gn_finite3(vertex->position);
    }
    return is_finite || gn_fail(error, "the model has a vertex that is not a finite number");
}

/* Replaces the index of a part's vertex by that of the mesh's, which it adds if need be. */
static bool place_corner(const placing *job, vec3s face_normal, uint32_t *corner, gn_error *error) {
    const uint32_t source = *corner;
    if (job->numbers[source] && !job->part->is_flat) {
        *corner = job->numbers[source] - 1;
        return true;
    }
    gn_vertex vertex = job->posed[source];
    gn_rig *rig = gn_assembly_rig(job->assembly);
    if (job->part->is_flat)
        vertex.normal = direction_or_zero(face_normal);
    if (gn_assembly_is_animated(job->assembly)) {
        if (!GN_APPEND(rig->bindings, rig->binding_count, 1, error))
            return false;
        rig->bindings[rig->binding_count - 1] = job->points[source];
        vertex.binding = rig->binding_count;
    }
    if (!gn_import_add_vertex(job->assembly->import, &vertex, corner, error))
        return false;
    job->numbers[source] = *corner + 1;
    return true;
}

static bool has_area(const gn_vertex *vertices, const uint32_t corners[3]) {
    return gn_points_span_area(vertices[corners[0]].position, vertices[corners[1]].position,
                               vertices[corners[2]].position);
}

static bool place_triangle(const placing *job, const uint32_t corners[3], gn_error *error) {
    /* An animation may unfold a triangle that is collapsed at rest. */
    if (!has_area(job->posed, corners) &&
        !(gn_assembly_is_animated(job->assembly) && has_area(job->part->vertices, corners)))
        return true;
    const bool flips = is_mirrored(job, corners[0]);
    gn_triangle triangle = {{corners[0], corners[flips ? 2 : 1], corners[flips ? 1 : 2]},
                            job->part->material};
    const vec3s first = job->posed[corners[0]].position,
                normal =
                    gn_unit(glms_vec3_cross(glms_vec3_sub(job->posed[triangle.corners[1]].position, first),
                                            glms_vec3_sub(job->posed[triangle.corners[2]].position, first)));
    for (int c = 0; c < 3; c++)
        if (!place_corner(job, normal, &triangle.corners[c], error))
            return false;
    return gn_import_add_triangle(job->assembly->import, triangle, error);
}

bool gn_assembly_add_part(gn_assembly *assembly, const gn_mesh_part *part, gn_error *error) {
    gn_rig *rig = gn_assembly_rig(assembly);
    const size_t count = (size_t)part->vertex_count;
    const placing job = {.assembly = assembly,
                         .part = part,
                         .points = gn_alloc(count, sizeof *job.points, error),
                         .posed = gn_alloc(count, sizeof *job.posed, error),
                         .numbers = gn_alloc(count, sizeof *job.numbers, error)};
    bool ok = job.points && job.posed && job.numbers && bind_influences(rig, part, job.points, error) &&
              bind_deltas(rig, part, job.points, error) && pose_vertices(&job, error);
    for (int i = 0; ok && i + 2 < part->corner_count; i += 3)
        ok = place_triangle(&job, part->corners + i, error);
    if (!gn_assembly_is_animated(assembly))
        rig->influence_count = rig->delta_count = 0;
    free(job.points);
    free(job.posed);
    free(job.numbers);
    return ok;
}
