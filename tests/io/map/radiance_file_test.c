#include <sys/stat.h>
#include <unistd.h>

#include "io/map/map_file.h"
#include "support/check.h"

enum { WIDTH = 16, HEIGHT = 8 };

#define FORMAT "FORMAT=32-bit_rle_rgbe\n"

typedef enum { FLAT, OLD_RUNS, NEW_RUNS, MIXED } coding;

/* With an exponent of 136, a value equals its mantissa. The right half of each row is one run. */
static vec3s colour_at(int column, int row) {
    return gn_vec3((float)(200 + (column < WIDTH / 2 ? column : WIDTH / 2)), (float)(10 * row), 7);
}

static void put_scanline(FILE *out, uint8_t pixels[][4], int length, coding how) {
    if (how == NEW_RUNS)
        fprintf(out, "\2\2%c%c", length >> 8, length & 255);
    for (int c = 0; c < (how == NEW_RUNS ? 4 : 1); c++)
        for (int i = 0, run; i < length; i += run) {
            for (run = 1; how != FLAT && i + run < length && memcmp(pixels[i], pixels[i + run], 4) == 0;)
                run++;
            if (how == NEW_RUNS)
                fprintf(out, "%c%c", run > 1 ? 128 + run : 1, pixels[i][c]);
            else
                fwrite(pixels[i], 4, 1, out);
            if (how == OLD_RUNS && run > 1)
                fprintf(out, "\1\1\1%c", run - 1);
        }
}

/* `order` is the resolution string without its numbers, such as "-Y+X". */
static void write_sky(const char *header, const char *order, const char *line_end, coding how) {
    FILE *out = fopen("a.hdr", "wb");
    require(out, "cannot write the file");
    const bool by_rows = order[1] == 'Y';
    const int lines = by_rows ? HEIGHT : WIDTH, length = by_rows ? WIDTH : HEIGHT;
    fprintf(out, "%s%s%.2s %d %s %d%s", header, line_end, order, lines, order + 2, length, line_end);
    for (int line = 0; line < lines; line++) {
        uint8_t pixels[WIDTH][4];
        for (int i = 0; i < length; i++) {
            const int x = by_rows ? i : line, y = by_rows ? line : i;
            const vec3s colour =
                colour_at(strstr(order, "+X") ? x : WIDTH - 1 - x, strstr(order, "-Y") ? y : HEIGHT - 1 - y);
            memcpy(pixels[i], (uint8_t[]){(uint8_t)colour.x, (uint8_t)colour.y, (uint8_t)colour.z, 136}, 4);
        }
        put_scanline(out, pixels, length, how == MIXED ? (coding)(line % 3) : how);
    }
    fclose(out);
}

static void assert_sky(void) {
    gn_map sky;
    assert_ok(gn_sky_read("a.hdr", &sky, &error));
    require(sky.width == WIDTH && sky.height == HEIGHT, "it is %d x %d", sky.width, sky.height);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        assert_near3(sky.texels[i], colour_at(i % WIDTH, i / WIDTH), 0);
    gn_map_free(&sky);
}

TEST(every_order_of_pixels_and_every_coding_gives_the_same_sky) {
    static const char *const ORDERS[] = {"-Y+X", "-Y-X", "+Y+X", "+Y-X", "+X-Y", "+X+Y", "-X-Y", "-X+Y"};
    for (int i = 0; i < GN_COUNT(ORDERS); i++)
        for (coding how = FLAT; how <= MIXED; how++) {
            write_sky("#?RADIANCE\n" FORMAT, ORDERS[i], "\n", how);
            assert_sky();
        }
}

TEST(a_header_may_hold_any_lines) {
    static const char *const HEADERS[] = {
        "#?RGBE\n",
        "#?AUTOPANO\n" FORMAT "# made from\n-Y 3 +X 6\nSOFTWARE=a b\nVIEW= -vta -vh 360\n",
        "#?RADIANCE\nEXPOSURE=          2.5\nCOLORCORR= 1 2 3\nEXPOSURE=0\n" FORMAT "GAMMA=1\n",
        "#?RADIANCE\nold.hdr:\n\tFORMAT=32-bit_rle_xyze\n\tPRIMARIES= .7 .3 .2 .8 .1 0 .3 .3\npcomb "
        "old.hdr\n" FORMAT,
        "#?RADIANCE\nPRIMARIES=0 0 0 0 0 0 0 0\nFORMAT= 32-bit_rle_rgbe  \n",
        "#?RADIANCE\nPRIMARIES= 0.640 0.330 0.290 0.600 0.150 0.060 0.333 0.333\n"};
    for (int i = 0; i < GN_COUNT(HEADERS); i++) {
        write_sky(HEADERS[i], "-Y+X", "\n", NEW_RUNS);
        assert_sky();
    }
    write_sky("#?RADIANCE\r\nFORMAT=32-bit_rle_rgbe\r\n", "-Y+X", "\r\n", NEW_RUNS);
    assert_sky();
    static char header[70000];
    for (int length = 127; length < 66000; length = length < 258 ? length + 1 : 255 * length) {
        snprintf(header, sizeof header, "#?RADIANCE\n#%*s\n" FORMAT, length - 1, "FORMAT=other");
        write_sky(header, "-Y+X", "\n", FLAT);
        assert_sky();
    }
}

TEST(the_sky_with_a_long_header_line_is_read) {
    gn_path path;
    gn_map sky;
    assert_ok(gn_path_of_data("tests/faults/hdr-header-line/long.hdr", &path, &error) &&
              gn_sky_read(path.text, &sky, &error));
    assert_int_equal(sky.width, 128);
    assert_int_equal(sky.height, 64);
    assert_near3(*gn_map_at(&sky, 127, 63), gn_vec3(0.3f, 0.2f, 0.1f), 0.002);
    gn_map_free(&sky);
}

static vec3s first_colour(const char *text) {
    gn_map sky;
    write_text("a.hdr", text);
    assert_ok(gn_sky_read("a.hdr", &sky, &error));
    const vec3s colour = sky.texels[0];
    gn_map_free(&sky);
    return colour;
}

#define TWICE(pixel) "\n-Y 1 +X 2\n" pixel pixel

TEST(colours_come_to_rec_709) {
    assert_near3(first_colour("#?RADIANCE\nFORMAT=32-bit_rle_xyze\n" TWICE("\x80\x80\x80\x81")), gn_grey(1),
                 1e-4);
    /* The matrix from Rec. 2020 is the one in ITU-R BT.2407. */
    assert_near3(first_colour("#?RADIANCE\nPRIMARIES= .708 .292 .17 .797 .131 .046 .3127 .329\n" TWICE(
                     "\x80\x40\x20\x81")),
                 gn_vec3(1.6605f - 0.5876f / 2 - 0.0728f / 4, -0.1246f + 1.1329f / 2 - 0.0083f / 4,
                         -0.0182f - 0.1006f / 2 + 1.1187f / 4),
                 1e-3);
    /* Bradford's adaptation from equal energy to D65 takes XYZ 1, 1, 0.5 to 0.9385, 0.9953, 0.5443. */
    assert_near3(first_colour("#?RADIANCE\nFORMAT=32-bit_rle_xyze\n" TWICE("\x80\x80\x40\x81")),
                 gn_vec3(1.2401f, 0.9801f, 0.4245f), 1e-3);
    assert_below(first_colour("#?RADIANCE\n" TWICE("\xff\xff\xff\xff")).x, 1.1e15);
}

TEST(old_runs_may_be_long_and_may_start_a_scanline) {
    gn_map values;
    write_text("a.hdr",
               "#?RADIANCE\n\n-Y 2 +X 516\n\x80\x40\x20\x81\1\1\1\3\1\1\1\2\1\1\1\3\1\1\1\2\x80\x80\x80\x82");
    assert_ok(gn_values_read("a.hdr", 516, &values, &error));
    for (int i = 0; i < 2 * 516; i++)
        assert_near3(values.texels[i], i < 2 * 516 - 1 ? gn_vec3(1, 0.5f, 0.25f) : gn_grey(2), 0);
    gn_map_free(&values);
}

TEST(a_sky_of_wide_pixels_is_given_square_ones) {
    gn_map sky;
    write_text(
        "a.hdr",
        "#?RADIANCE\nPIXASPECT=2\nPIXASPECT=0.25\n\n-Y 2 +X 2\n\x80\x40\x20\x81\x80\x80\x80\x81\1\1\1\2");
    assert_ok(gn_sky_read("a.hdr", &sky, &error));
    assert_int_equal(sky.width, 4);
    assert_near3(sky.texels[1], gn_vec3(1, 0.5f, 0.25f), 1e-6);
    assert_near3(sky.texels[2], gn_grey(1), 1e-6);
    gn_map_free(&sky);
}

TEST(a_file_that_is_cut_anywhere_is_called_truncated) {
    write_sky("#?RADIANCE\n" FORMAT, "-Y+X", "\n", MIXED);
    struct stat whole;
    assert_int_equal(stat("a.hdr", &whole), 0);
    for (off_t size = whole.st_size - 1; size >= 2; size--) {
        assert_int_equal(truncate("a.hdr", size), 0);
        assert_refused(gn_sky_read("a.hdr", &(gn_map){0}, &error), "a.hdr: the file is truncated");
    }
}

TEST(other_faults_are_named) {
    static const char *const CASES[][2] = {
        {"#?RADIANCE\nFORMAT=ascii\n\n", "the format 'ascii'"},
        {"#?RADIANCE\n" FORMAT "-Y 1 +X 2\n", "lacks the empty line"},
        {"#?RADIANCE\n\n-Y 4 +Y 8\n", "a size such as"},
        {"#?RADIANCE\n\n-Y 0 +X 8\n", "a size such as"},
        {"#?RADIANCE\n\n+X 8192 -Y 16384\n", "8192 x 16384 is over the limit"},
        {"#?RADIANCE\n\n-Y 1 +X 99999999999999999999\n", "over the limit"},
        {"#?RADIANCE\n\n-Y 129 +X 258\n\2\2\1\1and more", "damaged in its pixels"},
        {"#?RADIANCE\n\n-Y 129 +X 258\n\2\2\1\2\xff.\xff.\xff.", "damaged in its pixels"}};
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        write_text("a.hdr", CASES[i][0]);
        assert_refused(gn_sky_read("a.hdr", &(gn_map){0}, &error), CASES[i][1]);
    }
    write_text("a.hdr", "#?RADIANCE\n#");
    assert_int_equal(truncate("a.hdr", (off_t)GN_MEGABYTES(17)), 0);
    assert_refused(gn_sky_read("a.hdr", &(gn_map){0}, &error), "header is over the limit");
}

RUN_TESTS(cmocka_unit_test(every_order_of_pixels_and_every_coding_gives_the_same_sky),
          cmocka_unit_test(a_header_may_hold_any_lines),
          cmocka_unit_test(the_sky_with_a_long_header_line_is_read),
          cmocka_unit_test(colours_come_to_rec_709),
          cmocka_unit_test(old_runs_may_be_long_and_may_start_a_scanline),
          cmocka_unit_test(a_sky_of_wide_pixels_is_given_square_ones),
          cmocka_unit_test(a_file_that_is_cut_anywhere_is_called_truncated),
          cmocka_unit_test(other_faults_are_named))
