/* Asks the user for a file or a folder with the desktop's own dialog: through the XDG desktop portal, or else
 * zenity, or else kdialog. No function waits for the desktop. Use a chooser from one thread at a time. */
#pragma once

#include "io/path.h"

typedef enum { GN_CHOOSE_FILE, GN_CHOOSE_NEW_FILE, GN_CHOOSE_FOLDER } gn_choice_kind;

/* Any of the pointers may be NULL. */
typedef struct {
    gn_choice_kind kind;
    const char *title;
    const char *filter_name; /* It describes the endings, as "3D models" would. */
    /* The dialog lists files that end in one of these, such as ".glb", in any case. A NULL ends the list. The
     * user may still choose or type a name with another ending, or with none. */
    const char *const *endings;
    const char *folder;       /* The dialog starts here, if the folder exists. */
    const char *name;         /* The name to suggest for a new file. */
    unsigned long x11_parent; /* The X11 window that the dialog stays above, or 0. */
} gn_choice_request;

typedef enum {
    GN_CHOICE_PENDING,
    GN_CHOICE_MADE,
    GN_CHOICE_CANCELLED,
    /* The caller should show its own chooser: the desktop has none that works, or the user chose something
     * that has no local path. */
    GN_CHOICE_UNAVAILABLE
} gn_choice_state;

typedef struct gn_chooser gn_chooser;

/* Copies the request, and returns at once. Returns NULL on failure. */
gn_chooser *gn_chooser_open(const gn_choice_request *request, gn_error *error);

/* Never blocks. With GN_CHOICE_MADE, `chosen` gets an absolute path, and otherwise it is left alone. Once the
 * state is not pending, it does not change. */
gn_choice_state gn_chooser_poll(gn_chooser *chooser, gn_path *chosen);

/* Dismisses a dialog that is still up, without waiting for it to go. Does nothing if *chooser is NULL. */
void gn_chooser_close(gn_chooser **chooser);
