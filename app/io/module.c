#include "io/module.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include "io/path.h"

static const void *table_of(const char *file, gn_error *error) {
    gn_path path;
    if (!gn_path_of_module(file, &path, error))
        return NULL;
    void *library = dlopen(path.text, RTLD_LAZY | RTLD_NODELETE);
    const void *table = library ? dlsym(library, "gn_module") : NULL;
    if (!table)
        gn_error_set(error, "%s; install Gnomon again", dlerror());
    if (library)
        dlclose(library);
    return table;
}

const gn_cv_codecs *gn_module_codecs(gn_error *error) {
    return table_of("gnomon-codecs.so", error);
}

const gn_cv_faces *gn_module_faces(gn_error *error) {
    gn_path path;
    const gn_cv_faces *table = table_of("gnomon-faces.so", NULL);
    if (!table)
        gn_error_set(error, "finding a face needs dlib; %s, or give --landmarks",
                     gn_path_of_module("gnomon-faces.so", &path, NULL)
                         ? "install what the package gnomon recommends"
                         : "install libdlib-dev and build Gnomon again");
    return table;
}

const struct gn_pipewire *gn_module_pipewire(gn_error *error) {
    gn_path path;
    const struct gn_pipewire *table = table_of("gnomon-pipewire.so", NULL);
    if (!table)
        gn_error_set(error, "%s",
                     gn_path_of_module("gnomon-pipewire.so", &path, NULL)
                         ? "PipeWire's library is missing; install the package pipewire"
                         : "this build has no PipeWire; install libpipewire-0.3-dev and build Gnomon again");
    return table;
}

void gn_modules_configure(void) {
    char side[16];
    snprintf(side, sizeof side, "%d", GN_IMAGE_MAX_SIDE);
    setenv("OPENCV_IO_MAX_IMAGE_WIDTH", side, 1);
    setenv("OPENCV_IO_MAX_IMAGE_HEIGHT", side, 1);
}
