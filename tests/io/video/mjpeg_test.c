#include "io/video/mjpeg.h"
#include "support/check.h"

#include "io/image_file.h"

enum { ROOM = 1 << 18 };
static uint8_t whole[ROOM], changed[ROOM];
static size_t size;
static gn_image expected;

static void film(void) {
    gn_image image;
    assert_ok(gn_image_alloc(&image, 200, 120, &error));
    for (int y = 0; y < image.height; y++)
        for (int i = 0; i < 4 * image.width; i++)
            gn_image_at(&image, 0, y)[i] = (uint8_t)(30 + i % 4 * 60 + (i / 4 * y) % 23);
    void *bytes = gn_image_encode(&image, ".jpg", false, &size, &error);
    assert_ok(bytes);
    memcpy(whole, bytes, size);
    free(bytes);
    gn_image_free(&expected);
    assert_true(gn_mjpeg_decode(whole, size, &expected));
    for (int channel = 0; channel < 3; channel++)
        assert_near(gn_image_at(&expected, 90, 70)[channel], gn_image_at(&image, 90, 70)[channel], 8);
    gn_image_free(&image);
}

/* Decodes the frame with `removed` bytes at a place replaced by `added` copies of one byte. Whatever is
 * accepted must be the whole picture. */
static bool accepts(size_t at, size_t removed, size_t added, int byte) {
    memcpy(changed, whole, at);
    memset(changed + at, byte, added);
    memcpy(changed + at + added, whole + at + removed, size - at - removed);
    gn_image image;
    const bool ok = gn_mjpeg_decode(changed, size - removed + added, &image);
    for (int y = 0; ok && y < image.height; y++)
        assert_memory_equal(gn_image_at(&image, 0, y), gn_image_at(&expected, 0, y), 4 * (size_t)image.width);
    gn_image_free(&image);
    return ok;
}

static size_t find_marker(uint8_t code) {
    const uint8_t *found = memmem(whole, size, (uint8_t[]){0xff, code}, 2);
    assert_non_null(found);
    return (size_t)(found - whole);
}

TEST(what_sound_cameras_send_is_accepted) {
    film();
    const size_t tables = find_marker(0xc4);
    assert_true(accepts(tables, find_marker(0xda) - tables, 0, 0));
    assert_true(accepts(size - 2, 2, 0, 0));
    assert_true(accepts(size, 0, 5000, 0x33));
    assert_true(accepts(size - 2, 0, 5000, 0));
    assert_true(accepts(size - 2, 0, 7, 0x33));
}

TEST(a_frame_that_lacks_any_packet_is_refused) {
    film();
    const size_t packet = 1024;
    for (size_t at = 0; at + packet < size; at += 97) {
        assert_false(accepts(at, size - at, 0, 0));
        assert_false(accepts(at, packet, 0, 0));
    }
    gn_image_free(&expected);
}

RUN_TESTS(cmocka_unit_test(what_sound_cameras_send_is_accepted),
          cmocka_unit_test(a_frame_that_lacks_any_packet_is_refused))
