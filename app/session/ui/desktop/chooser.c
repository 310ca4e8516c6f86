/* A thread of its own shows the dialog. It is never joined, because a hung bus can hold it in connect() for
 * any time. Instead, whichever of the thread and the caller finishes last frees the chooser. */
#include "session/ui/desktop/chooser.h"

#include <stdlib.h>

#include "core/threads.h"
#include "session/ui/desktop/dialog_program.h"
#include "session/ui/desktop/portal.h"

struct gn_chooser {
    gn_choice choice;
    gn_path chosen; /* It belongs to the thread while the state is pending. */
    _Atomic gn_choice_state state;
    atomic_int owners;
};

static void release(gn_chooser *chooser) {
    if (atomic_fetch_sub(&chooser->owners, 1) == 1)
        free(chooser);
}

static void *ask(void *argument) {
    static gn_dialog_result (*const DIALOGS[])(gn_choice *, gn_path *) = {gn_portal_ask, gn_zenity_ask,
                                                                          gn_kdialog_ask};
    gn_chooser *chooser = argument;
    gn_dialog_result result = GN_DIALOG_FAILED;
    for (int i = 0; i < GN_COUNT(DIALOGS) && result == GN_DIALOG_FAILED && !chooser->choice.dismissed; i++)
        result = DIALOGS[i](&chooser->choice, &chooser->chosen);
    chooser->state = result == GN_DIALOG_CHOSE       ? GN_CHOICE_MADE
                     : result == GN_DIALOG_CANCELLED ? GN_CHOICE_CANCELLED
                                                     : GN_CHOICE_UNAVAILABLE;
    release(chooser);
    return NULL;
}

gn_chooser *gn_chooser_open(const gn_choice_request *request, gn_error *error) {
    gn_chooser *chooser = gn_alloc(1, sizeof *chooser, error);
    if (!chooser)
        return NULL;
    chooser->owners = 2;
    gn_thread thread;
    if (!gn_choice_init(&chooser->choice, request, error) || !gn_thread_start(&thread, ask, chooser, error)) {
        free(chooser);
        return NULL;
    }
    pthread_detach(thread.handle);
    return chooser;
}

gn_choice_state gn_chooser_poll(gn_chooser *chooser, gn_path *chosen) {
    gn_choice_state state = chooser->state;
    if (state == GN_CHOICE_MADE)
        *chosen = chooser->chosen;
    return state;
}

void gn_chooser_close(gn_chooser **chooser) {
    if (!*chooser)
        return;
    gn_choice_dismiss(&(*chooser)->choice);
    release(*chooser);
    *chooser = NULL;
}
