/* Serves a model's files to Assimp from memory, so that they first pass the size limits and text decoding.
 * Use a gn_model_streams from one thread at a time. */
#pragma once

#include <assimp/cfileio.h>

#include "io/file.h"

typedef struct {
    /* Callbacks whose address goes to Assimp. The struct must not move while Assimp has it. */
    struct aiFileIO files;
    const char *path;
    gn_bytes content; /* Owned bytes of the model's own file. */
    gn_listener listener;
    /* File that texture names are relative to: an OBJ's MTL, or otherwise the model. */
    gn_path materials_path;
    bool warned_of_materials;
} gn_model_streams;

/* Reads and checks the model's own file. `path` is borrowed until the streams are closed, which is needed
 * only after success. */
bool gn_model_streams_open(gn_model_streams *streams, const char *path, gn_listener listener,
                           gn_error *error);
void gn_model_streams_close(gn_model_streams *streams);

/* Reads a file that a model names, even if the name has the wrong case, URL escapes, or the folders of the
 * machine that made the model. The caller frees the bytes. */
bool gn_model_read_companion(const char *model_path, const char *name, gn_bytes *bytes, gn_error *error);
