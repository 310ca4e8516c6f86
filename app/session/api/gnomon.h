/* libgnomon estimates the camera's pose and the room's light from frames that show Gnomon's printed sheet and
 * probe. It needs no OpenGL. Build with `pkg-config --cflags --libs gnomon`.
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

/* An error is a sentence for the user. Every function that takes one accepts NULL. */
typedef struct {
    char message[1024];
} gnomon_error;

/* Zero selects the default in every field but the first three. gnomon_create keeps no pointer to the options
 * or to their strings. */
typedef struct {
    size_t size;       /* Set this to sizeof(gnomon_options). */
    int width, height; /* The size of every frame, in pixels. */
    const char *kit;   /* A kit's name, such as "paper", or the path of a kit.json. The default is "6d". */

    /* The lens comes from an OpenCV calibration file, or else from the numbers below. With neither, the focal
     * length is estimated from the sheet. */
    const char *camera_file;
    float focal_px[2];   /* The focal lengths in x and y. */
    float centre_px[2];  /* The principal point. The default is the middle of the picture. */
    float distortion[5]; /* The coefficients k1, k2, p1, p2 and k3 of OpenCV's model. */

    /* The exponent of a power law, from 1 to 3, to take as the camera's response. The default is the
     * calibration file's curve, or else one that is measured from the sheet. */
    float gamma;

    /* If true, no frame waits for the solver's thread, so the first frames get a softer light, and runs
     * differ. If false, the first frame is solved in full, and the same frames always give the same
     * results. */
    bool live;
} gnomon_options;

/* A format gives the order of a pixel's bytes. Alpha is ignored. */
typedef enum { GNOMON_RGB, GNOMON_BGR, GNOMON_RGBA, GNOMON_BGRA } gnomon_format;

typedef struct {
    const void *pixels; /* The top row comes first. The pixels are not used after the call. */
    ptrdiff_t stride;   /* Bytes from one row to the next, or 0 if the rows are packed. */
    gnomon_format format;
    double time_s; /* The capture time, from any origin. It must increase from frame to frame. */
} gnomon_frame;

typedef struct {
    float direction[3]; /* Unit vector toward the light, in the board frame. */
    float rgb[3];       /* The irradiance on a surface that faces the light. */
    float spread_rad;   /* The light's angular size, as a standard deviation. */
} gnomon_light;

/* A near light is a diffuse lamp that faces the board's origin, so its light falls off with the square of the
 * distance and the cosine from that axis. */
typedef struct {
    bool is_near; /* If false, the light is far away or its distance is in doubt, and the rest is zero. */
    float position_mm[3]; /* The lamp's centre, in the board frame. */
    float radius_mm;      /* The radius of a disc that would cast as soft a shadow. */
} gnomon_lamp;

enum { GNOMON_MAX_LIGHTS = 16 };

/* Without the sheet, the pose comes from the desk, and the last light is kept in the frame's exposure. While
 * neither is found, the pose and the light are the last ones known. */
typedef struct {
    bool tracked;         /* This frame has a pose, from the sheet or from the desk. */
    float rotation[3][3]; /* Row-major; camera point = rotation x board point + translation. */
    float translation_mm[3];
    float focal_px[2], centre_px[2]; /* The intrinsics in use, whether given or estimated. */

    bool has_light; /* Until this is true, the lights and the harmonics are zero. */
    int light_count;
    gnomon_light lights[GNOMON_MAX_LIGHTS]; /* The main lights, strongest first. */

    /* The RGB radiance over the whole sphere, the desk's included, in orthonormal real spherical harmonics of
     * the board frame, without the Condon-Shortley sign. In order, the functions are proportional to 1, y, z,
     * x, xy, yz, 3zz-1, xz and xx-yy. */
    float harmonics[9][3];

    /* The same radiance without the main lights, for a renderer that draws those itself. */
    float ambient_harmonics[9][3];

    /* What the user could do for a better result, or NULL. The string is static. */
    const char *advice;

    /* Where each of `lights` is. Their directions, colours and sizes are as the board's origin sees them. */
    gnomon_lamp lamps[GNOMON_MAX_LIGHTS];

    float trust;       /* How far the picture bears out the main lights, from 0 to 1. */
    float sheet_scale; /* The print's size over its intended size. All millimetres are true ones. */

    /* The linear light of each 8-bit code: the inverse of the camera's tone curve, as given or measured. */
    float light_of_code[256];

    bool by_desk; /* The sheet was not found in this frame, and the pose comes from the desk around it. */
} gnomon_result;

/* Returns the library's version as a static string, such as "1.2.3". */
const char *gnomon_version(void);

/* Creates an observer, which the caller frees with gnomon_destroy. Returns NULL on failure. */
gnomon_observer *gnomon_create(const gnomon_options *options, gnomon_error *error);

/* Frees the observer, and sets the pointer to NULL. The pointer may already be NULL. */
void gnomon_destroy(gnomon_observer **observer);

/* Processes one frame. Returns NULL on failure; a sheet that is not found is not a failure. The observer owns
 * the result, which is valid until the next update or gnomon_destroy. */
const gnomon_result *gnomon_update(gnomon_observer *observer, const gnomon_frame *frame, gnomon_error *error);

/* Writes all the light as a latitude-longitude map of `height` rows (2 to 8192) and twice as many columns,
 * with three floats for each texel. As in Blender, +Z is the top row, +X is the middle column, and +Y is a
 * quarter of the way from the left. Fails until a result has had `has_light` set. */
bool gnomon_environment(const gnomon_observer *observer, int height, float *rgb, gnomon_error *error);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
