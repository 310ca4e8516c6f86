#include "support/shapes.h"

#include "support/check.h"

static void begin_shape(gn_mesh *mesh, int faces, vec3s albedo) {
    assert_ok(gn_mesh_reserve(mesh, 4 * faces, 2 * faces, &error));
    assert_ok(gn_mesh_add_material(mesh, (gn_material){.albedo = albedo, .texture = -1}, &error));
}

static void add_face(gn_mesh *mesh, const vec3s corners[4]) {
    uint32_t first = (uint32_t)mesh->vertex_count, material = (uint32_t)mesh->material_count - 1;
    for (int c = 0; c < 4; c++)
        mesh->vertices[mesh->vertex_count++] =
            (gn_vertex){.position = corners[c],
                        .colour = gn_grey(1),
                        .uv = gn_vec2((float)(c == 1 || c == 2), (float)(c < 2))};
    for (uint32_t c = 1; c < 3; c++) {
        mesh->triangles[mesh->triangle_count] =
            (gn_triangle){.corners = {first, first + c, first + c + 1}, .material = material};
        mesh->triangle_count += glms_vec3_norm(gn_mesh_area_vector(mesh, mesh->triangle_count)) > 0;
    }
}

void add_quad(gn_mesh *mesh, const vec3s corners[4], vec3s albedo) {
    begin_shape(mesh, 1, albedo);
    add_face(mesh, corners);
}

void add_box(gn_mesh *mesh, vec3s low, vec3s high, vec3s albedo) {
    static const int FACES[6][4] = {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                    {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}};
    begin_shape(mesh, 6, albedo);
    for (int f = 0; f < 6; f++) {
        vec3s corners[4];
        for (int c = 0; c < 4; c++)
            corners[c] = box_corner((gn_box){.min = low, .max = high}, FACES[f][c]);
        add_face(mesh, corners);
    }
}

void add_ball(gn_mesh *mesh, vec3s centre, float radius, int rings, vec3s albedo) {
    int first_vertex = mesh->vertex_count;
    begin_shape(mesh, 2 * rings * rings, albedo);
    for (int ring = 0; ring < rings; ring++)
        for (int side = 0; side < 2 * rings; side++) {
            vec3s corners[4];
            for (int c = 0; c < 4; c++) {
                int up = ring + (c >= 2), around = (side + (c == 1 || c == 2)) % (2 * rings);
                corners[c] = gn_along(centre,
                                      gn_direction_at(-cosf(GLM_PIf * (float)up / (float)rings),
                                                      (float)around / (float)(2 * rings)),
                                      radius);
            }
            add_face(mesh, corners);
        }
    for (int v = first_vertex; v < mesh->vertex_count; v++)
        mesh->vertices[v].uv = gn_vec2(0, 0);
}

gn_model bake_quickly(gn_mesh *mesh, const gn_basis *basis, int paths) {
    gn_model model;
    assert_ok(
        gn_bake(mesh, &(gn_bake_options){.basis = basis, .paths = paths, .texels = 2000}, &model, &error));
    return model;
}

void add_slide(gn_mesh *mesh, vec3s shift) {
    const gn_affine identity = gn_affine_of(glms_mat3_identity(), gn_grey(0));
    gn_binding_point *points = gn_alloc((size_t)mesh->vertex_count, sizeof *points, &error);
    assert_ok(points);
    for (int v = 0; v < mesh->vertex_count; v++) {
        points[v] = (gn_binding_point){
            .position = mesh->vertices[v].position, .normal = mesh->vertices[v].normal, .influence_count = 1};
        mesh->vertices[v].binding = v + 1;
    }
    const gn_rig rig = {.nodes = &(gn_node){.parent = -1,
                                            .fixed = identity,
                                            .rest = {.rotation = {{0, 0, 0, 1}}, .scale = gn_grey(1)}},
                        .joints = &(gn_joint){.node_from_bind = identity},
                        .influences = &(gn_influence){.weight = 1},
                        .bindings = points,
                        .numbers = (float[]){0, 2, 0, 0, 0, shift.x, shift.y, shift.z},
                        .tracks = &(gn_track){.path = GN_PATH_TRANSLATION,
                                              .interpolation = GN_KEYS_LINEAR,
                                              .key_count = 2,
                                              .first_value = 2},
                        .clips = &(gn_clip){.name = gn_name_of("slide"), .track_count = 1, .duration_s = 2},
                        .node_count = 1,
                        .joint_count = 1,
                        .influence_count = 1,
                        .binding_count = mesh->vertex_count,
                        .number_count = 8,
                        .track_count = 1,
                        .clip_count = 1};
    assert_ok(gn_rig_copy(&rig, &mesh->rig, &error));
    free(points);
}
