/* The environment map that a shiny object reflects, as seen from one point above the desk: the light above
 * the horizon, without the key lights, and the real desk and sheet below it. Radiance is divided by the open
 * desk's shade, so a change of exposure leaves it unchanged. The axes are the board's. Use a gn_surroundings
 * from one thread at a time. */
#pragma once

#include "camera/view.h"
#include "light/light.h"
#include "light/real_scene.h"
#include "scene/reflect/bands.h"

enum { GN_SURROUNDINGS_ROWS = 128, GN_SURROUNDINGS_LEVELS = 5, GN_SURROUNDINGS_BAND_COLUMNS = 64 };

/* The blur of the first level, and its growth from each level to the next. The growth is above 2, so that the
 * texels of the small levels do not show. */
#define GN_SURROUNDINGS_BLUR_RAD 0.017f
#define GN_SURROUNDINGS_BLUR_STEP 2.5f

/* A zeroed gn_surroundings is empty. */
typedef struct {
    /* Blurred maps for direct filtering, each half the size of the one before. */
    gn_map levels[GN_SURROUNDINGS_LEVELS];
    gn_bands bands;
    gn_map scratch;
} gn_surroundings;

bool gn_surroundings_alloc(gn_surroundings *surroundings, gn_error *error);
void gn_surroundings_free(gn_surroundings *surroundings);

typedef struct {
    const gn_light *light;
    unsigned left_out; /* Bit i is set if lobe i is a key light, to be left out. */
    /* The frame with the virtual shadows but without the objects. NULL gives a plain desk. */
    const gn_view *view;
    vec3s viewpoint_mm;
    /* The remaining fields stand in for the page and the desk where the picture does not show them. */
    gn_page page;
    float page_albedo;
    vec3s desk_albedo;
} gn_surroundings_source;

/* Fills the first level. The source's pointers are borrowed only for the call. */
void gn_surroundings_capture(gn_surroundings *surroundings, const gn_surroundings_source *source);

/* Makes the other levels, and `order` bands, from the first level. */
void gn_surroundings_prefilter(gn_surroundings *surroundings, int order);
