#include <sys/stat.h>
#include <unistd.h>

#include "output/targets.h"
#include "support/check.h"

static gn_sink_request output(const char *target) {
    gn_sink_request request = {.target = target};
    assert_ok(gn_sink_kind_of(target, &request.kind, &error));
    return request;
}

static bool collide(gn_sink_request a, gn_sink_request b) {
    assert_int_equal(gn_sinks_collide(&a, &b), gn_sinks_collide(&b, &a));
    return gn_sinks_collide(&a, &b);
}

TEST(only_a_number_s_place_makes_a_pattern_and_other_percent_signs_are_text) {
    static const char *const NUMBERED[][2] = {{"a%04d.png", "a0012.png"},
                                              {"%d.JPG", "12.JPG"},
                                              {"%s%n 100% %01d%.png", "%s%n 100% 12%.png"},
                                              {"%03d/é%010dx.png", "%03d/é0000000012x.png"}};
    static const char *const PLAIN[] = {"100%.png", "50%done.png", "my%20desk.png", "%04d/a.png",
                                        "%s%0d%04.png"};
    for (int i = 0; i < GN_COUNT(NUMBERED); i++) {
        gn_path name;
        assert_int_equal(output(NUMBERED[i][0]).kind, GN_SINK_STILLS);
        assert_ok(gn_numbered_name(NUMBERED[i][0], 12, &name, &error));
        assert_string_equal(name.text, NUMBERED[i][1]);
    }
    for (int i = 0; i < GN_COUNT(PLAIN); i++)
        assert_int_equal(output(PLAIN[i]).kind, GN_SINK_STILL);
    assert_int_equal(output("a%04d.mp4").kind, GN_SINK_VIDEO);
    assert_refused(gn_sink_kind_of("a%02d-%02d.png", &(gn_sink_kind){0}, &error), "only one number");
}

TEST(a_pipe_is_a_stream_whatever_its_name) {
    assert_int_equal(mkfifo("pipe%04d.png", 0600), 0);
    assert_int_equal(symlink("pipe%04d.png", "link.mp4"), 0);
    assert_int_equal(output("pipe%04d.png").kind, GN_SINK_STREAM);
    assert_int_equal(output("link.mp4").kind, GN_SINK_STREAM);
    assert_true(collide(output("link.mp4"), output("pipe%04d.png")));
}

TEST(a_pattern_covers_its_own_files_under_any_name_and_no_others) {
    const gn_sink_request stills = output("shot%04d.png");
    write_text("precious", "");
    assert_false(gn_sink_would_write(&stills, "precious"));
    assert_int_equal(symlink("precious", "shot0777.png"), 0);
    assert_true(gn_sink_would_write(&stills, "precious"));
    assert_true(gn_sink_would_write(&stills, "./shot0001.png") &&
                gn_sink_would_write(&stills, "shot123456.png"));
    static const char *const SPARED[] = {"shot0000.png",    "shot001.png",
                                         "shot.png",        "shot-001.png",
                                         "../shot0001.png", "shot99999999999999999999999.png"};
    for (int i = 0; i < GN_COUNT(SPARED); i++)
        assert_false(gn_sink_would_write(&stills, SPARED[i]));
}

TEST(sinks_collide_when_any_of_their_files_would) {
    const gn_sink_request passes = {.kind = GN_SINK_PASSES, .target = "out"},
                          export = {.kind = GN_SINK_EXPORT, .target = "out/"},
                          camera = {.kind = GN_SINK_CAMERA, .target = ""};
    assert_int_equal(mkdir("out", 0700), 0);
    assert_true(collide(output("a%04d.png"), output("a%02d.png")));
    assert_true(collide(output("a%d.png"), output("a7%03d.png")));
    assert_true(collide(output("a%04d.png"), output("a0030.png")));
    assert_true(collide(output("a.mp4"), output("./a.mp4")));
    assert_true(collide(output("a.mp4"), (gn_sink_request){.kind = GN_SINK_PASSES, .target = "a.mp4"}));
    assert_false(collide(output("a%04d.png"), output("a%04d.jpg")) || collide(output("a.mp4"), camera));
    assert_false(collide(passes, export) || collide(passes, output("out/a%04d.png")));
    assert_true(gn_sink_would_write(&passes, "out/shadow.0002.exr") &&
                gn_sink_would_write(&export, "out/scene.glb"));
}

RUN_TESTS(cmocka_unit_test(only_a_number_s_place_makes_a_pattern_and_other_percent_signs_are_text),
          cmocka_unit_test(a_pipe_is_a_stream_whatever_its_name),
          cmocka_unit_test(a_pattern_covers_its_own_files_under_any_name_and_no_others),
          cmocka_unit_test(sinks_collide_when_any_of_their_files_would))
