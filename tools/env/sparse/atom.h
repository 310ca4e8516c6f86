/* Convolutional sparse coding on the sphere (Calian's thesis, chapter 6): a signal as a constant and a few
 * atoms, each a filter that is rotated into place and given a colour. */
#pragma once

#include "core/math/map.h"

enum { GN_PATTERN_SIDE = 17, GN_MAX_ATOMS = 100 };

#define GN_PATTERN_REACH 3.0f /* widths */

/* A learned filter's values, out to GN_PATTERN_REACH each way. */
typedef struct {
    float values[GN_PATTERN_SIDE][GN_PATTERN_SIDE];
} gn_pattern;

/* A function around +Z, on Lambert's equal-area projection. There a round Gaussian is a von Mises-Fisher
 * lobe. */
typedef struct {
    vec2s widths;              /* along x and y; a Gaussian's standard deviations, in radians while small */
    const gn_pattern *pattern; /* borrowed; NULL for a Gaussian */
} gn_filter;

static inline bool gn_filter_is_round(const gn_filter *filter) {
    return !filter->pattern && filter->widths.x == filter->widths.y;
}

/* The direction at a point of that projection, within 2 of its centre. */
vec3s gn_filter_direction(vec2s point);

typedef struct {
    gn_filter filter;
    mat3s frame; /* its third column is the centre, and the others give the twist */
    vec3s rgb;   /* multiplies the filter */
} gn_atom;

/* The filter's value, without the colour. */
float gn_atom_value(const gn_atom *atom, vec3s direction);

/* The texels where that is not 0. */
gn_cap gn_atom_cap(const gn_atom *atom, const gn_map *map);

void gn_atom_paint(const gn_atom *atom, float gain, const gn_map *map);

/* All channels share the atoms. A plain value. */
typedef struct {
    vec3s constant;
    int count;
    gn_atom atoms[GN_MAX_ATOMS];
} gn_code;

/* Adds the signal, times a gain, to a map. */
void gn_code_paint(const gn_code *code, float gain, const gn_map *map);
