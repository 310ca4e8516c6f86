#include "session/live/input.h"

#include <string.h>

static gn_path path_or_empty(const char *text) {
    gn_path path = {""};
    if (text)
        gn_path_set(&path, NULL, "%s", text);
    return path;
}

static const char *text_or_null(const gn_path *path) {
    return path->text[0] ? path->text : NULL;
}

static bool differ(const gn_path *a, const gn_path *b) {
    return strcmp(a->text, b->text) != 0;
}

gn_input_choice gn_input_choice_of(const gn_pipeline_options *options) {
    return (gn_input_choice){.input = path_or_empty(options->capture.input),
                             .camera_path = path_or_empty(options->camera_path),
                             .kit = path_or_empty(options->light.kit),
                             .mirror = options->capture.mirror};
}

bool gn_live_input_open(gn_live_input *live, const gn_input_choice *choice, const gn_scene *scene,
                        gn_model_store *models, gn_pipeline_settings *settings, gn_error *error) {
    gn_pipeline_destroy(&live->pipeline);
    live->choice = *choice;
    live->options.capture.input = text_or_null(&live->choice.input);
    live->options.capture.mirror = choice->mirror;
    live->options.camera_path = text_or_null(&live->choice.camera_path);
    live->options.light.kit = text_or_null(&live->choice.kit);
    return (live->pipeline = gn_pipeline_create(&live->options, scene, models, settings, error)) != NULL;
}

void gn_live_input_prepare_for(gn_live_input *live, const gn_input_choice *next) {
    gn_pipeline_options *options = &live->options;
    /* A log describes one input, and would be overwritten. The window holds the look. */
    options->log_path = options->look = NULL;
    options->blocking = options->capture.loop = false;
    if (differ(&live->choice.input, &next->input))
        options->light.gamma = options->light.saturation = 0;
    if (differ(&live->choice.kit, &next->kit))
        options->light.check_bar_mm = options->light.paper_albedo = options->light.kernel_albedo = 0;
}

void gn_settings_carry_over(gn_observer_settings *settings, const gn_observer_settings *initial,
                            const gn_input_choice *before, const gn_input_choice *after) {
    settings->holds_to_desk = initial->holds_to_desk;
    if (differ(&before->input, &after->input)) {
        settings->gamma = initial->gamma;
        settings->saturation = initial->saturation;
    }
    /* A kit's albedos are never 0 once it has been loaded. */
    if (differ(&before->kit, &after->kit) || settings->kit.paper_albedo == 0) {
        settings->check_bar_mm = initial->check_bar_mm;
        settings->kit = initial->kit;
        settings->find_probe = initial->find_probe;
    }
}
