/* Judges where in a picture new landmarks could go, and which of them may be on things. The functions keep no
 * state. */
#pragma once

#include "track/desk/pyramid.h"

/* The look of most of the picture, which is the bare desk's as a rule. */
typedef struct {
    float contrast; /* A template gets this contrast, in codes. */
    vec2s hue;      /* These are the shares of blue and of red. */
} gn_desk_look;

/* The contrast is that of templates from the given level. */
gn_desk_look gn_desk_look_of(const gn_pyramid *pyramid, int level);

/* Returns whether anything within `reach_px` of a pixel has another hue than the desk. */
bool gn_is_off_colour(const gn_pyramid *pyramid, const gn_desk_look *desk, vec2s pixel, float reach_px);

/* Finds the strongest corner between two pixels, by the measure of Shi and Tomasi, "Good Features to Track".
 * Returns false if none stands well out from the desk. */
bool gn_find_corner(const gn_luma *luma, const gn_desk_look *desk, vec2s low_px, vec2s high_px, vec2s *pixel);
