#include "scene/history.h"

#include <stdlib.h>
#include <string.h>

static void truncate_to(gn_history *history, int count) {
    while (history->count > count)
        free(history->states[--history->count].objects);
}

void gn_history_free(gn_history *history) {
    truncate_to(history, 0);
}

bool gn_history_is_dirty(const gn_history *history, const gn_scene *scene) {
    if (!history->count || history->states[history->current].count != scene->count ||
        history->states[history->current].desk_roughness != scene->desk_roughness ||
        history->states[history->current].objects_are_apart != scene->objects_are_apart ||
        strcmp(history->states[history->current].look.text, scene->look.text) != 0)
        return true;
    for (int i = 0; i < scene->count; i++)
        if (!gn_object_equal(&history->states[history->current].objects[i], &scene->objects[i]))
            return true;
    return false;
}

bool gn_history_commit(gn_history *history, const gn_scene *scene, gn_error *error) {
    if (!gn_history_is_dirty(history, scene))
        return true;
    gn_object *objects = gn_alloc((size_t)scene->count, sizeof *objects, error);
    if (!objects)
        return false;
    memcpy(objects, scene->objects, (size_t)scene->count * sizeof *objects);
    truncate_to(history, history->current + 1);
    if (history->count == GN_HISTORY_STEPS) {
        free(history->states[0].objects);
        memmove(history->states, history->states + 1, (size_t)--history->count * sizeof *history->states);
    }
    history->current = history->count++;
    history->states[history->current].objects = objects;
    history->states[history->current].count = scene->count;
    history->states[history->current].desk_roughness = scene->desk_roughness;
    history->states[history->current].objects_are_apart = scene->objects_are_apart;
    history->states[history->current].look = scene->look;
    return true;
}

bool gn_history_step(gn_history *history, int direction, gn_scene *scene) {
    int target = history->current + direction;
    if (target < 0 || target >= history->count)
        return false;
    history->current = target;
    scene->desk_roughness = history->states[target].desk_roughness;
    scene->objects_are_apart = history->states[target].objects_are_apart;
    scene->look = history->states[target].look;
    scene->count = history->states[target].count;
    memcpy(scene->objects, history->states[target].objects, (size_t)scene->count * sizeof(gn_object));
    return true;
}
