#include "core/clock.h"
#include "scene/model/baked_file.h"
#include "scene/scene_file.h"
#include "session/ui/app/recovery.h"
#include "session/ui/edit/builder.h"
#include "session/ui/edit/files.h"
#include "session/ui/edit/handles.h"
#include "session/ui/edit/silhouette.h"
#include "support/check.h"
#include "support/shapes.h"
#include "support/skies.h"

static gn_scene scene;
static gn_editor editor;
static gn_error heard;

static const vec3s EYE_MM = {{0, -400, 400}};

/* From a camera that stands in front of the desk. */
static gn_ray through(vec3s point_mm) {
    return (gn_ray){EYE_MM, gn_unit(glms_vec3_sub(point_mm, EYE_MM))};
}

static gn_ray toward(float x, float y, float z) {
    return through(gn_vec3(x, y, z));
}

static void write_box(const char *path, vec3s sides_mm) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_grey(0), sides_mm, gn_grey(0.5f));
    gn_model model = bake_quickly(&mesh, NULL, 16);
    assert_ok(gn_model_write(path, &model, &error));
    gn_model_free(&model);
}

static void receive_all(void) {
    for (int i = 0; i < 30000 && editor.arrival_count; i++) {
        gn_editor_receive(&editor);
        gn_sleep_s(0.001);
    }
}

static gn_object *add(const char *name, gn_ray pointer) {
    gn_editor_add(&editor, name, &pointer);
    receive_all();
    return gn_editor_selection(&editor);
}

/* With a 90 mm cube at (200, 0). */
static void start(void) {
    write_box("cube.gnb", gn_grey(90));
    scene.count = 0;
    gn_editor_init(&editor, &scene, NULL, gn_model_store_create((gn_listener){0}, false, &error),
                   listen_into(&heard));
    add("cube.gnb", toward(200, 0, 0));
}

static void slide(vec3s from_mm, vec3s to_mm) {
    gn_drag drag = gn_drag_body(&editor, through(from_mm));
    gn_drag_follow(&drag, &editor, through(glms_vec3_center(from_mm, to_mm)), false);
    gn_drag_follow(&drag, &editor, through(to_mm), false);
    gn_drag_release(&drag, &editor);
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
    slide(gn_vec3(210, 5, 90), gn_vec3(110, 55, 90));
    assert_int_equal(scene.count, 1);
    assert_at(0, 100, 50);
    gn_editor_undo(&editor, -1);
    assert_at(0, 200, 0);
    gn_editor_undo(&editor, 1);
    assert_at(0, 100, 50);
    finish();
}

TEST(a_click_selects_the_nearest_object_that_is_shown_and_on_the_desk_deselects) {
    start();
    add("cube.gnb", toward(170, -100, 0));
    assert_at(1, 170, -100);
    assert_int_equal(gn_drag_body(&editor, toward(-100, 0, 0)).grip, GN_GRIP_NONE);
    assert_true(scene.count == 2 && editor.selected == 0);
    assert_true(gn_editor_select(&editor, toward(200, -45, 20)));
    assert_int_equal(editor.selected, scene.objects[1].id);
    scene.objects[1].is_hidden = true;
    assert_true(gn_editor_select(&editor, toward(200, -45, 20)));
    assert_int_equal(editor.selected, scene.objects[0].id);
    finish();
}

TEST(a_model_keeps_its_true_size_if_it_has_units_and_fits_a_desk) {
    start();
    write_box("bottle.gnb", gn_vec3(50, 30, 140));
    gn_object *bottle = add("bottle.gnb", toward(0, 100, 0));
    assert_near3(gn_object_sides_mm(bottle, gn_editor_placed(&editor, bottle).model), gn_vec3(50, 30, 140),
                 1e-3);
    write_box("sofa.gnb", gn_vec3(2100, 900, 800));
    assert_near(add("sofa.gnb", toward(-200, 0, 0))->size_mm, 90, 0);
    assert_non_null(strstr(heard.message, "sofa.gnb is 2.1 m long"));
    write_text("bare.obj", "v 0 0 0\nv 140 0 0\nv 0 50 0\nf 1 2 3\n");
    assert_near(add("bare.obj", toward(-100, -100, 0))->size_mm, 90, 0);
    finish();
}

TEST(a_model_that_fails_or_is_undone_before_it_arrives_changes_nothing_and_several_keep_apart) {
    start();
    write_text("broken.glb", "no");
    gn_editor_add(&editor, "broken.glb", NULL);
    gn_editor_add(&editor, "cube.gnb", NULL);
    gn_editor_add(&editor, "cube.gnb", NULL);
    gn_editor_add(&editor, "builtin:pawn", NULL);
    gn_editor_undo(&editor, -1);
    receive_all();
    assert_int_equal(scene.count, 3);
    assert_above(glms_vec2_distance(scene.objects[1].at_mm, scene.objects[2].at_mm), 89);
    finish();
}

TEST(a_resting_object_lands_on_what_it_is_let_go_over_and_a_hovering_one_keeps_its_height) {
    start();
    write_box("die.gnb", gn_grey(20));
    gn_object *die = add("die.gnb", toward(0, 0, 0));
    slide(gn_vec3(0, 0, 20), gn_vec3(150, 0, 20));
    assert_near(die->lift_mm, 0, 0); /* Only its edge is over the cube. */
    slide(gn_vec3(145, 0, 20), gn_vec3(195, 0, 20));
    assert_near(die->lift_mm, 90, 0.01);
    slide(gn_vec3(200, -45, 45), gn_vec3(205, -45, 45));
    assert_near(scene.objects[0].lift_mm, 0, 0); /* The cube does not climb onto what it carries. */
    slide(gn_vec3(200, 0, 110), gn_vec3(0, 0, 110));
    assert_near(die->lift_mm, 0, 0);
    die->lift_mm = 30;
    slide(gn_vec3(0, 0, 50), gn_vec3(-50, 0, 50));
    assert_near(die->lift_mm, 30, 0);
    assert_near(add("die.gnb", toward(210, 10, 90))->lift_mm, 90, 0.01);
    assert_at(2, 210, 10);
    finish();
}

/* Grabs a handle a little off its knob, and takes the grabbed point to where `moved` puts it. */
static void pull(gn_grip grip, mat4s moved, bool snaps) {
    gn_handles handles;
    assert_true(gn_handles_of(&editor, EYE_MM, 0.04f, &handles));
    gn_drag drag =
        gn_drag_handle(&editor, &handles, grip, through(glms_vec3_adds(handles.knobs_mm[grip], 2)));
    const vec3s arm_mm = glms_vec3_sub(drag.grabbed_mm, handles.pivot_mm);
    gn_drag_follow(&drag, &editor,
                   through(glms_vec3_add(handles.pivot_mm, glms_mat4_mulv3(moved, arm_mm, 1))), snaps);
    gn_drag_release(&drag, &editor);
}

TEST(each_handle_changes_its_own_value_by_as_much_as_it_is_pulled) {
    gn_random random = {7};
    start();
    gn_object *cube = scene.objects;
    for (int round = 0; round < 20; round++) {
        const gn_object before = *cube;
        const vec3s by_mm = gn_vec3(60 * gn_random_float(&random) - 30, 60 * gn_random_float(&random) - 30,
                                    5 * gn_random_float(&random));
        const float by_deg = 300 * gn_random_float(&random) - 150, factor = round % 2 ? 1.25f : 0.8f,
                    size_mm = gn_object_size_mm(cube, gn_editor_placed(&editor, cube).model);
        for (int axis = 0; axis < 3; axis++) {
            vec3s along_mm = gn_grey(0);
            along_mm.raw[axis] = by_mm.raw[axis];
            pull((gn_grip)(GN_GRIP_X + axis), glms_translate_make(along_mm), false);
        }
        pull(GN_GRIP_TURN, glms_rotate_z(glms_mat4_identity(), glm_rad(by_deg)), false);
        pull(GN_GRIP_SCALE, glms_scale_make(gn_grey(factor)), false);
        assert_near3(gn_vec3(cube->at_mm.x - before.at_mm.x, cube->at_mm.y - before.at_mm.y,
                             cube->lift_mm - before.lift_mm),
                     by_mm, 0.01);
        assert_near(remainderf(cube->turn_deg - before.turn_deg - by_deg, 360), 0, 0.01);
        assert_near(cube->size_mm, factor * size_mm, 0.01);
    }
    pull(GN_GRIP_TURN, glms_rotate_z(glms_mat4_identity(), 1), true);
    assert_near(remainderf(cube->turn_deg, 15), 0, 1e-4);
    pull(GN_GRIP_LIFT, glms_translate_make(gn_vec3(0, 0, -200)), false);
    assert_near(cube->lift_mm, 0, 0);
    finish();
}

TEST(a_copy_has_a_name_and_a_place_of_its_own) {
    start();
    scene.objects[0].name = gn_name_of("cup 7");
    gn_editor_duplicate(&editor);
    gn_editor_duplicate(&editor);
    assert_string_equal(gn_object_label(&scene.objects[1]), "cup 2");
    assert_string_equal(gn_object_label(gn_editor_selection(&editor)), "cup 3");
    assert_above(glms_vec2_distance(scene.objects[1].at_mm, scene.objects[2].at_mm), 89);
    gn_editor_undo(&editor, -1);
    assert_int_equal(scene.count, 2);
    finish();
}

/* From straight above, a cube's outline is its top, whose side is f * 90 / distance. */
TEST(the_outline_hugs_the_object_at_any_size_and_angle) {
    static gn_silhouette silhouette;
    start();
    for (int round = 0; round < 6; round++) {
        const float focal_px = 100 * powf(2, (float)round), half_px = focal_px * 45 / 410;
        const gn_view view = {
            .camera = gn_camera_pinhole(1280, 1280, focal_px),
            .camera_from_board = {{{{1, 0, 0}, {0, -1, 0}, {0, 0, -1}}}, gn_vec3(-200, 0, 500)}};
        scene.objects[0].turn_deg = 17 * (float)round;
        const gn_placed_model placed = gn_editor_placed(&editor, scene.objects);
        gn_silhouette_update(&silhouette, &placed, &view);
        assert_int_equal(silhouette.loop_count, 1);
        assert_above(silhouette.ends[0], 20);
        for (int i = 0; i < silhouette.ends[0]; i++) {
            const vec2s own = glms_vec2_rotate(glms_vec2_subs(silhouette.points_px[i], 639.5f),
                                               glm_rad(scene.objects[0].turn_deg));
            assert_near(fmaxf(fabsf(own.x), fabsf(own.y)), half_px, 1.5 + half_px / 100);
        }
    }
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
    assert_near(scene.objects[0].size_mm, 0, 0);
    finish();
}

TEST(loading_can_be_undone_and_a_failure_changes_nothing) {
    start();
    write_text("theirs.json", "{\"objects\": []}");
    assert_false(gn_editor_save(&editor, "no folder/mine.json"));
    assert_true(editor.unsaved && !editor.scene_path.text[0]);
    assert_true(gn_editor_save(&editor, "mine.json") && !editor.unsaved);
    scene.desk_roughness = 0.2f;
    scene.look = (gn_path){"sketch"};
    assert_true(gn_editor_load(&editor, "theirs.json"));
    assert_true(scene.count == 0 && scene.desk_roughness == 0 && !scene.look.text[0]);
    gn_editor_undo(&editor, -1);
    assert_true(scene.desk_roughness == 0.2f && strcmp(scene.look.text, "sketch") == 0 && editor.unsaved);
    assert_at(0, 200, 0);
    assert_false(gn_editor_load(&editor, "missing.json"));
    assert_int_equal(scene.count, 1);
    scene.look = (gn_path){""};
    finish();
}

static gn_recovery *open_recovery(void) {
    gn_recovery *recovery = gn_alloc(1, sizeof *recovery, &error);
    require(recovery, "%s", error.message);
    gn_recovery_open(recovery);
    return recovery;
}

static void close_recovery(gn_recovery *recovery, bool has_given_it_up) {
    gn_recovery_close(recovery, &editor, has_given_it_up);
    free(recovery);
}

TEST(unsaved_work_is_offered_once_its_window_has_gone_unless_it_was_saved_or_given_up) {
    start();
    gn_recovery *first = open_recovery();
    assert_true(gn_editor_save(&editor, "mine.json"));
    scene.objects[0].turn_deg = 33;
    gn_recovery_back_up(first, &editor);
    gn_errand_wait(&first->errand);
    gn_recovery *beside = open_recovery();
    assert_false(gn_recovery_has_offer(beside));
    close_recovery(beside, true);
    close_recovery(first, false);

    assert_true(gn_editor_load(&editor, NULL));
    gn_recovery *next = open_recovery();
    assert_true(gn_recovery_has_offer(next));
    gn_recovery_answer(next, &editor);
    assert_true(scene.count == 1 && scene.objects[0].turn_deg == 33 && editor.unsaved);
    assert_true(gn_path_same_file(scene.objects[0].source.name.text, "cube.gnb") &&
                gn_path_same_file(editor.scene_path.text, "mine.json"));
    close_recovery(next, true);
    assert_non_null(strstr(heard.message, "unsaved-scene.json"));

    next = open_recovery();
    assert_false(gn_recovery_has_offer(next));
    scene.objects[0].turn_deg = 44;
    gn_recovery_back_up(next, &editor);
    assert_true(gn_editor_save(&editor, "mine.json"));
    close_recovery(next, false);
    assert_false(gn_recovery_has_offer(next = open_recovery()));
    close_recovery(next, false);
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
    gn_editor_save(&editor, "blocks.json");
    gn_builder_add(&editor, toward(0, 0, 30));
    gn_editor_load(&editor, "blocks.json");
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
    gn_editor_paint_from(&editor, "bad.binary", &pointer);
    receive_all();
    assert_int_equal(scene.objects[0].paint.kind, GN_PAINT_NONE);
    write_merl("bad.binary", gn_vec3(0.5f, 0, 0), &(gn_brdf){0}, gn_grey(0));
    gn_editor_paint_from(&editor, "bad.binary", &pointer);
    receive_all();
    const gn_brdf_table *table = gn_model_store_get(editor.models, &scene, scene.objects).coating.table;
    require(table, "no table");
    assert_near3(table->head.matte, gn_vec3(0.5f, 0, 0), 1e-4);
    gn_editor_undo(&editor, -1);
    assert_int_equal(scene.objects[0].paint.kind, GN_PAINT_NONE);
    finish();
}

RUN_TESTS(
    cmocka_unit_test(the_grabbed_point_stays_under_the_pointer_and_a_drag_is_one_step),
    cmocka_unit_test(a_click_selects_the_nearest_object_that_is_shown_and_on_the_desk_deselects),
    cmocka_unit_test(a_model_keeps_its_true_size_if_it_has_units_and_fits_a_desk),
    cmocka_unit_test(
        a_model_that_fails_or_is_undone_before_it_arrives_changes_nothing_and_several_keep_apart),
    cmocka_unit_test(a_resting_object_lands_on_what_it_is_let_go_over_and_a_hovering_one_keeps_its_height),
    cmocka_unit_test(each_handle_changes_its_own_value_by_as_much_as_it_is_pulled),
    cmocka_unit_test(a_copy_has_a_name_and_a_place_of_its_own),
    cmocka_unit_test(the_outline_hugs_the_object_at_any_size_and_angle),
    cmocka_unit_test(turning_scaling_and_deleting_can_be_undone),
    cmocka_unit_test(loading_can_be_undone_and_a_failure_changes_nothing),
    cmocka_unit_test(unsaved_work_is_offered_once_its_window_has_gone_unless_it_was_saved_or_given_up),
    cmocka_unit_test(blocks_stack_where_the_pointer_is_and_the_rest_stay_put),
    cmocka_unit_test(blocks_survive_saving_loading_and_undoing_the_load_and_the_last_takes_its_object),
    cmocka_unit_test(a_dropped_material_paints_the_object_under_it_unless_it_is_damaged))
