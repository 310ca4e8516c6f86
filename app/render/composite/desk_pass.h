/* Shades the real desk in the plate. The desk is a plane, so the factors that were drawn for one view of it
 * serve the next ones through a homography, until the light or the scene changes or the camera has moved far.
 * Use it on the thread that owns the OpenGL context. */
#pragma once

#include "render/composite/desk_factors.h"
#include "render/composite/desk_warp.h"
#include "render/composite/plate.h"
#include "render/composite/shadow_softener.h"

/* What the factors were drawn from. */
typedef struct {
    uint64_t urgent;             /* This hashes the revisions whose change must show in the same frame. */
    uint64_t gradual;            /* This hashes those that can wait for the budget. */
    vec3s shares[GN_KEY_LIGHTS]; /* Each key light gives this share of the open desk's light. */
    vec3s ceiling;               /* The page clips at this share of that light, which is at most 1. */
    gn_varnish varnish;
} gn_desk_inputs;

/* A pass is large, and a zeroed one is empty. */
typedef struct {
    gn_desk_factors factors;
    /* The factors are drawn as for this lens, which has `scale` times the frame's resolution. That is at
     * most 1. */
    gn_lens reduced;
    float scale;
    gn_desk_inputs inputs;
    gn_tone_curve
        curve; /* The factors are encoded for this curve, and so is the table unless it is a power law. */
    gn_warp_table table;
    gn_shadow_softener softener;
    gn_rect part;               /* The factors changed these pixels of the frame that was last shaded. */
    mat3s factors_from_ideal;   /* This homography held for that frame. */
    const gn_grain_tile *grain; /* This was its grain, which is borrowed and may be NULL. */
} gn_desk_pass;

bool gn_desk_pass_init(gn_desk_pass *pass, const gn_lens *lens, gn_error *error);
void gn_desk_pass_free(gn_desk_pass *pass);

/* Brings the factors up to date, and multiplies the plate by them wherever the matte is clear. */
bool gn_desk_pass_shade(gn_desk_pass *pass, const gn_desk_job *job, gn_budget *budget, const gn_matte *matte,
                        gn_plate *plate, gn_error *error);

/* Multiplies a plate by the factors, as they lay on the frame that was last shaded. `grain` may be NULL. */
void gn_desk_pass_multiply(const gn_desk_pass *pass, const gn_lens *lens, const gn_grain_tile *grain,
                           const gn_matte *matte, gn_plate *plate);
