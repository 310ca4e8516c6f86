#include "scene/stacking.h"
#include "support/check.h"
#include "support/shapes.h"

/* A 40 x 20 x 10 mm brick beside its file's origin, which slides 8 mm along +Y. */
static gn_model brick(void) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_grey(0), gn_vec3(40, 20, 10), gn_grey(0.5f));
    add_slide(&mesh, gn_vec3(0, 8, 0));
    return bake_quickly(&mesh, NULL, 16);
}

static gn_box bounds_of(const gn_object *object, const gn_model *model, double time_s) {
    gn_mesh placed;
    assert_ok(gn_placed_mesh(model, gn_object_placement(object, model, time_s), &placed, &error));
    const gn_box box = gn_mesh_bounds(&placed);
    free(placed.vertices);
    return box;
}

#define assert_box(box, low, high) (assert_near3((box).min, low, 1e-3), assert_near3((box).max, high, 1e-3))

TEST(an_object_tilts_about_x_and_then_y_before_it_turns_and_rises) {
    gn_model model = brick();
    gn_object object = {.at_mm = {{100, 200}}, .lift_mm = 50, .tilt_deg = {{90, 90}}, .turn_deg = 90};
    /* The corner (40, 20, 10) goes to (40, -10, 20), then (20, -10, -40), and then (10, 20, -40). */
    assert_box(bounds_of(&object, &model, 0), gn_vec3(100, 200, 10), gn_vec3(110, 220, 50));
    gn_model_free(&model);
}

TEST(an_object_that_stands_rests_on_its_lowest_point_at_any_tilt) {
    gn_model model = brick();
    gn_random random = {21};
    for (int i = 0; i < 50; i++) {
        const gn_object object = {.source.stand = true,
                                  .size_mm = 10 + 200 * gn_random_float(&random),
                                  .lift_mm = (float)(i % 3),
                                  .tilt_deg = glms_vec2_scale(gn_random_point(&random), 360)};
        assert_near(bounds_of(&object, &model, 0).min.z, object.lift_mm, 1e-3);
    }
    gn_model_free(&model);
}

TEST(a_clip_loops_from_its_start_time_and_keeps_time_for_days) {
    gn_model model = brick();
    gn_object object = {.size_mm = 80, .playback = {.start_s = 0.5f}};
    assert_near(bounds_of(&object, &model, 1).min.y, 0, 1e-3);
    object.playback.animation = gn_name_of("slide");
    assert_near(bounds_of(&object, &model, 0).min.y, 4, 1e-3);
    assert_near(bounds_of(&object, &model, 1e6 + 1.01).min.y, 12.08, 1e-3);
    object.playback = (gn_playback){.animation_number = 1, .start_s = -0.5f};
    assert_near(bounds_of(&object, &model, 0).min.y, 12, 1e-3);
    gn_model_free(&model);
}

TEST(a_turntable_turns_about_the_anchor_and_keeps_the_bake) {
    gn_model model = brick();
    const gn_object object = {.playback.turntable_s = -8};
    assert_box(bounds_of(&object, &model, 8e5 + 2), gn_vec3(0, -40, 0), gn_vec3(20, 0, 10));
    const gn_placement placement = gn_object_placement(&object, &model, 3);
    assert_true(gn_stance_is_as_baked(&placement.stance));
    gn_model_free(&model);
}

static float rise_of(const gn_model *model, const gn_object *object, const gn_model *under,
                     const gn_object *support) {
    float rise_mm;
    assert_ok(gn_rise_to_rest_mm(&(gn_placed_model){model, gn_object_placement(object, model, 0)},
                                 &(gn_placed_model){under, gn_object_placement(support, under, 0)}, &rise_mm,
                                 &error));
    return rise_mm;
}

TEST(an_object_comes_to_rest_where_it_first_touches) {
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_vec3(0, 0, 20), 20, 32, gn_grey(1));
    gn_model ball = bake_quickly(&mesh, NULL, 16), bar = brick();
    const gn_object centred = {.source.stand = true};
    assert_near(rise_of(&ball, &(gn_object){.at_mm = {{24, 0}}}, &ball, &centred), sqrt(40 * 40 - 24 * 24),
                0.3);
    assert_near(rise_of(&ball, &(gn_object){.lift_mm = 70}, &bar, &centred), -60, 0.1);
    assert_true(rise_of(&ball, &(gn_object){.at_mm = {{45, 0}}}, &bar, &centred) == -INFINITY);
    /* Crossed bars touch although no corner of either lies over the other. */
    assert_near(rise_of(&bar, &(gn_object){.source.stand = true, .turn_deg = 90}, &bar, &centred), 10, 0.01);
    gn_model_free(&ball);
    gn_model_free(&bar);
}

TEST(clips_of_different_parts_can_play_together) {
    gn_track tracks[] = {{.path = GN_PATH_ROTATION}, {.path = GN_PATH_WEIGHT}};
    gn_clip clips[] = {{.track_count = 1, .duration_s = 3},
                       {.first_track = 1, .track_count = 1, .duration_s = 1}};
    const gn_rig original = {.nodes = &(gn_node){0},
                             .morphs = &(float){0},
                             .tracks = tracks,
                             .clips = clips,
                             .node_count = 1,
                             .morph_count = 1,
                             .track_count = 2,
                             .clip_count = 2};
    for (int clash = 0; clash < 2; clash++) {
        gn_rig rig;
        tracks[1].path = clash ? GN_PATH_ROTATION : GN_PATH_WEIGHT;
        assert_ok(gn_rig_copy(&original, &rig, &error) && gn_rig_add_ensemble(&rig, &error));
        const gn_clip *last = &rig.clips[rig.clip_count - 1];
        assert_string_equal(last->name.text, clash ? "" : "all");
        assert_int_equal(last->track_count, clash ? 1 : 2);
        assert_near(last->duration_s, clash ? 1 : 3, 0);
        gn_rig_free(&rig);
    }
}

RUN_TESTS(cmocka_unit_test(an_object_tilts_about_x_and_then_y_before_it_turns_and_rises),
          cmocka_unit_test(an_object_that_stands_rests_on_its_lowest_point_at_any_tilt),
          cmocka_unit_test(a_clip_loops_from_its_start_time_and_keeps_time_for_days),
          cmocka_unit_test(a_turntable_turns_about_the_anchor_and_keeps_the_bake),
          cmocka_unit_test(an_object_comes_to_rest_where_it_first_touches),
          cmocka_unit_test(clips_of_different_parts_can_play_together))
