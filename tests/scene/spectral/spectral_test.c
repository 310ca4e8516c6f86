#include <stdio.h>

#include "scene/spectral/catalogue.h"
#include "scene/spectral/chain.h"
#include "scene/spectral/glow.h"
#include "scene/spectral/spectral_file.h"
#include "support/check.h"

static gn_spectrum observer, light;
static gn_reradiation dense[2];

static vec2s chromaticity(const char *illuminant) {
    assert_ok(gn_observer_functions_open(NULL, &observer, &error) &&
              gn_illuminant_open(illuminant, &light, &error));
    vec3s xyz = gn_spectrum_xyz(&light, &observer);
    return glms_vec2_divs(gn_xy(xyz), 3 * gn_mean3(xyz));
}

TEST(the_illuminants_have_the_cies_chromaticities) {
    assert_below(glms_vec2_distance(chromaticity("Daylight"), gn_vec2(0.3127f, 0.3290f)), 0.001);
    assert_near(gn_spectrum_normalise(&light, &observer), 1, 1e-6);
    assert_near3(gn_lab_from_xyz(gn_spectrum_xyz(&light, &observer)), gn_vec3(100, 0, 0), 0.3);
    assert_below(glms_vec2_distance(chromaticity("incandescent"), gn_vec2(0.4476f, 0.4074f)), 0.002);
    assert_below(glms_vec2_distance(chromaticity("5000k"), gn_vec2(0.3451f, 0.3516f)), 0.002);
    assert_refused(gn_illuminant_open("50K", &light, &error), "not an illuminant");
}

TEST(no_ink_gives_back_more_than_it_gets) {
    for (int i = 0; gn_ink_name(i); i++) {
        assert_ok(gn_reradiation_open(gn_ink_name(i), dense, &error));
        for (int in = 0; in < GN_BINS; in++) {
            float sum = dense->reflectance.bins[in].x;
            for (int out = 0; out < GN_BINS; out++)
                sum += dense->shifted[out][in];
            assert_below(sum, 0.9);
        }
    }
}

static vec3s mean_xyz(gn_chain chain, int paths, const gn_mixture *lamp,
                      const gn_spectral_operator *const *materials, const gn_mixture *eye) {
    vec3s mean = gn_grey(0);
    for (int path = 0; path < paths; path++) {
        assert_ok(gn_chain_trace(&chain, lamp, materials, 3, &error));
        mean = gn_along(mean, gn_chain_xyz(&chain, eye), 1 / (float)paths);
    }
    gn_chain_free(&chain);
    return mean;
}

TEST(three_bounces_match_dense_integration_in_every_way_and_their_order_matters) {
    gn_mixture lamp, eye;
    gn_spectral_operator inks[2];
    chromaticity("blacklight");
    gn_spectrum_normalise(&light, &observer);
    assert_ok(gn_spectrum_fit(&light, &lamp, &error) && gn_spectrum_fit(&observer, &eye, &error));
    for (int i = 0; i < 2; i++)
        assert_ok(gn_reradiation_open(i ? "highlighter-yellow" : "brightened-paper", &dense[i], &error) &&
                  gn_reradiation_fit(&dense[i], &inks[i], &error));
    for (int bounce = 0; bounce < 3; bounce++)
        light = gn_spectrum_bounce(&light, &dense[bounce == 1]);
    const gn_spectral_operator *const order[] = {&inks[0], &inks[1], &inks[0]};
    const gn_spectral_operator *const other[] = {&inks[1], &inks[0], &inks[0]};
    vec3s truth = gn_spectrum_xyz(&light, &observer), exact = mean_xyz((gn_chain){0}, 1, &lamp, order, &eye);
    assert_below(gn_delta_e(exact, truth), 1);
    assert_above(gn_delta_e(mean_xyz((gn_chain){0}, 1, &lamp, other, &eye), truth), 2);
    assert_below(gn_delta_e(mean_xyz((gn_chain){.forward = true}, 1, &lamp, order, &eye), exact), 0.05);
    assert_below(gn_delta_e(mean_xyz((gn_chain){.limit = 16, .merge = true}, 1, &lamp, order, &eye), exact),
                 0.5);
    assert_below(gn_delta_e(mean_xyz((gn_chain){.limit = 32}, 200, &lamp, order, &eye), exact), 0.5);
    /* Forward draws know nothing of the light, and so are noisier. */
    assert_below(
        gn_delta_e(mean_xyz((gn_chain){.forward = true, .limit = 96}, 200, &lamp, order, &eye), exact), 2);
    gn_mixture_free(&lamp);
    gn_mixture_free(&eye);
    for (int i = 0; i < 2; i++)
        gn_spectral_operator_free(&inks[i]);
}

TEST(a_table_reads_the_same_as_people_save_it) {
    static const char *const SAVED[] = {
        "400,0.5\n500,1\n600,0.25\n",
        "\xef\xbb\xbfLamp 3, 2026\r\n\r\n\"nm\";\"W\";;\r\n400;0,5;;\r\n500 nm; 1,0\r\n600;2,5E-1\r\n;;\r\n",
        "# falling\n600\t25\n500\t100\n400\t50", "  400   .5\n500 1\n600 .25"};
    for (int i = 0; i < GN_COUNT(SAVED); i++) {
        write_text("lámpa.CSV", SAVED[i]);
        assert_ok(gn_illuminant_open("lámpa.CSV", &light, &error));
        assert_near(light.bins[(450 - GN_FIRST_NM) / GN_BIN_NM].x, 0.75, 1e-6);
        assert_near(light.bins[(600 - GN_FIRST_NM) / GN_BIN_NM].x, 0.25, 1e-6);
        assert_near(light.bins[(380 - GN_FIRST_NM) / GN_BIN_NM].x, 0, 0);
    }
    write_text("line.csv", "544,0\n545,0\n546,1\n547,0\n548,0\n");
    assert_ok(gn_spectrum_read("line.csv", 1, &light, &error) &&
              gn_spectrum_write("again.csv", &light, &error) &&
              gn_spectrum_read("again.csv", 1, &observer, &error));
    assert_near(light.bins[53].x + light.bins[54].x, 1.0 / GN_BIN_NM, 1e-6);
    assert_near(observer.bins[54].x, 0.25, 1e-4);
}

TEST(a_bad_table_is_refused_with_its_cause) {
    static const char *const CASES[][2] = {{"", "no row of numbers"},
                                           {"400,0.5\n500,O.7\n", "line 2: 'O.7' in column 2"},
                                           {"400,0.5\n500,nan\n", "line 2"},
                                           {"400,0,5\n500,1\n", "line 2: it has 2 values"},
                                           {"0.4,0.5\n0.5,1\n", "nanometres"},
                                           {"400,1\n500,1\n450,1\n", "out of order"},
                                           {"400,50\n500,80\n", "percentages"},
                                           {"# gnomon version 2\n400,1\n500,1\n", "update Gnomon"},
                                           {",400,500\n400,0.5,0.3\n500,0,0.5\n", "transpose"},
                                           {",400,410\n500,0.1,0.1\n510,0.1,0.1\n", "no reflectance"}};
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        write_text("ink.csv", CASES[i][0]);
        assert_refused(gn_reradiation_read("ink.csv", dense, &error), CASES[i][1]);
        assert_non_null(strstr(error.message, "ink.csv: "));
    }
}

/* As an instrument would: 300 to 780 nm in, and 380 to 780 out. */
static void write_matrix(const char *path, const gn_reradiation *material, int step) {
    FILE *out = fopen(path, "w");
    require(out, "cannot write %s", path);
    for (int row = 20 - step; row <= 100; row += step) {
        fprintf(out, row < 20 ? "out\\in" : "\n%g", gn_bin_nm(row));
        for (int in = 4; in <= 100; in += step)
            fprintf(out, ",%g",
                    row < 20    ? gn_bin_nm(in)
                    : in == row ? material->reflectance.bins[in].x
                                : (float)step * material->shifted[row][in]);
    }
    fclose(out);
}

TEST(a_matrix_gives_the_same_colour_at_any_step) {
    chromaticity("daylight");
    gn_spectrum_normalise(&light, &observer);
    assert_ok(gn_reradiation_open("highlighter-orange", &dense[0], &error));
    for (int step = 1; step <= 2; step++) {
        write_matrix("orange.csv", &dense[0], step);
        assert_ok(gn_reradiation_open("orange.csv", &dense[1], &error));
        gn_spectrum own = gn_spectrum_bounce(&light, &dense[0]), read = gn_spectrum_bounce(&light, &dense[1]);
        assert_below(gn_delta_e(gn_spectrum_xyz(&own, &observer), gn_spectrum_xyz(&read, &observer)),
                     step == 1 ? 0.05 : 1.5);
    }
}

TEST(a_grey_does_not_glow_and_an_ink_turns_blue_light_green) {
    gn_glow glow;
    write_text("grey.csv", "400,0.5\n700,0.5\n");
    assert_ok(gn_glow_of("grey.csv", "incandescent", &glow, &error));
    assert_near3(glow.albedo, gn_grey(0.5f), 0.02);
    assert_near3(glms_mat3_mulv(glow.emission, gn_grey(1)), gn_grey(0), 0);
    assert_ok(gn_glow_of("highlighter-yellow", "blacklight", &glow, &error));
    assert_above(glow.emission.col[2].y, 1);
    assert_near3(glow.emission.col[0], gn_grey(0), 0.01);
}

RUN_TESTS(cmocka_unit_test(the_illuminants_have_the_cies_chromaticities),
          cmocka_unit_test(no_ink_gives_back_more_than_it_gets),
          cmocka_unit_test(three_bounces_match_dense_integration_in_every_way_and_their_order_matters),
          cmocka_unit_test(a_table_reads_the_same_as_people_save_it),
          cmocka_unit_test(a_bad_table_is_refused_with_its_cause),
          cmocka_unit_test(a_matrix_gives_the_same_colour_at_any_step),
          cmocka_unit_test(a_grey_does_not_glow_and_an_ink_turns_blue_light_green))
