/* Preloaded, this stands for a library call that cannot be cancelled. Once the current folder has a file
 * called "stall", reading a model with Assimp or printing a line of the log creates "stalled" and never
 * returns. */
#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <assimp/cimport.h>
#include <cjson/cJSON.h>

static void stall_if_asked(void) {
    if (access("stall", F_OK) != 0)
        return;
    close(creat("stalled", 0600));
    for (;;)
        pause();
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
const struct aiScene *aiImportFileExWithProperties(const char *path, unsigned steps, struct aiFileIO *files,
                                                   const struct aiPropertyStore *settings) {
    const struct aiScene *(*real)(const char *, unsigned, struct aiFileIO *, const struct aiPropertyStore *);
    *(void **)&real = dlsym(RTLD_NEXT, __func__);
    stall_if_asked();
    return real(path, steps, files, settings);
}

char *cJSON_PrintUnformatted(const cJSON *item) {
    char *(*real)(const cJSON *);
    *(void **)&real = dlsym(RTLD_NEXT, __func__);
    if (cJSON_HasObjectItem(item, "tracked"))
        stall_if_asked();
    return real(item);
}
