/* For LD_PRELOAD. GLFW unloads the GL driver at the end, and LeakSanitizer could then not tell the
 * driver's own leaks, which tests/leaks.supp names, from ours. */
#include <dlfcn.h>

int dlclose(void *handle) { // NOLINT(readability-inconsistent-declaration-parameter-name)
    (void)handle;
    return 0;
}
