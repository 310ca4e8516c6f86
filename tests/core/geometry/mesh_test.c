#include "core/geometry/normals.h"
#include "core/geometry/raycast.h"
#include "core/geometry/simplify.h"
#include "core/geometry/texture_slide.h"
#include "support/check.h"
#include "support/shapes.h"

TEST(rays_meet_a_ball_where_geometry_says) {
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_grey(0), 10, 48, gn_grey(1));
    gn_raycaster *raycaster = gn_raycaster_create(&mesh, &error);
    gn_random random = {1};
    for (int i = 0; i < 500; i++) {
        gn_ray ray = {gn_vec3(0, 0, -30), gn_sample_cone(gn_random_point(&random), 0.9f)};
        float miss = 30 * glms_vec2_norm(gn_xy(ray.direction));
        gn_hit hit;
        bool met = gn_raycast(raycaster, ray, 0, INFINITY, &hit);
        assert_true(miss > 9.95f || met);
        assert_true(miss < 10 || !met);
        if (miss < 9) {
            assert_near(hit.distance, 30 * ray.direction.z - sqrtf(100 - miss * miss), 0.03);
            assert_near3(gn_mesh_interpolate(&mesh, hit.triangle, hit.weights).position,
                         gn_along(ray.origin, ray.direction, hit.distance), 1e-3);
            assert_below(glms_vec3_dot(hit.normal, ray.direction), 0);
        }
    }
    gn_raycaster_destroy(&raycaster);
    gn_mesh_free(&mesh);
}

TEST(a_batch_of_rays_meets_what_each_meets_alone) {
    static gn_ray_batch rays = {.count = GN_BATCH - 3};
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_grey(0), 10, 12, gn_grey(1));
    gn_raycaster *raycaster = gn_raycaster_create(&mesh, &error);
    gn_random random = {2};
    for (int i = 0; i < rays.count; i++) {
        gn_batch_set(&rays.origin, i, gn_vec3(1, 2, -20));
        gn_batch_set(&rays.direction, i, gn_sample_cone(gn_random_point(&random), 0.8f));
        rays.distance[i] = i % 2 ? 12 : INFINITY;
    }
    gn_batch_set(&rays.direction, rays.count, gn_grey(NAN)); /* which is not in use */
    gn_raycast_batch(raycaster, &rays);
    for (int i = 0; i < rays.count; i++) {
        gn_hit hit = {.triangle = -1};
        gn_ray ray = {gn_batch_get(&rays.origin, i), gn_batch_get(&rays.direction, i)};
        bool met = gn_raycast(raycaster, ray, 0, i % 2 ? 12 : INFINITY, &hit);
        assert_int_equal(rays.triangle[i], hit.triangle);
        if (met)
            assert_near3(gn_vec3(rays.distance[i], rays.u[i], rays.v[i]),
                         gn_vec3(hit.distance, hit.weights.y, hit.weights.z), 1e-4);
    }
    gn_raycaster_destroy(&raycaster);
    gn_mesh_free(&mesh);
}

TEST(normals_are_smooth_on_a_ball_and_sharp_on_a_box) {
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_grey(0), 1, 12, gn_grey(1));
    add_box(&mesh, gn_grey(2), gn_grey(3), gn_grey(1));
    assert_ok(gn_mesh_fill_normals(&mesh, 35, &error));
    for (int t = 0; t < mesh.triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            const gn_vertex *vertex = gn_mesh_corner(&mesh, t, c);
            assert_near3(vertex->normal,
                         mesh.triangles[t].material == 0 ? vertex->position
                                                         : gn_unit(gn_mesh_area_vector(&mesh, t)),
                         0.02);
        }
    gn_mesh_free(&mesh);
}

TEST(simplifying_keeps_the_shape_and_the_materials) {
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_vec3(-2, 0, 0), 1, 80, gn_grey(1));
    add_ball(&mesh, gn_vec3(2, 0, 0), 1, 80, gn_grey(0));
    assert_ok(gn_mesh_fill_normals(&mesh, 35, &error) &&
              gn_mesh_unweld(&mesh, &error)); /* as OBJ files arrive */
    assert_ok(gn_mesh_simplify(&mesh, 3000, &error));
    assert_near(glms_vec3_norm(mesh.vertices[0].normal), 1, 1e-5);
    assert_in_range(mesh.triangle_count, 1000, 6000);
    float area = 0;
    for (int t = 0; t < mesh.triangle_count; t++) {
        vec3s middle = gn_mesh_interpolate(&mesh, t, gn_grey(1.0f / 3)).position;
        assert_near(glms_vec3_distance(middle, gn_vec3(mesh.triangles[t].material ? 2 : -2, 0, 0)), 1, 0.02);
        area += glms_vec3_norm(gn_mesh_area_vector(&mesh, t));
    }
    assert_near(area, 8 * GLM_PI, 0.3);
    gn_mesh_free(&mesh);
}

TEST(thinning_spares_a_painted_mesh) {
    for (int painted = 0; painted < 2; painted++) {
        gn_mesh mesh = {0};
        add_ball(&mesh, gn_grey(0), 1, 64, gn_grey(1));
        assert_ok(gn_mesh_fill_normals(&mesh, 35, &error));
        mesh.vertices[100].colour.x = painted ? 0 : 1;
        int before = mesh.triangle_count;
        assert_ok(gn_mesh_thin(&mesh, 1e-3f, &error));
        assert_true(painted ? mesh.triangle_count == before : mesh.triangle_count < before / 2);
        gn_mesh_free(&mesh);
    }
}

TEST(materials_that_touch_keep_their_own_triangles) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-1, 0, 0), gn_vec3(0, 1, 1), gn_grey(0));
    add_box(&mesh, gn_vec3(0, 0, 0), gn_vec3(1, 1, 1), gn_grey(1));
    for (int v = 0; v < mesh.vertex_count; v++)
        mesh.vertices[v].uv = gn_vec2(0, 0);
    assert_ok(gn_mesh_fill_normals(&mesh, 35, &error) && gn_mesh_thin(&mesh, 1e-3f, &error));
    assert_int_equal(mesh.triangle_count, 24);
    for (int t = 0; t < mesh.triangle_count; t++) {
        float x = gn_mesh_interpolate(&mesh, t, gn_grey(1.0f / 3)).position.x;
        assert_true(x == 0 || mesh.triangles[t].material == (x > 0));
    }
    gn_mesh_free(&mesh);
}

static int open_edges(const gn_mesh *mesh, const gn_triangle *triangles, int count) {
    int open = 0;
    for (int edge = 0; edge < 3 * count; edge++) {
        bool paired = false;
        for (int other = 0; other < 3 * count && !paired; other++) {
            const uint32_t *a = triangles[edge / 3].corners, *b = triangles[other / 3].corners;
            paired = glms_vec3_eqv(mesh->vertices[a[edge % 3]].position,
                                   mesh->vertices[b[(other + 1) % 3]].position) &&
                     glms_vec3_eqv(mesh->vertices[a[(edge + 1) % 3]].position,
                                   mesh->vertices[b[other % 3]].position);
        }
        open += !paired;
    }
    return open;
}

TEST(a_ball_whose_seam_is_off_by_rounding_stays_closed_when_it_is_made_coarser) {
    static gn_triangle coarser[2000];
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_grey(0), 1, 32, gn_grey(1));
    for (int t = 0; t < mesh.triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            gn_vertex *vertex = gn_mesh_corner(&mesh, t, c);
            vertex->normal = vertex->position;
            if (vertex->position.y == 0 && gn_mesh_area_vector(&mesh, t).y < 0)
                vertex->position.y = -1e-7f;
        }
    assert_ok(gn_mesh_simplify(&mesh, 1000, &error));
    assert_int_equal(open_edges(&mesh, mesh.triangles, mesh.triangle_count), 0);
    int count = gn_mesh_coarser(&mesh, 0.01f, coarser);
    assert_in_range(count, 50, mesh.triangle_count / 2);
    assert_int_equal(open_edges(&mesh, coarser, count), 0);
    gn_mesh_free(&mesh);
}

TEST(a_coarser_level_is_refused_where_it_would_move_a_texture) {
    enum { STRIPS = 40 };
    for (int is_warped = 0; is_warped < 2; is_warped++) {
        gn_mesh mesh = {0};
        gn_triangle triangles[2 * STRIPS];
        gn_image texture;
        for (int i = 0; i < STRIPS; i++) {
            const float x = (float)i / STRIPS, next = (float)(i + 1) / STRIPS;
            add_quad(&mesh, (vec3s[]){{{x, 0, 0}}, {{next, 0, 0}}, {{next, 1, 0}}, {{x, 1, 0}}}, gn_grey(1));
        }
        for (int t = 0; t < mesh.triangle_count; t++)
            mesh.triangles[t].material = 0;
        for (gn_vertex *at = mesh.vertices; at < mesh.vertices + mesh.vertex_count; at++)
            at->uv = gn_vec2(powf(at->position.x, is_warped ? 2 : 1), at->position.y);
        mesh.materials[0].texture = 0;
        assert_ok(gn_image_alloc(&texture, 1, 1, &error) && gn_mesh_add_texture(&mesh, &texture, &error) &&
                  gn_mesh_weld(&mesh, &error));
        gn_mesh coarser = mesh;
        coarser.triangles = triangles;
        coarser.triangle_count = gn_mesh_coarser(&mesh, 0.01f, triangles);
        assert_in_range(coarser.triangle_count, 2, 10);
        assert_int_equal(gn_mesh_keeps_textures(&mesh, &coarser, 0.01f), !is_warped);
        gn_mesh_free(&mesh);
    }
}

RUN_TESTS(cmocka_unit_test(a_coarser_level_is_refused_where_it_would_move_a_texture),
          cmocka_unit_test(a_batch_of_rays_meets_what_each_meets_alone),
          cmocka_unit_test(a_ball_whose_seam_is_off_by_rounding_stays_closed_when_it_is_made_coarser),
          cmocka_unit_test(materials_that_touch_keep_their_own_triangles),
          cmocka_unit_test(rays_meet_a_ball_where_geometry_says),
          cmocka_unit_test(normals_are_smooth_on_a_ball_and_sharp_on_a_box),
          cmocka_unit_test(simplifying_keeps_the_shape_and_the_materials),
          cmocka_unit_test(thinning_spares_a_painted_mesh))
