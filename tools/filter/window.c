/* The window of --brush, in which the user paints where to denoise. */
#include <GLFW/glfw3.h>

#include "core/filter/brush.h"
#include "filter.h"
#include "io/map/map_file.h"
#include "render/gl/gl.h"
#include "session/ui/toolkit/screen.h"

enum { CIRCLE_POINTS = 48 };

static const double IDLE_S = 0.1;
static const float ZOOM_STEP = 1.25f, MAX_ZOOM = 32;

typedef struct {
    const command *asked;
    const picture *input;
    GLFWwindow *window;
    float ui_scale;
    gn_layout layout;
    float zoom;   /* Magnification, where 1 fits the picture to the window. */
    vec2s centre; /* Centre of the view, as a fraction of the picture's size. */
    gn_target shown;
    gn_image coded;
    gn_brush brush;
    gn_dab dab; /* The brush's current segment, which ends under the pointer. */
    float noise, strength;
    bool painting, released; /* Whether a stroke is under way, and whether its button has come up. */
    bool wants_undo, wants_all, finished, cancelled;
    gn_error failure; /* Why the last attempt to save failed; empty if none did. */
} editor;

/* Lays a rectangle of the shown picture over a grey chequer, as editors show transparency. */
static void show_alpha(const editor *work, gn_rect part) {
    enum { SQUARE_PX = 8, DARK = 102, LIGHT = 153 };
    for (int y = part.top; y < part.bottom; y++)
        for (int x = part.left; x < part.right; x++) {
            const float alpha = gn_map_at(&work->input->cutout.alpha, x, y)->x,
                        behind = (x / SQUARE_PX + y / SQUARE_PX) % 2 ? DARK : LIGHT;
            uint8_t *pixel = gn_image_at(&work->coded, x, y);
            for (int c = 0; c < 3; c++)
                pixel[c] = (uint8_t)lroundf(glm_lerp(behind, pixel[c], alpha));
        }
}

static void show(editor *work, gn_rect part) {
    if (gn_rect_is_empty(part))
        return;
    gn_map_encode(&work->brush.picture, gn_is_map_name(work->asked->input), part, &work->coded);
    if (!gn_cutout_is_opaque(&work->input->cutout))
        show_alpha(work, part);
    gn_image changed = gn_image_part(&work->coded, part);
    gn_gl_bind_texture(0, GL_TEXTURE_2D, work->shown.texture);
    gn_gl_upload_at(0, part.left, part.top, &changed);
}

static float points_per_px(const editor *work) {
    return work->layout.picture_size.x / (float)work->coded.width;
}

/* Finds the pointer in the picture's pixels. Returns false if the pointer is over the panel. */
static bool find_pointer(const editor *work, vec2s *pixel) {
    double x = 0, y = 0;
    glfwGetCursorPos(work->window, &x, &y);
    *pixel = glms_vec2_subs(glms_vec2_divs(gn_vec2((float)x - work->layout.picture_corner.x,
                                                   (float)y - work->layout.picture_corner.y),
                                           points_per_px(work)),
                            0.5f);
    return x < work->layout.window_size.x - GN_PANEL_WIDTH * work->ui_scale;
}

static void on_button(editor *work, int button, int action) {
    work->released = action == GLFW_RELEASE;
    if (!work->released && !work->painting && button != GLFW_MOUSE_BUTTON_MIDDLE &&
        find_pointer(work, &work->dab.to_px)) {
        work->painting = true;
        work->dab.erases = button == GLFW_MOUSE_BUTTON_RIGHT;
    }
}

/* Zooms, and keeps the point under the pointer in place. */
static void on_scroll(editor *work, float notches) {
    vec2s pixel;
    if (!find_pointer(work, &pixel))
        return;
    float zoom = glm_clamp(work->zoom * powf(ZOOM_STEP, notches), 1, MAX_ZOOM);
    vec2s pointed = glms_vec2_div(pixel, gn_vec2((float)work->coded.width, (float)work->coded.height));
    work->centre =
        glms_vec2_clamp(glms_vec2_muladds(glms_vec2_sub(work->centre, pointed), work->zoom / zoom, pointed),
                        0.5f / zoom, 1 - 0.5f / zoom);
    work->zoom = zoom;
}

static void handle(void *context, const gn_event *event) {
    editor *work = context;
    if (event->kind == GN_EVENT_BUTTON) {
        on_button(work, event->code, event->action);
    } else if (event->kind == GN_EVENT_SCROLL) {
        on_scroll(work, event->notches);
    } else if (event->kind == GN_EVENT_KEY && event->action != GLFW_RELEASE && !gn_ui_wants_text()) {
        work->finished |= event->code == GLFW_KEY_ENTER;
        work->wants_undo |= event->modifiers & GLFW_MOD_CONTROL &&
                            gn_key_by_layout(event->code, event->scancode) == GLFW_KEY_Z;
    }
}

static void draw_panel(editor *work, float width) {
    gn_ui_begin_panel("panel", (gn_point){work->layout.window_size.x - width, 0},
                      (gn_point){width, work->layout.window_size.y});
    work->finished |= gn_ui_button("Save and close", 0.5f);
    gn_ui_same_line(0);
    work->cancelled |= gn_ui_button("Discard", 0.5f);
    work->wants_undo |= gn_ui_button("Undo", 0.5f);
    gn_ui_same_line(0);
    work->wants_all |= gn_ui_button("Whole picture", 0.5f);
    gn_ui_slider("Radius, px", &work->dab.radius_px, 3, 400, 0, true);
    gn_ui_slider("Strength", &work->strength, MIN_STRENGTH, MAX_STRENGTH, 2, true);
    gn_ui_slider("Scale, px", &work->dab.settings.scale_px, GN_MIN_DENOISE_SCALE_PX, GN_MAX_DENOISE_SCALE_PX,
                 1, true);
    gn_ui_text(GN_DIM_TEXT, "Drag to denoise, and right-drag to bring the original back. The wheel zooms. "
                            "Ctrl+Z undoes, and Enter saves.");
    if (work->failure.message[0])
        gn_ui_text(GN_BAD, "%s", work->failure.message);
    gn_ui_end_panel();
}

static void draw_pointer(const editor *work) {
    gn_point circle[CIRCLE_POINTS];
    vec2s pixel;
    if (!find_pointer(work, &pixel))
        return;
    for (int i = 0; i < CIRCLE_POINTS; i++) {
        float angle = 2 * GLM_PIf * (float)i / CIRCLE_POINTS;
        circle[i] =
            (gn_point){work->layout.picture_corner.x +
                           points_per_px(work) * (pixel.x + 0.5f + work->dab.radius_px * cosf(angle)),
                       work->layout.picture_corner.y +
                           points_per_px(work) * (pixel.y + 0.5f + work->dab.radius_px * sinf(angle))};
    }
    gn_ui_outline(circle, CIRCLE_POINTS, GN_WARNING, work->ui_scale);
}

static void build(void *context) {
    editor *work = context;
    const float panel_width = GN_PANEL_WIDTH * work->ui_scale;
    gn_layout *layout = &work->layout;
    *layout =
        gn_screen_lay_out(work->window, (gn_point){panel_width, 0}, work->coded.width, work->coded.height);
    layout->picture_corner.x += layout->picture_size.x * (0.5f - work->zoom * work->centre.x);
    layout->picture_corner.y += layout->picture_size.y * (0.5f - work->zoom * work->centre.y);
    layout->picture_size =
        (gn_point){work->zoom * layout->picture_size.x, work->zoom * layout->picture_size.y};
    draw_panel(work, panel_width);
    draw_pointer(work);
}

static void draw(editor *work) {
    gn_screen_begin(work->window, &work->layout, work->shown.framebuffer, work->coded.width,
                    work->coded.height);
    gn_ui_draw();
    glfwSwapBuffers(work->window);
}

static bool edit(editor *work, gn_error *error) {
    gn_dab *dab = &work->dab;
    gn_rect changed = {0};
    bool ok = true;
    dab->settings.noise = work->strength * work->noise;
    if (work->painting) {
        dab->from_px = dab->to_px;
        find_pointer(work, &dab->to_px);
        work->painting = !work->released;
        ok = gn_brush_paint(&work->brush, dab, &changed, error);
    } else if (work->wants_all) {
        ok = gn_brush_paint(&work->brush,
                            &(gn_dab){.radius_px = 4 * MAX_PICTURE_SIDE, .settings = dab->settings}, &changed,
                            error);
    } else if (work->wants_undo) {
        changed = gn_brush_undo(&work->brush);
    }
    work->wants_all = work->wants_undo = false;
    show(work, changed);
    return ok && (work->painting || gn_brush_end_stroke(&work->brush, error));
}

/* Closing the window saves too. If that fails it stays open, so that the work is not lost. */
static bool run_loop(editor *work, gn_error *error) {
    while (!work->cancelled && !gn_terminal_interrupted()) {
        gn_ui_wait(IDLE_S);
        gn_ui_update((gn_ui_client){handle, build, work});
        if (!edit(work, error))
            return false;
        draw(work);
        if ((work->finished || glfwWindowShouldClose(work->window)) &&
            write_output(work->asked, work->input, &work->brush.picture, &work->failure))
            return true;
        work->finished = false;
        glfwSetWindowShouldClose(work->window, GLFW_FALSE);
    }
    return gn_fail(error, "cancelled; nothing was written");
}

bool paint_in_window(const command *asked, const gn_denoiser *denoiser, const picture *input, float noise,
                     gn_error *error) {
    if (!gn_has_display())
        return gn_fail(error, "--brush needs a display; leave it out to denoise the whole picture");
    const gn_map *colour = &input->cutout.colour;
    editor work = {
        .asked = asked,
        .input = input,
        .zoom = 1,
        .centre = {{0.5f, 0.5f}},
        .noise = noise,
        .strength = asked->strength,
        .dab = {.radius_px = fmaxf((float)colour->width / 30, 8), .settings.scale_px = asked->scale}};
    bool ok = gn_brush_init(&work.brush, denoiser, colour, error) &&
              gn_image_alloc(&work.coded, colour->width, colour->height, error) &&
              (work.window = gn_screen_open("Gnomon: denoising", &work.ui_scale, error));
    if (ok && (ok = gn_ui_init(work.window, work.ui_scale, error))) {
        work.shown = gn_target_create(GN_GL_FRAME_FORMAT, colour->width, colour->height);
        show(&work, (gn_rect){0, 0, colour->width, colour->height});
        gn_screen_show(work.window, work.ui_scale, 0, colour->width, colour->height);
        ok = gn_gl_check("showing the picture", error) && run_loop(&work, error);
        gn_target_destroy(&work.shown);
        gn_ui_shutdown();
    }
    glfwTerminate();
    gn_image_free(&work.coded);
    gn_brush_free(&work.brush);
    return ok;
}
