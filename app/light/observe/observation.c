#include "light/observe/observation.h"

#include <stdarg.h>
#include <stdio.h>

/* These are short, because a fading object hangs at the last pose while the camera moves on. */
static const float FADE_OUT_S = 0.3f, FADE_IN_S = 0.15f;

void gn_observation_expose(const gn_observation *seen, gn_unevenness unevenness, gn_response *response) {
    const vec2s centre_mm = seen->real.page.centre_mm;
    gn_response_set_unevenness(response, unevenness, seen->view.image,
                               gn_view_nearest_pixel(&seen->view, gn_vec3(centre_mm.x, centre_mm.y, 0)));
}

float gn_confidence_after(float confidence, bool is_known, double elapsed_s) {
    return glm_clamp(confidence + (float)elapsed_s / (is_known ? FADE_IN_S : -FADE_OUT_S), 0, 1);
}

void gn_guidance_notice(gn_guidance *guidance, int kind, const char *format, ...) {
    gn_error *text = &guidance->notices[guidance->notice_count].text;
    guidance->notices[guidance->notice_count++].kind = kind;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text->message, sizeof text->message, format, arguments);
    va_end(arguments);
}

void gn_observation_advise(gn_observation *seen, int code, const char *name, const char *text) {
    seen->report.advice = name;
    seen->guidance.advice = text;
    if (text)
        gn_guidance_notice(&seen->guidance, GN_NOTICE_ADVICE + code, "%s", text);
}

static void add_figure(gn_light_report *report, const char *name, int size, vec3s values) {
    report->figures[report->figure_count].name = name;
    report->figures[report->figure_count].size = size;
    report->figures[report->figure_count++].values = values;
}

void gn_report_number(gn_light_report *report, const char *name, float value) {
    add_figure(report, name, 1, gn_grey(value));
}

void gn_report_colour(gn_light_report *report, const char *name, vec3s colour) {
    add_figure(report, name, 3, colour);
}

void gn_observation_keep(const gn_observation *seen, const gn_image *image, gn_kept_observation *kept) {
    kept->observation = *seen;
    kept->response = *seen->view.response;
    kept->observation.view.response = &kept->response;
    kept->observation.view.image = image;
    if (seen->real.foreground) {
        kept->foreground = *seen->real.foreground;
        kept->observation.real.foreground = &kept->foreground;
    }
    if (seen->slots) {
        kept->slots = *seen->slots;
        kept->observation.slots = &kept->slots;
    }
}
