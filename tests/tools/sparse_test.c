#include "env/sparse/baselines.h"
#include "env/sparse/learn.h"
#include "env/sparse/refine.h"
#include "support/check.h"

static gn_dictionary dictionary;
static gn_code code;

static gn_atom blob(float azimuth_deg, float elevation_deg, vec2s widths, vec3s rgb) {
    return (gn_atom){.filter = {.widths = widths, .pattern = NULL},
                     .frame = glms_mat3_mul(gn_frame_around(direction_at(azimuth_deg, elevation_deg)),
                                            gn_turn_about_z(25)),
                     .rgb = rgb};
}

static gn_map sky_of(int rows, float constant, const gn_atom *atoms, int count) {
    gn_map sky;
    assert_ok(gn_map_alloc(&sky, 2 * rows, rows, &error));
    gn_code_paint(&(gn_code){.constant = gn_grey(constant)}, 1, &sky);
    for (int i = 0; i < count; i++)
        gn_atom_paint(&atoms[i], 1, &sky);
    return sky;
}

/* Leaves the result in `code`, and returns its error. */
static double fit(const gn_map *sky, int atoms, bool allow_negative, bool refine) {
    gn_correlator *correlator = gn_correlator_create(
        &(gn_correlator_options){.dictionary = &dictionary, .last_band = 20, .places = 600}, &error);
    gn_coding_options options = {.atoms = atoms, .allow_negative = allow_negative};
    assert_ok(correlator && gn_code_pursue(correlator, sky, &options, &code, &error) &&
              (!refine || gn_code_refine(dictionary.kind, sky, &options, &code, &error)));
    assert_true(code.count <= atoms);
    gn_map fitted = sky_of(sky->height, 0, NULL, 0);
    gn_code_paint(&code, 1, &fitted);
    double result = gn_map_error(sky, &fitted);
    gn_map_free(&fitted);
    gn_correlator_destroy(&correlator);
    return result;
}

/* A bar with a spot at one end, which no Gaussian matches. */
static gn_map hammer_sky(float azimuth_deg, float elevation_deg) {
    gn_atom parts[] = {blob(azimuth_deg, elevation_deg, gn_vec2(0.25f, 0.07f), gn_grey(1)),
                       blob(0, 0, gn_vec2(0.07f, 0.2f), gn_grey(0.9f))};
    parts[1].frame =
        glms_mat3_mul(parts[0].frame, glms_mat4_pick3(glms_rotate_make(0.25f, gn_vec3(0, 1, 0))));
    return sky_of(64, 0, parts, 2);
}

static void learn_from(gn_map sky) {
    gn_examples *examples = gn_alloc(1, sizeof *examples, &error);
    assert_ok(examples && gn_examples_add(examples, &sky, &error));
    gn_dictionary_init(&dictionary, GN_DICTIONARY_LEARNED);
    gn_dictionary_learn(&dictionary, examples);
    free(examples);
    gn_map_free(&sky);
}

TEST(the_fast_gradients_equal_the_direct_one_at_band_40) {
    static float coefficients[3][GN_MAX_HARMONICS];
    const gn_atom parts[] = {blob(10, 20, gn_vec2(0.1f, 0.3f), gn_grey(2)),
                             blob(150, -50, gn_vec2(0.5f, 0.1f), gn_grey(-1)),
                             blob(0, 85, gn_vec2(0.1f, 0.1f), gn_grey(3))};
    gn_map residual = sky_of(96, 0.1f, parts, GN_COUNT(parts));
    learn_from(hammer_sky(0, 0));
    const gn_filter chosen[] = {dictionary.filters[1], dictionary.filters[12], dictionary.filters[29],
                                dictionary.filters[dictionary.count - 1]};
    memcpy(dictionary.filters, chosen, sizeof chosen);
    dictionary.count = GN_COUNT(chosen);
    assert_true(!gn_filter_is_round(&chosen[2]) && chosen[3].pattern);

    for (gn_gradient_method method = GN_GRADIENT_HARMONIC; method <= GN_GRADIENT_ZONAL; method++) {
        gn_correlator *correlator = gn_correlator_create(
            &(gn_correlator_options){
                .dictionary = &dictionary, .method = method, .last_band = 0, .places = 70},
            &error);
        assert_ok(correlator);
        float *gradient = gn_alloc((size_t)gn_candidate_count(correlator), sizeof(float), &error),
              greatest = 0;
        if (method == GN_GRADIENT_HARMONIC)
            gn_map_harmonics(&residual, gn_correlator_harmonics(correlator), coefficients);
        assert_ok(gradient && gn_correlate(correlator, coefficients[0], gradient, &error));
        for (int candidate = 0; candidate < gn_candidate_count(correlator);
             candidate += candidate % 50 < 2 ? 1 : 24) {
            gn_atom atom = gn_candidate_atom(correlator, candidate, NULL);
            double direct = 0;
            for (gn_cap cap = gn_atom_cap(&atom, &residual); gn_cap_next(&cap);)
                direct += cap.solid_angle * cap.texel->x * atom.rgb.x * gn_atom_value(&atom, cap.direction);
            assert_near(gradient[candidate], direct, 3e-3);
            greatest = fmaxf(greatest, gradient[candidate]);
        }
        assert_above(greatest, 0.4);
        free(gradient);
        gn_correlator_destroy(&correlator);
    }
    gn_map_free(&residual);
}

TEST(three_coloured_lobes_are_recovered_with_one_atom_each) {
    const gn_atom lobes[] = {blob(20, 30, gn_vec2(0.15f, 0.15f), gn_vec3(5, 0, 0)),
                             blob(-120, -10, gn_vec2(0.4f, 0.4f), gn_vec3(0, 1, 2)),
                             blob(90, 80, gn_vec2(0.2f, 0.2f), gn_grey(2))};
    gn_map sky = sky_of(48, 0.2f, lobes, GN_COUNT(lobes));
    gn_dictionary_init(&dictionary, GN_DICTIONARY_ISO);
    assert_below(fit(&sky, 3, false, false), 0.25);
    assert_below(fit(&sky, 3, false, true), 0.03);
    for (int i = 0; i < 3; i++) {
        const gn_atom *nearest = code.atoms;
        while (nearest < code.atoms + 2 && degrees_between(nearest->frame.col[2], lobes[i].frame.col[2]) > 1)
            nearest++;
        assert_near3(nearest->rgb, lobes[i].rgb, 0.06 * glms_vec3_norm(lobes[i].rgb));
    }
    gn_map_free(&sky);
}

TEST(each_dictionary_fits_what_the_one_before_it_cannot) {
    const gn_atom bar = blob(40, 20, gn_vec2(0.5f, 0.12f), gn_grey(3));
    gn_map sky = sky_of(48, 0, &bar, 1), hammer = hammer_sky(130, -35);
    double errors[3];
    const gn_dictionary_kind kinds[] = {GN_DICTIONARY_VMF, GN_DICTIONARY_ISO, GN_DICTIONARY_ANISO};
    for (int i = 0; i < 3; i++) {
        gn_dictionary_init(&dictionary, kinds[i]);
        errors[i] = fit(&sky, 1, false, true);
    }
    assert_below(errors[1], 0.9 * errors[0]);
    assert_below(errors[2], 0.1 * errors[1]);
    double gaussian = fit(&hammer, 1, false, true);
    learn_from(hammer_sky(0, 10));
    assert_below(fit(&hammer, 1, false, true), 0.85 * gaussian);
    gn_map_free(&sky);
    gn_map_free(&hammer);
}

TEST(only_the_l1_form_can_carve_a_hole) {
    const gn_atom hole = blob(0, 0, gn_vec2(0.3f, 0.3f), gn_grey(-1));
    gn_map sky = sky_of(32, 1, &hole, 1);
    gn_dictionary_init(&dictionary, GN_DICTIONARY_ISO);
    double nonnegative = fit(&sky, 2, false, false);
    for (int i = 0; i < code.count; i++)
        assert_true(glms_vec3_min(code.atoms[i].rgb) >= 0);
    assert_below(fit(&sky, 2, true, false), 0.3 * nonnegative);
    gn_map_free(&sky);
}

TEST(a_sun_of_one_texel_is_fitted_and_a_black_sky_is_harmless) {
    gn_map sky = sky_of(128, 0, NULL, 0);
    gn_dictionary_init(&dictionary, GN_DICTIONARY_ISO);
    assert_near(fit(&sky, 2, false, true), 0, 0);
    assert_true(gn_finite3(code.constant));
    *gn_map_at(&sky, 0, 50) = gn_grey(1e6f);
    assert_below(fit(&sky, 2, false, true), 0.1);
    gn_map_free(&sky);
}

TEST(the_baselines_are_exact_on_their_own_functions) {
    gn_map sky = sky_of(32, 0, NULL, 0);
    gn_baseline haar;
    for (gn_cap cap = gn_cap_whole(&sky); gn_cap_next(&cap);)
        *cap.texel = gn_grey(1 + cap.direction.x);
    assert_near(gn_harmonics_baseline(&sky, 3, 3).error, 0.5, 1e-3);
    assert_near(gn_harmonics_baseline(&sky, 3, 4).error, 0, 1e-3);
    assert_int_equal(gn_harmonics_baseline(&sky, 3, 4).numbers, 12);
    for (gn_cap cap = gn_cap_whole(&sky); gn_cap_next(&cap);)
        *cap.texel = gn_grey(cap.direction.y > 0 ? 2 : 0);
    assert_ok(gn_haar_baseline(&sky, 3, 3, &haar, &error));
    assert_near(haar.error, sqrt(0.5), 1e-6);
    assert_ok(gn_haar_baseline(&sky, 3, 7, &haar, &error));
    assert_near(haar.error, 0, 1e-6);
    assert_int_equal(haar.numbers, 7);
    gn_map_free(&sky);
}

RUN_TESTS(cmocka_unit_test(the_fast_gradients_equal_the_direct_one_at_band_40),
          cmocka_unit_test(three_coloured_lobes_are_recovered_with_one_atom_each),
          cmocka_unit_test(each_dictionary_fits_what_the_one_before_it_cannot),
          cmocka_unit_test(only_the_l1_form_can_carve_a_hole),
          cmocka_unit_test(a_sun_of_one_texel_is_fitted_and_a_black_sky_is_harmless),
          cmocka_unit_test(the_baselines_are_exact_on_their_own_functions))
