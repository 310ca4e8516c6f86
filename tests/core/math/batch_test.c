#include "core/math/basis.h"
#include "core/math/robust.h"
#include "support/check.h"

TEST(a_run_of_sobol_points_is_the_same_as_each_alone) {
    float xs[256], ys[256];
    for (uint32_t first = 0; first < 1024; first += 256) {
        gn_sobol_run(first, 250, 0x12345678, 0x9abcdef0, xs, ys);
        for (uint32_t i = 0; i < 250; i++)
            assert_true(glms_vec2_eqv(gn_vec2(xs[i], ys[i]), gn_sobol(first + i, 0x12345678, 0x9abcdef0)));
    }
}

static void check_accumulating(const gn_basis *basis, int count, int samples) {
    static gn_weighted_directions batch;
    gn_random random = {(uint64_t)samples};
    float sums[3][GN_MAX_BASIS] = {0}, expected[3][GN_MAX_BASIS] = {0}, values[GN_MAX_BASIS];
    for (int i = 0; i < GN_BATCH; i++) {
        gn_batch_set(&batch.direction, i, gn_sample_cone(gn_random_point(&random), 0));
        gn_batch_set(
            &batch.weight, i,
            glms_vec3(gn_random_point(&random).x > 0.5f ? (vec4s){{1, 2, -3}} : (vec4s){{0.5f, 0, 1}}));
        gn_basis_eval(basis, gn_batch_get(&batch.direction, i), values);
        for (int k = 0; i < samples && k < 3 * count; k++)
            expected[k % 3][k / 3] += gn_batch_get(&batch.weight, i).raw[k % 3] * values[k / 3];
    }
    batch.count = samples;
    gn_basis_accumulate(basis, count, &batch, 3, (float *)sums, GN_MAX_BASIS);
    for (int k = 0; k < 3 * GN_MAX_BASIS; k++)
        assert_near(sums[k % 3][k / 3], expected[k % 3][k / 3], 1e-3);
}

TEST(accumulating_a_batch_is_summing_each_direction) {
    const gn_basis bases[] = {
        gn_basis_harmonics(0), gn_basis_harmonics(2), gn_basis_harmonics(GN_MAX_BASIS_BAND),
        gn_basis_partitions(&(gn_partitions){.count = 3, .seeds = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}})};
    const int counts[] = {0, 1, 37, GN_BATCH};
    for (const gn_basis *basis = bases; basis < bases + GN_COUNT(bases); basis++)
        for (int i = 0; i < GN_COUNT(counts); i++) {
            check_accumulating(basis, basis->count, counts[i]);
            check_accumulating(basis, basis->coarse_count, counts[i]);
        }
}

static int ascending(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

TEST(a_ranked_mean_is_that_of_the_sorted_values) {
    gn_random random = {5};
    for (int round = 0; round < 2000; round++) {
        float values[64], sorted[64], sum = 0;
        int count = 1 + round % 64, first = (int)(gn_random_bits(&random) % (uint32_t)count),
            end = first + 1 + (int)(gn_random_bits(&random) % (uint32_t)(count - first));
        for (int i = 0; i < count; i++)
            values[i] = sorted[i] = (float)(gn_random_bits(&random) % (round % 2 ? 4 : 1000));
        qsort(sorted, (size_t)count, sizeof *sorted, ascending);
        for (int i = first; i < end; i++)
            sum += sorted[i];
        assert_near(gn_trimmed_mean(values, count, ((float)first + 0.25f) / (float)count,
                                    ((float)end - 0.25f) / (float)count),
                    sum / (float)(end - first), 1e-3);
    }
}

RUN_TESTS(cmocka_unit_test(a_run_of_sobol_points_is_the_same_as_each_alone),
          cmocka_unit_test(accumulating_a_batch_is_summing_each_direction),
          cmocka_unit_test(a_ranked_mean_is_that_of_the_sorted_values))
