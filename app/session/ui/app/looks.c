#include "session/ui/app/looks.h"

#include <stdlib.h>
#include <string.h>

#include "output/recorder.h"
#include "scene/look/export.h"

gn_look_choices gn_app_looks(gn_app *app) {
    const gn_path *present = &app->orders->settings.look.name;
    gn_look_choices list = {.names = {"none"}, .count = 1, .chosen = 0};
    while (gn_shipped_look(list.count - 1) && list.count < GN_COUNT(list.names) - 1) {
        list.names[list.count] = gn_shipped_look(list.count - 1);
        list.count++;
    }
    if (gn_path_ends_with(present->text, ".json"))
        app->custom_look = *present;
    if (app->custom_look.text[0])
        list.names[list.count++] = app->custom_look.text;
    for (int i = 0; i < list.count; i++)
        list.chosen = strcmp(list.names[i], present->text) == 0 ? i : list.chosen;
    return list;
}

void gn_app_load_look(gn_app *app, const char *path) {
    gn_look *look = &app->orders->settings.look;
    gn_error error;
    if (!gn_look_load(path, app->listener, look, &error))
        gn_tell(app->listener, "%s", error.message);
    app->editor.scene->look = look->name;
}

void gn_app_follow_scene_look(gn_app *app) {
    const gn_path wanted = app->editor.scene->look;
    if (strcmp(wanted.text, app->orders->settings.look.name.text) != 0)
        gn_app_load_look(app, wanted.text[0] ? wanted.text : "none");
}

void gn_app_next_look(gn_app *app) {
    const gn_look_choices list = gn_app_looks(app);
    const char *name = list.names[(list.chosen + 1) % list.count];
    gn_tell(app->listener, "look: %s", gn_path_name(name));
    gn_app_load_look(app, name);
}

typedef struct {
    gn_look look;
    gn_mesh mesh;
    gn_name name;
    gn_listener listener;
} texture_export;

static void discard(texture_export *job) {
    if (job)
        gn_mesh_free(&job->mesh);
    free(job);
}

static void export_textures(void *data) {
    texture_export *job = data;
    gn_path folder;
    gn_error error;
    int count = 0;
    if (gn_take_name("-textures", &folder, &error) &&
        gn_look_export(&job->look, &job->mesh, folder.text, job->name.text, (gn_progress){0}, &count, &error))
        gn_tell(job->listener, "saved %d texture%s in %s", count, count == 1 ? "" : "s", folder.text);
    else
        gn_tell(job->listener, "%s", error.message);
    discard(job);
}

void gn_app_export_textures(gn_app *app) {
    const gn_object *object = gn_editor_selection(&app->editor);
    const gn_model *model = object ? gn_editor_placed(&app->editor, object).model : NULL;
    gn_error error = {"the last file is still being written"};
    texture_export *job = NULL;
    if (!model) {
        gn_tell(app->listener, "select the object whose textures you want");
    } else if (gn_errand_is_busy(&app->saver) || !(job = gn_alloc(1, sizeof *job, &error)) ||
               !gn_mesh_copy(&model->asset.mesh, &job->mesh, &error)) {
        gn_tell(app->listener, "%s", error.message);
        discard(job);
    } else {
        /* The files are named after the model, since the object's own name may hold a slash. */
        gn_object unnamed = {.source = object->source};
        job->look = app->orders->settings.look;
        job->name = gn_name_of(gn_object_label(&unnamed));
        job->listener = app->listener;
        gn_errand_start(&app->saver, export_textures, job);
    }
}
