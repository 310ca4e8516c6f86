/* The stage's patches as one frame shows them. */
#pragma once

#include "camera/view.h"
#include "light/probe/desk_ring.h"
#include "light/solver/stage.h"

enum { GN_ALL_CLIPPED = 7 };

typedef struct {
    vec3s shade;     /* the radiance over the patch's albedo */
    uint8_t clipped; /* a bit for each channel in which the shade is only a lower bound */
    bool seen;
} gn_patch_reading;

typedef struct {
    gn_patch_reading patches[GN_MAX_PATCHES];
    gn_desk_ring desk;
    vec3s open_shade; /* a first guess at the open desk's; zero if too little of the sheet is in view */
    float noise;      /* the standard deviation of a paper patch's mean channel, over the open shade */
} gn_stage_reading;

void gn_stage_read(const gn_stage *stage, const gn_view *view, gn_desk_ring desk, gn_stage_reading *reading);
