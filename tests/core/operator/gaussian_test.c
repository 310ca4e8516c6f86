/* Each closed form, against quadrature. */
#include "core/operator/mixture.h"
#include "support/check.h"
#include "support/gaussians.h"

enum { NODES = 41 };

static const double NODE_STEP = 0.3; /* the trapezoid rule is all but exact for Gaussians as wide as this */

static gn_random dice;

static double value_of(const gn_gaussian *gaussian, const double *point) {
    return gaussian->weight[1] * gn_gaussian_density(gaussian, point);
}

static void draw_point(double *point) {
    for (int i = 0; i < GN_MAX_DIMENSIONS; i++)
        point[i] = 2 * gn_random_float(&dice) - 1;
}

/* Sets so many coordinates to a node of the grid. Returns false past the last. */
static bool node_at(int node, int dimensions, double *point) {
    for (int i = 0; i < dimensions; i++, node /= NODES)
        point[i] = NODE_STEP * (node % NODES - (NODES - 1) / 2.0);
    return node == 0;
}

TEST(a_density_is_the_textbooks_and_a_spike_has_none) {
    const gn_gaussian tilted = {
        .dimensions = 2, .weight = {1, 1, 1}, .mean = {1, -1}, .covariance = {{4, 1.2}, {1.2, 1}}};
    assert_near(gn_gaussian_density(&tilted, (double[]){3, -1}), exp(-4 / (2 * 2.56)) / (2 * M_PI * 1.6),
                1e-12);
    assert_near(gn_gaussian_log_volume(&tilted), log(1.6), 1e-12);
    assert_near(gn_gaussian_density(&(gn_gaussian){.dimensions = 2}, (double[]){0, 0}), 0, 0);
    assert_false(gn_cholesky(2, (gn_square_matrix){{1, 2}, {2, 1}}));
}

TEST(a_marginal_integrates_out_the_rest_and_a_condition_is_a_slice) {
    for (int dimensions = 2; dimensions <= GN_MAX_DIMENSIONS; dimensions++) {
        gn_gaussian whole = random_gaussian(dimensions, &dice),
                    marginal = gn_gaussian_marginal(&whole, 1, dimensions - 2);
        double point[GN_MAX_DIMENSIONS], ends[2], sum = 0;
        draw_point(point);
        for (int count = 1; count <= dimensions; count++) {
            gn_gaussian slice = gn_gaussian_condition(&whole, count, point + dimensions - count);
            assert_near(value_of(&slice, point) / value_of(&whole, point), 1, 1e-10);
        }
        for (int node = 0; node_at(node, 2, ends); node++) {
            point[0] = ends[0];
            point[dimensions - 1] = ends[1];
            sum += value_of(&whole, point) * NODE_STEP * NODE_STEP;
        }
        assert_near(value_of(&marginal, point + 1) / sum, 1, 1e-5);
    }
}

TEST(applying_composing_and_inner_products_are_their_integrals) {
    static const int SHAPES[][3] = {{0, 1, 0}, {1, 1, 0}, {2, 1, 0}, {2, 2, 0}, {1, 1, 1},
                                    {2, 2, 2}, {0, 2, 3}, {3, 3, 3}, {5, 1, 1}};
    for (int i = 0; i < GN_COUNT(SHAPES); i++) {
        const int outputs = SHAPES[i][0], shared = SHAPES[i][1], inputs = SHAPES[i][2];
        gn_gaussian a = random_gaussian(outputs + shared, &dice), b = random_gaussian(shared + inputs, &dice),
                    result;
        gn_gaussian_contract(&a, &b, shared, &result);
        double point[GN_MAX_DIMENSIONS], all[2 * GN_MAX_DIMENSIONS], sum = 0;
        draw_point(point);
        memcpy(all, point, sizeof point);
        memcpy(all + outputs + shared, point + outputs, (size_t)inputs * sizeof *all);
        for (int node = 0; node_at(node, shared, all + outputs); node++)
            sum += value_of(&a, all) * value_of(&b, all + outputs) * pow(NODE_STEP, shared);
        assert_int_equal(result.dimensions, outputs + inputs);
        assert_near(value_of(&result, point) / sum, 1, 1e-5);
    }
}

TEST(a_product_is_that_of_the_values) {
    for (int dimensions = 1; dimensions <= 4; dimensions++)
        for (int first = 0; first < dimensions; first++)
            for (int count = 1; first + count <= dimensions; count++) {
                gn_gaussian a = random_gaussian(dimensions, &dice), factor = random_gaussian(count, &dice),
                            product;
                double point[GN_MAX_DIMENSIONS];
                draw_point(point);
                gn_gaussian_multiply(&a, first, &factor, &product);
                assert_near(value_of(&product, point) / value_of(&a, point) /
                                value_of(&factor, point + first),
                            1, 1e-10);
            }
}

static gn_mixture scattered(int count, int dimensions, double width) {
    gn_mixture mixture = {0};
    for (int i = 0; i < count; i++) {
        gn_gaussian part = random_gaussian(dimensions, &dice);
        for (int j = 0; j < dimensions; j++)
            part.mean[j] *= width;
        assert_ok(gn_mixture_add(&mixture, &part, &error));
    }
    return mixture;
}

/* The integral of the second channel times the first coordinate to the power 0, 1 and 2. */
static vec3s moments_of(const gn_mixture *mixture) {
    vec3s sum = gn_grey(0);
    for (int i = 0; i < mixture->count; i++) {
        const gn_gaussian *part = &mixture->parts[i];
        float mean = (float)part->mean[0];
        sum = gn_along(sum, gn_vec3(1, mean, mean * mean + (float)part->covariance[0][0]),
                       (float)part->weight[1]);
    }
    return sum;
}

TEST(culling_drops_most_far_pairs_and_almost_no_weight) {
    gn_mixture kernel = scattered(60, 4, 20), input = scattered(60, 2, 20), all = {0}, kept = {0};
    assert_ok(gn_mixture_contract(&kernel, &input, 2, false, &all, &error) &&
              gn_mixture_contract(&kernel, &input, 2, true, &kept, &error));
    assert_int_equal(all.count, 3600);
    assert_below(kept.count, 900);
    assert_near(moments_of(&kept).x / moments_of(&all).x, 1, 1e-3);
    gn_mixture_free(&kernel);
    gn_mixture_free(&input);
    gn_mixture_free(&all);
    gn_mixture_free(&kept);
}

TEST(merging_keeps_the_moments_and_joins_neighbours_of_one_sign) {
    gn_mixture mixture = {0};
    for (int i = 0; i < 40; i++) {
        double weight = (i % 4 == 3 ? -1 : 1) * (0.5 + gn_random_float(&dice));
        assert_ok(gn_mixture_add(
            &mixture,
            &(gn_gaussian){1, {weight, weight, weight}, {30.0 * (i % 4) + gn_random_float(&dice)}, {{1}}},
            &error));
    }
    vec3s before = moments_of(&mixture);
    assert_ok(gn_mixture_merge(&mixture, 4, &error));
    assert_int_equal(mixture.count, 4);
    for (int i = 0; i < 4; i++)
        assert_below(mixture.parts[i].covariance[0][0], 1.25);
    assert_ok(gn_mixture_merge(&mixture, 1, &error));
    assert_int_equal(mixture.count, 2);
    assert_near3(glms_vec3_div(moments_of(&mixture), before), gn_grey(1), 1e-4);
    gn_mixture_free(&mixture);
}

TEST(sampling_keeps_so_many_and_has_no_bias) {
    enum { TRIALS = 4000 };
    gn_mixture whole = scattered(30, 1, 3), drawn = {0};
    whole.parts[0].weight[1] *= 30;
    whole.parts[1].weight[1] *= -1;
    double expected[3], value[3], sum = 0, squares = 0;
    gn_mixture_value(&whole, &(double){0.5}, expected);
    for (int trial = 0; trial < TRIALS; trial++) {
        drawn.count = 0;
        for (int i = 0; i < whole.count; i++)
            assert_ok(gn_mixture_add(&drawn, &whole.parts[i], &error));
        assert_ok(gn_mixture_sample(&drawn, 5, gn_gaussian_mass, &dice, &error));
        assert_int_equal(drawn.count, 5);
        gn_mixture_value(&drawn, &(double){0.5}, value);
        sum += value[1] - expected[1];
        squares += pow(value[1] - expected[1], 2);
    }
    assert_above(squares, 1);
    assert_below(fabs(sum), 3 * sqrt(squares));
    gn_mixture_free(&whole);
    gn_mixture_free(&drawn);
}

RUN_TESTS(cmocka_unit_test(a_density_is_the_textbooks_and_a_spike_has_none),
          cmocka_unit_test(a_marginal_integrates_out_the_rest_and_a_condition_is_a_slice),
          cmocka_unit_test(applying_composing_and_inner_products_are_their_integrals),
          cmocka_unit_test(a_product_is_that_of_the_values),
          cmocka_unit_test(culling_drops_most_far_pairs_and_almost_no_weight),
          cmocka_unit_test(merging_keeps_the_moments_and_joins_neighbours_of_one_sign),
          cmocka_unit_test(sampling_keeps_so_many_and_has_no_bias))
