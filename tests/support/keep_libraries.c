/* This LD_PRELOAD library makes dlclose do nothing. GLFW unloads the GL driver at the end, and LeakSanitizer
 * could then not tell the driver's own leaks, which tests/leaks.supp names, from Gnomon's. */
#include <dlfcn.h>

int dlclose(void *handle) { // NOLINT(readability-inconsistent-declaration-parameter-name)
    (void)handle;
    return 0;
}
