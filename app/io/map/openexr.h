/* The C face of the OpenEXR library. No exception, and none of the library's messages, crosses into C. Use a
 * gn_openexr from one thread at a time. */
#pragma once

#include "io/map/cursor.h"
#include "io/map/primaries.h"

/* A rectangle of pixels. Unlike OpenEXR's own boxes, it cannot overflow. */
typedef struct {
    int64_t left, top, width, height;
} gn_exr_window;

typedef struct {
    const char *name; /* The full name, such as "ViewLayer.Combined.R". */
    const char *view; /* The view that the name or the part puts it in, or "". */
    int x_sampling, y_sampling;
} gn_exr_channel;

/* One of a file's headers. Most files have a single part. */
typedef struct {
    const char *name;         /* It is "" unless the file has several parts. */
    const char *default_view; /* It is "" unless the file has views. */
    const gn_exr_channel *channels;
    int channel_count;
    gn_exr_window data, display;
    int64_t tile_width, tile_height; /* They are 0 for scanlines. */
    float pixel_aspect;
    gn_primaries primaries; /* They are Rec. 709's unless stated. The neutral is 0, 0 unless stated. */
    bool is_deep, is_lat_long, is_cube;
    bool is_supported; /* This version of the library knows its type and compression. */
} gn_exr_part;

typedef struct gn_openexr gn_openexr;

/* Reads the headers, and nothing whose size depends on them. It copies the cursor. */
gn_openexr *gn_openexr_open(const gn_cursor *cursor, gn_error *error);
void gn_openexr_close(gn_openexr **file);

/* Returns the parts, of which there is at least one. They last until the file is closed. */
const gn_exr_part *gn_openexr_parts(const gn_openexr *file, int *count);

/* Decodes the top level of three channels of a part, on every core, into three floats for each pixel of its
 * data window. It writes nothing for a NULL channel, or where a subsampled one has no sample. */
bool gn_openexr_read(gn_openexr *file, int part, const gn_exr_channel *const channels[3], float *pixels,
                     gn_error *error);

/* Replaces Y, RY and BY by red, green and blue, with the library's own filters and in 16-bit floats. The
 * chroma is read from every second pixel of every second row. `luminance` has the colours' weights in Y. */
bool gn_openexr_restore_colours(float *pixels, int width, int height, const float luminance[3],
                                gn_error *error);

/* Borrowed samples of red, green, blue and perhaps alpha, top row first. */
typedef struct {
    int width, height, channel_count;
    bool is_half; /* The samples have 16 bits, and not 32. */
    const void *samples;
    size_t pixel_stride, channel_stride; /* They are in bytes. */
} gn_exr_picture;

/* Writes scanlines with ZIP compression, atomically. The message of a failure names the file. */
bool gn_openexr_write(const char *path, const gn_exr_picture *picture, gn_error *error);
