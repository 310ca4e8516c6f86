/* Gives all of Gnomon's programs the same messages, progress bars, signal handling and exit codes. It changes
 * the whole process, so library code must not use it. */
#pragma once

#include "core/rescue.h"
#include "core/threads.h"

typedef enum { GN_EXIT_DONE = 0, GN_EXIT_FAILED = 1, GN_EXIT_USAGE = 2 } gn_exit;

/* A terminal writes to standard error. Any thread may use it. */
typedef struct {
    const char *program;       /* The name that starts each message; borrowed. */
    bool is_interactive;       /* Standard error is a terminal, so progress bars are drawn. */
    _Atomic int shown_percent; /* The progress bar's value, or -1 while there is no bar. */
} gn_terminal;

/* Also configures the libraries, and sets up signals: Ctrl-C requests a clean stop, and a closed pipe or the
 * file size limit gives an error rather than a signal. */
void gn_terminal_init(gn_terminal *terminal, const char *program);

/* Returns whether SIGINT, SIGTERM or SIGHUP has arrived. Another, over a second later, kills the program. */
bool gn_terminal_interrupted(void);

/* Returns the process's rescue. If the program has not ended soon after an interrupt, a watchdog thread runs
 * that and exits, so work that has nothing to lose need not look for interrupts. */
gn_rescue *gn_terminal_rescue(void);

/* Returns a listener that prints each message, and borrows the terminal. */
gn_listener gn_terminal_listener(gn_terminal *terminal);

/* Draws a progress bar if the gn_terminal is interactive. A negative fraction removes the bar. */
void gn_terminal_progress(void *terminal, const char *stage, float fraction);

/* A named stage of work. Both pointers are borrowed. */
typedef struct {
    gn_terminal *terminal;
    const char *name;
} gn_terminal_stage;

/* Returns a progress callback that draws a bar, and cancels the work on Ctrl-C. It borrows the stage. */
gn_progress gn_terminal_stage_progress(gn_terminal_stage *stage);

/* Prints the help, or the version if `help` is NULL. */
gn_exit gn_terminal_print_about(const gn_terminal *terminal, const char *help);

/* These print the error, and return the matching exit code. */
gn_exit gn_terminal_failure(gn_terminal *terminal, const gn_error *error);
gn_exit gn_terminal_usage_error(gn_terminal *terminal, const gn_error *error);

/* Returns the code for main to return, which is a failure if anything printed on standard output was lost. */
gn_exit gn_terminal_finish(gn_terminal *terminal, gn_exit status);
