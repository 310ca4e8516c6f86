/* What is known of the light on each patch, gathered over frames and views. Shades are relative to the open
 * desk's, and each frame is matched to what came before, so exposure, white balance and the lens's vignetting
 * do not pile up as the camera moves. */
#pragma once

#include "light/solver/reading.h"

/* A smooth gain across the sheet has these terms: x, y, x x, x y and y y, from the object, in 100 mm. */
enum { GN_FIELD_TERMS = 5 };

void gn_field_terms(const gn_stage *stage, int patch, float terms[GN_FIELD_TERMS]);

typedef struct {
    vec3s shade;
    uint8_t clipped; /* as in a reading */
    float readings;  /* how many are in the mean */
    float freshness; /* 1 while in view, and 0 if never seen */
} gn_patch_memory;

/* Large: allocate it. Zeroed, it knows nothing. */
typedef struct {
    gn_patch_memory patches[GN_MAX_PATCHES];
    vec3s desk_radiance;
    vec3s exposure;      /* from relative shades to the last frame's */
    float noise;         /* as in a reading */
    float clipped_share; /* of the paper */
    double time_s;
} gn_evidence;

/* The standard deviation of a patch's mean channel from a perfect fit, at this shade. */
float gn_evidence_deviation(const gn_evidence *evidence, const gn_patch *patch, float shade);

typedef enum {
    GN_EVIDENCE_STEADY,
    GN_EVIDENCE_STIRRED, /* on the paper, which a hand or a small change of light would do */
    GN_EVIDENCE_NEW      /* another light, so the reading has replaced all that was known */
} gn_evidence_news;

gn_evidence_news gn_evidence_add(gn_evidence *evidence, const gn_stage *stage,
                                 const gn_stage_reading *reading, double time_s);

/* Keeps only what the last reading showed. */
void gn_evidence_forget_unseen(gn_evidence *evidence);
