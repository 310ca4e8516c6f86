#include "output/overwrite.h"

#include <string.h>

#include "light/probe/kit.h"
#include "output/targets.h"
#include "scene/look/export.h"

static bool is_given(const char *name) {
    return name && name[0];
}

static const char *name_of(const gn_sink_request *output) {
    return gn_sink_name(output->kind, output->target);
}

void gn_writes_add_sink(gn_writes *writes, const gn_sink_request *sink) {
    if (writes->count < GN_COUNT(writes->outputs))
        writes->outputs[writes->count++] = *sink;
}

void gn_writes_add_file(gn_writes *writes, const char *path) {
    if (path)
        gn_writes_add_sink(writes, &(gn_sink_request){.kind = GN_SINK_STILL, .target = path});
}

bool gn_writes_are_apart(const gn_writes *writes, gn_error *error) {
    for (const gn_sink_request *output = writes->outputs; output < writes->outputs + writes->count; output++)
        for (const gn_sink_request *other = writes->outputs; other < output; other++)
            if (gn_sinks_collide(output, other))
                return gn_fail(error, "%s: writing this would destroy %s, which is an output too",
                               name_of(output), name_of(other));
    return true;
}

/* Returns the first output that would write the file, or NULL. */
static const gn_sink_request *writer_of(const gn_writes *writes, const char *path) {
    for (int i = 0; is_given(path) && i < writes->count; i++)
        if (gn_sink_would_write(&writes->outputs[i], path))
            return &writes->outputs[i];
    return NULL;
}

bool gn_writes_spare_file(const gn_writes *writes, const char *path, gn_error *error) {
    const gn_sink_request *writer = writer_of(writes, path);
    return !writer ||
           gn_fail(error, "%s: writing this would destroy %s; choose another name", name_of(writer), path);
}

bool gn_writes_spare_kit(const gn_writes *writes, const char *name, gn_error *error) {
    gn_path path;
    return !is_given(name) || !gn_kit_path(name, &path, NULL) ||
           gn_writes_spare_file(writes, path.text, error);
}

bool gn_writes_spare_look(const gn_writes *writes, const char *name, gn_error *error) {
    gn_path path;
    return !is_given(name) || !gn_look_path(name, &path, NULL) ||
           gn_writes_spare_file(writes, path.text, error);
}

bool gn_writes_spare_material(const gn_writes *writes, const char *name, gn_error *error) {
    return !is_given(name) || !gn_is_material_file(name) || gn_writes_spare_file(writes, name, error);
}

static bool replaces_a_file(const gn_writes *writes) {
    for (int i = 0; i < writes->count; i++)
        if (gn_sink_would_replace(&writes->outputs[i]))
            return true;
    return false;
}

typedef struct {
    const gn_writes *writes;
    const char *model;
    bool is_spared;
    gn_error *error;
} model_check;

static void check_companion(void *context, const char *path) {
    model_check *check = context;
    const gn_sink_request *writer = check->is_spared ? writer_of(check->writes, path) : NULL;
    if (writer)
        check->is_spared = gn_fail(
            check->error, "%s: writing this would destroy %s, which %s refers to; choose another name",
            name_of(writer), path, check->model);
}

bool gn_writes_spare_model(const gn_writes *writes, const char *name, gn_error *error) {
    gn_path path;
    if (!is_given(name) || !gn_model_path(name, &path, NULL))
        return true;
    model_check check = {.writes = writes,
                         .model = name,
                         .is_spared = gn_writes_spare_file(writes, path.text, error),
                         .error = error};
    if (check.is_spared && replaces_a_file(writes))
        gn_mesh_list_companions(path.text, (gn_path_visitor){check_companion, &check});
    return check.is_spared;
}

static bool repeats_a_model(const gn_scene *scene, const gn_object *object) {
    for (const gn_object *earlier = scene->objects; earlier < object; earlier++)
        if (strcmp(earlier->source.name.text, object->source.name.text) == 0)
            return true;
    return false;
}

bool gn_writes_spare_scene(const gn_writes *writes, const gn_scene *scene, gn_error *error) {
    bool ok = gn_writes_spare_look(writes, scene->look.text, error);
    for (const gn_object *object = scene->objects; ok && object < scene->objects + scene->count; object++)
        ok = (repeats_a_model(scene, object) ||
              gn_writes_spare_model(writes, object->source.name.text, error)) &&
             gn_writes_spare_material(writes, object->brdf.text, error) &&
             gn_writes_spare_material(writes, object->illuminant.text, error);
    for (int i = 0; ok && i < scene->part_file_count; i++)
        ok = gn_writes_spare_material(writes, scene->part_files[i].text, error);
    return ok;
}

bool gn_writes_spare_face(const gn_writes *writes, const gn_face_options *face, gn_error *error) {
    return gn_writes_spare_file(writes, face->finding.landmarks, error) &&
           gn_writes_spare_file(writes, face->finding.predictor, error) &&
           gn_writes_spare_model(writes, face->template, error) &&
           gn_writes_spare_file(writes, face->priors, error);
}

bool gn_check_look_export(const char *folder, const char *model, gn_error *error) {
    gn_path path, patterns[GN_CHANNELS];
    gn_writes writes = {0};
    if (!gn_model_path(model, &path, NULL))
        return true;
    for (int channel = 0; channel < GN_CHANNELS; channel++)
        if (gn_look_export_path(folder, gn_path_name(path.text), (gn_channel)channel, "%d",
                                &patterns[channel], NULL))
            gn_writes_add_sink(&writes,
                               &(gn_sink_request){.kind = GN_SINK_STILLS, .target = patterns[channel].text});
    return gn_writes_spare_model(&writes, model, error);
}
