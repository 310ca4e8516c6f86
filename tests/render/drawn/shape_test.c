#include "scene/model/baked_file.h"
#include "support/bench.h"

static const vec2s PLACE = {{10, -30}};

/* What is drawn has been through a baked file, as it has when it comes from the cache. */
static void reload(void) {
    assert_ok(gn_model_write("model.gnb", &bench.model, &error));
    gn_model_free(&bench.model);
    assert_ok(gn_model_read("model.gnb", &bench.model, &error));
    bench.job.real.occluder_is_away = true;
}

TEST(a_close_up_shows_lines_that_only_the_full_texture_has) {
    enum { WIDTH = 4096 };
    gn_mesh mesh = {0};
    gn_image lines;
    assert_ok(gn_image_alloc(&lines, WIDTH, 4, &error));
    for (int i = 0; i < 4 * WIDTH; i++)
        memcpy(gn_image_at(&lines, i % WIDTH, i / WIDTH), (uint8_t[]){0, i / 2 % 2 ? 255 : 0, 0, 255}, 4);
    add_quad(&mesh, (vec3s[]){{{-512, -8, 0.1f}}, {{512, -8, 0.1f}}, {{512, 8, 0.1f}}, {{-512, 8, 0.1f}}},
             gn_grey(1));
    for (gn_vertex *vertex = mesh.vertices; vertex < mesh.vertices + mesh.vertex_count; vertex++)
        vertex->uv = gn_vec2(vertex->position.x / 1024 + 0.5f, vertex->position.y / 16 + 0.5f);
    assert_ok(gn_mesh_add_texture(&mesh, &lines, &error));
    mesh.materials[0].texture = 0;
    mesh.materials[0].is_unlit = true;
    start(&mesh, PLACE, 0);
    reload();
    assert_int_equal(bench.model.asset.mesh.textures[0].width, GN_BASE_TEXTURE_SIDE);
    bench.instance.placement.size_mm = 4 * WIDTH;
    draw();
    for (int line = 0; line < 4; line++)
        assert_near(radiance_at(gn_vec3(PLACE.x + 4 + 8 * (float)line, PLACE.y, 1.6f)).y, line % 2, 0.1);
    finish();
}

TEST(a_close_up_is_round_although_the_baked_mesh_is_not) {
    for (int slides = 0; slides < 2; slides++) {
        gn_mesh mesh = {0};
        add_ball(&mesh, gn_vec3(0, 0, 60), 60, 64, gn_vec3(0, 1, 0));
        mesh.materials[0].is_unlit = true;
        if (slides)
            add_slide(&mesh, gn_vec3(-20, 0, 0));
        start_baked(&mesh, &(gn_bake_options){.paths = 16, .texels = 1000, .max_triangles = 60}, PLACE, 0);
        reload();
        assert_above(bench.model.asset.fine_count, 0);
        paint_frame(0);
        bench.instance.placement.stance = (gn_stance){.clip_number = slides, .clip_s = (float)slides};
        draw();
        const vec3s eye = gn_pose_inverse(&bench.job.view.camera_from_board).translation_mm,
                    centre = gn_vec3(PLACE.x - 10 * (float)slides, PLACE.y, 60),
                    axis = glms_vec3_sub(centre, eye);
        const float outline_mm = 60 / sqrtf(1 - 60 * 60 / glms_vec3_norm2(axis));
        for (int degrees = 0; degrees < 360; degrees += 10) {
            const vec3s out = glms_vec3_rotate(gn_unit(glms_vec3_ortho(axis)), glm_rad((float)degrees), axis);
            assert_above(radiance_at(gn_along(centre, out, outline_mm - 1)).y, 0.7);
            assert_below(radiance_at(gn_along(centre, out, outline_mm + 1)).y, 0.2);
        }
        finish();
    }
}

RUN_TESTS(cmocka_unit_test(a_close_up_shows_lines_that_only_the_full_texture_has),
          cmocka_unit_test(a_close_up_is_round_although_the_baked_mesh_is_not))
