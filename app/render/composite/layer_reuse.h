/* Decides whether a layer that was drawn for an earlier frame still serves. A still camera's pose jitters
 * and its exposure drifts, so a layer may be shifted and scaled a little. All that follows the drawing, from
 * blur to grain and hands, is done anew in each frame. Everything here is a plain value. */
#pragma once

#include "render/composite/mesh_pass.h"
#include "render/gl/lens.h"

/* What makes an old layer fit this frame. */
typedef struct {
    vec2s shift_px; /* The objects have moved by so many ideal pixels. */
    vec3s gain;     /* Their light has been multiplied by this. */
} gn_reuse;

#define GN_AS_DRAWN ((gn_reuse){.gain = {{1, 1, 1}}})

enum { GN_LANDMARKS = 6, GN_DRIFTS = GN_KEY_LIGHTS + 5 };

/* All that an object's pixels depend on. */
typedef struct {
    /* This hashes what must not change at all. It is 0 if some of that is unknown. */
    uint64_t content;
    uint64_t light;                   /* This does so for the light and the shadows on it. */
    vec2s landmarks_px[GN_LANDMARKS]; /* The ends of its bounding sphere's axes lie in these ideal pixels. */
    vec3s exposure;                   /* It is zero for what has no light of its own. */
    vec3s drifts[GN_DRIFTS];          /* A change of 1 in any of these would begin to show. */
} gn_appearance;

/* This describes a mesh that is drawn without light, such as the occluder. `revision` is that of what it
 * shows. */
gn_appearance gn_outline_appearance(const gn_drawn *drawn, uint64_t revision, const gn_lens *lens);

gn_appearance gn_lit_appearance(const gn_lit_object *object, const gn_response *response,
                                const gn_style *style, const gn_lens *lens);

/* Returns whether a layer of objects that appeared as `drawn` can show them as they are `now`, and if so sets
 * `reuse`. No point is then wrong by more than about a tenth of a pixel, and no colour by more than a code or
 * two. */
bool gn_find_reuse(const gn_appearance *drawn, const gn_appearance *now, int count, bool may_shift,
                   gn_reuse *reuse);

/* Works like that, but lets the light on the objects be out of date. */
bool gn_find_stand_in(const gn_appearance *drawn, const gn_appearance *now, int count, bool may_shift,
                      gn_reuse *reuse);
