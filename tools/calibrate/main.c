/* The gnomon-calibrate program. */
#include <stdlib.h>

#include "camera/camera_file.h"
#include "camera/profile.h"
#include "io/file.h"
#include "io/image_file.h"
#include "io/video/ffmpeg.h"
#include "session.h"
#include "session/ui/toolkit/screen.h"

static const char HELP[] =
    "Usage: gnomon-calibrate [DEVICE] [-o camera.yml] [OPTION]...\n"
    "       gnomon-calibrate IMAGE...|VIDEO -o camera.yml [OPTION]...\n"
    "Measures a camera's lens and tone curve from views of the kit's sheet or a chessboard.\n"
    "With a webcam it guides you, brackets the exposure, and saves a profile that gnomon finds\n"
    "by itself. Without a DEVICE it takes the first webcam.\n"
    "\n"
    "  -o, --output FILE   OpenCV's calibration file: YAML, or XML or JSON by the ending\n"
    "  --chessboard CxR    look only for a chessboard with so many inner corners; otherwise\n"
    "                      the sheet and the 9x6 chart of `gnomon-kit chessboard` both do\n"
    "  --square-mm MM      the side of its squares (25)\n"
    "  --save-for DEVICE   save the result of photos or a video as this webcam's profile\n"
    "  --webcam-size WxH   the size to ask for (1280x720)\n"
    "  --mirror            flip a webcam or a video left to right, as gnomon --mirror does\n"
    "  --headless          guide in the terminal alone; Ctrl-C finishes early\n"
    "  -h, --help          show this\n"
    "  --version           show the version\n";

enum { CHESSBOARD = GN_FIRST_OPTION, SQUARE, SAVE_FOR, SIZE, MIRROR, HEADLESS, MAX_PHOTOS = 2000 };

static const struct option OPTIONS[] = {
    {"chessboard", required_argument, NULL, CHESSBOARD},
    {"square-mm", required_argument, NULL, SQUARE},
    {"save-for", required_argument, NULL, SAVE_FOR},
    {"webcam-size", required_argument, NULL, SIZE},
    {"mirror", no_argument, NULL, MIRROR},
    {"headless", no_argument, NULL, HEADLESS},
    GN_COMMON_OPTIONS,
};

typedef struct {
    char *const *inputs;
    int input_count;
    gn_source_kind kind;
    const char *output, *save_for;
    gn_chessboard chessboard;
    gn_capture_options capture;
    bool only_chessboard, headless;
} command;

static bool take_option(int code, void *context, gn_error *error) {
    command *asked = context;
    asked->headless |= code == HEADLESS;
    asked->capture.mirror |= code == MIRROR;
    switch (code) {
    case SAVE_FOR:
        asked->save_for = optarg;
        return true;
    case CHESSBOARD:
        asked->only_chessboard = true;
        return gn_parse_size("--chessboard", optarg, "9x6", 3, GN_MAX_CHESSBOARD_SIDE,
                             &asked->chessboard.columns, &asked->chessboard.rows, error);
    case SQUARE:
        return gn_parse_number("--square-mm", optarg, 0.1f, 1000, &asked->chessboard.square_mm, error);
    case SIZE:
        return gn_parse_size("--webcam-size", optarg, "1920x1080", 1, GN_IMAGE_MAX_SIDE,
                             &asked->capture.width, &asked->capture.height, error);
    default:
        return true;
    }
}

static bool finish_parsing(gn_arguments *arguments, void *context, gn_error *error) {
    command *asked = context;
    asked->output = arguments->output;
    asked->inputs = arguments->words;
    asked->input_count = arguments->count;
    asked->capture.input = asked->input_count ? asked->inputs[0] : NULL;
    asked->kind = gn_source_kind_of(asked->capture.input);
    if (asked->input_count > MAX_PHOTOS)
        return gn_fail(error, "give at most %d photos; twenty good ones are enough", MAX_PHOTOS);
    for (int i = 0; i < asked->input_count; i++) {
        if (asked->input_count > 1 && gn_source_kind_of(asked->inputs[i]) != GN_SOURCE_PHOTO)
            return gn_fail(error, "%s: not a photo; give photos, or one video or webcam", asked->inputs[i]);
        if (!gn_check_distinct(asked->output, asked->inputs[i], error))
            return false;
    }
    if (asked->output && gn_is_photo_name(asked->output))
        return gn_fail(error, "%s: -o names the camera file to write, such as camera.yml", asked->output);
    if (asked->capture.mirror && asked->kind == GN_SOURCE_PHOTO)
        return gn_fail(error, "--mirror is for a webcam or a video; flip the photos first");
    return asked->output || asked->save_for || asked->kind == GN_SOURCE_WEBCAM ||
           gn_fail(error, "say where to write with -o FILE");
}

static bool gather(const command *asked, session *work, gn_error *error) {
    if (asked->kind == GN_SOURCE_PHOTO)
        return gather_photos(work, asked->inputs, asked->input_count, error);
    gn_capture *capture = gn_capture_start(&asked->capture, error);
    if (!capture)
        return false;
    work->views.width = gn_capture_source(capture)->width;
    work->views.height = gn_capture_source(capture)->height;
    work->orientation = gn_capture_source(capture)->facts.orientation;
    bool ok = (asked->kind == GN_SOURCE_VIDEO         ? gather_video
               : asked->headless || !gn_has_display() ? guide_in_terminal
                                                      : guide_in_window)(work, capture, error);
    if (ok && work->complete)
        ok = bracket_exposure(work, capture, error);
    gn_capture_stop(&capture);
    return ok;
}

static void report(const gn_view_set *views, const gn_calibration *calibration,
                   const gn_curve_verdict *bracket, gn_listener listener) {
    const gn_camera *camera = &calibration->camera;
    gn_coverage coverage = gn_view_set_coverage(views);
    if (calibration->dropped_views)
        gn_tell(listener, "left out %d of the views, which fitted far worse than the rest",
                calibration->dropped_views);
    gn_tell(
        listener,
        "%d views at %d x %d fit to %.2f px: focal length %.1f px, give or take %.2f%%; centre %.1f, %.1f",
        views->count, camera->width, camera->height, calibration->error_px, camera->focal_px.x,
        100 * calibration->focal_deviation, camera->centre_px.x, camera->centre_px.y);
    const gn_tone_curve curve = camera->curve;
    if (bracket->why_not)
        gn_tell(listener, "the exposure was not bracketed, since %s", bracket->why_not);
    if (curve.gamma == 0)
        gn_tell(listener, "no tone curve is stored, since %s; gnomon measures one from the kit as it runs",
                calibration->by_edges.why_not);
    else
        gn_tell(listener, "tone curve, from %s: gamma %.2f, toe %.3f, contrast %.2f, shoulder %.2f",
                bracket->curve.gamma > 0 ? "bracketed exposures" : "the print's edges", curve.gamma,
                curve.toe, curve.contrast, curve.shoulder);
    if (gn_coverage_advice(&coverage))
        gn_tell(listener, "to do better still, %s", gn_coverage_advice(&coverage));
}

static bool solve(const command *asked, session *work, gn_calibration *calibration, gn_error *error) {
    const char *subject = asked->input_count > 1 ? "the photos"
                          : asked->input_count   ? asked->inputs[0]
                                                 : "the webcam";
    if (!work->views.count)
        return gn_fail(
            error,
            "%s: found %s%d x %d inner corners; --chessboard counts the points where four squares meet",
            subject,
            asked->only_chessboard ? "no chessboard with " : "neither the kit's sheet nor a chessboard with ",
            asked->chessboard.columns, asked->chessboard.rows);
    return gn_calibrate(&work->views, calibration, error) || gn_fail_in(error, subject);
}

static bool calibrate(const command *asked, session *work, gn_error *error) {
    gn_listener listener = asked->capture.listener;
    char name[GN_CAMERA_NAME_SIZE];
    bool saves = asked->save_for || asked->kind == GN_SOURCE_WEBCAM;
    work->chessboard = asked->chessboard;
    work->try_chessboard = true;
    work->try_sheet = !asked->only_chessboard;
    gn_calibration calibration;
    gn_path profile;
    if ((asked->output && !gn_output_check(asked->output, error)) ||
        (saves &&
         !gn_capture_camera_name(asked->save_for ? asked->save_for : asked->capture.input, name, error)) ||
        !gn_board_standard(&work->sheet, error) || !gather(asked, work, error) ||
        !solve(asked, work, &calibration, error))
        return false;
    if (work->bracket.curve.gamma > 0)
        calibration.camera.curve = work->bracket.curve;
    report(&work->views, &calibration, &work->bracket, listener);
    if (asked->output && !gn_camera_write(asked->output, &calibration.camera, work->orientation, error))
        return false;
    if (asked->output)
        gn_tell(listener, "wrote %s", asked->output);
    const gn_camera sensor =
        gn_camera_oriented(&calibration.camera, gn_orientation_inverse(work->orientation));
    if (saves && !gn_profile_save(name, &sensor, &profile, error))
        return false;
    if (saves)
        gn_tell(listener, "saved the profile %s, which gnomon will use for this webcam", profile.text);
    return true;
}

static bool run(const void *context, gn_terminal *terminal, gn_error *error) {
    command asked = *(const command *)context;
    asked.capture.listener = gn_terminal_listener(terminal);
    /* Ctrl-C only ends a webcam's views. They are still solved, and the camera's exposure is restored. */
    if (asked.kind == GN_SOURCE_WEBCAM)
        gn_rescue_hold(gn_terminal_rescue());
    session *work = gn_alloc(1, sizeof *work, error);
    if (work)
        work->terminal = terminal;
    bool ok = work && calibrate(&asked, work, error);
    free(work);
    return ok;
}

int main(int count, char **arguments) {
    command asked = {.chessboard = GN_STANDARD_CHESSBOARD};
    gn_av_silence_log();
    return gn_tool_main(&(gn_tool){.name = "gnomon-calibrate",
                                   .help = HELP,
                                   .options = OPTIONS,
                                   .take = take_option,
                                   .finish_parsing = finish_parsing,
                                   .run = run},
                        &asked, count, arguments);
}
