/* Thumbnails of the desk from known poses. They give a rough pose for a frame that no prediction suits, after
 * a jerk or a loss, in the manner of Klein and Murray, "Improving the Agility of Keyframe-Based SLAM". Their
 * number is bounded. Use a set from one thread at a time. */
#pragma once

#include "track/desk/landmark.h"

typedef struct gn_keyviews gn_keyviews;

/* The pyramid gives the size of every later one. */
gn_keyviews *gn_keyviews_create(const gn_pyramid *pyramid, gn_error *error);
void gn_keyviews_destroy(gn_keyviews **keyviews);
void gn_keyviews_clear(gn_keyviews *keyviews);

/* Keeps a frame as the latest, and also for good if no kept one is near its pose. */
void gn_keyviews_add(gn_keyviews *keyviews, const gn_pyramid *pyramid, const gn_view *view);

enum { GN_MAX_GUESSES = 3 };

/* Writes poses that the frame may have, the likeliest first, and returns their number. The view's own pose is
 * ignored. With `latest_only`, one thumbnail is compared. Otherwise all are, and calls take turns at allowing
 * for several rolls and zooms of the camera. */
int gn_keyviews_guess(gn_keyviews *keyviews, const gn_pyramid *pyramid, const gn_view *view, bool latest_only,
                      gn_pose guesses[GN_MAX_GUESSES]);
