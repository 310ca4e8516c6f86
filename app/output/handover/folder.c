#include "output/handover/folder.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool gn_folder_open(gn_folder *folder, const char *path, const char *input, gn_error *error) {
    gn_path inside;
    struct stat status;
    if (!path[0])
        return gn_fail(error, "the name of an output folder is empty");
    if (stat(path, &status) == 0 && !S_ISDIR(status.st_mode))
        return gn_fail(error, "%s: this is a file; give a folder", path);
    return gn_path_set(&folder->path, error, "%s", path) &&
           gn_path_set(&folder->input, error, "%s", input ? input : "") &&
           gn_path_set(&inside, error, "%s/", path) && gn_path_make_folders(&inside, error) &&
           (access(path, W_OK | X_OK) == 0 || gn_fail(error, "%s: cannot write: %s", path, strerror(errno)));
}

static bool is_input(const gn_folder *folder, const gn_path *path) {
    return folder->input.text[0] && gn_path_same_file(folder->input.text, path->text);
}

bool gn_folder_file(const gn_folder *folder, const char *name, gn_path *path, gn_error *error) {
    return gn_path_set(path, error, "%s/%s", folder->path.text, name) && gn_path_make_folders(path, error) &&
           (!is_input(folder, path) ||
            gn_fail(error, "%s: writing it would replace the input; choose another folder", path->text));
}

bool gn_folder_numbered(const gn_folder *folder, gn_series series, int64_t number, gn_path *path,
                        gn_error *error) {
    gn_path name;
    return gn_path_set(&name, error, "%s%04lld%s", series.stem, (long long)number, series.ending) &&
           gn_folder_file(folder, name.text, path, error);
}

bool gn_folder_remove(const gn_folder *folder, const char *name, gn_error *error) {
    gn_path path;
    return gn_path_set(&path, error, "%s/%s", folder->path.text, name) &&
           (is_input(folder, &path) || unlink(path.text) == 0 || errno == ENOENT ||
            gn_fail(error, "%s: cannot remove this file of an earlier run: %s", path.text, strerror(errno)));
}

static bool is_numbered(const char *name, const char *stem, const char *ending) {
    if (strncmp(name, stem, strlen(stem)) != 0)
        return false;
    const char *number = name + strlen(stem);
    const size_t digits = strspn(number, "0123456789");
    /* A run counts from 1 and pads to four digits, so a file that is numbered otherwise is the user's. */
    const bool is_ours = digits == 4 ? strncmp(number, "0000", 4) != 0 : digits > 4 && number[0] != '0';
    return is_ours && strcmp(number + digits, ending) == 0;
}

bool gn_folder_remove_series(const gn_folder *folder, gn_series series, gn_error *error) {
    const char *stem = gn_path_name(series.stem);
    const int subfolder_length = (int)(stem - series.stem);
    gn_path path;
    if (!gn_path_set(&path, error, "%s/%.*s", folder->path.text, subfolder_length, series.stem))
        return false;
    DIR *listing = opendir(path.text);
    if (!listing)
        return errno == ENOENT ||
               gn_fail(error, "%s: cannot list the folder: %s", path.text, strerror(errno));
    bool ok = true;
    for (const struct dirent *entry; ok && (entry = readdir(listing));)
        ok = !is_numbered(entry->d_name, stem, series.ending) ||
             (gn_path_set(&path, error, "%.*s%s", subfolder_length, series.stem, entry->d_name) &&
              gn_folder_remove(folder, path.text, error));
    closedir(listing);
    return ok;
}
