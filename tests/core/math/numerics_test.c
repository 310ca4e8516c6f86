#include "core/math/basis.h"
#include "core/math/half.h"
#include "core/math/pose.h"
#include "core/math/robust.h"
#include "core/math/solve.h"
#include "support/check.h"

static vec3s random_direction(gn_random *random) {
    return gn_sample_cone(gn_random_point(random), -1);
}

TEST(harmonics_match_their_closed_forms) {
    gn_harmonics harmonics;
    gn_harmonics_init(&harmonics, 2);
    vec3s d = gn_unit(gn_vec3(0.3f, -0.5f, 0.8f));
    float values[9];
    gn_harmonics_eval(&harmonics, d, values);
    const double expected[] = {0.282095,
                               0.488603 * d.y,
                               0.488603 * d.z,
                               0.488603 * d.x,
                               1.092548 * d.x * d.y,
                               1.092548 * d.y * d.z,
                               0.315392 * (3 * d.z * d.z - 1),
                               1.092548 * d.x * d.z,
                               0.546274 * (d.x * d.x - d.y * d.y)};
    for (int i = 0; i < 9; i++)
        assert_near(values[i], expected[i], 2e-6);
}

TEST(harmonics_obey_the_addition_theorem_in_every_band) {
    gn_harmonics harmonics;
    gn_harmonics_init(&harmonics, GN_MAX_BAND);
    gn_random random = {1};
    for (int trial = 0; trial < 50; trial++) {
        vec3s a = random_direction(&random), b = random_direction(&random);
        float at_a[GN_MAX_HARMONICS], at_b[GN_MAX_HARMONICS];
        gn_harmonics_eval(&harmonics, a, at_a);
        gn_harmonics_eval(&harmonics, b, at_b);
        double x = glms_vec3_dot(a, b), legendre = 1, previous = 0;
        for (int l = 0; l <= GN_MAX_BAND; l++) {
            double sum = 0, next = ((2 * l + 1) * x * legendre - l * previous) / (l + 1);
            for (int i = l * l; i < (l + 1) * (l + 1); i++)
                sum += at_a[i] * at_b[i];
            assert_near(sum, (2 * l + 1) / (4 * GLM_PI) * legendre, 1e-4);
            previous = legendre;
            legendre = next;
        }
    }
}

TEST(the_harmonic_basis_is_orthogonal_above_the_horizon) {
    enum { SAMPLES = 16384, COUNT = 28 };
    gn_basis basis = gn_basis_harmonics(6);
    assert_int_equal(basis.count, COUNT);
    static double gram[COUNT * COUNT], unused[COUNT];
    for (uint32_t i = 0; i < SAMPLES; i++) {
        float values[GN_MAX_BASIS];
        gn_basis_eval(&basis, gn_sample_cone(gn_sobol(i, 1 << 17, 1 << 17), 0), values);
        gn_normal_add(COUNT, gram, unused, values, 0, 2 * GLM_PI / SAMPLES);
    }
    for (int i = 0; i < COUNT * COUNT; i++)
        assert_near(gram[i], i % (COUNT + 1) == 0 ? 0.5 : 0, 2e-3);
}

enum { N = 7 };

static void random_problem(gn_random *random, double *matrix, double *right) {
    memset(matrix, 0, sizeof(double[N * N]));
    memset(right, 0, sizeof(double[N]));
    for (int equation = 0; equation < N + 2; equation++) {
        float row[N];
        for (int i = 0; i < N; i++)
            row[i] = gn_random_float(random) - 0.3f;
        gn_normal_add(N, matrix, right, row, gn_random_float(random) - 0.3f, 1);
    }
}

TEST(nonnegative_least_squares_meets_the_optimality_conditions) {
    gn_random random = {2};
    int bound = 0;
    for (int trial = 0; trial < 300; trial++) {
        double matrix[N * N], right[N], scratch[N * N], x[N];
        random_problem(&random, matrix, right);
        for (int i = 0; i < N; i++)
            x[i] = gn_random_bits(&random) & 1;
        assert_true(gn_solve_nonnegative(N, matrix, right, scratch, x));
        for (int i = 0; i < N; i++) {
            double pull = right[i];
            for (int j = 0; j < N; j++)
                pull -= matrix[i * N + j] * x[j];
            assert_true(x[i] >= 0);
            assert_below(x[i] > 0 ? fabs(pull) : pull, 1e-8);
            bound += x[i] == 0;
        }
    }
    assert_above(bound, 300);
}

TEST(eliminating_an_unknown_leaves_the_others_as_they_were) {
    double matrix[N * N], right[N], reduced[N * N], reduced_right[N];
    random_problem(&(gn_random){3}, matrix, right);
    random_problem(&(gn_random){3}, reduced, reduced_right);
    gn_normal_eliminate_last(N, reduced, reduced_right);
    assert_true(gn_solve_symmetric(N, matrix, right) && gn_solve_symmetric(N - 1, reduced, reduced_right));
    for (int i = 0; i < N - 1; i++)
        assert_near(reduced_right[i], right[i], 1e-8);
}

TEST(every_finite_half_survives_a_round_trip) {
    for (int half = 1; half < GN_HALF_EXPONENT_BITS; half++) {
        int exponent = half >> 10, mantissa = half & 1023;
        float value =
            exponent ? ldexpf((float)(1024 + mantissa), exponent - 25) : ldexpf((float)mantissa, -24);
        assert_near(gn_half_to_float((uint16_t)half), value, 0);
        assert_int_equal(gn_half_from_float(-value * 1.0002f), half | 0x8000);
    }
    assert_near(gn_half_to_float(gn_half_from_float(1e9f)), 65504, 0);
}

TEST(the_motion_between_two_poses_leads_from_one_to_the_other) {
    gn_random random = {4};
    gn_pose from = gn_pose_identity();
    for (int trial = 0; trial < 100; trial++) {
        gn_motion motion = {.turn_rad =
                                glms_vec3_scale(random_direction(&random), 3 * gn_random_float(&random)),
                            .shift_mm = glms_vec3_scale(random_direction(&random), 50)};
        gn_pose to = gn_pose_moved(&from, motion, 1);
        assert_near3(gn_motion_between(&from, &to).turn_rad, motion.turn_rad, 1e-4);
        assert_near3(gn_motion_between(&from, &to).shift_mm, motion.shift_mm, 1e-3);
        from = to;
    }
    gn_pose start = gn_pose_identity(),
            quarter = gn_pose_moved(&start, (gn_motion){.turn_rad = gn_vec3(0, 0, GLM_PIf)}, 0.5f);
    assert_near3(gn_pose_apply(&quarter, gn_vec3(1, 0, 0)), gn_vec3(0, 1, 0), 1e-6);
}

TEST(a_ranked_mean_ignores_outliers) {
    float values[] = {1e9f, 4, 2, -1e9f, 3, 5, 1, 6};
    assert_near(gn_trimmed_mean(values, 8, 0.25f, 0.75f), 3.5, 1e-6);
    assert_near(gn_trimmed_mean(values, 7, 0.5f, 0.5f), 3, 0);
}

TEST(sobol_points_fill_every_cell_of_a_grid) {
    int cells[16][16] = {0};
    for (uint32_t i = 0; i < 256; i++) {
        vec2s u = gn_sobol(i, 0x12345678, 0x9abcdef0);
        assert_int_equal(cells[(int)(16 * u.y)][(int)(16 * u.x)]++, 0);
    }
}

TEST(a_ranked_mean_takes_many_equal_values_and_ends_despite_nans) {
    static float values[30000];
    for (int i = 0; i < GN_COUNT(values); i++)
        values[i] = (float)(i % 3);
    assert_near(gn_trimmed_mean(values, GN_COUNT(values), 0.5f, 1), 5.0 / 3, 1e-6);
    float spoilt[] = {NAN, 1, NAN, 2, NAN};
    assert_true(isnan(gn_trimmed_mean(spoilt, GN_COUNT(spoilt), 0, 1)));
}

RUN_TESTS(cmocka_unit_test(a_ranked_mean_takes_many_equal_values_and_ends_despite_nans),
          cmocka_unit_test(harmonics_match_their_closed_forms),
          cmocka_unit_test(harmonics_obey_the_addition_theorem_in_every_band),
          cmocka_unit_test(the_harmonic_basis_is_orthogonal_above_the_horizon),
          cmocka_unit_test(nonnegative_least_squares_meets_the_optimality_conditions),
          cmocka_unit_test(eliminating_an_unknown_leaves_the_others_as_they_were),
          cmocka_unit_test(every_finite_half_survives_a_round_trip),
          cmocka_unit_test(the_motion_between_two_poses_leads_from_one_to_the_other),
          cmocka_unit_test(a_ranked_mean_ignores_outliers),
          cmocka_unit_test(sobol_points_fill_every_cell_of_a_grid))
