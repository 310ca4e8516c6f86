#include "light/observe/survey.h"
#include "support/check.h"
#include "support/film.h"
#include "track/tracker.h"

static const vec2s A4 = {{148.5f, 105}}, LETTER = {{139.7f, 107.95f}}, ENDLESS = {{1e4f, 1e4f}};

static film_set *set;
static film_shot shot;
static gn_survey_input input;

static void start(void) {
    if (!set)
        set = film_set_create();
    set->print_scale = 1;
    set->paper_half_mm = A4;
    set->curl_mm = 0;
    set->ink_albedo = 0.055f;
    shot = film_default_shot(12);
    shot.noise = 1.5f;
    input = (gn_survey_input){0};
}

static gn_survey *create_survey(void) {
    gn_survey *survey = gn_survey_create(
        &(gn_survey_options){.kit = &set->kit, .probe = &set->probe.mesh, .knows_lens = true}, &error);
    assert_ok(survey);
    return survey;
}

/* The survey's board must still have the intended size. */
static gn_survey_result add_frame(gn_survey *survey, gn_frame frame) {
    const gn_response response = gn_response_of_gamma(GN_DEFAULT_GAMMA);
    gn_tracking tracking;
    gn_tracker *tracker = gn_tracker_create(&(gn_tracker_options){.board = &set->kit.board,
                                                                  .camera = &shot.camera,
                                                                  .width = frame.image.width,
                                                                  .height = frame.image.height},
                                            &error);
    assert_ok(tracker && gn_tracker_update(tracker, &frame, &response, &tracking, &error) &&
              tracking.state == GN_SHEET_TRACKED);
    gn_tracker_destroy(&tracker);
    input.view = (gn_view){.image = &frame.image,
                           .response = &response,
                           .camera = shot.camera,
                           .camera_from_board = tracking.camera_from_board};
    assert_ok(gn_survey_update(survey, &input, &error));
    const gn_survey_result result = *gn_survey_result_of(survey);
    assert_true(result.has_read);
    gn_image_free(&frame.image);
    return result;
}

static gn_survey_result survey_frame(gn_frame frame) {
    gn_survey *survey = create_survey();
    const gn_survey_result result = add_frame(survey, frame);
    gn_survey_destroy(&survey);
    return result;
}

static gn_survey_result survey_shot(void) {
    return survey_frame(film(set, &shot, 0));
}

TEST(a_true_flat_print_and_a_plain_camera_are_left_as_they_are) {
    start();
    input.given_scale = 1.005f;
    input.given_curve.gamma = GN_DEFAULT_GAMMA;
    const gn_survey_result found = survey_shot();
    assert_below(gn_curl_distance_mm(&found.sheet, &(gn_sheet_shape){0}), 0.2);
    assert_true(found.curve.gamma == 0 && found.sharpening.amount == 0 && !found.contradicts_curve &&
                !found.contradicts_scale);
}

TEST(the_paper_s_edges_tell_its_size_and_the_print_s_scale) {
    const struct {
        vec2s half_mm;
        float scale;
    } PRINTS[] = {{A4, 0.96f}, {LETTER, 0.94f}, {LETTER, 1}};
    for (int i = 0; i < GN_COUNT(PRINTS); i++) {
        start();
        set->paper_half_mm = PRINTS[i].half_mm;
        set->print_scale = PRINTS[i].scale;
        const gn_survey_result found = survey_shot();
        assert_int_equal(found.scale_source, GN_SCALE_FROM_PAPER);
        assert_near(found.sheet.scale, PRINTS[i].scale, 0.003);
        assert_near(glms_vec2_distance(found.sheet.paper_half_mm, PRINTS[i].half_mm), 0, 0.01);
    }
}

TEST(on_a_white_desk_the_probe_tells_the_scale_and_a_wrong_check_bar_is_obeyed_but_doubted) {
    start();
    set->paper_half_mm = ENDLESS;
    set->print_scale = 0.94f;
    gn_survey_result found = survey_shot();
    assert_int_equal(found.scale_source, GN_SCALE_FROM_PROBE);
    assert_near(found.sheet.scale, 0.94, 0.005);
    set->paper_half_mm = A4;
    input.given_scale = 0.98f;
    found = survey_shot();
    assert_true(found.scale_source == GN_SCALE_GIVEN && found.sheet.scale == 0.98f &&
                found.contradicts_scale);
}

TEST(a_curled_edge_is_found_at_its_height) {
    start();
    set->curl_mm = 4;
    const gn_survey_result found = survey_shot();
    assert_near(gn_sheet_height_mm(&found.sheet, gn_vec2(112, 0)), 4 * glm_pow2(112 / A4.x), 0.3);
    assert_near(gn_sheet_height_mm(&found.sheet, gn_vec2(0, 80)), 0, 0.3);
    assert_near(found.sheet.scale, 1, 0.003);
}

static float contrasty(float light) {
    const float plain = powf(light, 1 / 2.2f);
    return glm_lerp(plain, glm_smoothstep(0, 1, plain), 0.7f);
}

/* Returns the stops between paper and a grey that truly lies one stop below it, as a curve decodes them. */
static float one_stop_under(gn_tone_curve curve, float (*encode)(float light)) {
    return log2f(gn_tone_curve_decode(curve, encode(0.6f)) / gn_tone_curve_decode(curve, encode(0.3f)));
}

/* Adds `amount` times the difference from a box blur of 5 x 5 codes, whose variance is 2 square pixels. */
static void sharpen(const gn_image *image, float amount) {
    gn_image plain;
    assert_ok(gn_image_alloc(&plain, image->width, image->height, &error));
    memcpy(plain.pixels, image->pixels, (size_t)image->stride * (size_t)image->height);
    for (int y = 2; y < image->height - 2; y++)
        for (int x = 2; x < image->width - 2; x++) {
            float mean = 0;
            for (int row = y - 2; row <= y + 2; row++)
                for (int column = x - 2; column <= x + 2; column++)
                    mean += (float)gn_image_at(&plain, column, row)[1] / 25;
            const float halo = amount * ((float)gn_image_at(&plain, x, y)[1] - mean);
            for (uint8_t *code = gn_image_at(image, x, y), *end = code + 3; code < end; code++)
                *code = (uint8_t)lroundf(glm_clamp((float)*code + halo, 0, 255));
        }
    gn_image_free(&plain);
}

TEST(the_tags_tell_an_s_curve_from_sharpening) {
    start();
    shot.camera = gn_camera_pinhole(800, 450, 900);
    shot.blur_px = 0.7f;
    shot.gain = gn_grey(0.8f);
    gn_frame frame = film(set, &shot, 0);
    sharpen(&frame.image, 0.5f);
    gn_survey_result found = survey_frame(frame);
    assert_near(found.sharpening.amount * glm_pow2(found.sharpening.radius_px), 0.5 * 2, 0.2);
    assert_near(
        gn_tone_curve_distance(gn_curve_or_default(found.curve), (gn_tone_curve){.gamma = 2.2f}, 0.8f), 0, 7);

    shot.encode = contrasty;
    input.given_curve.gamma = GN_DEFAULT_GAMMA;
    found = survey_shot();
    assert_true(found.contradicts_curve && found.sharpening.amount == 0);
    assert_near(one_stop_under(found.curve, contrasty), 1, 0.1);
    assert_near(log2f(gn_tone_curve_decode(found.curve, contrasty(0.6f)) /
                      gn_tone_curve_decode(found.curve, contrasty(0.075f))),
                3, 0.35);
    film_set_destroy(set);
    set = NULL;
}

/* These lie where the right and the top edge of A4 would, around a print at 107%. */
static vec3s white_with_two_edges(const void *context __attribute__((unused)), vec3s point_mm) {
    return gn_grey(point_mm.x > 138.8f || point_mm.y > 98.2f ? 0.3f : set->paper_albedo);
}

TEST(two_false_edges_do_not_overrule_a_scale_that_the_probe_bears_out) {
    start();
    input.is_urgent = true;
    gn_survey *survey = create_survey();
    assert_int_equal(add_frame(survey, film(set, &shot, 0)).scale_source, GN_SCALE_FROM_PAPER);
    set->paper_half_mm = gn_vec2(136, 96.5f);
    set->desk.albedo_at = white_with_two_edges;
    const gn_survey_result found = add_frame(survey, film(set, &shot, 0));
    set->desk.albedo_at = NULL;
    assert_near(found.sheet.scale, 1, 0.003);
    gn_survey_destroy(&survey);
}

RUN_TESTS(
    cmocka_unit_test(two_false_edges_do_not_overrule_a_scale_that_the_probe_bears_out),

    cmocka_unit_test(a_true_flat_print_and_a_plain_camera_are_left_as_they_are),
    cmocka_unit_test(the_paper_s_edges_tell_its_size_and_the_print_s_scale),
    cmocka_unit_test(on_a_white_desk_the_probe_tells_the_scale_and_a_wrong_check_bar_is_obeyed_but_doubted),
    cmocka_unit_test(a_curled_edge_is_found_at_its_height),
    cmocka_unit_test(the_tags_tell_an_s_curve_from_sharpening))
