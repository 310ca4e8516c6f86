#include "session/ui/app.h"

#include <string.h>

#include "core/clock.h"
#include "light/environment.h"
#include "output/recorder.h"

bool gn_app_can_point(const gn_app *app) {
    return app->result.observation->confidence > 0;
}

static float window_per_pixel(const gn_app *app) {
    return app->layout.picture_size.x / (float)app->result.source.width;
}

bool gn_app_pointer_ray(const gn_app *app, gn_ray *ray) {
    vec2s offset =
        gn_vec2(app->pointer.x - app->layout.picture_corner.x, app->pointer.y - app->layout.picture_corner.y);
    if (!gn_app_can_point(app) || offset.x < 0 || offset.y < 0 || offset.x >= app->layout.picture_size.x ||
        offset.y >= app->layout.picture_size.y)
        return false;
    *ray = gn_view_ray(&app->result.observation->view,
                       glms_vec2_subs(glms_vec2_divs(offset, window_per_pixel(app)), 0.5f));
    return true;
}

bool gn_app_project(const gn_app *app, vec3s board_mm, gn_point *point) {
    const gn_view *view = &app->result.observation->view;
    vec2s pixel;
    if (!gn_camera_project(&view->camera, gn_pose_apply(&view->camera_from_board, board_mm), &pixel))
        return false;
    float scale = window_per_pixel(app);
    *point = (gn_point){app->layout.picture_corner.x + (pixel.x + 0.5f) * scale,
                        app->layout.picture_corner.y + (pixel.y + 0.5f) * scale};
    return true;
}

gn_colour gn_app_colour(const gn_app *app, vec3s linear) {
    gn_colour colour = 0;
    for (int c = 0; c < 3; c++)
        colour = colour << 8 | gn_response_encode(app->result.observation->view.response, linear.raw[c]);
    return colour << 8 | 0xff;
}

const char *gn_app_short_name(const char *name) {
    return gn_is_builtin(name) ? name + strlen(GN_BUILTIN_PREFIX) : gn_path_name(name);
}

void gn_app_toggle_recording(gn_app *app) {
    gn_error error;
    const gn_feed feed = gn_pipeline_feed(app->pipeline);
    const int id = app->recording;
    app->recording = 0;
    if (!id) {
        app->recording_start_s = gn_now_s();
        if (!gn_take_name(".mp4", &app->recording_path, &error) ||
            !(app->recording = gn_outputs_open(
                  app->outputs, &(gn_sink_request){.target = app->recording_path.text}, &feed, &error)))
            gn_tell(app->listener, "%s", error.message);
    } else if (gn_outputs_close(app->outputs, id, app->result.shot, &error)) {
        gn_tell(app->listener, "recorded %s", app->recording_path.text);
    } else {
        app->recording_failed = true;
        gn_tell(app->listener, "%s", error.message);
    }
}

void gn_app_save_light(gn_app *app) {
    const gn_observation *observation = app->result.observation;
    gn_path path;
    gn_error error;
    if (!observation->has_light)
        gn_tell(app->listener, "there is no light to save until some has been read");
    else if (gn_take_name(".exr", &path, &error) && gn_light_write(path.text, &observation->light, &error))
        gn_tell(app->listener, "saved %s", path.text);
    else
        gn_tell(app->listener, "%s", error.message);
}

void gn_app_snapshot(gn_app *app) {
    gn_path path;
    gn_error error;
    const gn_feed feed = gn_pipeline_feed(app->pipeline);
    int id = 0;
    if (gn_take_name(".png", &path, &error) &&
        (id = gn_outputs_open(app->outputs, &(gn_sink_request){.kind = GN_SINK_STILL, .target = path.text},
                              &feed, &error)) &&
        gn_outputs_close(app->outputs, id, app->result.shot, &error))
        gn_tell(app->listener, "saved %s", path.text);
    else
        gn_tell(app->listener, "%s", error.message);
}
