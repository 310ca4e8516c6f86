#include "light/solver/solver.h"
#include "support/check.h"
#include "support/film.h"
#include "support/shapes.h"

static const float SKY = 0.25f;

static film_set *set;
static gn_solver *solver;
static gn_solution solution;
static film_shot shot;
static gn_frame frame;

static gn_lobe lamp(float azimuth_deg, float elevation_deg, vec3s desk_shade, float spread_deg) {
    vec3s direction = direction_at(azimuth_deg, elevation_deg);
    return (gn_lobe){.direction = direction,
                     .rgb = glms_vec3_scale(desk_shade, GLM_PIf / direction.z),
                     .sharpness = gn_sharpness_of_spread(glm_rad(spread_deg))};
}

static void light_sky(void) {
    const vec3s grey = gn_grey(SKY);
    film_set_light(set, (vec3s[]){grey, grey, grey, grey, grey, grey});
}

static void take_shot(void) {
    gn_image_free(&frame.image);
    frame = film(set, &shot, 0);
}

/* One solver serves the tests, which saves tracing the probe anew. Each has another light, so it starts
 * afresh. */
static void start(gn_lobe main_lamp) {
    if (!set) {
        set = film_set_create();
        light_sky();
        assert_ok(solver = gn_solver_create(&(gn_solver_options){&set->kit, &set->probe.mesh, true}, &error));
    }
    set->lamps[0] = main_lamp;
    set->lamp_count = 1;
    shot = film_default_shot(10);
    shot.noise = 2;
}

static void finish(void) {
    gn_solver_destroy(&solver);
    film_set_destroy(set);
    set = NULL;
}

static void update(void) {
    static double time_s;
    gn_response response = gn_response_of_gamma(2.2f);
    gn_solver_input input = {.view = {.image = &frame.image,
                                      .response = &response,
                                      .camera = shot.camera,
                                      .camera_from_board = shot.camera_from_board},
                             .time_s = time_s += 0.1,
                             .settings = gn_kit_default_settings(&set->kit),
                             .find_probe = true};
    input.desk = gn_read_desk_ring(&input.view, set->kit.board.shape.paper_half_mm);
    assert_ok(gn_solver_update(solver, &input, &solution, &error));
}

static void solve_afresh(void) {
    update();
    assert_int_equal(solution.light_change, GN_EVIDENCE_NEW);
}

static float main_error_deg(void) {
    assert_true(solution.weight > 0.9f && solution.light.lobe_count > 0);
    return degrees_between(solution.light.lobes[0].direction, set->lamps[0].direction);
}

/* Multiplies the light in the frame, and codes it with another gamma. */
static void degrade(float (*gain_at)(vec2s across), float gamma) {
    for (int y = 0; y < frame.image.height; y++)
        for (int x = 0; x < frame.image.width; x++) {
            float gain = gain_at(gn_vec2((float)x / 320 - 1, (float)y / 180 - 1));
            for (uint8_t *value = gn_image_at(&frame.image, x, y), *end = value + 3; value < end; value++)
                *value =
                    (uint8_t)lroundf(255 * powf(fminf(gain * powf((float)*value / 255, 2.2f), 1), 1 / gamma));
        }
}

TEST(one_frame_gives_each_lamp_s_direction_colour_and_size) {
    start(lamp(140, 50, gn_vec3(0.4f, 0.3f, 0.2f), 0.3f));
    set->lamps[set->lamp_count++] = lamp(30, 55, gn_vec3(0.15f, 0.2f, 0.3f), 4);
    take_shot();
    solve_afresh();
    assert_int_equal(solution.advice, GN_SOLVER_ADVICE_NONE);
    assert_above(solution.trust, 0.95);
    for (int i = 0; i < 2; i++) {
        const gn_lobe *found = &solution.light.lobes[i], *real = &set->lamps[i];
        assert_below(degrees_between(found->direction, real->direction), i ? 1 : 0.3);
        assert_near(found->nearness_per_mm, 0, 0);
        assert_near3(found->rgb, real->rgb, 0.08 * glms_vec3_norm(real->rgb));
        assert_near(glm_deg(gn_lobe_spread_rad(found)), glm_deg(gn_lobe_spread_rad(real)), 0.6);
    }
    assert_near3(gn_light_desk_shade(&solution.light), gn_vec3(0.8f, 0.75f, 0.75f), 0.03);
}

TEST(a_near_lamp_is_placed_and_sized_and_holds_its_place) {
    const vec3s at_mm = gn_vec3(-300, 170, 380);
    start(film_near_lamp(at_mm, 35, gn_vec3(0.4f, 0.35f, 0.25f)));
    take_shot();
    solve_afresh();
    for (int i = 0; i < 8; i++, update()) {
        assert_above(solution.trust, 0.95);
        assert_above(solution.light.lobes[0].nearness_per_mm, 0);
        assert_near3(gn_lobe_position_mm(&solution.light.lobes[0]), at_mm, 0.05 * glms_vec3_norm(at_mm));
        assert_near(gn_lobe_radius_mm(&solution.light.lobes[0]), 35, 6);
    }
}

TEST(a_lamp_as_wide_as_a_monitor_is_placed_at_its_centre) {
    const vec3s at_mm = gn_vec3(330, -320, 300);
    start(film_near_lamp(at_mm, 170, gn_grey(0.5f)));
    take_shot();
    solve_afresh();
    assert_near3(gn_lobe_position_mm(&solution.light.lobes[0]), at_mm, 0.07 * glms_vec3_norm(at_mm));
}

static float dappled(vec2s across) {
    return 0.93f + 0.07f * sinf(19 * across.x + 7 * across.y);
}

TEST(dappled_light_costs_trust_is_named_and_invents_no_sharp_lamp) {
    start(lamp(75, 60, gn_grey(0.5f), 1));
    take_shot();
    degrade(dappled, 2.2f);
    solve_afresh();
    assert_below(solution.trust, 0.3);
    assert_int_equal(solution.advice, GN_SOLVER_ADVICE_UNEXPLAINED);
    for (const gn_lobe *lobe = solution.light.lobes; lobe < solution.light.lobes + solution.light.lobe_count;
         lobe++)
        assert_true(degrees_between(lobe->direction, set->lamps[0].direction) < 5 ||
                    gn_lobe_spread_rad(lobe) > 0.15f);
}

TEST(clipped_paper_is_a_lower_bound_and_the_ink_gives_its_light) {
    start(lamp(60, 45, gn_grey(2), 0.3f));
    take_shot();
    solve_afresh();
    assert_below(main_error_deg(), 1);
    assert_near(gn_light_desk_shade(&solution.light).x, 2 + SKY, 0.2);
    assert_int_equal(solution.advice, GN_SOLVER_ADVICE_OVEREXPOSED);
}

static float vignette_and_beam(vec2s across) {
    return (1 - 0.35f * (3.2f * across.x * across.x + across.y * across.y) / 4.2f) * (1 - 0.3f * across.x);
}

TEST(vignetting_a_beam_s_edge_another_gamma_and_a_hand_do_not_move_the_light) {
    start(lamp(160, 42, gn_grey(0.3f), 0.5f));
    shot.hand = (gn_box){gn_vec3(150, 185, 0), gn_vec3(275, 360, 0)};
    take_shot();
    degrade(vignette_and_beam, 2);
    solve_afresh();
    assert_below(solution.trust, 0.7);
    assert_below(main_error_deg(), 2);
    assert_near(gn_lobe_desk_shade(&solution.light.lobes[0]).x / gn_light_desk_shade(&solution.light).x, 0.57,
                0.08);
}

static float stray_shadow(vec2s across) {
    return across.x > 0.2f ? 0.55f : 1;
}

TEST(a_stray_shadow_is_not_taken_for_a_lamp) {
    start(lamp(20, 48, gn_grey(0.65f), 0.5f));
    take_shot();
    degrade(stray_shadow, 2.2f);
    solve_afresh();
    assert_below(main_error_deg(), 1);
    for (int i = 1; i < solution.light.lobe_count; i++)
        assert_below(gn_lobe_desk_shade(&solution.light.lobes[i]).x, 0.03);
}

TEST(a_low_sun_is_found_through_heavy_noise_on_greyer_print) {
    start(lamp(170, 10, gn_grey(0.2f), 0.3f));
    set->paper_albedo = 0.65f;
    set->ink_albedo = 0.09f;
    shot.noise = 8;
    take_shot();
    set->paper_albedo = set->kit.white_albedo;
    set->ink_albedo = set->kit.black_albedo;
    solve_afresh();
    assert_below(main_error_deg(), 2);
    assert_int_equal(solution.advice, GN_SOLVER_ADVICE_SHADOW_OFF_SHEET);
}

TEST(a_hidden_shadow_is_placed_roughly_and_then_exactly_from_another_view) {
    start(lamp(-80, 40, gn_grey(0.6f), 0.3f));
    take_shot();
    solve_afresh();
    assert_below(main_error_deg(), 6);
    assert_int_equal(solution.advice, GN_SOLVER_ADVICE_SHADOW_HIDDEN);

    const film_shot first = shot;
    gn_frame hidden = frame;
    shot.camera_from_board = film_pose(70, 45, 400);
    shot.gain = gn_vec3(0.95f, 0.92f, 0.9f);
    frame = film(set, &shot, 0);
    for (int i = 0; i < 9; i++)
        update();
    gn_image_free(&frame.image);
    frame = hidden;
    shot = first;
    for (int i = 0; i < 9; i++) /* it is remembered */
        update();
    assert_below(main_error_deg(), 0.5);
    assert_int_equal(solution.advice, GN_SOLVER_ADVICE_NONE);
}

TEST(a_probe_that_is_nudged_is_found_again_and_one_that_is_gone_is_missed) {
    start(lamp(120, 52, gn_grey(0.4f), 0.3f));
    set->board_from_probe = (gn_pose){gn_turn_about_z(-9), gn_vec3(4, -3, 0)};
    light_sky();
    take_shot();
    for (int i = 0; i < 3; i++)
        update();
    assert_near3(solution.place.offset_mm, gn_vec3(4, -3, 0), 0.5);
    assert_near(solution.place.turn_deg, -9, 1.3);
    assert_below(main_error_deg(), 0.6);

    set->board_from_probe.translation_mm.y = 1000;
    take_shot();
    update();
    assert_int_not_equal(solution.advice, GN_SOLVER_ADVICE_NO_PROBE); /* not from one frame */
    for (int i = 0; i < 3; i++)
        update();
    assert_int_equal(solution.advice, GN_SOLVER_ADVICE_NO_PROBE);
    assert_near(solution.trust, 0, 0);
    finish();
}

TEST(any_matte_object_can_stand_in_for_the_probe) {
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_vec3(10, 0, 22), 22, 16, gn_vec3(0.7f, 0.4f, 0.2f));
    set = film_set_create();
    film_set_object(set, &mesh);
    light_sky();
    assert_ok(solver = gn_solver_create(&(gn_solver_options){&set->kit, &set->probe.mesh, false}, &error));
    start(lamp(150, 35, gn_vec3(0.3f, 0.4f, 0.5f), 1));
    take_shot();
    solve_afresh();
    assert_below(main_error_deg(), 0.7);
    assert_near3(solution.light.lobes[0].rgb, set->lamps[0].rgb, 0.25);
    finish();
    gn_image_free(&frame.image);
}

RUN_TESTS(cmocka_unit_test(one_frame_gives_each_lamp_s_direction_colour_and_size),
          cmocka_unit_test(a_near_lamp_is_placed_and_sized_and_holds_its_place),
          cmocka_unit_test(a_lamp_as_wide_as_a_monitor_is_placed_at_its_centre),
          cmocka_unit_test(dappled_light_costs_trust_is_named_and_invents_no_sharp_lamp),
          cmocka_unit_test(clipped_paper_is_a_lower_bound_and_the_ink_gives_its_light),
          cmocka_unit_test(vignetting_a_beam_s_edge_another_gamma_and_a_hand_do_not_move_the_light),
          cmocka_unit_test(a_stray_shadow_is_not_taken_for_a_lamp),
          cmocka_unit_test(a_low_sun_is_found_through_heavy_noise_on_greyer_print),
          cmocka_unit_test(a_hidden_shadow_is_placed_roughly_and_then_exactly_from_another_view),
          cmocka_unit_test(a_probe_that_is_nudged_is_found_again_and_one_that_is_gone_is_missed),
          cmocka_unit_test(any_matte_object_can_stand_in_for_the_probe))
