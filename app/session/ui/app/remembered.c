#include "session/ui/app/remembered.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/v4l2/device.h"
#include "session/ui/app/commands.h"

/* A setting lies behind one of the three pointers. */
typedef struct {
    const char *key;
    float usual, min, max; /* A value other than the usual one has come from the command line. */
    bool *flag;
    int *count;
    float *number;
    /* The setting is kept apart for each camera or kit, whose name this is. It does not apply while that is
     * empty. */
    const char *owner;
} setting;

static float value_of(const setting *each) {
    return each->number  ? *each->number
           : each->count ? (float)*each->count
                         : (float)(each->flag && *each->flag);
}

static void restore(const gn_app *app, const setting *each, const char *key) {
    const float value = (float)gn_preference_number(&app->preferences, key);
    if (value_of(each) != each->usual || !(value >= each->min && value <= (each->flag ? 1 : each->max)))
        return;
    if (each->flag)
        *each->flag = value != 0;
    else if (each->count)
        *each->count = (int)value;
    else if (each->number)
        *each->number = value;
}

static void keep(gn_app *app, const setting *each, int index) {
    gn_name key = {""};
    if (!each->owner || each->owner[0])
        snprintf(key.text, sizeof key.text, "%.30s%s%.90s", each->key, each->owner ? " of " : "",
                 each->owner ? each->owner : "");
    const float value = value_of(each);
    if (key.text[0] && !gn_name_equal(&key, &app->remembered[index].key))
        restore(app, each, key.text);
    else if (key.text[0] && value != app->remembered[index].value)
        gn_preference_set(&app->preferences, key.text,
                          each->flag ? cJSON_CreateBool(*each->flag) : gn_json_from_floats(&value, 1));
    app->remembered[index].key = key;
    app->remembered[index].value = value_of(each);
}

static void keep_values(gn_app *app) {
    gn_pipeline_settings *settings = &app->orders->settings;
    gn_observer_settings *observer = &settings->observer;
    const bool is_settled = app->report->has_input && !gn_app_is_changing_input(app);
    const char *kit = gn_preference_text(&app->preferences, "kit"),
               *camera = is_settled ? app->report->source.model : "";
    /* Only the end of a long path fits in a key. */
    const char *print = !is_settled || !kit || app->is_demo ? "" : kit + gn_max(0, (int)strlen(kit) - 90);
    const bool runs_once = app->job.sink_count || app->job.pipeline.log_path;
    const setting all[] = {
        {"match_camera", 1, .flag = &observer->match_camera},
        {"no_occlusion", 0, .flag = &observer->no_occlusion},
        {"lock_exposure", 0, .flag = &settings->lock_camera},
        {"saturation", 1, GN_MIN_SATURATION, GN_MAX_SATURATION, .number = &observer->saturation,
         .owner = camera},
        {"gamma", 0, GN_MIN_GAMMA, GN_MAX_GAMMA, .number = &observer->gamma, .owner = camera},
        {"check_bar_mm", 0, GN_CHECK_BAR_MM * GN_MIN_PRINT_SCALE, GN_CHECK_BAR_MM * GN_MAX_PRINT_SCALE,
         .number = &observer->check_bar_mm, .owner = print},
        {"reflection_sharpness", 0, GN_SOFTEST_BETA, GN_SHARPEST_BETA,
         .number = &settings->render.reflections.beta},
        {"reflection_order", 0, GN_ORDER_STEP, GN_ORDERS * GN_ORDER_STEP,
         .count = &settings->render.reflections.order},
        {"key_lights_off", 0, 0, GN_KEY_LIGHTS, .count = &settings->render.disabled_keys},
        {"loop", 1, .flag = &app->orders->transport.loops, .owner = runs_once || app->is_demo ? "" : NULL},
        {"export_sound", 1, .flag = &app->exports_sound},
        {"use_microphone", 0, .flag = &app->uses_microphone},
        {"show_lamps", 1, .flag = &app->show_lamps},
        {"tab", 0, 0, GN_TABS - 1, .count = &app->tab},
        {"text_size", 0, 0, GN_TEXT_SIZES - 1, .count = &app->text_size},
    };
    _Static_assert(GN_COUNT(all) <= GN_MAX_REMEMBERED, "the app has no room for so many settings");
    for (int i = 0; i < GN_COUNT(all); i++)
        keep(app, &all[i], i);
    settings->render.reflections.order -= settings->render.reflections.order % GN_ORDER_STEP;
}

static void keep_input(gn_app *app) {
    const gn_input_choice *input = &app->report->input;
    gn_path absolute;
    if (input->kit.text[0] && strcmp(input->kit.text, app->remembered_input.kit.text) != 0 && !app->is_demo)
        gn_preference_set(&app->preferences, "kit",
                          cJSON_CreateString(gn_path_ends_with(input->kit.text, ".json") &&
                                                     realpath(input->kit.text, absolute.text)
                                                 ? absolute.text
                                                 : input->kit.text));
    app->remembered_input = *input;
}

void gn_app_keep_settings(gn_app *app) {
    keep_input(app);
    keep_values(app);
}

static void recall_kit(gn_app *app) {
    const char *name = gn_preference_text(&app->preferences, "kit");
    gn_path path;
    gn_error error;
    cJSON *description = name ? gn_kit_read_description(name, &path, &error) : NULL;
    if (description && gn_path_set(&app->first_input.kit, NULL, "%s", name)) {
        app->job.pipeline.light.kit = app->first_input.kit.text;
        gn_tell(app->listener, "using the last kit, %s", name);
    } else if (name) {
        gn_tell(app->listener, "the last kit is gone, so this is " GN_DEFAULT_KIT ": %s", error.message);
    }
    cJSON_Delete(description);
}

/* A camera is known by its model, since its number changes with the order of plugging in. The first needs no
 * naming, and a job that names none may start without any. */
static void recall_camera(gn_app *app) {
    const char *name = gn_preference_text(&app->preferences, "camera");
    char free_name[GN_CAMERA_NAME_SIZE];
    gn_device_list *cameras = &app->devices.found.cameras;
    if (name)
        gn_v4l2_list(cameras);
    int index = 0;
    while (name && index < cameras->count && strcmp(cameras->devices[index].description, name) != 0)
        index++;
    if (index > 0 && index < cameras->count &&
        gn_capture_camera_name(cameras->devices[index].name, free_name, NULL) &&
        gn_path_set(&app->first_input.input, NULL, "%s", cameras->devices[index].name))
        app->job.pipeline.capture.input = app->first_input.input.text;
}

void gn_app_recall_input(gn_app *app) {
    const gn_pipeline_options *options = &app->job.pipeline;
    const char *microphone = app->job.microphone ? app->job.microphone
                                                 : gn_preference_text(&app->preferences, "microphone"),
               *loopback = gn_preference_text(&app->preferences, "loopback");
    app->uses_microphone = app->job.microphone != NULL;
    app->first_input = gn_input_choice_of(options);
    if (!options->light.kit && !app->is_demo && options->light.method != GN_LIGHT_FACE)
        recall_kit(app);
    if (!options->capture.input && !options->capture.stream)
        recall_camera(app);
    gn_path_set(&app->microphone, NULL, "%s", microphone ? microphone : "");
    gn_path_set(&app->loopback, NULL, "%s", loopback && gn_path_exists(loopback) ? loopback : "");
}
