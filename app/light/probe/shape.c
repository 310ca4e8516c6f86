#include "light/probe/shape.h"

#include <stdlib.h>

#include "core/geometry/voxel_faces.h"
#include "core/math/sampling.h"
#include "light/probe/shell.h"

static vec3s rim_point(int corner, int sides, float radius_mm, float height_mm) {
    return gn_along(gn_vec3(0, 0, height_mm),
                    gn_direction_at(0, ((float)(corner % sides) + 0.5f) / (float)sides), radius_mm);
}

/* Adds the sides and top of a frustum that stands on the desk. `radii_mm` are those of its foot and top. */
static bool add_column(gn_mesh *mesh, int sides, vec2s radii_mm, float top_mm, gn_error *error) {
    vec3s top[GN_STAND_SIDES];
    bool ok = true;
    for (int i = 0; ok && i < sides; i++) {
        top[i] = rim_point(i, sides, radii_mm.y, top_mm);
        ok = gn_mesh_add_polygon(mesh,
                                 (vec3s[]){rim_point(i, sides, radii_mm.x, 0),
                                           rim_point(i + 1, sides, radii_mm.x, 0),
                                           rim_point(i + 1, sides, radii_mm.y, top_mm), top[i]},
                                 4, GN_BLACK_PART, error);
    }
    return ok && gn_mesh_add_polygon(mesh, top, sides, GN_BLACK_PART, error);
}

static bool add_stand(const gn_kit *kit, gn_mesh *mesh, gn_error *error) {
    float base_mm = kit->base_width_mm / 2, post_mm = kit->post_width_mm / 2;
    if (kit->type == GN_PROBE_PAPER)
        return add_column(mesh, 4, glms_vec2_scale(gn_vec2(base_mm, post_mm), GLM_SQRT2f),
                          gn_kit_post_top_mm(kit), error);
    return add_column(mesh, GN_STAND_SIDES, gn_vec2(base_mm, base_mm), kit->base_height_mm, error) &&
           add_column(mesh, GN_STAND_SIDES, gn_vec2(post_mm, post_mm), gn_kit_post_top_mm(kit), error);
}

static bool add_kernel_and_shell(const gn_kit *kit, gn_probe_shape *shape, gn_error *error) {
    gn_mesh *mesh = &shape->mesh;
    gn_funnel *funnels = gn_funnels_of(kit, error);
    bool ok = funnels && (kit->type != GN_PROBE_PARTITIONS ||
                          gn_mesh_add_shell(mesh, kit, funnels, GN_BLACK_PART, error));
    for (int i = 0; ok && i < kit->partitions.count; i++) {
        const gn_polygon *floor = &funnels[i].floor;
        gn_kernel_face *face = &shape->faces[i];
        face->corner_count = gn_min(floor->count, GN_MAX_KERNEL_FACE_CORNERS);
        for (int c = 0; c < face->corner_count; c++)
            face->corners_mm[c] = glms_vec3_add(floor->corners[c], gn_vec3(0, 0, kit->centre_height_mm));
        ok = gn_mesh_add_polygon(mesh, floor->corners, floor->count, GN_WHITE_PART, error);
    }
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->vertices[v].position.z += kit->centre_height_mm;
    free(funnels);
    return ok;
}

static int steps_from_centre(gn_cell cell) {
    return abs(cell.at[0]) + abs(cell.at[1]) + abs(cell.at[2]);
}

bool gn_probe_star(const gn_kit *kit, gn_voxels *star, gn_error *error) {
    int arm = kit->arm_cubes;
    if (!gn_voxels_alloc(star, (gn_cell){{-arm, -arm, -arm}}, (gn_cell){{arm, arm, arm}}, error))
        return false;
    for (size_t i = 0; i < gn_voxels_count(star); i++)
        star->cells[i] = steps_from_centre(gn_voxels_cell(star, i)) <= arm ? GN_SOLID | 0xffffff : 0;
    star->cell_mm = kit->cube_mm;
    star->origin = gn_vec3(0.5f, 0.5f, 0.5f - kit->centre_height_mm / kit->cube_mm);
    return true;
}

static bool add_star(const gn_kit *kit, gn_probe_shape *shape, gn_error *error) {
    gn_voxels star;
    int count = 0;
    gn_voxel_face *faces =
        gn_probe_star(kit, &star, error) ? gn_voxel_faces(&star, GN_MERGE_NOTHING, &count, error) : NULL;
    bool ok = faces && gn_mesh_add_voxel_faces(&shape->mesh, &star, faces, count, GN_WHITE_PART, error);
    for (int i = 0; ok && i < count; i++) {
        if (faces[i].occlusion)
            continue;
        gn_kernel_face *tip = &shape->faces[faces[i].direction];
        for (tip->corner_count = 0; tip->corner_count < 4; tip->corner_count++)
            tip->corners_mm[tip->corner_count] = shape->mesh.vertices[4 * i + tip->corner_count].position;
    }
    free(faces);
    gn_voxels_free(&star);
    return ok;
}

bool gn_probe_shape_build(const gn_kit *kit, gn_probe_shape *shape, gn_error *error) {
    gn_mesh *mesh = &shape->mesh;
    *mesh = (gn_mesh){0};
    if (gn_mesh_add_material(mesh, (gn_material){.albedo = gn_grey(kit->black_albedo), .texture = -1},
                             error) &&
        gn_mesh_add_material(mesh, (gn_material){.albedo = gn_grey(kit->white_albedo), .texture = -1},
                             error) &&
        (kit->type == GN_PROBE_VOXELS ? add_star : add_kernel_and_shell)(kit, shape, error) &&
        add_stand(kit, mesh, error) && gn_mesh_weld(mesh, error))
        return true;
    gn_mesh_free(mesh);
    return false;
}
