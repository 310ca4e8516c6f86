/* Reads the materials of Wavefront MTL files, with the physically based keys that Blender writes. Use a
 * library from one thread at a time. */
#pragma once

#include "io/model/surface.h"

typedef struct {
    gn_path path;
    gn_bytes text;
} gn_mtl_file;

/* A library owns its arrays, and the files that its surfaces point into. A zeroed one is empty. */
typedef struct {
    gn_mtl_file **files;
    gn_surface *surfaces;
    int file_count, surface_count;
} gn_mtl_library;

/* Adds a file's materials, unless the library has that file already. */
bool gn_mtl_read(gn_mtl_library *library, const gn_path *path, gn_import *import, gn_error *error);

/* Visits the pictures that a file names, beside itself and beside the import's model. */
void gn_mtl_list_maps(const gn_path *path, gn_import *import, gn_path_visitor visitor);

/* Returns the last surface of this name, or else the last that differs only in case, or else NULL. */
const gn_surface *gn_mtl_find(const gn_mtl_library *library, const gn_name *name);

void gn_mtl_free(gn_mtl_library *library);
