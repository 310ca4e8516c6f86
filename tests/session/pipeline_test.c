#include "session/pipeline.h"
#include "support/check.h"

#include <unistd.h>

#include "core/clock.h"
#include "io/video/ffmpeg.h"
#include "session/player.h"

/* The clip is the demo's. Its light is dimmed in the first part, and an arm reaches in during the last. */
enum { FRAMES = 15, FIRST_LIT = 5, FIRST_ARM = 10 };
static const double PATIENCE_S = 120;

static const gn_scene scene;
static gn_headless_context *context;
static gn_model_store *models;
static gn_pipeline *pipeline;
static gn_pipeline_settings settings;
static _Atomic bool heard_of_failure;

static void hear(void *unused, const char *message) {
    (void)unused;
    if (strstr(message, "gone.mkv: the clip cannot be studied as a whole"))
        heard_of_failure = true;
}

/* What a frame is drawn with. */
typedef struct {
    int64_t index;
    vec3s translation_mm, shade;
    float confidence, gamma;
    bool has_hand;
} drawn;

static drawn played[FRAMES];

static void start(gn_pipeline_options options) {
    options.capture.input = options.capture.input ? options.capture.input : "clip.mkv";
    options.capture.listener = (gn_listener){.on_message = hear};
    options.light = (gn_light_options){.method = GN_LIGHT_PARTITIONS, .gamma = 2.2f};
    assert_ok((context = gn_headless_context_create(&error)) &&
              (models = gn_pipeline_load_models(&options, &scene, &error)) &&
              (pipeline = gn_pipeline_create(&options, &scene, models, &settings, &error)) &&
              gn_pipeline_start_drawing(pipeline, &error));
}

static void stop(void) {
    gn_pipeline_destroy(&pipeline);
    gn_model_store_destroy(&models);
    gn_headless_context_destroy(&context);
}

static drawn last_drawn(void) {
    const gn_pipeline_result result = gn_pipeline_last_result(pipeline);
    const gn_render_job *job = result.shot->job;
    return (drawn){result.frame->index,
                   job->view.camera_from_board.translation_mm,
                   gn_light_desk_shade(job->light),
                   job->opacity,
                   job->view.response->curve.gamma,
                   job->real.foreground && gn_foreground_has_hand(job->real.foreground)};
}

static gn_capture_status try_step(void) {
    return gn_pipeline_step(pipeline, &scene, &settings, PATIENCE_S, &error);
}

static drawn step(void) {
    assert_ok(try_step() == GN_CAPTURE_FRAME);
    return last_drawn();
}

static drawn repeat(void) {
    assert_ok(gn_pipeline_repeat(pipeline, &scene, &settings, 0, &error));
    return last_drawn();
}

/* The tolerance is relative, and is 0 for a frame that must come from the study. */
static void expect(drawn got, int frame, float tolerance) {
    assert_int_equal(got.index % FRAMES, frame);
    assert_near3(got.translation_mm, played[frame].translation_mm, tolerance * 300);
    assert_near3(got.shade, played[frame].shade, tolerance * glms_vec3_norm(played[frame].shade));
    assert_near(got.confidence, 1, 0);
    require(got.has_hand == played[frame].has_hand, "frame %d has %s hand", frame, got.has_hand ? "a" : "no");
}

static void wait_for_study(void) {
    for (const double start_s = gn_now_s(); gn_pipeline_last_result(pipeline).studied < 1; gn_sleep_s(0.01))
        assert_below(gn_now_s() - start_s, PATIENCE_S);
}

static void make_clip(void) {
    gn_path demo;
    assert_ok(gn_path_of_data("assets/demo/clip.mp4", &demo, &error));
    assert_int_equal(symlink(demo.text, "demo.mp4"), 0);
    gn_av_silence_log();
    /* NOLINTNEXTLINE(bugprone-command-processor) */
    assert_int_equal(system("ffmpeg -v error -i demo.mp4 -f lavfi -i color=0x2850a0:40x200:30 -f lavfi -i "
                            "sine=d=2 -filter_complex "
                            "\"[0]trim=end_frame=15,scale=640:360,lutyuv=y=val*0.7:enable='lt(n,5)'[a];"
                            "[a][1]overlay=x=540:y='if(lt(t,0.32),400,600-900*t)':shortest=1\" -crf 12 -g 6 "
                            "-preset veryfast -c:a flac clip.mkv"),
                     0);
}

TEST(a_blocking_run_waits_for_the_study_and_any_seek_or_repeat_gives_what_playing_does) {
    make_clip();
    start((gn_pipeline_options){.blocking = true});
    assert_true(gn_pipeline_step(pipeline, &scene, &settings, 0, &error) == GN_CAPTURE_WAITING ||
                gn_pipeline_last_result(pipeline).studied == 1);
    gn_pipeline_seek(pipeline, -1);
    for (int i = 0; i < FRAMES; i++) {
        played[i] = step();
        assert_true(played[i].has_hand ? i >= FIRST_ARM : i <= FIRST_ARM);
        expect(repeat(), i, 0);
    }
    assert_int_equal(try_step(), GN_CAPTURE_ENDED);
    assert_below(played[FIRST_LIT - 1].shade.y, 0.6f * played[FIRST_LIT].shade.y);
    assert_near(gn_pipeline_last_result(pipeline).source.duration_s, 0.5, 0.002);
    gn_pipeline_seek_by(pipeline, 1);
    expect(step(), FRAMES - 1, 0);
    gn_pipeline_seek(pipeline, 2.5 / 30);
    expect(repeat(), FRAMES - 1, 0);
    expect(step(), 2, 0);
    expect(step(), 3, 0);
    for (int by = -1, at = 3; by < 14; by += 2) {
        gn_pipeline_seek_by(pipeline, by);
        expect(step(), at = gn_min(at + by, FRAMES - 1), 0);
    }
    settings.observer.no_occlusion = true;
    assert_false(repeat().has_hand);
    assert_near(gn_pipeline_last_result(pipeline).studied, 1, 0);
    stop();
}

TEST(frames_flow_before_the_study_and_new_settings_show_at_once_and_start_another) {
    start((gn_pipeline_options){0});
    expect(step(), 0, 0.05f);
    wait_for_study();
    expect(repeat(), 0, 0);
    gn_pipeline_seek(pipeline, 7.5 / 30);
    expect(step(), 7, 0);

    const gn_observer_settings before = settings.observer;
    settings.observer.check_bar_mm = 95;
    assert_near(repeat().translation_mm.z, 0.95 * played[7].translation_mm.z, 5);
    settings.observer.gamma = 1.8f;
    assert_near(repeat().gamma, 1.8, 1e-6);
    wait_for_study();
    assert_true(gn_pipeline_last_result(pipeline).refining);
    assert_near(repeat().gamma, 1.8, 1e-6);
    assert_false(gn_pipeline_last_result(pipeline).refining);
    assert_near(step().translation_mm.z, 0.95 * played[8].translation_mm.z, 5);
    settings.observer = before;
    expect(step(), 9, 0.05f);
    stop();
}

TEST(a_study_that_always_gives_way_still_ends_with_the_same_poses) {
    static gn_player player;
    const gn_player_options options = {.capture.input = "clip.mkv",
                                       .light = {.method = GN_LIGHT_PARTITIONS, .gamma = 2.2f}};
    assert_ok(gn_player_open(&player, &options, &error) &&
              gn_player_start(&player, &settings.observer, &error));
    for (const double start_s = gn_now_s(); !gn_studier_update(player.studier, &settings.observer, 0.01);) {
        gn_studier_give_way(player.studier);
        assert_below(gn_now_s() - start_s, PATIENCE_S);
    }
    assert_ok(gn_player_next(&player, &settings.observer, PATIENCE_S, &error) == GN_CAPTURE_FRAME);
    assert_near3(player.observed.observation.view.camera_from_board.translation_mm, played[0].translation_mm,
                 0);
    gn_player_close(&player);
}

TEST(without_a_study_a_jump_still_has_its_own_pose_light_and_hand_at_once) {
    assert_int_equal(link("clip.mkv", "gone.mkv"), 0);
    start((gn_pipeline_options){.capture.input = "gone.mkv", .blocking = true});
    assert_int_equal(unlink("gone.mkv"), 0);
    settings.observer.find_probe = false; /* This asks for another study, which cannot open the file. */
    expect(step(), 0, 0.05f);
    assert_true(heard_of_failure);
    const int frames[] = {8, 13, 1, 7, 6, 14, 3};
    for (int i = 0; i < GN_COUNT(frames); i++) {
        gn_pipeline_seek(pipeline, (frames[i] + 0.5) / 30);
        expect(step(), frames[i], 0.05f);
        expect(repeat(), frames[i], 0.05f);
    }
    expect(step(), 4, 0.05f);
    stop();
}

TEST(a_looping_capture_uses_the_study_in_every_pass) {
    start((gn_pipeline_options){.capture.loop = true, .blocking = true});
    for (int i = 0; i < 2 * FRAMES + 3; i++)
        expect(step(), i % FRAMES, 0);
    gn_pipeline_seek_by(pipeline, -1);
    expect(step(), 1, 0);
    stop();
}

RUN_TESTS(cmocka_unit_test(a_blocking_run_waits_for_the_study_and_any_seek_or_repeat_gives_what_playing_does),
          cmocka_unit_test(frames_flow_before_the_study_and_new_settings_show_at_once_and_start_another),
          cmocka_unit_test(a_study_that_always_gives_way_still_ends_with_the_same_poses),
          cmocka_unit_test(without_a_study_a_jump_still_has_its_own_pose_light_and_hand_at_once),
          cmocka_unit_test(a_looping_capture_uses_the_study_in_every_pass))
