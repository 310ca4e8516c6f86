#include "core/clock.h"
#include "light/solver/live_light.h"
#include "support/check.h"
#include "support/film.h"
#include "support/twin.h"

enum { ONE_LAMP, TWO_LAMPS, COVERED, SHOTS };

static const float DESK_SHADES[SHOTS] = {0.45f, 0.9f, 0.9f};

static film_set *set;
static film_shot shot;
static gn_frame frames[SHOTS];
static gn_light light;
static gn_solver_report report;
static gn_contradictions contradictions;
static gn_solve_timing timing = GN_SOLVE_IN_BACKGROUND;
static bool has_jumped;

static gn_live_light *start(bool never_wait) {
    if (!set) {
        const vec3s grey = gn_grey(0.2f);
        set = film_set_create();
        film_set_light(set, (vec3s[]){grey, grey, grey, grey, grey, grey});
        shot = film_default_shot(0);
        shot.noise = 2;
        for (int i = 0; i < SHOTS; i++) {
            set->lamps[i] = (gn_lobe){.direction = direction_at(30 + 110 * (float)i, 45),
                                      .rgb = gn_grey(i ? 2 : 1.1f),
                                      .sharpness = 1e4f};
            set->lamp_count = gn_min(i + 1, 2);
            shot.hand = i == COVERED ? (gn_box){gn_vec3(170, 150, 0), gn_vec3(480, 300, 0)} : (gn_box){0};
            frames[i] = film(set, &shot, 0);
        }
    }
    gn_live_light *live = gn_live_light_create(
        &(gn_solver_options){.kit = &set->kit, .object = &set->probe.mesh, .is_probe = true}, never_wait,
        &error);
    assert_ok(live);
    return live;
}

/* An even sky stands for the partitions' light. */
static void show(gn_live_light *live, int which, int frame) {
    gn_response response = gn_response_of_gamma(2.2f);
    gn_solver_input input = {.view = {.image = &frames[which].image,
                                      .response = &response,
                                      .camera = shot.camera,
                                      .camera_from_board = shot.camera_from_board},
                             .time_s = frame / 30.0,
                             .has_jumped = has_jumped,
                             .contradictions = contradictions,
                             .settings = gn_kit_default_settings(&set->kit)};
    input.desk = gn_read_desk_ring(&input.view, set->kit.board.shape.paper_half_mm);
    make_light(&light, gn_grey(DESK_SHADES[which]), gn_vec3(0, 0, 1), gn_grey(0));
    assert_ok(
        gn_live_light_update(live, &input, timing, gn_grey(DESK_SHADES[which]), &light, &report, &error));
}

static bool leads(int lamp) {
    return light.lobe_count && degrees_between(light.lobes[0].direction, set->lamps[lamp].direction) < 1;
}

TEST(a_file_is_solved_at_once_follows_a_lamp_in_a_fifth_of_a_second_and_repeats_exactly) {
    static gn_light first_run[20];
    for (int run = 0; run < 2; run++) {
        gn_live_light *live = start(false);
        for (int frame = 0; frame < 20; frame++) {
            show(live, frame < 10 ? ONE_LAMP : TWO_LAMPS, frame);
            assert_true(frame < 10 ? leads(0) : frame < 16 || leads(1));
            assert_near(gn_light_desk_shade(&light).x, DESK_SHADES[frame >= 10], 0.03);
            if (run == 0) {
                first_run[frame] = light;
                gn_sleep_s(0.02); /* the solver's thread gets ahead in this run only */
            }
            assert_memory_equal(light.radiance, first_run[frame].radiance, sizeof light.radiance);
            assert_memory_equal(light.lobes, first_run[frame].lobes,
                                (size_t)light.lobe_count * sizeof(gn_lobe));
        }
        gn_live_light_destroy(&live);
    }
}

TEST(covering_the_paper_falls_back_by_degrees_and_says_why) {
    gn_live_light *live = start(false);
    float before = 1;
    for (int frame = 0; frame < 50; frame++) {
        show(live, frame < 3 ? TWO_LAMPS : COVERED, frame);
        assert_near(report.weight, before, 0.1);
        before = report.weight;
    }
    assert_below(report.weight, 0.3);
    assert_int_equal(report.advice, GN_SOLVER_ADVICE_COVERED);
    for (int frame = 50; frame < 75; frame++)
        show(live, TWO_LAMPS, frame);
    assert_true(report.weight == 1 && leads(1));
    gn_live_light_destroy(&live);
}

TEST(trouble_is_told_even_if_its_cause_keeps_changing) {
    gn_live_light *live = start(false);
    for (int frame = 0; frame < 54; frame++) {
        const int spell = frame / 9;
        contradictions = (gn_contradictions){.curve = spell % 2, .scale = spell && spell % 2 == 0};
        show(live, ONE_LAMP, frame);
        assert_true(frame > 30 || report.advice == GN_SOLVER_ADVICE_NONE);
    }
    assert_int_not_equal(report.advice, GN_SOLVER_ADVICE_NONE);
    contradictions = (gn_contradictions){0};
    gn_live_light_destroy(&live);
}

TEST(a_camera_starts_on_the_partitions_and_never_waits) {
    gn_live_light *live = start(true);
    show(live, ONE_LAMP, 0);
    assert_true(report.weight == 0 && light.lobe_count == 0);
    for (int frame = 1; report.weight < 1 || !leads(0); frame++) {
        assert_below(frame, 6000);
        gn_sleep_s(0.02);
        show(live, ONE_LAMP, frame);
    }
    gn_live_light_destroy(&live);
}

TEST(a_study_solves_a_steady_light_seldom_and_a_jump_at_once) {
    enum { RESTED = 60, SWITCHED = 97, FRAMES = 107 };
    gn_live_light *live = start(false);
    int while_steady = 0, after_jump = 0;
    timing = GN_SOLVE_WHEN_DUE;
    for (int frame = 0; frame < FRAMES; frame++) {
        has_jumped = frame == SWITCHED;
        show(live, frame < SWITCHED ? ONE_LAMP : TWO_LAMPS, frame);
        assert_true(leads(frame >= SWITCHED));
        if (frame >= RESTED && report.solved_s == frame / 30.0)
            ++*(frame < SWITCHED ? &while_steady : &after_jump);
    }
    timing = GN_SOLVE_IN_BACKGROUND;
    assert_int_equal(while_steady, 3);
    assert_int_equal(after_jump, 4);
    gn_live_light_destroy(&live);
}

RUN_TESTS(
    cmocka_unit_test(a_study_solves_a_steady_light_seldom_and_a_jump_at_once),

    cmocka_unit_test(a_file_is_solved_at_once_follows_a_lamp_in_a_fifth_of_a_second_and_repeats_exactly),
    cmocka_unit_test(covering_the_paper_falls_back_by_degrees_and_says_why),
    cmocka_unit_test(trouble_is_told_even_if_its_cause_keeps_changing),
    cmocka_unit_test(a_camera_starts_on_the_partitions_and_never_waits))
