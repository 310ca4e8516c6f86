/* Illustrates a mesh in parallel projection: a shaded image, with its visible edges as vector lines. A
 * drawing is made once, and may be painted on several pages. Positions on the page are in millimetres, with
 * +Y down. Use a drawing from one thread at a time. */
#pragma once

#include <cairo.h>

#include "core/geometry/mesh.h"

/* A triangle's material is one of these. The back of a triangle is white, as that of printed card is. */
typedef enum { GN_INK_WHITE, GN_INK_BLACK, GN_INK_GREY, GN_INK_ACCENT } gn_ink;

/* This sRGB colour marks arrows and numbers. */
#define GN_ACCENT_RGB gn_vec3(0.91f, 0.40f, 0.09f)

typedef struct {
    float azimuth_deg;   /* At 0 the viewer is toward -Y, and at 90 toward +X. */
    float elevation_deg; /* At 90 the viewer looks straight down. */
} gn_viewpoint;

typedef struct {
    gn_viewpoint viewpoint;
    vec2s room_mm;   /* The drawing is centred in this much of the page, and is as large as fits. */
    float max_scale; /* It is never magnified by more than this. */
    /* A rectangle of the plane z = 0 that must also fit, for what the caller draws there. It may be zero. */
    vec2s ground_min_mm, ground_max_mm;
} gn_framing;

typedef struct {
    mat3s page_from_model; /* Its rows point right, down and toward the viewer. */
    float scale;
    vec2s origin_mm; /* Where the model's origin is, from the drawing's middle. */
    cairo_surface_t *image;
    vec2s image_at_mm; /* Where the image's top left corner is, from the drawing's middle. */
    int line_count;
    vec2s (*lines_mm)[2];
} gn_drawing;

/* The mesh must not be empty, and is not kept. Free the drawing whether or not this succeeds. */
bool gn_drawing_make(gn_drawing *drawing, const gn_mesh *mesh, const gn_framing *framing, gn_error *error);

/* Does nothing to a zeroed drawing. */
void gn_drawing_free(gn_drawing *drawing);

/* Returns where a point of the model is, from the drawing's middle. */
vec2s gn_drawing_project(const gn_drawing *drawing, vec3s point_mm);

void gn_drawing_paint(cairo_t *page, const gn_drawing *drawing, vec2s middle_mm);

/* Changes the page's coordinates to the x and y of the model's plane z = 0. */
void gn_drawing_enter_ground(cairo_t *page, const gn_drawing *drawing, vec2s middle_mm);
