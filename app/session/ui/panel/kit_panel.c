#include "session/ui/panel/kit_panel.h"

#include <stdio.h>

#include "session/ui/toolkit/override.h"

static const float MAX_PROBE_OFFSET_MM = 10, MAX_PROBE_TURN_DEG = 45;

static void partition_row(const gn_app *app, int index) {
    static const char *const AXES[3][2] = {{"right", "left"}, {"far", "near"}, {"top", "bottom"}};
    static const char *const STATES[] = {[GN_KERNEL_FACE_UNSEEN] = "not seen: inferred",
                                         [GN_KERNEL_FACE_REMEMBERED] = "seen earlier",
                                         [GN_KERNEL_FACE_VISIBLE] = "in view"};
    const gn_observation *observation = app->report->observation;
    const gn_partition_report *report = &observation->kit.partitions[index];
    vec3s seed = observation->kit.kit->partitions.seeds[index];
    char name[16];
    snprintf(name, sizeof name, "%d", index + 1);
    for (int axis = 0; axis < 3; axis++)
        if (fabsf(seed.raw[axis]) > 0.999f)
            snprintf(name, sizeof name, "%s", AXES[axis][seed.raw[axis] < 0]);
    gn_kernel_face_state state = report->state == GN_KERNEL_FACE_VISIBLE && !observation->can_read_light
                                     ? GN_KERNEL_FACE_REMEMBERED
                                     : report->state;

    gn_ui_push_id(index);
    gn_ui_swatch(gn_app_colour(app, report->captured));
    gn_ui_same_line(0);
    gn_ui_text(GN_TEXT, "%s", name);
    gn_ui_same_line(0.38f * app->panel_width);
    gn_ui_text(report->clipped                   ? GN_WARNING
               : state == GN_KERNEL_FACE_VISIBLE ? GN_GOOD
               : state == GN_KERNEL_FACE_UNSEEN  ? GN_DIM_TEXT
                                                 : GN_TEXT,
               "%s%s", STATES[state], report->clipped ? ", too bright" : "");
    gn_ui_pop_id();
}

void gn_kit_partition_list(const gn_app *app) {
    for (int i = 0; i < app->report->observation->kit.partition_count; i++)
        partition_row(app, i);
}

static void albedo_control(const char *label, float measured, float usual, bool *is_known, float *albedo) {
    float given = *is_known ? *albedo : 0;
    if (!gn_override_control(
            &(gn_override){
                .label = label, .measured = measured, .min = GN_MIN_ALBEDO, .max = 1, .decimals = 2},
            &given))
        return;
    *is_known = given > 0;
    *albedo = *is_known ? given : usual;
}

void gn_kit_scale_controls(const gn_kit_report *report, gn_observer_settings *settings) {
    const float scale = report->kit ? report->board.shape.scale : 1;
    if (report->kit)
        gn_ui_status(GN_DIM_TEXT, "Printed at %.1f%%, %s", 100 * scale, report->scale_source);
    else
        gn_ui_status(GN_DIM_TEXT, "The print has not been measured");
    gn_ui_begin_enabled(report->kit != NULL);
    gn_override_control(&(gn_override){.label = "Check bar, mm",
                                       .measured = GN_CHECK_BAR_MM * scale,
                                       .min = GN_CHECK_BAR_MM * GN_MIN_PRINT_SCALE,
                                       .max = GN_CHECK_BAR_MM * GN_MAX_PRINT_SCALE,
                                       .decimals = 1,
                                       .is_typed = true},
                        &settings->check_bar_mm);
    gn_ui_end_enabled();
}

void gn_kit_albedo_controls(const gn_kit_report *report, gn_observer_settings *settings) {
    const float usual = report->kit->white_albedo;
    gn_kit_settings *kit = &settings->kit;
    albedo_control("Paper albedo", report->paper_albedo, usual, &kit->knows_paper, &kit->paper_albedo);
    albedo_control("Probe albedo", report->kernel_albedo, usual, &kit->knows_kernel, &kit->kernel_albedo);
}

void gn_kit_alignment_controls(const gn_kit_report *report, gn_observer_settings *settings) {
    static const char *const LABELS[] = {"Right, mm", "Away, mm", "Up, mm"};
    gn_kit_settings *kit = &settings->kit;
    const gn_kit_settings *found = &report->place;
    if (report->can_find_probe && gn_ui_checkbox("Find it in the picture", &settings->find_probe))
        *kit = *found; /* The sliders start from the place that was found. */
    if (report->can_find_probe && settings->find_probe) {
        gn_ui_text(GN_DIM_TEXT, "%.1f mm right, %.1f mm away, turned %.0f\u00b0", found->offset_mm.x,
                   found->offset_mm.y, found->turn_deg);
        return;
    }
    gn_ui_text(GN_DIM_TEXT, "Fit the outlines to the white faces.");
    for (int axis = 0; axis < 3; axis++)
        gn_ui_slider(LABELS[axis], &kit->offset_mm.raw[axis], -MAX_PROBE_OFFSET_MM, MAX_PROBE_OFFSET_MM, 1,
                     false);
    gn_ui_slider("Turn, degrees##probe", &kit->turn_deg, -MAX_PROBE_TURN_DEG, MAX_PROBE_TURN_DEG, 1, false);
    if (gn_ui_button("Reset", 1.0f / 3)) {
        kit->offset_mm = gn_grey(0);
        kit->turn_deg = 0;
    }
}
