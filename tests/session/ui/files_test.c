/* The files that the window keeps for itself, and the folders that it lists. */
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "session/ui/app/preferences.h"
#include "session/ui/files/listing.h"
#include "support/check.h"

static gn_error heard;

static void load(gn_preferences *preferences, const char *text) {
    gn_path here;
    assert_non_null(realpath(".", here.text));
    setenv("XDG_CONFIG_HOME", here.text, true);
    mkdir("gnomon", 0700);
    if (text)
        write_text("gnomon/settings.json", text);
    memset(preferences, 0, sizeof *preferences);
    gn_preferences_load(preferences, listen_into(&heard));
}

TEST(preferences_come_back_with_a_strangers_keys_and_the_newest_files_first) {
    gn_preferences preferences;
    load(&preferences, "\xef\xbb\xbf{\"later\": \"kept\", \"kit\": 7, \"recent\": \"not a list\"}");
    assert_null(gn_preference_text(&preferences, "kit"));
    gn_preference_set(&preferences, "loop", cJSON_CreateFalse());
    for (int i = 0; i < 40; i++) {
        gn_path name;
        gn_path_set(&name, NULL, "modèle %d%%s.glb", i < 30 ? i : 25 + i % 2);
        write_text(name.text, "");
        gn_recent_file_add(&preferences, name.text);
    }
    gn_preferences_free(&preferences);

    load(&preferences, NULL);
    assert_string_equal(gn_preference_text(&preferences, "later"), "kept");
    assert_true(gn_preference_number(&preferences, "loop") == 0 &&
                isnan(gn_preference_number(&preferences, "tab")));
    assert_true(gn_path_same_file(gn_recent_file(&preferences, 0), "modèle 26%s.glb") &&
                gn_recent_file(&preferences, 0)[0] == '/');
    assert_string_equal(gn_path_name(gn_recent_file(&preferences, 2)), "modèle 29%s.glb");
    assert_true(gn_recent_file(&preferences, GN_MAX_RECENT_FILES - 1) &&
                !gn_recent_file(&preferences, GN_MAX_RECENT_FILES));
    gn_preferences_free(&preferences);
}

TEST(damaged_preferences_are_set_aside_and_a_newer_versions_are_left_alone) {
    static const char NEWER[] = "{\"version\": 2, \"kit\": \"paper\"}";
    gn_preferences preferences;
    load(&preferences, "{\"kit\": ");
    assert_non_null(strstr(heard.message, "settings.json.damaged"));
    gn_preferences_free(&preferences);
    assert_true(gn_file_starts_with("gnomon/settings.json.damaged", "{\"kit\": ", 8));

    load(&preferences, NEWER);
    assert_non_null(strstr(heard.message, "will not be remembered"));
    gn_preference_set(&preferences, "kit", cJSON_CreateString("6d"));
    gn_preferences_free(&preferences);
    assert_true(gn_file_starts_with("gnomon/settings.json", NEWER, strlen(NEWER)));
}

TEST(a_listing_has_folders_first_and_then_the_fitting_files_in_a_persons_order) {
    static const char *const FILES[] = {"b 10.GLB", "B 9.glb", "a.obj", ".hidden.glb", "notes.txt"},
                             *const ENDINGS[] = {".glb", ".obj", NULL},
                             *const EXPECTED[] = {"link", "zoo", "a.obj", "B 9.glb", "b 10.GLB"};
    static gn_listing listing = {.folder = {"models/zoo/.."}, .endings = ENDINGS};
    assert_int_equal(mkdir("models", 0700) | mkdir("models/zoo", 0700) | symlink("zoo", "models/link"), 0);
    for (int i = 0; i < GN_COUNT(FILES); i++) {
        gn_path path;
        gn_path_set(&path, NULL, "models/%s", FILES[i]);
        write_text(path.text, "");
    }
    gn_listing_read(&listing);
    assert_string_equal(gn_path_name(listing.folder.text), "models");
    assert_int_equal(listing.count, GN_COUNT(EXPECTED));
    for (int i = 0; i < listing.count; i++) {
        assert_string_equal(listing.entries[i].name, EXPECTED[i]);
        assert_int_equal(listing.entries[i].is_folder, i < 2);
    }
    listing.folder = (gn_path){"missing"};
    gn_listing_read(&listing);
    assert_true(!listing.count && strstr(listing.trouble.message, "cannot be read"));
}

RUN_TESTS(cmocka_unit_test(preferences_come_back_with_a_strangers_keys_and_the_newest_files_first),
          cmocka_unit_test(damaged_preferences_are_set_aside_and_a_newer_versions_are_left_alone),
          cmocka_unit_test(a_listing_has_folders_first_and_then_the_fitting_files_in_a_persons_order))
