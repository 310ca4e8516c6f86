/* Times the tracker alone, without decoding, for tools/measure/benchmark. It prints a line of JSON for each
 * frame. */
#include <stdio.h>

#include "camera/camera_file.h"
#include "camera/capture/video_file.h"
#include "core/clock.h"
#include "track/tracker.h"

static bool track_all(gn_video_file *video, gn_tracker *tracker, gn_error *error) {
    const gn_response response = gn_response_of_gamma(GN_DEFAULT_GAMMA);
    gn_frame frame;
    gn_read status;
    while ((status = gn_video_file_read(video, &frame, error)) == GN_READ_FRAME) {
        gn_tracking found;
        double start_s = gn_now_s();
        bool ok = gn_tracker_update(tracker, &frame, &response, &found, error);
        double elapsed_s = gn_now_s() - start_s;
        gn_frame_free(&frame);
        if (!ok)
            return false;
        const gn_pose *pose = &found.camera_from_board;
        printf("{\"s\": %g, \"tracked\": %d, \"rotation\": [", elapsed_s, found.state == GN_SHEET_TRACKED);
        for (int row = 0; row < 3; row++)
            printf("[%.8f, %.8f, %.8f]%s", pose->rotation.raw[0][row], pose->rotation.raw[1][row],
                   pose->rotation.raw[2][row], row < 2 ? ", " : "");
        printf("], \"translation_mm\": [%f, %f, %f]}\n", pose->translation_mm.x, pose->translation_mm.y,
               pose->translation_mm.z);
    }
    return status == GN_READ_END;
}

int main(int count, char **arguments) {
    gn_error error = {.message = "usage: measure-tracker VIDEO CAMERA"};
    gn_board board;
    gn_camera camera;
    gn_video_file *video = NULL;
    gn_tracker *tracker = NULL;
    bool ok = count == 3 && gn_board_standard(&board, &error) &&
              gn_camera_read(arguments[2], &camera, &error) &&
              (video = gn_video_file_open(arguments[1], false, (gn_listener){0}, &error)) &&
              (tracker = gn_tracker_create(
                   &(gn_tracker_options){
                       .board = &board, .camera = &camera, .width = camera.width, .height = camera.height},
                   &error)) &&
              track_all(video, tracker, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    gn_tracker_destroy(&tracker);
    gn_video_file_close(&video);
    return !ok;
}
