/* Compares the brightness, colour and sharpness of two pictures of one scene. It takes medians over a grid of
 * cells, so that a hand that enters between them changes little. Thread-safe. */
#pragma once

#include "core/image.h"

enum { GN_METER_COLUMNS = 16, GN_METER_ROWS = 12 };

/* Each is a base-2 logarithm, so that a difference is in stops. */
typedef enum {
    GN_BRIGHTNESS, /* Mean linear luminance. */
    GN_WARMTH,     /* Linear red over linear blue. */
    GN_SHARPNESS,  /* The steepest step between neighbouring pixels, over the cell's range of tones. */
    GN_QUALITIES
} gn_picture_quality;

typedef struct {
    float cells[GN_METER_ROWS * GN_METER_COLUMNS][GN_QUALITIES];
    /* A cell says nothing of its brightness if it is black or clipped, or of its sharpness if it is blank. */
    bool counts[GN_METER_ROWS * GN_METER_COLUMNS][GN_QUALITIES];
} gn_meter_reading;

void gn_meter_read(const gn_image *image, gn_meter_reading *reading);

/* Returns by how many stops a picture falls short of the reference, or 0 if the reference cannot tell or
 * shows another scene. */
float gn_meter_shortfall(const gn_meter_reading *reference, const gn_meter_reading *reading,
                         gn_picture_quality quality);
