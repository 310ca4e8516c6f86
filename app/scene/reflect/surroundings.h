/* All that a shiny object reflects, but for the key lights, as seen from one point above the desk: the light
 * above the horizon, and the real desk and sheet below it. Radiance is over the open desk's shade, so a
 * change of exposure leaves it as it is. Axes are the board's. */
#pragma once

#include "camera/view.h"
#include "light/light.h"
#include "scene/reflect/bands.h"

enum { GN_SURROUNDINGS_ROWS = 128, GN_SURROUNDINGS_LEVELS = 5, GN_SURROUNDINGS_BAND_COLUMNS = 64 };

/* The blur of the first level, and its factor from each to the next. That is above 2, so that the texels of
 * the small levels do not show. */
#define GN_SURROUNDINGS_BLUR_RAD 0.017f
#define GN_SURROUNDINGS_BLUR_STEP 2.5f

/* Zeroed, it is empty. */
typedef struct {
    gn_map levels[GN_SURROUNDINGS_LEVELS]; /* each half the size of the last, for direct filtering */
    gn_bands bands;
    gn_map scratch;
} gn_surroundings;

bool gn_surroundings_alloc(gn_surroundings *surroundings, gn_error *error);
void gn_surroundings_free(gn_surroundings *surroundings);

typedef struct {
    const gn_light *light;
    unsigned left_out;   /* a bit for each of its lobes that is a key */
    const gn_view *view; /* with the virtual shadows, but not the objects; NULL gives a plain desk */
    vec3s viewpoint_mm;

    /* For where the picture ends. */
    vec2s page_half_mm;
    float page_albedo;
    vec3s desk_albedo;
} gn_surroundings_source;

/* Fills the first level. */
void gn_surroundings_capture(gn_surroundings *surroundings, const gn_surroundings_source *source);

/* Makes the other levels, and the bands, from it. */
void gn_surroundings_prefilter(gn_surroundings *surroundings, int order);
