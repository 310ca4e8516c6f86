/* A folder that a sink fills with files, most of which are numbered. A folder is a plain value, and the
 * functions are thread-safe. */
#pragma once

#include <stdint.h>

#include "io/path.h"

/* A series of files. Each is named by the stem, a number of four or more digits, and the ending. The stem may
 * start with a subfolder, as in "footage/frame.". */
typedef struct {
    const char *stem, *ending;
} gn_series;

typedef struct {
    gn_path path;
    gn_path input; /* This file of the user's is never removed. It may be empty. */
} gn_folder;

/* Creates the folder if need be, and checks that it can be written. `input` may be NULL. */
bool gn_folder_open(gn_folder *folder, const char *path, const char *input, gn_error *error);

/* These write the path of a file that is about to be written, and create its subfolder. They refuse the
 * input's path. */
bool gn_folder_file(const gn_folder *folder, const char *name, gn_path *path, gn_error *error);
bool gn_folder_numbered(const gn_folder *folder, gn_series series, int64_t number, gn_path *path,
                        gn_error *error);

/* These remove a file, or every file of a series, if it is there. */
bool gn_folder_remove(const gn_folder *folder, const char *name, gn_error *error);
bool gn_folder_remove_series(const gn_folder *folder, gn_series series, gn_error *error);
