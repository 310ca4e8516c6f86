#include "support/check.h"

#include <gnomon.h>

#include "core/math/map.h"
#include "support/stage.h"

enum { WIDTH = 640, HEIGHT = 360, ROWS = 64 };

static const gnomon_options USUAL = {
    .size = sizeof USUAL, .width = WIDTH, .height = HEIGHT, .focal_px = {600, 600}};
static gnomon_error refusal;

#define assert_api_refuses(call, words) \
    require(!(call) && strstr(refusal.message, words), "%s: '%s'", #call, refusal.message)

static vec3s vector_of(const float *values) {
    return gn_vec3(values[0], values[1], values[2]);
}

static void check_map(const gnomon_observer *observer, const gnomon_result *seen) {
    static vec3s texels[ROWS][2 * ROWS];
    gn_map map = {2 * ROWS, ROWS, (vec3s *)texels};
    assert_true(gnomon_environment(observer, ROWS, (float *)texels, &refusal));
    assert_below(degrees_between(gn_map_brightest(&map, ROWS), vector_of(seen->lights[0].direction)), 3);
    vec3s sums[9] = {0};
    for (gn_cap cap = gn_cap_whole(&map); gn_cap_next(&cap);) {
        float x = cap.direction.x, y = cap.direction.y, z = cap.direction.z;
        const float values[] = {0.2821f,
                                0.4886f * y,
                                0.4886f * z,
                                0.4886f * x,
                                1.0925f * x * y,
                                1.0925f * y * z,
                                0.3154f * (3 * z * z - 1),
                                1.0925f * x * z,
                                0.5463f * (x * x - y * y)};
        for (int k = 0; k < 9; k++)
            sums[k] = gn_along(sums[k], *cap.texel, cap.solid_angle * values[k]);
    }
    for (int k = 0; k < 9; k++)
        assert_near3(sums[k], vector_of(seen->harmonics[k]), 0.02);
}

TEST(a_frame_gives_the_pose_the_lamp_the_harmonics_and_the_map) {
    const vec3s toward = direction_at(140, 50), power = gn_vec3(2.4f, 2, 1.4f), grey = gn_grey(0.25f);
    film_set *set = film_set_create();
    film_set_light(set, (vec3s[]){grey, grey, grey, grey, grey, grey});
    set->lamps[set->lamp_count++] = (gn_lobe){.direction = toward,
                                              .rgb = power,
                                              .sharpness = gn_sharpness_of_spread(0.03f),
                                              .nearness_per_mm = 1.0f / 700};
    film_shot shot = film_default_shot(10);
    gn_frame frame = film(set, &shot, 0);
    static uint8_t upside_down[HEIGHT][WIDTH][3];
    for (int i = 0; i < WIDTH * HEIGHT * 3; i++)
        upside_down[HEIGHT - 1 - i / 3 / WIDTH][i / 3 % WIDTH][i % 3] =
            gn_pixel_channel(gn_image_at(&frame.image, i / 3 % WIDTH, i / 3 / WIDTH), i % 3);

    gnomon_observer *observer = gnomon_create(&USUAL, &refusal);
    const gnomon_frame frames[] = {{frame.image.pixels, frame.image.stride, GNOMON_BGRA, 0},
                                   {upside_down[HEIGHT - 1], -3 * WIDTH, GNOMON_RGB, 0.03}};
    for (int i = 0; i < GN_COUNT(frames); i++) {
        const gnomon_result *seen = observer ? gnomon_update(observer, &frames[i], &refusal) : NULL;
        require(seen && seen->tracked && seen->has_light && seen->light_count > 0, "%s", refusal.message);
        assert_near3(vector_of(seen->translation_mm), shot.camera_from_board.translation_mm, 0.5);
        assert_near3(vector_of(seen->rotation[1]),
                     glms_mat3_transpose(shot.camera_from_board.rotation).col[1], 2e-3);
        assert_below(degrees_between(vector_of(seen->lights[0].direction), toward), 1);
        assert_near3(vector_of(seen->lights[0].rgb), power, 0.25);
        assert_near(seen->harmonics[3][0] - seen->ambient_harmonics[3][0], 0.4886f * toward.x * power.x, 0.1);
        assert_true(seen->lamps[0].is_near && seen->trust > 0.9f && seen->sheet_scale == 1);
        assert_near3(vector_of(seen->lamps[0].position_mm), glms_vec3_scale(toward, 700), 50);
        assert_near(seen->lamps[0].radius_mm, 42, 8);
        assert_near(seen->light_of_code[128], pow(128 / 255.0, 2.2), 1e-4);
        check_map(observer, seen);
    }
    assert_api_refuses(gnomon_update(observer, &frames[0], &refusal), "later than the last");
    gnomon_destroy(&observer);
    gn_image_free(&frame.image);
    film_set_destroy(set);
}

TEST(without_the_sheet_the_pose_comes_from_the_desk) {
    stage scene = stage_default();
    gnomon_options options = USUAL;
    options.focal_px[0] = options.focal_px[1] = scene.camera.focal_px.x;
    options.distortion[0] = scene.camera.radial[0];
    options.live = true;
    gnomon_observer *observer = gnomon_create(&options, &refusal);
    for (int i = 0; i < 6; i++) {
        scene.has_sheet = i < 4;
        stage_aim(&scene, 90 + 3 * (float)i, 10, 480);
        gn_image image = stage_render(&scene);
        const gnomon_frame frame = {image.pixels, image.stride, GNOMON_BGRA, i / 30.0};
        const gnomon_result *seen = observer ? gnomon_update(observer, &frame, &refusal) : NULL;
        require(seen && seen->tracked && seen->by_desk != scene.has_sheet, "frame %d: %s", i,
                refusal.message);
        assert_near3(vector_of(seen->translation_mm), scene.camera_from_desk.translation_mm, 1.5);
        gn_image_free(&image);
    }
    gnomon_destroy(&observer);
}

TEST(no_sheet_is_a_result_and_misuse_is_an_error) {
    static uint8_t black[HEIGHT][WIDTH][3];
    float texels[2][4][3];
    gnomon_observer *observer = gnomon_create(
        &(gnomon_options){
            .size = offsetof(gnomon_options, kit), .width = WIDTH, .height = HEIGHT, .kit = "past its end"},
        NULL);
    assert_non_null(observer);
    const gnomon_result *seen =
        gnomon_update(observer, &(gnomon_frame){.pixels = black, .format = GNOMON_BGR}, NULL);
    assert_true(seen && !seen->tracked && !seen->has_light);
    assert_api_refuses(gnomon_environment(observer, 2, (float *)texels, &refusal), "no light");
    assert_api_refuses(gnomon_update(observer, &(gnomon_frame){black, WIDTH, GNOMON_RGB, 1}, &refusal),
                       "stride");
    assert_api_refuses(gnomon_update(observer, &(gnomon_frame){.time_s = 1}, &refusal), "pixels");
    gnomon_destroy(&observer);
    assert_null(observer);

    const struct {
        gnomon_options options;
        const char *words;
    } CASES[] = {
        {{.width = WIDTH, .height = HEIGHT}, "sizeof"},
        {{.size = sizeof USUAL, .width = -1}, "outside the limit"},
        {{.size = sizeof USUAL, .width = WIDTH, .height = HEIGHT, .kit = "nine"}, "nine"},
        {{.size = sizeof USUAL, .width = WIDTH, .height = HEIGHT, .camera_file = "none.yml"}, "none.yml"},
        {{.size = sizeof USUAL, .width = WIDTH, .height = HEIGHT, .focal_px = {NAN, 600}}, "lens"},
        {{.size = sizeof USUAL, .width = WIDTH, .height = HEIGHT, .gamma = 22}, "gamma"}};
    for (int i = 0; i < GN_COUNT(CASES); i++)
        assert_api_refuses(gnomon_create(&CASES[i].options, &refusal), CASES[i].words);
    struct {
        gnomon_options known;
        int64_t added;
    } later = {{.size = sizeof later, .width = WIDTH, .height = HEIGHT}, 1};
    assert_api_refuses(gnomon_create(&later.known, &refusal), "later libgnomon");
}

RUN_TESTS(cmocka_unit_test(a_frame_gives_the_pose_the_lamp_the_harmonics_and_the_map),
          cmocka_unit_test(without_the_sheet_the_pose_comes_from_the_desk),
          cmocka_unit_test(no_sheet_is_a_result_and_misuse_is_an_error))
