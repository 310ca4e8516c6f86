/* Accumulates the measured shade of each patch over frames and views. Shades are relative to the open desk's.
 * Each frame is matched to the earlier ones first, so that changes of exposure, white balance and vignetting
 * do not pile up as the camera moves. Use a gn_evidence from one thread at a time. */
#pragma once

#include "light/solver/reading.h"

/* A gain field is a smooth gain across the sheet. Its logarithm has the terms x, y, x^2, xy and y^2, where x
 * and y are measured from the object's centre in units of 100 mm. */
enum { GN_FIELD_TERMS = 5 };

void gn_field_terms(const gn_patch_set *patch_set, int patch, float terms[GN_FIELD_TERMS]);

typedef struct {
    vec3s shade;      /* Running mean of the patch's relative shade. */
    uint8_t clipped;  /* A bit for each channel in which the shade is only a lower bound. */
    float readings;   /* Effective number of readings in the mean. */
    float freshness;  /* Weight that is 1 while the patch is in view, and then decays to 0 for unknown. */
    vec2s unevenness; /* This is the first reading's, since all later ones are matched to its exposure. */
} gn_patch_evidence;

/* Zeroed evidence is empty. The struct is too large for the stack. */
typedef struct {
    gn_patch_evidence patches[GN_MAX_PATCHES];
    vec3s desk_radiance;  /* Radiance of the desk around the sheet, relative to the open desk's shade. */
    vec3s mean_light;     /* The picture's mean, in the same units. */
    vec3s eye_mm;         /* The camera's place in the last frame, which sets the sheen. */
    vec3s exposure;       /* Factor from relative shades to those of the last frame. */
    float noise;          /* Running mean of the `noise` of gn_patch_set_reading. */
    float clipped_share;  /* Fraction of the known paper that is clipped in every channel. */
    bool is_plain_camera; /* This is as in the last reading. */
    double time_s;        /* Time of the last frame. */
} gn_evidence;

/* Returns the standard deviation of a patch's residual under a perfect fit, from noise and from errors of the
 * model. Both `shade` and the result are relative, and are means of the three channels. */
float gn_evidence_deviation(const gn_evidence *evidence, const gn_patch *patch, float shade);

/* Tells how a frame differs from the evidence before it. */
typedef enum {
    GN_EVIDENCE_STEADY,  /* The frame agrees with the evidence. */
    GN_EVIDENCE_CHANGED, /* The paper changed, as it does under a hand or a small change of light. */
    GN_EVIDENCE_NEW      /* The light is a different one, so the frame has replaced all the evidence. */
} gn_evidence_change;

/* Adds one frame's reading to the evidence, and returns how the two differed. With `has_jumped`, any change
 * counts as a new light. */
gn_evidence_change gn_evidence_add(gn_evidence *evidence, const gn_patch_set *patch_set,
                                   const gn_patch_set_reading *reading, double time_s, bool has_jumped);

/* Forgets every patch that the last reading did not show. */
void gn_evidence_forget_unseen(gn_evidence *evidence);
