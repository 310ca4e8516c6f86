#include "light/observe/kit_guidance.h"

#include <stdio.h>

static const float WEAK_FOCAL_UNCERTAINTY = 0.05f, NOTABLE_SCALE_ERROR = 0.005f;

_Static_assert(GN_NOTICE_ADVICE + GN_SOLVER_ADVICE_NO_PROBE < GN_NOTICE_KINDS,
               "each piece of advice has a kind");

static void describe_tracking(const gn_kit_status *kit, const gn_observation *seen, gn_guidance *guidance) {
    const gn_tracking *tracking = &seen->tracking;
    if (seen->anchor == GN_ANCHOR_DESK) {
        snprintf(guidance->status, sizeof guidance->status, "Tracking the desk");
        return;
    }
    gn_sheet_state state = tracking->state;
    if (state == GN_SHEET_TRACKED && seen->anchor == GN_ANCHOR_NONE) /* The sheet is being put away. */
        state = GN_SHEET_LOST;
    switch (state) {
    case GN_SHEET_LOST:
        snprintf(guidance->status, sizeof guidance->status, "Looking for the sheet");
        if (seen->confidence < 0.5f) /* One bad frame is not worth a hint. */
            guidance->hint = "Point the camera at the printed sheet, with at least two tags in view.";
        if (kit->never_found)
            gn_error_set(&guidance->verdict, "the sheet was not found, so nothing was added; at least two of "
                                             "its tags must be in view, sharp and 20 pixels wide");
        break;
    case GN_SHEET_MIRRORED:
        snprintf(guidance->status, sizeof guidance->status, "The picture is mirrored");
        guidance->hint =
            "The picture is mirrored. Turn that off in the camera, or start Gnomon with --mirror.";
        gn_guidance_notice(guidance, GN_NOTICE_POSE,
                           "the picture is mirrored, so the sheet cannot be read; turn mirroring off in the "
                           "camera, or flip it back with --mirror");
        break;
    case GN_SHEET_TRACKED:
        snprintf(guidance->status, sizeof guidance->status, "Tracking %d of %d tags", tracking->tags_seen,
                 GN_BOARD_TAGS);
        if (!seen->has_light)
            guidance->hint = "Show the blank middle of the sheet too: the light is measured on it.";
        if (tracking->focal_uncertainty > 0)
            gn_guidance_notice(guidance, GN_NOTICE_CAMERA,
                               "no camera file: estimated a focal length of %.0f px from the sheet%s",
                               tracking->camera.focal_px.x,
                               tracking->focal_uncertainty > WEAK_FOCAL_UNCERTAINTY
                                   ? ", roughly; look at the sheet from a lower angle, or give --camera"
                                   : "");
        break;
    }
}

/* A plain desk matters once the sheet is lost, or is about to be put away. */
static void describe_desk(const gn_kit_status *kit, const gn_observation *seen, gn_guidance *guidance) {
    const bool is_lost = seen->anchor == GN_ANCHOR_NONE && seen->confidence < 0.5f;
    if (!kit->desk_is_plain || seen->tracking.state == GN_SHEET_MIRRORED || !(is_lost || kit->holds_to_desk))
        return;
    guidance->hint =
        "The desk is too plain to follow. Keep the sheet in view, or lay something patterned on the desk.";
    gn_guidance_notice(
        guidance, GN_NOTICE_DESK,
        "the desk is too plain to follow, so the objects fade without the sheet; keep it in view, or "
        "lay something flat and patterned on the desk");
}

static void describe_source(const gn_kit_status *kit, gn_guidance *guidance) {
    const float weight = kit->solved ? kit->solved->weight : 0;
    if (kit->holds_light)
        snprintf(guidance->source, sizeof guidance->source, "Held, in the desk's exposure");
    else if (weight >= 0.01f && weight < 0.99f)
        snprintf(guidance->source, sizeof guidance->source, "From shadows, and %.0f%% from partitions",
                 100 * (1 - weight));
    else
        snprintf(guidance->source, sizeof guidance->source, "From %s",
                 kit->method == GN_LIGHT_SKY ? "an environment map"
                 : weight < 0.01f            ? "the probe's partitions"
                                             : "the probe's shadows");
}

static void describe_print(const gn_kit_status *kit, const gn_observation *seen, gn_guidance *guidance) {
    const float scale = seen->kit.board.shape.scale;
    if (fabsf(scale - 1) > NOTABLE_SCALE_ERROR && kit->scale_source != GN_SCALE_GIVEN)
        gn_guidance_notice(
            guidance, GN_NOTICE_SUBJECT,
            "the sheet was printed at %.1f%% of its size (%s), which is allowed for; if its bar is not "
            "%.1f mm long, give the length with --check-bar-mm",
            100 * scale, seen->kit.scale_source, GN_CHECK_BAR_MM * scale);
    const gn_response *response = seen->view.response;
    if (!gn_tone_curve_is_power(response->curve) && response->saturation == 1)
        gn_guidance_notice(
            guidance, GN_NOTICE_COLOUR,
            "the camera's tone curve is matched, but a grey kit cannot show its saturation; if "
            "colours look too dull or too rich, set it with --saturation");
}

void gn_describe_kit(const gn_kit_status *kit, gn_observation *seen) {
    seen->guidance.light_title = "The room's light";
    seen->guidance.where = "the desk";
    describe_tracking(kit, seen, &seen->guidance);
    describe_desk(kit, seen, &seen->guidance);
    describe_source(kit, &seen->guidance);
    describe_print(kit, seen, &seen->guidance);
    if (seen->slots)
        gn_report_number(&seen->report, "slots_seen", (float)seen->slots->seen_count);
    if (!kit->solved)
        return;
    /* Advice on reading the light is moot while it is held. */
    const gn_solver_advice advice = kit->holds_light ? GN_SOLVER_ADVICE_NONE : kit->solved->advice;
    gn_report_number(&seen->report, "trust", kit->solved->trust);
    gn_report_number(&seen->report, "solver_share", kit->solved->weight);
    gn_observation_advise(seen, (int)advice, gn_solver_advice_name(advice), gn_solver_advice_text(advice));
}
