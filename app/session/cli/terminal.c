#include "session/cli/terminal.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/time.h>
#include <unistd.h>

#include <cblas.h>

#include "config.h"
#include "core/clock.h"
#include "io/module.h"

#define ERASE_LINE "\r\033[K"

/* The time of the first interrupt, or 0. It is global because a signal handler can reach nothing else. */
static atomic_llong interrupted_ms;

static void on_timer(int number) {
    (void)number;
}

/* timeout(1) and some shells send a signal twice, so only one that comes over a second later kills the
 * program. A wait for a pipe's reader ends on a signal, and the timer's signals end any that starts later. */
static void on_interrupt(int number) {
    const struct timeval period = {.tv_usec = 250000};
    setitimer(ITIMER_REAL, &(struct itimerval){period, period}, NULL);
    long long now_ms = (long long)(1e3 * gn_now_s()), first_ms = 0;
    if (!atomic_compare_exchange_strong(&interrupted_ms, &first_ms, now_ms) && now_ms - first_ms > 1000) {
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

void gn_terminal_init(gn_terminal *terminal, const char *program) {
    set_up_libraries();
    *terminal =
        (gn_terminal){.program = program, .is_interactive = isatty(STDERR_FILENO), .shown_percent = -1};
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

bool gn_terminal_interrupted(void) {
    return interrupted_ms != 0;
}

static void print_message(void *context, const char *message) {
    gn_terminal *terminal = context;
    fprintf(stderr, "%s%s: %s\n", atomic_exchange(&terminal->shown_percent, -1) >= 0 ? ERASE_LINE : "",
            terminal->program, message);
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
        fputs(ERASE_LINE, stderr);
    else
        fprintf(stderr, ERASE_LINE "%.40s [%-*.*s] %3d%%", stage, width, percent * width / 100, BAR, percent);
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
    fprintf(stderr, "Try '%s --help'.\n", terminal->program);
    return GN_EXIT_USAGE;
}
