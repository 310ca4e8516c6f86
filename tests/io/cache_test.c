#include "io/cache.h"
#include "support/check.h"

#include <fcntl.h>
#include <sys/stat.h>

static gn_cache_key key_of(const char *first, const char *second) {
    gn_cache_key key = {0};
    gn_cache_key_add(&key, first, strlen(first));
    gn_cache_key_add(&key, second, strlen(second));
    return key;
}

static gn_path entry_of(gn_cache_key key) {
    gn_path entry;
    assert_ok(gn_cache_entry(key, ".table", &entry, &error));
    return entry;
}

TEST(a_table_comes_back_only_under_its_own_key_and_size) {
    char table[8];
    gn_cache_store(key_of("ab", "c"), "1234567", 8);
    assert_true(gn_cache_load(key_of("ab", "c"), table, 8));
    assert_string_equal(table, "1234567");
    assert_false(gn_cache_load(key_of("a", "bc"), table, 8));
    assert_false(gn_cache_load(key_of("c", "ab"), table, 8));
    assert_false(gn_cache_load(key_of("ab", "c"), table, 7));
    assert_int_equal(table[0], 0);
}

TEST(a_changed_or_shortened_entry_is_not_loaded) {
    gn_cache_key key = key_of("damaged", "");
    gn_cache_store(key, "1234567", 8);
    gn_bytes bytes;
    assert_ok(gn_file_read(entry_of(key).text, 100, &bytes, &error));
    for (size_t i = 0; i < bytes.size; i++) {
        char table[8];
        assert_ok(gn_file_write(entry_of(key).text, bytes.data, i, &error));
        assert_false(gn_cache_load(key, table, 8));
        bytes.data[i] ^= 1;
        assert_ok(gn_file_write(entry_of(key).text, bytes.data, bytes.size, &error));
        assert_false(gn_cache_load(key, table, 8));
        bytes.data[i] ^= 1;
    }
    free(bytes.data);
}

TEST(pruning_takes_what_was_used_longest_ago_and_no_strangers_file) {
    static char table[10000];
    const gn_cache_key keys[] = {key_of("0", ""), key_of("1", ""), key_of("2", "")};
    gn_path entries[GN_COUNT(keys)];
    for (int i = 0; i < GN_COUNT(keys); i++) {
        gn_cache_store(keys[i], table, sizeof table);
        entries[i] = entry_of(keys[i]);
        utimensat(AT_FDCWD, entries[i].text, (struct timespec[]){{1000 + i, 0}, {1000, 0}}, 0);
    }
    write_text("gnomon/notes.txt", "mine");
    assert_true(gn_cache_load(keys[0], table, sizeof table));
    gn_cache_prune(25000);
    assert_true(gn_path_exists(entries[0].text) && !gn_path_exists(entries[1].text) &&
                gn_path_exists(entries[2].text));
    gn_cache_prune(0);
    assert_true(!gn_path_exists(entries[2].text) && gn_path_exists("gnomon/notes.txt"));
}

RUN_TESTS(cmocka_unit_test(a_table_comes_back_only_under_its_own_key_and_size),
          cmocka_unit_test(a_changed_or_shortened_entry_is_not_loaded),
          cmocka_unit_test(pruning_takes_what_was_used_longest_ago_and_no_strangers_file))
