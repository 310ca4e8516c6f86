#include "session/ui/app/app.h"

/* These are in window coordinates, before the scale is applied. */
static const float STEM_LENGTH = 42, KNOB_REACH = 13;

float gn_app_scale(const gn_app *app) {
    static const float SCALES[GN_TEXT_SIZES] = {0, 1, 1.25f, 1.5f, 2};
    return app->text_size ? SCALES[app->text_size] : app->desktop_scale;
}

const gn_sink_status *gn_app_sink(const gn_app *app, gn_sink_kind kind) {
    for (int i = 0; i < app->report->sink_count; i++)
        if (app->report->sinks[i].kind == kind)
            return &app->report->sinks[i];
    return NULL;
}

bool gn_app_can_point(const gn_app *app) {
    return app->report->observation->confidence > 0;
}

static float window_per_pixel(const gn_app *app) {
    return app->layout.picture_size.x / (float)app->report->source.width;
}

bool gn_app_pointer_ray(const gn_app *app, gn_ray *ray) {
    vec2s offset =
        gn_vec2(app->pointer.x - app->layout.picture_corner.x, app->pointer.y - app->layout.picture_corner.y);
    if (!gn_app_can_point(app) || offset.x < 0 || offset.y < 0 || offset.x >= app->layout.picture_size.x ||
        offset.y >= app->layout.picture_size.y)
        return false;
    *ray = gn_view_ray(&app->report->observation->view,
                       glms_vec2_subs(glms_vec2_divs(offset, window_per_pixel(app)), 0.5f));
    return true;
}

gn_point gn_app_point_of(const gn_app *app, vec2s pixel) {
    const float scale = window_per_pixel(app);
    return (gn_point){app->layout.picture_corner.x + (pixel.x + 0.5f) * scale,
                      app->layout.picture_corner.y + (pixel.y + 0.5f) * scale};
}

bool gn_app_project(const gn_app *app, vec3s board_mm, gn_point *point) {
    const gn_view *view = &app->report->observation->view;
    vec2s pixel;
    if (!gn_camera_project(&view->camera, gn_pose_apply(&view->camera_from_board, board_mm), &pixel))
        return false;
    *point = gn_app_point_of(app, pixel);
    return true;
}

bool gn_app_handles(gn_app *app, gn_handles *handles) {
    const gn_view *view = &app->report->observation->view;
    return gn_app_can_point(app) && !app->editor.building &&
           gn_handles_of(&app->editor, gn_pose_inverse(&view->camera_from_board).translation_mm,
                         STEM_LENGTH * app->ui_scale / window_per_pixel(app) / view->camera.focal_px.x,
                         handles);
}

bool gn_app_knob(const gn_app *app, const gn_handles *handles, gn_grip grip, gn_point *point) {
    const gn_point corner = app->layout.picture_corner, size = app->layout.picture_size;
    const float margin = KNOB_REACH * app->ui_scale;
    if (!gn_app_project(app, handles->knobs_mm[grip], point))
        return false;
    *point = (gn_point){glm_clamp(point->x, corner.x + margin, corner.x + size.x - margin),
                        glm_clamp(point->y, corner.y + margin, corner.y + size.y - margin)};
    return true;
}

gn_grip gn_app_pointed_grip(const gn_app *app, const gn_handles *handles) {
    gn_grip nearest = GN_GRIP_NONE;
    float least = KNOB_REACH * app->ui_scale;
    for (gn_grip grip = GN_GRIP_X; grip < GN_GRIPS; grip++) {
        gn_point knob;
        const float distance = gn_app_knob(app, handles, grip, &knob)
                                   ? hypotf(knob.x - app->pointer.x, knob.y - app->pointer.y)
                                   : INFINITY;
        nearest = distance < least ? grip : nearest;
        least = fminf(least, distance);
    }
    return nearest;
}

gn_colour gn_app_colour(const gn_app *app, vec3s linear) {
    gn_colour colour = 0;
    for (int c = 0; c < 3; c++)
        colour = colour << 8 | gn_response_encode(app->report->observation->view.response, linear.raw[c]);
    return colour << 8 | 0xff;
}
