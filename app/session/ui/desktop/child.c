#include "session/ui/desktop/child.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <unistd.h>

/* These functions return 0 or an error number, as posix_spawn's own do. */
static int redirect(posix_spawn_file_actions_t *actions, int from, int to) {
    return from < 0 ? posix_spawn_file_actions_addopen(actions, to, "/dev/null", O_RDWR, 0)
                    : posix_spawn_file_actions_adddup2(actions, from, to);
}

static int spawn(const char *const *arguments, const posix_spawn_file_actions_t *actions, pid_t *child) {
    posix_spawnattr_t attributes;
    int status = posix_spawnattr_init(&attributes);
    if (status)
        return status;
    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSID);
    status = posix_spawnp(child, arguments[0], actions, &attributes, (char *const *)arguments, environ);
    posix_spawnattr_destroy(&attributes);
    return status;
}

pid_t gn_child_start(const char *const *arguments, int output, int errors, gn_error *error) {
    pid_t child = 0;
    posix_spawn_file_actions_t actions;
    int status = posix_spawn_file_actions_init(&actions);
    if (!status) {
        status = redirect(&actions, output, STDOUT_FILENO);
        status = status ? status : redirect(&actions, errors, STDERR_FILENO);
        status = status ? status : redirect(&actions, -1, STDIN_FILENO);
        /* A viewer may outlive Gnomon, and must not keep its webcam or its output pipe open. */
        status = status ? status : posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
        status = status ? status : spawn(arguments, &actions, &child);
        posix_spawn_file_actions_destroy(&actions);
    }
    if (status)
        gn_error_set(error, "cannot run %s: %s", arguments[0], strerror(status));
    return status ? 0 : child;
}
