/* Shades the real desk in the frame. The desk is a plane, so the factors that were worked out for one view of
 * it serve the next ones through a homography, until the light or the scene changes or the camera has moved
 * far. */
#pragma once

#include "render/composite/desk_factors.h"
#include "render/composite/shadow_softener.h"

/* What the factors were last worked out from. */
typedef struct {
    uint64_t scene, lightmaps;            /* hashes: of what must show at once, and of what may wait */
    vec3s shares[GN_KEY_LIGHTS], ceiling; /* of the open desk's light */
} gn_desk_causes;

/* Zeroed, it is empty. */
typedef struct {
    gn_desk_factors factors;
    gn_desk_causes causes;
    gn_shadow_softener softener;
    int age;         /* in frames */
    gn_image shaded; /* the part of the frame that they change is valid */
} gn_desk_pass;

bool gn_desk_pass_init(gn_desk_pass *pass, const gn_lens *lens, gn_error *error);
void gn_desk_pass_free(gn_desk_pass *pass);

/* Brings the factors up to date, and gives the part of the frame that they change. */
bool gn_desk_pass_prepare(gn_desk_pass *pass, const gn_desk_job *job, gn_rect *part, gn_error *error);

/* Puts that part of the frame, multiplied by them, into a target. Leaves it bound. */
void gn_desk_pass_apply(const gn_desk_pass *pass, const gn_desk_job *job, gn_rect part,
                        const gn_target *frame);
