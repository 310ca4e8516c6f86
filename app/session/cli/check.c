#include "session/cli/check.h"

#include <stdio.h>
#include <string.h>
#include <sys/utsname.h>

#include <GLFW/glfw3.h>
#include <libavutil/avutil.h>

#include "camera/profile.h"
#include "config.h"
#include "core/clock.h"
#include "io/module.h"
#include "io/v4l2/controls.h"
#include "io/v4l2/formats.h"
#include "io/video/loopback.h"
#include "output/sound/microphone.h"
#include "output/video_writer.h"
#include "render/gl/gl.h"
#include "session/ui/toolkit/screen.h"

enum { MAX_MODES = 1024, LINE_WIDTH = 100 };

/* A camera starts unevenly, so its first frames are not timed. */
static const double WARM_UP_S = 0.5, TIMED_S = 1.5, FRAME_TIMEOUT_S = 0.1;

static void print_system(void) {
    struct utsname system = {0};
    uname(&system);
    printf("Gnomon " GN_VERSION "\n  %s %s on %s, %d cores\n  FFmpeg %s; GLFW %s\n", system.sysname,
           system.release, system.machine, gn_usable_cores(), av_version_info(), glfwGetVersionString());
}

static bool print_renderer(const char *use, bool is_current, const gn_error *cause) {
    if (is_current)
        printf("  %s: %s; OpenGL %s\n", use, glGetString(GL_RENDERER), glGetString(GL_VERSION));
    else
        printf("  %s: %s\n", use, cause->message);
    return is_current;
}

/* A window and a headless run may get different renderers. Either is enough. */
static bool check_graphics(void) {
    gn_error cause;
    puts("\nOpenGL renderer");
    gn_headless_context *context = gn_headless_context_create(&cause);
    bool ok = print_renderer("Headless", context != NULL, &cause);
    gn_headless_context_destroy(&context);
    float scale = 1;
    gn_error_set(&cause, "there is no display");
    ok |= print_renderer("Window", gn_has_display() && gn_screen_open("Gnomon", &scale, &cause), &cause);
    glfwTerminate();
    return ok;
}

static bool check_encoders(void) {
    bool ok = false;
    gn_video_kind kind;
    puts("\nEncoders");
    const gn_feed feed = {.source = {.width = 1280, .height = 720, .interval_s = 1.0 / 30}};
    for (int i = 0; gn_video_kind_at(i, &feed, &kind); i++) {
        if (kind.encoder)
            printf("  %s: %s, with %s sound%s\n", kind.ending, kind.encoder, kind.sound_codec,
                   kind.has_sound_encoder ? "" : " (missing)");
        else
            printf("  %s: %s\n", kind.ending, kind.failure.message);
        ok |= kind.encoder != NULL;
    }
    gn_error cause;
    printf("  Photos: %s\n", gn_module_codecs(&cause) ? "ready" : cause.message);
    return ok;
}

static void print_devices(const char *title, const gn_device_list *list) {
    printf("  %s:%s", title, list->count ? "" : " none");
    for (int i = 0; i < list->count; i++)
        printf("%s %s (%s)", i ? "," : "", list->devices[i].description, list->devices[i].name);
    puts("");
}

static void print_live_outputs(void) {
    gn_device_list list;
    gn_error cause;
    puts("\nSound and virtual cameras");
    if (gn_list_microphones(&list, &cause))
        print_devices("PipeWire's microphones", &list);
    else
        printf("  PipeWire: %s\n", cause.message);
    gn_list_loopbacks(&list);
    print_devices("v4l2loopback", &list);
}

/* Prints a word of a list, on a new line if the last is full. */
static void print_item(int *column, const char *text) {
    if (*column > LINE_WIDTH)
        *column = printf("\n     ");
    *column += printf(" %s", text);
}

static void print_modes(const gn_v4l2 *device) {
    gn_v4l2_mode modes[MAX_MODES];
    const int count = gn_v4l2_list_modes(device, modes, MAX_MODES);
    int column = 0;
    for (int i = 0; i < count; i++) {
        const gn_v4l2_mode *mode = &modes[i];
        char text[64];
        if (!gn_v4l2_format_of(mode->code))
            continue;
        if (!i || mode->code != mode[-1].code)
            column = printf("\n    %s:", gn_fourcc_of(mode->code).text);
        snprintf(text, sizeof text, "%dx%d@%.3g", mode->width, mode->height, mode->frames_per_s);
        text[mode->frames_per_s > 0 ? strlen(text) : strcspn(text, "@")] = '\0';
        print_item(&column, text);
    }
    for (int i = 0, unread = 0; i < count; i++) {
        if (gn_v4l2_format_of(modes[i].code) || (i && modes[i].code == modes[i - 1].code))
            continue;
        if (!unread++)
            column = printf("\n    Not read:");
        print_item(&column, gn_fourcc_of(modes[i].code).text);
    }
}

static void print_camera(const gn_v4l2 *device) {
    printf("  %s: %s (%s, %s)", device->path.text, device->identity.card, device->identity.driver,
           device->identity.bus);
    if (!gn_v4l2_is_colour_camera(device)) {
        puts(device->role == GN_NODE_BARE_SENSOR ? ": a bare sensor, which needs libcamera"
             : device->role == GN_NODE_CAMERA    ? ": grey only, so it is used only when named"
                                                 : ": not a camera that Gnomon can stream from");
        return;
    }
    print_modes(device);
    int count = 0;
    for (gn_v4l2_control_kind kind = 0; kind < GN_V4L2_CONTROLS; kind++)
        if (gn_v4l2_has_automatic(device, kind))
            printf("%s %s", count++ ? "," : "\n    Automatic", gn_v4l2_control_name(kind));
    puts("");
}

static void print_cameras(void) {
    puts("\nCameras");
    for (int number = 0; number < GN_V4L2_NODES; number++) {
        gn_v4l2 device;
        gn_error cause;
        if (gn_v4l2_open_number(&device, number, &cause))
            print_camera(&device);
        else if (cause.message[0])
            printf("  %s\n", cause.message);
        gn_v4l2_close(&device);
    }
}

static void print_message(void *context, const char *message) {
    (void)context;
    printf("  %s\n", message);
}

/* The indices count every frame that the camera sent, so this thread need not keep up. */
static bool time_frames(gn_capture *capture, double *frames_per_s, gn_error *error) {
    gn_frame first = {0}, last = {0};
    while (last.time_s - first.time_s < TIMED_S) {
        gn_frame frame;
        const gn_capture_status status = gn_capture_next(capture, FRAME_TIMEOUT_S, &frame, error);
        if (status == GN_CAPTURE_FAILED)
            return false;
        if (status == GN_CAPTURE_ENDED)
            break;
        if (status != GN_CAPTURE_FRAME)
            continue;
        gn_frame_free(&frame);
        last = frame;
        first = frame.time_s < WARM_UP_S ? frame : first;
    }
    *frames_per_s =
        last.index > first.index ? (double)(last.index - first.index) / (last.time_s - first.time_s) : 0;
    return true;
}

static void print_filming(const gn_source *source, double frames_per_s) {
    gn_camera lens;
    gn_path profile;
    printf("  Filmed with %s: %s at %d x %d, measured at %.1f frames a second\n",
           source->device[0] ? source->device : "the network camera", source->format, source->width,
           source->height, frames_per_s);
    if (!source->device[0])
        return;
    if (frames_per_s * source->interval_s < 0.8)
        printf("  It promises %.0f. Most cameras slow down in dim light.\n", 1 / source->interval_s);
    if (gn_profile_find(source->model, source->width, source->height, (gn_listener){0}, &lens, &profile))
        printf("  Its calibration is %s\n", gn_path_name(profile.text));
    else
        puts("  It has no calibration yet; gnomon-calibrate makes one.");
}

static bool check_filming(const gn_capture_options *options) {
    gn_capture_options asked = *options;
    asked.listener = (gn_listener){.on_message = print_message};
    gn_error cause;
    double frames_per_s = 0;
    gn_capture *capture = gn_capture_start(&asked, &cause);
    const bool ok = capture && time_frames(capture, &frames_per_s, &cause);
    if (ok)
        print_filming(gn_capture_source(capture), frames_per_s);
    else
        print_message(NULL, cause.message);
    gn_capture_stop(&capture);
    return ok;
}

bool gn_check_system(const gn_capture_options *options, gn_error *error) {
    setvbuf(stdout, NULL, _IOLBF, 0); /* If a driver crashes, the report shows how far it got. */
    print_system();
    const bool draws = check_graphics(), records = check_encoders();
    print_live_outputs();
    print_cameras();
    const bool films = check_filming(options) || (!options->input && !options->stream);
    return (draws && records && films) || gn_fail(error, "%s; the report says why",
                                                  !draws     ? "OpenGL does not work"
                                                  : !records ? "no video can be recorded"
                                                             : "the camera does not work");
}
