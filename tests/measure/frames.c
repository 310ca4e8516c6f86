/* Composites a clip under a look, with no camera matching, and writes every frame's bytes as they are:
 *
 *     measure-frames CLIP CAMERA SCENE LOOK OUT */
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "pipeline/pipeline.h"
#include "scene/scene_file.h"

static gn_error error;
static gn_scene scene;

static void insist(bool ok) {
    if (!ok) {
        fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
}

int main(int count, char **arguments) {
    gn_error_set(&error, "usage: measure-frames CLIP CAMERA SCENE LOOK OUT");
    insist(count == 6 && gn_scene_read(arguments[3], (gn_listener){0}, &scene, &error));
    gn_pipeline *pipeline = gn_pipeline_create(&(gn_pipeline_options){{.input = arguments[1]},
                                                                      arguments[2],
                                                                      .look = arguments[4],
                                                                      .patient = true,
                                                                      .no_camera_match = true},
                                               &scene, &error);
    FILE *out = fopen(arguments[5], "wb");
    insist(pipeline && out && gn_headless_context_create(&error) &&
           gn_pipeline_start_drawing(pipeline, &error));
    const gn_pipeline_parts *parts = gn_pipeline_parts_of(pipeline);
    for (gn_model_status status; !(status = gn_model_store_get(parts->models, &scene, scene.objects)).model;
         gn_sleep_s(0.01))
        insist(!status.failure || gn_fail(&error, "%s", status.failure));
    for (gn_capture_status status;
         (status = gn_pipeline_step(pipeline, &scene, 10, &error)) != GN_CAPTURE_ENDED;) {
        gn_image frame;
        insist(status == GN_CAPTURE_FRAME && gn_renderer_read(parts->renderer, &frame, &error));
        for (int y = 0; y < frame.height; y++)
            fwrite(gn_image_at(&frame, 0, y), 4, (size_t)frame.width, out);
        gn_image_free(&frame);
    }
    gn_pipeline_destroy(&pipeline);
    return fclose(out) != 0;
}
