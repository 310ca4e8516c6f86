/* The gnomon-operator program's command line, and its two commands. */
#pragma once

#include "session/cli/arguments.h"

enum { MAX_BOUNCES = 32 };

typedef enum { BY_BACKWARD, BY_FORWARD, BY_DENSE } spectral_method;

/* The parsed command line. Strings point into the arguments, and zero means an option's default. */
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

/* A check_ function validates the command line before anything is read, so its failure is a usage error. */
bool check_poisson(const command *asked, gn_error *error);
bool run_poisson(const command *asked, gn_terminal *terminal, gn_error *error);

bool check_fluorescence(const command *asked, gn_error *error);
bool run_fluorescence(const command *asked, gn_terminal *terminal, gn_error *error);
