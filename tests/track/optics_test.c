#include "core/filter/convolve.h"
#include "support/check.h"
#include "support/film.h"
#include "support/pictures.h"
#include "track/acquire.h"
#include "track/optics_meter.h"
#include "track/tracker.h"

static film_set *set;
static film_shot shot;
static gn_response response;
static gn_optics_meter meter;

static void start(void) {
    set = film_set_create();
    shot = film_default_shot(10);
    response = gn_response_of_gamma(2.2f);
    meter = (gn_optics_meter){0};
}

/* In linear light. */
static gn_map filmed(void) {
    gn_frame frame = film(set, &shot, 0);
    gn_map light;
    assert_ok(gn_map_decode(&frame.image, false, &light, &error));
    for (int i = 0; i < 3 * light.width * light.height; i++)
        light.texels[i / 3].raw[i % 3] = powf(light.texels[i / 3].raw[i % 3], 2.2f);
    gn_image_free(&frame.image);
    return light;
}

/* As a camera would give it, with grey noise of so many steps. */
static gn_frame developed(const gn_map *light, gn_blur blur, float noise, int index) {
    static gn_terms terms;
    gn_map soft;
    gn_terms_of_blur(blur, &terms);
    assert_ok(gn_convolve(light, &terms, (gn_progress){0}, &soft, &error));
    for (int i = 0; i < soft.width * soft.height; i++)
        soft.texels[i] = gn_grey(powf(soft.texels[i].y, 1 / 2.2f) +
                                 (noise > 0 ? noise / 255 * normal_deviate((uint64_t)index, i) : 0));
    return (gn_frame){.image = image_from(soft), .index = index, .time_s = index / 30.0};
}

static void measure(gn_frame frame) {
    gn_optics_meter_update(&meter, &set->kit.board, &frame,
                           &(gn_view){.image = &frame.image,
                                      .response = &response,
                                      .camera = shot.camera,
                                      .camera_from_board = shot.camera_from_board});
    gn_image_free(&frame.image);
}

static vec3s entries_of(gn_blur blur) {
    return gn_vec3(blur.xx, blur.xy, blur.yy);
}

TEST(the_tags_tell_the_blur_and_the_paper_the_grain) {
    const gn_blur blurs[] = {{0}, {0.6f, 0, 0.6f}, {1.6f, -0.5f, 1}};
    start();
    gn_map light = filmed();
    for (int i = 0; i < GN_COUNT(blurs); i++) {
        const float noise = 2 * (float)i;
        meter = (gn_optics_meter){0};
        measure(developed(&light, blurs[i], noise, 0));
        assert_near3(entries_of(meter.result.static_blur),
                     entries_of(gn_blur_plus(blurs[i], gn_isotropic_blur(1), 1.0f / 12)),
                     0.06 + 0.08 * blurs[i].xx);
        assert_near(meter.result.grain.sizes[0], noise, 0.2 + 0.1 * noise);
        assert_below(meter.result.grain.sizes[1], 0.2);
        assert_int_equal(gn_grain_is_visible(&meter.result.grain), i > 0);
    }
    gn_map_free(&light);
    film_set_destroy(set);
}

/* The camera shakes from side to side, above the sheet. */
TEST(the_exposure_is_found_from_the_streaks_and_holds_when_the_camera_stops) {
    const float step_px = 8, open_share = 0.5f, streak_px = step_px * open_share;
    start();
    shot.camera_from_board = film_pose(0, 89.9f, 330);
    for (int i = 0; i < 7; i++) {
        const bool moves = i < 6;
        shot.camera_from_board.translation_mm.x +=
            moves ? (i % 2 ? 1.0f : -1.0f) * step_px * shot.camera_from_board.translation_mm.z / 600 : 0;
        gn_map light = filmed();
        measure(developed(&light, (gn_blur){0.4f + (moves && i ? streak_px * streak_px / 12 : 0), 0, 0.4f}, 0,
                          i));
        gn_map_free(&light);
        gn_blur now = gn_optics_blur_at(
            &meter.result, &(gn_view){.camera = shot.camera, .camera_from_board = shot.camera_from_board},
            gn_grey(0));
        if (i >= 5)
            assert_near3(entries_of(now), gn_vec3(0.48f + (moves ? streak_px * streak_px / 12 : 0), 0, 0.48f),
                         0.4);
    }
    assert_near(meter.result.exposure_s, open_share / 30, 0.002);
    film_set_destroy(set);
}

TEST(a_frame_too_soft_for_the_tags_decoder_is_still_tracked) {
    start();
    gn_map light = filmed();
    gn_frame frame = developed(&light, gn_isotropic_blur(1.5f), 0, 0);
    gn_tracker *tracker = gn_tracker_create(
        &(gn_tracker_options){.board = &set->kit.board, .camera = &shot.camera, .width = 640, .height = 360},
        &error);
    gn_tracking tracking;
    assert_ok(tracker && gn_tracker_update(tracker, &frame, &response, &tracking, &error));
    assert_int_equal(tracking.state, GN_SHEET_TRACKED);
    assert_near3(tracking.camera_from_board.translation_mm, shot.camera_from_board.translation_mm, 1.5);
    gn_pose_fit fit;
    assert_int_equal(gn_acquire(&set->kit.board, &frame.image, GN_SEARCH_THOROUGH, &shot.camera,
                                (gn_focal_prior){0}, &fit, &error),
                     0);
    gn_tracker_destroy(&tracker);
    gn_image_free(&frame.image);
    gn_map_free(&light);
    film_set_destroy(set);
}

TEST(made_grain_measures_as_it_was_asked_for_and_moves) {
    const gn_grain grains[] = {{.sizes = {3, 1.5f}}, {.sizes = {2, 4}, .widths = {0.4f, 1}}};
    gn_grain_tile tile = {0};
    for (const gn_grain *asked = grains; asked < grains + GN_COUNT(grains); asked++) {
        assert_ok(gn_grain_tile_update(&tile, asked, 0, &error));
        gn_noise_stats mean = {0}, patch;
        for (int y = 10; y < 118; y += 12)
            for (int x = 10; x < 118; x += 12) {
                assert_true(gn_noise_stats_at(&tile.image, gn_vec2((float)x, (float)y), 255, &patch));
                for (int i = 0; i < 2; i++) {
                    mean.close[i] += patch.close[i] / 81;
                    mean.far[i] += patch.far[i] / 81;
                }
            }
        gn_grain found = gn_grain_of(&mean);
        for (int i = 0; i < 2; i++) {
            assert_near(found.sizes[i] / GN_GRAIN_STEPS, asked->sizes[i], 0.08 * asked->sizes[i]);
            assert_near(found.widths[i], asked->widths[i], 0.12);
        }
    }
    const gn_grain_tile before = tile;
    assert_ok(gn_grain_tile_update(&tile, &grains[1], 1, &error));
    assert_true(tile.revision == before.revision && gn_grain_at(&tile, 0, 0) != gn_grain_at(&before, 0, 0));
    gn_image_free(&tile.image);
}

RUN_TESTS(cmocka_unit_test(the_tags_tell_the_blur_and_the_paper_the_grain),
          cmocka_unit_test(the_exposure_is_found_from_the_streaks_and_holds_when_the_camera_stops),
          cmocka_unit_test(a_frame_too_soft_for_the_tags_decoder_is_still_tracked),
          cmocka_unit_test(made_grain_measures_as_it_was_asked_for_and_moves))
