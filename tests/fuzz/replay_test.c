#include "support/check.h"

#include <glob.h>

#include "fuzz/targets.h"

/* A seed's name says what must become of it. */
static int replay(const fuzz_target *target, const char *prefix, bool accepted) {
    gn_path pattern;
    glob_t found = {0};
    assert_ok(gn_path_of_data("tests/fuzz/seeds", &pattern, &error) &&
              gn_path_set(&pattern, &error, "%s/%s/%s*", pattern.text, target->name, prefix));
    glob(pattern.text, 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        gn_bytes bytes;
        assert_ok(gn_file_read(found.gl_pathv[i], GN_MEGABYTES(1), &bytes, &error));
        require(fuzz_once(target, (const uint8_t *)bytes.data, bytes.size) == accepted, "%s",
                found.gl_pathv[i]);
        free(bytes.data);
    }
    int count = (int)found.gl_pathc;
    globfree(&found);
    return count;
}

TEST(every_parser_has_seeds_that_it_accepts) {
    for (const fuzz_target *target = FUZZ_TARGETS; target->name; target++)
        require(replay(target, "good-", true) > 0, "%s has no seed", target->name);
}

TEST(what_the_fuzzers_found_is_refused_by_name) {
    int count = 0;
    for (const fuzz_target *target = FUZZ_TARGETS; target->name; target++)
        count += replay(target, "bad-", false);
    assert_above(count, 0);
}

RUN_TESTS(cmocka_unit_test(every_parser_has_seeds_that_it_accepts),
          cmocka_unit_test(what_the_fuzzers_found_is_refused_by_name))
