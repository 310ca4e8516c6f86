/* Built with its own gn_alloc, and on x86 for AVX, as -march=native would. */
#include "support/check.h"

TEST(allocations_are_zeroed_and_aligned_for_a_matrix) {
    void *blocks[64];
    for (size_t i = 0; i < 64; i++) {
        assert_ok(blocks[i] = gn_alloc(i, 12, &error));
        assert_int_equal((uintptr_t)blocks[i] % _Alignof(mat4s), 0);
        for (size_t at = 0; at < 12 * i; at++)
            assert_int_equal(((const char *)blocks[i])[at], 0);
    }
    for (size_t i = 0; i < 64; i++)
        free(blocks[i]);
    assert_refused(gn_alloc(SIZE_MAX / 2, 4, &error), "out of memory");
}

RUN_TESTS(cmocka_unit_test(allocations_are_zeroed_and_aligned_for_a_matrix))
