/* Parses the gnomon program's command line. Call it from one thread. */
#pragma once

#include "session/pipeline.h"

/* A parsed command line. Its strings point into the program's arguments. */
typedef struct {
    gn_pipeline_options pipeline;
    gn_sink_request sinks[GN_MAX_SINKS];     /* Each --output in order, and then the other sinks. */
    int sink_count, output_count;            /* The second counts those of --output. */
    const char *passes, *export;             /* The folders for --passes and --export, or NULL. */
    const char *virtual_camera, *microphone; /* These are NULL if not given, and empty if given no value. */
    gn_paint paint;                          /* The --material, for every object that the scene gives none. */
    gn_path brdf;                            /* The name or file of that material's BRDF, or empty. */
    const char *illuminant; /* The --illuminant, for every object that the scene gives none, or NULL. */
    gn_playback
        playback; /* The --animation for the models on the command line, and the --turntable for all. */
    const char *variant; /* The --variant for those, or NULL. */
    int focus;           /* The object that --focus names, counted from 1, or 0 for the default. */
    char *const *files;  /* The models and scenes to load. */
    int file_count;
    bool true_size, error_dialog, demo, check, headless, help, version;
    float desk_roughness; /* If positive, it replaces the scene's. */
} gn_command;

/* Every failure is a usage error. */
bool gn_command_parse(int count, char **arguments, gn_command *command, gn_error *error);

/* Adds a sink, and gives it the command's microphone if it has sound. */
bool gn_command_add_sink(gn_command *command, gn_sink_kind kind, const char *target, gn_error *error);

void gn_command_print_help(void);
