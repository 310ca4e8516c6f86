#include "session/ui/app/documents.h"

#include <stdlib.h>
#include <string.h>

#include <GLFW/glfw3.h>

#include "io/image_file.h"
#include "scene/scene_file.h"
#include "session/ui/app/commands.h"
#include "session/ui/app/looks.h"
#include "session/ui/edit/files.h"

static const float QUESTION_WIDTH = 460;

static const char *const
    MODELS[] = {".glb", ".gltf", ".obj", ".ply", ".stl", ".fbx", ".dae", ".3mf", ".vox", ".gnb", NULL},
    *const FOOTAGE[] = {".mp4",  ".mov", ".m4v", ".mkv", ".webm",  ".avi",           ".mts",
                        ".m2ts", ".ts",  ".mpg", ".3gp", ".mjpeg", GN_PHOTO_ENDINGS, NULL},
    *const VIDEOS[] = {".mp4", ".mov", ".mkv", ".webm", NULL}, *const JSON[] = {".json", NULL},
    *const LENSES[] = {".yml", ".yaml", ".xml", ".npz", NULL}, *const MATERIALS[] = {".binary", ".csv", NULL};

/* Lists the outputs that may yet replace a file. A video has done so with its first frame. */
static gn_writes pending_writes(const gn_app *app) {
    const gn_runner_report *report = app->report;
    gn_writes writes = report->pictures ? (gn_writes){0} : gn_job_writes(&app->job);
    for (const gn_sink_status *sink = report->sinks; sink < report->sinks + report->sink_count; sink++)
        if (sink->kind != GN_SINK_VIDEO)
            gn_writes_add_sink(&writes, &(gn_sink_request){.kind = sink->kind, .target = sink->target.text});
    return writes;
}

/* An output that was named before the file was opened could not be checked against it. */
static bool check_safe_to_open(gn_app *app, const char *path) {
    const gn_writes writes = pending_writes(app);
    gn_error error;
    gn_scene *scene = writes.count && gn_is_scene_name(path) ? gn_alloc(1, sizeof *scene, NULL) : NULL;
    const bool ok = gn_writes_spare_model(&writes, path, &error) &&
                    (!scene || !gn_scene_read(path, (gn_listener){0}, scene, NULL) ||
                     gn_writes_spare_scene(&writes, scene, &error));
    free(scene);
    if (!ok)
        gn_tell(app->listener, "%s was not opened: %s", path, error.message);
    return ok;
}

static void add_model(gn_app *app, const char *path) {
    gn_app_open(app, path, NULL);
}

static void load_scene(gn_app *app, const char *path) {
    if (gn_editor_load(&app->editor, path[0] ? path : NULL) && path[0]) {
        gn_recent_file_add(&app->preferences, path);
        gn_tell(app->listener, "loaded %s", path);
    }
}

static void quit(gn_app *app, const char *path) {
    (void)path;
    app->quits = true;
}

static void leave(gn_app *app) {
    gn_path_action *action = app->on_leaving;
    app->on_leaving = NULL;
    if (action)
        action(app, app->leaving_for.text);
}

static void leave_scene(gn_app *app, gn_path_action *action, const char *path) {
    const gn_editor *editor = &app->editor;
    gn_editor_commit(&app->editor);
    app->on_leaving = action;
    gn_path_set(&app->leaving_for, NULL, "%s", path);
    if (!editor->unsaved || (!editor->scene->count && !editor->scene_path.text[0]))
        leave(app);
}

static void open_scene(gn_app *app, const char *path) {
    if (check_safe_to_open(app, path))
        leave_scene(app, load_scene, path);
}

static void open_footage(gn_app *app, const char *path) {
    if (!check_safe_to_open(app, path))
        return;
    gn_recent_file_add(&app->preferences, path);
    gn_app_use_source(app, path);
}

static void open_material(gn_app *app, const char *path) {
    gn_editor_paint_from(&app->editor, path, NULL);
}

static const struct {
    const char *title, *filter_name;
    const char *const *endings;
    gn_path_action *open;
} ROLES[GN_FILE_UNKNOWN] = {
    [GN_FILE_MODEL] = {"Add a model", "3D models", MODELS, add_model},
    [GN_FILE_SCENE] = {"Open a scene", "Scenes", JSON, open_scene},
    [GN_FILE_FOOTAGE] = {"Open a clip or a photo", "Clips and photos", FOOTAGE, open_footage},
    [GN_FILE_KIT] = {"Choose the kit's kit.json", "Kits", JSON, gn_app_use_kit},
    [GN_FILE_LENS] = {"Choose a camera's calibration", "Camera files", LENSES, gn_app_use_lens},
    [GN_FILE_LOOK] = {"Open a look", "Looks", JSON, gn_app_load_look},
    [GN_FILE_MATERIAL] = {"Choose a measured material", "MERL and spectral materials", MATERIALS,
                          open_material},
};

/* Of the roles that share an ending, the first is taken. */
gn_file_role gn_file_role_of(const char *path) {
    gn_file_role role = GN_FILE_MODEL;
    while (role < GN_FILE_UNKNOWN && !gn_has_one_of_endings(path, ROLES[role].endings))
        role++;
    return role;
}

static gn_file_role role_by_content(const char *path) {
    const gn_file_role role = gn_file_role_of(path);
    if (role != GN_FILE_SCENE)
        return gn_is_addable_model(path) ? GN_FILE_MODEL : role;
    cJSON *root = gn_json_read(path, 1, NULL);
    const bool is_kit = gn_json_field(root, "probe") && !gn_json_field(root, "objects");
    cJSON_Delete(root);
    return is_kit ? GN_FILE_KIT : gn_is_look_file(path) ? GN_FILE_LOOK : role;
}

void gn_app_open(gn_app *app, const char *path, const gn_ray *pointer) {
    /* The path may be one of the recent files, which opening it reorders. */
    gn_path own;
    gn_path_set(&own, NULL, "%s", path);
    const gn_file_role role = role_by_content(own.text);
    if (role == GN_FILE_MODEL) {
        if (!check_safe_to_open(app, own.text))
            return;
        gn_recent_file_add(&app->preferences, own.text);
        gn_editor_add(&app->editor, own.text, pointer);
        app->tab = GN_TAB_OBJECTS;
    } else if (role == GN_FILE_MATERIAL) {
        gn_editor_paint_from(&app->editor, own.text, pointer);
    } else if (role != GN_FILE_UNKNOWN) {
        ROLES[role].open(app, own.text);
    } else {
        gn_tell(app->listener,
                "%s: not a scene (.json), a model (glTF, GLB, OBJ, PLY, STL, FBX, DAE, 3MF, VOX or baked), "
                "a clip, a photo, a kit, a look or a measured material",
                own.text);
    }
}

/* Returns where a chooser starts: beside the file `near`, or if that is empty, in the last folder that was
 * used. */
static gn_path first_folder(const gn_app *app, const char *near) {
    const char *last = gn_preference_text(&app->preferences, "folder");
    gn_path folder;
    if (!near[0] || !gn_path_beside(near, ".", &folder, NULL))
        gn_path_set(&folder, NULL, "%s", last ? last : ".");
    return folder;
}

static void ask(gn_app *app, gn_choice_request request, const char *near, gn_path_action *action) {
    const gn_path folder = first_folder(app, near);
    request.folder = folder.text;
    request.x11_parent = gn_screen_x11_window(app->window);
    app->on_chosen = action;
    gn_file_prompt_open(&app->prompt, &request);
}

void gn_app_choose_and_open(gn_app *app, gn_file_role role) {
    ask(app,
        (gn_choice_request){.title = ROLES[role].title,
                            .filter_name = ROLES[role].filter_name,
                            .endings = ROLES[role].endings},
        "", ROLES[role].open);
}

void gn_app_choose_folder(gn_app *app, const char *title, gn_path_action *action) {
    ask(app, (gn_choice_request){.kind = GN_CHOOSE_FOLDER, .title = title}, "", action);
}

/* The user has agreed to replace the file, but may not have seen that the window needs it. */
static bool check_not_in_use(gn_app *app, const gn_sink_request *output, const char *scene_path) {
    const gn_input_choice input = gn_app_input(app);
    gn_job job = app->job;
    job.pipeline.capture.input = input.input.text;
    job.pipeline.camera_path = input.camera_path.text;
    job.pipeline.light.kit = input.kit.text;
    job.pipeline.look = NULL; /* The scene names the present one. */
    gn_writes writes = {0};
    gn_writes_add_sink(&writes, output);
    gn_error error;
    const bool ok = gn_writes_spare_job(&writes, &job, &error) &&
                    gn_writes_spare_file(&writes, scene_path, &error) &&
                    gn_writes_spare_file(&writes, job.pipeline.log_path, &error);
    if (!ok)
        gn_tell(app->listener, "%s", error.message);
    return ok;
}

static void save_to(gn_app *app, const char *path) {
    const gn_path *saved = &app->editor.scene_path;
    /* The scene's own file is no model's, so a plain save does not wait for the models to be searched. */
    const bool is_own = saved->text[0] && gn_path_same_file(path, saved->text);
    if ((is_own || check_not_in_use(app, &(gn_sink_request){.kind = GN_SINK_STILL, .target = path}, NULL)) &&
        gn_editor_save(&app->editor, path)) {
        gn_recent_file_add(&app->preferences, saved->text);
        leave(app);
    }
}

void gn_app_save(gn_app *app) {
    if (app->editor.scene_path.text[0])
        save_to(app, app->editor.scene_path.text);
    else
        gn_app_save_as(app);
}

void gn_app_save_as(gn_app *app) {
    const char *path = app->editor.scene_path.text;
    ask(app,
        (gn_choice_request){.kind = GN_CHOOSE_NEW_FILE,
                            .title = "Save the scene",
                            .filter_name = "Scenes",
                            .endings = JSON,
                            .name = path[0] ? gn_path_name(path) : "scene.json"},
        path, save_to);
}

void gn_app_new_scene(gn_app *app) {
    open_scene(app, "");
}

void gn_app_quit(gn_app *app) {
    if (app->on_leaving == quit) {
        leave(app);
        return;
    }
    gn_file_prompt_close(&app->prompt);
    leave_scene(app, quit, "");
}

static void keep_work(gn_app *app) {
    gn_file_prompt_close(&app->prompt);
    gn_recovery_close(&app->recovery, &app->editor, app->quits);
    gn_preferences_flush(&app->preferences);
}

/* The lock is never given back, so that the window changes nothing more. */
static bool rescue_work(void *context, gn_error *error) {
    (void)error;
    gn_app *app = context;
    gn_runner_lock(app->runner);
    keep_work(app);
    return true;
}

void gn_app_begin_editing(gn_app *app) {
    gn_recovery_open(&app->recovery);
    app->rescue_step = (gn_rescue_step){.run = rescue_work, .context = app};
    gn_rescue_add(app->job.pipeline.rescue, &app->rescue_step);
}

void gn_app_end_editing(gn_app *app) {
    gn_rescue *rescue = app->job.pipeline.rescue;
    gn_rescue_hold(rescue);
    keep_work(app);
    gn_rescue_remove(rescue, &app->rescue_step);
    gn_rescue_release(rescue);
}

static void start_export(gn_app *app, const char *path) {
    gn_delivery_request *request = &app->orders->delivery;
    request->has_sound = app->exports_sound;
    app->orders->delivers = check_not_in_use(app, &(gn_sink_request){.kind = request->kind, .target = path},
                                             app->editor.scene_path.text) &&
                            gn_path_set(&request->target, NULL, "%s", path);
}

void gn_app_export(gn_app *app, gn_sink_kind kind) {
    const bool is_file = app->report->has_input && app->report->source.kind != GN_SOURCE_WEBCAM;
    const char *footage = is_file ? app->report->input.input.text : "",
               *stem = is_file ? gn_path_name(footage) : "shot", *ending = strrchr(stem, '.');
    gn_path base = {""}, name = {""};
    if (!app->report->has_picture || app->report->is_transport_locked ||
        (kind == GN_SINK_VIDEO && !gn_app_has_clip(app))) {
        gn_tell(app->listener, "%s",
                app->report->is_transport_locked ? "wait until the clip has been written"
                                                 : "open a clip first");
        return;
    }
    const char *near = app->is_demo ? "" : footage;
    gn_path_set(&base, NULL, "%s/%.*s-%s", first_folder(app, near).text,
                (int)(ending ? (size_t)(ending - stem) : strlen(stem)), stem,
                kind == GN_SINK_VIDEO    ? "gnomon"
                : kind == GN_SINK_PASSES ? "passes"
                                         : "blender");
    gn_path_unused(base.text, kind == GN_SINK_VIDEO ? ".mp4" : "", &name, NULL);
    app->orders->delivery.kind = kind;
    /* A folder is named as a new file would be, since every desktop's chooser can suggest a name for that. */
    ask(app,
        (gn_choice_request){.kind = GN_CHOOSE_NEW_FILE,
                            .title =
                                kind == GN_SINK_VIDEO ? "Export the clip" : "Name a folder for the export",
                            .filter_name = "Videos",
                            .endings = kind == GN_SINK_VIDEO ? VIDEOS : NULL,
                            .name = gn_path_name(name.text)},
        near, start_export);
}

static void follow_prompt(gn_app *app) {
    const gn_choice_state state = gn_file_prompt_draw(&app->prompt);
    const gn_path chosen = app->prompt.chosen;
    gn_path folder, absolute;
    if (state == GN_CHOICE_CANCELLED)
        app->on_leaving = NULL;
    if (state != GN_CHOICE_MADE)
        return;
    if (gn_path_beside(chosen.text, ".", &folder, NULL) && realpath(folder.text, absolute.text))
        gn_preference_set(&app->preferences, "folder", cJSON_CreateString(absolute.text));
    app->on_chosen(app, chosen.text);
}

static void ask_about_unsaved_work(gn_app *app) {
    const char *path = app->editor.scene_path.text;
    if (!gn_ui_begin_dialog("Save the scene first?", QUESTION_WIDTH))
        return;
    gn_ui_text(GN_TEXT, "%s has changes that are not saved.", path[0] ? gn_path_name(path) : "The scene");
    if (gn_ui_button("Don't save", 1.0f / 3))
        leave(app);
    gn_ui_same_line(0);
    if (gn_ui_button("Cancel", 1.0f / 3) || gn_ui_pressed_key() == GLFW_KEY_ESCAPE)
        app->on_leaving = NULL;
    gn_ui_same_line(0);
    if (gn_ui_coloured_button("Save it", 1.0f / 3, GN_ACCENT) || gn_ui_pressed_key() == GLFW_KEY_ENTER)
        gn_app_save(app);
    gn_ui_end_dialog();
}

static void offer_recovery(gn_app *app) {
    const char *origin = app->recovery.offered.origin.text;
    if (!gn_ui_begin_dialog("Recover your work?", QUESTION_WIDTH))
        return;
    gn_ui_text(GN_TEXT, "Gnomon stopped last time before %s was saved.",
               origin[0] ? gn_path_name(origin) : "the scene");
    const bool declines = gn_ui_button("Discard", 0.5f);
    gn_ui_same_line(0);
    if (gn_ui_coloured_button("Recover", 0.5f, GN_ACCENT) || gn_ui_pressed_key() == GLFW_KEY_ENTER ||
        declines)
        gn_recovery_answer(&app->recovery, declines ? NULL : &app->editor);
    gn_ui_end_dialog();
}

void gn_app_draw_questions(gn_app *app) {
    if (app->prompt.stage != GN_PROMPT_CLOSED)
        follow_prompt(app);
    else if (app->on_leaving)
        ask_about_unsaved_work(app);
    else if (gn_recovery_has_offer(&app->recovery))
        offer_recovery(app);
}
