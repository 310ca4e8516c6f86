#include "session/ui/app/preferences.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { VERSION = 1 };

static void set_aside(gn_preferences *preferences, const gn_error *cause) {
    cJSON *newer = gn_json_read(preferences->path.text, INT_MAX, NULL);
    gn_path aside;
    if (!newer && gn_path_set(&aside, NULL, "%s.damaged", preferences->path.text) &&
        rename(preferences->path.text, aside.text) == 0) {
        gn_tell(preferences->listener, "%s; it is now %s, and the settings start afresh", cause->message,
                gn_path_name(aside.text));
    } else {
        gn_tell(preferences->listener, "%s; settings will not be remembered", cause->message);
        preferences->path.text[0] = '\0';
    }
    cJSON_Delete(newer);
}

void gn_preferences_load(gn_preferences *preferences, gn_listener listener) {
    gn_error error;
    preferences->listener = listener;
    if (!gn_path_in_config("settings.json", &preferences->path, NULL))
        preferences->path.text[0] = '\0';
    else if (gn_path_exists(preferences->path.text) &&
             !(preferences->root = gn_json_read(preferences->path.text, VERSION, &error)))
        set_aside(preferences, &error);
    if (!preferences->root)
        cJSON_AddNumberToObject(preferences->root = cJSON_CreateObject(), "version", VERSION);
}

static void write_file(void *data) {
    gn_preferences *preferences = data;
    gn_error error;
    if (!gn_path_make_folders(&preferences->path, &error) ||
        !gn_json_write(preferences->path.text, preferences->being_written, &error)) {
        gn_tell(preferences->listener, "settings will not be remembered: %s", error.message);
        preferences->path.text[0] = '\0';
    }
    cJSON_Delete(preferences->being_written);
}

void gn_preferences_store(gn_preferences *preferences) {
    if (!preferences->is_dirty || gn_errand_is_busy(&preferences->errand) || !preferences->path.text[0] ||
        !(preferences->being_written = cJSON_Duplicate(preferences->root, true)))
        return;
    preferences->is_dirty = false;
    gn_errand_start(&preferences->errand, write_file, preferences);
}

void gn_preferences_flush(gn_preferences *preferences) {
    gn_errand_wait(&preferences->errand);
    gn_preferences_store(preferences);
    gn_errand_wait(&preferences->errand);
}

void gn_preferences_free(gn_preferences *preferences) {
    gn_preferences_flush(preferences);
    cJSON_Delete(preferences->root);
    preferences->root = NULL;
}

const char *gn_preference_text(const gn_preferences *preferences, const char *key) {
    return cJSON_GetStringValue(gn_json_field(preferences->root, key));
}

double gn_preference_number(const gn_preferences *preferences, const char *key) {
    const cJSON *item = gn_json_field(preferences->root, key);
    return cJSON_IsBool(item) ? (double)cJSON_IsTrue(item) : cJSON_IsNumber(item) ? item->valuedouble : NAN;
}

void gn_preference_set(gn_preferences *preferences, const char *key, cJSON *value) {
    cJSON *old = cJSON_DetachItemFromObjectCaseSensitive(preferences->root, key);
    preferences->is_dirty |= (old || value) && !cJSON_Compare(old, value, true);
    cJSON_Delete(old);
    if (!cJSON_AddItemToObject(preferences->root, key, value))
        cJSON_Delete(value);
}

const char *gn_recent_file(const gn_preferences *preferences, int index) {
    return index < GN_MAX_RECENT_FILES
               ? cJSON_GetStringValue(cJSON_GetArrayItem(gn_json_field(preferences->root, "recent"), index))
               : NULL;
}

void gn_recent_file_add(gn_preferences *preferences, const char *path) {
    gn_path absolute;
    if (!realpath(path, absolute.text))
        return;
    cJSON *list = cJSON_CreateArray();
    cJSON_AddItemToArray(list, cJSON_CreateString(absolute.text));
    const char *older = NULL;
    for (int i = 0;
         cJSON_GetArraySize(list) < GN_MAX_RECENT_FILES && (older = gn_recent_file(preferences, i)); i++)
        if (strcmp(older, absolute.text) != 0)
            cJSON_AddItemToArray(list, cJSON_CreateString(older));
    gn_preference_set(preferences, "recent", list);
}
