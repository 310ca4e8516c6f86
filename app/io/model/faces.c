#include "io/model/faces.h"

#include <stdlib.h>

#include "core/geometry/triangulate.h"

bool gn_faces_add_corner(gn_faces *faces, int point, const double position[3], const gn_vertex *vertex,
                         gn_error *error) {
    gn_import_anchor(faces->import, position);
    const double *origin = faces->import->origin;
    const vec3s near = gn_vec3((float)(position[0] - origin[0]), (float)(position[1] - origin[1]),
                               (float)(position[2] - origin[2]));
    if (!gn_finite3(near))
        return gn_fail(error, "the model has a vertex that is not a finite number");
    if (!GN_APPEND(faces->corners, faces->corner_count, 1, error) ||
        !GN_APPEND(faces->positions, faces->position_count, 1, error) ||
        (point >= faces->point_count && !GN_APPEND(faces->last_vertices, faces->point_count,
                                                   (size_t)(point + 1 - faces->point_count), error)))
        return false;
    gn_face_corner *corner = &faces->corners[faces->corner_count - 1];
    *corner = (gn_face_corner){*vertex, point};
    corner->vertex.position = faces->positions[faces->corner_count - 1] = near;
    return true;
}

static bool place(gn_faces *faces, const gn_face_corner *corner, uint32_t material, uint32_t *index,
                  gn_error *error) {
    gn_last_vertex none = {0}, *last = corner->point < 0 ? &none : &faces->last_vertices[corner->point];
    *index = last->number - 1;
    if (last->number && last->material == material &&
        // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): a vertex has no padding.
        memcmp(&faces->import->mesh->vertices[*index], &corner->vertex, sizeof(gn_vertex)) == 0)
        return true;
    if (!gn_import_add_vertex(faces->import, &corner->vertex, index, error))
        return false;
    *last = (gn_last_vertex){*index + 1, material};
    return true;
}

bool gn_faces_close(gn_faces *faces, uint32_t material, gn_error *error) {
    const int count = faces->corner_count;
    faces->corner_count = faces->position_count = faces->index_count = 0;
    if (count < 3)
        return true;
    if (!GN_APPEND(faces->triangles, faces->index_count, 3 * (size_t)(count - 2), error) ||
        !gn_triangulate(faces->positions, count, faces->triangles, error))
        return false;
    for (const uint32_t *at = faces->triangles; at < faces->triangles + faces->index_count; at += 3) {
        gn_triangle triangle = {.material = material};
        if (!gn_points_span_area(faces->positions[at[0]], faces->positions[at[1]], faces->positions[at[2]]))
            continue;
        for (int c = 0; c < 3; c++)
            if (!place(faces, &faces->corners[at[c]], material, &triangle.corners[c], error))
                return false;
        if (!gn_import_add_triangle(faces->import, triangle, error))
            return false;
    }
    return true;
}

void gn_faces_free(gn_faces *faces) {
    free(faces->last_vertices);
    free(faces->corners);
    free(faces->positions);
    free(faces->triangles);
    *faces = (gn_faces){0};
}
