#include <glob.h>
#include <sys/stat.h>
#include <unistd.h>

#include "exr_writer.h"
#include "io/map/map_file.h"

static gn_map sky;

static void read_sky(const char *path) {
    gn_map_free(&sky);
    assert_ok(gn_sky_read(path, &sky, &error));
}

static void read_from_source(const char *name) {
    gn_path path;
    assert_ok(gn_path_of_data(name, &path, &error));
    read_sky(path.text);
}

static void assert_unreadable(const char *words) {
    assert_refused(gn_sky_read("a.exr", &(gn_map){0}, &error), words);
    assert_non_null(strstr(error.message, "a.exr: "));
}

/* Every value is a whole number that a half holds. A channel that is no colour has 9. */
static float gradient(const char *channel, int x, int y) {
    const char *stop = strrchr(channel, '.'), *word = stop ? stop + 1 : channel;
    return (float)(strcasecmp(word, "R") == 0 || strcmp(word, "red") == 0     ? 700 + x
                   : strcasecmp(word, "G") == 0 || strcmp(word, "green") == 0 ? 400 + y
                   : strcasecmp(word, "B") == 0 || strcmp(word, "blue") == 0  ? 3
                                                                              : 9);
}

static bool is_inside(exr_box box, int x, int y) {
    return x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;
}

static void assert_gradient_in(exr_box data, exr_box frame) {
    read_sky("a.exr");
    assert_int_equal(sky.width, frame.right - frame.left + 1);
    assert_int_equal(sky.height, frame.bottom - frame.top + 1);
    for (int y = frame.top; y <= frame.bottom; y++)
        for (int x = frame.left; x <= frame.right; x++)
            assert_near3(*gn_map_at(&sky, x - frame.left, y - frame.top),
                         is_inside(data, x, y) ? gn_vec3((float)(700 + x), (float)(400 + y), 3) : gn_grey(0),
                         0);
}

static void assert_gradient(void) {
    assert_gradient_in((exr_box){0, 0, 15, 7}, (exr_box){0, 0, 15, 7});
}

static void assert_uniform(vec3s colour, double tolerance) {
    for (int i = 0; i < sky.width * sky.height; i++)
        assert_near3(sky.texels[i], colour, tolerance);
}

TEST(a_sky_stored_from_the_bottom_up_has_its_sun_in_row_14) {
    read_from_source("tests/faults/exr-decreasing-y/decreasing.exr");
    assert_near(gn_map_coordinates(&sky, gn_map_brightest(&sky, sky.height)).y, 14.5, 0.01);
}

TEST(blenders_layers_give_the_finished_picture) {
    read_from_source("tests/faults/exr-multilayer/layers.exr");
    assert_uniform(gn_vec3(0.2f, 0.4f, 0.8f), 1e-3);
    read_from_source("tests/fuzz/seeds/sky/good-blender-stereo-passes.exr");
    assert_uniform(gn_vec3(0.2f, 0.4f, 0.8f), 1e-3);
    read_from_source("tests/fuzz/seeds/sky/good-blender-composite.exr"); /* The compositor doubles it. */
    assert_uniform(gn_vec3(0.4f, 0.8f, 1.6f), 1e-3);
}

/* OpenEXR 3.1 wrote these from the same picture, in each compression, kind of level and coding of colour. */
TEST(what_the_library_writes_keeps_its_values) {
    gn_path pattern;
    glob_t found;
    assert_ok(gn_path_of_data("tests/fuzz/seeds/sky", &pattern, &error) &&
              gn_path_set(&pattern, &error, "%s/good-ramp-*.exr", pattern.text));
    assert_int_equal(glob(pattern.text, 0, NULL, &found), 0);
    assert_int_equal(found.gl_pathc, 13);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        const char *name = strrchr(found.gl_pathv[i], '/');
        const bool is_lossy = strstr(name, "dwa") || strstr(name, "b44") || strstr(name, "chroma");
        read_sky(found.gl_pathv[i]);
        assert_int_equal(sky.width, 24);
        for (int y = 0; y < 12; y++)
            for (int x = 0; x < 24; x++)
                assert_near3(*gn_map_at(&sky, x, y), gn_vec3(1 + (float)x / 64, 1 + (float)y / 64, 0.5f),
                             is_lossy ? 0.03 : 0);
    }
    globfree(&found);
}

TEST(line_orders_tiles_and_types_do_not_change_the_picture) {
    for (exr_type type = EXR_FLOAT; type <= EXR_UINT; type++)
        for (exr_order order = INCREASING_Y; order <= RANDOM_Y; order++)
            for (int tile = order == RANDOM_Y ? 5 : 0; tile <= 20; tile += 5) {
                write_exr(.channels = "A,B,G,R,Z,", .value = gradient, .type = type, .order = order,
                          .tile_width = tile, .tile_height = tile - 2);
                assert_gradient();
            }
}

TEST(the_display_window_frames_the_data) {
    static const exr_box CASES[][2] = {
        {{3, 2, 9, 5}, {0, 0, 15, 7}},     {{-4, -3, 20, 11}, {0, 0, 15, 7}},
        {{5, -2, 20, 5}, {0, 0, 15, 7}},   {{-20, -9, -5, -2}, {-20, -9, -5, -2}},
        {{0, 0, 15, 7}, {-8, -4, 23, 11}}, {{1, -301, 4, 298}, {0, -280, 1099, 269}}};
    for (int i = 0; i < GN_COUNT(CASES); i++)
        for (int tile = 0; tile <= 7; tile += 7) {
            write_exr(.channels = "B,G,R,", .value = gradient, .data = CASES[i][0], .display = CASES[i][1],
                      .order = DECREASING_Y, .tile_width = tile, .tile_height = tile);
            assert_gradient_in(CASES[i][0], CASES[i][1]);
        }
    write_exr(.channels = "B,G,R,", .value = gradient, .data = {16, 0, 31, 7}, .display = {0, 0, 15, 7});
    assert_unreadable("outside its display window");
}

static const char *wanted_layer;

static float gradient_in_wanted_layer(const char *channel, int x, int y) {
    const size_t length = strlen(wanted_layer);
    return strncmp(channel, wanted_layer, length) == 0 && !strchr(channel + length, '.')
               ? gradient(channel, x, y)
               : 1;
}

#define RGB(layer) layer "B," layer "G," layer "R,"

TEST(the_picture_is_found_among_layers_and_views) {
    static const char *const CASES[][2] = {
        {RGB("") RGB("a.Combined."), ""},
        {RGB("Layer.001.AO.") RGB("Layer.001.Combined.") "Layer.001.Depth.Z,", "Layer.001.Combined."},
        {"N.X,N.Y,N.Z,Z,mask.Y," RGB("sky."), "sky."},
        {RGB("albedo.") "rgba.alpha,rgba.blue,rgba.green,rgba.red,", "rgba."},
        {"b,g,r,", ""},
        {RGB("a.Combined.left.") RGB("a.Combined.right."), "a.Combined.right."},
        {RGB("left.") RGB("right."), "right."},
        {RGB("") RGB("left."), ""}};
    static const char VIEWS[] = "\5\0\0\0right\4\0\0\0left";
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        wanted_layer = CASES[i][1];
        write_exr(.channels = CASES[i][0], .value = gradient_in_wanted_layer,
                  .extra = {{strstr(CASES[i][0], "left") ? "multiView" : NULL, "stringvector", VIEWS,
                             sizeof VIEWS - 1}});
        assert_gradient();
    }
    write_exr(.channels = RGB("Far.Combined.") RGB("Near.Combined."), .value = gradient);
    assert_unreadable("2 layers that could be the picture (Far.Combined, Near.Combined)");
    write_exr(.channels = "N.X,N.Y,N.Z,Z,", .value = gradient);
    assert_unreadable("no luminance, among its channels (N.X, N.Y, N.Z, Z)");
}

static float decoy(const char *channel, int x, int y) {
    return 1 + gradient(channel, x, y);
}

TEST(the_picture_is_found_among_parts) {
    const exr_attribute left = {"view", "string", "left", 4}, right = {"view", "string", "right", 5};
    exr_part cases[][2] = {
        {{.name = "depth", .channels = "Z,", .value = decoy},
         {.name = "sky", .channels = RGB(""), .value = gradient, .tile_width = 4, .tile_height = 4}},
        {{.name = "diffuse", .channels = RGB(""), .value = decoy},
         {.name = "rgba", .channels = RGB(""), .value = gradient}},
        {{.name = "b", .channels = RGB(""), .value = gradient},
         {.name = "a", .channels = RGB(""), .value = decoy}},
        {{.name = "deep", .channels = RGB(""), .value = decoy, .is_deep = true},
         {.name = "flat", .channels = RGB(""), .value = gradient}},
        {{.name = "l", .channels = RGB("V.Combined."), .value = gradient, .extra = {left}},
         {.name = "r", .channels = RGB("V.Combined."), .value = decoy, .extra = {right}}}};
    for (int i = 0; i < GN_COUNT(cases); i++) {
        write_parts(cases[i], 2);
        assert_gradient();
    }
    write_exr(.name = "deep", .channels = "A,B,G,R,Z,", .value = gradient, .is_deep = true);
    assert_unreadable("it is a deep image");
}

TEST(one_channel_is_grey_but_depth_is_no_light) {
    static const char *const GREYS[] = {"Y,", "A,Y,Z,", "sky.Y,", "height,"};
    for (int i = 0; i < GN_COUNT(GREYS); i++) {
        write_exr(.channels = GREYS[i], .value = gradient);
        read_sky("a.exr");
        assert_uniform(gn_grey(9), 0);
    }
    write_exr(.channels = "G,R,", .value = gradient);
    read_sky("a.exr");
    assert_near3(sky.texels[0], gn_vec3(700, 400, 0), 0);
    write_exr(.channels = "Z,", .value = gradient);
    assert_unreadable("only depth or alpha");
    gn_map_free(&sky);
    assert_ok(gn_relief_read("a.exr", &sky, &error));
    assert_uniform(gn_grey(9), 0);
}

static float luma_or_chroma(const char *channel, int x, int y) {
    return channel[0] == 'Y' ? 2 : channel[0] == 'R' ? (float)x / 64 : (float)y / 32;
}

/* The usual sampling of 2 is interpolated, which restores a ramp away from its ends. Any other is repeated.
 */
TEST(chroma_is_restored_at_any_sampling) {
    for (int sampling = 1; sampling <= 4; sampling *= 2) {
        write_exr(.channels = "BY,RY,Y,", .value = luma_or_chroma, .data = {-24, -12, 23, 11},
                  .chroma_sampling = sampling);
        read_sky("a.exr");
        for (int y = 4, step = sampling == 4 ? 4 : 1; y < 20; y++)
            for (int x = 4; x < 44; x++) {
                const float red = 2 + (float)(x - x % step - 24) / 32,
                            blue = 2 + (float)(y - y % step - 12) / 16;
                assert_near3(*gn_map_at(&sky, x, y),
                             gn_vec3(red, (2 - 0.2126f * red - 0.0722f * blue) / 0.7152f, blue),
                             sampling == 2 ? 0.015 : 1e-3);
            }
    }
}

static vec3s stored_colour;

static float uniform(const char *channel, int x, int y) {
    (void)x, (void)y;
    return channel[0] == 'R' ? stored_colour.x : channel[0] == 'G' ? stored_colour.y : stored_colour.z;
}

TEST(a_skys_colours_come_to_rec_709_and_other_values_stay) {
    const struct {
        float chromaticities[8], neutral[2];
        vec3s stored, expected;
    } cases[] = {
        /* ACEScg, with the matrix that ACES publishes. */
        {{0.713f, 0.293f, 0.165f, 0.83f, 0.128f, 0.044f, 0.32168f, 0.33767f},
         {0},
         {{1, 0.5f, 0.25f}},
         {{1.70505f - 0.62179f / 2 - 0.08326f / 4, -0.13026f + 1.1408f / 2 - 0.01055f / 4,
           -0.024f - 0.12897f / 2 + 1.15297f / 4}}},
        /* sRGB as an ICC profile gives it, adapted to D50. */
        {{0.648447f, 0.330877f, 0.321187f, 0.597894f, 0.155901f, 0.066056f, 0.345708f, 0.358541f},
         {0},
         {{1, 0.5f, 0.25f}},
         {{1, 0.5f, 0.25f}}},
        {{1, 0, 0, 1, 0, 0, 1 / 3.0f, 1 / 3.0f}, {0}, {{0.95046f, 1, 1.08906f}}, {{1, 1, 1}}},
        {{1, 0, 0, 1, 0, 0, 1 / 3.0f, 1 / 3.0f}, {0.3457f, 0.3585f}, {{0.9643f, 1, 0.8251f}}, {{1, 1, 1}}},
        {{0}, {0}, {{1, 0.5f, 0.25f}}, {{1, 0.5f, 0.25f}}}};
    for (int i = GN_COUNT(cases) - 1; i >= 0; i--) {
        stored_colour = cases[i].stored;
        write_exr(.channels = RGB(""), .value = uniform,
                  .extra = {{"chromaticities", "chromaticities", cases[i].chromaticities, 32},
                            {cases[i].neutral[0] > 0 ? "adoptedNeutral" : NULL, "v2f", cases[i].neutral, 8}});
        read_sky("a.exr");
        assert_uniform(cases[i].expected, 1e-3);
    }
    gn_map_free(&sky);
    assert_ok(gn_values_read("a.exr", 16, &sky, &error));
    assert_uniform(stored_colour, 0);
}

/* OpenEXR's exrenvmap made this cube from a latitude-longitude map whose colour is 1 + its direction. */
TEST(a_cube_is_turned_as_the_latitude_longitude_map_that_it_came_from) {
    read_from_source("tests/fuzz/seeds/sky/good-cube.exr");
    assert_int_equal(sky.width, 4 * 8);
    for (gn_cap cap = gn_cap_whole(&sky); gn_cap_next(&cap);)
        assert_near3(*cap.texel, glms_vec3_adds(cap.direction, 1), 0.05);
    write_exr(.channels = RGB(""), .value = gradient, .extra = {{"envmap", "envmap", "\1", 1}});
    assert_unreadable("16 x 8 is not a column of six square faces");
}

TEST(a_square_is_a_sky_if_its_pixels_are_wide_or_its_header_says_so) {
    exr_part squares[] = {
        {.pixel_aspect = 2}, {.display = {0, 0, 99, 99}, .extra = {{"envmap", "envmap", "", 1}}}, {0}};
    for (int i = 0; i < GN_COUNT(squares); i++) {
        squares[i].channels = RGB("");
        squares[i].value = gradient;
        squares[i].data = (exr_box){0, 0, 7, 7};
        write_parts(&squares[i], 1);
        if (i == GN_COUNT(squares) - 1)
            break;
        read_sky("a.exr");
        assert_int_equal(sky.width, 16);
        assert_near3(*gn_map_at(&sky, 11, 6), gn_vec3(705, 406, 3), 1e-3);
    }
    assert_unreadable("8 x 8 is not a latitude-longitude map");
}

TEST(a_file_that_is_cut_anywhere_is_called_truncated) {
    for (int layout = 0; layout < 3; layout++) {
        exr_part parts[] = {{.name = "z", .channels = "Z,", .value = gradient, .type = EXR_HALF},
                            {.name = "rgb",
                             .channels = RGB(""),
                             .value = gradient,
                             .type = EXR_HALF,
                             .tile_width = 5 * (layout == 1),
                             .tile_height = 5}};
        write_parts(parts + (layout < 2), layout < 2 ? 1 : 2);
        struct stat whole;
        assert_int_equal(stat("a.exr", &whole), 0);
        for (off_t size = whole.st_size - 1; size >= 4; size -= 3) {
            assert_int_equal(truncate("a.exr", size), 0);
            assert_unreadable("the file is truncated");
        }
    }
}

TEST(limits_and_newer_formats_are_named_from_the_header_alone) {
    write_exr(.channels = RGB(""), .data = {-30000, 0, 29999, 7});
    assert_unreadable("60000 x 8 is over the limit");
    write_exr(.channels = RGB(""), .display = {0, 0, 16385, 8192});
    assert_unreadable("16386 x 8193 is over the limit");
    write_exr(.channels = RGB(""), .data = {0, 0, 4096, 24581}, .extra = {{"envmap", "envmap", "\1", 1}});
    assert_unreadable("cube is over the limit of 4096");
    write_exr(.channels = RGB(""), .tile_width = 16000, .tile_height = 16000);
    assert_unreadable("smaller tiles");
    write_exr(.channels = RGB(""), .compression = 99);
    assert_unreadable("save it with ZIP compression");
    write_text("a.exr", "v/1\1\3\1\1\1");
    assert_unreadable("version of OpenEXR's format");
}

TEST(damage_is_named_in_our_own_words) {
    write_exr(.channels = RGB(""), .value = gradient, .pixel_aspect = -1);
    assert_unreadable("");
    assert_string_equal(error.message, "a.exr: the file is damaged in its header");
    write_exr(.channels = RGB(""), .value = gradient, .compression = 3);
    assert_unreadable("");
    assert_string_equal(error.message, "a.exr: the file is damaged in its pixels");
}

RUN_TESTS(cmocka_unit_test(a_sky_stored_from_the_bottom_up_has_its_sun_in_row_14),
          cmocka_unit_test(blenders_layers_give_the_finished_picture),
          cmocka_unit_test(what_the_library_writes_keeps_its_values),
          cmocka_unit_test(line_orders_tiles_and_types_do_not_change_the_picture),
          cmocka_unit_test(the_display_window_frames_the_data),
          cmocka_unit_test(the_picture_is_found_among_layers_and_views),
          cmocka_unit_test(the_picture_is_found_among_parts),
          cmocka_unit_test(one_channel_is_grey_but_depth_is_no_light),
          cmocka_unit_test(chroma_is_restored_at_any_sampling),
          cmocka_unit_test(a_skys_colours_come_to_rec_709_and_other_values_stay),
          cmocka_unit_test(a_cube_is_turned_as_the_latitude_longitude_map_that_it_came_from),
          cmocka_unit_test(a_square_is_a_sky_if_its_pixels_are_wide_or_its_header_says_so),
          cmocka_unit_test(a_file_that_is_cut_anywhere_is_called_truncated),
          cmocka_unit_test(limits_and_newer_formats_are_named_from_the_header_alone),
          cmocka_unit_test(damage_is_named_in_our_own_words))
