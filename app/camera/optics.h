/* Describes the blur and the grain that the camera adds to a sharp, clean picture. track/optics_meter.h
 * measures them, and the renderer applies them to the virtual objects. */
#pragma once

#include "camera/view.h"
#include "core/filter/grain.h"
#include "core/filter/terms.h"

/* Optics are a plain value, which threads may share. Zeroed optics add neither blur nor grain. */
typedef struct {
    gn_blur static_blur; /* The blur that motion does not explain, including the pixels' own width. */
    float exposure_s;    /* The exposure time, which sets the length of the motion blur. */
    gn_grain grain;
    int64_t frame;                      /* The frame's index, which seeds its grain. */
    gn_pose previous_camera_from_board; /* The previous frame's camera_from_board. */
    float elapsed_s;                    /* The time since that frame, or 0 if its pose is not known. */
} gn_optics;

/* Returns the motion blur that an exposure of this length gives a point that stands still on the desk. */
gn_blur gn_optics_motion_blur_at(const gn_optics *optics, const gn_view *view, vec3s board_mm,
                                 float exposure_s);

/* Returns the whole blur of such a point in this frame. */
gn_blur gn_optics_blur_at(const gn_optics *optics, const gn_view *view, vec3s board_mm);
