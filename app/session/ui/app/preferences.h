/* What the window remembers from one run to the next, in settings.json under XDG_CONFIG_HOME. Nothing else
 * reads that file. Use the preferences on one thread. */
#pragma once

#include "io/json.h"
#include "session/ui/toolkit/errand.h"

enum { GN_MAX_RECENT_FILES = 12 };

typedef struct {
    gn_listener listener;
    gn_path path; /* This is empty if the file must not be written. */
    cJSON *root;  /* Keys that this version does not know are kept. */
    bool is_dirty;
    gn_errand errand;
    cJSON *being_written;
} gn_preferences;

/* A file that cannot be read is reported, and gives empty preferences. It is first moved aside, unless a
 * newer version has written it, in which case it is left as it is. */
void gn_preferences_load(gn_preferences *preferences, gn_listener listener);

/* Starts writing any changes in the background. */
void gn_preferences_store(gn_preferences *preferences);

/* Writes any changes, and waits for that. */
void gn_preferences_flush(gn_preferences *preferences);

/* Writes any changes first. */
void gn_preferences_free(gn_preferences *preferences);

/* Returns NULL unless the key holds a text, which lasts until the key is set. */
const char *gn_preference_text(const gn_preferences *preferences, const char *key);

/* A flag counts as 0 or 1. Returns NaN unless the key holds a number or a flag. */
double gn_preference_number(const gn_preferences *preferences, const char *key);

/* Takes ownership of the value. NULL removes the key. */
void gn_preference_set(gn_preferences *preferences, const char *key, cJSON *value);

/* Returns the absolute path of a file that was used lately, the newest first, or NULL past the last. */
const char *gn_recent_file(const gn_preferences *preferences, int index);
void gn_recent_file_add(gn_preferences *preferences, const char *path);
