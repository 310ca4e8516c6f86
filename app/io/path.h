/* Builds and finds file names. A path is a byte string in a fixed buffer; one that is too long is an error,
 * and is never cut short. Thread-safe. */
#pragma once

#include "core/error.h"

enum { GN_PATH_SIZE = 4096 };

typedef struct {
    char text[GN_PATH_SIZE];
} gn_path;

/* Formats a path, as printf does. The arguments may point into *path. */
bool gn_path_set(gn_path *path, gn_error *error, const char *format, ...) GN_PRINTF(3);

/* Returns the part after the last slash, as a pointer into `path`. */
const char *gn_path_name(const char *path);

/* Returns whether a path has an ending, ignoring case. `ending` includes its dot. */
bool gn_path_ends_with(const char *path, const char *ending);

bool gn_path_exists(const char *path);

/* Returns whether a path leads to a named pipe. */
bool gn_is_pipe(const char *path);

/* Returns whether two names lead to one file, also through links. The files need not exist yet. */
bool gn_path_same_file(const char *a, const char *b);

/* Resolves a name that is written inside `file`, relative to that file's folder. Backslashes become slashes
 * unless the name exists as written. */
bool gn_path_beside(const char *file, const char *name, gn_path *path, gn_error *error);

/* Writes the relative name by which `file` should refer to `target`. This inverts gn_path_beside. */
bool gn_path_relative(const char *file, const char *target, gn_path *name, gn_error *error);

/* Writes the first of STEM.ENDING, STEM-2.ENDING, STEM-3.ENDING and so on that does not exist. `ending`
 * includes its dot. */
bool gn_path_unused(const char *stem, const char *ending, gn_path *path, gn_error *error);

/* Finds a file or folder that ships with Gnomon, such as "probes/6d.json", installed or in the build tree.
 * Fails if it is missing. */
bool gn_path_of_data(const char *name, gn_path *path, gn_error *error);

/* Finds a loadable module, installed or in the build tree. Fails if it is missing. */
bool gn_path_of_module(const char *name, gn_path *path, gn_error *error);

/* Writes the path of a file under $XDG_CACHE_HOME/gnomon (by default ~/.cache/gnomon), and creates the
 * folder. */
bool gn_path_in_cache(const char *name, gn_path *path, gn_error *error);

/* Writes the path of a file under $XDG_CONFIG_HOME/gnomon (by default ~/.config/gnomon), which need not
 * exist. */
bool gn_path_in_config(const char *name, gn_path *path, gn_error *error);

/* Creates the folders that lead to a file. */
bool gn_path_make_folders(const gn_path *file, gn_error *error);
