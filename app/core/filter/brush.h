/* Denoising a picture in strokes, which can be undone. Use it from one thread at a time. */
#pragma once

#include "core/filter/denoise.h"

enum { GN_BRUSH_UNDO_STEPS = 32 };

typedef struct {
    const gn_denoiser *denoiser; /* borrowed */
    const gn_map *original;      /* borrowed */
    gn_map picture;              /* as it stands */

    /* The rest is private. */
    gn_map before, denoised; /* the stroke in hand */
    float *coverage;
    gn_rect stroke;
    int step_count;
    struct {
        gn_rect part;
        gn_map before;
    } steps[GN_BRUSH_UNDO_STEPS];
} gn_brush;

bool gn_brush_init(gn_brush *brush, const gn_denoiser *denoiser, const gn_map *original, gn_error *error);
void gn_brush_free(gn_brush *brush);

typedef struct {
    vec2s from_px, to_px;
    float radius_px; /* its outer half fades */
    bool erases;     /* brings the original back */
    gn_denoise_settings settings;
} gn_dab;

/* Within one stroke, going over a place again adds nothing. `changed` gets the part of the picture that may
 * have. */
bool gn_brush_paint(gn_brush *brush, const gn_dab *dab, gn_rect *changed, gn_error *error);
bool gn_brush_end_stroke(gn_brush *brush, gn_error *error);

/* Between strokes. Returns the part that changed, which is empty if there is nothing to undo. */
gn_rect gn_brush_undo(gn_brush *brush);
