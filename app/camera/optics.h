/* The blur and the grain that the camera adds to a sharp, clean picture. track/optics_meter.h measures them,
 * and the renderer gives them to what is virtual. A plain value; a zeroed one adds neither. */
#pragma once

#include "camera/view.h"
#include "core/filter/grain.h"
#include "core/filter/terms.h"

typedef struct {
    gn_blur
        softness; /* All the blur that the camera's motion does not explain, the pixels' width included. */
    float exposure_s;
    gn_grain grain;
    int64_t frame;   /* The frame's index, which seeds its grain. */
    gn_pose earlier; /* The camera's pose in the frame before. */
    float elapsed_s; /* The time since that frame, or 0 if its pose is not known. */
} gn_optics;

/* Returns the motion blur that an exposure of this length gives a point that stands still on the desk. */
gn_blur gn_optics_streak_at(const gn_optics *optics, const gn_view *view, vec3s board_mm, float exposure_s);

/* Returns the whole blur of such a point in this frame. */
gn_blur gn_optics_blur_at(const gn_optics *optics, const gn_view *view, vec3s board_mm);
