#include "camera/profile.h"

#include <ctype.h>
#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "camera/camera_file.h"

enum { STEM_SIZE = 80 };

/* Builds the start of a profile's file name. The camera's name comes from the device and cannot be trusted in
 * a path, so only its letters and digits are kept. */
static void stem_of(const char *camera_name, char stem[STEM_SIZE]) {
    snprintf(stem, STEM_SIZE, "%.*s@", STEM_SIZE - 2, camera_name);
    for (char *at = stem; at[1]; at++)
        if (!isascii(*at) || !isalnum(*at))
            *at = '_';
}

bool gn_profile_save(const char *camera_name, const gn_camera *camera, gn_path *path, gn_error *error) {
    char stem[STEM_SIZE];
    stem_of(camera_name, stem);
    return gn_path_in_config("cameras", path, error) &&
           gn_path_set(path, error, "%s/%s%dx%d.yml", path->text, stem, camera->width, camera->height) &&
           gn_path_make_folders(path, error) &&
           gn_camera_write(path->text, camera, (gn_orientation){0}, error);
}

bool gn_profile_find(const char *camera_name, int width, int height, gn_listener listener, gn_camera *camera,
                     gn_path *path) {
    char stem[STEM_SIZE];
    stem_of(camera_name, stem);
    gn_path folder, file;
    DIR *listing = gn_path_in_config("cameras", &folder, NULL) ? opendir(folder.text) : NULL;
    double newest_s = -INFINITY;
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        struct stat status;
        gn_camera read;
        gn_error read_error;
        if (strncmp(entry->d_name, stem, strlen(stem)) != 0 || !gn_path_ends_with(entry->d_name, ".yml") ||
            !gn_path_set(&file, NULL, "%s/%s", folder.text, entry->d_name) || stat(file.text, &status) != 0)
            continue;
        double saved_s = (double)status.st_mtim.tv_sec + 1e-9 * (double)status.st_mtim.tv_nsec;
        if (!gn_camera_read(file.text, &read, &read_error)) {
            gn_tell(listener, "ignoring a profile: %s", read_error.message);
        } else if (saved_s > newest_s && (!width || gn_camera_resize(&read, width, height, NULL))) {
            newest_s = saved_s;
            *camera = read;
            *path = file;
        }
    }
    if (listing)
        closedir(listing);
    return isfinite(newest_s);
}
