#include "render/drawn/budget.h"
#include "support/check.h"

/* Asks for each kind of work in a frame's order, as often as `demand` says. Returns the cost of what was
 * granted. */
static float run_frame(gn_budget *budget, gn_frame_pace pace, bool is_urgent, const int demand[GN_WORK_KINDS],
                       int granted[GN_WORK_KINDS]) {
    float cost_ms = 0;
    gn_budget_begin_frame(budget, pace);
    for (int work = 0; work < GN_WORK_KINDS; work++) {
        granted[work] = 0;
        for (int piece = 0; piece < demand[work]; piece++)
            granted[work] += gn_budget_ask(budget, work, 1, is_urgent);
        cost_ms += (float)granted[work] * gn_work_cost_ms(work);
    }
    return cost_ms;
}

/* Returns the number of frames from one grant to the next, when no other work is asked for. */
static int interval_of(gn_work work) {
    gn_budget budget = {0};
    gn_budget_begin_frame(&budget, GN_PACE_OFFLINE);
    gn_budget_spend(&budget, work);
    for (int frames = 1; frames < 100; frames++) {
        gn_budget_begin_frame(&budget, GN_PACE_OFFLINE);
        if (gn_budget_grant(&budget, work))
            return frames;
    }
    stop_test(__FILE__, __LINE__, "work %d is never granted again", work);
}

/* A piece that is larger than the allowance has a frame to itself. */
TEST(no_frame_goes_over_the_budget_whatever_is_asked) {
    gn_random random = {18};
    for (int way = 0; way < 2 * GN_PACES - 1; way++) {
        const gn_frame_pace pace = (gn_frame_pace)((way + 1) / 2);
        const bool is_urgent = way % 2;
        const float allowance_ms = (is_urgent ? 2.0f : 1) * gn_pace_allowance_ms(pace);
        gn_budget budget = {0};
        float most_ms = 0;
        for (int frame = 0; frame < 2000; frame++) {
            int demand[GN_WORK_KINDS], granted[GN_WORK_KINDS], pieces = 0;
            for (int work = 0; work < GN_WORK_KINDS; work++)
                demand[work] = gn_random_bits(&random) % 3 ? (int)(gn_random_bits(&random) % 65) : 0;
            const float cost_ms = run_frame(&budget, pace, is_urgent, demand, granted);
            assert_near(budget.spent_ms, cost_ms, 0);
            for (int work = 0; work < GN_WORK_KINDS; work++)
                pieces += granted[work];
            most_ms = pieces > 1 ? fmaxf(most_ms, cost_ms) : most_ms;
        }
        assert_below(most_ms, allowance_ms + 1e-3);
        assert_true(pace > GN_PACE_LIVE || most_ms > allowance_ms - 2);
    }
}

TEST(no_work_starves_under_any_mix_of_endless_demands) {
    for (unsigned mix = 1; mix < 1U << GN_WORK_KINDS; mix += 3) {
        gn_budget budget = {0};
        int demand[GN_WORK_KINDS], granted[GN_WORK_KINDS], longest[GN_WORK_KINDS],
            waited[GN_WORK_KINDS] = {0};
        for (int work = 0; work < GN_WORK_KINDS; work++) {
            demand[work] = mix >> work & 1 ? 64 : 0;
            longest[work] = interval_of(work) + GN_WORK_KINDS;
        }
        for (int frame = 0; frame < 200; frame++) {
            run_frame(&budget, (gn_frame_pace)(mix % GN_PACES), false, demand, granted);
            for (int work = 0; work < GN_WORK_KINDS; work++) {
                waited[work] = demand[work] && !granted[work] ? waited[work] + 1 : 0;
                require(waited[work] < longest[work], "work %d starves in mix %#x", work, mix);
            }
        }
    }
}

TEST(the_shadows_of_a_turning_object_keep_up_in_every_frame) {
    const int demand[GN_WORK_KINDS] = {[GN_WORK_SHADOW_MAP] = 1, [GN_WORK_SURFACE_SHADOW] = 1};
    gn_budget budget = {0};
    for (int frame = 0; frame < 20; frame++) {
        int granted[GN_WORK_KINDS];
        run_frame(&budget, GN_PACE_OFFLINE, false, demand, granted);
        assert_memory_equal(granted, demand, sizeof demand);
    }
}

TEST(offline_urgent_work_uses_up_the_frame_and_puts_off_the_next_of_its_kind) {
    gn_budget budget = {0};
    gn_budget_begin_frame(&budget, GN_PACE_OFFLINE);
    for (int object = 0; object < 10; object++)
        assert_true(gn_budget_ask(&budget, GN_WORK_RELIGHT, 1, true));
    assert_false(gn_budget_grant(&budget, GN_WORK_SURVEY));
    assert_false(budget.has_backlog); /* A survey only looks for work. */

    gn_budget_begin_frame(&budget, GN_PACE_OFFLINE);
    assert_false(gn_budget_grant(&budget, GN_WORK_RELIGHT));
    assert_true(budget.has_backlog);
    assert_true(gn_budget_grant(&budget, GN_WORK_SURVEY)); /* No debt is carried into the next frame. */
}

TEST(a_frame_that_is_short_of_time_either_refreshes_or_shows_and_neither_starves) {
    for (int pace = 0; pace < GN_PACES; pace++) {
        gn_budget budget = {0};
        int shown = 0, beats[2] = {0};
        for (int frame = 0; frame < 40; frame++) {
            gn_budget_begin_frame(&budget, (gn_frame_pace)pace);
            const bool has_refreshed = gn_budget_ask(&budget, GN_WORK_SURFELS, 1, true),
                       shows = !gn_budget_puts_off(&budget);
            assert_true(pace > GN_PACE_LIVE ? !(has_refreshed && shows) && budget.has_backlog : shows);
            beats[budget.is_off_beat] += has_refreshed;
            shown += shows;
        }
        assert_true(pace <= GN_PACE_LIVE || (shown >= 20 && beats[0] >= 9 && beats[1] >= 9));
    }
}

RUN_TESTS(cmocka_unit_test(a_frame_that_is_short_of_time_either_refreshes_or_shows_and_neither_starves),
          cmocka_unit_test(no_frame_goes_over_the_budget_whatever_is_asked),
          cmocka_unit_test(no_work_starves_under_any_mix_of_endless_demands),
          cmocka_unit_test(the_shadows_of_a_turning_object_keep_up_in_every_frame),
          cmocka_unit_test(offline_urgent_work_uses_up_the_frame_and_puts_off_the_next_of_its_kind))
