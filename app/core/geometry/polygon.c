#include "core/geometry/polygon.h"

#include <string.h>

static const float FAR_MM = 1e3f, GRAZE_MM = 1e-3f;

void gn_polygon_on(gn_plane plane, gn_polygon *polygon) {
    mat3s frame = gn_frame_around(plane.normal);
    polygon->count = 4;
    for (int i = 0; i < 4; i++) {
        polygon->corners[i] = glms_mat3_mulv(
            frame, gn_vec3(i == 0 || i == 3 ? -FAR_MM : FAR_MM, i < 2 ? -FAR_MM : FAR_MM, plane.offset));
        polygon->cut_by[i] = GN_NO_PLANE;
    }
}

/* Clips by one plane, with the Sutherland-Hodgman algorithm. The new edge's `cut_by` is `label`. */
static void clip(gn_polygon *polygon, gn_plane plane, int label) {
    float depths[GN_MAX_POLYGON];
    bool cuts = false;
    for (int i = 0; i < polygon->count; i++) {
        depths[i] = plane.offset - glms_vec3_dot(plane.normal, polygon->corners[i]);
        cuts |= depths[i] < -GRAZE_MM;
    }
    if (!cuts)
        return;
    gn_polygon after = {0};
    for (int i = 0; i < polygon->count && after.count + 2 <= GN_MAX_POLYGON; i++) {
        int next = (i + 1) % polygon->count;
        float a = depths[i], b = depths[next];
        if (a >= -GRAZE_MM) {
            after.corners[after.count] = polygon->corners[i];
            after.cut_by[after.count++] = a <= GRAZE_MM && b < -GRAZE_MM ? label : polygon->cut_by[i];
        }
        if ((a > GRAZE_MM && b < -GRAZE_MM) || (a < -GRAZE_MM && b > GRAZE_MM)) {
            after.corners[after.count] =
                glms_vec3_lerp(polygon->corners[i], polygon->corners[next], a / (a - b));
            after.cut_by[after.count++] = a > 0 ? label : polygon->cut_by[i];
        }
    }
    *polygon = after;
    polygon->count = after.count < 3 ? 0 : after.count;
}

void gn_polygon_clip(gn_polygon *polygon, const gn_plane *planes, int count) {
    for (int i = 0; i < count && polygon->count; i++)
        clip(polygon, planes[i], i);
}

void gn_polygon_of_face(const gn_plane *planes, int count, int index, gn_polygon *face) {
    gn_polygon_on(planes[index], face);
    gn_polygon_clip(face, planes, count);
}

float gn_polygon_width(const gn_polygon *polygon) {
    float least = polygon->count ? INFINITY : 0;
    for (int i = 0; i < polygon->count; i++) {
        vec3s from = polygon->corners[i],
              along = gn_unit(glms_vec3_sub(polygon->corners[(i + 1) % polygon->count], from));
        float width = 0;
        for (int j = 0; j < polygon->count; j++)
            width = fmaxf(width,
                          glms_vec3_norm(glms_vec3_cross(along, glms_vec3_sub(polygon->corners[j], from))));
        least = fminf(least, width);
    }
    return least;
}

bool gn_mesh_add_polygon(gn_mesh *mesh, const vec3s *corners, int count, uint32_t material, gn_error *error) {
    if (count < 3)
        return true;
    if (!gn_mesh_reserve(mesh, count, count - 2, error))
        return false;
    uint32_t first = (uint32_t)mesh->vertex_count;
    for (int i = 0; i < count; i++)
        mesh->vertices[mesh->vertex_count++] = (gn_vertex){.position = corners[i], .colour = gn_grey(1)};
    for (uint32_t i = 2; i < (uint32_t)count; i++)
        mesh->triangles[mesh->triangle_count++] = (gn_triangle){{first, first + i - 1, first + i}, material};
    return true;
}

static bool reaches_outside(const gn_polygon *polygon, gn_plane plane) {
    for (int i = 0; i < polygon->count; i++)
        if (glms_vec3_dot(plane.normal, polygon->corners[i]) > plane.offset + GRAZE_MM)
            return true;
    return false;
}

bool gn_mesh_add_outside(gn_mesh *mesh, const gn_polygon *polygon, const gn_plane *planes, int count,
                         uint32_t material, gn_error *error) {
    gn_polygon rest = *polygon;
    for (int i = 0; i < count; i++) {
        if (!reaches_outside(&rest, planes[i]))
            continue;
        gn_polygon piece = rest;
        clip(&piece, gn_plane_flipped(planes[i]), i);
        if (!gn_mesh_add_polygon(mesh, piece.corners, piece.count, material, error))
            return false;
        clip(&rest, planes[i], i);
    }
    return true;
}
