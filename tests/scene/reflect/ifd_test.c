#include <unistd.h>

#include "core/math/map_filter.h"
#include "scene/reflect/direct.h"
#include "scene/reflect/ifd.h"
#include "support/check.h"
#include "support/skies.h"

static const vec3s UP = {{0, 0, 1}};

static gn_brdf opened(const char *name) {
    gn_brdf brdf;
    assert_ok(gn_brdf_open(name, &brdf, &error));
    return brdf;
}

static float polynomial(vec3s d) {
    return 1 + d.x - 2 * d.y * d.z + powf(0.6f * d.x + 0.8f * d.y, 7);
}

TEST(the_bands_of_a_polynomial_sum_to_it_and_end_at_its_degree) {
    gn_map sky;
    gn_bands bands;
    assert_ok(gn_map_alloc(&sky, 256, 128, &error) && gn_bands_alloc(&bands, 128, &error));
    for (gn_cap cap = gn_cap_whole(&sky); gn_cap_next(&cap);)
        *cap.texel = gn_grey(polynomial(cap.direction));
    gn_bands_prefilter(&bands, &sky, 16);
    for (int i = -2; i < 100; i++) {
        vec3s direction = i < 0 ? gn_vec3(0, 0, i == -1 ? 1 : -1) : gn_spiral_direction(i, 100, -1),
              values[GN_MAX_ORDER];
        gn_bands_sample(&bands, direction, 0, values);
        float sum = 0;
        for (int band = 0; band < 8; band++) {
            sum += values[band].x;
            assert_near(values[8 + band].x, 0, 2e-3);
        }
        assert_near(values[0].y, 1, 1e-3);
        assert_near(sum, polynomial(direction), 6e-3);
    }
    gn_bands_free(&bands);
    gn_map_free(&sky);
}

TEST(quadrature_nodes_agree_with_known_albedos_and_with_brute_force) {
    gn_map white;
    assert_ok(gn_map_alloc(&white, 256, 128, &error));
    for (gn_cap cap = gn_cap_whole(&white); gn_cap_next(&cap);)
        *cap.texel = gn_grey(1);
    const gn_brdf brdfs[] = {opened("Lambert"), opened("phong:20"), opened("ggx:1"), gn_brdf_ggx(0.4f, 0.7f)};
    const float head_on[] = {1, 1, 1 - logf(2)};
    for (int i = 0; i < GN_COUNT(brdfs); i++) {
        if (i < GN_COUNT(head_on))
            assert_near(gn_brdf_albedo(&brdfs[i], UP).x, head_on[i], 3e-3);
        vec3s view = direction_at(35, 25);
        assert_near3(gn_brdf_albedo(&brdfs[i], view),
                     integrate_sky(&white, GLM_PIf, &brdfs[i], glms_mat3_identity(), view), 0.01);
    }
    gn_map_free(&white);
}

/* Over random normals, grains and views. */
static float shading_error(const gn_ifd *ifd, const gn_brdf *brdf, const gn_bands *bands, const gn_map *sky) {
    static gn_ifd_slice slice;
    gn_random random = {5};
    float difference = 0, total = 0;
    for (int i = 0; i < 16; i++) {
        mat3s frame = gn_frame_around(gn_sample_cone(gn_random_point(&random), -1));
        vec3s local = gn_sample_cone(gn_random_point(&random), 0.3f), view = glms_mat3_mulv(frame, local);
        gn_ifd_decompose(ifd, brdf, local, 1024, &slice);
        vec3s truth = integrate_sky(sky, GLM_PIf, brdf, frame, view);
        difference +=
            glms_vec3_distance(gn_ifd_shade(ifd, &slice, bands, gn_lobe_frame(frame.col[2], view)), truth);
        total += glms_vec3_norm(truth);
    }
    return difference / total;
}

TEST(shading_converges_to_direct_integration) {
    gn_map sky = room_sky(48);
    gn_bands bands;
    gn_ifd *ifds[] = {gn_ifd_create(false, &error), gn_ifd_create(true, &error)};
    assert_ok(ifds[0] && ifds[1] && gn_bands_alloc(&bands, 64, &error));
    const gn_brdf brdfs[] = {opened("lambert"), opened("phong:20"), gn_brdf_ggx(0.5f, 0.7f)};
    for (int i = 0; i < GN_COUNT(brdfs); i++) {
        gn_bands_prefilter(&bands, &sky, 4);
        float coarse = shading_error(ifds[i == 2], &brdfs[i], &bands, &sky);
        gn_bands_prefilter(&bands, &sky, 16);
        float fine = shading_error(ifds[i == 2], &brdfs[i], &bands, &sky);
        assert_below(fine, 0.015);
        assert_below(fine, coarse / 3);
    }
    free(ifds[0]);
    free(ifds[1]);
    gn_bands_free(&bands);
    gn_map_free(&sky);
}

/* Weights that give a band's function of norm 1 carry the maps' errors in proportion to their own norm. */
TEST(the_axes_are_well_conditioned) {
    for (int anisotropic = 0; anisotropic < 2; anisotropic++) {
        gn_ifd *ifd = gn_ifd_create(anisotropic, &error);
        assert_ok(ifd);
        for (int band = 0; band < GN_MAX_ORDER; band++)
            for (int harmonic = 0; harmonic <= 2 * band; harmonic++) {
                float squares = 0;
                for (int axis = 0; axis < GN_MAX_AXES; axis++)
                    squares += powf(ifd->weight_from_harmonics[band][axis][harmonic], 2);
                assert_below(sqrtf(squares), 3);
            }
        free(ifd);
    }
}

TEST(direct_filtering_matches_brute_force_around_a_sun) {
    gn_map sky = room_sky(64), shaded;
    *gn_map_at(&sky, 40, 5) = gn_grey(5000);
    gn_brdf brdf = opened("ggx:0.3");
    assert_ok(gn_shade_directly(&sky, &brdf, (gn_progress){0}, &shaded, &error));
    for (int row = 0; row < 64; row += 5)
        for (int column = 8; column < 128; column += 32) {
            vec3s normal = gn_map_direction(&sky, (float)column + 0.5f, (float)row + 0.5f),
                  truth = integrate_sky(&sky, GLM_PIf, &brdf, gn_frame_around(normal), normal);
            assert_near3(*gn_map_at(&shaded, column, row), truth, 0.03 * glms_vec3_norm(truth));
        }
    gn_map_free(&sky);
    gn_map_free(&shaded);
}

TEST(a_merl_file_gives_back_the_brdf_that_it_was_written_from) {
    const vec3s matte = gn_vec3(0.4f, 0.1f, 0.2f), tint = gn_vec3(0.2f, 0.4f, 0.3f);
    gn_brdf source = opened("phong:40");
    write_merl("é b.BINARY", matte, &source, tint);
    gn_brdf measured = opened("é b.BINARY");
    gn_random random = {2};
    for (int i = 0; i < 200; i++) {
        vec3s view = gn_sample_cone(gn_random_point(&random), 0.7f),
              light = glms_mat3_mulv(gn_frame_around(gn_mirrored(view, UP)),
                                     gn_sample_cone(gn_random_point(&random), 0.9f)),
              truth = gn_along(glms_vec3_mul(tint, gn_brdf_eval(&source, view, light)), matte, 1 / GLM_PIf);
        assert_near3(gn_brdf_eval(&measured, view, light), truth, 0.15 * glms_vec3_norm(truth));
    }
    assert_near3(gn_brdf_albedo(&measured, UP), glms_vec3_add(matte, tint), 0.01);
    gn_brdf_split_matte(&measured);
    assert_near3(measured.matte, matte, 1e-3);
    assert_near3(gn_brdf_albedo(&measured, UP), tint, 0.01);
    assert_near(measured.alpha.x, source.alpha.x, 0.005);
    gn_brdf_free(&measured);

    assert_int_equal(truncate("é b.BINARY", 1000), 0);
    assert_refused(gn_brdf_open("é b.BINARY", &measured, &error), "é b.BINARY: has 1000 bytes");
    write_text("text.binary", "this is no BRDF at all");
    assert_refused(gn_brdf_open("text.binary", &measured, &error), "text.binary: not a BRDF");
}

TEST(bad_names_are_explained) {
    static const char *const NAMES[] = {"phong", "phong:", "phong:-1", "phong:2x", "ggx:1.5", "ggx:nan"};
    gn_brdf brdf;
    for (int i = 0; i < GN_COUNT(NAMES); i++)
        assert_refused(gn_brdf_parse(NAMES[i], &brdf, &error), "needs a number");
    assert_refused(gn_brdf_parse("blinn:3", &brdf, &error), "is not a BRDF");
}

RUN_TESTS(cmocka_unit_test(the_bands_of_a_polynomial_sum_to_it_and_end_at_its_degree),
          cmocka_unit_test(quadrature_nodes_agree_with_known_albedos_and_with_brute_force),
          cmocka_unit_test(shading_converges_to_direct_integration),
          cmocka_unit_test(the_axes_are_well_conditioned),
          cmocka_unit_test(direct_filtering_matches_brute_force_around_a_sun),
          cmocka_unit_test(a_merl_file_gives_back_the_brdf_that_it_was_written_from),
          cmocka_unit_test(bad_names_are_explained))
