/* Composites a clip under several looks, and prints each look's mean frame time in milliseconds, after a
 * warm-up. The looks take turns frame by frame, so that changes in the machine's speed affect them alike.
 * Unless OUT is "-", it receives the raw pixels of the first look's frames. The prefix "unmatched:" on a look
 * turns camera matching off.
 *
 *     measure-frames CLIP CAMERA SCENE OUT LOOK... */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/clock.h"
#include "scene/scene_file.h"
#include "session/cli/terminal.h"
#include "session/pipeline.h"

enum { FIRST_LOOK = 5, MAX_LOOKS = 8, WARM_UP_FRAMES = 120 };

static gn_error error;
static gn_scene scene;

static void exit_unless(bool ok) {
    if (!ok) {
        fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
}

/* A candidate is one look's pipeline, with the models and the settings that it uses. */
typedef struct {
    gn_model_store *models;
    gn_pipeline *pipeline;
    gn_pipeline_settings settings;
} candidate;

static void start(const char *clip, const char *camera, const char *look, candidate *it) {
    static const char PREFIX[] = "unmatched:";
    const bool unmatched = strncmp(look, PREFIX, strlen(PREFIX)) == 0;
    const gn_pipeline_options options = {.capture.input = clip,
                                         .camera_path = camera,
                                         .look = unmatched ? look + strlen(PREFIX) : look,
                                         .blocking = true,
                                         .no_camera_match = unmatched};
    exit_unless((it->models = gn_pipeline_load_models(&options, &scene, &error)) &&
                (it->pipeline = gn_pipeline_create(&options, &scene, it->models, &it->settings, &error)) &&
                gn_pipeline_start_drawing(it->pipeline, &error));
    for (int i = 0; i < scene.count; i++)
        for (gn_model_status status;
             !(status = gn_model_store_get(it->models, &scene, &scene.objects[i])).model || status.is_draft;
             gn_sleep_s(0.01))
            exit_unless(!status.failure || gn_fail(&error, "%s", status.failure));
}

static void write_frame(const gn_pipeline *pipeline, FILE *out) {
    gn_image frame;
    exit_unless(gn_pipeline_read(pipeline, &frame, &error));
    for (int y = 0; y < frame.height; y++)
        fwrite(gn_image_at(&frame, 0, y), 4, (size_t)frame.width, out);
    gn_image_free(&frame);
}

int main(int count, char **arguments) {
    /* This configures the libraries as the gnomon program does. */
    gn_terminal_init(&(gn_terminal){0}, "measure-frames");
    const int looks = count - FIRST_LOOK;
    gn_error_set(&error, "usage: measure-frames CLIP CAMERA SCENE OUT LOOK...");
    exit_unless(looks > 0 && looks <= MAX_LOOKS &&
                gn_scene_read(arguments[3], (gn_listener){0}, &scene, &error) &&
                gn_headless_context_create(&error));
    const bool writes = strcmp(arguments[4], "-") != 0;
    FILE *out = writes ? fopen(arguments[4], "wb") : NULL;
    exit_unless(out || !writes || gn_fail(&error, "%s: cannot be written", arguments[4]));
    static candidate candidates[MAX_LOOKS];
    double totals_s[MAX_LOOKS] = {0};
    for (int i = 0; i < looks; i++)
        start(arguments[1], arguments[2], arguments[FIRST_LOOK + i], &candidates[i]);
    int steps = 0;
    for (;; steps++) {
        const double start_s = gn_now_s();
        candidate *next = &candidates[steps % looks];
        gn_capture_status status = gn_pipeline_step(next->pipeline, &scene, &next->settings, 10, &error);
        if (status == GN_CAPTURE_ENDED)
            break;
        exit_unless(status == GN_CAPTURE_FRAME);
        glFinish();
        totals_s[steps % looks] += steps / looks < WARM_UP_FRAMES ? 0 : gn_now_s() - start_s;
        if (out && steps % looks == 0)
            write_frame(next->pipeline, out);
    }
    const int timed = gn_max(steps / looks - WARM_UP_FRAMES, 1);
    for (int i = 0; i < looks; i++) {
        printf("%s%.2f%s", i ? "" : "[", 1e3 * totals_s[i] / timed, i + 1 < looks ? ", " : "]\n");
        gn_pipeline_destroy(&candidates[i].pipeline);
        gn_model_store_destroy(&candidates[i].models);
    }
    return out && fclose(out) != 0;
}
