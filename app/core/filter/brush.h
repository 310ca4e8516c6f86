/* A brush that denoises a picture in strokes, which can be undone. Use a brush from one thread at a time. */
#pragma once

#include "core/filter/denoise.h"

enum { GN_BRUSH_UNDO_STEPS = 32 };

typedef struct {
    const gn_denoiser *denoiser; /* Borrowed denoiser, which outlives the brush. */
    const gn_map *original;      /* Borrowed source picture, which outlives the brush. */
    gn_map picture;              /* Picture with every stroke so far, for the caller to read. */

    /* The rest is private. `before` is the picture before the current stroke. */
    gn_map before, denoised;
    float *coverage;
    gn_rect stroke;
    int step_count;
    struct {
        gn_rect part;
        gn_map before;
    } steps[GN_BRUSH_UNDO_STEPS];
} gn_brush;

/* Starts a brush on a copy of `original`. The caller frees the brush even after failure. */
bool gn_brush_init(gn_brush *brush, const gn_denoiser *denoiser, const gn_map *original, gn_error *error);
void gn_brush_free(gn_brush *brush);

/* One straight segment of a stroke. */
typedef struct {
    vec2s from_px, to_px;
    float radius_px; /* Radius of the brush, whose outer half fades out. */
    bool erases;     /* Whether the dab restores the original instead of denoising. */
    gn_denoise_settings settings;
} gn_dab;

/* Adds a dab to the current stroke. Within one stroke, painting over a pixel again adds nothing. `changed`
 * gets the rectangle in which the picture may have changed. Fails only when memory runs out. */
bool gn_brush_paint(gn_brush *brush, const gn_dab *dab, gn_rect *changed, gn_error *error);

/* Makes the current stroke one step of undo. Only the last GN_BRUSH_UNDO_STEPS are kept. */
bool gn_brush_end_stroke(gn_brush *brush, gn_error *error);

/* Undoes the last stroke, and must be called between strokes. Returns the rectangle that changed, which is
 * empty if there is nothing to undo. */
gn_rect gn_brush_undo(gn_brush *brush);
