#include <sys/stat.h>

#include "scene/history.h"
#include "scene/placement.h"
#include "scene/scene_file.h"
#include "support/check.h"

static gn_scene scene, other;
static gn_error heard;

TEST(a_scene_comes_back_as_it_was_saved_from_another_folder) {
    assert_int_equal(mkdir("scenes", 0700) | mkdir("modèles", 0700), 0);
    scene.count = other.count = 0;
    gn_random random = {1};
    for (int i = 0; i < 20; i++) {
        gn_object *object = gn_scene_stand(&scene, i % 2 ? "modèles/a \"%s\".glb" : "builtin:pawn",
                                           glms_vec2_scale(gn_random_point(&random), 500), &error);
        require(object, "%s", error.message);
        object->turn_deg = 360 * gn_random_float(&random);
        object->size_mm = i % 3 ? 1 + 100 * gn_random_float(&random) : 0;
        object->source.stand = i % 5;
        object->source.up = (gn_up_axis)(i % 3);
        if (gn_paint_preset(i / 2))
            assert_ok(gn_paint_from_name(gn_paint_preset(i / 2), &object->paint, &object->brdf, &error));
        object->paint.has_colour |= i % 2;
        object->paint.colour.y *= i % 2 ? 0.9f : 1;
        object->lift_mm = i % 4 ? 90 * gn_random_float(&random) : 0;
        object->tilt_deg = glms_vec2_scale(gn_random_point(&random), (float)(i % 3) * 90);
        object->source.variant = gn_name_of(i % 4 == 1 ? "Été \"%s\"" : "");
        object->name = gn_name_of(i % 4 == 2 ? "Le \"%n\" ## à" : "");
        object->is_hidden = i % 5 == 1;
        object->playback = (gn_playback){.is_paused = i % 6 == 1,
                                         .animation = gn_name_of(i % 3 == 1 ? "7" : ""),
                                         .animation_number = i % 3 ? 0 : i,
                                         .start_s = (float)(i % 2) / 3,
                                         .turntable_s = (float)(i % 3 - 1)};
        for (int part = 0; part < i % 3; part++) {
            const gn_name name = gn_name_of(part ? "knob" : "Knob");
            gn_named_paint paint = {0};
            assert_ok(gn_paint_from_name(part ? "gold" : "phong:20", &paint.paint, &paint.brdf, &error) &&
                      gn_object_set_paint(&scene, object, &name, &paint, &error));
        }
    }
    scene.look = (gn_path){"sketch"};
    scene.desk_roughness = 0.25f;
    assert_ok(gn_scene_write("scenes/s.json", &scene, &error) &&
              gn_scene_read("scenes/s.json", listen_into(&heard), &other, &error));
    assert_string_equal(heard.message, "");
    assert_int_equal(other.count, scene.count);
    assert_near(other.desk_roughness, 0.25, 0);
    assert_string_equal(other.look.text, "sketch");
    for (int i = 0; i < scene.count; i++) {
        gn_object read = other.objects[i];
        assert_string_equal(read.source.name.text, i % 2 ? "scenes/../modèles/a \"%s\".glb" : "builtin:pawn");
        read.source.name = scene.objects[i].source.name;
        read.id = scene.objects[i].id;
        assert_true(gn_object_equal(&read, &scene.objects[i]));
    }
}

TEST(a_fluorescent_material_keeps_its_files_and_its_illuminant) {
    scene.count = other.count = 0;
    write_text(
        "inks.json",
        "{\"objects\": [{\"model\": \"a.glb\", \"material\": \"Highlighter-Pink\"}, {\"model\": \"a.glb\", "
        "\"material\": {\"base\": \"ink.csv\", \"illuminant\": \"lamp.csv\"}}]}");
    assert_ok(gn_scene_read("inks.json", (gn_listener){0}, &scene, &error) &&
              gn_path_make_folders(&(gn_path){"inks/s.json"}, &error) &&
              gn_scene_write("inks/s.json", &scene, &error) &&
              gn_scene_read("inks/s.json", (gn_listener){0}, &other, &error));
    assert_string_equal(other.objects[0].brdf.text, "highlighter-pink");
    assert_int_equal(other.objects[1].paint.kind, GN_PAINT_FLUORESCENT);
    assert_string_equal(other.objects[1].brdf.text, "inks/../ink.csv");
    assert_string_equal(other.objects[1].illuminant.text, "inks/../lamp.csv");
    write_text("inks.json", "{\"objects\": [{\"model\": \"a.glb\", \"material\": {\"base\": \"gold\", "
                            "\"illuminant\": \"led\"}}]}");
    assert_refused(gn_scene_read("inks.json", (gn_listener){0}, &scene, &error), "needs a fluorescent");
    write_text(
        "inks.json",
        "{\"objects\": [{\"model\": \"a.glb\", \"material\": {\"base\": \"a.csv\", \"metallic\": 1}}]}");
    assert_refused(gn_scene_read("inks.json", (gn_listener){0}, &scene, &error), "only \"illuminant\"");
}

TEST(a_plain_scene_places_the_origin_at_true_size_and_tells_of_typos) {
    scene.count = 0;
    write_text("plain.json", "{\"objects\": [{\"model\": \"parts\\\\a.glb\", \"at_mm\": [200, 10], "
                             "\"turn_deg\": 90, \"sise_mm\": 5}]}");
    assert_ok(gn_scene_read("plain.json", listen_into(&heard), &scene, &error));
    assert_non_null(strstr(heard.message, "sise_mm"));
    assert_string_equal(scene.objects[0].source.name.text, "parts/a.glb");
    gn_model model = {.asset = {.size_mm = 40, .origin = gn_vec2(-0.5f, 0)}};
    mat4s placed = gn_board_from_model(gn_object_placement(&scene.objects[0], &model, 0));
    assert_near3(glms_mat4_mulv3(placed, gn_vec3(-0.5f, 0, 0), 1), gn_vec3(200, 10, 0), 1e-3);
    assert_near3(glms_mat4_mulv3(placed, gn_vec3(0.5f, 0, 1), 1), gn_vec3(200, 50, 40), 1e-3);
}

TEST(a_material_starts_from_its_base_and_a_measured_one_lies_beside_the_scene) {
    scene.count = 0;
    assert_int_equal(mkdir("painted", 0700) | mkdir("painted/merl", 0700), 0);
    write_text(
        "painted/a.json",
        "{\"objects\": [{\"model\": \"a\", \"material\": \"merl\\\\a.binary\"}, {\"model\": \"a\","
        "\"material\": {\"base\": \"Gold\", \"roughness\": 0.5, \"color\": \"#ff0000\", \"gloss\": 1}}]}");
    assert_ok(gn_scene_read("painted/a.json", listen_into(&heard), &scene, &error));
    assert_non_null(strstr(heard.message, "ignoring \"gloss\""));
    assert_true(gn_paint_equal(&scene.objects[1].paint,
                               &(gn_paint){GN_PAINT_GGX, true, gn_vec3(1, 0, 0), 1, 0.5f, 0, 0}));
    assert_ok(gn_scene_write("b.json", &scene, &error) &&
              gn_scene_read("b.json", (gn_listener){0}, &scene, &error));
    assert_string_equal(scene.objects[2].brdf.text, "painted/merl/a.binary");
}

TEST(a_bad_scene_is_refused_whole) {
    static const char *const CASES[][2] = {
        {"[]", "must hold a JSON object"},
        {"{}", "needs a list called \"objects\""},
        {"{\"desk_roughness\": 0, \"objects\": []}", "bad.json: \"desk_roughness\" must be"},
        {"{\"objects\": [7]}", "bad.json: object 1: \"model\""},
        {"{\"objects\": [{\"model\": \"a\"}, {\"model\": \"a\", \"at_mm\": [1]}]}",
         "object 2: \"at_mm\" must be a list of 2"},
        {"{\"objects\": [{\"model\": \"a\", \"size_mm\": -3}]}", "\"size_mm\" must be a number"},
        {"{\"objects\": [{\"model\": \"a\", \"turn_deg\": 1e999}]}", "\"turn_deg\" must be a number"},
        {"{\"objects\": [{\"model\": \"a\", \"hidden\": 1}]}", "\"hidden\" must be true or false"},
        {"{\"objects\": [{\"model\": \"a\", \"name\": 1}]}", "\"name\" must be a name"},
        {"{\"objects\": [{\"model\": \"a\", \"up\": \"x\"}]}", "\"up\" must be"},
        {"{\"objects\": [{\"model\": \"a\", \"material\": \"wood\"}]}", "'wood' is not a material"},
        {"{\"objects\": [{\"model\": \"a\", \"material\": {\"roughness\": 2}}]}", "\"roughness\" must be"},
        {"{\"objects\": [{\"model\": \"a\", \"material\": {\"colour\": \"red\"}}]}", "\"colour\" must be"},
    };
    scene.count = 0;
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        write_text("bad.json", CASES[i][0]);
        assert_refused(gn_scene_read("bad.json", (gn_listener){0}, &scene, &error), CASES[i][1]);
        assert_int_equal(scene.count, 0);
    }
}

TEST(free_spots_are_off_the_sheet_and_apart_up_to_the_limit) {
    scene.count = 0;
    for (int i = 0; i < GN_MAX_OBJECTS; i++) {
        vec2s spot_mm = gn_scene_free_spot(&scene);
        assert_true(fabsf(spot_mm.x) > 148.5f + 45 || fabsf(spot_mm.y) > 105 + 45);
        for (int j = 0; j < i; j++)
            assert_above(glms_vec2_distance(scene.objects[j].at_mm, spot_mm), 89);
        assert_ok(gn_scene_stand(&scene, "a.glb", spot_mm, &error));
    }
    assert_refused(gn_scene_stand(&scene, "a.glb", gn_vec2(0, 0), &error), "at most 64");
}

TEST(history_behaves_as_a_plain_list_of_states) {
    static gn_history history;
    float expected[2000] = {0};
    int current = 0, count = 1, oldest = 0;
    gn_random random = {2};
    scene.count = 1;
    scene.objects[0].turn_deg = 0;
    assert_ok(gn_history_commit(&history, &scene, &error));
    for (int i = 1; i < GN_COUNT(expected); i++) {
        int action = (int)(gn_random_bits(&random) % 4), direction = action ? 1 : -1;
        if (action >= 2) {
            scene.objects[0].turn_deg = expected[++current] = (float)i;
            count = current + 1;
            oldest = gn_max(oldest, count - GN_HISTORY_STEPS);
            assert_ok(gn_history_commit(&history, &scene, &error) &&
                      gn_history_commit(&history, &scene, &error));
        } else {
            bool possible = current + direction >= oldest && current + direction < count;
            assert_int_equal(gn_history_step(&history, direction, &scene), possible);
            current += possible ? direction : 0;
        }
        assert_near(scene.objects[0].turn_deg, expected[current], 0);
    }
    assert_above(oldest, 0);
    gn_history_free(&history);
}

TEST(only_a_scene_from_before_mutual_light_goes_without_it) {
    static const struct {
        const char *head, *more;
        bool are_apart;
    } CASES[] = {{"", ", {\"model\": \"b.glb\"}", false},
                 {"\"version\": 1,", ", {\"model\": \"b.glb\"}", true},
                 {"\"version\": 1,", "", false},
                 {"\"version\": 1,", ", {\"model\": \"b.glb\", \"at_mm\": [0, 0, 9]}", false},
                 {"\"mutual_light\": false,", "", true}};
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        char text[200];
        snprintf(text, sizeof text, "{%s \"objects\": [{\"model\": \"a.glb\"}%s]}", CASES[i].head,
                 CASES[i].more);
        scene.count = other.count = 0;
        write_text("s.json", text);
        assert_ok(gn_scene_read("s.json", (gn_listener){0}, &scene, &error) &&
                  gn_scene_write("s.json", &scene, &error) &&
                  gn_scene_read("s.json", (gn_listener){0}, &other, &error));
        assert_int_equal(scene.objects_are_apart, CASES[i].are_apart);
        assert_int_equal(other.objects_are_apart, CASES[i].are_apart);
    }
    write_text("s.json", "{\"mutual_light\": 1, \"objects\": []}");
    assert_refused(gn_scene_read("s.json", (gn_listener){0}, &scene, &error),
                   "s.json: \"mutual_light\" must be true or false");
}

RUN_TESTS(cmocka_unit_test(only_a_scene_from_before_mutual_light_goes_without_it),
          cmocka_unit_test(a_material_starts_from_its_base_and_a_measured_one_lies_beside_the_scene),
          cmocka_unit_test(a_scene_comes_back_as_it_was_saved_from_another_folder),
          cmocka_unit_test(a_fluorescent_material_keeps_its_files_and_its_illuminant),
          cmocka_unit_test(a_plain_scene_places_the_origin_at_true_size_and_tells_of_typos),
          cmocka_unit_test(a_bad_scene_is_refused_whole),
          cmocka_unit_test(free_spots_are_off_the_sheet_and_apart_up_to_the_limit),
          cmocka_unit_test(history_behaves_as_a_plain_list_of_states))
