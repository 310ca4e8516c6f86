#include "support/check.h"
#include "support/stage.h"
#include "track/desk/map.h"

TEST(each_level_of_a_pyramid_keeps_a_ramp_in_its_place_at_any_size) {
    static const int SIZES[][2] = {{1280, 720}, {1921, 1081}, {333, 77}, {2600, 2100}, {1, 1}};
    for (int i = 0; i < GN_COUNT(SIZES); i++) {
        gn_image image;
        gn_pyramid pyramid = {0};
        assert_ok(gn_image_alloc(&image, SIZES[i][0], SIZES[i][1], &error) &&
                  gn_pyramid_init(&pyramid, image.width, image.height, &error));
        const vec2s slope = gn_vec2(150 / (float)image.width, 100 / (float)image.height);
        for (int y = 0; y < image.height; y++)
            for (int x = 0; x < image.width; x++)
                memset(gn_image_at(&image, x, y),
                       (int)lroundf(glms_vec2_dot(slope, gn_vec2((float)x, (float)y))), 4);
        gn_pyramid_fill(&pyramid, &image);
        assert_in_range(pyramid.levels->width * pyramid.levels->height, 1, GN_PYRAMID_MAX_TEXELS);
        for (const gn_luma *level = pyramid.levels + 1; level < pyramid.levels + GN_PYRAMID_LEVELS; level++)
            for (int y = 1; y < level->height - 1; y += 3)
                for (int x = 1; x < level->width - 1; x += 3)
                    assert_near(level->values[y * level->width + x],
                                glms_vec2_dot(slope, gn_luma_pixel_of(level, gn_vec2((float)x, (float)y))),
                                0.45);
        gn_pyramid_free(&pyramid);
        gn_image_free(&image);
    }
}

enum { SIDE = 48 };

/* Paints wood whose point 0 lies at `centre`, with a gain and a slope of brightness. */
static gn_luma painted(float *values, vec2s centre, float turn_deg, float gain, float slope) {
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) {
            const vec3s at = glms_mat3_mulv(gn_turn_about_z(-turn_deg),
                                            gn_vec3((float)x - centre.x, (float)y - centre.y, 0));
            values[y * SIDE + x] =
                400 * gain * stage_wood(gn_vec2(2.5f * at.x, 1.2f * at.y), 1).y + slope * (float)(x - y);
        }
    return (gn_luma){.width = SIDE, .height = SIDE, .texel_px = 1, .values = values};
}

TEST(a_template_is_found_under_any_turn_gain_and_slope_and_not_in_other_wood) {
    float first[SIDE * SIDE], second[SIDE * SIDE];
    const vec2s middle = gn_vec2(24, 24);
    const gn_luma source = painted(first, middle, 0, 1, 0);
    gn_template template;
    gn_template_match match;
    assert_true(gn_template_cut(&source, middle, &template));
    assert_false(gn_template_cut(&source, gn_vec2(5, 24), &(gn_template){0}));
    gn_random random = {1};
    int mistaken = 0;
    for (int i = 0; i < 50; i++) {
        const float turn_deg = 360 * gn_random_float(&random);
        const mat3s turn = gn_turn_about_z(turn_deg);
        const vec2s centre = glms_vec2_muladds(gn_random_point(&random), 2, gn_vec2(23, 23)),
                    steps[2] = {gn_xy(turn.col[0]), gn_xy(turn.col[1])};
        gn_luma seen =
            painted(second, centre, turn_deg, 0.3f + gn_random_float(&random), gn_random_float(&random));
        assert_true(gn_template_find(&template, &seen, middle, steps, &match));
        assert_below(glms_vec2_distance(match.centre, centre), 0.12);
        assert_above(match.correlation, 0.97);
        seen = painted(second, gn_vec2(100 + 31 * (float)i, 57 * (float)i), turn_deg, 1, 0);
        mistaken += gn_template_find(&template, &seen, middle, steps, &match) && match.correlation > 0.97f;
    }
    assert_int_equal(mistaken, 0);
}

TEST(a_landmark_on_a_tall_thing_gets_its_height_and_one_on_the_desk_stays_there) {
    stage scene = stage_default();
    const vec3s ball_mm = gn_vec3(260, 40, 60), flat_mm = gn_vec3(230, -90, 0);
    const gn_response response = gn_response_of_gamma(2.2f);
    scene.rods[scene.rod_count++] = (stage_rod){ball_mm, glms_vec3_adds(ball_mm, 0.1f), 6, gn_grey(0.01f)};
    scene.grain = 0.4f;
    gn_pyramid pyramid = {0};
    gn_landmark landmarks[2];
    assert_ok(gn_pyramid_init(&pyramid, 640, 360, &error));
    for (int frame = 0; frame < 6; frame++) {
        stage_aim(&scene, 90 + 14 * (float)frame, 10, 480);
        gn_image image = stage_render(&scene);
        const gn_view view = {&image, &response, scene.camera, scene.camera_from_desk};
        const gn_landmark_source source = {
            .pyramid = &pyramid, .view = &view, .finest_level = 1, .blur_px = 0.1f, .usual_contrast = 1.5f};
        gn_pyramid_fill(&pyramid, &image);
        for (int i = 0; i < 2; i++) {
            gn_sighting sighting;
            if (!frame)
                assert_true(gn_landmark_create(&source, gn_view_nearest_pixel(&view, i ? flat_mm : ball_mm),
                                               &landmarks[i]));
            assert_true(gn_landmark_find(&landmarks[i], &pyramid, &view, 1, 0, &sighting));
            gn_landmark_refine(&landmarks[i], &sighting,
                               &(gn_pose_fit){.camera_from_board = view.camera_from_board, .focal_px = 560},
                               0.1f);
        }
        gn_image_free(&image);
    }
    assert_near3(landmarks[0].position_mm, ball_mm, 4);
    assert_near3(landmarks[1].position_mm, flat_mm, 0.4);
    assert_near(landmarks[1].position_mm.z, 0, 1e-3);
    gn_pyramid_free(&pyramid);
}

static bool always(const void *context, vec2s pixel) {
    (void)context;
    (void)pixel;
    return true;
}

TEST(a_full_map_gives_up_its_stalest_landmarks) {
    stage scene = stage_default();
    scene.has_sheet = false;
    gn_image image = stage_render(&scene);
    const gn_response response = gn_response_of_gamma(2.2f);
    gn_pyramid pyramid = {0};
    gn_desk_map *map = gn_desk_map_create(&error);
    assert_ok(map && gn_pyramid_init(&pyramid, 640, 360, &error));
    gn_pyramid_fill(&pyramid, &image);
    gn_view view = {.image = &image, .response = &response, .camera = scene.camera};
    gn_desk_fix fix = {0};
    for (int place = 0; place < 25; place++) {
        stage_aim(&scene, 2000 * (float)place, 10, 480);
        view.camera_from_board = scene.camera_from_desk;
        gn_desk_map_learn(
            map,
            &(gn_map_lesson){.pyramid = &pyramid, .view = &view, .fix = &fix, .still = {.is_still = always}});
    }
    assert_int_equal(gn_desk_map_size(map), GN_MAX_LANDMARKS);
    gn_desk_map_fix(map, &pyramid, &view, 1, &fix);
    assert_above(fix.agreeing, 80);
    stage_aim(&scene, 0, 10, 480);
    view.camera_from_board = scene.camera_from_desk;
    gn_desk_map_fix(map, &pyramid, &view, 1, &fix);
    assert_int_equal(fix.sought, 0);
    gn_desk_map_destroy(&map);
    gn_pyramid_free(&pyramid);
    gn_image_free(&image);
}

RUN_TESTS(cmocka_unit_test(each_level_of_a_pyramid_keeps_a_ramp_in_its_place_at_any_size),
          cmocka_unit_test(a_template_is_found_under_any_turn_gain_and_slope_and_not_in_other_wood),
          cmocka_unit_test(a_landmark_on_a_tall_thing_gets_its_height_and_one_on_the_desk_stays_there),
          cmocka_unit_test(a_full_map_gives_up_its_stalest_landmarks))
