#include "camera/capture/video_file.h"
#include "io/pipewire/table.h"
#include "output/sound/decoder.h"
#include "output/video_writer.h"
#include "support/check.h"

/* Each frame of the footage has a grey of its own, and a tone of its own loudness. */
enum { FRAMES = 40, FRAME_SAMPLES = GN_SAMPLE_RATE / 10, SIDE = 32, SILENT = -1 };
static const double INTERVAL_S = 0.1;

static double loudness_of(int index) {
    return 0.1 + 0.8 * (index * 7 % FRAMES) / FRAMES;
}

static void write_tones(const char *path) {
    AVFormatContext *file = NULL;
    gn_av_silence_log();
    assert_true(avformat_alloc_output_context2(&file, NULL, "nut", NULL) >= 0);
    AVStream *stream = avformat_new_stream(file, NULL);
    stream->codecpar->codec_type = AVMEDIA_TYPE_AUDIO;
    stream->codecpar->codec_id = AV_CODEC_ID_PCM_F32LE;
    stream->codecpar->sample_rate = GN_SAMPLE_RATE;
    av_channel_layout_default(&stream->codecpar->ch_layout, 1);
    assert_true(avio_open(&file->pb, path, AVIO_FLAG_WRITE) >= 0 && avformat_write_header(file, NULL) >= 0);
    for (int frame = 0; frame < FRAMES; frame++) {
        float samples[FRAME_SAMPLES];
        for (int i = 0; i < FRAME_SAMPLES; i++)
            samples[i] = (float)(loudness_of(frame) * sin(2 * M_PI * i / 48));
        const int64_t pts = av_rescale_q(frame, (AVRational){1, 10}, stream->time_base);
        AVPacket packet = {.data = (uint8_t *)samples, .size = sizeof samples, .pts = pts, .dts = pts};
        assert_true(av_write_frame(file, &packet) >= 0);
    }
    assert_true(av_write_trailer(file) >= 0 && avio_closep(&file->pb) >= 0);
    avformat_free_context(file);
}

/* The user sees a frame for so many intervals, and hears the sound of the frame `heard`. */
typedef struct {
    int index;
    int intervals;
    int heard;
} sight;

static void record(const char *footage, const char *target, bool is_live, const sight *seen, int count,
                   gn_error *told) {
    const gn_sink_setup setup = {.request.target = target,
                                 .name = target,
                                 .feed = {.source = {.width = SIDE, .height = SIDE, .interval_s = INTERVAL_S},
                                          .footage = footage,
                                          .has_sound = true,
                                          .is_live = is_live,
                                          .listener = listen_into(told)}};
    gn_timeline timeline = {.timing = is_live ? GN_TIME_OF_VIEWER : GN_TIME_OF_FOOTAGE,
                            .interval_s = INTERVAL_S};
    gn_video_writer *writer;
    gn_image image;
    assert_ok((writer = gn_video_writer_open(&setup, NULL, &error)) &&
              gn_image_alloc(&image, SIDE, SIDE, &error));
    double now_s = 1000;
    for (const sight *each = seen; each < seen + count; now_s += INTERVAL_S * each++->intervals) {
        memset(image.pixels, 6 * each->index, (size_t)image.stride * SIDE);
        const gn_stamp stamp = gn_timeline_stamp(
            &timeline, &(gn_frame){.index = each->index, .time_s = INTERVAL_S * each->index}, true, now_s);
        assert_ok(gn_video_writer_add(writer, &(gn_picture){.image = image}, &stamp, &error));
    }
    gn_image_free(&image);
    assert_ok(gn_video_writer_close(&writer, &error));
}

/* Listens to the middle 40 ms of a frame, so sound that is 30 ms out of step fails. */
static double loudness_at(gn_sound_decoder *decoder, double time_s) {
    float samples[GN_SAMPLE_RATE / 25];
    gn_sound_decoder_read(decoder, llround((time_s + 0.03) * GN_SAMPLE_RATE), samples, GN_COUNT(samples));
    double sum = 0;
    for (int i = 0; i < GN_COUNT(samples); i++)
        sum += samples[i] * samples[i];
    return sqrt(2 * sum / GN_COUNT(samples));
}

static void check_recording(const char *path, const sight *seen, int count) {
    gn_media_file file = {0};
    gn_video_file *video;
    gn_sound_decoder *decoder;
    assert_ok((video = gn_video_file_open(path, false, (gn_listener){0}, &error)) &&
              gn_media_file_open(&file, path, &error));
    assert_int_equal(file.container->nb_streams, 2);
    gn_media_file_choose(&file, file.container->streams[1]);
    assert_ok(decoder = gn_sound_decoder_create(&file, file.container->streams[1], &error));
    double time_s = 0;
    for (const sight *each = seen; each < seen + count; time_s += INTERVAL_S * each++->intervals) {
        gn_frame frame;
        assert_ok(gn_video_file_read(video, &frame, &error) == GN_READ_FRAME);
        assert_near(frame.time_s, time_s, 0.002);
        assert_near(frame.image.pixels[1], 6 * each->index, 3);
        gn_image_free(&frame.image);
        const double loudness = loudness_at(decoder, time_s),
                     wanted = each->heard == SILENT ? 0 : loudness_of(each->heard);
        require(fabs(loudness - wanted) < 0.04, "%s at %.1f s: the loudness is %g, not %g", path, time_s,
                loudness, wanted);
    }
    gn_sound_decoder_destroy(&decoder);
    gn_media_file_close(&file);
    gn_video_file_close(&video);
}

static void make_clip(const char *path) {
    sight whole[FRAMES];
    gn_error told;
    for (int i = 0; i < FRAMES; i++)
        whole[i] = (sight){i, 1, i};
    write_tones("tones.nut");
    record("tones.nut", path, false, whole, FRAMES, &told);
    check_recording(path, whole, FRAMES);
}

TEST(a_clip_s_sound_stays_in_step_through_pauses_scrubs_and_loops) {
    /* The user starts late, pauses in two ways, scrubs back, plays, jumps to the end and loops. */
    static const sight SEEN[] = {{30, 1, 30},     {31, 1, 31},     {32, 1, SILENT},  {32, 1, SILENT},
                                 {32, 1, 32},     {33, 1, 33},     {34, 15, SILENT}, {35, 1, 35},
                                 {36, 1, SILENT}, {20, 1, SILENT}, {5, 1, 5},        {6, 1, 6},
                                 {7, 1, SILENT},  {37, 1, 37},     {38, 1, 38},      {39, 1, SILENT},
                                 {0, 1, 0},       {1, 1, 1},       {2, 1, 2}};
    static const char *const NAMES[][2] = {{"a.mp4", "b.mp4"}, {"a.mkv", "b.webm"}, {"a.webm", "b.mkv"}};
    for (int i = 0; i < GN_COUNT(NAMES); i++) {
        gn_error told;
        make_clip(NAMES[i][0]);
        record(NAMES[i][0], NAMES[i][1], true, SEEN, GN_COUNT(SEEN), &told);
        check_recording(NAMES[i][1], SEEN, GN_COUNT(SEEN));
        assert_string_equal(told.message, "");
    }
}

TEST(copied_sound_ends_at_a_jump_with_a_message) {
    static const sight SEEN[] = {{8, 1, 8}, {9, 1, 9}, {10, 1, SILENT}, {2, 1, SILENT}, {3, 1, SILENT}};
    gn_error told;
    make_clip("a.mp4");
    record("a.mp4", "b.mkv", false, SEEN, GN_COUNT(SEEN), &told);
    check_recording("b.mkv", SEEN, GN_COUNT(SEEN));
    assert_non_null(strstr(told.message, "the rest of its sound is left out"));
}

TEST(a_video_that_gets_no_frame_leaves_the_old_file) {
    const gn_sink_setup setup = {.request.target = "old.mp4",
                                 .name = "old.mp4",
                                 .feed.source = {.width = SIDE, .height = SIDE, .interval_s = INTERVAL_S}};
    gn_video_writer *writer;
    write_text("old.mp4", "precious");
    assert_ok(writer = gn_video_writer_open(&setup, NULL, &error));
    assert_refused(gn_video_writer_close(&writer, &error), "old.mp4: there is no frame");
    assert_true(gn_file_starts_with("old.mp4", "precious", 8));
}

RUN_TESTS(cmocka_unit_test(a_clip_s_sound_stays_in_step_through_pauses_scrubs_and_loops),
          cmocka_unit_test(copied_sound_ends_at_a_jump_with_a_message),
          cmocka_unit_test(a_video_that_gets_no_frame_leaves_the_old_file))
