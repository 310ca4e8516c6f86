/* The photos are the fuzzer's seeds. make_seeds.py wrote them, and says what each holds. */
#include "support/check.h"

#include <glob.h>
#include <unistd.h>

#include <libavutil/crc.h>
#include <libavutil/intreadwrite.h>

#include "io/cv/images.h"
#include "io/image_file.h"
#include "support/pictures.h"

enum { COLUMNS = 3, ROWS = 2, CELL_PX = 32, LOSSY = 4 };

static const int CELLS[COLUMNS * ROWS][3] = {{200, 40, 50},  {60, 180, 70},   {50, 70, 210},
                                             {220, 200, 60}, {128, 128, 128}, {30, 30, 30}};

/* For each EXIF orientation, these are the stored cells in the reading order of the upright picture. */
static const char *const UPRIGHT[] = {NULL,     "012345", "210543", "543210", "345012",
                                      "031425", "304152", "524130", "251403"};

static gn_error heard;

static gn_bytes bytes_of(const char *folder, const char *name) {
    gn_path path;
    gn_bytes bytes;
    assert_ok(gn_path_of_data(folder, &path, &error) &&
              gn_path_set(&path, &error, "%s/%s", path.text, name) &&
              gn_file_read(path.text, GN_MEGABYTES(1), &bytes, &error));
    return bytes;
}

static gn_bytes seed(const char *name) {
    char whole[64];
    snprintf(whole, sizeof whole, "good-%s", name);
    return bytes_of("tests/fuzz/seeds/photo", whole);
}

static bool read_bytes(const void *data, size_t size, gn_photo_request request, gn_photo *photo) {
    FILE *file = fopen("photo", "wb");
    assert_true(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
    heard = (gn_error){""};
    return gn_photo_read("photo", request, listen_into(&heard), photo, &error);
}

/* Frees the bytes. */
static gn_photo photo_of(const char *name, gn_bytes bytes, gn_photo_request request) {
    gn_photo photo;
    require(read_bytes(bytes.data, bytes.size, request, &photo), "%s: %s", name, error.message);
    free(bytes.data);
    return photo;
}

static uint8_t *find(gn_bytes bytes, const char *text, size_t size) {
    uint8_t *found = memmem(bytes.data, bytes.size, text, size);
    require(found, "the seed lacks %s", text);
    return found;
}

/* Looks at each cell's middle and near its corners, so that a shifted picture fails too. A grey photo has
 * only the green. Frees the image. */
static void check_cells(const char *name, gn_image image, int orientation, int tolerance) {
    const int columns = orientation > 4 ? ROWS : COLUMNS, cell_px = image.width / columns;
    require(image.width == columns * (strstr(name, "tiny") ? 1 : CELL_PX) &&
                image.height == COLUMNS * ROWS / columns * cell_px,
            "%s at %d is %d x %d", name, orientation, image.width, image.height);
    for (int i = 0; i < 3 * COLUMNS * ROWS; i++) {
        const int cell = i / 3, inset = (1 + 3 * (i % 3)) * cell_px / 8,
                  *expected = CELLS[UPRIGHT[orientation][cell] - '0'];
        const uint8_t *pixel =
            gn_image_at(&image, cell % columns * cell_px + inset, cell / columns * cell_px + inset);
        for (int c = 0; c < 3; c++)
            require(abs(gn_pixel_channel(pixel, c) - expected[strstr(name, "grey") ? 1 : c]) <=
                            tolerance * (i % 3 == 1 ? 1 : 3) &&
                        pixel[3] == 255,
                    "%s at %d: cell %d has %d in channel %d", name, orientation, cell,
                    gn_pixel_channel(pixel, c), c);
    }
    gn_image_free(&image);
}

static void check_upright(const char *name, gn_bytes bytes, int orientation, int tolerance) {
    const gn_photo photo = photo_of(name, bytes, (gn_photo_request){0});
    assert_int_equal(gn_orientation_to_exif(photo.facts.orientation), orientation);
    check_cells(name, photo.image, orientation, tolerance);
}

/* Sets the first little-endian tag of one short with this number, and mends a PNG's checksum. */
static gn_bytes with_tag(gn_bytes bytes, int tag, int value) {
    const char entry[] = {(char)(tag & 0xff), (char)(tag >> 8), 3, 0, 1, 0, 0, 0, 0};
    AV_WL16(find(bytes, entry, 8) + 8, value);
    uint8_t *chunk = memmem(bytes.data, bytes.size, "eXIf", 4);
    if (chunk) {
        const uint32_t size = 4 + AV_RB32(chunk - 4),
                       sum = ~av_crc(av_crc_get_table(AV_CRC_32_IEEE_LE), UINT32_MAX, chunk, size);
        AV_WB32(chunk + size, sum);
    }
    return bytes;
}

TEST(every_exif_orientation_is_made_upright_in_every_format) {
    const char *const NAMES[] = {"exif.jpg", "exif.png", "exif.webp", "tiled.tif", "exif-grey.tif"};
    for (int i = 0; i < GN_COUNT(NAMES); i++)
        for (int tag = 0; tag <= 9; tag++)
            check_upright(NAMES[i], with_tag(seed(NAMES[i]), 0x112, tag), tag >= 1 && tag <= 8 ? tag : 1,
                          strstr(NAMES[i], "grey") ? 8 : LOSSY);
}

/* The files "turn" also have an EXIF orientation of 6, which must not count. */
TEST(a_heif_turns_as_its_container_says_and_only_once) {
    static const int TURNED[] = {1, 8, 3, 6}, THEN_FLIPPED[2][4] = {{4, 5, 2, 7}, {2, 7, 4, 5}};
    const char *const NAMES[] = {"turn.heic", "turn.avif", "grid-p3.heic", "mirror-cropped.heic",
                                 "mirror-10-bit.heic"};
    for (int i = 0; i < GN_COUNT(NAMES); i++) {
        const bool is_mirrored = strstr(NAMES[i], "mirror");
        for (int k = 0; k < (is_mirrored ? 8 : 4); k++) {
            const gn_bytes bytes = seed(NAMES[i]);
            find(bytes, "irot", 4)[4] = (uint8_t)(k % 4);
            if (is_mirrored)
                find(bytes, "imir", 4)[4] = (uint8_t)(k / 4);
            check_upright(NAMES[i], bytes, is_mirrored ? THEN_FLIPPED[k / 4][k % 4] : TURNED[k], 2 * LOSSY);
        }
    }
}

TEST(every_colour_space_and_layout_comes_out_as_srgb) {
    const struct {
        const char *name;
        int tolerance;
    } CASES[] = {{"srgb.png", 0},
                 {"float.tif", 0},
                 {"tiny.bmp", 0},
                 {"tiny.ppm", 0},
                 {"p3-16-bit.png", 0},
                 {"p3-planes-16-bit.tif", 0},
                 {"grey-16-bit.png", 0},
                 {"cmyk-16-bit.tif", 1},
                 {"p3-codes.png", 2},
                 {"grey.tif", 1},
                 {"grey.jpg", 1},
                 {"p3.jpg", LOSSY},
                 {"p3.webp", LOSSY},
                 {"progressive.jpg", LOSSY},
                 {"cmyk.jpg", LOSSY},
                 {"cmyk-plain.jpg", LOSSY},
                 {"grid-10-bit-p3.heic", LOSSY},
                 {"pq-10-bit.heic", LOSSY}};
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        check_upright(CASES[i].name, seed(CASES[i].name), 1, CASES[i].tolerance);
        assert_string_equal(heard.message, "");
    }
}

TEST(lost_colours_are_reported_and_data_are_not_converted) {
    gn_photo photo = photo_of("vivid", seed("vivid.jpg"), (gn_photo_request){0});
    assert_non_null(strstr(heard.message, "% of it is more vivid than sRGB"));
    gn_image_free(&photo.image);
    check_upright("lost-segment.jpg", seed("lost-segment.jpg"), 1, LOSSY);
    assert_non_null(strstr(heard.message, "photo: its colour profile is damaged"));
    const gn_bytes bytes = seed("srgb.png");
    find(bytes, "acsp", 4)[0]++;
    check_upright("srgb.png", bytes, 1, 0);
    assert_non_null(strstr(heard.message, "photo: its colour profile is damaged"));
    photo = photo_of("data", seed("grey.jpg"), (gn_photo_request){.is_data = true});
    assert_near(*gn_image_at(&photo.image, 48, 48), 255 * powf(gn_linear_from_srgb(128 / 255.0f), 1 / 1.4f),
                1);
    gn_image_free(&photo.image);
}

TEST(a_deep_image_keeps_alpha_and_precision) {
    static const int ALPHAS[COLUMNS] = {255, 200, 128};
    const char *const NAMES[] = {"alpha-p3.png", "alpha.webp",         "alpha.tif", "alpha-premultiplied.tif",
                                 "alpha.heic",   "grid-10-bit-p3.heic"};
    for (int i = 0; i < GN_COUNT(NAMES); i++) {
        const gn_deep_image image =
            photo_of(NAMES[i], seed(NAMES[i]), (gn_photo_request){.is_deep = true}).deep;
        const bool has_alpha = strstr(NAMES[i], "alpha");
        assert_int_equal(image.needs_16_bits, !has_alpha);
        for (int cell = 0; cell < COLUMNS; cell++) {
            const uint16_t *pixel = &image.samples[4 * (size_t)(16 * image.width + CELL_PX * cell + 16)];
            for (int c = 0; c < 3; c++)
                assert_near(pixel[2 - c] / 257.0, CELLS[cell][c], LOSSY);
            assert_near(pixel[3] / 257.0, has_alpha ? ALPHAS[cell] : 255, 1.01);
        }
        free(image.samples);
    }
}

TEST(a_deep_image_is_written_without_loss) {
    const char *const NAMES[] = {"a.png", "a.TIF", "a.tiff", "a.ppm", "a.webp"};
    uint16_t samples[4 * 5 * 3];
    for (int i = 0; i < 2 * GN_COUNT(NAMES); i++) {
        const char *name = NAMES[i / 2];
        const gn_deep_image image = {5, 3, i % 2 && gn_image_name_holds_16_bits(name), samples};
        const bool with_alpha = gn_image_name_holds_alpha(name);
        for (int k = 0; k < GN_COUNT(samples); k++)
            samples[k] =
                (uint16_t)(k % 4 == 3 && !with_alpha ? UINT16_MAX
                                                     : (image.needs_16_bits ? 1021 : 4 * 257) * (k + 1));
        gn_photo read;
        assert_ok(gn_deep_image_write(name, &image, with_alpha, &error) &&
                  gn_photo_read(name, (gn_photo_request){.is_deep = true}, (gn_listener){0}, &read, &error));
        assert_int_equal(read.deep.needs_16_bits, image.needs_16_bits);
        assert_memory_equal(read.deep.samples, samples, sizeof samples);
        free(read.deep.samples);
    }
}

/* Returns the bytes that are written to standard error while a file is refused. */
static off_t noise_of_refusal(const char *name, gn_bytes bytes, size_t size, const char *words) {
    FILE *trap = tmpfile();
    const int saved = dup(STDERR_FILENO);
    require(trap && saved >= 0, "cannot redirect standard error");
    dup2(fileno(trap), STDERR_FILENO);
    gn_photo photo;
    const bool is_read = read_bytes(bytes.data, size, (gn_photo_request){0}, &photo);
    const off_t noise = lseek(STDERR_FILENO, 0, SEEK_CUR);
    dup2(saved, STDERR_FILENO);
    close(saved);
    fclose(trap);
    require(!is_read && strstr(error.message, words), "%s with %zu bytes: %s", name, size,
            is_read ? "read" : error.message);
    return noise;
}

TEST(a_truncated_file_is_called_truncated_wherever_it_ends) {
    gn_path pattern;
    glob_t found;
    assert_ok(gn_path_of_data("tests/fuzz/seeds/photo", &pattern, &error) &&
              gn_path_set(&pattern, &error, "%s/good-*", pattern.text));
    assert_int_equal(glob(pattern.text, 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        const char *name = gn_path_name(found.gl_pathv[i]);
        const gn_bytes bytes = seed(name + strlen("good-"));
        /* The last bytes of a TIFF may only say that no page follows. */
        for (size_t size = 12; size < bytes.size - 4; size += 1 + size / 12)
            assert_int_equal(noise_of_refusal(name, bytes, size, " file is truncated"), 0);
        assert_int_equal(noise_of_refusal(name, bytes, bytes.size - 5, " file is truncated"), 0);
        free(bytes.data);
    }
    globfree(&found);
}

TEST(a_jpeg_may_lack_its_end_marker_but_not_its_data) {
    gn_bytes bytes = seed("exif.jpg");
    bytes.size -= 2;
    check_upright("no end marker", bytes, 1, LOSSY);

    bytes = bytes_of("tests/faults/phone", "portrait-exif6.jpg");
    const size_t half = bytes.size / 2;
    memset(bytes.data + half, 0, bytes.size - half); /* An unfinished download has its full size. */
    assert_int_equal(noise_of_refusal("padded", bytes, bytes.size, "the JPEG file is truncated"), 0);
    AV_WB16(bytes.data + half, 0xffd9);
    assert_int_equal(noise_of_refusal("ended early", bytes, bytes.size, "photo: the JPEG file is damaged"),
                     0);
    free(bytes.data);
}

TEST(a_picture_over_the_limit_is_refused_in_every_format) {
    const char *const NAMES[] = {"exif.jpg",     "exif.png",  "exif.webp", "tiled.tif",
                                 "grid-p3.heic", "turn.avif", "tiny.bmp",  "tiny.ppm"};
    for (int i = 0; i < GN_COUNT(NAMES); i++) {
        const gn_bytes bytes = seed(NAMES[i]);
        assert_refused(read_bytes(bytes.data, bytes.size, (gn_photo_request){.max_side = 2}, &(gn_photo){0}),
                       "outside the limit of 2 pixels a side");
        free(bytes.data);
    }
}

static float focal_px_of(const char *name, gn_bytes bytes) {
    gn_photo photo = photo_of(name, bytes, (gn_photo_request){0});
    gn_image_free(&photo.image);
    return photo.facts.focal_px;
}

/* The seeds have the shape of 35 mm film, and have been scaled down from 3000 x 2000. */
TEST(every_format_gives_its_focal_length) {
    const char *const NAMES[] = {"exif.jpg",  "exif.png",  "exif.webp",   "exif-grey.tif",
                                 "turn.heic", "turn.avif", "grid-p3.heic"};
    for (int i = 0; i < GN_COUNT(NAMES); i++)
        assert_near(focal_px_of(NAMES[i], seed(NAMES[i])), 96 * 26 / 36.0, 0.01);
    assert_near(focal_px_of("none", seed("p3.jpg")), 0, 0);
}

typedef struct {
    uint16_t tag;
    uint32_t numerator, denominator; /* With a denominator of UINT32_MAX, the value is a whole number. */
} exif_tag;

/* Returns a JPEG of 96 x 64 pixels with these tags, big-endian. The list ends with a zeroed one. */
static gn_bytes jpeg_with_tags(const exif_tag *tags) {
    enum { TIFF_AT = 12, CAMERA_AT = 26, VALUES_AT = 128, SIZE = 256 };
    const gn_bytes plain = seed("progressive.jpg");
    const gn_bytes bytes = {gn_alloc(SIZE + plain.size, 1, &error), SIZE + plain.size - 2};
    static const char START[] = "\xff\xd8\xff\xe1\0\xfc"
                                "Exif\0\0MM\0*\0\0\0\x08\0\1\x87\x69\0\4\0\0\0\1\0\0\0\x1a";
    memcpy(bytes.data, START, sizeof START);
    memcpy(bytes.data + SIZE, plain.data + 2, plain.size - 2);
    free(plain.data);
    uint8_t *tiff = (uint8_t *)bytes.data + TIFF_AT;
    for (size_t i = 0; tags[i].tag; i++) {
        const bool is_whole = tags[i].denominator == UINT32_MAX;
        uint8_t *entry = tiff + CAMERA_AT + 2 + 12 * i;
        tiff[CAMERA_AT + 1]++;
        AV_WB16(entry, tags[i].tag);
        AV_WB16(entry + 2, is_whole ? 4 : 5);
        AV_WB32(entry + 4, 1);
        AV_WB32(entry + 8, is_whole ? tags[i].numerator : (uint32_t)(VALUES_AT + 8 * i));
        AV_WB32(tiff + VALUES_AT + 8 * i, tags[i].numerator);
        AV_WB32(tiff + VALUES_AT + 8 * i + 4, tags[i].denominator);
    }
    return bytes;
}

TEST(a_focal_length_is_taken_from_the_sensor_but_not_from_a_crop_or_from_nonsense) {
    enum { FOCAL = 0x920a, WIDTH = 0xa002, HEIGHT, RESOLUTION = 0xa20e, UNIT = 0xa210, ON_FILM = 0xa405 };
    const uint32_t whole = UINT32_MAX;
    const exif_tag lens = {FOCAL, 180, 10}, wide = {WIDTH, 6000, whole}, high = {HEIGHT, 4000, whole};
    const struct {
        double focal_px;
        exif_tag tags[6];
    } CASES[] = {
        {96 * 18 / 24.0, {lens, wide, high, {RESOLUTION, 6350, 1}}}, /* The sensor is 24 mm wide. */
        {96 * 18 / 24.0, {lens, wide, high, {RESOLUTION, 2500, 1}, {UNIT, 3, whole}}},
        {96 * 18 / 24.0, {lens, wide, high, {RESOLUTION, 6350, 1}, {ON_FILM, 65535, whole}}},
        {96 * 50 / 36.0, {{ON_FILM, 50, whole}}},
        {96 * 50 / 36.0,
         {{WIDTH, 4000, whole}, {HEIGHT, 6000, whole}, {ON_FILM, 50, whole}}},       /* It was turned. */
        {0, {{WIDTH, 4032, whole}, {HEIGHT, 3024, whole}, {ON_FILM, 26, whole}}},    /* It was cropped. */
        {0, {lens, {WIDTH, 96, whole}, {HEIGHT, 64, whole}, {RESOLUTION, 6350, 1}}}, /* Only the size was
                                                                                        updated. */
        {0, {lens, wide, high, {RESOLUTION, 72, 1}}},
        {0, {lens, wide, high}},
        {0, {{FOCAL, 18, 0}, wide, high, {RESOLUTION, 6350, 1}}},
        {0, {{ON_FILM, 1, whole}}},
    };
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        const float focal_px = focal_px_of("tags", jpeg_with_tags(CASES[i].tags));
        require(fabs(focal_px - CASES[i].focal_px) < 0.01, "case %d gives %g", i, focal_px);
    }
}

static gn_image phone_image(const char *name) {
    return photo_of(name, bytes_of("tests/faults/phone", name), (gn_photo_request){0}).image;
}

/* All four show one scene, which the JPEG's tag turns clockwise. */
TEST(a_phone_s_files_show_the_whole_picture_upright) {
    enum { GRID = 16 };
    const struct {
        const char *name;
        int width, height;
    } CASES[] = {{"plate.heic", 1280, 720}, {"tiled.heic", 1536, 1024}, {"exif6.webp", 640, 360}};
    gn_image portrait = phone_image("portrait-exif6.jpg"), expected;
    assert_true(portrait.width == 720 && portrait.height == 1280);
    assert_ok(gn_cv_orient(&portrait, 3, false, &error) && gn_cv_shrink(&portrait, GRID, &expected, &error));
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        gn_image image = phone_image(CASES[i].name), means;
        assert_true(image.width == CASES[i].width && image.height == CASES[i].height);
        assert_ok(gn_cv_shrink(&image, GRID, &means, &error));
        assert_below(largest_difference(&means, &expected), LOSSY + 1);
        gn_image_free(&image);
        gn_image_free(&means);
    }
    gn_image_free(&portrait);
    gn_image_free(&expected);
}

RUN_TESTS(cmocka_unit_test(every_exif_orientation_is_made_upright_in_every_format),
          cmocka_unit_test(a_heif_turns_as_its_container_says_and_only_once),
          cmocka_unit_test(every_colour_space_and_layout_comes_out_as_srgb),
          cmocka_unit_test(lost_colours_are_reported_and_data_are_not_converted),
          cmocka_unit_test(a_deep_image_keeps_alpha_and_precision),
          cmocka_unit_test(a_deep_image_is_written_without_loss),
          cmocka_unit_test(a_truncated_file_is_called_truncated_wherever_it_ends),
          cmocka_unit_test(a_jpeg_may_lack_its_end_marker_but_not_its_data),
          cmocka_unit_test(a_picture_over_the_limit_is_refused_in_every_format),
          cmocka_unit_test(every_format_gives_its_focal_length),
          cmocka_unit_test(a_focal_length_is_taken_from_the_sensor_but_not_from_a_crop_or_from_nonsense),
          cmocka_unit_test(a_phone_s_files_show_the_whole_picture_upright))
