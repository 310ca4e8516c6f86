#include "support/check.h"

#include "core/math/gmm.h"
#include "core/math/minimise.h"

static double rosenbrock(void *context, const double *x, double *slopes) {
    const double off = x[1] - x[0] * x[0];
    ++*(int *)context;
    slopes[0] = -2 * (1 - x[0]) - 400 * x[0] * off;
    slopes[1] = 200 * off;
    return (1 - x[0]) * (1 - x[0]) + 100 * off * off;
}

TEST(the_minimiser_finds_the_valleys_end_or_stops_at_its_bound) {
    for (int bounded = 0; bounded < 2; bounded++) {
        const double low[] = {-2, -2}, high[] = {bounded ? 0.5 : 2, 2}, end = bounded ? 0.5 : 1;
        double x[] = {-1.2, 5}, cost;
        int calls = 0;
        assert_ok(gn_minimise(&(gn_minimisation){2, rosenbrock, &calls, low, high, 200}, x, &cost, &error));
        assert_near(x[0], end, 1e-4);
        assert_near(x[1], end * end, 1e-4);
        assert_near(cost, (1 - end) * (1 - end), 1e-7);
        assert_below(calls, 210);
    }
}

TEST(a_mixtures_surprise_is_that_of_its_density) {
    const gn_gmm mixture = {.size = 2,
                            .count = 2,
                            .components = {{0.25f, {1, 2}, {{2}, {1, 1}}}, {0.75f, {0, 0}, {{1}, {0, 3}}}}};
    double slopes[2] = {0}, unwanted[2] = {0};
    const double surprise = gn_gmm_negative_log_density(&mixture, (double[]){2, 1}, slopes);
    assert_near(exp(-surprise), (0.25 * exp(-1.25) / 2 + 0.75 * exp(-2 - 1.0 / 18) / 3) / (2 * GLM_PI), 1e-9);
    assert_near(slopes[0],
                (gn_gmm_negative_log_density(&mixture, (double[]){2 + 1e-6, 1}, unwanted) - surprise) / 1e-6,
                1e-4);
    assert_near(slopes[1],
                (gn_gmm_negative_log_density(&mixture, (double[]){2, 1 + 1e-6}, unwanted) - surprise) / 1e-6,
                1e-4);
}

TEST(fitting_tells_two_clusters_apart) {
    enum { COUNT = 2000 };
    double points[COUNT][2];
    gn_random random = {3};
    for (int i = 0; i < COUNT; i++) {
        points[i][0] = (i < COUNT / 4 ? 8.0 : 0.0) + gn_random_normal(&random);
        points[i][1] = 0.5 * points[i][0] + 0.3 * gn_random_normal(&random);
    }
    gn_gmm mixture = {.size = 2, .count = 2};
    assert_ok(gn_gmm_fit(&mixture, points[0], COUNT, 0.01, &error));
    assert_near(mixture.components[0].weight, 0.25, 0.01);
    assert_near(mixture.components[0].mean[0], 8, 0.15);
    assert_near(mixture.components[1].factor[1][0], 0.5, 0.05);
    assert_near(mixture.components[1].factor[1][1], 0.3, 0.03);
}

RUN_TESTS(cmocka_unit_test(the_minimiser_finds_the_valleys_end_or_stops_at_its_bound),
          cmocka_unit_test(a_mixtures_surprise_is_that_of_its_density),
          cmocka_unit_test(fitting_tells_two_clusters_apart))
