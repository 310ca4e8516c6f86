#include "session/cli/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <semaphore.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include <cblas.h>

#include "config.h"
#include "core/clock.h"
#include "io/file.h"
#include "io/module.h"

#define ERASE_LINE "\r\033[K"

/* The program has this long to end by itself after an interrupt, which leaves the rescue the rest of a
 * second. GNOMON_GRACE_S gives it longer, for a debugger or a slow test. */
static const double GRACE_S = 0.4;

enum { NO_STATUS = -1 };

/* This state is global because a signal handler can reach nothing else, and the watchdog outlives main. */
static struct {
    atomic_llong interrupted_ms; /* The time of the first interrupt, or 0. */
    sem_t interrupts;
    gn_rescue rescue;
    const char *program;
    double grace_s;
    atomic_int status; /* What main returns, or NO_STATUS before that. */
} process = {.rescue = GN_RESCUE_INITIALISER, .status = NO_STATUS};

/* Writes to standard error in one piece. A stalled reader is waited for only until an interrupt. */
GN_PRINTF(1) static void say(const char *format, ...) {
    enum { PATIENCE_MS = 50 };
    char text[2 * GN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    while (poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, PATIENCE_MS) == 0)
        if (gn_terminal_interrupted())
            return;
    fputs(text, stderr);
}

/* Ends a program that is slow to end by itself, as it is inside Assimp, Embree or a shader compiler. The exit
 * handlers are skipped, since they would free what the other threads are still using. */
static void *watch(void *unused) {
    (void)unused;
    while (sem_wait(&process.interrupts) != 0)
        ;
    for (const double until_s = gn_now_s() + process.grace_s; gn_now_s() < until_s;)
        gn_sleep_s(until_s - gn_now_s());
    gn_error error;
    const bool ok = gn_rescue_run(&process.rescue, &error);
    if (!ok && process.status == NO_STATUS)
        say("%s%s: %s\n", isatty(STDERR_FILENO) ? ERASE_LINE : "", process.program, error.message);
    gn_output_abandon_all();
    _exit(process.status != NO_STATUS ? process.status : ok ? GN_EXIT_DONE : GN_EXIT_FAILED);
}

static void on_timer(int number) {
    (void)number;
}

/* timeout(1) and some shells send a signal twice, so only one that comes over a second later kills the
 * program. A wait for a pipe's reader ends on a signal, and the timer's signals end any that starts later. */
static void on_interrupt(int number) {
    const struct timeval period = {.tv_usec = 250000};
    setitimer(ITIMER_REAL, &(struct itimerval){period, period}, NULL);
    long long now_ms = (long long)(1e3 * gn_now_s()), first_ms = 0;
    if (atomic_compare_exchange_strong(&process.interrupted_ms, &first_ms, now_ms)) {
        sem_post(&process.interrupts);
    } else if (now_ms - first_ms > 1000) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

/* Only OpenBLAS's build for POSIX threads defines this function. */
int blas_thread_shutdown_(void) __attribute__((weak));

/* These are settings of the whole process, which library code may not touch. OpenBLAS's own threads would
 * spin between our small products, on the cores that draw. */
static void set_up_libraries(void) {
    gn_modules_configure();
    openblas_set_num_threads(1);
    if (blas_thread_shutdown_)
        blas_thread_shutdown_();
}

/* The next file to be opened would take the place of a closed standard stream, and receive what is printed. A
 * folder stands in, since every write to one fails. */
static void fill_closed_streams(void) {
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0)
            open("/", O_RDONLY);
}

static void set_up_signals(void) {
    gn_thread watchdog;
    const char *grace = getenv("GNOMON_GRACE_S");
    process.grace_s = fmax(GRACE_S, grace ? strtod(grace, NULL) : 0);
    sem_init(&process.interrupts, 0, 0);
    if (gn_thread_start(&watchdog, watch, NULL, NULL))
        pthread_detach(watchdog.handle);
    struct sigaction stop = {.sa_handler = on_interrupt, .sa_flags = SA_RESTART}, before;
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_timer, .sa_flags = SA_RESTART}, NULL);
    sigaction(SIGINT, &stop, NULL);
    sigaction(SIGTERM, &stop, NULL);
    /* SIGHUP stays ignored if it was before, as under nohup. */
    if (sigaction(SIGHUP, &stop, &before) == 0 && before.sa_handler == SIG_IGN)
        signal(SIGHUP, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
}

void gn_terminal_init(gn_terminal *terminal, const char *program) {
    fill_closed_streams();
    set_up_libraries();
    *terminal =
        (gn_terminal){.program = program, .is_interactive = isatty(STDERR_FILENO), .shown_percent = -1};
    process.program = program;
    set_up_signals();
}

bool gn_terminal_interrupted(void) {
    return process.interrupted_ms != 0;
}

gn_rescue *gn_terminal_rescue(void) {
    return &process.rescue;
}

static void print_message(void *context, const char *message) {
    gn_terminal *terminal = context;
    say("%s%s: %s\n", atomic_exchange(&terminal->shown_percent, -1) >= 0 ? ERASE_LINE : "", terminal->program,
        message);
}

gn_listener gn_terminal_listener(gn_terminal *terminal) {
    return (gn_listener){.on_message = print_message, .context = terminal};
}

void gn_terminal_progress(void *terminal, const char *stage, float fraction) {
    static const char BAR[] = "##############################";
    const int width = (int)sizeof BAR - 1;
    gn_terminal *shown = terminal;
    int percent = fraction < 0 ? -1 : (int)(100 * fminf(fraction, 1));
    if (!shown->is_interactive || atomic_exchange(&shown->shown_percent, percent) == percent)
        return;
    if (percent < 0)
        say(ERASE_LINE);
    else
        say(ERASE_LINE "%.40s [%-*.*s] %3d%%", stage, width, percent * width / 100, BAR, percent);
}

static bool show_stage(void *context, float fraction) {
    const gn_terminal_stage *stage = context;
    gn_terminal_progress(stage->terminal, stage->name, fraction);
    return !gn_terminal_interrupted();
}

gn_progress gn_terminal_stage_progress(gn_terminal_stage *stage) {
    return (gn_progress){.report = show_stage, .context = stage};
}

gn_exit gn_terminal_print_about(const gn_terminal *terminal, const char *help) {
    if (help)
        fputs(help, stdout);
    else
        printf("%s %s\n", terminal->program, GN_VERSION);
    return GN_EXIT_DONE;
}

gn_exit gn_terminal_failure(gn_terminal *terminal, const gn_error *error) {
    print_message(terminal, error->message);
    return GN_EXIT_FAILED;
}

gn_exit gn_terminal_usage_error(gn_terminal *terminal, const gn_error *error) {
    print_message(terminal, error->message);
    say("Try '%s --help'.\n", terminal->program);
    return GN_EXIT_USAGE;
}

gn_exit gn_terminal_finish(gn_terminal *terminal, gn_exit status) {
    const int cause = fflush(stdout) == 0 ? 0 : errno;
    if (ferror(stdout)) {
        /* The cause of an earlier write's failure is no longer known. */
        gn_tell(gn_terminal_listener(terminal), "standard output: cannot write%s%s", cause ? ": " : "",
                cause ? strerror(cause) : "");
        status = status == GN_EXIT_DONE ? GN_EXIT_FAILED : status;
    }
    process.status = (int)status;
    return status;
}
