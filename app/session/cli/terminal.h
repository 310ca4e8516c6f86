/* What all of Gnomon's programs do alike in a terminal. For programs, not for library code. */
#pragma once

#include "core/threads.h"

typedef enum { GN_EXIT_DONE = 0, GN_EXIT_FAILED = 1, GN_EXIT_USAGE = 2 } gn_exit;

/* Standard error. Thread-safe. */
typedef struct {
    const char *program;
    bool is_interactive;
    _Atomic int shown_percent; /* -1 while no progress bar is on the line */
} gn_terminal;

/* Also makes Ctrl-C ask for a clean stop, and a full disk or closed pipe an error, not a signal. */
void gn_terminal_init(gn_terminal *terminal, const char *program);

/* Whether Ctrl-C or a polite kill has come. Another, a second later, ends the program at once. */
bool gn_terminal_interrupted(void);

gn_listener gn_terminal_listener(gn_terminal *terminal);

/* Draws a bar if a person is watching. A negative fraction removes it. */
void gn_terminal_progress(void *terminal, const char *stage, float fraction);

typedef struct {
    gn_terminal *terminal;
    const char *name;
} gn_terminal_stage;

/* Shows work as a bar, and cancels it on Ctrl-C. The stage is borrowed. */
gn_progress gn_terminal_follow(gn_terminal_stage *stage);

/* Prints the help, or the version if that is NULL. */
gn_exit gn_terminal_print_about(const gn_terminal *terminal, const char *help);
gn_exit gn_terminal_failure(gn_terminal *terminal, const gn_error *error);
gn_exit gn_terminal_usage_error(gn_terminal *terminal, const gn_error *error);
