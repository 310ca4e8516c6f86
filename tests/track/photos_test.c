/* Real photos of tags that are not the sheet's, from ../shared/data/photos. */
#include <glob.h>

#include "io/image_file.h"
#include "support/check.h"
#include "track/tracker.h"

static bool locks(const gn_image *image, const gn_camera *camera) {
    const gn_response response = gn_response_of_gamma(2.2f);
    gn_board board;
    gn_tracking tracking;
    assert_ok(gn_board_standard(&board, &error));
    gn_tracker *tracker = gn_tracker_create(
        &(gn_tracker_options){
            .board = &board, .camera = camera, .width = image->width, .height = image->height},
        &error);
    assert_ok(tracker &&
              gn_tracker_update(tracker, &(gn_frame){.image = *image}, &response, &tracking, &error));
    gn_tracker_destroy(&tracker);
    return tracking.state != GN_SHEET_LOST;
}

/* Returns the number of tags in the photos, and fails if one is taken for the sheet, with or without its
 * lens. */
static int search_photos(const char *pattern, int photo_count, float focal_px) {
    gn_path path;
    glob_t found;
    assert_ok(
        gn_path_set(&path, &error, "%s/data/../shared/data/photos/%s", getenv("GNOMON_BUILD"), pattern));
    if (glob(path.text, 0, NULL, &found) != 0) {
        print_message("it needs third-party data from ../shared/data\n");
        skip();
    }
    assert_int_equal(found.gl_pathc, photo_count);
    int total = 0;
    for (int i = 0; i < photo_count; i++) {
        gn_image image;
        gn_cv_tag tags[64];
        assert_ok(gn_image_read(found.gl_pathv[i], &image, &error));
        const gn_camera camera = gn_camera_pinhole(image.width, image.height, focal_px);
        total += gn_cv_find_tags(&image, GN_SEARCH_THOROUGH, tags, GN_COUNT(tags), &error);
        require(!locks(&image, &camera) && !locks(&image, NULL), "%s is taken for the sheet",
                found.gl_pathv[i]);
        gn_image_free(&image);
    }
    globfree(&found);
    print_message("# %d tags in %s\n", total, pattern);
    return total;
}

/* AprilTag 3 finds 228 and 269 tags. */
TEST(tags_on_walls_are_found_and_never_taken_for_the_sheet) {
    assert_in_range(search_photos("walls/*.JPG", 72, 765), 217, 236);
}

TEST(tags_on_a_clipboard_are_found_and_never_taken_for_the_sheet) {
    assert_in_range(search_photos("clipboard/*.png", 10, 280), 256, 300);
}

RUN_TESTS(cmocka_unit_test(tags_on_walls_are_found_and_never_taken_for_the_sheet),
          cmocka_unit_test(tags_on_a_clipboard_are_found_and_never_taken_for_the_sheet))
