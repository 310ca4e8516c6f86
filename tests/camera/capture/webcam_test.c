/* The webcam is the fake one of support/fake_v4l2.c, whose files lie in the folder "device". */
#include "camera/capture/webcam.h"
#include "support/check.h"

#include <ftw.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/clock.h"
#include "io/image_file.h"

enum { WIDTH = 320, HEIGHT = 240, PADDING = 64, LOCKING_FRAMES = 220 };

static gn_error heard;
static gn_source source;
static gn_frame first;

static const char *in_device(const char *name) {
    static gn_path path;
    gn_path_set(&path, NULL, "device/%s", name);
    return path.text;
}

static void turn_on(const char *state) {
    write_text(in_device(state), "");
}

static void turn_off(const char *state) {
    assert_int_equal(unlink(in_device(state)), 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

/* Grey squares of many tones, with sharp edges. */
static uint8_t tone_at(int x, int y) {
    return (uint8_t)(x / 6 % 2 ? 40 + y / 10 : 110 + x / 8 + y / 8);
}

static void offer_yuyv(int width, int height) {
    const size_t count = (size_t)width * (size_t)height;
    uint8_t *bytes = gn_alloc(count, 2, NULL);
    char name[32];
    for (size_t i = 0; i < count; i++)
        memcpy(bytes + 2 * i, (uint8_t[]){tone_at((int)i % width % WIDTH, (int)i / width % HEIGHT), 128}, 2);
    snprintf(name, sizeof name, "YUYV-%dx%d", width, height);
    assert_ok(gn_file_write(in_device(name), bytes, 2 * count, &error));
    free(bytes);
}

static void offer_jpeg(void) {
    gn_image image;
    size_t size = 0;
    assert_ok(gn_image_alloc(&image, 640, 360, &error));
    for (int y = 0; y < image.height; y++)
        for (int x = 0; x < image.width; x++)
            memset(gn_image_at(&image, x, y), tone_at(x, y) + x * y % 17, 4);
    void *bytes = gn_image_encode(&image, ".jpg", false, &size, &error);
    assert_ok(bytes && gn_file_write(in_device("MJPG-640x360"), bytes, size, &error));
    free(bytes);
    gn_image_free(&image);
}

static void plug_in(void) {
    nftw("device", remove_entry, 4, FTW_DEPTH);
    assert_int_equal(mkdir("device", 0700), 0);
    setenv("FAKE_V4L2", "device", 1);
    turn_on("fast");
    turn_on("events");
    offer_yuyv(WIDTH, HEIGHT);
}

static void *try_camera(const char *input, int width, int height) {
    heard = (gn_error){""};
    gn_image_free(&first.image);
    const gn_capture_options options = {
        .input = input, .width = width, .height = height, .listener = listen_into(&heard)};
    return gn_webcam.open(&options, (gn_progress){0}, &source, &first, &error);
}

static void *open_camera(int width, int height) {
    void *camera = try_camera(NULL, width, height);
    assert_ok(camera);
    return camera;
}

static bool has_event(const char *words) {
    gn_bytes events;
    assert_ok(gn_file_read(in_device("events"), GN_MEGABYTES(1), &events, &error));
    const bool found = memmem(events.data, events.size, words, strlen(words)) != NULL;
    free(events.data);
    return found;
}

static float difference_from_first(const gn_image *image) {
    float sum = 0;
    for (int y = 0; y < image->height; y++)
        for (int i = 0; i < 4 * image->width; i++)
            sum += (float)abs(gn_image_at(image, 0, y)[i] - gn_image_at(&first.image, 0, y)[i]);
    return sum / (float)(3 * image->width * image->height);
}

/* Reads frames, and returns the last one's mean difference from the first, in codes. */
static float film(void *camera, int count, bool locked) {
    float difference = 0;
    for (int i = 0; i < count; i++) {
        gn_frame frame;
        assert_ok(gn_webcam.read(camera, (gn_camera_settings){.locked = locked}, &frame, &error) ==
                  GN_READ_FRAME);
        difference = i == count - 1 ? difference_from_first(&frame.image) : 0;
        gn_image_free(&frame.image);
    }
    return difference;
}

TEST(no_broken_frame_gets_through_and_each_is_counted) {
    for (int is_jpeg = 0; is_jpeg < 2; is_jpeg++) {
        plug_in();
        offer_jpeg();
        turn_on("glitchy");
        void *camera = is_jpeg ? open_camera(640, 360) : open_camera(WIDTH, HEIGHT);
        assert_string_equal(source.format, is_jpeg ? "MJPG" : "YUYV");
        for (int i = 0; i < 24; i++)
            assert_near(film(camera, 1, false), 0, 0);
        assert_non_null(strstr(heard.message, "the camera sends broken frames"));
        gn_webcam.close(camera);
        assert_string_equal(heard.message, "/dev/video2: skipped 12 broken frames of 37");
    }
}

TEST(nodes_that_cannot_stream_are_passed_over) {
    const char *const decoys[] = {"ipu6", "infrared", "refusing"};
    for (int i = 0; i < GN_COUNT(decoys); i++) {
        plug_in();
        turn_on(decoys[i]);
        gn_webcam.close(open_camera(WIDTH, HEIGHT));
        assert_string_equal(source.device, "/dev/video2");
        assert_false(has_event("another camera"));
    }
    assert_non_null(
        strstr(heard.message, "/dev/video1: cannot start the camera: Broken pipe. Using /dev/video2"));
    turn_on("ipu6");
    assert_refused(try_camera("1", 0, 0), "/dev/video1: this is a bare sensor");
}

TEST(a_camera_that_sends_nothing_is_given_up) {
    plug_in();
    turn_on("silent");
    assert_refused(try_camera(NULL, 0, 0), "/dev/video2: the camera has sent no frame for 5 s");
}

TEST(only_the_same_camera_is_taken_back) {
    plug_in();
    turn_on("laptop");
    void *camera = open_camera(WIDTH, HEIGHT);
    gn_frame frame;
    turn_on("unplugged");
    assert_refused(gn_webcam.read(camera, (gn_camera_settings){0}, &frame, &error) == GN_READ_FRAME,
                   "/dev/video2: the camera was unplugged");
    assert_false(gn_webcam.reconnect(camera));
    turn_on("renumbered");
    turn_off("unplugged");
    assert_true(gn_webcam.reconnect(camera));
    assert_ok(gn_webcam.read(camera, (gn_camera_settings){0}, &frame, &error) == GN_READ_FRAME);
    assert_true(frame.index == 1 && frame.time_s > 0);
    assert_false(has_event("another camera"));
    gn_image_free(&frame.image);
    gn_webcam.close(camera);
}

TEST(a_full_rate_is_worth_more_than_a_large_picture) {
    plug_in();
    offer_yuyv(1280, 720);
    turn_off("YUYV-320x240");
    gn_webcam.close(open_camera(0, 0));
    assert_non_null(strstr(heard.message, "gives YUYV at 1280 x 720 and 10 frames a second"));
    offer_jpeg();
    turn_on("greedy");
    gn_webcam.close(open_camera(0, 0));
    assert_non_null(strstr(heard.message, "gives MJPG at 640 x 360 and 30 frames a second"));
    plug_in();
    turn_off("YUYV-320x240");
    turn_on("H264-320x240");
    assert_refused(try_camera(NULL, 0, 0), "the camera gives H264, and no format that Gnomon reads");
}

/* By BT.709 at full range, these codes are red 200, green 100 and blue 50. Each row ends in black padding. */
TEST(padded_rows_and_the_drivers_matrix_and_range_are_honoured) {
    enum { Y = 118, U = 92, V = 180, ROW = WIDTH + PADDING };
    static uint8_t bytes[2 * ROW * HEIGHT];
    const char *const names[] = {"YUYV-320x240", "NV12-320x240", "YV12-320x240"};
    for (int format = 0; format < GN_COUNT(names); format++) {
        memset(bytes, 0, sizeof bytes);
        uint8_t *chroma = bytes + (size_t)ROW * HEIGHT;
        for (size_t y = 0; y < HEIGHT; y++)
            for (size_t x = 0; x < WIDTH; x++) {
                if (format == 0)
                    memcpy(bytes + y * (2 * WIDTH + PADDING) + 2 * x, (uint8_t[]){Y, x % 2 ? V : U}, 2);
                else
                    bytes[y * ROW + x] = Y;
                if (format == 1)
                    chroma[y / 2 * ROW + x] = x % 2 ? V : U;
                if (format == 2)
                    chroma[(y / 2 + x % 2 * HEIGHT / 2) * (ROW / 2) + x / 2] = x % 2 ? U : V;
            }
        plug_in();
        turn_off("YUYV-320x240");
        turn_on("padded");
        assert_ok(gn_file_write(in_device(names[format]), bytes, sizeof bytes, &error));
        gn_webcam.close(open_camera(WIDTH, HEIGHT));
        for (int i = 0; i < WIDTH * HEIGHT; i += 7)
            for (int channel = 0; channel < 3; channel++)
                assert_near(gn_pixel_channel(gn_image_at(&first.image, i % WIDTH, i / WIDTH), channel),
                            200 >> channel, 1);
    }
}

/* After a stall the buffers hold old frames, whose stamps are true. */
TEST(times_rise_through_a_stall_and_under_a_wrong_clock) {
    plug_in();
    void *camera = open_camera(WIDTH, HEIGHT);
    double last_s = first.captured_s;
    for (int i = 0; i < 16; i++) {
        gn_sleep_s(i == 2 ? 1.002 : 0);
        if (i == 8)
            turn_on("clockless");
        gn_frame frame;
        assert_ok(gn_webcam.read(camera, (gn_camera_settings){0}, &frame, &error) == GN_READ_FRAME);
        gn_image_free(&frame.image);
        assert_above(frame.captured_s, last_s);
        assert_below(frame.captured_s, gn_now_s() + 0.02);
        assert_near(frame.time_s, frame.captured_s - first.captured_s, 1e-9);
        if (i == 2)
            assert_below(frame.captured_s, gn_now_s() - 0.9);
        last_s = frame.captured_s;
    }
    gn_webcam.close(camera);
}

static void *lock_under(const char *live) {
    plug_in();
    write_text(in_device("live"), live);
    void *camera = open_camera(WIDTH, HEIGHT);
    film(camera, 19, true);
    assert_false(has_event("mode"));
    return camera;
}

TEST(a_camera_that_reports_true_values_is_locked_at_them_and_restored) {
    void *camera = lock_under("250 0 4600 30");
    for (int i = 0; i < 30; i++)
        assert_near(film(camera, 1, true), 0, 0);
    assert_true(has_event("exposure mode 1") && has_event("balance mode 0") && has_event("focus mode 0"));
    assert_false(has_event("exposure mode 3") || has_event("gain"));
    film(camera, 1, false);
    assert_true(has_event("exposure mode 3") && has_event("balance mode 1") && has_event("focus mode 1"));
    gn_webcam.close(camera);
    assert_string_equal(heard.message, "");
}

TEST(a_camera_that_reports_defaults_is_corrected_by_its_picture) {
    const char *const rooms[] = {"20 0 6500 30", "333 120 2800 30"}; /* One is sunlit, and one is dim. */
    for (int i = 0; i < GN_COUNT(rooms); i++) {
        void *camera = lock_under(rooms[i]);
        const float at_first = film(camera, 9, true), at_last = film(camera, LOCKING_FRAMES, true);
        assert_above(at_first, 30);
        assert_below(at_last, 4);
        assert_false(has_event("exposure mode 3") || has_event("balance mode 1") ||
                     has_event("focus mode 1"));
        assert_true(has_event("gain") == (i == 1));
        gn_webcam.close(camera);
        assert_true(has_event("gain 0") == (i == 1));
        assert_string_equal(heard.message, "");
    }
}

TEST(a_lock_that_would_spoil_the_picture_is_given_up) {
    const char *const cases[][3] = {
        {"250 0 4600 90", "focus mode 1", "cannot lock its focus without blurring"},
        {"0.5 0 4600 30", "exposure mode 3", "cannot lock its exposure without changing"}};
    for (int i = 0; i < GN_COUNT(cases); i++) {
        void *camera = lock_under(cases[i][0]);
        assert_near(film(camera, LOCKING_FRAMES / 2, true), 0, 0);
        assert_true(has_event(cases[i][1]) && !has_event("balance mode 1"));
        assert_non_null(strstr(heard.message, cases[i][2]));
        gn_webcam.close(camera);
    }
    plug_in();
    turn_on("stubborn");
    void *camera = open_camera(WIDTH, HEIGHT);
    film(camera, 22, true);
    assert_non_null(strstr(heard.message, "the camera cannot lock its"));
    gn_webcam.close(camera);
    gn_image_free(&first.image);
}

RUN_TESTS(cmocka_unit_test(no_broken_frame_gets_through_and_each_is_counted),
          cmocka_unit_test(nodes_that_cannot_stream_are_passed_over),
          cmocka_unit_test(a_camera_that_sends_nothing_is_given_up),
          cmocka_unit_test(only_the_same_camera_is_taken_back),
          cmocka_unit_test(a_full_rate_is_worth_more_than_a_large_picture),
          cmocka_unit_test(padded_rows_and_the_drivers_matrix_and_range_are_honoured),
          cmocka_unit_test(times_rise_through_a_stall_and_under_a_wrong_clock),
          cmocka_unit_test(a_camera_that_reports_true_values_is_locked_at_them_and_restored),
          cmocka_unit_test(a_camera_that_reports_defaults_is_corrected_by_its_picture),
          cmocka_unit_test(a_lock_that_would_spoil_the_picture_is_given_up))
