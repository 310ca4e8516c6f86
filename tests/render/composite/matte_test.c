#include "render/composite/matte.h"
#include "support/check.h"
#include "support/film.h"
#include "support/shapes.h"

enum { WIDTH = 160, HEIGHT = 90 };

typedef struct {
    int covered; /* The pixels whose centres see the mesh. */
    int wrong;   /* The pixels that the matte has otherwise, though the mesh's outline is not near. */
} comparison;

static bool sees_mesh(const gn_raycaster *raycaster, const gn_view *view, float x, float y) {
    gn_hit hit;
    return gn_raycast(raycaster, gn_view_ray(view, gn_vec2(x, y)), 0, INFINITY, &hit);
}

/* Draws the mesh into the matte, and casts a ray through each pixel. */
static comparison compare(gn_matte *matte, const gn_mesh *mesh, const gn_view *view, float tolerance_px) {
    const float widest_ray = glms_vec2_norm(gn_camera_ray(&view->camera, gn_vec2(-1, -1)));
    gn_raycaster *raycaster = gn_raycaster_create(mesh, &error);
    gn_matte_clear(matte);
    assert_ok(raycaster && gn_matte_add_mesh(matte, &view->camera, widest_ray, mesh,
                                             gn_pose_matrix(&view->camera_from_board), &error));
    comparison result = {0};
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) {
            const bool drawn = *gn_matte_at(matte, x, y),
                       seen = sees_mesh(raycaster, view, (float)x, (float)y);
            bool agrees = drawn == seen;
            for (int corner = 0; !agrees && corner < 4; corner++)
                agrees = drawn == sees_mesh(raycaster, view,
                                            (float)x + (corner & 1 ? tolerance_px : -tolerance_px),
                                            (float)y + (corner & 2 ? tolerance_px : -tolerance_px));
            assert_true(!drawn || gn_rects_overlap(matte->bounds, (gn_rect){x, y, x + 1, y + 1}));
            result.covered += seen;
            result.wrong += !agrees;
        }
    gn_raycaster_destroy(&raycaster);
    return result;
}

TEST(the_matte_is_what_rays_through_the_lens_see) {
    gn_random random = {18};
    gn_mesh mesh = {0};
    gn_matte matte;
    add_ball(&mesh, gn_vec3(0, 0, 30), 30, 16, gn_grey(1));
    add_ball(&mesh, gn_vec3(130, 20, 10), 40, 16, gn_grey(1)); /* This one often crosses the frame's edge. */
    assert_ok(gn_matte_init(&matte, WIDTH, HEIGHT, &error));
    for (int shot = 0; shot < 12; shot++) {
        gn_view view = {.camera = gn_camera_pinhole(WIDTH, HEIGHT, 140),
                        .camera_from_board = film_pose(360 * gn_random_float(&random),
                                                       15 + 70 * gn_random_float(&random), 260)};
        view.camera.radial[0] = 0.15f * (float)(shot % 3 - 1);
        view.camera.tangential[1] = view.camera.radial[0] / 20;
        const comparison found = compare(&matte, &mesh, &view, 0.05f);
        assert_above(found.covered, 700);
        assert_int_equal(found.wrong, 0);
    }
    gn_matte_free(&matte);
    gn_mesh_free(&mesh);
}

TEST(a_mesh_that_passes_the_camera_is_clipped_and_one_behind_it_is_not_drawn) {
    const gn_view view = {.camera = gn_camera_pinhole(WIDTH, HEIGHT, 140),
                          .camera_from_board = gn_pose_identity()};
    gn_mesh passing = {0}, behind = {0};
    gn_matte matte;
    add_box(&passing, gn_vec3(15, -12, -200), gn_vec3(60, 9, 200), gn_grey(1));
    add_box(&behind, gn_vec3(-50, -50, -200), gn_vec3(50, 50, -100), gn_grey(1));
    assert_ok(gn_matte_init(&matte, WIDTH, HEIGHT, &error));
    const comparison found = compare(&matte, &passing, &view, 0.05f);
    assert_above(found.covered, 3000);
    assert_int_equal(found.wrong, 0);
    assert_int_equal(compare(&matte, &behind, &view, 0).wrong, 0);
    assert_true(gn_rect_is_empty(matte.bounds));
    gn_matte_free(&matte);
    gn_mesh_free(&passing);
    gn_mesh_free(&behind);
}

/* The lens's polynomial turns back at 61 degrees off the axis, and would bring this ball into the picture. */
TEST(what_lies_outside_the_view_of_a_barrel_lens_stays_outside) {
    gn_view view = {.camera = gn_camera_pinhole(WIDTH, HEIGHT, 140), .camera_from_board = gn_pose_identity()};
    view.camera.radial[0] = -0.1f;
    gn_mesh mesh = {0};
    gn_matte matte;
    add_ball(&mesh, gn_vec3(310, 0, 100), 20, 12, gn_grey(1));
    assert_ok(gn_matte_init(&matte, WIDTH, HEIGHT, &error));
    assert_int_equal(compare(&matte, &mesh, &view, 0).covered, 0);
    assert_true(gn_rect_is_empty(matte.bounds));
    gn_matte_free(&matte);
    gn_mesh_free(&mesh);
}

RUN_TESTS(cmocka_unit_test(the_matte_is_what_rays_through_the_lens_see),
          cmocka_unit_test(a_mesh_that_passes_the_camera_is_clipped_and_one_behind_it_is_not_drawn),
          cmocka_unit_test(what_lies_outside_the_view_of_a_barrel_lens_stays_outside))
