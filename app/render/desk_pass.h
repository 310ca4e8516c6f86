/* Shades the real desk in the frame. What all the objects do to its light is gathered first and applied once,
 * so that overlapping shadows count each light once. That takes a quarter of the frame's size, and half of it
 * in the rectangle that holds the key lights' shadows. */
#pragma once

#include "render/lens.h"
#include "render/lighting.h"
#include "track/view.h"

/* Zeroed, it is empty. */
typedef struct {
    gn_target changes, coarse_factors;
    uint32_t *coarse_pixels; /* a copy of those factors */
    gn_target past_objects, past_probe, fine_factors;
    gn_rect fine, changed; /* in the frame */
    GLuint ground, page, shadow, coarse_ratio, fine_ratios[2], apply, no_attributes;
} gn_desk_pass;

typedef struct {
    const gn_view *view;
    const gn_lens *lens;
    const gn_key_light *keys;
    const gn_lit_instance *objects;
    int object_count;
    const gn_caster *probe;
    vec2s page_half_mm;
    vec3s page_radiance; /* in the open; the frame clips it at 1 */
    float opacity;
} gn_desk_job;

bool gn_desk_pass_init(gn_desk_pass *pass, int frame_width, int frame_height, gn_error *error);
void gn_desk_pass_free(gn_desk_pass *pass);

/* Works out the factors, and returns the part of the frame that they change. */
gn_rect gn_desk_pass_prepare(gn_desk_pass *pass, const gn_desk_job *job);

/* Multiplies the frame by them in place, and leaves it bound. */
void gn_desk_pass_apply(const gn_desk_pass *pass, const gn_target *frame);
