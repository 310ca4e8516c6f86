/* The parts of gnomon-filter. */
#pragma once

#include "core/filter/denoise.h"
#include "session/cli/arguments.h"

enum { MAX_PICTURE_SIDE = 8192 };

#define MAX_KERNEL_SCALE 64.0f
#define MIN_STRENGTH 0.1f
#define MAX_STRENGTH 20.0f

typedef struct {
    const char *input, *output;
    const char *kernel, *poses, *look; /* NULL unless given */
    int terms;
    float turn_deg, scale, strength;
    uint32_t wrap; /* a gn_wrap */
    bool in_gl, brush;
    bool help, version;
} command;

bool apply_kernel(const command *asked, gn_terminal *terminal, gn_error *error);
bool apply_look(const command *asked, gn_terminal *terminal, gn_error *error);
bool denoise(const command *asked, gn_terminal *terminal, gn_error *error);

/* Writes the output too. `noise` is the picture's, as measured. */
bool paint_in_window(const command *asked, const gn_denoiser *denoiser, const gn_map *picture, float noise,
                     gn_error *error);

/* Whether the input is a model and not a picture. */
bool is_model(const char *path);
