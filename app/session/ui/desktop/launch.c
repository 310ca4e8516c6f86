#include "session/ui/desktop/launch.h"

#include <errno.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "core/threads.h"
#include "io/path.h"
#include "session/ui/desktop/child.h"

/* On some desktops xdg-open lasts as long as the viewer, so a thread waits for it. */
static void *reap(void *child) {
    while (waitpid((pid_t)(intptr_t)child, NULL, 0) < 0 && errno == EINTR)
        ;
    return NULL;
}

bool gn_desktop_show(const char *path, gn_error *error) {
    /* An absolute path cannot be taken for an option or a URL. */
    gn_path absolute;
    if (!realpath(path, absolute.text))
        return gn_fail(error, "%s: cannot show it: %s", path, strerror(errno));
    pid_t child = gn_child_start((const char *const[]){"xdg-open", absolute.text, NULL}, -1, -1, error);
    if (!child)
        return gn_fail_in(error, path);
    void *argument =
        (void *)(intptr_t)child; /* NOLINT(performance-no-int-to-ptr): it is never dereferenced. */
    gn_thread thread;
    if (!gn_thread_start(&thread, reap, argument, error)) {
        kill(child, SIGKILL);
        reap(argument);
        return gn_fail_in(error, path);
    }
    pthread_detach(thread.handle);
    return true;
}
