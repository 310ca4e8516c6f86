#include "support/check.h"
#include "support/stage.h"
#include "track/desk/map.h"
#include "track/desk/scout.h"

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
    gn_bundle bundle = {0};
    gn_map_point *const points[] = {&landmarks[0].point, &landmarks[1].point};
    assert_ok(gn_pyramid_init(&pyramid, 640, 360, &error));
    for (int frame = 0; frame < 6; frame++) {
        stage_aim(&scene, 90 + 14 * (float)frame, 10, 480);
        gn_image image = stage_render(&scene);
        const gn_view view = {&image, &response, scene.camera, scene.camera_from_desk};
        const gn_landmark_source source = {.pyramid = &pyramid,
                                           .view = &view,
                                           .bundle = &bundle,
                                           .finest_level = 1,
                                           .blur_px = 0.1f,
                                           .usual_contrast = 1.5f};
        gn_pyramid_fill(&pyramid, &image);
        gn_bundle_add_keyframe(&bundle, (gn_point_list){points, frame ? 2 : 0}, &view.camera_from_board,
                               true);
        for (int i = 0; i < 2; i++) {
            gn_sighting sighting;
            if (!frame)
                assert_true(gn_landmark_create(&source, gn_view_nearest_pixel(&view, i ? flat_mm : ball_mm),
                                               &landmarks[i]));
            assert_true(gn_landmark_find(&landmarks[i], &pyramid, &view, 1, 0, &sighting));
            gn_landmark_add_sighting(
                &landmarks[i], &bundle, &sighting,
                &(gn_pose_fit){.camera_from_board = view.camera_from_board, .focal_px = 560}, 0.1f);
        }
        gn_bundle_adjust(&bundle, (gn_point_list){points, 2});
        gn_image_free(&image);
    }
    assert_near3(points[0]->position_mm, ball_mm, 4);
    assert_near3(points[1]->position_mm, flat_mm, 0.4);
    assert_near(points[1]->position_mm.z, 0, 1e-3);
    gn_pyramid_free(&pyramid);
}

/* Every pose after the second starts 2 mm and a quarter of a degree off, and a third of the points are up to
 * 80 mm high. */
TEST(bundle_adjustment_recovers_the_path_and_the_heights_together) {
    enum { POINTS = 45 };
    static gn_map_point points[POINTS];
    gn_map_point *list[POINTS];
    vec3s true_mm[POINTS];
    gn_bundle bundle = {0};
    gn_random random = {4};
    stage scene = stage_default();
    for (int frame = 0; frame < GN_KEYFRAMES + 4; frame++) {
        stage_aim(&scene, 20 * (float)frame, 10 - (float)frame, 480);
        const gn_pose_fit truth = {.camera_from_board = scene.camera_from_desk, .focal_px = 1100};
        gn_pose_fit guess = truth;
        if (frame > 1)
            guess.camera_from_board = gn_pose_moved(
                &truth.camera_from_board, (gn_motion){gn_vec3(0.004f, 0, 0.002f), gn_vec3(1, -1, 1.5f)},
                frame % 3 ? 1 : -1);
        assert_true(gn_bundle_is_due(&bundle, &truth.camera_from_board));
        gn_bundle_add_keyframe(&bundle, (gn_point_list){list, frame ? POINTS : 0}, &guess.camera_from_board,
                               frame < 2);
        assert_false(gn_bundle_is_due(&bundle, &guess.camera_from_board));
        for (int i = 0; i < POINTS; i++) {
            if (!frame) {
                const vec2s at = glms_vec2_scale(gn_random_point(&random), 300);
                true_mm[i] = gn_vec3(at.x - 50, at.y - 150, i % 3 ? 0 : 80 * gn_random_float(&random));
                const vec3s eye_mm = gn_pose_inverse(&truth.camera_from_board).translation_mm;
                points[i] = gn_map_point_at(
                    gn_along(eye_mm, glms_vec3_sub(true_mm[i], eye_mm), eye_mm.z / (eye_mm.z - true_mm[i].z)),
                    i % 3 == 0);
                list[i] = &points[i];
            }
            const vec2s seen_px = gn_pose_fit_project(&truth, true_mm[i]);
            gn_bundle_add_sighting(&bundle, &points[i], &guess,
                                   (gn_constraint[]){{.seen_px = seen_px, .across = gn_vec2(2, 0)},
                                                     {.seen_px = seen_px, .across = gn_vec2(0, 2)}});
        }
        gn_bundle_adjust(&bundle, (gn_point_list){list, POINTS});
    }
    for (int i = 0; i < POINTS; i++)
        assert_near3(points[i].position_mm, true_mm[i], 0.25);
    assert_near3(bundle.keyframes[(bundle.count - 1) % GN_KEYFRAMES].camera_from_map.translation_mm,
                 scene.camera_from_desk.translation_mm, 0.25);
}

TEST(the_corner_of_a_thing_is_found_and_its_colour_noticed_but_not_its_edge_or_the_wood) {
    gn_image image;
    gn_pyramid pyramid = {0};
    assert_ok(gn_image_alloc(&image, 640, 360, &error) && gn_pyramid_init(&pyramid, 640, 360, &error));
    for (int y = 0; y < 360; y++)
        for (int x = 0; x < 640; x++) {
            const vec3s colour = x >= 400 && y >= 200 ? gn_vec3(0.1f, 0.1f, 0.4f)
                                                      : stage_wood(gn_vec2((float)x, (float)y), 0.3f);
            for (int c = 0; c < 3; c++)
                gn_image_at(&image, x, y)[2 - c] = (uint8_t)(255 * sqrtf(colour.raw[c]));
        }
    gn_pyramid_fill(&pyramid, &image);
    const gn_desk_look desk = gn_desk_look_of(&pyramid, 2);
    vec2s pixel;
    assert_true(gn_find_corner(&pyramid.levels[2], &desk, gn_vec2(370, 180), gn_vec2(420, 230), &pixel));
    assert_below(glms_vec2_distance(pixel, gn_vec2(400, 200)), 6);
    assert_false(gn_find_corner(&pyramid.levels[2], &desk, gn_vec2(470, 180), gn_vec2(520, 230), &pixel));
    assert_false(gn_find_corner(&pyramid.levels[2], &desk, gn_vec2(-50, -50), gn_vec2(300, 400), &pixel));
    assert_true(gn_is_off_colour(&pyramid, &desk, gn_vec2(390, 190), 20));
    assert_false(gn_is_off_colour(&pyramid, &desk, gn_vec2(360, 190), 20));
    gn_pyramid_free(&pyramid);
    gn_image_free(&image);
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

RUN_TESTS(
    cmocka_unit_test(each_level_of_a_pyramid_keeps_a_ramp_in_its_place_at_any_size),
    cmocka_unit_test(a_template_is_found_under_any_turn_gain_and_slope_and_not_in_other_wood),
    cmocka_unit_test(a_landmark_on_a_tall_thing_gets_its_height_and_one_on_the_desk_stays_there),
    cmocka_unit_test(bundle_adjustment_recovers_the_path_and_the_heights_together),
    cmocka_unit_test(the_corner_of_a_thing_is_found_and_its_colour_noticed_but_not_its_edge_or_the_wood),
    cmocka_unit_test(a_full_map_gives_up_its_stalest_landmarks))
