/* Camera files as other tools save them, and how they are fitted to a picture. NumPy, PyYAML and OpenCV wrote
 * the fuzzer's seeds that these tests read. */
#include "camera/camera_file.h"
#include "support/check.h"

#define ROWS "[[900, 0, 640], [0, 910, 350], [0, 0, 1]]"
#define TERMS "[-0.3, 0.1, 2e-3, -0.001, -0.01]"
#define SIZE "image_width: 1280\nimage_height: 720\n"
#define LENS "camera_matrix: " ROWS "\ndist: " TERMS "\n"

static const gn_camera TRUTH = {.width = 1280,
                                .height = 720,
                                .focal_px = {{900, 910}},
                                .centre_px = {{640, 350}},
                                .radial = {-0.3f, 0.1f, -0.01f},
                                .tangential = {0.002f, -0.001f}};

static gn_error heard;

/* The source is a file's text, or else its name after "@", from the folder of the tests. */
static bool read_source(const char *source, gn_camera_file *file) {
    static gn_path path;
    heard = (gn_error){""};
    if (source[0] != '@')
        write_text("lens", source);
    else
        assert_ok(gn_path_of_data("tests", &path, &error) &&
                  gn_path_set(&path, &error, "%s/%s", path.text, source + 1));
    return gn_camera_file_read(source[0] == '@' ? path.text : "lens", listen_into(&heard), file, &error);
}

static gn_camera_file file_of(const char *source) {
    gn_camera_file file;
    require(read_source(source, &file), "%s: %s", source, error.message);
    return file;
}

static bool fit(const char *source, int width, int height, int exif_tag, gn_camera *camera) {
    const gn_camera_file file = file_of(source);
    return gn_camera_file_fit(&file, width, height, gn_orientation_of_exif(exif_tag), listen_into(&heard),
                              camera, &error);
}

static bool is_same_lens(const gn_camera *a, const gn_camera *b) {
    bool is_same = a->width == b->width && a->height == b->height &&
                   glms_vec2_distance(a->focal_px, b->focal_px) < 1e-3 &&
                   glms_vec2_distance(a->centre_px, b->centre_px) < 1e-3;
    for (int i = 0; i < GN_COUNT(a->radial); i++)
        is_same &= fabsf(a->radial[i] - b->radial[i]) < 1e-7 &&
                   fabsf(a->tangential[i % 2] - b->tangential[i % 2]) < 1e-7;
    return is_same;
}

static void check_heard(const char *words) {
    require(words[0] ? strstr(heard.message, words) != NULL : !heard.message[0], "expected '%s', heard '%s'",
            words, heard.message);
}

TEST(every_tool_s_file_gives_the_same_camera_in_silence) {
    const char *const SOURCES[] = {
        "@fuzz/seeds/camera/good-savez.npz",
        "@fuzz/seeds/camera/good-compressed.npz",
        "@fuzz/seeds/camera/good-pyyaml.yml",
        "@fuzz/seeds/camera/good-json-dump.json",
        "@fuzz/seeds/camera/good-base64.yml",
        "@fuzz/seeds/camera/good-ros.yaml",
        SIZE LENS,
        "{\"cameraMatrix\":" ROWS ",\"distCoeffs\":[[-0.3],[0.1],[0.002],[-0.001],[-0.01]],\"imageSize\":{"
        "\"width\":1280,\"height\":720}}",
        "{ // by hand\n\"K\": " ROWS ", \"D\": " TERMS ", \"resolution\": [1280, 720]}",
        "%YAML:1.0\n---\n" SIZE "mtx:\n- [900, 0, 640]\n- [0, 910, 350]\n- [0, 0, 1]\ndist_coefs: " TERMS
        "\nroi: ~\n",
        "height: 720\nwidth: 1280\ndistortion_model: \"plumb_bob\"\nd: " TERMS "\nk: " ROWS
        "\nr: [1]\np: [1]\n---\nwidth: 2\n",
        "{\"fx\": 900, \"fy\": 910, \"cx\": 640, \"cy\": 350, \"k1\": -0.3, \"k2\": 0.1, \"p1\": 0.002, "
        "\"p2\": -0.001, \"k3\": -0.01, \"w\": 1280, \"h\": 720}",
        "cam0:\n  camera_model: pinhole\n  intrinsics: [900, 910, 640, 350]\n  distortion_model: radtan\n  "
        "distortion_coeffs: " TERMS "\n  resolution: [1280, 720]\n",
        SIZE "intrinsics: {fx: 900, fy: 910, cx: 640, cy: 350}\ndistortion: " TERMS "\n",
        SIZE "K: " ROWS "\ndistortion: {k1: -0.3, k2: 0.1, p1: 0.002, p2: -0.001, k3: -0.01}\n",
        SIZE "K: " ROWS "\nD: [[-0.3, 0.1, 0.002, -0.001, -0.01, 0, 0, 0, 0, 0, 0, 0, 0, 0]]\n",
        "<?xml version=\"1.0\"?>\n<opencv_storage>\n<imageSize>1280 720</imageSize>\n<cameraMatrix "
        "type_id=\"opencv-matrix\"><rows>3</rows><cols>3</cols>"
        "<dt>d</dt><data>900. 0. 640. 0. 910. 350. 0. 0. 1.</data></cameraMatrix>\n<dist_coeffs>-0.3 0.1 "
        "0.002 -0.001 -0.01</dist_coeffs>\n</opencv_storage>\n",
    };
    for (int i = 0; i < GN_COUNT(SOURCES); i++) {
        const gn_camera_file file = file_of(SOURCES[i]);
        require(is_same_lens(&file.camera, &TRUTH), "%s", SOURCES[i]);
        check_heard("");
    }
    assert_near(file_of("@faults/camera-files/dist.yml").camera.radial[0], -0.3, 1e-6);
    assert_near(file_of("@faults/camera-files/numpy_camera.json").camera.radial[0], -0.3, 1e-6);
    assert_near(file_of("K: " ROWS "\nD: [[0, 0, 0, 0, 0, 0, 0, 0.5]]").camera.radial[5], 0.5, 0);
}

TEST(whatever_is_ignored_or_doubtful_is_reported) {
    const char *const CASES[][2] = {
        {SIZE "camera_matrix: " ROWS "\nverzeichnung: " TERMS "\n",
         "lens: ignoring the unknown or repeated key \"verzeichnung\""},
        {LENS "D: [1]\ngnomon_gama: 2\nsize: large\n", "keys \"D\", \"gnomon_gama\", \"size\""},
        {"K: " ROWS "\nD: [-0.3, 0.1, 0.002, 0]\n", "taken as k1, k2, p1 and p2"},
        {"K: " ROWS "\ndistortion_coefficients: [-0.3, 0.1, 0.2, 0]\n", "wrong if cv2.fisheye"},
        {"K: " ROWS "\nD: [-0.3, 0.1, 0.2, 0]\ndistortion_model: radtan\n", ""},
        {"K: " ROWS "\nD: [-0.3, 0.1, 0, 0]\n", ""},
        {"K: " ROWS "\nD: [-0,3, 0,1, 0, 0, 0]\n", "D has 7 numbers"},
        {LENS "distortion_model: division\n", "distortion_model is unknown"},
        {"K: [[900, 30, 640], [0, 910, 350], [0, 0, 1]]", "skew of 30"},
        {LENS "width: 3840\nheight: 2160\n", "far from the middle of 3840 x 2160"},
    };
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        file_of(CASES[i][0]);
        check_heard(CASES[i][1]);
    }
}

TEST(what_cannot_be_used_is_named_for_what_it_is) {
    const char *const CASES[][2] = {
        {"@fuzz/seeds/camera/bad-pickle.pkl", "is a Python pickle"},
        {"@fuzz/seeds/camera/bad-array.npy", "is a single NumPy array"},
        {"@fuzz/seeds/camera/bad-pyyaml-arrays.yml", ".tolist()"},
        {"PK\3\4 and no more", "archive is damaged"},
        {"K: " ROWS "\nD: [[-0.03], [0.05], [-0.08], [0.04]]\n", "cv2.fisheye"},
        {"DIM: [1280, 720]\nK: " ROWS "\nD: [[-0.03], [0.005], [-0.008], [0.001]]\n", "cv2.fisheye"},
        {LENS "distortion_model: equidistant\n", "fisheye"},
        {LENS "model: OPENCV_FISHEYE\n", "fisheye"},
        {LENS "fisheye: true\n", "fisheye"},
        {"K: " ROWS "\nk1: 0.1\nk2: 0\nk3: 0\nk4: 0\n", "fisheye"},
        {"K: " ROWS "\nD: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.01, 0]\n", "tilted"},
        {"K: " ROWS "\nD: \"-0.3 0.1\"\n", "D must be a list"},
        {"a: &terms " TERMS "\nK: " ROWS "\nD: *terms\n", "D must be a list"},
        {"K: [[900, 0, 0], [0, 910, 0], [640, 350, 1]]", "transposed"},
        {"left: {K: " ROWS "}\nright: {K: " ROWS "}\n", "several cameras, such as left and right"},
        {"M1: " ROWS "\nM2: " ROWS "\n", "has only \"M1\", \"M2\""},
        {LENS "width: 640\nheight: 360\n", "lies outside its own picture of 640 x 360"},
        {LENS "width: 1e99\nheight: 360\n", "image_width is far too large"},
        {LENS "gnomon_orientation: 9\n", "from 1 to 8"},
        {LENS "rms: \"0.2\n", "line 4 is not valid"},
    };
    for (int i = 0; i < GN_COUNT(CASES); i++)
        assert_refused(read_source(CASES[i][0], &(gn_camera_file){0}), CASES[i][1]);
}

TEST(a_file_with_no_size_must_have_its_centre_near_the_middle) {
    const char *const SIZELESS = "@faults/camera-files/nosize.yml";
    gn_camera camera;
    assert_ok(fit(SIZELESS, 1280, 720, 1, &camera));
    assert_true(camera.width == 1280 && camera.focal_px.x == 1100);
    check_heard("");
    assert_refused(fit(SIZELESS, 640, 360, 1, &camera),
                   "cannot be that of pictures of 640 x 360; add image_width and image_height, which may be "
                   "1280 and 720");
    assert_refused(fit(SIZELESS, 1920, 1080, 1, &camera), "nosize.yml: gives no size");
    assert_ok(fit(SIZELESS, 1280, 960, 1, &camera));
    check_heard("off the middle of 1280 x 960");
}

/* Checks that the picture with this tag gets the true camera, turned as another tag says. */
static void check_turn(const char *source, int width, int height, int exif_tag, int turn_tag) {
    gn_camera camera, expected = gn_camera_oriented(&TRUTH, gn_orientation_of_exif(turn_tag));
    assert_ok(fit(source, width, height, exif_tag, &camera) &&
              gn_camera_resize(&expected, width, height, &error));
    require(is_same_lens(&camera, &expected), "%s at %d", source, exif_tag);
}

TEST(a_calibration_turns_with_the_picture) {
    for (int tag = 1; tag <= 8; tag++) {
        const int width = tag > 4 ? 720 : 1280, height = 2000 - width;
        check_turn(SIZE LENS, width / 2, height / 2, tag, tag);
        check_turn(LENS, width, height, tag, tag);
        check_turn(SIZE LENS "gnomon_version: 1\ngnomon_orientation: 8\n", width, height, tag, tag);
        check_heard("");
    }
    check_turn(SIZE LENS "gnomon_version: 1\n", 720, 1280, 6, 6);
}

TEST(a_picture_that_an_editor_turned_is_taken_to_be_held_as_the_calibration_s_were) {
    gn_camera camera;
    check_turn(SIZE LENS "gnomon_orientation: 8\n", 720, 1280, 1, 8);
    assert_refused(fit(SIZE LENS "gnomon_orientation: 1\n", 720, 1280, 1, &camera),
                   "does not say how it was turned");
    assert_refused(fit(SIZE LENS, 720, 1280, 1, &camera), "does not say how it was turned");
}

TEST(a_file_of_upright_pictures_keeps_its_meaning) {
#define PORTRAIT                                                                                            \
    "image_width: 720\nimage_height: 1280\nK: [910, 0, 369, 0, 900, 640, 0, 0, 1]\nD: [-0.3, 0.1, -0.001, " \
    "-0.002, -0.01]\n"
    check_turn(PORTRAIT, 720, 1280, 6, 6);
    check_turn(PORTRAIT "gnomon_version: 1\n", 720, 1280, 6, 6);
    check_turn(PORTRAIT "gnomon_version: 1\n", 720, 1280, 1, 6);
    check_heard("");
    check_turn(SIZE LENS "gnomon_version: 1\n", 1280, 720, 3, 1);
    check_heard("is used unturned");
}

TEST(a_camera_is_written_in_the_sensor_s_axes) {
    const char *const NAMES[] = {"a.yml", "a.xml", "a.json"};
    for (int tag = 1; tag <= 8; tag++) {
        const gn_orientation orientation = gn_orientation_of_exif(tag);
        const gn_camera upright = gn_camera_oriented(&TRUTH, orientation);
        gn_camera_file file;
        heard = (gn_error){""};
        assert_ok(gn_camera_write(NAMES[tag % 3], &upright, orientation, &error) &&
                  gn_camera_file_read(NAMES[tag % 3], listen_into(&heard), &file, &error));
        assert_true(is_same_lens(&file.camera, &TRUTH) && file.axes == GN_AXES_SENSOR);
        assert_int_equal(gn_orientation_to_exif(file.as_calibrated), tag);
        check_heard("");
    }
}

RUN_TESTS(cmocka_unit_test(every_tool_s_file_gives_the_same_camera_in_silence),
          cmocka_unit_test(whatever_is_ignored_or_doubtful_is_reported),
          cmocka_unit_test(what_cannot_be_used_is_named_for_what_it_is),
          cmocka_unit_test(a_file_with_no_size_must_have_its_centre_near_the_middle),
          cmocka_unit_test(a_calibration_turns_with_the_picture),
          cmocka_unit_test(a_picture_that_an_editor_turned_is_taken_to_be_held_as_the_calibration_s_were),
          cmocka_unit_test(a_file_of_upright_pictures_keeps_its_meaning),
          cmocka_unit_test(a_camera_is_written_in_the_sensor_s_axes))
