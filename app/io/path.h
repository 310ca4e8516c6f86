/* File names. Paths are byte strings in fixed buffers; one too long is an error, never cut short. */
#pragma once

#include "core/error.h"

enum { GN_PATH_SIZE = 4096 };

typedef struct {
    char text[GN_PATH_SIZE];
} gn_path;

/* The arguments may point into *path. */
bool gn_path_set(gn_path *path, gn_error *error, const char *format, ...) GN_PRINTF(3);

/* The part after the last slash. */
const char *gn_path_name(const char *path);

/* Ignores case. `ending` includes its dot. */
bool gn_path_ends_with(const char *path, const char *ending);

bool gn_path_exists(const char *path);

/* Whether both names lead to one file, through links too. They need not exist yet. */
bool gn_path_same_file(const char *a, const char *b);

/* Resolves a name written inside `file`: relative to its folder, and with Windows's backslashes. */
bool gn_path_beside(const char *file, const char *name, gn_path *path, gn_error *error);

/* The reverse: the name by which `file` should refer to `target`. */
bool gn_path_relative(const char *file, const char *target, gn_path *name, gn_error *error);

/* STEM.ENDING, or else the first of STEM-2.ENDING, STEM-3.ENDING and so on that is free. */
bool gn_path_unused(const char *stem, const char *ending, gn_path *path, gn_error *error);

/* A file or folder that ships with Gnomon, such as "probes/6d.json", installed or in the build tree. */
bool gn_path_of_data(const char *name, gn_path *path, gn_error *error);

/* The same for a loadable module. */
bool gn_path_of_module(const char *name, gn_path *path, gn_error *error);

/* A file under $XDG_CACHE_HOME/gnomon. Creates the folder. */
bool gn_path_in_cache(const char *name, gn_path *path, gn_error *error);

/* A file under $XDG_CONFIG_HOME/gnomon, which need not exist. */
bool gn_path_in_config(const char *name, gn_path *path, gn_error *error);

/* Creates the folders that lead to a file. */
bool gn_path_make_folders(const gn_path *file, gn_error *error);
