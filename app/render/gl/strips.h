/* A part of a rectangle, as horizontal strips that each have their own left and right ends. A software
 * renderer pays for every pixel of a pass, and an object fills about half of its bounding rectangle. Strips
 * are a plain value. */
#pragma once

#include "core/rect.h"
#include "render/gl/gl.h"

enum { GN_MAX_STRIPS = 24 };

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

/* Draws the strips with the program in use, whose vertex shader is gl/strips.vert. The viewport stands for
 * their bounds. */
void gn_strips_draw(const gn_strips *strips, GLuint program);
