/* Turns the stages of a composite into two render passes, such that
 *
 *     composite = objects + (1 - alpha) * shadow * plate
 *
 * with the composite and the plate decoded as sRGB. The camera's real response is another curve, so the
 * passes are solved from the finished codes, and not from the light that went into them. Thread-safe. */
#pragma once

#include "io/map/map_file.h"
#include "render/composite/separation.h"
#include "render/renderer.h"

/* The pictures have the frame's size. */
typedef struct {
    gn_half_picture objects, shadow;
} gn_pass_pictures;

/* Allocates the passes. Free them whether or not this succeeds. */
bool gn_pass_pictures_solve(const gn_separation *separation, gn_pass_pictures *passes, gn_error *error);
void gn_pass_pictures_free(gn_pass_pictures *passes);
