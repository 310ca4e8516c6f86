/* A part of a rectangle, as horizontal strips that each have their own left and right ends. A software
 * renderer pays for every pixel of a pass, and an object fills about half of its bounding rectangle. Strips
 * are a plain value. */
#pragma once

#include "core/rect.h"
#include "render/gl/gl.h"

enum { GN_MAX_STRIPS = 48 };

typedef struct {
    gn_rect bounds;
    int height; /* Each strip has so many rows, but the last may be cut short. */
    struct {
        int left, right;
    } ends[GN_MAX_STRIPS];
} gn_strips;

/* Returns strips that cover nothing yet. */
gn_strips gn_strips_within(gn_rect bounds);

/* Widens the strips to cover the part of a rectangle that lies within their bounds. */
void gn_strips_add(gn_strips *strips, gn_rect rect);

bool gn_strips_overlap(const gn_strips *strips, gn_rect rect);

/* Returns strips that cover these and all within `reach_px` of them, as far as that lies within `limit`. */
gn_strips gn_strips_grown(const gn_strips *strips, int reach_px, gn_rect limit);

gn_strips gn_strips_moved(const gn_strips *strips, int right_px, int down_px);

/* Works like gn_parallel_for on a loop that takes a few nanoseconds for each of `area_px` pixels. A loop that
 * would not repay starting a thread runs in order on the caller's. */
void gn_for_pixels(int count, void (*body)(void *context, int index), void *context, int area_px);

/* Calls `visit` for each row of the bounds, with the pixels from `left` up to `right` that the strips cover
 * there. Large strips are visited in any order, and on several threads. */
void gn_strips_for_rows(const gn_strips *strips, void (*visit)(void *context, int y, int left, int right),
                        void *context);

/* Draws the strips with the program in use, whose vertex shader is gl/strips.vert. The viewport stands for
 * their bounds. */
void gn_strips_draw(const gn_strips *strips, GLuint program);
