/* A program written against version 1 of gnomon.h. It calls every function, sets every option, and prints
 * every field of the results as JSON.
 *
 *   client FRAME.rgb CAMERA.yml KIT.json
 *
 * FRAME.rgb holds 640 x 360 packed RGB pixels that show the kit. */
#include <stdio.h>
#include <string.h>

#include "gnomon.h"

enum { WIDTH = 640, HEIGHT = 360, ROW_PADDING = 24, SKY_ROWS = 16 };

static unsigned char photo[HEIGHT][WIDTH][3];

static bool read_photo(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file)
        return false;
    bool whole = fread(photo, sizeof photo, 1, file) == 1;
    return fclose(file) == 0 && whole;
}

/* Converts the photo to a format. Rows with alpha are padded, and the others are packed. The pixels are
 * valid until the next call. */
static gnomon_frame frame_of(gnomon_format format, bool mirrored, double time_s) {
    static unsigned char pixels[HEIGHT * (4 * WIDTH + ROW_PADDING)];
    bool has_alpha = format == GNOMON_RGBA || format == GNOMON_BGRA;
    bool red_first = format == GNOMON_RGB || format == GNOMON_RGBA;
    ptrdiff_t step = has_alpha ? 4 : 3, stride = step * WIDTH + (has_alpha ? ROW_PADDING : 0);
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            for (int c = 0; c < 3; c++)
                pixels[y * stride + x * step + (red_first ? c : 2 - c)] =
                    photo[y][mirrored ? WIDTH - 1 - x : x][c];
    return (gnomon_frame){
        .pixels = pixels, .stride = has_alpha ? stride : 0, .format = format, .time_s = time_s};
}

static const char *boolean(bool value) {
    return value ? "true" : "false";
}

static void print_floats(const float *values, int count) {
    for (int i = 0; i < count; i++)
        printf("%s%.6g", i ? ", " : "[", values[i]);
    printf("]");
}

static void print_list(const char *key, const float *values, int count) {
    printf(", \"%s\": ", key);
    print_floats(values, count);
}

static void print_rows(const char *key, const float (*rows)[3], int count) {
    printf(", \"%s\": ", key);
    for (int i = 0; i < count; i++) {
        printf("%s", i ? ", " : "[");
        print_floats(rows[i], 3);
    }
    printf("]");
}

static void print_result(const gnomon_result *seen) {
    printf("\"tracked\": %s, \"has_light\": %s", boolean(seen->tracked), boolean(seen->has_light));
    printf(", \"has_advice\": %s", boolean(seen->advice && strlen(seen->advice) > 0));
    print_rows("rotation", seen->rotation, 3);
    print_list("translation_mm", seen->translation_mm, 3);
    print_list("focal_px", seen->focal_px, 2);
    print_list("centre_px", seen->centre_px, 2);
    print_rows("harmonics", seen->harmonics, 9);
    print_rows("ambient_harmonics", seen->ambient_harmonics, 9);
    printf(", \"lights\": [");
    for (int i = 0; i < seen->light_count && i < GNOMON_MAX_LIGHTS; i++) {
        printf("%s{\"spread_rad\": %.6g", i ? ", " : "", seen->lights[i].spread_rad);
        print_list("direction", seen->lights[i].direction, 3);
        print_list("rgb", seen->lights[i].rgb, 3);
        printf("}");
    }
    printf("]");
}

/* Prints the mean of each of the map's octants, which shows its layout, or null if there is no light. */
static void print_environment(const gnomon_observer *observer) {
    static float sky[SKY_ROWS][2 * SKY_ROWS][3];
    if (!gnomon_environment(observer, SKY_ROWS, (float *)sky, NULL)) {
        printf(", \"octants\": null");
        return;
    }
    const int side = SKY_ROWS / 2;
    float octants[8][3] = {{0}};
    for (int y = 0; y < SKY_ROWS; y++)
        for (int x = 0; x < 2 * SKY_ROWS; x++)
            for (int c = 0; c < 3; c++)
                octants[y / side * 4 + x / side][c] += sky[y][x][c] / (float)(side * side);
    print_rows("octants", (const float(*)[3])octants, 8);
}

/* Shows one frame to a new observer, and prints a member of the JSON object. */
static bool observe(const char *name, gnomon_options options, gnomon_frame frame) {
    gnomon_error error;
    gnomon_observer *observer = gnomon_create(&options, &error);
    const gnomon_result *seen = observer ? gnomon_update(observer, &frame, &error) : NULL;
    if (seen) {
        printf(",\n \"%s\": {", name);
        print_result(seen);
        print_environment(observer);
        printf("}");
    } else {
        fprintf(stderr, "%s: %s\n", name, error.message);
    }
    gnomon_destroy(&observer);
    return seen && !observer;
}

/* An unknown kit must be refused with a message that names it. */
static bool refuses_unknown_kit(gnomon_options options) {
    gnomon_error error = {""};
    options.kit = "no-such-kit";
    gnomon_observer *observer = gnomon_create(&options, &error);
    bool refused = !observer && strstr(error.message, options.kit);
    gnomon_destroy(&observer);
    return refused;
}

int main(int count, char **arguments) {
    if (count != 4 || !read_photo(arguments[1])) {
        fputs("usage: client FRAME.rgb CAMERA.yml KIT.json\n", stderr);
        return 2;
    }
    const gnomon_options defaults = {.size = sizeof defaults, .width = WIDTH, .height = HEIGHT};
    gnomon_options from_files = defaults;
    from_files.camera_file = arguments[2];
    from_files.kit = arguments[3];
    gnomon_options live = from_files;
    live.live = true;
    const gnomon_options from_numbers = {.size = sizeof from_numbers,
                                         .width = WIDTH,
                                         .height = HEIGHT,
                                         .focal_px = {560, 560},
                                         .centre_px = {325, 174},
                                         .distortion = {-0.12f, 0.05f, 0, 0, 0},
                                         .gamma = 1.6f};

    printf("{\"version\": \"%s\", \"refuses_unknown_kit\": %s", gnomon_version(),
           boolean(refuses_unknown_kit(defaults)));
    bool ok = observe("from_files", from_files, frame_of(GNOMON_RGB, false, 0)) &&
              observe("from_numbers", from_numbers, frame_of(GNOMON_BGRA, false, 1.5)) &&
              observe("live", live, frame_of(GNOMON_RGBA, false, 0)) &&
              observe("mirrored", defaults, frame_of(GNOMON_BGR, true, 0));
    puts("}");
    return !ok;
}
