/* Gives the two sinks shots as a window would, with objects that change and frames that have no track.
 * Nothing virtual is drawn, since no test here looks at a picture. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/geometry/animation.h"
#include "io/json.h"
#include "output/handover/export.h"
#include "output/handover/passes.h"
#include "support/bench.h"

static gn_scene scene;
static gn_observation seen;
static gn_frame frame;
static gn_shot shot;
static gn_error heard;

static void start_shot(void) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-10, -20, 0), gn_vec3(10, 20, 50), gn_grey(0.5f));
    start(&mesh, gn_vec2(100, 0), 0);
    bench.job.opacity = 0;
    bench.job.real.in_the_air = true;
    draw();
    scene.count = 1;
    scene.objects[0] = (gn_object){.id = 1, .source.name = {"models/caf\xe9.v2.OBJ"}};
    frame = (gn_frame){.image = bench.frame, .time_s = 7};
    seen = (gn_observation){0};
    shot = (gn_shot){&frame, &scene, &seen, &bench.job, bench.renderer};
}

static void *open_sink(const gn_sink_type *type, const char *folder, gn_source_kind kind, bool is_live) {
    const gn_feed feed = {.source = {.kind = kind, .width = 640, .height = 360, .interval_s = 0.04},
                          .footage = kind == GN_SOURCE_WEBCAM ? NULL : "in/objects.0009.exr",
                          .is_live = is_live,
                          .listener = listen_into(&heard)};
    return type->open(&(gn_sink_request){.target = folder}, &feed, &error);
}

static void add_to_export(void *sink, bool is_tracked, double step_s) {
    seen.anchor = is_tracked ? GN_ANCHOR_SUBJECT : GN_ANCHOR_NONE;
    seen.has_light |= is_tracked;
    bench.job.opacity = is_tracked ? 1 : 0;
    frame.time_s += step_s;
    assert_ok(gn_export_sink.add(sink, &shot, &error));
}

/* Returns the size of all that shows at a time. */
static vec3s size_at(const gn_mesh *mesh, float time_s) {
    gn_rig_pose pose;
    gn_box box = gn_box_empty();
    assert_ok(gn_rig_pose_init(&pose, &mesh->rig, &error));
    gn_rig_pose_set(&pose, 0, time_s);
    for (int v = 0; v < mesh->vertex_count; v++) {
        gn_vertex vertex = mesh->vertices[v];
        gn_rig_pose_apply(&pose, &vertex);
        box = gn_box_with(box, vertex.position);
    }
    gn_rig_pose_free(&pose);
    return gn_box_size(box);
}

static double number_of(const cJSON *root, int index, const char *field) {
    return cJSON_GetNumberValue(
        gn_json_field(cJSON_GetArrayItem(gn_json_field(root, "frames"), index), field));
}

TEST(an_export_outlives_its_models_and_follows_edits_and_a_clock_that_goes_back) {
    start_shot();
    void *sink = open_sink(&gn_export_sink, "out", GN_SOURCE_VIDEO, true);
    assert_ok(sink);
    const gn_pose pose = bench.job.view.camera_from_board;
    bench.job.view.camera_from_board.translation_mm.x = NAN;
    add_to_export(sink, false, 0);
    bench.job.view.camera_from_board = pose;
    add_to_export(sink, true, 0.04);

    bench.job.instance_count = 0;
    add_to_export(sink, true, -3);
    gn_mesh mesh = {0}; /* Another model takes the first one's address. */
    gn_model_free(&bench.model);
    add_box(&mesh, gn_vec3(-25, -5, 0), gn_vec3(25, 5, 10), gn_grey(0.5f));
    bench.model = bake_quickly(&mesh, NULL, 16);
    bench.job.instance_count = 1;
    bench.instance.placement.turn_deg = 90;
    gn_light_scale(&bench.light, gn_vec3(2, 1, 1));
    add_to_export(sink, true, 0.04);
    finish();
    assert_ok(gn_export_sink.close(sink, NULL, &error));
    assert_non_null(strstr(heard.message, "1 of 4 frames have no track"));

    assert_ok(gn_mesh_read("out/scene.glb", GN_UP_BY_FORMAT, (gn_listener){0}, &mesh, &error));
    assert_near3(size_at(&mesh, 0.04f), gn_vec3(20, 40, 50), 0.01);
    assert_near3(size_at(&mesh, 0.081f), gn_grey(0), 0.01);
    assert_near3(size_at(&mesh, 0.121f), gn_vec3(10, 50, 10), 0.01);
    gn_mesh_free(&mesh);
    gn_bytes bytes;
    assert_ok(gn_file_read("out/scene.glb", GN_MEGABYTES(1), &bytes, &error));
    assert_non_null(strstr(bytes.data + 20, "\"café.v2\""));
    free(bytes.data);

    cJSON *root = gn_json_read("out/shot.json", 1, &error);
    assert_near(number_of(root, 0, "opacity"), 0, 0);
    assert_near(number_of(root, 3, "time_s"), 0.12, 1e-6);
    assert_near(cJSON_GetNumberValue(gn_json_field(gn_json_field(root, "camera"), "frames_per_s")), 25, 1e-9);
    assert_int_equal(cJSON_GetArraySize(gn_json_field(root, "lights")), 1);
    assert_null(gn_json_field(root, "desk"));
    cJSON_Delete(root);
}

TEST(an_export_with_no_track_fails_and_leaves_no_earlier_script) {
    start_shot();
    assert_int_equal(mkdir("lost", 0777), 0);
    write_text("lost/blender.py", "");
    void *sink = open_sink(&gn_export_sink, "lost", GN_SOURCE_PHOTO, false);
    assert_refused(gn_export_sink.close(sink, NULL, &error), "lost: there is no frame");
    assert_true(gn_path_exists("lost/blender.py"));
    sink = open_sink(&gn_export_sink, "lost", GN_SOURCE_PHOTO, false);
    assert_refused(gn_export_sink.close(sink, &shot, &error), "lost: there is nothing to export");
    assert_false(gn_path_exists("lost/blender.py"));
    finish();
}

TEST(passes_replace_only_their_own_files_and_name_the_one_that_fails) {
    static const char *const KEPT[] = {"in/objects.0009.exr", "in/objects.exr", "in/objects.0002.exr.bak",
                                       "in/plate.0001.png"};
    start_shot();
    assert_int_equal(mkdir("in", 0777), 0);
    for (int i = 0; i < GN_COUNT(KEPT); i++)
        write_text(KEPT[i], "");
    write_text("in/shadow.10000.exr", "");
    assert_refused(open_sink(&gn_passes_sink, KEPT[1], GN_SOURCE_VIDEO, false),
                   "objects.exr: this is a file");
    void *sink = open_sink(&gn_passes_sink, "in/", GN_SOURCE_VIDEO, false);
    assert_ok(gn_passes_sink.close(sink, &shot, &error));
    for (int i = 0; i < GN_COUNT(KEPT); i++)
        assert_true(gn_path_exists(KEPT[i]));
    assert_true(gn_path_exists("in/objects.0001.exr") && !gn_path_exists("in/shadow.10000.exr"));

    assert_int_equal(mkdir("in/shadow.0002.exr", 0777), 0);
    sink = open_sink(&gn_passes_sink, "in", GN_SOURCE_VIDEO, false);
    assert_ok(gn_passes_sink.add(sink, &shot, &error));
    assert_refused(gn_passes_sink.add(sink, &shot, &error), "shadow.0002.exr: cannot remove");
    assert_refused(gn_passes_sink.close(sink, &shot, &error), "shadow.0002.exr");
    finish();
}

/* Pipes that nobody reads stand in for a disk that has stalled. */
TEST(a_live_view_never_waits_for_a_stalled_writer) {
    start_shot();
    assert_int_equal(mkdir("live", 0777), 0);
    void *sink = open_sink(&gn_passes_sink, "live", GN_SOURCE_WEBCAM, true);
    assert_ok(gn_passes_sink.add(sink, &shot, &error));
    while (!gn_path_exists("live/gnomon-plate.0001.png"))
        usleep(1000);
    enum { FRAMES = 40 };
    char name[64];
    for (int number = 2; number <= FRAMES; number++) {
        snprintf(name, sizeof name, "live/shadow.%04d.exr", number);
        assert_int_equal(mkfifo(name, 0666), 0);
    }
    for (int number = 2; number <= FRAMES; number++)
        assert_ok(gn_passes_sink.add(sink, &shot, &error));
    int readers[FRAMES + 1];
    for (int number = 2; number <= FRAMES; number++) {
        snprintf(name, sizeof name, "live/shadow.%04d.exr", number);
        readers[number] = open(name, O_RDONLY | O_NONBLOCK);
    }
    assert_ok(gn_passes_sink.close(sink, &shot, &error));
    for (int number = 2; number <= FRAMES; number++)
        close(readers[number]);
    assert_non_null(strstr(heard.message, "of 40 frames came too quickly"));
    finish();
}

RUN_TESTS(cmocka_unit_test(an_export_outlives_its_models_and_follows_edits_and_a_clock_that_goes_back),
          cmocka_unit_test(an_export_with_no_track_fails_and_leaves_no_earlier_script),
          cmocka_unit_test(passes_replace_only_their_own_files_and_name_the_one_that_fails),
          cmocka_unit_test(a_live_view_never_waits_for_a_stalled_writer))
