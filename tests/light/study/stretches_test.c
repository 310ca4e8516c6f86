#include "light/study/exposure.h"
#include "light/study/stretches.h"
#include "support/check.h"

enum { FRAMES = 90 };

/* What a frame shows, and how well it is read. A quality below 0 means that only the desk shows. */
typedef struct {
    float azimuth_deg, gain, quality;
    bool has_jumped, has_changed;
} scene;

static gn_clip_record record;
static gn_stretch_list list;
static gn_observation seen;

static void observe(int frame, scene now) {
    static gn_response response;
    const bool is_read = now.quality >= 0;
    const float noise_deg = 0.3f * ((float)(gn_hash((uint32_t)frame) % 201) / 100 - 1);
    seen = (gn_observation){.anchor = GN_ANCHOR_SUBJECT,
                            .tracking.tags_seen = is_read ? 24 : 0,
                            .view.response = &response,
                            .light = {.lobe_count = 1, .lobes_apart = true},
                            .kit.paper_albedo = 0.8f,
                            .reading = {.paper_shade = gn_grey(is_read ? now.gain : 0),
                                        .log_gain = gn_grey(logf(now.gain) + 1),
                                        .shows_desk = true,
                                        .has_jumped = now.has_jumped,
                                        .has_changed = now.has_changed,
                                        .is_estimate = is_read && (frame % 3 == 0 || now.has_jumped),
                                        .quality = now.quality,
                                        .doubt_rad = 0.006f}};
    seen.light.lobes[0] = (gn_lobe){.direction = direction_at(now.azimuth_deg + noise_deg, 45),
                                    .rgb = gn_grey(now.gain),
                                    .sharpness = 1000};
    assert_ok(gn_clip_record_add(&record, frame / 30.0, &seen, &error));
    assert_ok(!seen.reading.is_estimate || gn_stretches_add(&list, &record, &seen, &error));
}

/* Studies a clip, and checks each frame's lamp against that of `truth`. Returns the number of stretches. */
static int check(scene (*observed)(int), scene (*truth)(int), float tolerance_deg) {
    for (int i = 0; i < FRAMES; i++)
        observe(i, observed(i));
    assert_ok(gn_stretches_finish(&list, &record, &error) && gn_expose_clip(&record, &error));
    for (int i = 0; i < FRAMES; i++) {
        gn_pooled_light light;
        assert_ok(gn_stretches_light_at(&list, &record, record.frames[i].time_s, &light, &error));
        gn_pooled_light_show(&light, record.frames[i].exposure, &seen);
        const gn_lobe *lamp = seen.light.lobes;
        require(degrees_between(lamp->direction, direction_at(truth(i).azimuth_deg, 45)) < tolerance_deg &&
                    fabsf(lamp->rgb.y / truth(i).gain - 1) < 0.005f,
                "frame %d has a lamp of %g at %g degrees", i, lamp->rgb.y,
                glm_deg(atan2f(lamp->direction.y, lamp->direction.x)));
    }
    const int count = list.count;
    gn_stretches_free(&list);
    gn_clip_record_free(&record);
    return count;
}

static scene switched(int i) {
    return (scene){i < 41 ? 10 : 100, (i < 41 ? 0.5f : 0.8f) * (1 + 0.02f * (float)(i % 2)), 1,
                   .has_jumped = i == 41};
}

static scene switched_unseen(int i) {
    scene now = switched(i);
    now.quality = i < 10 || (i > 25 && i < 70) ? -1 : 1;
    now.has_jumped = false;
    return now;
}

TEST(noise_is_pooled_away_while_a_switch_and_a_flicker_keep_their_frames_even_with_the_kit_out_of_view) {
    assert_int_equal(check(switched, switched, 0.08f), 2);
    assert_int_equal(check(switched_unseen, switched, 0.15f), 2);
}

static scene swung(int i) {
    return (scene){0.5f * (float)gn_clamp(i - 30, 0, 30), 1, 1, .has_changed = i > 30 && i <= 60};
}

TEST(a_swinging_lamp_is_followed_without_lag) {
    assert_above(check(swung, swung, 0.9f), 5);
}

static scene still(int i) {
    return (scene){10, 1 + (float)i / 200, 1, .has_jumped = false};
}

static scene misread(int i) {
    scene now = still(i);
    if (i < 20 || (i > 50 && i < 60))
        now = (scene){200, now.gain, 0.3f, .has_changed = true};
    return now;
}

TEST(poor_estimates_give_way_to_good_ones_before_and_after) {
    assert_int_equal(check(misread, still, 0.08f), 1);
}

RUN_TESTS(
    cmocka_unit_test(
        noise_is_pooled_away_while_a_switch_and_a_flicker_keep_their_frames_even_with_the_kit_out_of_view),
    cmocka_unit_test(a_swinging_lamp_is_followed_without_lag),
    cmocka_unit_test(poor_estimates_give_way_to_good_ones_before_and_after))
