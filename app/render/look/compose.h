/* Applies a look's opacity, edge lines and depth darkening to one depth peel in main memory. It is the CPU
 * twin of shaders/look/compose.glsl, but knows no focus. Use a peel from one thread at a time. */
#pragma once

#include "render/gl/wide_image.h"
#include "render/look/style.h"

/* This is packed_geometry() of shaders/look/geometry.glsl. */
typedef struct {
    uint8_t normal[2], depth[2];
} gn_packed_geometry;

/* A peel owns its arrays, and a zeroed one is empty. */
typedef struct {
    gn_wide_image colours;        /* They are light, premultiplied by coverage. */
    gn_packed_geometry *geometry; /* Each of those pixels has four samples, in planes of their own. */
    size_t capacity;              /* The geometry has room for this many pixels. */
} gn_look_peel;

/* Returns the geometry of one of the four samples, for every pixel, row by row. */
static inline gn_packed_geometry *gn_look_peel_samples(const gn_look_peel *peel, int sample) {
    return peel->geometry + (size_t)sample * gn_wide_image_area(&peel->colours);
}

/* Clears a peel, which then covers these pixels. */
bool gn_look_peel_begin(gn_look_peel *peel, gn_rect rect, gn_error *error);
void gn_look_peel_free(gn_look_peel *peel);

/* Lays the peel under a picture of the same pixels, within some strips of them. */
void gn_look_compose(const gn_look_peel *peel, gn_composition composition, const gn_strips *strips,
                     const gn_wide_image *picture);
