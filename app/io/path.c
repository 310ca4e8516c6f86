#include "io/path.h"

#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "config.h"

bool gn_path_set(gn_path *path, gn_error *error, const char *format, ...) {
    gn_path fresh;
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
    va_end(arguments);
    if (length < 0 || length >= GN_PATH_SIZE)
        return gn_fail(error, "%.80s...: the path is longer than %d bytes", fresh.text, GN_PATH_SIZE - 1);
    memcpy(path->text, fresh.text, (size_t)length + 1);
    return true;
}

const char *gn_path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* Returns the length of a path's folder with its final slash, or 0 for a bare name. */
static int folder_length(const char *path) {
    return (int)(gn_path_name(path) - path);
}

bool gn_path_ends_with(const char *path, const char *ending) {
    size_t length = strlen(path), ending_length = strlen(ending);
    return length >= ending_length && strcasecmp(path + length - ending_length, ending) == 0;
}

bool gn_is_pipe(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISFIFO(status.st_mode);
}

bool gn_path_exists(const char *path) {
    return access(path, F_OK) == 0;
}

/* Writes the path with its folder made absolute and free of links. The file itself need not exist. */
static bool make_absolute(const char *path, gn_path *absolute, gn_error *error) {
    gn_path folder, real;
    if (!gn_path_set(&folder, error, "%.*s.", folder_length(path), path))
        return false;
    if (!realpath(folder.text, real.text))
        return gn_fail(error, "%s: %s", path, strerror(errno));
    return gn_path_set(absolute, error, "%s/%s", strcmp(real.text, "/") == 0 ? "" : real.text,
                       gn_path_name(path));
}

bool gn_path_same_file(const char *a, const char *b) {
    struct stat first, second;
    if (stat(a, &first) == 0 && stat(b, &second) == 0)
        return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
    gn_path full_a, full_b;
    return make_absolute(a, &full_a, NULL) && make_absolute(b, &full_b, NULL) &&
           strcmp(full_a.text, full_b.text) == 0;
}

bool gn_path_beside(const char *file, const char *name, gn_path *path, gn_error *error) {
    int prefix = name[0] == '/' ? 0 : folder_length(file);
    if (!gn_path_set(path, error, "%.*s%s", prefix, file, name))
        return false;
    if (!gn_path_exists(path->text))
        for (char *at = path->text + prefix; (at = strchr(at, '\\'));)
            *at = '/';
    return true;
}

bool gn_path_relative(const char *file, const char *target, gn_path *name, gn_error *error) {
    gn_path from, to;
    if (!make_absolute(file, &from, error))
        return false;
    /* The target's folder is gone, so the name stays as it was given. */
    if (!make_absolute(target, &to, NULL))
        return gn_path_set(name, error, "%s", target);
    size_t shared = 0;
    for (size_t i = 0; from.text[i] && from.text[i] == to.text[i]; i++)
        if (from.text[i] == '/')
            shared = i + 1;
    bool ok = gn_path_set(name, error, "%s", to.text + shared);
    for (const char *at = from.text + shared; ok && (at = strchr(at, '/')); at++)
        ok = gn_path_set(name, error, "../%s", name->text);
    return ok;
}

bool gn_path_unused(const char *stem, const char *ending, gn_path *path, gn_error *error) {
    bool ok = gn_path_set(path, error, "%s%s", stem, ending);
    for (int number = 2; ok && gn_path_exists(path->text); number++)
        ok = gn_path_set(path, error, "%s-%d%s", stem, number, ending);
    return ok;
}

/* The folders that are searched for shipped files, in order: a link in the build tree, the path from an
 * installed program, the path from the installed library, and the absolute install folder. The relative paths
 * let an installation be moved. */
enum { SEARCHED = 4 };
static const char *const DATA_FOLDERS[SEARCHED] = {"data", GN_DATA_FROM_BIN, GN_DATA_FROM_LIB, GN_DATA_DIR},
                         *const MODULE_FOLDERS[SEARCHED] = {"modules", GN_MODULES_FROM_BIN, "gnomon",
                                                            GN_MODULE_DIR};

/* Finds the library or program that holds this code. The loader knows a program only by the name that started
 * it, so a program's path comes from /proc. */
static bool find_own_file(gn_path *file) {
    Dl_info found;
    struct link_map *loaded = NULL;
    bool in_library = dladdr1(DATA_FOLDERS, &found, (void **)&loaded, RTLD_DL_LINKMAP) && loaded->l_name[0];
    return realpath(in_library ? loaded->l_name : "/proc/self/exe", file->text) != NULL;
}

static bool find_shipped(const char *const folders[SEARCHED], const char *name, gn_path *path,
                         gn_error *error) {
    gn_path own, relative;
    for (int i = find_own_file(&own) ? 0 : SEARCHED - 1; i < SEARCHED; i++)
        if (gn_path_set(&relative, NULL, "%s/%s", folders[i], name) &&
            gn_path_beside(own.text, relative.text, path, NULL) && gn_path_exists(path->text))
            return true;
    return gn_fail(error, "%s is not in %s; install Gnomon again", name, folders[SEARCHED - 1]);
}

bool gn_path_of_data(const char *name, gn_path *path, gn_error *error) {
    return find_shipped(DATA_FOLDERS, name, path, error);
}

bool gn_path_of_module(const char *name, gn_path *path, gn_error *error) {
    return find_shipped(MODULE_FOLDERS, name, path, error);
}

static bool make_folders(gn_path path, mode_t mode, gn_error *error) {
    for (char *slash = path.text; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (mkdir(path.text, mode) != 0 && errno != EEXIST)
            return gn_fail(error, "%s: cannot create the folder: %s", path.text, strerror(errno));
        *slash = '/';
    }
    return true;
}

static bool in_user_folder(const char *variable, const char *under_home, const char *name, gn_path *path,
                           gn_error *error) {
    const char *folder = getenv(variable), *home = getenv("HOME");
    if (folder && folder[0])
        return gn_path_set(path, error, "%s/gnomon/%s", folder, name);
    return home && home[0] ? gn_path_set(path, error, "%s/%s/gnomon/%s", home, under_home, name)
                           : gn_fail(error, "there is no folder to keep files in; set %s or HOME", variable);
}

bool gn_path_in_cache(const char *name, gn_path *path, gn_error *error) {
    return in_user_folder("XDG_CACHE_HOME", ".cache", name, path, error) && make_folders(*path, 0700, error);
}

bool gn_path_in_config(const char *name, gn_path *path, gn_error *error) {
    return in_user_folder("XDG_CONFIG_HOME", ".config", name, path, error);
}

bool gn_path_make_folders(const gn_path *file, gn_error *error) {
    return make_folders(*file, 0777, error);
}
