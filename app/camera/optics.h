/* Describes the blur, the sharpening and the grain that the camera adds to a perfect picture.
 * track/optics_meter.h measures them, and the renderer applies them to the virtual objects. */
#pragma once

#include "camera/view.h"
#include "core/filter/grain.h"
#include "core/filter/terms.h"

/* An unsharp mask on the codes' luma: it adds `amount` times the difference from a Gaussian blur. */
typedef struct {
    float amount;
    float radius_px; /* The standard deviation of that blur. */
} gn_sharpening;

/* Optics are a plain value, which threads may share. Zeroed optics add nothing. */
typedef struct {
    gn_blur static_blur;      /* The blur that motion does not explain, including the pixels' own width. */
    float exposure_s;         /* The exposure time, which sets the length of the motion blur. */
    gn_sharpening sharpening; /* It comes after the blurs, which are measured without it. */
    gn_grain grain;
    int64_t frame;                      /* The frame's index, which seeds its grain. */
    gn_pose previous_camera_from_board; /* The previous frame's camera_from_board. */
    float elapsed_s;                    /* The time since that frame, or 0 if its pose is not known. */
} gn_optics;

/* Returns what sharpening has added to a pixel's 8-bit codes. */
float gn_sharpening_halo(const gn_image *image, gn_sharpening sharpening, vec2s pixel);

/* Returns what gn_view_grey would have, had the camera not sharpened. */
float gn_unsharpened_grey(const gn_view *view, gn_sharpening sharpening, vec2s pixel);

/* Returns the motion blur that an exposure of this length gives a point that stands still on the desk. */
gn_blur gn_optics_motion_blur_at(const gn_optics *optics, const gn_view *view, vec3s board_mm,
                                 float exposure_s);

/* Returns the whole blur of such a point in this frame. */
gn_blur gn_optics_blur_at(const gn_optics *optics, const gn_view *view, vec3s board_mm);
