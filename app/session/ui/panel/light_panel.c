#include "session/ui/panel/light_panel.h"

#include <stdio.h>

#include "core/clock.h"
#include "light/environment.h"
#include "session/ui/app/commands.h"

enum { COLUMNS = 128, ROWS = COLUMNS / 2, LISTED_LOBES = 4 };

static const double REPAINT_S = 0.2;
/* The preview shows a uniform sky at this radiance, which leaves room for brighter parts. */
static const float PICTURE_EXPOSURE = 0.4f;

/* Paints the upper half of the environment map into the preview's texture. */
static void repaint(gn_app *app, const gn_light *light) {
    vec3s texels[ROWS * COLUMNS];
    gn_colour pixels[ROWS / 2 * COLUMNS];
    gn_light_paint(light, &(gn_map){.width = COLUMNS, .height = ROWS, .texels = texels});
    float gain = PICTURE_EXPOSURE / gn_mean3(gn_light_desk_shade(light));
    for (int i = 0; i < GN_COUNT(pixels); i++)
        pixels[i] = gn_app_colour(app, glms_vec3_scale(texels[i], gain));
    if (!app->light_texture)
        app->light_texture = gn_gl_texture_2d(GL_RGBA8, COLUMNS, ROWS / 2);
    glBindTexture(GL_TEXTURE_2D, app->light_texture);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, COLUMNS, ROWS / 2, GL_RGBA, GL_UNSIGNED_INT_8_8_8_8, pixels);
    app->light_painted_s = gn_now_s();
}

/* Names a direction's azimuth, as seen from the sheet's bottom edge. */
static const char *side_of(vec3s direction) {
    static const char *const SIDES[] = {"left",       "front left", "front",     "front right", "right",
                                        "back right", "back",       "back left", "left"};
    return SIDES[lroundf(4 + atan2f(direction.y, direction.x) / GLM_PI_4f)];
}

static void list_lobes(const gn_app *app, const gn_light *light) {
    float total = gn_mean3(gn_light_desk_shade(light));
    for (int i = 0; i < gn_min(gn_light_added_lobes(light), LISTED_LOBES); i++) {
        const gn_lobe *lobe = &light->lobes[i];
        gn_ui_push_id(i);
        gn_ui_swatch(gn_app_colour(app, glms_vec3_divs(lobe->rgb, glms_vec3_max(lobe->rgb))));
        gn_ui_same_line(0);
        char distance[32] = "";
        if (lobe->nearness_per_mm > 0)
            snprintf(distance, sizeof distance, ", %.2f m", 1e-3f * gn_lobe_distance_mm(lobe));
        gn_ui_text(GN_TEXT, "%.0f%%, %s, %.0f\u00b0 up%s", 100 * gn_mean3(gn_lobe_desk_shade(lobe)) / total,
                   side_of(lobe->direction), glm_deg(asinf(lobe->direction.z)), distance);
        gn_ui_pop_id();
    }
}

static void voxel_controls(const gn_captured_slots *slots, gn_render_settings *settings) {
    static const char *const METHODS[] = {[GN_FILL_GLOBAL] = "global", [GN_FILL_DIRECT] = "direct"};
    int fill = (int)settings->fill;
    gn_ui_text(GN_DIM_TEXT, "%d of the probe's %d slots seen", slots->seen_count, slots->slot_count);
    if (gn_ui_menu("Fill", METHODS, GN_COUNT(METHODS), &fill))
        settings->fill = (gn_fill_method)fill;
}

static void key_light_menu(int *disabled_count) {
    static const char *const COUNTS[GN_KEY_LIGHTS + 1] = {"from 4 lamps", "from 3 lamps", "from 2 lamps",
                                                          "from 1 lamp", "none"};
    gn_ui_menu("Sharp shadows", COUNTS, GN_COUNT(COUNTS), disabled_count);
}

/* The text comes last, since its length changes with the light and would move the controls under the pointer.
 */
void gn_light_panel_draw(gn_app *app) {
    const gn_observation *observation = app->report->observation;
    gn_ui_begin_enabled(observation->has_light);
    gn_ui_checkbox("Show the near lamps", &app->show_lamps);
    if (gn_ui_button("Save the light as an EXR", 1))
        gn_app_save_light(app);
    gn_ui_end_enabled();
    if (observation->guidance.trouble.message[0])
        gn_ui_text(GN_WARNING, "Not read: %s.", observation->guidance.trouble.message);
    if (!observation->has_light) {
        gn_ui_text(GN_DIM_TEXT, "Not measured yet");
        return;
    }
    if (!app->light_texture || gn_now_s() - app->light_painted_s > REPAINT_S)
        repaint(app, &observation->light);
    gn_ui_picture(app->light_texture, 0.25f);
    gn_ui_text(GN_DIM_TEXT, "%s", observation->guidance.source);
    if (observation->guidance.advice)
        gn_ui_text(GN_WARNING, "Tip: %s.", observation->guidance.advice);
    list_lobes(app, &observation->light);
}

void gn_advanced_light_controls(gn_app *app) {
    const gn_observation *observation = app->report->observation;
    key_light_menu(&app->orders->settings.render.disabled_keys);
    bool is_mutual = !app->editor.scene->objects_are_apart;
    if (gn_ui_checkbox("Objects light one another", &is_mutual))
        app->editor.scene->objects_are_apart = !is_mutual;
    if (observation->slots)
        voxel_controls(observation->slots, &app->orders->settings.render);
}
