#include "camera/camera_file.h"
#include "support/check.h"

#define MATRIX                                                                                           \
    "camera_matrix: !!opencv-matrix\n  rows: 3\n  cols: 3\n  dt: d\n  data: [900., 0., 640., 0., 910., " \
    "350., 0., 0., 1.]\n"
#define SIZE "image_width: 1280\nimage_height: 720\n"
#define DISTORTION                                                                                         \
    "distortion_coefficients: !!opencv-matrix\n  rows: 1\n  cols: 5\n  dt: d\n  data: [-0.3, 0.1, 0.002, " \
    "-0.001, -0.01]\n"

static gn_camera read_camera(const char *text) {
    gn_camera camera;
    write_text("camera.yml", text);
    assert_ok(gn_camera_read("camera.yml", &camera, &error));
    return camera;
}

TEST(projection_agrees_with_opencv) {
    gn_camera camera =
        read_camera("%YAML:1.0\n---\n" SIZE MATRIX "distortion_coefficients: [-0.3, 0.1, 0.002, -0.001, "
                    "-0.01, 0.05, 0.02, 0.01, 0.003, 0.001, -0.002, 0.004]\n");
    vec2s pixel;
    assert_true(gn_camera_project(&camera, gn_vec3(200, -120, 400), &pixel));
    assert_near(pixel.x, 1040.9451, 1e-3); /* from cv2.projectPoints */
    assert_near(pixel.y, 107.6151, 1e-3);
}

TEST(every_pixel_has_a_ray_that_leads_back_to_it) {
    gn_camera camera = read_camera(SIZE MATRIX DISTORTION);
    gn_random random = {1};
    for (int i = 0; i < 1000; i++) {
        vec2s pixel = glms_vec2_mul(gn_random_point(&random), gn_vec2(1279, 719)),
              ray = gn_camera_ray(&camera, pixel), back;
        assert_true(gn_camera_project(&camera, gn_vec3(ray.x, ray.y, 1), &back));
        assert_below(glms_vec2_distance(back, pixel), 0.01);
    }
}

TEST(points_behind_or_past_the_fold_do_not_project) {
    gn_camera camera = gn_camera_pinhole(1280, 720, 900);
    camera.radial[0] = -0.3f;
    vec2s pixel;
    assert_false(gn_camera_project(&camera, gn_vec3(0, 0, -1), &pixel));
    assert_false(gn_camera_project(&camera, gn_vec3(1.7f, 0, 1), &pixel));
}

TEST(files_from_other_tools_and_editors_read_alike) {
    gn_camera plain = read_camera("%YAML:1.0\n---\n" SIZE MATRIX DISTORTION);
    const char *const OTHERS[] = {
        "\xef\xbb\xbf\r\n# my webcam\r\n%YAML:1.0\r\n---\r\n" SIZE MATRIX DISTORTION,
        "{\"image_width\": 1280, \"image_height\": 720, \"camera_matrix\": {\"data\": [900, 0, 640, 0, 910, "
        "350, 0, 0, 1]},"
        "\"distortion_coefficients\": [-0.3, 0.1, 0.002, -0.001, -0.01]}",
    };
    for (int i = 0; i < GN_COUNT(OTHERS); i++) {
        gn_camera other = read_camera(OTHERS[i]);
        assert_memory_equal(&other, &plain, sizeof plain);
    }
}

TEST(resizing_keeps_pixel_centres_on_whole_numbers) {
    gn_camera camera = gn_camera_pinhole(1280, 720, 900);
    assert_ok(gn_camera_resize(&camera, 640, 360, &error));
    assert_near(camera.centre_px.x, 319.5, 1e-4);
    assert_near(camera.focal_px.y, 450, 1e-4);
    assert_refused(gn_camera_resize(&camera, 640, 480, &error), "another shape");
}

TEST(a_turned_camera_sees_the_turned_scene_in_the_turned_picture) {
    const gn_camera camera = read_camera(SIZE MATRIX "distortion_coefficients: [-0.3, 0.1, 0.02, -0.01, "
                                                     "-0.01, 0.05, 0.02, 0.01, 0.03, 0.01, -0.02, 0.04]\n");
    vec2s p, found;
    assert_true(gn_camera_project(&camera, gn_vec3(200, -120, 400), &p));
    const float across = 1279 - p.x, up = 719 - p.y;
    /* For each EXIF orientation, these are the point's x and y, and its pixel. */
    const float CASES[8][4] = {{200, -120, p.x, p.y},   {-200, -120, across, p.y}, {-200, 120, across, up},
                               {200, 120, p.x, up},     {-120, 200, p.y, p.x},     {120, 200, up, p.x},
                               {120, -200, up, across}, {-120, -200, p.y, across}};
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        const gn_camera turned = gn_camera_oriented(&camera, gn_orientation_of_exif(i + 1));
        assert_int_equal(turned.width, i < 4 ? 1280 : 720);
        assert_true(gn_camera_project(&turned, gn_vec3(CASES[i][0], CASES[i][1], 400), &found));
        assert_below(glms_vec2_distance(found, gn_vec2(CASES[i][2], CASES[i][3])), 1e-3);
    }
}

TEST(orientations_compose_and_invert_as_their_directions_do) {
    for (int i = 0; i < 64; i++) {
        const gn_orientation first = gn_orientation_of_exif(1 + i / 8),
                             second = gn_orientation_of_exif(1 + i % 8),
                             both = gn_orientation_then(first, second);
        float stepwise[] = {1, 2}, at_once[] = {1, 2};
        gn_orient_direction(first, stepwise);
        gn_orient_direction(second, stepwise);
        gn_orient_direction(both, at_once);
        assert_true(stepwise[0] == at_once[0] && stepwise[1] == at_once[1]);
        assert_int_equal(gn_orientation_to_exif(gn_orientation_then(both, gn_orientation_inverse(both))), 1);
    }
}

TEST(bad_camera_files_are_refused_with_name_and_cause) {
    static char deep[100000] = "a: ", dashes[100000] = "a:\n  ";
    memset(deep + 3, '[', sizeof deep - 4);
    for (size_t i = 5; i + 1 < sizeof dashes; i++)
        dashes[i] = i % 2 ? '-' : ' ';
    const char *const CASES[][2] = {
        {"", "bad.yml: "},
        {SIZE, "bad.yml: needs a camera_matrix"},
        {SIZE "camera_matrix: [0, 0, 0, 0, 0, 0, 0, 0, 1]\n", "must be [fx"},
        {SIZE MATRIX "distortion_coefficients: [.nan, 0, 0, 0]\n", "not a finite number"},
        {"image_width: \"1280\"\n" MATRIX, "image_width must be a plain number"},
        {SIZE MATRIX "fisheye_model: 1\n", "fisheye"},
        {SIZE MATRIX "gnomon_gamma: 2\ngnomon_shoulder: -1\n", "gnomon_shoulder must be from 0"},
        {SIZE MATRIX "gnomon_toe: 0.01\n", "no gnomon_gamma"},
        {SIZE MATRIX "gnomon_version: 2\n", "update Gnomon"},
        {"camera_matrix: [1, 2\n", "not an OpenCV calibration file"},
        {deep, "nested"},
        {dashes, "nested"},
    };
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        write_text("bad.yml", CASES[i][0]);
        assert_refused(gn_camera_read("bad.yml", &(gn_camera){0}, &error), CASES[i][1]);
    }
}

TEST(a_tone_curve_is_stored_whole_and_an_unknown_one_stays_unknown) {
    const gn_tone_curve CURVES[] = {{.gamma = 2.1f, .toe = 0.01f, .contrast = 0.7f, .shoulder = 1.5f},
                                    {.gamma = 0}};
    const char *const NAMES[] = {"curve.yml", "curve.xml", "curve.json"};
    for (int i = 0; i < GN_COUNT(CURVES) * GN_COUNT(NAMES); i++) {
        gn_camera camera = gn_camera_pinhole(1280, 720, 900), read;
        camera.curve = CURVES[i % 2];
        assert_ok(gn_camera_write(NAMES[i / 2], &camera, (gn_orientation){0}, &error) &&
                  gn_camera_read(NAMES[i / 2], &read, &error));
        assert_true(gn_tone_curve_equal(read.curve, camera.curve));
    }
}

RUN_TESTS(cmocka_unit_test(a_tone_curve_is_stored_whole_and_an_unknown_one_stays_unknown),
          cmocka_unit_test(projection_agrees_with_opencv),
          cmocka_unit_test(every_pixel_has_a_ray_that_leads_back_to_it),
          cmocka_unit_test(points_behind_or_past_the_fold_do_not_project),
          cmocka_unit_test(files_from_other_tools_and_editors_read_alike),
          cmocka_unit_test(resizing_keeps_pixel_centres_on_whole_numbers),
          cmocka_unit_test(a_turned_camera_sees_the_turned_scene_in_the_turned_picture),
          cmocka_unit_test(orientations_compose_and_invert_as_their_directions_do),
          cmocka_unit_test(bad_camera_files_are_refused_with_name_and_cause))
