/* The gnomon program's command line. */
#pragma once

#include "session/pipeline.h"

/* Strings point into the arguments. */
typedef struct {
    gn_pipeline_options pipeline;
    const char *output;
    gn_paint paint; /* for every object that starts with none */
    gn_path brdf;
    const char *illuminant; /* for every fluorescent one that starts with none; may be NULL */
    int focus;              /* the object's number, from 1; or 0 */
    char *const *files;     /* models and scenes */
    int file_count;
    bool error_dialog, demo, headless, help, version;
} gn_command;

/* Every failure is wrong usage. */
bool gn_command_parse(int count, char **arguments, gn_command *command, gn_error *error);

void gn_command_print_help(void);
