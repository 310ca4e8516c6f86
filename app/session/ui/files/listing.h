/* Lists a folder for the built-in file chooser. Threads may use separate listings. */
#pragma once

#include <limits.h>

#include "io/path.h"

enum { GN_MAX_LISTED = 2000 };

typedef struct {
    char name[NAME_MAX + 1];
    bool is_folder;
} gn_listed;

typedef struct {
    gn_path folder;
    /* Files are listed if they end in one of these, in any case. A NULL ends the list, which is borrowed.
     * With no list, only folders are. */
    const char *const *endings;

    gn_listed entries[GN_MAX_LISTED]; /* Folders come first, and numbers in names sort by value. */
    int count;
    gn_error trouble; /* Why the entries are missing or incomplete, or empty. */
} gn_listing;

bool gn_has_one_of_endings(const char *path, const char *const *endings);

/* Makes the folder absolute, and fills in its entries, but for the hidden ones. */
void gn_listing_read(gn_listing *listing);
