#include "session/ui/look_panel.h"

#include <string.h>

#include "output/recorder.h"
#include "scene/look/export.h"

enum { MAX_CHOICES = 16 };

typedef struct {
    const char *names[MAX_CHOICES];
    int count, chosen;
} choices;

/* Lists "none", the shipped looks, and then the user's own file if there is one. */
static choices list_looks(const gn_app *app) {
    choices list = {.names = {"none"}, .count = 1, .chosen = 0};
    while (gn_shipped_look(list.count - 1) && list.count < MAX_CHOICES - 1) {
        list.names[list.count] = gn_shipped_look(list.count - 1);
        list.count++;
    }
    if (app->custom_look.text[0])
        list.names[list.count++] = app->custom_look.text;
    for (int i = 0; i < list.count; i++)
        list.chosen = strcmp(list.names[i], app->settings.look.name.text) == 0 ? i : list.chosen;
    return list;
}

static void remember_custom_look(gn_app *app) {
    if (gn_path_ends_with(app->settings.look.name.text, ".json"))
        app->custom_look = app->settings.look.name;
}

void gn_app_load_look(gn_app *app, const char *name) {
    gn_error error;
    if (!gn_look_load(name, app->listener, &app->settings.look, &error))
        gn_tell(app->listener, "%s", error.message);
    remember_custom_look(app);
    app->editor.scene->look = app->settings.look.name;
}

void gn_app_follow_scene_look(gn_app *app) {
    const gn_path wanted = app->editor.scene->look;
    if (wanted.text[0] && strcmp(wanted.text, app->settings.look.name.text) != 0)
        gn_app_load_look(app, wanted.text);
}

void gn_app_next_look(gn_app *app) {
    remember_custom_look(app);
    choices list = list_looks(app);
    const char *name = list.names[(list.chosen + 1) % list.count];
    gn_tell(app->listener, "look: %s", gn_path_name(name));
    gn_app_load_look(app, name);
}

static void export_textures(gn_app *app) {
    const gn_object *object = gn_editor_selection(&app->editor);
    const gn_model *model = object ? gn_model_store_get(app->models, app->editor.scene, object).model : NULL;
    gn_path folder;
    gn_error error;
    int count = 0;
    if (!model)
        gn_tell(app->listener, "select the object whose textures you want");
    else if (gn_take_name("-textures", &folder, &error) &&
             gn_look_export(&app->settings.look, &model->asset.mesh, folder.text,
                            gn_app_short_name(object->source.name.text), (gn_progress){0}, &count, &error))
        gn_tell(app->listener, "saved %d texture%s in %s", count, count == 1 ? "" : "s", folder.text);
    else
        gn_tell(app->listener, "%s", error.message);
}

static void focus_controls(gn_look_focus *focus) {
    int by = (int)focus->by;
    if (gn_ui_menu("Focus by", gn_focus_names(), GN_FOCUS_KINDS, &by))
        focus->by = (gn_focus_kind)by;
    if (focus->by == GN_FOCUS_NONE)
        return;
    gn_ui_slider("Fade, mm", &focus->fade_mm, 1, 500, 0, true);
    gn_ui_slider("Blur, px", &focus->blur_px, 0, GN_MAX_FOCUS_BLUR_PX, 1, false);
}

void gn_look_panel_draw(gn_app *app) {
    remember_custom_look(app);
    choices list = list_looks(app), labels = list;
    labels.names[list.count - 1] = gn_path_name(list.names[list.count - 1]);
    if (gn_ui_menu("Look", labels.names, list.count, &list.chosen))
        gn_app_load_look(app, list.names[list.chosen]);
    focus_controls(&app->settings.look.focus);
    if (!app->settings.look.name.text[0])
        return;
    if (gn_ui_button("Reload", 1.0f / 3))
        gn_app_load_look(app, list.names[list.chosen]);
    gn_ui_same_line(0);
    if (gn_ui_button("Export textures", 2.0f / 3))
        export_textures(app);
}
