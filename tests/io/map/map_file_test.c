#include "io/map/map_file.h"
#include "support/check.h"

static void write_small(const char *path, int width) {
    gn_map map;
    assert_ok(gn_map_alloc(&map, width, 2, &error));
    *gn_map_at(&map, 1, 0) = gn_vec3(1e6f, 0.25f, 1e-6f);
    *gn_map_at(&map, 2, 1) = gn_vec3(-0.5f, NAN, INFINITY);
    assert_ok(gn_map_write(path, &map, &error));
    gn_map_free(&map);
}

TEST(a_sun_survives_and_impossible_values_do_not) {
    gn_map sky;
    write_small("ciel d'\xc3\xa9t\xc3\xa9 100%.EXR", 4);
    assert_ok(gn_sky_read("ciel d'\xc3\xa9t\xc3\xa9 100%.EXR", &sky, &error));
    assert_int_equal(sky.width, 4);
    assert_near3(*gn_map_at(&sky, 1, 0), gn_vec3(1e6f, 0.25f, 1e-6f), 0);
    assert_near3(*gn_map_at(&sky, 2, 1), gn_vec3(0, 0, 65504), 0);
    gn_map_free(&sky);
}

TEST(radiance_files_are_read_too) {
    gn_map sky;
    write_text("a.hdr", "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n\x80\x40\x20\x81\x80\x80\x80\x82");
    assert_ok(gn_sky_read("a.hdr", &sky, &error));
    assert_near3(sky.texels[0], gn_vec3(1, 0.5f, 0.25f), 0.01);
    gn_map_free(&sky);
}

TEST(bad_files_are_refused_by_name_and_cause) {
    gn_map sky;
    gn_bytes bytes;
    write_small("square.exr", 2 + 5);
    assert_refused(gn_sky_read("square.exr", &sky, &error),
                   "square.exr: 7 x 2 is not a latitude-longitude map");
    write_text("text.exr", "a note");
    assert_refused(gn_sky_read("text.exr", &sky, &error), "text.exr: not an OpenEXR");
    write_text("empty.exr", "");
    assert_refused(gn_sky_read("empty.exr", &sky, &error), "empty.exr: the file is empty");
    write_text("huge.hdr", "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 20000 +X 40000\n");
    assert_refused(gn_sky_read("huge.hdr", &sky, &error), "40000 x 20000 is over the limit");

    write_small("good.exr", 4);
    assert_ok(gn_file_read("good.exr", 4096, &bytes, &error));
    for (size_t size = 4; size < bytes.size; size += 23) {
        assert_ok(gn_file_write("cut.exr", bytes.data, size, &error));
        assert_refused(gn_sky_read("cut.exr", &sky, &error), "cut.exr: ");
    }
    char *window = memmem(bytes.data, bytes.size, "dataWindow", 10);
    assert_non_null(window);
    window[sizeof "dataWindow\0box2i" + 4 + 8 + 2] = 1;
    assert_ok(gn_file_write("huge.exr", bytes.data, bytes.size, &error));
    assert_refused(gn_sky_read("huge.exr", &sky, &error), "65540 x 2 is over the limit");
    free(bytes.data);
}

RUN_TESTS(cmocka_unit_test(a_sun_survives_and_impossible_values_do_not),
          cmocka_unit_test(radiance_files_are_read_too),
          cmocka_unit_test(bad_files_are_refused_by_name_and_cause))
