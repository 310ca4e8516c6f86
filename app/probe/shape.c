#include "probe/shape.h"

#include "math/sampling.h"

enum { BLACK, WHITE, STAND_SIDES = 24 };

static const float ARC_STEP_RAD = 0.2f; /* leaves the shell 0.5% of its radius inside the true ball */
static const float FAR = 1e3f;          /* on a plane that touches the unit sphere */

/* A partition's outline, on the plane that touches the unit sphere at its seed. */
typedef struct {
    int count;
    struct {
        vec3s point;
        int neighbour; /* the partition across the edge that starts here */
    } corners[GN_MAX_FACE_CORNERS];
} outline;

/* The unit normal of the plane between two partitions, pointing into the first. */
static vec3s bisector(const gn_partitions *partitions, int own, int other) {
    return gn_unit(glms_vec3_sub(partitions->seeds[own], partitions->seeds[other]));
}

/* Sutherland-Hodgman. A plane that only grazes a corner adds no edge. */
static outline clipped(const outline *before, vec3s inward, int neighbour) {
    const float graze = 1e-3f;
    outline after = {0};
    for (int i = 0; i < before->count && after.count + 2 <= GN_MAX_FACE_CORNERS; i++) {
        vec3s from = before->corners[i].point, to = before->corners[(i + 1) % before->count].point;
        float a = glms_vec3_dot(inward, from), b = glms_vec3_dot(inward, to);
        if (a >= -graze) {
            after.corners[after.count] = before->corners[i];
            if (a <= graze && b < -graze)
                after.corners[after.count].neighbour = neighbour;
            after.count++;
        }
        if ((a > graze && b < -graze) || (a < -graze && b > graze)) {
            after.corners[after.count].point = glms_vec3_lerp(from, to, a / (a - b));
            after.corners[after.count++].neighbour = a > 0 ? neighbour : before->corners[i].neighbour;
        }
    }
    return after;
}

static outline outline_of(const gn_partitions *partitions, int index) {
    mat3s frame = gn_frame_around(partitions->seeds[index]);
    outline cell = {.count = 4};
    for (int i = 0; i < 4; i++) {
        cell.corners[i].point =
            glms_mat3_mulv(frame, gn_vec3(i == 0 || i == 3 ? -FAR : FAR, i < 2 ? -FAR : FAR, 1));
        cell.corners[i].neighbour = -1;
    }
    for (int other = 0; other < partitions->count; other++)
        if (other != index)
            cell = clipped(&cell, bisector(partitions, index, other), other);
    return cell;
}

/* A quad whose last two corners coincide is a triangle. */
static bool add_quad(gn_mesh *mesh, const vec3s corners[4], uint32_t material, gn_error *error) {
    if (!gn_mesh_reserve(mesh, 4, 2, error))
        return false;
    uint32_t first = (uint32_t)mesh->vertex_count;
    for (int i = 0; i < 4; i++)
        mesh->vertices[mesh->vertex_count++] = (gn_vertex){.position = corners[i], .colour = gn_grey(1)};
    mesh->triangles[mesh->triangle_count++] = (gn_triangle){{first, first + 1, first + 2}, material};
    if (!glms_vec3_eqv(corners[2], corners[3]))
        mesh->triangles[mesh->triangle_count++] = (gn_triangle){{first, first + 2, first + 3}, material};
    return true;
}

static bool add_cylinder(gn_mesh *mesh, float diameter_mm, float top_mm, gn_error *error) {
    bool ok = true;
    vec3s up = gn_vec3(0, 0, top_mm);
    for (int i = 0; ok && i < STAND_SIDES; i++) {
        vec3s a = glms_vec3_scale(gn_direction_at(0, (float)i / STAND_SIDES), diameter_mm / 2);
        vec3s b = glms_vec3_scale(gn_direction_at(0, (float)((i + 1) % STAND_SIDES) / STAND_SIDES),
                                  diameter_mm / 2);
        vec3s a_top = glms_vec3_add(a, up), b_top = glms_vec3_add(b, up);
        ok = add_quad(mesh, (vec3s[]){a, b, b_top, a_top}, BLACK, error) &&
             add_quad(mesh, (vec3s[]){a_top, b_top, up, up}, BLACK, error);
    }
    return ok;
}

/* One edge of a funnel, relative to the probe's centre. */
typedef struct {
    vec3s floor_mm; /* on the kernel */
    vec3s outward;  /* unit length, along the partition's own edge */
} rib;

/* Points across the wall and its rim, a fraction of the way from one rib to the next. */
static void wall_section(const gn_kit *kit, rib from, rib to, float t, vec3s section_mm[3]) {
    vec3s floor_mm = glms_vec3_lerp(from.floor_mm, to.floor_mm, t),
          outward = gn_unit(glms_vec3_lerp(from.outward, to.outward, t));
    float radius = kit->shell_radius_mm, along = glms_vec3_dot(floor_mm, outward);
    section_mm[0] = floor_mm;
    section_mm[1] = gn_along(floor_mm, outward,
                             sqrtf(along * along + radius * radius - glms_vec3_norm2(floor_mm)) - along);
    section_mm[2] = glms_vec3_scale(outward, radius);
    for (int i = 0; i < 3; i++)
        section_mm[i].z += kit->centre_height_mm;
}

static bool add_wall(const gn_kit *kit, rib from, rib to, gn_mesh *mesh, gn_error *error) {
    int steps = 1 + (int)(glms_vec3_angle(from.outward, to.outward) / ARC_STEP_RAD);
    bool ok = true;
    for (int i = 0; ok && i < steps; i++) {
        vec3s a[3], b[3];
        wall_section(kit, from, to, (float)i / (float)steps, a);
        wall_section(kit, from, to, (float)(i + 1) / (float)steps, b);
        ok = add_quad(mesh, (vec3s[]){a[0], a[1], b[1], b[0]}, BLACK, error) &&
             add_quad(mesh, (vec3s[]){a[1], a[2], b[2], b[1]}, BLACK, error);
    }
    return ok;
}

/* The funnel is the partition's cone with each side moved in by half a wall. */
static bool find_ribs(const gn_kit *kit, int index, const outline *cell, rib *ribs, gn_error *error) {
    const gn_partitions *partitions = &kit->partitions;
    for (int i = 0; i < cell->count; i++) {
        int before = cell->corners[(i + cell->count - 1) % cell->count].neighbour,
            after = cell->corners[i].neighbour;
        if (before < 0 || after < 0)
            return gn_fail(error, "the seeds leave one side of the probe open; spread them all around");
        mat3s planes = {.col = {bisector(partitions, index, before), bisector(partitions, index, after),
                                partitions->seeds[index]}};
        mat3s meet = glms_mat3_inv(glms_mat3_transpose(planes));
        ribs[i] =
            (rib){glms_mat3_mulv(meet, gn_vec3(kit->wall_mm / 2, kit->wall_mm / 2, kit->kernel_radius_mm)),
                  gn_unit(meet.col[2])};
        if (!(glms_vec3_norm(ribs[i].floor_mm) < kit->shell_radius_mm))
            return gn_fail(error, "the kernel sticks out of the shell; make \"kernel_radius_mm\" smaller");
    }
    for (int i = 0; i < cell->count; i++) {
        const rib *from = &ribs[i], *to = &ribs[(i + 1) % cell->count];
        if (glms_vec3_dot(glms_vec3_sub(to->floor_mm, from->floor_mm),
                          glms_vec3_sub(to->outward, from->outward)) <= 0)
            return gn_fail(error, "the walls close an edge of partition %d; make \"wall_mm\" smaller",
                           index + 1);
    }
    return true;
}

static bool add_funnel(const gn_kit *kit, int index, gn_probe_shape *shape, gn_error *error) {
    outline cell = outline_of(&kit->partitions, index);
    rib ribs[GN_MAX_FACE_CORNERS];
    if (!find_ribs(kit, index, &cell, ribs, error))
        return false;
    gn_kernel_face *face = &shape->faces[index];
    const vec3s *corners = face->corners_mm;
    face->corner_count = cell.count;
    bool ok = true;
    for (int i = 0; ok && i < cell.count; i++) {
        face->corners_mm[i] = glms_vec3_add(ribs[i].floor_mm, gn_vec3(0, 0, kit->centre_height_mm));
        ok = add_wall(kit, ribs[i], ribs[(i + 1) % cell.count], &shape->mesh, error) &&
             (i < 2 || add_quad(&shape->mesh, (vec3s[]){corners[0], corners[i - 1], corners[i], corners[i]},
                                WHITE, error));
    }
    return ok;
}

bool gn_probe_shape_build(const gn_kit *kit, gn_probe_shape *shape, gn_error *error) {
    gn_mesh *mesh = &shape->mesh;
    *mesh = (gn_mesh){0};
    bool ok = gn_mesh_add_material(mesh, (gn_material){.albedo = gn_grey(kit->black_albedo), .texture = -1},
                                   error) &&
              gn_mesh_add_material(mesh, (gn_material){.albedo = gn_grey(kit->white_albedo), .texture = -1},
                                   error) &&
              add_cylinder(mesh, kit->base_diameter_mm, kit->base_height_mm, error) &&
              add_cylinder(mesh, kit->post_diameter_mm, kit->centre_height_mm - kit->kernel_radius_mm, error);
    for (int i = 0; ok && i < kit->partitions.count; i++)
        ok = add_funnel(kit, i, shape, error);
    if (ok && gn_mesh_weld(mesh, error))
        return true;
    gn_mesh_free(mesh);
    return false;
}
