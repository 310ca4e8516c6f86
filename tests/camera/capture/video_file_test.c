#include "camera/capture/capture.h"
#include "support/check.h"

#include <unistd.h>

#include <xxhash.h>

#include "io/video/ffmpeg.h"

enum { MAX_FRAMES = 64, SEEKS = 40 };

/* What a plain read from start to end gives. */
static struct {
    int count;
    double times_s[MAX_FRAMES], duration_s;
    uint64_t hashes[MAX_FRAMES];
    gn_error warning;
} played;

static uint64_t take_hash(gn_frame *frame) {
    uint64_t hash = 0;
    for (int y = 0; y < frame->image.height; y++)
        hash = XXH3_64bits_withSeed(gn_image_at(&frame->image, 0, y), 4 * (size_t)frame->image.width, hash);
    gn_image_free(&frame->image);
    return hash;
}

/* Each of the outputs is a list of FFmpeg's options that ends in a file's name. */
static void encode(const char *outputs) {
    char command[2048];
    snprintf(command, sizeof command,
             "ffmpeg -v error -y -f lavfi -i testsrc2=96x64:30:d=2,format=yuv420p %s", outputs);
    gn_av_silence_log();
    assert_int_equal(system(command), 0); /* NOLINT(bugprone-command-processor) */
}

static void play(const char *name) {
    played.warning = (gn_error){0};
    gn_video_file *video = gn_video_file_open(name, false, listen_into(&played.warning), &error);
    assert_ok(video);
    gn_frame frame;
    for (played.count = 0; gn_video_file_read(video, &frame, &error) == GN_READ_FRAME; played.count++) {
        assert_below(played.count, MAX_FRAMES);
        played.times_s[played.count] = frame.time_s;
        played.hashes[played.count] = take_hash(&frame);
    }
    played.duration_s = gn_video_file_duration_s(video);
    gn_video_file_close(&video);
    assert_above(played.count, 10);
}

static void expect_frame(gn_capture *capture, int wanted, const char *name) {
    gn_frame frame;
    const gn_capture_status status = gn_capture_next(capture, 60, &frame, &error);
    if (wanted >= played.count) {
        assert_int_equal(status, GN_CAPTURE_ENDED);
        return;
    }
    require(status == GN_CAPTURE_FRAME, "%s: frame %d did not come", name, wanted);
    require(take_hash(&frame) == played.hashes[wanted] && frame.time_s == played.times_s[wanted] &&
                frame.index == wanted,
            "%s: got frame %d at %g s for frame %d", name, (int)frame.index, frame.time_s, wanted);
}

static void check_seeks(const char *name) {
    gn_error heard = {0};
    play(name);
    gn_capture *capture =
        gn_capture_start(&(gn_capture_options){.input = name, .listener = listen_into(&heard)}, &error);
    assert_ok(capture);
    for (uint32_t i = 0; i < SEEKS; i++) {
        const int from = (int)(gn_hash(3 * i) % (uint32_t)played.count),
                  by = i % 2 ? 0 : (int)(gn_hash(3 * i + 1) % 9) - 4,
                  wanted = gn_clamp(from + by, 0, played.count - 1);
        const double next_s = from + 1 < played.count ? played.times_s[from + 1] : 1e30;
        if (i % 5 == 0) /* This seek is overtaken. */
            gn_capture_seek(
                capture,
                (gn_video_place){.time_s = played.times_s[gn_hash(3 * i + 2) % (uint32_t)played.count]});
        gn_capture_seek(
            capture, (gn_video_place){.time_s = i % 3 ? played.times_s[from] : next_s - 1e-4, .frames = by});
        for (int k = 0; k <= (int)(i % 4); k++)
            expect_frame(capture, wanted + k, name);
    }
    for (int i = played.count - 1; i > 0; i--) {
        gn_capture_seek(capture, (gn_video_place){.time_s = played.times_s[i], .frames = -1});
        expect_frame(capture, i - 1, name);
    }
    gn_capture_seek(capture, (gn_video_place){.time_s = INFINITY, .frames = INT32_MAX});
    expect_frame(capture, played.count - 1, name);
    expect_frame(capture, played.count, name);
    assert_near(gn_capture_source(capture)->duration_s, played.duration_s, 0);
    gn_capture_seek(capture, (gn_video_place){.time_s = NAN, .frames = INT32_MIN});
    expect_frame(capture, 0, name);
    gn_capture_stop(&capture);
    assert_string_equal(heard.message, played.warning.message);
}

TEST(a_seek_gives_the_very_frame_that_playing_does_in_every_container) {
    encode("-g 12 -bf 3 b.mp4 -x264-params open-gop=1:keyint=10:scenecut=0:b-adapt=0 open.mkv -g 9 -c:v "
           "libx264 b.ts "
           "-x264-params intra-refresh=1:keyint=10 refresh.mp4 -g 12 -c:v libx264 b.avi -g 12 raw.h264 "
           "-g 9 -bf 2 -c:v mpeg2video b.mpg -g 11 -deadline realtime vp9.webm -c:v mjpeg stills.avi "
           "-c:v libx265 -preset ultrafast -x265-params keyint=10:log-level=none hevc.mov "
           "-vf \"select='lt(n,12)+not(mod(n,5))'\" -vsync vfr -g 7 uneven.mp4 "
           "&& ffmpeg -v error -ss 0.55 -i b.mp4 -c copy trimmed.mp4 -c copy -t 0.7 part.ts -c copy "
           "-movflags faststart cut.mp4 "
           "&& cat part.ts part.ts > joined.ts");
    size_t size;
    close(gn_file_open("cut.mp4", &size, NULL));
    assert_int_equal(truncate("cut.mp4", (off_t)(size * 3 / 4)), 0);
    const char *const names[] = {"b.mp4",      "open.mkv",    "b.ts",      "refresh.mp4", "b.avi",
                                 "raw.h264",   "b.mpg",       "vp9.webm",  "stills.avi",  "hevc.mov",
                                 "uneven.mp4", "trimmed.mp4", "joined.ts", "cut.mp4"};
    for (int i = 0; i < GN_COUNT(names); i++)
        check_seeks(names[i]);
}

TEST(the_duration_is_that_of_the_pictures_even_with_longer_sound_or_no_header) {
    encode("-f lavfi -i sine=d=3 -c:a flac long.mkv -an raw.h264");
    play("long.mkv");
    assert_near(played.duration_s, 2, 0.002);
    play("raw.h264");
    assert_near(played.duration_s, 2, 0.002);
}

TEST(a_looping_video_steps_back_from_any_pass_and_needs_no_name) {
    encode("-frames:v 20 loop.mp4");
    play("loop.mp4");
    gn_capture *capture = gn_capture_start(&(gn_capture_options){.input = "loop.mp4", .loop = true}, &error);
    assert_ok(capture);
    assert_int_equal(unlink("loop.mp4"), 0);
    gn_frame frame;
    for (int i = 0; i < 47; i++) {
        assert_int_equal(gn_capture_next(capture, 60, &frame, &error), GN_CAPTURE_FRAME);
        assert_true(frame.index == i && take_hash(&frame) == played.hashes[i % 20]);
        assert_near(frame.time_s, i / 30.0, 1e-6);
    }
    gn_capture_seek(capture, (gn_video_place){.time_s = frame.time_s, .frames = -1, .is_looped = true});
    expect_frame(capture, 5, "loop.mp4");
    gn_capture_stop(&capture);
}

RUN_TESTS(cmocka_unit_test(a_seek_gives_the_very_frame_that_playing_does_in_every_container),
          cmocka_unit_test(the_duration_is_that_of_the_pictures_even_with_longer_sound_or_no_header),
          cmocka_unit_test(a_looping_video_steps_back_from_any_pass_and_needs_no_name))
