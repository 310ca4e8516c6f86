#include "light/study/spool.h"
#include "support/check.h"

#include <signal.h>
#include <sys/resource.h>

enum { BLOCK_BYTES = 1 << 20, BLOCKS = 24 };

static uint8_t block[BLOCK_BYTES], back[BLOCK_BYTES];

/* Fills the block with runs of up to so many bytes. */
static void fill(uint32_t seed, size_t size, uint32_t longest) {
    for (size_t at = 0, length; at < size; at += length) {
        seed = gn_hash(seed + 1);
        length = (size_t)gn_min((int)(1 + (seed >> 8) % longest), (int)(size - at));
        memset(block + at, (uint8_t)seed, length);
    }
}

TEST(blocks_of_every_size_and_length_of_run_come_back_and_runs_shrink) {
    gn_spool *spool = gn_spool_create(&error);
    gn_spool_entry entry;
    for (uint32_t size = 1; size < 400; size++) {
        fill(size, size, 1 + size % 50);
        assert_ok(gn_spool_put(spool, block, size, &entry, &error) &&
                  gn_spool_get(spool, entry, back, size, &error));
        assert_memory_equal(back, block, size);
        assert_below(entry.size, size + 5);
    }
    fill(0, BLOCK_BYTES, 5000);
    assert_ok(gn_spool_put(spool, block, BLOCK_BYTES, &entry, &error));
    assert_below(entry.size, BLOCK_BYTES / 200.0);
    assert_refused(gn_spool_get(spool, entry, back, BLOCK_BYTES - 1, &error), "missing");
    gn_spool_destroy(&spool);
}

TEST(what_does_not_fit_in_memory_goes_to_a_file_whose_failure_is_told) {
    gn_spool *spool = gn_spool_create(&error);
    gn_spool_entry entries[BLOCKS], entry;
    fill(1, BLOCK_BYTES, 12);
    for (int i = 0; i < BLOCKS; i++) {
        block[100] = (uint8_t)i;
        assert_ok(gn_spool_put(spool, block, BLOCK_BYTES, &entries[i], &error));
    }
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){BLOCK_BYTES, limit.rlim_max});
    const bool fits = gn_spool_put(spool, block, BLOCK_BYTES, &entry, &error);
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_true(!fits && strstr(error.message, "cannot write: File too large"));
    for (int i = BLOCKS - 1; i >= 0; i--) {
        block[100] = (uint8_t)i;
        assert_ok(gn_spool_get(spool, entries[i], back, BLOCK_BYTES, &error));
        assert_true(memcmp(back, block, BLOCK_BYTES) == 0);
    }
    gn_spool_destroy(&spool);
}

RUN_TESTS(cmocka_unit_test(blocks_of_every_size_and_length_of_run_come_back_and_runs_shrink),
          cmocka_unit_test(what_does_not_fit_in_memory_goes_to_a_file_whose_failure_is_told))
