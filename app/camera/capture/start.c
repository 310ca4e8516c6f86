#include "camera/capture/start.h"

#include "camera/camera_file.h"
#include "camera/capture/webcam.h"
#include "camera/profile.h"

/* Asks the webcam for its profile's size, but only if no profile has the aspect ratio of the default size,
 * which is quicker than a larger one. */
static void ask_for_profile_size(const char *name, gn_capture_options *options) {
    gn_camera profile;
    gn_path path;
    if (!options->width &&
        !gn_profile_find(name, GN_WEBCAM_WIDTH, GN_WEBCAM_HEIGHT, (gn_listener){0}, &profile, &path) &&
        gn_profile_find(name, 0, 0, (gn_listener){0}, &profile, &path)) {
        options->width = profile.width;
        options->height = profile.height;
    }
}

static bool use_profile(const char *name, gn_listener listener, gn_camera *camera) {
    gn_camera other;
    gn_path path;
    bool found = gn_profile_find(name, camera->width, camera->height, listener, camera, &path);
    if (found)
        gn_tell(listener, "using the camera's profile, %s", path.text);
    else if (gn_profile_find(name, 0, 0, (gn_listener){0}, &other, &path))
        gn_tell(listener, "%s is for pictures of another shape; run gnomon-calibrate --webcam-size %dx%d",
                path.text, camera->width, camera->height);
    return found;
}

gn_capture *gn_source_start(const gn_capture_options *options, const char *camera_path, gn_camera *camera,
                            bool *calibrated, gn_error *error) {
    gn_capture_options asked = *options;
    char name[GN_CAMERA_NAME_SIZE];
    bool named = !camera_path && !gn_capture_uses_stream(options) &&
                 gn_capture_camera_name(options->input, name, NULL);
    gn_camera_file file = {0};
    if (camera_path && !gn_camera_file_read(camera_path, options->listener, &file, error))
        return NULL;
    if (named) {
        ask_for_profile_size(name, &asked);
    } else if (camera_path && !asked.width) {
        /* A webcam should run at the size at which it was calibrated. */
        asked.width = file.camera.width;
        asked.height = file.camera.height;
    }
    gn_capture *capture = gn_capture_start(&asked, error);
    if (!capture)
        return NULL;
    const gn_source *source = gn_capture_source(capture);
    if (camera_path && source->pixel_aspect > 0)
        gn_camera_file_unsqueeze(&file, source->pixel_aspect);
    if (!camera_path) {
        *camera = gn_camera_pinhole(source->width, source->height, 1);
    } else if (!gn_camera_file_fit(&file, source->width, source->height, source->facts.orientation,
                                   options->listener, camera, error)) {
        gn_capture_stop(&capture);
    }
    *calibrated =
        camera_path || (capture && source->model[0] && use_profile(source->model, options->listener, camera));
    return capture;
}
