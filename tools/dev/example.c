/* Prints the pose and the main light of each frame, and writes the last frame's light to sky.pfm.
 *
 *   cc example.c -o example $(pkg-config --cflags --libs gnomon)
 *   ffmpeg -v error -i desk.mp4 -s 1280x720 -f rawvideo -pix_fmt rgb24 - | ./example [camera.yml] */
#include <stdio.h>

#include <gnomon.h>

enum { WIDTH = 1280, HEIGHT = 720, SKY_ROWS = 128 };

static bool write_sky(const gnomon_observer *observer, gnomon_error *error) {
    static float sky[SKY_ROWS][2 * SKY_ROWS][3];
    FILE *file = gnomon_environment(observer, SKY_ROWS, (float *)sky, error) ? fopen("sky.pfm", "wb") : NULL;
    if (!file)
        return false;
    fprintf(file, "PF\n%d %d\n-1\n", 2 * SKY_ROWS, SKY_ROWS);
    for (int row = SKY_ROWS - 1; row >= 0; row--) /* A PFM file starts with the bottom row. */
        fwrite(sky[row], sizeof sky[row], 1, file);
    return fclose(file) == 0;
}

static void print(const gnomon_result *seen) {
    const float *t = seen->translation_mm, *toward = seen->lights[0].direction, *mean = seen->harmonics[0];
    if (!seen->tracked)
        puts("no sheet");
    else
        printf("sheet at %.1f %.1f %.1f mm; %d lights, the first toward %.3f %.3f %.3f; harmonic 0 is %.3f\n",
               t[0], t[1], t[2], seen->light_count, toward[0], toward[1], toward[2], mean[1]);
}

int main(int count, char **arguments) {
    static unsigned char pixels[HEIGHT][WIDTH][3];
    gnomon_error error = {.message = "cannot write sky.pfm"};
    gnomon_options options = {.size = sizeof options, .width = WIDTH, .height = HEIGHT};
    options.camera_file = count > 1 ? arguments[1] : NULL;
    gnomon_observer *observer = gnomon_create(&options, &error);

    bool ok = observer != NULL;
    for (int i = 0; ok && fread(pixels, sizeof pixels, 1, stdin) == 1; i++) {
        gnomon_frame frame = {.pixels = pixels, .format = GNOMON_RGB, .time_s = i / 30.0};
        const gnomon_result *seen = gnomon_update(observer, &frame, &error);
        if ((ok = seen != NULL))
            print(seen);
    }
    ok = ok && write_sky(observer, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    gnomon_destroy(&observer);
    return !ok;
}
