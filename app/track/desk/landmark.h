/* A point of the desk, or of a thing on it, with its look at up to two scales. Positions are in the frame of
 * the views that are passed in, whose plane z = 0 is the desk. A landmark is a plain value, and these
 * functions keep no state. */
#pragma once

#include "camera/view.h"
#include "track/desk/bundle.h"
#include "track/desk/template.h"

enum { GN_LANDMARK_SCALES = 2, GN_MAX_SOUGHT = 320 };

typedef struct {
    gn_map_point point;
    float best_blur_px; /* No pose that it was seen from was less uncertain than this. */

    /* The first sighting came from this eye. A pixel's step along x and y moved its point on the desk by
     * these vectors. */
    vec3s eye_mm, steps_mm[2];

    /* The first template was cut from this level of the pyramid, and each next one from the next. */
    int finest_level;
    bool has_template[GN_LANDMARK_SCALES];
    gn_template templates[GN_LANDMARK_SCALES];
} gn_landmark;

/* A frame from which landmarks are cut. Everything is borrowed. */
typedef struct {
    const gn_pyramid *pyramid;
    const gn_view *view;
    const gn_bundle *bundle; /* It has a keyframe near the view. It is NULL for a passing landmark. */
    int finest_level;
    float blur_px;        /* The error of the view's pose has this standard deviation. */
    float usual_contrast; /* The bare desk gives a template this contrast. */
    bool is_off_colour;   /* The landmark has a colour that the desk has not. */
} gn_landmark_source;

/* Cuts a landmark around a pixel. Returns false if the picture is too plain, or the desk is seen there too
 * obliquely. */
bool gn_landmark_create(const gn_landmark_source *source, vec2s pixel, gn_landmark *landmark);

/* Returns whether a view shows the landmark from a direction and at a size that its templates suit, and
 * writes its pixel. `eye_mm` is the view's. */
bool gn_landmark_is_in_view(const gn_landmark *landmark, const gn_view *view, vec3s eye_mm, vec2s *pixel);

/* Where a landmark was seen, as two constraints whose residuals are in standard deviations. The first is the
 * more certain. */
typedef struct {
    gn_constraint constraints[2];
    vec3s covariance; /* The entries xx, xy and yy of the match alone, in square pixels. */
} gn_sighting;

/* Fits the pose to at most GN_MAX_SOUGHT sightings, as gn_pose_fit_refine does, with a fixed focal length. */
bool gn_fit_to_sightings(gn_pose_fit *fit, const gn_sighting *sightings, int count);

/* Searches from where the view expects the landmark, with its templates from `coarsest` down to `finest`, and
 * keeps the most precise match. Returns false if none matches. */
bool gn_landmark_find(const gn_landmark *landmark, const gn_pyramid *pyramid, const gn_view *view,
                      int coarsest, int finest, gn_sighting *sighting);

/* Returns whether a sighting agrees with a pose, if `slack_px` is allowed beyond its own uncertainty. */
bool gn_sighting_agrees(const gn_sighting *sighting, const gn_pose_fit *fit, float slack_px);

/* Adds a sighting from the bundle's last keyframe, whose pose has an error of `blur_px`. */
void gn_landmark_add_sighting(gn_landmark *landmark, const gn_bundle *bundle, const gn_sighting *sighting,
                              const gn_pose_fit *fit, float blur_px);
