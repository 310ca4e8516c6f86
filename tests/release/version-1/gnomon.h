/* libgnomon: the camera's pose and the room's light, from frames that show Gnomon's printed sheet and probe.
 * It needs no OpenGL. Build with `pkg-config --cflags --libs gnomon`.
 *
 * Board frame:  millimetres from the sheet's centre; +X to the page's right, +Y to its top, +Z up.
 * Camera frame: OpenCV's; +X right, +Y down, +Z forward. Pixel centres lie on whole numbers.
 * Light:        linear RGB in the frame's own exposure, on which 1 is where the camera clips.
 *
 * Later releases add fields only at the ends of gnomon_options and gnomon_result, so a program keeps working
 * without being built again. Use each observer from one thread at a time; several may run at once. */
#ifndef GNOMON_H
#define GNOMON_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

typedef struct gnomon_observer gnomon_observer;

/* A sentence for the user. Every function that takes one accepts NULL. */
typedef struct {
    char message[1024];
} gnomon_error;

/* Zero stands for the default in every field but the first three. Nothing here is kept after gnomon_create.
 */
typedef struct {
    size_t size;       /* sizeof(gnomon_options) */
    int width, height; /* of every frame */
    const char *kit;   /* a name such as "paper", or the path of a kit.json; "6d" by default */

    /* The lens: a calibration file, or else these numbers. With neither, the focal length is estimated. */
    const char *camera_file;
    float focal_px[2];
    float centre_px[2];  /* the picture's middle by default */
    float distortion[5]; /* OpenCV's k1, k2, p1, p2, k3 */

    float gamma; /* of the camera's response, 1 to 3; the file's, or 2.2 */

    /* No frame waits for the solver's thread, so the first frames get softer light, and runs differ.
     * Otherwise the first frame is solved in full, and the same frames always give the same results. */
    bool live;
} gnomon_options;

/* The order of a pixel's bytes. Alpha is ignored. */
typedef enum { GNOMON_RGB, GNOMON_BGR, GNOMON_RGBA, GNOMON_BGRA } gnomon_format;

typedef struct {
    const void *pixels; /* top row first; not kept after the call */
    ptrdiff_t stride;   /* bytes from a row to the next; 0 if they are packed */
    gnomon_format format;
    double time_s; /* of its capture, from any origin; it must rise from frame to frame */
} gnomon_frame;

typedef struct {
    float direction[3]; /* toward the light, in the board frame; unit length */
    float rgb[3];       /* irradiance on a surface that faces it */
    float spread_rad;   /* its size, as a standard deviation */
} gnomon_light;

enum { GNOMON_MAX_LIGHTS = 16 };

/* While the sheet is lost, the pose and the light are the last ones known. */
typedef struct {
    bool tracked;
    float rotation[3][3]; /* rows; camera = rotation x board + translation */
    float translation_mm[3];
    float focal_px[2], centre_px[2];

    bool has_light; /* until then, all below is zero */
    int light_count;
    gnomon_light lights[GNOMON_MAX_LIGHTS]; /* the main ones, strongest first */

    /* Radiance over the whole sphere, the desk's included, in orthonormal real spherical harmonics of the
     * board frame, without the Condon-Shortley sign. In order, they go as 1, y, z, x, xy, yz, 3zz - 1, xz, xx
     * - yy. */
    float harmonics[9][3];
    float ambient_harmonics[9][3]; /* the same less the main lights, for a renderer that draws those itself */

    const char *advice; /* what the user could do for a better result, or NULL; it lives for ever */
} gnomon_result;

/* Such as "1.2.3". */
const char *gnomon_version(void);

/* Returns NULL on failure. */
gnomon_observer *gnomon_create(const gnomon_options *options, gnomon_error *error);

/* Sets the pointer to NULL, and accepts one that is. */
void gnomon_destroy(gnomon_observer **observer);

/* Returns NULL on failure; not finding the sheet is none. The result is valid until the next update or the
 * end. */
const gnomon_result *gnomon_update(gnomon_observer *observer, const gnomon_frame *frame, gnomon_error *error);

/* Writes all the light as a latitude-longitude map of `height` rows (2 to 8192), twice as many columns and
 * three floats a texel. As in Blender, +Z is the top row, +X the middle column, and +Y a quarter from the
 * left. Fails until there is light. */
bool gnomon_environment(const gnomon_observer *observer, int height, float *rgb, gnomon_error *error);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
