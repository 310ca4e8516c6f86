/* Serves Assimp a model's files from memory, so that they pass our limits and text decoding first. */
#pragma once

#include <assimp/cfileio.h>

#include "io/file.h"

typedef struct {
    struct aiFileIO files; /* give its address to Assimp, and do not move the struct meanwhile */
    const char *path;
    gn_bytes content;
    gn_listener listener;
    gn_path materials_path; /* the file that texture names are relative to: an OBJ's MTL, or else the model */
    bool told_of_materials;
} gn_model_streams;

/* Reads and checks the model's own file. `path` is borrowed. */
bool gn_model_streams_open(gn_model_streams *streams, const char *path, gn_listener listener,
                           gn_error *error);
void gn_model_streams_close(gn_model_streams *streams);

/* Reads a file that a model names, also where the name has another case, URL escapes, or the folders of the
 * machine that it was made on. */
bool gn_model_read_companion(const char *model_path, const char *name, gn_bytes *bytes, gn_error *error);
