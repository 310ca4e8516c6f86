#include "session/cli/options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/image_file.h"
#include "io/map/map_file.h"
#include "io/video/network_stream.h"
#include "light/voxel/weights.h"
#include "output/targets.h"
#include "output/video_writer.h"
#include "scene/spectral/catalogue.h"
#include "session/cli/face_options.h"

enum { HELP_WIDTH = 90 };

/* The kit's options, KIT to KERNEL, must stay together for gn_check_face_options. */
enum {
    INPUT = GN_FIRST_OPTION,
    STREAM,
    CHECK,
    CAMERA,
    LIGHT,
    FILL,
    KEYS,
    MATERIAL,
    ILLUMINANT,
    TRUE_SIZE,
    VARIANT,
    ANIMATION,
    TURNTABLE,
    ORDER,
    SHARPNESS,
    LOOK,
    FOCUS,
    NO_MATCH,
    LOG,
    PASSES,
    EXPORT,
    VIRTUAL_CAMERA,
    MICROPHONE,
    HEADLESS,
    DEMO,
    SIZE,
    LOCK,
    MIRROR,
    NO_SOUND,
    ENCODER,
    DIALOG,
    GAMMA,
    SATURATION,
    DESK,
    KIT,
    ANCHOR,
    OCCLUSION,
    CHECK_BAR,
    PAPER,
    KERNEL,
    EYE_HEIGHT
};

static const struct option OPTIONS[] = {
    {"input", required_argument, NULL, INPUT},
    {"stream", required_argument, NULL, STREAM},
    {"check", no_argument, NULL, CHECK},
    {"camera", required_argument, NULL, CAMERA},
    {"kit", required_argument, NULL, KIT},
    {"anchor", required_argument, NULL, ANCHOR},
    {"occlusion", required_argument, NULL, OCCLUSION},
    {"light", required_argument, NULL, LIGHT},
    {"fill", required_argument, NULL, FILL},
    {"key-lights", required_argument, NULL, KEYS},
    {"material", required_argument, NULL, MATERIAL},
    {"illuminant", required_argument, NULL, ILLUMINANT},
    {"true-size", no_argument, NULL, TRUE_SIZE},
    {"variant", required_argument, NULL, VARIANT},
    {"animation", required_argument, NULL, ANIMATION},
    {"turntable", required_argument, NULL, TURNTABLE},
    {"order", required_argument, NULL, ORDER},
    {"sharpness", required_argument, NULL, SHARPNESS},
    {"look", required_argument, NULL, LOOK},
    {"focus", required_argument, NULL, FOCUS},
    {"no-camera-match", no_argument, NULL, NO_MATCH},
    {"log", required_argument, NULL, LOG},
    {"passes", required_argument, NULL, PASSES},
    {"export", required_argument, NULL, EXPORT},
    {"virtual-camera", optional_argument, NULL, VIRTUAL_CAMERA},
    {"microphone", optional_argument, NULL, MICROPHONE},
    {"headless", no_argument, NULL, HEADLESS},
    {"demo", no_argument, NULL, DEMO},
    {"webcam-size", required_argument, NULL, SIZE},
    {"lock-exposure", no_argument, NULL, LOCK},
    {"mirror", no_argument, NULL, MIRROR},
    {"no-sound", no_argument, NULL, NO_SOUND},
    {"encoder", required_argument, NULL, ENCODER},
    {"error-dialog", no_argument, NULL, DIALOG},
    {"gamma", required_argument, NULL, GAMMA},
    {"saturation", required_argument, NULL, SATURATION},
    {"desk-roughness", required_argument, NULL, DESK},
    {"check-bar-mm", required_argument, NULL, CHECK_BAR},
    {"paper-albedo", required_argument, NULL, PAPER},
    {"probe-albedo", required_argument, NULL, KERNEL},
    {"eye-height-mm", required_argument, NULL, EYE_HEIGHT},
    GN_FACE_OPTIONS,
    GN_COMMON_OPTIONS,
};

static const char HELP[] =
    "Usage: gnomon [MODEL | SCENE.json]... [OPTION]...\n"
    "       gnomon --demo [--output FILE] [--headless]\n"
    "       gnomon --check [--input WEBCAM | --stream URL]\n"
    "Places virtual objects on a real desk, lit by the light that a shading probe shows.\n"
    "\n"
    "  --input SOURCE      a webcam (/dev/video2, or 2), a video or a photo;\n"
    "                      by default, the first webcam\n"
    "  --stream URL        a phone or a network camera, in place of --input: MJPEG from\n"
    "                      http:// or https://, or rtsp:// or rtsps://\n"
    "  --camera FILE       OpenCV calibration file; by default, the webcam's profile from\n"
    "                      gnomon-calibrate, or else an estimate from the sheet\n"
    "  --kit NAME|FILE     the printed kit (6d); gnomon-kit --help lists them\n"
    "  --anchor auto|desk  auto follows the sheet while it is in view, and else the desk;\n"
    "                      with desk, the kit may be slid away and the objects stay (auto)\n"
    "  --occlusion auto|off\n"
    "                      whether hands and other real things hide the objects (auto)\n"
    "  --light METHOD      solver reads sharp lights from the probe's shadows, and is\n"
    "                      auto; partitions reads soft light from its faces and the\n"
    "                      paper, and kernel from its faces alone; voxel copies a voxel\n"
    "                      probe's shading onto voxel models; face needs no kit, but a\n"
    "                      person outdoors; SKY.exr takes a latitude-longitude map\n"
    "  --fill METHOD       how --light voxel fills its lightmap: global or direct (global)\n"
    "  --key-lights N      lamps that get shadow maps, 0 to 4; the rest of the light goes\n"
    "                      through each model's baked transfer (4)\n"
    "  --material NAME     for every object that the scene gives none\n"
    "  --illuminant NAME   the room's spectrum, for fluorescent materials: daylight, led,\n"
    "                      incandescent, blacklight, a temperature such as 4000K, or\n"
    "                      FILE.csv (daylight)\n"
    "  --true-size         each MODEL keeps its file's size, in place of 90 mm\n"
    "  --variant NAME      each MODEL takes the materials of this glTF variant\n"
    "  --animation NAME|N  each MODEL plays this animation; N counts from 0\n"
    "  --turntable S       every object turns once in S seconds, clockwise if S < 0\n"
    "  --order N           bands in which reflections are filtered: 4, 8, 12 or 16 (16)\n"
    "  --sharpness B       of reflections: from 0.4, softened, to 1.3, sharpened (1)\n"
    "  --look NAME|FILE    draw the objects as a cartoon, oil, watercolour, sketch, blueprint\n"
    "                      or spotlight, or by a LOOK.json of your own (the scene's, or none)\n"
    "  --focus N           the object, counted from 1, that a look's focus is on (1)\n"
    "  -o, --output FILE   record to .mp4, .mov, .mkv or .webm; write the last frame to\n"
    "                      .png or .jpg, or every frame to name%04d.png or .jpg; or send\n"
    "                      Matroska to - or a named pipe; repeat it for several at once\n"
    "  --virtual-camera[=DEVICE]\n"
    "                      offer the picture to OBS, browsers and calls as a PipeWire\n"
    "                      camera, or through a v4l2loopback device such as /dev/video10\n"
    "  --microphone[=NAME]\n"
    "                      record live sound, from the default microphone or the named one\n"
    "  --passes DIR        write each frame's objects and shadow as EXR, for compositors\n"
    "  --export DIR        write the camera's track, the objects and the light for Blender;\n"
    "                      blender -P DIR/blender.py opens the shot\n"
    "  --log FILE          write a line of JSON for each frame\n"
    "  --headless          open no window, and end with the input\n"
    "  --demo              play the built-in clip\n"
    "\n"
    "  --webcam-size WxH   the size to ask for (the camera file's, or 1280x720)\n"
    "  --lock-exposure     hold the webcam's exposure, white balance and focus\n"
    "  --mirror            flip the input left to right\n"
    "  --no-sound          leave a video's sound out of the recording\n"
    "  --encoder auto|software\n"
    "                      auto records H.264 on a graphics card that can (auto)\n"
    "  --no-camera-match   do not give the objects the camera's blur, sharpening and grain\n"
    "  --saturation S      the camera's, from 0.5 to 2, which a grey kit cannot show (1)\n"
    "  --gamma G           a power law in place of the calibrated or measured tone curve\n"
    "  --check-bar-mm L    the length of the sheet's 100 mm bar as printed (measured)\n"
    "  --paper-albedo A    of the sheet (measured, from 0.8)\n"
    "  --probe-albedo A    of the probe's white kernel (measured, from 0.8)\n"
    "  --desk-roughness R  from 0.05, a mirror, to 1, matte (the scene's, or measured)\n"
    "  --error-dialog      show a failure in a window too, as the desktop's launcher does\n"
    "  --check             report the cameras, OpenGL and encoders, for a first run or a bug\n"
    "  -h, --help          show this; in the window, H lists the keys\n"
    "  --version           show the version\n"
    "\n"
    "With --light face, the objects float beside the person.\n"
    "  --eye-height-mm H   stand them on the ground instead, so far below the eyes\n" GN_FACE_HELP "\n"
    "A MODEL is a glTF, GLB, OBJ, PLY, STL, FBX, DAE, 3MF or VOX file, what gnomon-bake wrote, or:";

void gn_command_print_help(void) {
    puts(HELP);
    for (int i = 0; gn_builtin_model(i); i++)
        printf("  %s", gn_builtin_model(i));
    printf("\nA material is " GN_BRDF_NAMES ";\na fluorescent FILE.csv; or:");
    for (int i = 0, column = HELP_WIDTH; gn_paint_preset(i); i++) {
        if (gn_is_brdf_name(gn_paint_preset(i)))
            continue;
        if (column + 2 + (int)strlen(gn_paint_preset(i)) > HELP_WIDTH) {
            puts("");
            column = 0;
        }
        column += printf("  %s", gn_paint_preset(i));
    }
    puts("");
}

static bool parse_auto_or(const char *option, const char *word, bool *is_word, gn_error *error) {
    *is_word = strcmp(optarg, word) == 0;
    return *is_word || strcmp(optarg, "auto") == 0 ||
           gn_fail(error, "%s takes auto or %s, not '%s'", option, word, optarg);
}

static bool take_light_value(int code, gn_light_options *light, gn_error *error) {
    switch (code) {
    case GAMMA:
        return gn_parse_number("--gamma", optarg, GN_MIN_GAMMA, GN_MAX_GAMMA, &light->gamma, error);
    case SATURATION:
        return gn_parse_number("--saturation", optarg, GN_MIN_SATURATION, GN_MAX_SATURATION,
                               &light->saturation, error);
    case CHECK_BAR:
        return gn_parse_number("--check-bar-mm", optarg, GN_MIN_PRINT_SCALE * GN_CHECK_BAR_MM,
                               GN_MAX_PRINT_SCALE * GN_CHECK_BAR_MM, &light->check_bar_mm, error);
    case PAPER:
        return gn_parse_number("--paper-albedo", optarg, GN_MIN_ALBEDO, 1, &light->paper_albedo, error);
    case KERNEL:
        return gn_parse_number("--probe-albedo", optarg, GN_MIN_ALBEDO, 1, &light->kernel_albedo, error);
    case EYE_HEIGHT:
        return gn_parse_number("--eye-height-mm", optarg, 200, 5000, &light->staging.eye_height_mm, error);
    default:
        return gn_take_face_option(code, optarg, &light->face, error);
    }
}

static bool take_animation(gn_playback *playback, gn_error *error) {
    const bool is_index = strspn(optarg, "0123456789") == strlen(optarg);
    int index = -1;
    if (is_index && !gn_parse_count("--animation", optarg, 0, 999999, &index, error))
        return false;
    playback->animation = gn_name_of(is_index ? "" : optarg);
    playback->animation_number = index + 1;
    return true;
}

/* Returns false if the option is not a sink's. */
static bool take_sink_value(int code, gn_command *command) {
    const char **value = code == PASSES           ? &command->passes
                         : code == EXPORT         ? &command->export
                         : code == VIRTUAL_CAMERA ? &command->virtual_camera
                         : code == MICROPHONE     ? &command->microphone
                                                  : NULL;
    if (value)
        *value = optarg ? optarg : "";
    return value != NULL;
}

static bool take_value(int code, gn_command *command, gn_error *error) {
    gn_pipeline_options *pipeline = &command->pipeline;
    switch (code) {
    case MATERIAL:
        return gn_paint_from_name(optarg, &command->paint, &command->brdf, error);
    case ILLUMINANT:
        command->illuminant = optarg;
        return gn_check_illuminant_name(optarg, error);
    case VARIANT:
        command->variant = optarg;
        return true;
    case ANIMATION:
        return take_animation(&command->playback, error);
    case TURNTABLE:
        return gn_parse_number("--turntable", optarg, -1e6f, 1e6f, &command->playback.turntable_s, error) &&
               (fabsf(command->playback.turntable_s) >= GN_QUICKEST_TURNTABLE_S ||
                gn_fail(error, "--turntable takes the time of one turn, which must be at least %g s",
                        GN_QUICKEST_TURNTABLE_S));
    case KEYS:
        if (!gn_parse_count("--key-lights", optarg, 0, GN_KEY_LIGHTS, &pipeline->render.disabled_keys, error))
            return false;
        pipeline->render.disabled_keys = GN_KEY_LIGHTS - pipeline->render.disabled_keys;
        return true;
    case LOOK:
        pipeline->look = optarg;
        return gn_check_look_name("--look", optarg, error);
    case FOCUS:
        return gn_parse_count("--focus", optarg, 1, GN_MAX_OBJECTS, &command->focus, error);
    case ORDER:
        return gn_order_from_text(optarg, &pipeline->render.reflections.order, error);
    case SHARPNESS:
        return gn_parse_number("--sharpness", optarg, GN_SOFTEST_BETA, GN_SHARPEST_BETA,
                               &pipeline->render.reflections.beta, error);
    case LIGHT:
        pipeline->light.sky_path = gn_is_map_name(optarg) ? optarg : NULL;
        return gn_light_method_from_name(optarg, &pipeline->light.method) ||
               gn_fail(error,
                       "--light takes auto, solver, partitions, kernel, voxel, face or a SKY.exr, not '%s'",
                       optarg);
    case ANCHOR:
        return parse_auto_or("--anchor", "desk", &pipeline->holds_to_desk, error);
    case ENCODER:
        return parse_auto_or("--encoder", "software", &pipeline->encodes_in_software, error);
    case OCCLUSION:
        return parse_auto_or("--occlusion", "off", &pipeline->no_occlusion, error);
    case FILL:
        return gn_fill_method_from_name(optarg, &pipeline->render.fill) ||
               gn_fail(error, "--fill takes global or direct, not '%s'", optarg);
    case SIZE:
        return gn_parse_size("--webcam-size", optarg, "1920x1080", 1, GN_IMAGE_MAX_SIDE,
                             &pipeline->capture.width, &pipeline->capture.height, error);
    case DESK:
        return gn_parse_number("--desk-roughness", optarg, GN_MIN_DESK_ROUGHNESS, 1, &command->desk_roughness,
                               error);
    default:
        return take_sink_value(code, command) || take_light_value(code, &pipeline->light, error);
    }
}

static bool take_option(int code, void *context, gn_error *error) {
    gn_command *command = context;
    gn_pipeline_options *pipeline = &command->pipeline;
    switch (code) {
    case INPUT:
        pipeline->capture.input = optarg;
        break;
    case STREAM:
        pipeline->capture.stream = optarg;
        return gn_stream_address_check(optarg, error) || gn_fail_in(error, "--stream");
    case CHECK:
        command->check = true;
        break;
    case CAMERA:
        pipeline->camera_path = optarg;
        break;
    case KIT:
        pipeline->light.kit = optarg;
        break;
    case LOG:
        pipeline->log_path = optarg;
        break;
    case HEADLESS:
        command->headless = true;
        break;
    case TRUE_SIZE:
        command->true_size = true;
        break;
    case DEMO:
        command->demo = true;
        break;
    case LOCK:
        pipeline->lock_camera = true;
        break;
    case MIRROR:
        pipeline->capture.mirror = true;
        break;
    case DIALOG:
        command->error_dialog = true;
        break;
    case NO_MATCH:
        pipeline->no_camera_match = true;
        break;
    case NO_SOUND:
        pipeline->no_sound = true;
        break;
    default:
        return take_value(code, command, error);
    }
    return true;
}

bool gn_command_add_sink(gn_command *command, gn_sink_kind kind, const char *target, gn_error *error) {
    if (command->sink_count == GN_MAX_SINKS)
        return gn_fail(error, "there can be at most %d outputs at once", GN_MAX_SINKS);
    const bool has_sound = kind == GN_SINK_VIDEO || kind == GN_SINK_STREAM;
    command->sinks[command->sink_count++] = (gn_sink_request){
        .kind = kind, .target = target, .microphone = has_sound ? command->microphone : NULL};
    return true;
}

static bool list_sinks(const gn_arguments *given, gn_command *command, gn_error *error) {
    bool has_sound = false;
    for (int i = 0; i < given->output_count; i++) {
        gn_sink_kind kind;
        if (!gn_sink_kind_of(given->outputs[i], &kind, error))
            return false;
        /* A name such as /dev/stdout needs the same care as "-". */
        const bool is_standard =
            kind == GN_SINK_STREAM && gn_path_same_file(given->outputs[i], "/dev/stdout");
        if (!gn_command_add_sink(command, kind, is_standard ? "-" : given->outputs[i], error))
            return false;
        has_sound |= command->sinks[i].microphone != NULL;
    }
    if (command->microphone && command->headless && !has_sound)
        return gn_fail(error, "--microphone needs an --output that is a video, - or a named pipe");
    return (!command->virtual_camera ||
            gn_command_add_sink(command, GN_SINK_CAMERA, command->virtual_camera, error)) &&
           (!command->passes || gn_command_add_sink(command, GN_SINK_PASSES, command->passes, error)) &&
           (!command->export || gn_command_add_sink(command, GN_SINK_EXPORT, command->export, error));
}

static bool check_source(const gn_command *command, gn_error *error) {
    const gn_capture_options *capture = &command->pipeline.capture;
    if (command->demo && (capture->input || capture->stream || command->pipeline.camera_path))
        return gn_fail(error, "--demo brings its own clip and camera; leave out %s and --camera",
                       capture->stream ? "--stream" : "--input");
    if (capture->input && capture->stream)
        return gn_fail(error, "--input and --stream both name the camera; leave out one");
    if (command->check && gn_source_kind_of(capture->input) != GN_SOURCE_WEBCAM)
        return gn_fail(error, "%s: --check takes a webcam or a --stream, not a file", capture->input);
    return true;
}

bool gn_command_parse(int count, char **arguments, gn_command *command, gn_error *error) {
    *command = (gn_command){0};
    gn_arguments given;
    if (!gn_arguments_read(count, arguments, OPTIONS, take_option, command, &given, error) ||
        !gn_check_face_options(&given, command->pipeline.light.method == GN_LIGHT_FACE, EYE_HEIGHT, KIT,
                               KERNEL, error))
        return false;
    command->output_count = given.output_count;
    command->help = given.help;
    command->version = gn_was_given(&given, GN_OPTION_VERSION);
    command->files = given.words;
    command->file_count = given.count;
    if (!check_source(command, error))
        return false;
    for (int i = 0; i < command->file_count; i++)
        if (gn_is_video_name(command->files[i]) || gn_is_photo_name(command->files[i]))
            return gn_fail(error,
                           "%s: not a model or a scene; to use it as the camera, put --input before it",
                           command->files[i]);
        else if (gn_is_look_file(command->files[i]))
            return gn_fail(error, "%s: is a look, not a scene; put --look before it", command->files[i]);
        else if (command->virtual_camera && strncmp(command->files[i], "/dev/v", 6) == 0)
            return gn_fail(
                error,
                "%s: not a model or a scene; to feed it, join it to the option, as in --virtual-camera=%s",
                command->files[i], command->files[i]);
    return command->help || command->version || list_sinks(&given, command, error);
}
