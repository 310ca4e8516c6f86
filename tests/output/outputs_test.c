#include <fcntl.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include "camera/capture/video_file.h"
#include "core/clock.h"
#include "io/image_file.h"
#include "output/outputs.h"
#include "render/gl/context.h"
#include "render/renderer.h"
#include "support/check.h"

/* A source of shots, whose composites are their frames as they are. */
typedef struct {
    gn_mesh occluder;
    gn_response response;
    gn_frame frame;
    gn_render_job job;
    gn_shot shot;
} source;

static gn_headless_context *context;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static char said[16 * GN_MESSAGE_SIZE];

static void hear(void *unused, const char *message) {
    (void)unused;
    pthread_mutex_lock(&mutex);
    snprintf(said + strlen(said), sizeof said - strlen(said), "%s\n", message);
    pthread_mutex_unlock(&mutex);
}

static int times_said(const char *words) {
    int count = 0;
    pthread_mutex_lock(&mutex);
    for (const char *at = said; (at = strstr(at, words)); at++)
        count++;
    pthread_mutex_unlock(&mutex);
    return count;
}

static void start(source *own, int width, int height) {
    if (!context)
        assert_ok(context = gn_headless_context_create(&error));
    *own = (source){.response = gn_response_of_gamma(2.2f), .frame.index = -1};
    own->job =
        (gn_render_job){.view = {.image = &own->frame.image,
                                 .response = &own->response,
                                 .camera = gn_camera_pinhole(width, height, 100)},
                        .real = {.occluder = &own->occluder, .board_from_occluder = gn_pose_identity()}};
    own->shot = (gn_shot){.frame = &own->frame, .job = &own->job};
    assert_ok(
        gn_image_alloc(&own->frame.image, width, height, &error) &&
        (own->shot.renderer = gn_renderer_create(
             &(gn_renderer_options){.camera = &own->job.view.camera, .occluder = &own->occluder}, &error)));
}

static void stop(source *own) {
    gn_renderer_destroy(&own->shot.renderer);
    gn_image_free(&own->frame.image);
}

/* Noise on top of the grey makes the frame large once encoded. */
static void add_frame(gn_outputs *outputs, source *own, int grey, int noise) {
    const gn_image *image = &own->frame.image;
    gn_random random = {(uint64_t)++own->frame.index};
    own->frame.time_s = (double)own->frame.index / 30;
    for (int i = 0; i < image->stride * image->height; i++)
        image->pixels[i] = (uint8_t)(grey + (int)((float)noise * gn_random_float(&random)));
    assert_ok(gn_renderer_draw(own->shot.renderer, &own->job, &error));
    gn_outputs_add(outputs, &own->shot);
}

static int open_sink(gn_outputs *outputs, gn_sink_kind kind, const char *target, const source *own,
                     bool is_live) {
    const gn_feed feed = {.source = {.width = own->frame.image.width,
                                     .height = own->frame.image.height,
                                     .interval_s = 1.0 / 30},
                          .is_live = is_live,
                          .listener.on_message = hear};
    return gn_outputs_open(outputs, &(gn_sink_request){.kind = kind, .target = target}, &feed, &error);
}

/* The caller frees the frames. */
static int read_video(const char *path, gn_frame *frames, int room) {
    gn_video_file *video;
    assert_ok(video = gn_video_file_open(path, false, (gn_listener){0}, &error));
    int count = 0;
    while (count < room && gn_video_file_read(video, &frames[count], &error) == GN_READ_FRAME)
        count++;
    gn_video_file_close(&video);
    return count;
}

static void check_still(const char *path, int width, int grey) {
    gn_image still;
    assert_ok(gn_image_read(path, &still, &error));
    assert_int_equal(still.width, width);
    assert_int_equal(still.pixels[1], grey);
    gn_image_free(&still);
}

TEST(a_rescue_finishes_each_sink_with_the_frames_that_were_read_back) {
    gn_rescue rescue = GN_RESCUE_INITIALISER;
    source own;
    start(&own, 128, 64);
    gn_outputs *outputs = gn_outputs_create(&rescue, &error);
    assert_ok(open_sink(outputs, GN_SINK_VIDEO, "rescued.mp4", &own, false) &&
              open_sink(outputs, GN_SINK_STILL, "rescued.png", &own, false));
    for (int i = 0; i < 3; i++)
        add_frame(outputs, &own, 90, 0);
    gn_outputs_flush(outputs);
    gn_rescue_set_outcome(&rescue, NULL);
    assert_ok(gn_rescue_run(&rescue, &error));
    check_still("rescued.png", 128, 90);
    gn_frame frames[4];
    assert_int_equal(read_video("rescued.mp4", frames, 4), 3);
    for (int i = 0; i < 3; i++)
        gn_image_free(&frames[i].image);
    gn_outputs_destroy(&outputs);
    stop(&own);
}

TEST(each_sink_gets_the_frames_between_its_opening_and_its_end_also_from_a_new_source) {
    source wide, tall;
    start(&wide, 128, 64);
    start(&tall, 120, 240);
    gn_outputs *outputs = gn_outputs_create(NULL, &error);
    assert_ok(open_sink(outputs, GN_SINK_VIDEO, "all.mkv", &wide, false));
    assert_refused(open_sink(outputs, GN_SINK_VIDEO, "./all.mkv", &wide, false), "another output");
    add_frame(outputs, &wide, 40, 0);
    const int stills = open_sink(outputs, GN_SINK_STILLS, "part%d.png", &wide, false);
    add_frame(outputs, &wide, 80, 0);
    assert_ok(gn_outputs_close(outputs, open_sink(outputs, GN_SINK_STILL, "one.png", &wide, true), &wide.shot,
                               &error));
    stop(&wide);
    add_frame(outputs, &tall, 120, 0);
    gn_outputs_end(outputs, stills, &tall.shot);
    add_frame(outputs, &tall, 160, 0);
    stop(&tall);
    while (!gn_outputs_status(outputs, 1)->is_finished)
        gn_sleep_s(0.005);
    check_still("one.png", 128, 80);
    check_still("part1.png", 128, 80);
    check_still("part2.png", 120, 120);
    assert_false(gn_path_exists("part3.png"));
    gn_outputs_destroy(&outputs);

    gn_frame frames[5];
    assert_int_equal(read_video("all.mkv", frames, 5), 4);
    for (int i = 0; i < 4; i++) {
        assert_near(frames[i].time_s, i / 30.0, 0.001);
        /* The tall picture becomes a strip from 48 to 80. */
        assert_near(gn_image_at(&frames[i].image, 52, 2)[1], 40 * (i + 1), 3);
        assert_near(gn_image_at(&frames[i].image, 44, 30)[1], i < 2 ? 40 * (i + 1) : 0, 3);
        gn_image_free(&frames[i].image);
    }
    assert_int_equal(times_said("all.mkv: the picture is now 120 x 240"), 1);
}

/* A sink that blocked would hang this test, and SIGPIPE would kill it. */
TEST(a_live_feed_is_not_held_up_by_a_reader_that_is_absent_stalled_or_gone) {
    static const char *const PIPES[] = {"absent", "stalled", "gone"};
    source camera;
    start(&camera, 128, 64);
    gn_outputs *outputs = gn_outputs_create(NULL, &error);
    int ids[3], readers[3];
    for (int i = 0; i < 3; i++) {
        assert_int_equal(mkfifo(PIPES[i], 0600), 0);
        readers[i] = i ? open(PIPES[i], O_RDONLY | O_NONBLOCK) : -1;
        assert_ok(ids[i] = open_sink(outputs, GN_SINK_STREAM, PIPES[i], &camera, true));
    }
    const int video = open_sink(outputs, GN_SINK_VIDEO, "good.mp4", &camera, true);
    for (char byte; read(readers[2], &byte, 1) != 1; gn_sleep_s(0.005))
        add_frame(outputs, &camera, 0, 255);
    close(readers[2]);
    /* A stream that was only slow has not filled its pipe yet, so some more frames follow. */
    for (int more = 0; more < 60; gn_sleep_s(0.005)) {
        add_frame(outputs, &camera, 0, 255);
        more += times_said("stalled: it cannot keep up") && gn_outputs_status(outputs, 2)->was_reported;
    }
    add_frame(outputs, &camera, 200, 0);
    assert_ok(gn_outputs_close(outputs, video, NULL, &error));
    assert_refused(gn_outputs_close(outputs, ids[0], NULL, &error), "absent: no program has opened");
    assert_refused(gn_outputs_close(outputs, ids[1], NULL, &error), "stalled: its reader has stalled");
    assert_refused(gn_outputs_close(outputs, ids[2], NULL, &error),
                   "gone: the program that was reading it has left");
    assert_int_equal(times_said("absent: waiting"), 1);
    assert_int_equal(times_said("stalled: it cannot keep up"), 1);
    assert_int_equal(times_said("gone: the program"), 1);
    gn_outputs_destroy(&outputs);
    close(readers[1]);

    static gn_frame frames[4096];
    const int count = read_video("good.mp4", frames, GN_COUNT(frames));
    assert_above(count, 7);
    assert_near(frames[count - 1].image.pixels[1], 200, 3);
    for (int i = 0; i < count; i++)
        gn_image_free(&frames[i].image);
    stop(&camera);
}

RUN_TESTS(cmocka_unit_test(a_rescue_finishes_each_sink_with_the_frames_that_were_read_back),
          cmocka_unit_test(each_sink_gets_the_frames_between_its_opening_and_its_end_also_from_a_new_source),
          cmocka_unit_test(a_live_feed_is_not_held_up_by_a_reader_that_is_absent_stalled_or_gone))
