#include "core/filter/brush.h"
#include "core/filter/convolve.h"
#include "support/check.h"
#include "support/pictures.h"

enum { WIDTH = 210, HEIGHT = 80 }; /* wider than one of the denoiser's tiles */

static const gn_denoise_settings SETTINGS = {.noise = 0.05f, .scale_px = GN_DENOISE_SCALE_PX};
static gn_denoiser denoiser;
static gn_map clean, noisy, smoothed;

static void start(void) {
    if (!denoiser.xx.count)
        assert_ok(gn_denoiser_init(&denoiser, &error));
    clean = patchwork(WIDTH, HEIGHT, 40);
    noisy = with_noise(&clean, SETTINGS.noise);
    smoothed = flat_map(WIDTH, HEIGHT, 0);
    assert_ok(gn_denoise(&denoiser, &noisy, SETTINGS, (gn_rect){0, 0, WIDTH, HEIGHT}, (gn_progress){0},
                         &smoothed, &error));
}

static void finish(void) {
    gn_map_free(&clean);
    gn_map_free(&noisy);
    gn_map_free(&smoothed);
}

TEST(it_measures_the_noise_and_beats_every_round_blur) {
    start();
    assert_near(gn_estimate_noise(&noisy), SETTINGS.noise, 0.004);
    for (int i = 0; i < 6; i++) {
        gn_map blurred;
        assert_ok(gn_convolve(&noisy, &(gn_terms){1, {{.variance = ldexpf(0.125f, i), .weight = 1}}},
                              (gn_progress){0}, &blurred, &error));
        assert_below(rms_between(&smoothed, &clean), 0.85 * rms_between(&blurred, &clean));
        gn_map_free(&blurred);
    }
    finish();
}

static bool shows(const gn_brush *brush, const gn_map *picture, int x, int y) {
    return glms_vec3_distance(*gn_map_at(&brush->picture, x, y), *gn_map_at(picture, x, y)) < 1e-3f;
}

TEST(a_brush_denoises_under_itself_once_a_stroke_and_erases_and_undoes) {
    start();
    gn_brush brush;
    gn_rect changed;
    gn_dab dab = {
        .from_px = {{160, 40}}, .to_px = {{200, 40}}, .radius_px = 16, .erases = false, .settings = SETTINGS};
    assert_ok(gn_brush_init(&brush, &denoiser, &noisy, &error) &&
              gn_brush_paint(&brush, &dab, &changed, &error) &&
              gn_brush_paint(&brush, &dab, &changed, &error) && gn_brush_end_stroke(&brush, &error));
    for (int x = 155; x < 205; x++)
        assert_true(shows(&brush, &smoothed, x, 43) && shows(&brush, &noisy, x, 57));
    assert_true(changed.left <= 145 && changed.left > 130 && changed.right == WIDTH);

    dab = (gn_dab){
        .from_px = {{160, 40}}, .to_px = {{160, 40}}, .radius_px = 16, .erases = true, .settings = SETTINGS};
    assert_ok(gn_brush_paint(&brush, &dab, &changed, &error) && gn_brush_end_stroke(&brush, &error));
    assert_true(shows(&brush, &noisy, 160, 43) && shows(&brush, &smoothed, 190, 43));
    assert_false(gn_rect_is_empty(gn_brush_undo(&brush)));
    assert_true(shows(&brush, &smoothed, 160, 43));
    assert_false(gn_rect_is_empty(gn_brush_undo(&brush)));
    assert_near(rms_between(&brush.picture, &noisy), 0, 0);
    assert_true(gn_rect_is_empty(gn_brush_undo(&brush)));

    dab = (gn_dab){
        .from_px = {{20, 20}}, .to_px = {{20, 20}}, .radius_px = 3, .erases = false, .settings = SETTINGS};
    for (int i = 0; i < GN_BRUSH_UNDO_STEPS + 2; i++)
        assert_ok(gn_brush_paint(&brush, &dab, &changed, &error) && gn_brush_end_stroke(&brush, &error));
    int undone = 0;
    while (!gn_rect_is_empty(gn_brush_undo(&brush)))
        undone++;
    assert_int_equal(undone, GN_BRUSH_UNDO_STEPS);
    gn_brush_free(&brush);
    finish();
}

TEST(a_flat_picture_of_any_size_stays_flat) {
    assert_ok(gn_denoiser_init(&denoiser, &error));
    for (int side = 1; side < 30; side += 7) {
        gn_map flat = flat_map(side, 2, 0.5f), result = flat_map(side, 2, 0);
        assert_ok(gn_denoise(&denoiser, &flat, (gn_denoise_settings){gn_estimate_noise(&flat), 2},
                             (gn_rect){0, 0, side, 2}, (gn_progress){0}, &result, &error));
        assert_below(rms_between(&flat, &result), 1e-3);
        gn_map_free(&flat);
        gn_map_free(&result);
    }
}

RUN_TESTS(cmocka_unit_test(it_measures_the_noise_and_beats_every_round_blur),
          cmocka_unit_test(a_brush_denoises_under_itself_once_a_stroke_and_erases_and_undoes),
          cmocka_unit_test(a_flat_picture_of_any_size_stays_flat))
