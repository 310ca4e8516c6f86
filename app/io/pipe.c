#include "io/pipe.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <libavutil/fifo.h>

#include "core/clock.h"
#include "io/path.h"

struct gn_pipe {
    gn_path name;
    int descriptor; /* This is -1 until a named pipe has a reader. */
    AVFifo *backlog;
};

static bool fail_to_write(const gn_pipe *pipe, gn_error *error) {
    return errno == EPIPE ? gn_fail(error, "%s: the program that was reading it has left", pipe->name.text)
                          : gn_fail(error, "%s: cannot write: %s", pipe->name.text, strerror(errno));
}

/* Opening a named pipe without blocking gives ENXIO for as long as it has no reader. */
static bool look_for_reader(gn_pipe *pipe, gn_error *error) {
    if (pipe->descriptor < 0)
        pipe->descriptor = open(pipe->name.text, O_WRONLY | O_NONBLOCK | O_CLOEXEC);
    return pipe->descriptor >= 0 || errno == ENXIO || fail_to_write(pipe, error);
}

static bool start(gn_pipe *pipe, const char *name, int descriptor, gn_error *error) {
    if (!gn_path_set(&pipe->name, error, "%s", name))
        return false;
    if (!(pipe->backlog = av_fifo_alloc2(PIPE_BUF, 1, AV_FIFO_FLAG_AUTO_GROW)))
        return gn_fail(error, "%s: out of memory", name);
    av_fifo_auto_grow_limit(pipe->backlog, INT_MAX);
    return descriptor < 0 ? look_for_reader(pipe, error)
                          : (pipe->descriptor = fcntl(descriptor, F_DUPFD_CLOEXEC, 0)) >= 0 ||
                                fail_to_write(pipe, error);
}

gn_pipe *gn_pipe_open(const char *name, int descriptor, gn_error *error) {
    sigset_t broken_pipe;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, NULL);
    gn_pipe *pipe = gn_alloc(1, sizeof *pipe, error);
    if (!pipe)
        return NULL;
    pipe->descriptor = -1;
    if (!start(pipe, name, descriptor, error))
        gn_pipe_close(&pipe);
    return pipe;
}

void gn_pipe_close(gn_pipe **pipe) {
    if (!*pipe)
        return;
    if ((*pipe)->descriptor >= 0)
        close((*pipe)->descriptor);
    av_fifo_freep2(&(*pipe)->backlog);
    free(*pipe);
    *pipe = NULL;
}

bool gn_pipe_put(gn_pipe *pipe, const void *data, size_t size, gn_error *error) {
    return av_fifo_write(pipe->backlog, data, size) >= 0 ||
           gn_fail(error, "%s: out of memory", pipe->name.text);
}

/* Standard output's flags are shared with other processes, so it cannot be made non-blocking. But once poll
 * has found room in a pipe, a write of PIPE_BUF bytes does not block. */
bool gn_pipe_send(gn_pipe *pipe, double timeout_s, gn_error *error) {
    const double deadline_s = gn_now_s() + timeout_s;
    if (!look_for_reader(pipe, error))
        return false;
    struct pollfd room = {.fd = pipe->descriptor, .events = POLLOUT}; /* With no reader, poll only sleeps. */
    while (gn_pipe_backlog(pipe) && poll(&room, 1, (int)fmax(0, 1e3 * (deadline_s - gn_now_s()))) > 0) {
        char chunk[PIPE_BUF];
        const size_t size = gn_pipe_backlog(pipe) < sizeof chunk ? gn_pipe_backlog(pipe) : sizeof chunk;
        av_fifo_peek(pipe->backlog, chunk, size, 0);
        const ssize_t written = write(pipe->descriptor, chunk, size);
        if (written < 0)
            return errno == EAGAIN || errno == EINTR || fail_to_write(pipe, error);
        av_fifo_drain2(pipe->backlog, (size_t)written);
        if (timeout_s > 0 && gn_now_s() > deadline_s)
            break;
    }
    return true;
}

size_t gn_pipe_backlog(const gn_pipe *pipe) {
    return av_fifo_can_read(pipe->backlog);
}

bool gn_pipe_has_reader(const gn_pipe *pipe) {
    return pipe->descriptor >= 0;
}
