/* The gnomon-operator program's command line, and its two commands. */
#pragma once

#include "session/cli/arguments.h"

enum { MAX_BOUNCES = 32 };

typedef enum { BY_BACKWARD, BY_FORWARD, BY_DENSE } spectral_method;

/* Strings point into the arguments. Zero means an option's default. */
typedef struct {
    int verb;
    char *const *inputs;
    int input_count;
    const char *output;

    int gaussians, steps, walks;
    bool inverse;
    const char *known;

    const char *illuminant, *observer;
    spectral_method method;
    int samples, merge, paths;
} command;

/* A check's failure is wrong usage. */
bool check_poisson(const command *asked, gn_error *error);
bool run_poisson(const command *asked, gn_terminal *terminal, gn_error *error);

bool check_fluorescence(const command *asked, gn_error *error);
bool run_fluorescence(const command *asked, gn_terminal *terminal, gn_error *error);
