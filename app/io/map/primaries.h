/* Converts linear colours from the primaries that a file states to Gnomon's, which are those of Rec. 709 and
 * sRGB. Thread-safe. */
#pragma once

#include <stdbool.h>

/* CIE 1931 x and y. */
typedef struct {
    float x, y;
} gn_chromaticity;

typedef struct {
    gn_chromaticity red, green, blue;
    gn_chromaticity white;   /* The colour of three equal values. */
    gn_chromaticity neutral; /* The colour that is meant to look grey, which is usually the white. */
} gn_primaries;

extern const gn_primaries GN_REC709_PRIMARIES;

/* The values are X, Y and Z themselves. Equal energy is both the white and the neutral. */
extern const gn_primaries GN_XYZ_PRIMARIES;

/* Returns whether the two are the same, to the three decimals that files commonly give. */
bool gn_primaries_match(const gn_primaries *a, const gn_primaries *b);

/* Returns whether red, green and blue are those of GN_XYZ_PRIMARIES. */
bool gn_primaries_are_xyz(const gn_primaries *primaries);

/* Returns whether they span a colour space. Some programs write zeros when they know of none. */
bool gn_primaries_are_valid(const gn_primaries *primaries);

/* Finds the weights of red, green and blue in the luminance. The primaries must be valid. */
void gn_primaries_luminance(const gn_primaries *primaries, float weights[3]);

/* Finds the matrix to Rec. 709, as columns. It takes the neutral to grey. The primaries must be valid. */
void gn_primaries_to_rec709(const gn_primaries *primaries, float columns[3][3]);
