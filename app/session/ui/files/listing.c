#include "session/ui/files/listing.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

bool gn_has_one_of_endings(const char *path, const char *const *endings) {
    for (; endings && *endings; endings++)
        if (gn_path_ends_with(path, *endings))
            return true;
    return false;
}

static gn_listed in_lower_case(const gn_listed *entry) {
    gn_listed lower = *entry;
    for (char *letter = lower.name; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    return lower;
}

static int compare(const void *first, const void *second) {
    const gn_listed a = in_lower_case(first), b = in_lower_case(second);
    return a.is_folder != b.is_folder ? b.is_folder - a.is_folder : strverscmp(a.name, b.name);
}

/* Links, and some file systems, do not tell an entry's type. */
static bool is_folder(DIR *folder, const struct dirent *entry) {
    struct stat status;
    return entry->d_type == DT_LNK || entry->d_type == DT_UNKNOWN
               ? fstatat(dirfd(folder), entry->d_name, &status, 0) == 0 && S_ISDIR(status.st_mode)
               : entry->d_type == DT_DIR;
}

void gn_listing_read(gn_listing *listing) {
    gn_path absolute;
    if (realpath(listing->folder.text, absolute.text))
        listing->folder = absolute;
    listing->count = 0;
    listing->trouble.message[0] = '\0';
    DIR *folder = opendir(listing->folder.text);
    if (!folder) {
        gn_error_set(&listing->trouble, "This folder cannot be read: %s.", strerror(errno));
        return;
    }
    for (const struct dirent *entry; (entry = readdir(folder));) {
        gn_listed listed = {.is_folder = is_folder(folder, entry)};
        if (entry->d_name[0] == '.' ||
            !(listed.is_folder || gn_has_one_of_endings(entry->d_name, listing->endings)))
            continue;
        if (listing->count == GN_MAX_LISTED) {
            gn_error_set(&listing->trouble, "Only %d names are listed. Type any other.", GN_MAX_LISTED);
            break;
        }
        snprintf(listed.name, sizeof listed.name, "%s", entry->d_name);
        listing->entries[listing->count++] = listed;
    }
    closedir(folder);
    qsort(listing->entries, (size_t)listing->count, sizeof *listing->entries, compare);
}
