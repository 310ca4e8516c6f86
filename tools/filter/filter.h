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

/* The picture that a job works on. */
typedef struct {
    gn_cutout cutout;
    bool is_precise; /* Whether the input has more than 8 bits a sample. */
    gn_listener listener;
} picture;

/* Reads the input. The caller frees the cutout even after failure. */
bool read_input(const command *asked, gn_terminal *terminal, picture *input, gn_error *error);

/* Writes the output from these colours, with the picture's alpha and precision. */
bool write_output(const command *asked, const picture *input, const gn_map *colour, gn_error *error);

/* Each job reads the input, writes the output, and reports on the terminal. */
bool apply_kernel(const command *asked, gn_terminal *terminal, gn_error *error);
bool apply_look(const command *asked, gn_terminal *terminal, gn_error *error);
bool denoise(const command *asked, gn_terminal *terminal, gn_error *error);

/* Lets the user denoise the picture with a brush, and writes the output. `noise` is the standard deviation
 * measured in the picture. Fails if the user discards the work. */
bool paint_in_window(const command *asked, const gn_denoiser *denoiser, const picture *input, float noise,
                     gn_error *error);

/* Returns whether the path names a model rather than a picture. */
bool is_model(const char *path);
