/* What all the objects do to the desk's light, as factors for the frame's pixels. It is gathered first and
 * applied once, so that overlapping shadows count each light once. The picture is a pinhole camera's, with a
 * wide margin around the frame. It is worked out at a quarter of the size, and at half where the key lights'
 * shadows lie. */
#pragma once

#include "camera/view.h"
#include "core/filter/grain.h"
#include "core/filter/terms.h"
#include "render/gl/lens.h"
#include "render/relight/lighting.h"
#include "render/shadow/casters.h"

enum { GN_FACTOR_STEP_PX = 2 };

/* Zeroed, it is empty. */
typedef struct {
    gn_camera camera; /* that saw them, at the frame's scale */
    gn_pose camera_from_board;
    gn_image result; /* at GN_FACTOR_STEP_PX, for gn_warp_multiply */
    gn_rect changed; /* in that camera's pixels; all else is 1 */

    gn_lens lens;
    gn_target changes, coarse, past_objects, past_probe, fine;
    GLuint ground, page, shadow, coarse_ratio, fine_ratios[2], stretch, no_attributes;
} gn_desk_factors;

typedef struct {
    const gn_view *view;
    const gn_lens *lens;
    const gn_key_light *keys;
    const gn_drawn *drawn; /* These three are columns of the table of drawn objects. */
    const gn_object_lighting *lighting;
    const gn_caster *casters;
    int row_count;
    vec2s page_half_mm;
    vec3s page_radiance; /* in the open; the frame clips it at 1 */
    float opacity;
    gn_blur blur;               /* the camera's, in the frame's pixels */
    const gn_grain_tile *grain; /* may be NULL */
} gn_desk_job;

bool gn_desk_factors_init(gn_desk_factors *factors, const gn_lens *lens, gn_error *error);
void gn_desk_factors_free(gn_desk_factors *factors);

void gn_desk_factors_draw(gn_desk_factors *factors, const gn_desk_job *job);
