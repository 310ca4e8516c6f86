/* Gathers what pictures tell of a tone curve, and weighs it against what cameras usually do. The evidence is
 * a Gaussian in information form over the curve's coordinates, so that different kinds of it simply add up.
 * All types are plain values, and these functions keep no state. */
#pragma once

#include "camera/tone_curve.h"

/* The coordinates are the logarithm of the gamma, the toe, the contrast, and the logarithm of 1 plus the
 * shoulder. Codes change about evenly with each. */
enum { GN_CURVE_COORDINATES = 4 };

typedef struct {
    float at[GN_CURVE_COORDINATES];
} gn_curve_point;

gn_curve_point gn_curve_point_of(gn_tone_curve curve);
gn_tone_curve gn_curve_at(gn_curve_point point);

/* Returns the curve after a small step along one coordinate, and writes that step, for finite differences. */
gn_tone_curve gn_curve_nudged(gn_tone_curve curve, int coordinate, float *step);

/* Zeroed evidence says nothing. */
typedef struct {
    double matrix[GN_CURVE_COORDINATES * GN_CURVE_COORDINATES], right[GN_CURVE_COORDINATES];
} gn_curve_evidence;

/* Makes evidence of the normal equations for a step away from `around`. They have `count` unknowns: first the
 * coordinates, and then nuisances, which are eliminated. The equations are destroyed. */
gn_curve_evidence gn_curve_evidence_of(gn_tone_curve around, int count, double *matrix, double *right);

/* A surface whose light is roughly known beside a white one's. Codes run from 0 to 1. */
typedef struct {
    float code, white_code;
    float share, deviation; /* Its light over the white one's, and that ratio's standard deviation. */
} gn_grey_card;

/* Returns the card's evidence, linearised at the curve `around`. */
gn_curve_evidence gn_grey_card_evidence(gn_grey_card card, gn_tone_curve around);

/* Returns a * a_weight + b * b_weight. */
gn_curve_evidence gn_curve_evidence_mix(const gn_curve_evidence *a, double a_weight,
                                        const gn_curve_evidence *b, double b_weight);

/* Returns the most probable curve, under the prior of consumer cameras. */
gn_tone_curve gn_most_probable_curve(const gn_curve_evidence *evidence);

/* Returns by how much chi-squared the evidence prefers `curve` to `other`. */
float gn_curve_advantage(const gn_curve_evidence *evidence, gn_tone_curve curve, gn_tone_curve other);

/* Returns the standard deviation, in 8-bit codes, of the code that the most probable curve gives to a surface
 * two stops below one of `white_code`. */
float gn_curve_uncertainty(const gn_curve_evidence *evidence, float white_code);
