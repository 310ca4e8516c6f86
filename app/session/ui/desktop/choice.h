/* One choice in progress: the request in the form that every kind of dialog takes, and the means to dismiss
 * the dialog. One thread shows the dialog, and any other may dismiss it. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <sys/types.h>

#include "session/ui/desktop/chooser.h"

enum { GN_MAX_ENDINGS = 128, GN_ENDING_SIZE = 32, GN_CHOICE_TEXT_SIZE = 512 };

typedef struct {
    gn_choice_kind kind;
    /* These texts are valid UTF-8. The name may be empty. */
    char title[GN_CHOICE_TEXT_SIZE], filter_name[GN_CHOICE_TEXT_SIZE], name[GN_CHOICE_TEXT_SIZE];
    int ending_count;
    char endings[GN_MAX_ENDINGS][GN_ENDING_SIZE];
    gn_path folder; /* It is absolute, or empty if the request names none that exists. */
    unsigned long x11_parent;

    atomic_bool dismissed;
    pthread_mutex_t lock; /* It guards `program`, which must not be signalled once it has been reaped. */
    pid_t program;        /* The process that shows the dialog, or 0. */
} gn_choice;

typedef enum {
    GN_DIALOG_CHOSE,
    GN_DIALOG_CANCELLED,
    GN_DIALOG_NOT_LOCAL, /* The user's choice has no usable path. */
    GN_DIALOG_FAILED     /* This kind of dialog is missing or broken, but another may work. */
} gn_dialog_result;

/* A glob pattern for one ending. */
typedef struct {
    char text[4 * GN_ENDING_SIZE];
} gn_glob;

/* Fills in a zeroed choice. Fails if the endings are too many or too long, or hold anything but ASCII
 * letters, digits and ".+-_", which could mean something else to a dialog. */
bool gn_choice_init(gn_choice *choice, const gn_choice_request *request, gn_error *error);

/* Returns a pattern that matches an ending in any case, such as "*.[gG][lL][bB]". */
gn_glob gn_choice_glob(const gn_choice *choice, int ending);

/* Tells the thread that shows the dialog to stop, and ends the dialog's program if there is one. */
void gn_choice_dismiss(gn_choice *choice);
