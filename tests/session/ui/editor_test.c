#include "core/clock.h"
#include "scene/model/baked_file.h"
#include "scene/scene_file.h"
#include "session/ui/builder.h"
#include "support/check.h"
#include "support/shapes.h"
#include "support/skies.h"

static gn_scene scene;
static gn_editor editor;
static gn_error heard;

/* From a camera that stands in front of the desk. */
static gn_ray toward(float x, float y, float z) {
    vec3s eye = gn_vec3(0, -400, 400);
    return (gn_ray){eye, gn_unit(glms_vec3_sub(gn_vec3(x, y, z), eye))};
}

/* With a 90 mm cube at (200, 0). */
static void start(void) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_grey(0), gn_grey(10), gn_grey(0.5f));
    gn_model model = bake_quickly(&mesh, NULL, 16);
    assert_ok(gn_model_write("cube.gnb", &model, &error));
    gn_model_free(&model);
    scene.count = 0;
    gn_editor_init(&editor, &scene, NULL, gn_model_store_create((gn_listener){0}, false, &error),
                   listen_into(&heard));
    gn_ray pointer = toward(200, 0, 0);
    gn_editor_open(&editor, "cube.gnb", &pointer);
    for (int i = 0; i < 3000 && !gn_model_store_get(editor.models, &scene, scene.objects).model; i++)
        gn_sleep_s(0.01);
}

static void finish(void) {
    gn_model_store_destroy(&editor.models);
    gn_editor_free(&editor);
}

static void assert_at(int index, float x, float y) {
    assert_near(glms_vec2_distance(scene.objects[index].at_mm, gn_vec2(x, y)), 0, 0.05);
}

TEST(the_grabbed_point_stays_under_the_pointer_and_a_drag_is_one_step) {
    start();
    gn_editor_press(&editor, toward(210, 5, 90));
    gn_editor_drag(&editor, toward(150, 40, 90));
    gn_editor_drag(&editor, toward(110, 55, 90));
    gn_editor_release(&editor);
    assert_int_equal(scene.count, 1);
    assert_at(0, 100, 50);
    gn_editor_undo(&editor, -1);
    assert_at(0, 200, 0);
    gn_editor_undo(&editor, 1);
    assert_at(0, 100, 50);
    finish();
}

TEST(a_click_places_on_the_desk_selects_the_nearest_and_ignores_the_sky) {
    start();
    gn_editor_press(&editor, toward(170, -100, 0));
    gn_editor_release(&editor);
    assert_int_equal(scene.count, 2);
    assert_at(1, 170, -100);
    editor.selected = 0;
    assert_true(gn_editor_select(&editor, toward(200, -45, 20)));
    assert_int_equal(editor.selected, scene.objects[1].id);
    gn_editor_press(&editor, toward(0, 500, 900));
    assert_int_equal(scene.count, 2);
    finish();
}

TEST(turning_scaling_and_deleting_can_be_undone) {
    start();
    gn_editor_turn(&editor, 200);
    gn_editor_scale(&editor, 2);
    gn_editor_delete(&editor);
    assert_int_equal(scene.count, 0);
    gn_editor_undo(&editor, -1);
    assert_near(scene.objects[0].turn_deg, -160, 1e-3);
    assert_near(scene.objects[0].size_mm, 180, 1e-3);
    gn_editor_undo(&editor, -1);
    assert_near(scene.objects[0].size_mm, 90, 1e-3);
    finish();
}

TEST(saving_never_replaces_a_strangers_file_and_loading_can_be_undone) {
    start();
    write_text("theirs.json", "{\"objects\": []}");
    gn_path_set(&editor.scene_path, NULL, "theirs");
    gn_editor_save(&editor);
    assert_non_null(strstr(heard.message, "another file of this name"));
    assert_true(editor.unsaved && gn_file_starts_with("theirs.json", "{\"objects\": []}", 15));

    gn_path_set(&editor.scene_path, NULL, "mine.json");
    for (int i = 0; i < 2; i++) {
        gn_editor_save(&editor);
        assert_string_equal(heard.message, "saved mine.json");
    }
    scene.desk_roughness = 0.2f;
    gn_editor_open(&editor, "theirs.json", NULL);
    assert_true(scene.count == 0 && scene.desk_roughness == 0);
    gn_editor_undo(&editor, -1);
    assert_near(scene.desk_roughness, 0.2f, 0);
    assert_at(0, 200, 0);
    gn_editor_open(&editor, "missing.json", NULL);
    assert_int_equal(scene.count, 1);
    finish();
}

TEST(unsaved_work_is_rescued) {
    static gn_scene backup;
    start();
    scene.objects[0].turn_deg = 33;
    gn_editor_back_up(&editor);
    assert_ok(gn_scene_read("gnomon/last-edit.json", (gn_listener){0}, &backup, &error));
    assert_near(backup.objects[0].turn_deg, 33, 0);
    gn_editor_save_recovery_copy(&editor);
    gn_editor_delete(&editor);
    gn_editor_open(&editor, "gnomon/unsaved-scene.json", NULL);
    assert_int_equal(scene.count, 1);
    assert_true(gn_path_same_file(scene.objects[0].source.name.text, "cube.gnb"));
    finish();
}

static const gn_model *blocks_of(int index) {
    for (int i = 0;
         i < 3000 && !gn_model_store_get_blocks(editor.models, &scene, &scene.objects[index]).model; i++)
        gn_sleep_s(0.01);
    return gn_model_store_get_blocks(editor.models, &scene, &scene.objects[index]).model;
}

static float height_at(float x, float y) {
    float distance_mm = INFINITY;
    return gn_editor_pick(&editor, (gn_ray){gn_vec3(x, y, 500), gn_vec3(0, 0, -1)}, &distance_mm)
               ? 500 - distance_mm
               : 0;
}

TEST(blocks_stack_where_the_pointer_is_and_the_rest_stay_put) {
    start();
    gn_builder_add(&editor, toward(200, 0, 90));
    assert_non_null(strstr(heard.message, "is a mesh"));
    gn_builder_add(&editor, toward(0, 0, 0));
    assert_non_null(blocks_of(1));
    gn_builder_add(&editor, toward(2, 3, 15));
    gn_builder_add(&editor, toward(2, -7.5f, 22));
    gn_builder_add(&editor, toward(31, -2, 0));
    assert_int_equal(scene.count, 2);
    assert_near(height_at(7, 7), 30, 0.01);
    assert_near(height_at(-7, -22), 30, 0.01);
    assert_near(height_at(37, 0), 15, 0.01);
    assert_near(height_at(15, 0) + height_at(-8, 0), 0, 0);
    gn_builder_remove(&editor, toward(0, 0, 30));
    assert_near(height_at(0, 0), 15, 0.01);
    gn_editor_undo(&editor, -1);
    assert_near(height_at(0, 0), 30, 0.01);
    finish();
}

TEST(blocks_survive_saving_loading_and_undoing_the_load_and_the_last_takes_its_object) {
    start();
    gn_builder_add(&editor, toward(0, 0, 0));
    assert_non_null(blocks_of(1));
    editor.block_colour = GN_SOLID | 0xff;
    gn_builder_add(&editor, toward(0, 0, 15));
    gn_path_set(&editor.scene_path, NULL, "blocks.json");
    gn_editor_save(&editor);
    gn_builder_add(&editor, toward(0, 0, 30));
    gn_editor_open(&editor, "blocks.json", NULL);
    assert_above(blocks_of(1)->transfer.slots.albedo.z, 0.5);
    assert_near(height_at(0, 0), 30, 0.01);
    gn_editor_undo(&editor, -1);
    for (int height = 45; height > 0; height -= 15) {
        assert_near(height_at(0, 0), height, 0.01);
        gn_builder_remove(&editor, toward(0, 0, (float)height));
    }
    assert_int_equal(scene.count, 1);
    finish();
}

TEST(a_dropped_material_paints_the_object_under_it_unless_it_is_damaged) {
    start();
    gn_ray pointer = toward(200, 0, 45);
    write_text("bad.binary", "no");
    gn_editor_open(&editor, "bad.binary", &pointer);
    assert_int_equal(scene.objects[0].paint.kind, GN_PAINT_NONE);
    write_merl("bad.binary", gn_vec3(0.5f, 0, 0), &(gn_brdf){0}, gn_grey(0));
    gn_editor_open(&editor, "bad.binary", &pointer);
    const gn_brdf_table *table = gn_model_store_get(editor.models, &scene, scene.objects).coating.table;
    require(table, "no table");
    assert_near3(table->head.matte, gn_vec3(0.5f, 0, 0), 1e-4);
    gn_editor_undo(&editor, -1);
    assert_int_equal(scene.objects[0].paint.kind, GN_PAINT_NONE);
    finish();
}

RUN_TESTS(cmocka_unit_test(a_dropped_material_paints_the_object_under_it_unless_it_is_damaged),
          cmocka_unit_test(blocks_stack_where_the_pointer_is_and_the_rest_stay_put),
          cmocka_unit_test(blocks_survive_saving_loading_and_undoing_the_load_and_the_last_takes_its_object),
          cmocka_unit_test(the_grabbed_point_stays_under_the_pointer_and_a_drag_is_one_step),
          cmocka_unit_test(a_click_places_on_the_desk_selects_the_nearest_and_ignores_the_sky),
          cmocka_unit_test(turning_scaling_and_deleting_can_be_undone),
          cmocka_unit_test(saving_never_replaces_a_strangers_file_and_loading_can_be_undone),
          cmocka_unit_test(unsaved_work_is_rescued))
