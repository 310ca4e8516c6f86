#include "support/bench.h"

static const vec2s PLACE = {{10, -30}};

static vec3s at(float x, float y, float z) {
    return gn_vec3(PLACE.x + x, PLACE.y + y, z);
}

/* Adds a level square of 120 mm, and returns its material. */
static gn_material *add_pane(gn_mesh *mesh, float z, vec3s colour) {
    add_quad(mesh, (vec3s[]){{{-60, -60, z}}, {{60, -60, z}}, {{60, 60, z}}, {{-60, 60, z}}}, colour);
    return &mesh->materials[mesh->material_count - 1];
}

static void make_glass(gn_material *material, float roughness) {
    material->finish = gn_finish_of(0, roughness);
    material->finish.transmission = 1;
    material->finish.ior = 1.5f;
}

static void start_alone(gn_mesh *mesh) {
    start(mesh, PLACE, 0);
    bench.instance.coating.table = bench.model.asset.table.halves ? &bench.model.asset.table : NULL;
    bench.job.real.occluder_is_away = true;
}

TEST(blended_surfaces_cover_in_linear_light_from_back_to_front_whatever_their_order) {
    for (int red_is_first = 0; red_is_first < 2; red_is_first++) {
        gn_mesh mesh = {0};
        for (int i = 0; i < 2; i++) {
            const bool is_red = i != red_is_first;
            gn_material *pane =
                add_pane(&mesh, is_red ? 12 : 6, is_red ? gn_vec3(0.8f, 0, 0) : gn_vec3(0, 0, 0.8f));
            pane->is_unlit = pane->is_blended = true;
            pane->transparency = is_red ? 0.25f : 0.5f;
        }
        start_alone(&mesh);
        paint_frame(0);
        draw();
        assert_near3(radiance_at(at(0, 0, 9)), gn_vec3(0.75f * 0.8f, 0, 0.25f * 0.5f * 0.8f), 0.015);
        finish();
    }
}

TEST(thin_glass_tints_what_is_behind_it_and_its_shadow) {
    gn_mesh mesh = {0};
    make_glass(add_pane(&mesh, 100, gn_vec3(1, 0.5f, 0.1f)), 0);
    start_alone(&mesh);
    const vec3s to_light = direction_at(180, 40);
    make_light(&bench.light, gn_grey(0), gn_vec3(0, 0, 1), gn_grey(0));
    add_lamp(to_light, gn_grey(0.4f), 0.02f);
    draw();
    const vec3s passed = gn_vec3(0.46f, 0.23f, 0.046f);
    assert_near3(radiance_at(at(0, 0, 100)), passed, 0.04);
    assert_near3(radiance_at(gn_along(at(0, 0, 100), to_light, -100 / to_light.z)), passed, 0.05);
    finish();
}

TEST(a_blended_sheet_casts_a_shadow_as_dark_as_its_alpha) {
    gn_mesh mesh = {0};
    gn_material *pane = add_pane(&mesh, 100, gn_grey(0));
    pane->is_blended = true;
    pane->transparency = 0.7f;
    start_alone(&mesh);
    const vec3s to_light = direction_at(180, 40);
    make_light(&bench.light, gn_grey(0), gn_vec3(0, 0, 1), gn_grey(0));
    add_lamp(to_light, gn_grey(0.4f), 0.02f);
    draw();
    assert_near3(radiance_at(gn_along(at(0, 0, 100), to_light, -100 / to_light.z)), gn_grey(0.35f), 0.03);
    finish();
}

/* Paints the frame dark below the row of a point, and light above it. */
static void paint_edge(vec3s board_mm) {
    vec2s pixel;
    assert_true(gn_view_project(&bench.job.view, board_mm, &pixel));
    for (int y = (int)lroundf(pixel.y + 0.5f); y < bench.frame.height; y++)
        memset(gn_image_at(&bench.frame, 0, y), encode_linear(0.05f), (size_t)bench.frame.stride);
}

static void start_slab(float roughness) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-70, -70, 0), gn_vec3(70, 70, 30), gn_grey(1));
    make_glass(&mesh.materials[0], roughness);
    mesh.materials[0].finish.thickness = 30;
    start_alone(&mesh);
}

TEST(solid_glass_shifts_the_real_picture_by_snell_s_law) {
    start_slab(0);
    const vec3s eye = gn_pose_inverse(&bench.job.view.camera_from_board).translation_mm, entry = at(0, 0, 30),
                ray = gn_unit(glms_vec3_sub(entry, eye));
    const vec2s along = glms_vec2_divs(gn_xy(ray), 1.5f);
    /* As in glTF, the thickness is the length of the bent ray. */
    paint_edge(gn_along(entry, gn_vec3(along.x, along.y, -sqrtf(1 - glms_vec2_norm2(along))), 30));
    draw();
    assert_above(radiance_at(at(0, 4, 30)).y, 0.35);
    assert_below(radiance_at(at(0, -4, 30)).y, 0.13);
    finish();
}

TEST(rough_glass_blurs_what_is_behind_it) {
    float steepest[2] = {0};
    for (int is_rough = 0; is_rough < 2; is_rough++) {
        start_slab(is_rough ? 0.5f : 0);
        paint_edge(at(0, 10, 0));
        draw();
        for (int y = -40; y < 40; y++)
            steepest[is_rough] = fmaxf(steepest[is_rough], radiance_at(at(0, (float)y + 4, 30)).y -
                                                               radiance_at(at(0, (float)y, 30)).y);
        finish();
    }
    assert_above(steepest[0], 0.25);
    assert_below(steepest[1], steepest[0] / 2);
}

TEST(glass_shows_another_object_behind_it) {
    start_slab(0);
    gn_mesh mesh = {0};
    add_pane(&mesh, 1, gn_vec3(0, 0.8f, 0))->is_unlit = true;
    gn_model card = bake_quickly(&mesh, NULL, 16);
    gn_instance both[] = {bench.instance,
                          {.model = &card, .id = 2, .placement = {.centre_mm = PLACE, .size_mm = 120}}};
    both[0].placement.stance.shift.z = 0.02f;
    bench.job.instances = both;
    bench.job.instance_count = 2;
    draw();
    assert_near3(radiance_at(at(0, -20, 33)), gn_vec3(0.03f, 0.77f, 0.03f), 0.07);
    finish();
    gn_model_free(&card);
}

RUN_TESTS(cmocka_unit_test(blended_surfaces_cover_in_linear_light_from_back_to_front_whatever_their_order),
          cmocka_unit_test(thin_glass_tints_what_is_behind_it_and_its_shadow),
          cmocka_unit_test(a_blended_sheet_casts_a_shadow_as_dark_as_its_alpha),
          cmocka_unit_test(solid_glass_shifts_the_real_picture_by_snell_s_law),
          cmocka_unit_test(rough_glass_blurs_what_is_behind_it),
          cmocka_unit_test(glass_shows_another_object_behind_it))
