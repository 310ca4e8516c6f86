/* The calibration window: the live picture, with the tilts and corners that are covered and those still
 * missing. */
#include <ctype.h>

#include <GLFW/glfw3.h>

#include "render/gl/gl.h"
#include "session.h"
#include "session/ui/toolkit/screen.h"

static const double FRAME_TIMEOUT_S = 0.1;

typedef struct {
    const session *work;
    GLFWwindow *window;
    float scale;
    gn_layout layout;
    gn_target picture;
    bool finished, cancelled;
} guide;

/* Outlines a box whose corners are given as fractions of the picture's size. */
static void box(const guide *shown, vec2s low, vec2s high, gn_colour colour) {
    const gn_layout *layout = &shown->layout;
    gn_point points[4];
    for (int i = 0; i < 4; i++)
        points[i] = (gn_point){layout->picture_corner.x +
                                   layout->picture_size.x * (i == 1 || i == 2 ? high.x : low.x),
                               layout->picture_corner.y + layout->picture_size.y * (i >= 2 ? high.y : low.y)};
    gn_ui_outline(points, 4, colour, 2 * shown->scale);
}

static void mark_picture(const guide *shown, const session *work, const gn_coverage *coverage) {
    vec2s size_px = gn_vec2((float)work->views.width, (float)work->views.height),
          dot = glms_vec2_div(gn_vec2(size_px.x / 500, size_px.x / 500), size_px);
    for (int i = 0; i < work->latest.count; i++) {
        vec2s at = glms_vec2_div(glms_vec2_adds(work->latest.pixels[i], 0.5f), size_px);
        box(shown, glms_vec2_sub(at, dot), glms_vec2_add(at, dot), GN_GOOD);
    }
    for (int corner = 0; corner < 4; corner++) {
        vec2s low = gn_vec2(corner & 1 ? 1 - GN_CORNER_FRACTION : 0, corner & 2 ? 1 - GN_CORNER_FRACTION : 0);
        if (!coverage->corners[corner])
            box(shown, glms_vec2_adds(low, 0.005f), glms_vec2_adds(low, GN_CORNER_FRACTION - 0.005f),
                GN_WARNING);
    }
}

static void checklist(const char *title, const char *const names[4], const bool done[4], float scale) {
    if (!gn_ui_section(title, true))
        return;
    for (int i = 0; i < 4; i++) {
        gn_ui_text(GN_TEXT, "%s", names[i]);
        gn_ui_same_line(0.6f * GN_PANEL_WIDTH * scale);
        gn_ui_text(done[i] ? GN_GOOD : GN_WARNING, "%s", done[i] ? "done" : "missing");
    }
}

static void draw_panel(guide *shown, const session *work, const gn_coverage *coverage) {
    static const char *const TILTS[] = {"left side away", "right side away", "top away", "bottom away"},
                             *const CORNERS[] = {"top left", "top right", "bottom left", "bottom right"};
    float width = GN_PANEL_WIDTH * shown->scale;
    gn_ui_begin_panel("panel", (gn_point){shown->layout.window_size.x - width, 0},
                      (gn_point){width, shown->layout.window_size.y});
    shown->finished |= gn_ui_button("Finish now", 0.5f);
    gn_ui_same_line(0);
    shown->cancelled |= gn_ui_button("Cancel", 0.5f);
    gn_ui_text(work->latest.count ? GN_GOOD : GN_WARNING, "%s",
               work->latest.count ? "The target is in view" : "Looking for the target");
    gn_ui_text(GN_DIM_TEXT, "Views so far: %d. It ends by itself when it has enough.", work->views.count);
    checklist("Tilts", TILTS, coverage->tilted_away, shown->scale);
    checklist("Corners of the picture", CORNERS, coverage->corners, shown->scale);
    gn_ui_end_panel();
}

static void build(void *context) {
    guide *shown = context;
    const session *work = shown->work;
    gn_layout *layout = &shown->layout;
    gn_coverage coverage = gn_view_set_coverage(&work->views);
    *layout = gn_screen_lay_out(shown->window, (gn_point){GN_PANEL_WIDTH * shown->scale, 0},
                                shown->picture.width, shown->picture.height);
    shown->finished |= gn_ui_pressed_key() == GLFW_KEY_ENTER;
    shown->cancelled |= gn_ui_pressed_key() == GLFW_KEY_ESCAPE;
    draw_panel(shown, work, &coverage);
    mark_picture(shown, work, &coverage);
    if (work->advice.message[0]) {
        gn_ui_begin_note("wish",
                         (gn_point){layout->picture_corner.x + layout->picture_size.x / 2,
                                    layout->picture_corner.y + 14 * shown->scale},
                         (gn_point){0.5f, 0}, 0.5f * layout->picture_size.x);
        gn_ui_text(GN_WARNING, "%c%s.", toupper(work->advice.message[0]), work->advice.message + 1);
        gn_ui_end_note();
    }
}

static void draw(guide *shown) {
    const gn_target *picture = &shown->picture;
    gn_ui_update((gn_ui_client){.build = build, .context = shown});
    gn_screen_begin(shown->window, &shown->layout, picture->framebuffer, picture->width, picture->height);
    gn_ui_draw();
    glfwSwapBuffers(shown->window);
}

static bool run_loop(guide *shown, session *work, gn_capture *webcam, gn_error *error) {
    bool ok = true;
    while (ok && !work->complete && !shown->finished && !gn_terminal_interrupted()) {
        gn_frame frame;
        gn_capture_status status = gn_capture_next(webcam, FRAME_TIMEOUT_S, &frame, error);
        ok = status != GN_CAPTURE_FAILED;
        if (status == GN_CAPTURE_FRAME) {
            ok = take_live_frame(work, &frame.image, error);
            gn_gl_bind_texture(0, GL_TEXTURE_2D, shown->picture.texture);
            gn_gl_upload(&frame.image);
            gn_frame_free(&frame);
        }
        draw(shown);
        glfwPollEvents();
        if (shown->cancelled || glfwWindowShouldClose(shown->window))
            return gn_fail(error, "cancelled; nothing was written");
    }
    return ok;
}

bool guide_in_window(session *work, gn_capture *webcam, gn_error *error) {
    guide shown = {.work = work};
    bool ok = (shown.window = gn_screen_open("Gnomon: calibration", &shown.scale, error));
    if (ok && (ok = gn_ui_init(shown.window, shown.scale, error))) {
        shown.picture = gn_target_create(GN_GL_FRAME_FORMAT, work->views.width, work->views.height);
        gn_screen_show(shown.window, shown.scale, 0, work->views.width, work->views.height);
        ok = run_loop(&shown, work, webcam, error);
        gn_target_destroy(&shown.picture);
        gn_ui_shutdown();
    }
    glfwTerminate();
    return ok;
}
