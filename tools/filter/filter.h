/* The command line of gnomon-filter, and its three jobs. Call them from the main thread. */
#pragma once

#include "core/filter/denoise.h"
#include "session/cli/arguments.h"

enum { MAX_PICTURE_SIDE = 8192 };

#define MAX_KERNEL_SCALE 64.0f
#define MIN_STRENGTH 0.1f
#define MAX_STRENGTH 20.0f

typedef struct {
    const char *input, *output;
    const char *kernel, *poses, *look; /* Arguments of --kernel, --vary and --look, or NULL. */
    int terms;
    float turn_deg, scale, strength;
    uint32_t wrap; /* A gn_wrap. */
    bool in_gl, brush;
    bool help, version;
} command;

/* Each job reads the input, writes the output, and reports on the terminal. */
bool apply_kernel(const command *asked, gn_terminal *terminal, gn_error *error);
bool apply_look(const command *asked, gn_terminal *terminal, gn_error *error);
bool denoise(const command *asked, gn_terminal *terminal, gn_error *error);

/* Lets the user denoise the picture with a brush, and writes the output. `noise` is the standard deviation
 * measured in the picture. Fails if the user discards the work. */
bool paint_in_window(const command *asked, const gn_denoiser *denoiser, const gn_map *picture, float noise,
                     gn_error *error);

/* Returns whether the path names a model rather than a picture. */
bool is_model(const char *path);
