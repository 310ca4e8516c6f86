#include <dirent.h>
#include <iconv.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/json.h"
#include "io/text.h"
#include "support/check.h"

static void assert_holds(const char *path, const char *expected) {
    gn_bytes text;
    assert_ok(gn_text_read(path, GN_MEGABYTES(1), &text, &error));
    assert_string_equal(text.data, expected);
    free(text.data);
}

TEST(text_reads_the_same_in_every_encoding) {
    static const char *const ENCODINGS[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    for (int i = 0; i < 2 * GN_COUNT(ENCODINGS); i++) {
        char source[] = "\xef\xbb\xbf{\"caf\xc3\xa9\":\r\n1}\r", encoded[128], *in = source + (i % 2 ? 0 : 3),
             *out = encoded;
        size_t in_left = strlen(in), out_left = sizeof encoded;
        iconv_t converter = iconv_open(ENCODINGS[i / 2], "UTF-8");
        assert_int_equal(iconv(converter, &in, &in_left, &out, &out_left), 0);
        iconv_close(converter);
        assert_ok(gn_file_write("é 100%s.TXT", encoded, sizeof encoded - out_left, &error));
        assert_holds("é 100%s.TXT", "{\"caf\xc3\xa9\":\n1}\n");
    }
}

TEST(a_failed_write_leaves_the_old_file_and_nothing_else) {
    assert_int_equal(mkdir("kept", 0700), 0);
    write_text("kept/a", "old");
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, before.rlim_max});
    bool written = gn_file_write("kept/a", "far too long", 12, &error);
    setrlimit(RLIMIT_FSIZE, &before);
    assert_false(written);
    assert_non_null(strstr(error.message, "kept/a: cannot write"));
    assert_holds("kept/a", "old");
    assert_int_equal(unlink("kept/a"), 0);
    assert_int_equal(rmdir("kept"), 0);
}

TEST(writing_through_a_link_keeps_the_link_and_the_permissions) {
    write_text("real", "old");
    assert_int_equal(chmod("real", 0600) | symlink("real", "link"), 0);
    write_text("link", "new");
    assert_holds("real", "new");
    struct stat status;
    assert_int_equal(stat("real", &status), 0);
    assert_int_equal(status.st_mode & 0777, 0600);
    assert_true(gn_path_same_file("link", "./real"));
}

TEST(two_outputs_can_be_open_in_one_folder) {
    gn_output first;
    assert_ok(gn_output_open(&first, "first", &error) && gn_output_write(&first, "1", 1, &error));
    write_text("second", "2");
    assert_ok(gn_output_publish(&first, &error));
    gn_output_close(&first);
    assert_holds("first", "1");
    assert_holds("second", "2");
}

TEST(what_cannot_be_read_is_refused_by_name) {
    gn_bytes bytes;
    assert_refused(gn_file_read("absent", 10, &bytes, &error), "absent: cannot open");
    assert_refused(gn_file_read(".", 10, &bytes, &error), "a folder");
    assert_int_equal(mkfifo("pipe", 0600), 0);
    assert_refused(gn_file_read("pipe", 10, &bytes, &error), "not a regular file");
    write_text("huge", "");
    assert_int_equal(truncate("huge", (off_t)1 << 32), 0);
    assert_refused(gn_file_read("huge", GN_MEGABYTES(4), &bytes, &error), "limit of 4 MB");
    assert_refused(gn_file_write("/dev/full", "x", 1, &error), "the disk is full");
}

TEST(a_relative_name_leads_back_to_its_target) {
    static const char *const FILES[] = {"top.json", "a/in.json", "a/b/deep.json", "ab/other.json"};
    assert_int_equal(mkdir("a", 0700) | mkdir("a/b", 0700) | mkdir("ab", 0700), 0);
    for (int i = 0; i < 16; i++) {
        gn_path name, found;
        assert_ok(gn_path_relative(FILES[i / 4], FILES[i % 4], &name, &error) &&
                  gn_path_beside(FILES[i / 4], name.text, &found, &error));
        assert_int_not_equal(name.text[0], '/');
        assert_true(gn_path_same_file(found.text, FILES[i % 4]));
        assert_int_equal(gn_path_same_file(FILES[i / 4], FILES[i % 4]), i / 4 == i % 4);
    }
}

TEST(an_unused_name_counts_up) {
    gn_path path;
    write_text("take.mp4", "");
    write_text("take-2.mp4", "");
    assert_ok(gn_path_unused("take", ".mp4", &path, &error));
    assert_string_equal(path.text, "take-3.mp4");
}

TEST(bad_json_is_refused_with_its_line) {
    write_text("bad.json", "{\n\"a\": 1,\n\"b\": oops\n}");
    assert_refused(gn_json_read("bad.json", 1, &error), "bad.json:3:");
    write_text("new.json", "{\"version\": 2}");
    assert_refused(gn_json_read("new.json", 1, &error), "update Gnomon");
    static char deep[200000];
    memset(deep, '[', sizeof deep - 1);
    write_text("deep.json", deep);
    assert_refused(gn_json_read("deep.json", 1, &error), "nested");
}

RUN_TESTS(cmocka_unit_test(text_reads_the_same_in_every_encoding),
          cmocka_unit_test(a_failed_write_leaves_the_old_file_and_nothing_else),
          cmocka_unit_test(writing_through_a_link_keeps_the_link_and_the_permissions),
          cmocka_unit_test(two_outputs_can_be_open_in_one_folder),
          cmocka_unit_test(what_cannot_be_read_is_refused_by_name),
          cmocka_unit_test(a_relative_name_leads_back_to_its_target),
          cmocka_unit_test(an_unused_name_counts_up), cmocka_unit_test(bad_json_is_refused_with_its_line))
