#include "render/gl/context.h"
#include "render/gl/lens.h"
#include "support/check.h"
#include "support/film.h"
#include "support/shapes.h"

/* Returns whether a ray meets the mesh, which must then be within the strips at that pixel. */
static bool check_pixel(const gn_raycaster *raycaster, const gn_view *view, const gn_strips *strips, int x,
                        int y) {
    gn_hit hit;
    const bool is_seen =
        gn_raycast(raycaster, gn_view_ray(view, gn_vec2((float)x, (float)y)), 0, INFINITY, &hit);
    assert_true(!is_seen || gn_strips_overlap(strips, (gn_rect){x, y, x + 1, y + 1}));
    return is_seen;
}

TEST(strips_cover_all_that_a_lens_shows_of_a_mesh_up_to_the_frame_s_edges_and_little_more) {
    gn_headless_context *context = gn_headless_context_create(&error);
    gn_random random = {20};
    gn_mesh mesh = {0};
    for (int i = -6; i <= 6; i++)
        add_ball(&mesh, gn_vec3(45.0f * (float)i, 45.0f * (float)i, 20), 20, 8, gn_grey(1));
    gn_raycaster *raycaster = gn_raycaster_create(&mesh, &error);
    assert_ok(context && raycaster);
    int seen = 0, covered = 0, bounded = 0;
    for (int shot = 0; shot < 9; shot++) {
        gn_view view = {.camera = gn_camera_pinhole(240 + shot / 2, 136 + shot / 3, 220),
                        .camera_from_board = film_pose(360 * gn_random_float(&random), 60, 450)};
        view.camera.radial[0] = 0.12f * (float)(shot % 3 - 1);
        gn_lens lens;
        assert_ok(gn_lens_init(&lens, &view.camera, &error));
        const mat4s clip_from_mesh = glms_mat4_mul(gn_lens_clip_from_camera(&lens, &view.camera),
                                                   gn_pose_matrix(&view.camera_from_board));
        gn_strips ideal = gn_strips_within(gn_lens_ideal_rect(&lens, clip_from_mesh, &mesh));
        assert_ok(gn_lens_cover_mesh(&lens, clip_from_mesh, &mesh, &ideal, &error));
        const gn_strips strips = gn_lens_frame_strips(&lens, &ideal);
        for (int y = 0; y < view.camera.height; y++)
            for (int x = 0; x < view.camera.width; x++) {
                seen += check_pixel(raycaster, &view, &strips, x, y);
                covered += gn_strips_overlap(&strips, (gn_rect){x, y, x + 1, y + 1});
                bounded += gn_rects_overlap(strips.bounds, (gn_rect){x, y, x + 1, y + 1});
            }
        gn_lens_free(&lens);
    }
    assert_below(9 * 1000, seen);
    assert_below(covered, 0.6 * bounded);
    gn_raycaster_destroy(&raycaster);
    gn_mesh_free(&mesh);
    gn_headless_context_destroy(&context);
}

RUN_TESTS(
    cmocka_unit_test(strips_cover_all_that_a_lens_shows_of_a_mesh_up_to_the_frame_s_edges_and_little_more))
