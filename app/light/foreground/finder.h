/* Finds the foreground of each frame, by comparing it with the remembered desk, and keeps that memory up to
 * date. While the picture stays empty, most frames get only a glance at a few rows. Views are in the map's
 * frame. Use a finder from one thread at a time.
 *
 * For each frame that has a pose, call gn_foreground_finder_aim, then gn_foreground_finder_forget for
 * whatever is known to have moved, and then gn_foreground_finder_update. */
#pragma once

#include "camera/view.h"
#include "light/foreground.h"
#include "track/desk/pyramid.h"

typedef struct gn_foreground_finder gn_foreground_finder;

/* The pyramid is borrowed, and must hold each frame as it is passed in. */
gn_foreground_finder *gn_foreground_finder_create(const gn_pyramid *pyramid, gn_error *error);
void gn_foreground_finder_destroy(gn_foreground_finder **finder);

/* Forgets the desk and the things. */
void gn_foreground_finder_clear(gn_foreground_finder *finder);

/* Forgets only the things, for a frame that does not follow the last. */
void gn_foreground_finder_cut(gn_foreground_finder *finder);

/* The view is borrowed until the frame's update. */
void gn_foreground_finder_aim(gn_foreground_finder *finder, const gn_view *view);

/* Forgets what a box covers or hides, so that it is learnt afresh and not taken for a thing. */
void gn_foreground_finder_forget(gn_foreground_finder *finder, const gn_pose *map_from_box, gn_box box_mm);

/* Takes whatever this frame shows where the desk is not remembered for the desk, even if it was a thing. */
void gn_foreground_finder_drop_unknown(gn_foreground_finder *finder);

/* `umbra` is the share of the desk's light that is left when its lamps are hidden. */
void gn_foreground_finder_update(gn_foreground_finder *finder, vec3s umbra, double time_s);

/* Returns whether the last frame showed that something had left which was taken for part of the desk. */
bool gn_foreground_finder_saw_departure(const gn_foreground_finder *finder);

/* The result lives as long as the finder. */
const gn_foreground *gn_foreground_finder_result(const gn_foreground_finder *finder);
