/* Reads the EXIF tags that describe the camera, and derives a focal length from them. Thread-safe. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The tags as the file gives them, with no check of their values. An absent tag is 0. */
typedef struct {
    double orientation;
    double focal_mm, focal_35mm; /* The true focal length, and its equivalent on 35 mm film. */
    double plane_resolution;     /* Pixels across one unit of the sensor. */
    double plane_unit;           /* It is 2 or 0 for inches, 3 for cm, 4 for mm and 5 for micrometres. */
    double width, height;        /* The picture's size when the tags were written. */
} gn_exif;

/* Parses a block that starts with a TIFF header, or with "Exif\0\0" and then one. Whatever is damaged counts
 * as absent. */
gn_exif gn_exif_parse(const uint8_t *data, size_t size);

/* Returns the focal length in the pixels of a picture of this size, which may have been resized or turned
 * since the tags were written. Returns 0 if they give none that is plausible, or show that the picture has
 * been cropped. */
float gn_exif_focal_px(const gn_exif *exif, int width, int height);
