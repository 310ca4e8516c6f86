#include "session/ui/panel/set_up_tab.h"

#include <string.h>

#include "session/ui/app/commands.h"
#include "session/ui/app/documents.h"
#include "session/ui/panel/kit_names.h"
#include "session/ui/panel/kit_panel.h"
#include "session/ui/panel/light_panel.h"
#include "session/ui/panel/live_tab.h"
#include "session/ui/toolkit/override.h"

/* A kit's file is always kit.json, so its folder names it. */
static const char *with_folder(const char *path) {
    const char *start = gn_path_name(path);
    if (start > path)
        for (start--; start > path && start[-1] != '/'; start--)
            ;
    return start;
}

static void kit_controls(gn_app *app) {
    const gn_input_choice input = gn_app_input(app);
    const char *present = input.kit.text[0] ? input.kit.text : GN_DEFAULT_KIT, *texts[GN_NAMED_KITS + 2];
    int chosen = GN_NAMED_KITS + 1;
    for (int i = 0; i < GN_NAMED_KITS; i++) {
        texts[i] = gn_named_kits[i].description;
        chosen = strcmp(present, gn_named_kits[i].name) == 0 ? i : chosen;
    }
    texts[GN_NAMED_KITS] = "From a kit.json\u2026";
    texts[GN_NAMED_KITS + 1] = with_folder(present);
    if (gn_ui_menu("Probe", texts, gn_max(chosen, GN_NAMED_KITS) + 1, &chosen)) {
        if (chosen < GN_NAMED_KITS)
            gn_app_use_kit(app, gn_named_kits[chosen].name);
        else if (chosen == GN_NAMED_KITS)
            gn_app_choose_and_open(app, GN_FILE_KIT);
    }
    gn_kit_scale_controls(&app->report->observation->kit, &app->orders->settings.observer);
    if (gn_ui_button("Print a kit\u2026", 1))
        app->guide = GN_GUIDE_CHOOSING;
}

static void camera_controls(gn_app *app) {
    const gn_tracking *tracking = &app->report->observation->tracking;
    gn_observer_settings *settings = &app->orders->settings.observer;
    gn_input_choice input = gn_app_input(app);
    gn_camera_menu(app);
    if (input.camera_path.text[0])
        gn_ui_status(GN_DIM_TEXT, "Lens from %s", gn_path_name(input.camera_path.text));
    else if (tracking->focal_uncertainty > 0)
        gn_ui_status(GN_DIM_TEXT, "Lens estimated: %.0f px focal length", tracking->camera.focal_px.x);
    else
        gn_ui_status(GN_DIM_TEXT, "No calibration file is named");
    if (gn_ui_button("Calibration file\u2026", input.camera_path.text[0] ? 0.6f : 1))
        gn_app_choose_and_open(app, GN_FILE_LENS);
    if (input.camera_path.text[0]) {
        gn_ui_same_line(0);
        if (gn_ui_button("Use none", 0.4f))
            gn_app_use_lens(app, "");
    }
    if (gn_ui_checkbox("The picture is mirrored", &input.mirror))
        gn_app_change_input(app, &input);
    gn_ui_checkbox("Match its sharpness and grain", &settings->match_camera);
    gn_ui_slider("Saturation", &settings->saturation, GN_MIN_SATURATION, GN_MAX_SATURATION, 2, false);
    gn_ui_tip("A grey kit cannot show the camera's saturation, so set it by eye.");
}

static void reflection_controls(gn_reflection_settings *settings) {
    static const char *const ORDERS[GN_ORDERS] = {"4", "8", "12", "16"};
    float beta = settings->beta > 0 ? settings->beta : 1;
    int order = (settings->order ? settings->order : GN_DEFAULT_ORDER) / GN_ORDER_STEP - 1;
    if (gn_ui_slider("Sharpness", &beta, GN_SOFTEST_BETA, GN_SHARPEST_BETA, 2, false))
        settings->beta = beta;
    if (gn_ui_menu("Order", ORDERS, GN_ORDERS, &order))
        settings->order = (order + 1) * GN_ORDER_STEP;
}

static void curve_controls(gn_tone_curve curve, gn_observer_settings *settings) {
    gn_override_control(&(gn_override){.label = "Gamma",
                                       .measured = curve.gamma,
                                       .min = GN_MIN_GAMMA,
                                       .max = GN_MAX_GAMMA,
                                       .decimals = 2},
                        &settings->gamma);
    if (!gn_tone_curve_is_power(curve))
        gn_ui_text(GN_DIM_TEXT, "Toe %.3f, contrast %.2f, shoulder %.2f", curve.toe, curve.contrast,
                   curve.shoulder);
}

static void advanced_controls(gn_app *app) {
    const gn_observation *seen = app->report->observation;
    gn_pipeline_settings *settings = &app->orders->settings;
    gn_ui_heading("Reflections and shadows");
    reflection_controls(&settings->render.reflections);
    gn_advanced_light_controls(app);
    gn_ui_heading("Tones");
    curve_controls(seen->view.response->curve, &settings->observer);
    if (!seen->kit.kit)
        return;
    gn_kit_albedo_controls(&seen->kit, &settings->observer);
    if (gn_ui_section("Light on the probe", seen->kit.partitions_matter))
        gn_kit_partition_list(app);
    app->show_probe = gn_ui_section("Probe alignment", false);
    if (app->show_probe)
        gn_kit_alignment_controls(&seen->kit, &settings->observer);
}

static void desk_controls(gn_app *app) {
    const gn_observation *seen = app->report->observation;
    gn_ui_begin_enabled(seen->kit.kit != NULL);
    gn_override_control(&(gn_override){.label = "Desk roughness",
                                       .measured = seen->kit.kit ? seen->real.desk_roughness : 1,
                                       .min = GN_MIN_DESK_ROUGHNESS,
                                       .max = 1,
                                       .decimals = 2},
                        &app->editor.scene->desk_roughness);
    gn_ui_end_enabled();
}

/* Several of these controls open the input again, which takes a moment. No row may come or go meanwhile, or
 * the next click would land on another control. */
void gn_set_up_tab_draw(gn_app *app) {
    static const char *const SIZES[GN_TEXT_SIZES] = {"the desktop's", "100%", "125%", "150%", "200%"};
    const gn_observation *seen = app->report->observation;
    const bool uses_kit = app->job.pipeline.light.method != GN_LIGHT_FACE;
    if (uses_kit) {
        gn_ui_heading("Kit");
        kit_controls(app);
    }
    gn_ui_heading("Picture");
    camera_controls(app);
    if (uses_kit)
        desk_controls(app);
    gn_ui_menu("Text size", SIZES, GN_TEXT_SIZES, &app->text_size);
    if (app->report->has_input) {
        gn_ui_heading(seen->guidance.light_title);
        gn_light_panel_draw(app);
    }
    if (app->report->has_input && gn_ui_section("Advanced", false))
        advanced_controls(app);
}
