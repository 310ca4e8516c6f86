/* Reads the probe's kernel faces, the paper and the desk out of a tracked frame (Calian's thesis,
 * sections 4.4.1 and 4.6.1). Read-only once made, so threads may share it.
 *
 * Light is given as "shade": the radiance that a perfectly white surface would have there, which is
 * irradiance over pi. */
#pragma once

#include "camera/view.h"
#include "light/probe/desk_ring.h"
#include "light/probe/shape.h"
#include "light/real_scene.h"

#define GN_DARKEST_SHADE 1e-4f /* paper darker than this measures nothing */

typedef struct gn_sampler gn_sampler;

/* How a real kit differs from its description. The user may change it between frames. */
typedef struct {
    float paper_albedo, kernel_albedo;
    vec3s offset_mm; /* of the probe from its place */
    float turn_deg;  /* of the probe about +Z */
} gn_kit_settings;

/* The blank paper is read in zones around the probe: so many sectors, by three rings. */
enum { GN_PAPER_SECTORS = 8, GN_PAPER_ZONES = 3 * GN_PAPER_SECTORS };

/* The light on a kernel face, or on a zone of the paper. */
typedef struct {
    float coverage; /* the share of it that could be read; 0 voids the rest */
    bool clipped;   /* so the light is at least this */
    vec2s place_mm; /* of a zone */
    vec3s radiance; /* as captured */
    vec3s
        ground_radiance; /* the mean of the paper and desk that a face looks at, whether it is seen or not */
    vec3s sky_shade;     /* less the light that came up from the paper and the desk */
    float sky[GN_MAX_BASIS]; /* the shade from unit radiance in each of the kit's cells */
} gn_reading;

typedef struct {
    vec3s desk_shade;      /* of the open desk; zero if too little paper is in view */
    vec3s ground_radiance; /* the mean of what lies under and around the probe */
    gn_desk_ring desk;
    gn_reading faces[GN_MAX_BASIS], zones[GN_PAPER_ZONES];
} gn_probe_samples;

gn_kit_settings gn_kit_default_settings(const gn_kit *kit);
gn_pose gn_board_from_probe(const gn_kit_settings *settings);

/* Traces the printed geometry's visibility, or takes it from the cache. The kit is borrowed, and outlives the
 * sampler. */
gn_sampler *gn_sampler_create(const gn_kit *kit, gn_error *error);
void gn_sampler_destroy(gn_sampler **sampler);

const gn_probe_shape *gn_sampler_shape(const gn_sampler *sampler);

void gn_sampler_read(const gn_sampler *sampler, const gn_view *view, const gn_kit_settings *settings,
                     gn_probe_samples *samples);

/* The desk's mean radiance within `radius_mm` of a point. Returns false if too little is in view. */
bool gn_sampler_read_desk(const gn_sampler *sampler, const gn_view *view, const gn_kit_settings *settings,
                          vec2s centre_mm, float radius_mm, vec3s *radiance);
