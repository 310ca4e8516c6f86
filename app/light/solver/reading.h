/* Measures the shade of every patch in one frame. Reading keeps no state, so any thread may do it. */
#pragma once

#include "camera/optics.h"
#include "light/probe/desk_ring.h"
#include "light/solver/patch_set.h"

enum { GN_ALL_CLIPPED = 7 }; /* Value of `clipped` when all three channels clip. */

typedef struct {
    vec3s shade;      /* The patch's radiance divided by its albedo, in the frame's exposure. */
    uint8_t clipped;  /* A bit for each channel in which the shade is only a lower bound. */
    bool seen;        /* The patch is in clear view. Otherwise the members above are zero. */
    vec2s unevenness; /* The patch's gn_unevenness_terms, less those of the board's origin. */
} gn_patch_reading;

typedef struct {
    gn_patch_reading patches[GN_MAX_PATCHES];
    gn_desk_ring desk;
    vec3s eye_mm;
    vec3s mean_light;     /* The mean of the whole picture. */
    vec3s open_shade;     /* First guess at the open desk's shade, or zero if too little paper is in view. */
    float noise;          /* Standard deviation of a paper patch's mean channel, relative to `open_shade`. */
    bool is_plain_camera; /* It has a power law and does not sharpen, so it is expected to be even too. */
} gn_patch_set_reading;

/* Reads every patch from the view. `desk` is the same view's desk ring, which is copied into the reading. */
void gn_patch_set_read(const gn_patch_set *patch_set, const gn_view *view, gn_sharpening sharpening,
                       gn_desk_ring desk, gn_patch_set_reading *reading);
