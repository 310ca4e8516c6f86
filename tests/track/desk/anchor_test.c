#include "support/check.h"
#include "support/stage.h"

enum { PAN_FRAMES = 18 };
static const float MODEL_MM = 420;

static stage cluttered(void) {
    stage scene = stage_default();
    scene.rods[scene.rod_count++] =
        (stage_rod){gn_vec3(400, 170, 0), gn_vec3(400, 170, 80), 35, gn_vec3(0.1f, 0.2f, 0.5f)};
    scene.rods[scene.rod_count++] =
        (stage_rod){gn_vec3(560, -60, 15), gn_vec3(640, 90, 15), 15, gn_vec3(0.6f, 0.1f, 0.1f)};
    return scene;
}

static void aim_pan(stage *scene, int frame) {
    const float share = glm_smoothstep(0, PAN_FRAMES - 1, (float)frame);
    stage_aim(scene, glm_lerp(90, 480, share), glm_lerp(10, -4, share), glm_lerp(480, 430, share));
}

static void pan_away(stage_rig *rig, stage *scene) {
    for (int frame = 0; frame < PAN_FRAMES; frame++) {
        aim_pan(scene, frame);
        stage_rig_film(rig, scene, frame ? 1 : 3);
    }
}

TEST(a_pan_among_tall_things_stays_placed_and_repeating_it_adds_neither_drift_nor_landmarks) {
    enum { LOOPS = 4, PERIOD = 2 * PAN_FRAMES };
    stage scene = cluttered();
    stage_rig *rig = stage_rig_create(&scene);
    const gn_anchor *anchor = &rig->watch.anchor;
    gn_image images[PAN_FRAMES];
    float worst_px[LOOPS] = {0};
    int sizes[LOOPS];
    vec2s last_px = {0};
    for (int i = 0; i < LOOPS * PERIOD; i++) {
        const int loop = i / PERIOD, frame = gn_min(i % PERIOD, PERIOD - 1 - i % PERIOD);
        aim_pan(&scene, frame);
        if (i < PAN_FRAMES)
            images[frame] = stage_render(&scene);
        stage_rig_show(rig, &images[frame]);
        const vec2s error_px = stage_rig_error_px(rig, &scene, MODEL_MM);
        assert_below(glms_vec2_distance(error_px, last_px), 0.5); /* No change of anchor makes a jump. */
        last_px = error_px;
        worst_px[loop] = fmaxf(worst_px[loop], glms_vec2_norm(error_px));
        sizes[loop] = gn_desk_map_size(anchor->locator.map);
        assert_int_equal(gn_foreground_finder_result(rig->watch.finder)->thing_count, 0);
        if (frame == 0 || frame == PAN_FRAMES - 1)
            assert_int_equal(anchor->source, frame ? GN_ANCHOR_DESK : GN_ANCHOR_SUBJECT);
    }
    assert_below(worst_px[0], 1);
    assert_below(worst_px[LOOPS - 1], worst_px[0] + 0.1);
    assert_below(sizes[LOOPS - 1], 1.1 * sizes[1]);
    for (int frame = 0; frame < PAN_FRAMES; frame++)
        gn_image_free(&images[frame]);
    stage_rig_destroy(rig);
}

TEST(a_blank_desk_is_called_plain_and_gives_no_pose) {
    stage scene = stage_default();
    scene.grain = 0;
    stage_rig *rig = stage_rig_create(&scene);
    stage_rig_film(rig, &scene, 4);
    scene.has_sheet = false;
    stage_rig_film(rig, &scene, 2);
    assert_int_equal(rig->watch.anchor.source, GN_ANCHOR_NONE);
    assert_true(rig->watch.anchor.desk_is_plain);
    stage_rig_destroy(rig);
}

TEST(after_a_loss_a_known_part_of_the_desk_is_found_again_and_an_unknown_one_is_not) {
    stage scene = stage_default();
    stage_rig *rig = stage_rig_create(&scene);
    pan_away(rig, &scene);
    for (int place = 0; place < 2; place++) {
        stage_aim(&scene, 1500 + 900 * (float)place, 0, 450);
        gn_image elsewhere = stage_render(&scene);
        for (int i = 0; i < 8; i++) {
            stage_rig_show(rig, &elsewhere);
            assert_int_equal(rig->watch.anchor.source, GN_ANCHOR_NONE);
        }
        gn_image_free(&elsewhere);
    }
    assert_false(rig->watch.anchor.desk_is_plain);
    stage_aim(&scene, 540, 9, 480);
    stage_rig_film(rig, &scene, 15);
    assert_int_equal(rig->watch.anchor.source, GN_ANCHOR_DESK);
    assert_below(glms_vec2_norm(stage_rig_error_px(rig, &scene, MODEL_MM)), 1);
    stage_rig_destroy(rig);
}

/* The streaks are up to 11 pixels long, which is four of a tag's cells. */
TEST(a_shake_is_followed_through_motion_blur_and_a_rolling_shutter_with_or_without_the_sheet) {
    static const float SPEEDS_MM[] = {5, 13, -4, -14, 8, 11, -9};
    for (int has_sheet = 0; has_sheet < 2; has_sheet++) {
        stage scene = stage_default();
        stage_rig *rig = stage_rig_create(&scene);
        stage_rig_film(rig, &scene, 6);
        scene.has_sheet = has_sheet;
        for (int i = 0; i < GN_COUNT(SPEEDS_MM); i++) {
            scene.per_frame =
                (gn_motion){gn_vec3(0, 0, SPEEDS_MM[i] / 2e3f), gn_vec3(SPEEDS_MM[i], -SPEEDS_MM[i] / 2, 0)};
            scene.camera_from_desk = gn_pose_moved(&scene.camera_from_desk, scene.per_frame, 1);
            stage_rig_film(rig, &scene, 1);
            assert_below(glms_vec2_norm(stage_rig_error_px(rig, &scene, 200)), 4);
            assert_int_equal(gn_foreground_finder_result(rig->watch.finder)->thing_count, 0);
        }
        scene.per_frame = (gn_motion){0};
        stage_rig_film(rig, &scene, 12);
        assert_below(glms_vec2_norm(stage_rig_error_px(rig, &scene, 200)), 0.5);
        stage_rig_destroy(rig);
    }
}

TEST(the_board_goes_with_a_sheet_that_is_slid_unless_it_holds_to_the_desk) {
    stage scene = stage_default();
    stage_rig *following = stage_rig_create(&scene), *holding = stage_rig_create(&scene);
    holding->holds_to_desk = true;
    for (int i = 0; i < 9; i++) {
        const float slid_mm = 0.3f * (float)(i * i * i) / 4;
        scene.desk_from_sheet = (gn_pose){gn_turn_about_z(slid_mm / 3), gn_vec3(slid_mm, slid_mm / 2, 0)};
        gn_image image = stage_render(&scene);
        for (int repeat = 0; repeat < (i % 8 ? 1 : 15); repeat++) {
            stage_rig_show(following, &image);
            stage_rig_show(holding, &image);
            assert_below(glms_vec2_norm(stage_rig_error_px(holding, &scene, 250)), 0.6);
            assert_int_equal(gn_foreground_finder_result(holding->watch.finder)->thing_count, 0);
        }
        gn_image_free(&image);
    }
    const gn_pose camera_from_sheet = gn_pose_compose(&scene.camera_from_desk, &scene.desk_from_sheet);
    assert_near3(following->watch.anchor.camera_from_board.translation_mm, camera_from_sheet.translation_mm,
                 0.5);
    assert_near3(holding->watch.anchor.board_from_sheet.translation_mm, scene.desk_from_sheet.translation_mm,
                 1);
    assert_true(holding->watch.kit_is_clear && !holding->watch.anchor.sheet_is_moving);

    scene.has_sheet = false;
    stage_rig_film(following, &scene, 2);
    assert_false(following->watch.kit_is_there);
    assert_near3(following->watch.anchor.camera_from_board.translation_mm, camera_from_sheet.translation_mm,
                 1);
    stage_rig_destroy(following);
    stage_rig_destroy(holding);
}

RUN_TESTS(
    cmocka_unit_test(a_pan_among_tall_things_stays_placed_and_repeating_it_adds_neither_drift_nor_landmarks),
    cmocka_unit_test(a_blank_desk_is_called_plain_and_gives_no_pose),
    cmocka_unit_test(after_a_loss_a_known_part_of_the_desk_is_found_again_and_an_unknown_one_is_not),
    cmocka_unit_test(a_shake_is_followed_through_motion_blur_and_a_rolling_shutter_with_or_without_the_sheet),
    cmocka_unit_test(the_board_goes_with_a_sheet_that_is_slid_unless_it_holds_to_the_desk))
