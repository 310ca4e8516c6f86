#include "kit/print/parts.h"

#include <stdlib.h>
#include <string.h>

static const float GAP_MM = 4; /* Space between copies on the print bed. */
/* Corners are rounded to this grid, so that equal ones stay equal. */
static const float GRID_MM = 0x1p-12f;

void gn_parts_free(gn_parts *parts) {
    for (; parts->count; parts->count--) {
        gn_mesh_free(&parts->parts[parts->count - 1].mesh);
        gn_mesh_free(&parts->parts[parts->count - 1].model);
    }
    gn_modeller_destroy(&parts->modeller);
}

static void copy_plane(gn_plane plane, float numbers[4]) {
    memcpy(numbers, glms_vec4(plane.normal, plane.offset).raw, sizeof(float[4]));
}

gn_solid gn_solid_inside(gn_modeller *modeller, const gn_plane *planes, int count) {
    /* Euler's formula gives the bound. */
    enum { MAX_FACES = 2 * GN_MAX_BASIS, MAX_EDGES = 6 * MAX_FACES };
    gn_solid_face faces[MAX_FACES];
    float edges[MAX_EDGES][4];
    int face_count = 0, edge_count = 0;
    for (int i = 0; i < count && face_count < MAX_FACES; i++) {
        gn_polygon outline;
        gn_polygon_of_face(planes, count, i, &outline);
        gn_solid_face *face = &faces[face_count];
        *face = (gn_solid_face){.edge_planes = edges + edge_count};
        copy_plane(planes[i], face->plane);
        for (int e = 0; e < outline.count && outline.cut_by[e] != GN_NO_PLANE && edge_count < MAX_EDGES;
             e++, face->edge_count++)
            copy_plane(planes[outline.cut_by[e]], edges[edge_count++]);
        face_count += outline.count > 0;
    }
    return gn_solid_of_faces(modeller, faces, face_count);
}

gn_solid gn_solid_box(gn_modeller *modeller, vec3s low, vec3s high) {
    gn_plane planes[6];
    for (int axis = 0; axis < 3; axis++) {
        planes[axis] = (gn_plane){.normal = glms_mat3_identity().col[axis], .offset = high.raw[axis]};
        planes[3 + axis] =
            gn_plane_flipped((gn_plane){.normal = planes[axis].normal, .offset = low.raw[axis]});
    }
    return gn_solid_inside(modeller, planes, GN_COUNT(planes));
}

const gn_part *gn_parts_find(const gn_parts *parts, const char *file) {
    for (int i = 0; i < parts->count; i++)
        if (strcmp(parts->parts[i].file, file) == 0)
            return &parts->parts[i];
    return NULL;
}

static gn_part *part_of_file(gn_parts *parts, gn_part part) {
    const gn_part *known = gn_parts_find(parts, part.file);
    if (known)
        return &parts->parts[known - parts->parts];
    parts->parts[parts->count] = part;
    return &parts->parts[parts->count++];
}

static bool add_moved(gn_mesh *mesh, const vec3s *corners, int triangles, gn_pose pose, gn_error *error) {
    if (!gn_mesh_reserve(mesh, 3 * triangles, triangles, error))
        return false;
    for (const vec3s *from = corners; from < corners + 3 * triangles; from += 3) {
        vec3s to[3];
        for (int i = 0; i < 9; i++) /* Adding 0 turns -0 into 0. */
            to[i / 3].raw[i % 3] =
                roundf(gn_pose_apply(&pose, from[i / 3]).raw[i % 3] / GRID_MM) * GRID_MM + 0.0f;
        if (glms_vec3_eqv(to[0], to[1]) || glms_vec3_eqv(to[1], to[2]) || glms_vec3_eqv(to[2], to[0]))
            continue;
        const uint32_t first = (uint32_t)mesh->vertex_count;
        mesh->triangles[mesh->triangle_count++] = (gn_triangle){.corners = {first, first + 1, first + 2}};
        for (int c = 0; c < 3; c++)
            mesh->vertices[mesh->vertex_count++] = (gn_vertex){.position = to[c], .colour = gn_grey(1)};
    }
    return true;
}

bool gn_parts_add_printed(gn_parts *parts, gn_part part, gn_solid solid, vec3s down, int copies,
                          gn_error *error) {
    int count = 0, columns = (int)ceilf(sqrtf((float)copies));
    vec3s *corners = (vec3s *)gn_solid_triangles(parts->modeller, solid, &count, &part.pieces, error);
    if (!corners)
        return gn_fail_in(error, part.file);
    gn_pose pose = {.rotation = glms_mat3_transpose(gn_frame_around(glms_vec3_negate(down)))};
    gn_box box = gn_box_empty();
    for (int i = 0; i < 3 * count; i++)
        box = gn_box_with(box, gn_pose_apply(&pose, corners[i]));
    part.copies = copies;
    if (!part.place_count)
        part.places[part.place_count++] = gn_pose_identity();
    gn_part *added = part_of_file(parts, part);
    bool ok = add_moved(&added->model, corners, count, gn_pose_identity(), error);
    for (int copy = 0; ok && copy < copies; copy++) {
        vec3s place = gn_vec3((float)(copy % columns), floorf((float)copy / (float)columns), 0);
        pose.translation_mm =
            glms_vec3_sub(glms_vec3_mul(place, glms_vec3_adds(gn_box_size(box), GAP_MM)), box.min);
        ok = add_moved(&added->mesh, corners, count, pose, error);
    }
    free(corners);
    return ok;
}

bool gn_parts_add_in_place(gn_parts *parts, gn_part part, gn_solid solid, float lift_mm, gn_error *error) {
    int count = 0, pieces = 0;
    vec3s *corners = (vec3s *)gn_solid_triangles(parts->modeller, solid, &count, &pieces, error);
    bool ok = corners && add_moved(&part_of_file(parts, part)->mesh, corners, count,
                                   (gn_pose){glms_mat3_identity(), gn_vec3(0, 0, lift_mm)}, error);
    free(corners);
    return ok || gn_fail_in(error, part.file);
}
