/* Reads the probe's kernel faces, the paper and the desk out of a tracked frame (Calian's thesis, sections
 * 4.4.1 and 4.6.1). A sampler is read-only once made, so threads may share it.
 *
 * Light is given as "shade": the radiance that a perfectly white surface would have there, which is
 * irradiance over pi. All values are linear, in the frame's exposure. */
#pragma once

#include "camera/view.h"
#include "light/probe/desk_ring.h"
#include "light/probe/shape.h"
#include "light/real_scene.h"

#define GN_DARKEST_SHADE 1e-4f /* Paper darker than this measures nothing. */

typedef struct gn_sampler gn_sampler;

/* Tells how a real kit differs from its description. The user may change these settings between frames. */
typedef struct {
    gn_sheet_shape sheet;
    float paper_albedo, kernel_albedo;
    bool knows_paper, knows_kernel; /* That albedo is certain. Otherwise the solver only starts from it. */
    vec3s offset_mm;                /* Offset of the probe from its marked place, in the board frame. */
    float turn_deg;                 /* Turn of the probe about +Z, anticlockwise from above. */
} gn_kit_settings;

/* The blank paper is read in zones around the probe, which form three rings of eight sectors. */
enum { GN_PAPER_SECTORS = 8, GN_PAPER_ZONES = 3 * GN_PAPER_SECTORS };

/* Holds the light that was measured on one kernel face, or on one zone of the paper. */
typedef struct {
    float coverage;          /* Fraction that could be read. If it is 0, only `ground_radiance` is valid. */
    bool clipped;            /* The kernel face is overexposed, so its light is a lower bound. */
    vec2s place_mm;          /* Mean position of a zone's points, in the probe frame. */
    vec3s radiance;          /* Radiance as the camera captured it. */
    vec3s ground_radiance;   /* Mean radiance of the paper and desk that light a kernel face, seen or not. */
    vec3s sky_shade;         /* Shade without the light that came up from the paper and the desk. */
    float sky[GN_MAX_BASIS]; /* Shade from unit radiance in each of the kit's cells. */
} gn_shade_reading;

typedef struct {
    vec3s desk_shade;      /* Shade of the open desk, or zero if too little paper is in view. */
    vec3s ground_radiance; /* Mean radiance of what lies under and around the probe. */
    gn_desk_ring desk;
    bool has_jumped; /* The caller may set this if it knows that the light is not the last frame's. */
    gn_shade_reading faces[GN_MAX_BASIS], zones[GN_PAPER_ZONES];
} gn_probe_samples;

/* Returns the kit's own albedos, with the probe exactly in its place. */
gn_kit_settings gn_kit_default_settings(const gn_kit *kit);
gn_pose gn_board_from_probe(const gn_kit_settings *settings);

/* Returns the kit's board with the real sheet's shape. */
gn_board gn_real_board(const gn_kit *kit, const gn_kit_settings *settings);

/* Traces the probe's light transport, or loads it from the disk cache. The kit is borrowed, and outlives the
 * sampler. Returns NULL on failure. */
gn_sampler *gn_sampler_create(const gn_kit *kit, gn_error *error);
void gn_sampler_destroy(gn_sampler **sampler);

/* Returns the probe's shape, which lives as long as the sampler. */
const gn_probe_shape *gn_sampler_shape(const gn_sampler *sampler);

void gn_sampler_read(const gn_sampler *sampler, const gn_view *view, const gn_kit_settings *settings,
                     gn_probe_samples *samples);

/* Measures the desk's mean radiance within `radius_mm` of a point in the board frame. Returns false, and
 * writes nothing, if too little of that disc is in view. */
bool gn_sampler_read_desk(const gn_sampler *sampler, const gn_view *view, gn_pose board_from_probe,
                          vec2s centre_mm, float radius_mm, vec3s *radiance);
