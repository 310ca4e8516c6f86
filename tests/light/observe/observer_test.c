#include "light/observe/observer.h"
#include "support/check.h"
#include "support/stage.h"

typedef struct {
    film_set *set;
    gn_observer *observer;
    gn_observer_settings settings;
    gn_pose desk_from_sheet;
    vec3s lamp_mm;
    gn_box hand;
    gn_frame frame;
} rig;

static vec3s wood_under(const void *context, vec3s on_sheet_mm) {
    return stage_wood(gn_xy(gn_pose_apply(context, on_sheet_mm)), 1);
}

/* Films the kit where it lies, under a lamp of this shade, and observes that frame so many times. */
static const gn_observation *observe(rig *bench, vec3s lamp_shade, vec3s gain, int times) {
    const gn_pose sheet_from_desk = gn_pose_inverse(&bench->desk_from_sheet),
                  camera_from_desk = film_pose(10, 45, 520);
    film_shot shot = film_default_shot(0);
    shot.camera_from_board = gn_pose_compose(&camera_from_desk, &bench->desk_from_sheet);
    shot.gain = gain;
    shot.hand = bench->hand;
    bench->set->lamps[0] = film_near_lamp(gn_pose_apply(&sheet_from_desk, bench->lamp_mm), 25, lamp_shade);
    gn_image_free(&bench->frame.image);
    bench->frame.image = film(bench->set, &shot, 0).image;
    for (int i = 0; i < times; i++) {
        bench->frame.time_s = (double)bench->frame.index++ / 10;
        assert_ok(gn_observer_update(bench->observer, &bench->frame, &bench->settings, &error));
    }
    const gn_observation *seen = gn_observer_result(bench->observer);
    assert_near3(seen->view.camera_from_board.translation_mm, camera_from_desk.translation_mm, 1);
    assert_below(degrees_between(seen->light.lobes->direction, bench->lamp_mm), 2.5);
    assert_near(seen->confidence, 1, 0);
    return seen;
}

TEST(the_light_is_held_in_the_desk_s_exposure_while_the_kit_is_away_and_read_again_where_it_is_put_back) {
    const vec3s sky = gn_grey(0.2f), lamp = gn_vec3(0.6f, 0.5f, 0.4f), gain = gn_vec3(0.7f, 0.8f, 1.1f);
    const gn_camera camera = film_default_shot(0).camera;
    rig bench = {
        .set = film_set_create(), .desk_from_sheet = gn_pose_identity(), .lamp_mm = gn_vec3(-300, 350, 600)};
    film_set_light(bench.set, (vec3s[]){sky, sky, sky, sky, sky, sky});
    bench.set->lamp_count = 1;
    bench.set->desk.albedo_at = wood_under;
    bench.set->desk.context = &bench.desk_from_sheet;
    assert_ok(bench.observer = gn_observer_create(
                  &(gn_observer_options){.subject = &gn_kit_subject,
                                         .light = {.method = GN_LIGHT_SOLVER, .gamma = 2.2f},
                                         .camera = &camera,
                                         .width = camera.width,
                                         .height = camera.height},
                  &error));
    bench.settings = gn_observer_default_settings(bench.observer);
    bench.settings.holds_to_desk = true;
    const gn_observation *seen = observe(&bench, lamp, gn_grey(1), 4);
    const vec3s shade = gn_light_desk_shade(&seen->light);
    assert_false(seen->real.occluder_is_away);

    bench.hand = (gn_box){gn_vec3(270, 100, 0), gn_vec3(370, 360, 0)};
    observe(&bench, lamp, gn_grey(1), 2);
    assert_true(seen->real.foreground && !seen->can_read_light);
    bench.hand = (gn_box){0};
    bench.set->board_from_probe.translation_mm.x = 1e4f;
    observe(&bench, lamp, gn_grey(1), 8);
    assert_true(seen->real.occluder_is_away && seen->real.page.half_mm.x > 0);

    const vec2s page_half_mm = bench.set->paper_half_mm;
    bench.set->paper_half_mm = gn_vec2(0, 0);
    observe(&bench, lamp, gain, 2);
    assert_int_equal(seen->anchor, GN_ANCHOR_DESK);
    assert_true(seen->real.occluder_is_away && seen->real.page.half_mm.x == 0 && !seen->can_read_light);
    assert_near3(gn_light_desk_shade(&seen->light), glms_vec3_mul(shade, gain), 0.03);

    bench.set->paper_half_mm = page_half_mm;
    bench.set->board_from_probe = gn_pose_identity();
    bench.desk_from_sheet = (gn_pose){gn_turn_about_z(35), gn_vec3(-30, 20, 0)};
    bench.lamp_mm = gn_vec3(350, 250, 600);
    observe(&bench, gn_vec3(0.3f, 0.5f, 0.4f), gain, 32);
    assert_false(seen->real.occluder_is_away);
    assert_near3(seen->real.board_from_occluder.translation_mm, bench.desk_from_sheet.translation_mm, 2);
    assert_near(seen->real.page.turn_deg, 35, 0.3);
    assert_near3(gn_light_desk_shade(&seen->light), glms_vec3_mul(gn_vec3(0.5f, 0.7f, 0.6f), gain), 0.06);
    assert_null(seen->real.foreground);
    gn_observer_destroy(&bench.observer);
    gn_image_free(&bench.frame.image);
    film_set_destroy(bench.set);
}

RUN_TESTS(cmocka_unit_test(
    the_light_is_held_in_the_desk_s_exposure_while_the_kit_is_away_and_read_again_where_it_is_put_back))
