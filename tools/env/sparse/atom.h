/* Convolutional sparse coding on the sphere (Calian's thesis, chapter 6). A signal is coded as a constant and
 * a few atoms, each a filter that is rotated into place and given a colour. The types are plain values, so
 * threads may share them. */
#pragma once

#include "core/math/map.h"

enum { GN_PATTERN_SIDE = 17, GN_MAX_ATOMS = 100 };

#define GN_PATTERN_REACH 3.0f /* Radius of a pattern, in its filter's widths. */

/* A learned filter's values, on a square grid that reaches GN_PATTERN_REACH from the centre each way. */
typedef struct {
    float values[GN_PATTERN_SIDE][GN_PATTERN_SIDE];
} gn_pattern;

/* A function around +Z, defined on Lambert's equal-area projection. A round Gaussian on that projection is a
 * von Mises-Fisher lobe. */
typedef struct {
    /* Scale along x and y. For a Gaussian these are standard deviations, which are in radians while they are
     * small. */
    vec2s widths;
    const gn_pattern *pattern; /* Borrowed pattern, or NULL for a Gaussian. */
} gn_filter;

static inline bool gn_filter_is_round(const gn_filter *filter) {
    return !filter->pattern && filter->widths.x == filter->widths.y;
}

/* Returns the direction at a point of the equal-area projection. The point must lie within 2 of the
 * centre. */
vec3s gn_filter_direction(vec2s point);

typedef struct {
    gn_filter filter;
    mat3s frame; /* Rotation whose third column is the atom's centre; the others give the twist. */
    vec3s rgb;   /* Colour that multiplies the filter. */
} gn_atom;

/* Returns the filter's value in a unit direction, without the colour. */
float gn_atom_value(const gn_atom *atom, vec3s direction);

/* Returns a cap of the map's texels, outside which the atom is 0. */
gn_cap gn_atom_cap(const gn_atom *atom, const gn_map *map);

/* Adds the atom, times a gain, to a map. */
void gn_atom_paint(const gn_atom *atom, float gain, const gn_map *map);

/* A coded signal. All channels share the atoms. */
typedef struct {
    vec3s constant;
    int count;
    gn_atom atoms[GN_MAX_ATOMS];
} gn_code;

/* Adds the signal, times a gain, to a map. */
void gn_code_paint(const gn_code *code, float gain, const gn_map *map);
