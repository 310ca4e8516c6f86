#include "io/pipewire/load.h"

#include <dlfcn.h>

#include "io/path.h"

const gn_pipewire *gn_module_pipewire(gn_error *error) {
    gn_path path;
    if (!gn_path_of_module("gnomon-pipewire.so", &path, NULL)) {
        gn_error_set(error, "this build has no PipeWire; install libpipewire-0.3-dev and build Gnomon again");
        return NULL;
    }
    void *library = dlopen(path.text, RTLD_NOW | RTLD_NODELETE);
    if (!library) {
        gn_error_set(error, "%s; install the package pipewire", dlerror());
        return NULL;
    }
    const gn_pipewire *table = dlsym(library, "gn_module");
    dlclose(library);
    if (!table)
        gn_error_set(error, "%s: is damaged; install Gnomon again", path.text);
    return table;
}
