/* Keeps each shiny object's reflections in step with the light, the desk and the camera. */
#pragma once

#include "render/relight/lighting.h"

typedef struct gn_reflections gn_reflections;

enum { GN_DEFAULT_ORDER = 16 };

#define GN_SOFTEST_BETA 0.4f
#define GN_SHARPEST_BETA 1.3f

/* Zeroed, they are the defaults. */
typedef struct {
    int order;  /* 4, 8, 12 or 16; 0 means GN_DEFAULT_ORDER */
    float beta; /* of core/wavelet/globe.h, for all that is reflected but the key lights; 0 means 1 */
    gn_filtering filtering;
} gn_reflection_settings;

typedef struct {
    gn_reflection_settings settings;
    const gn_room_light *room;
    const gn_view *view;
    const gn_target *desk; /* the view's picture with the virtual shadows, but not the objects; or NULL */
    vec2s page_half_mm;
    float page_albedo;
    const gn_instance *instances;
    const gn_lit_instance *lit;
    int count;
} gn_reflection_job;

gn_reflections *gn_reflections_create(gn_error *error);
void gn_reflections_destroy(gn_reflections **reflections);

/* Lets go of the objects that are not among these, or have another model now. Call it before each update. */
void gn_reflections_forget_absent(gn_reflections *reflections, const gn_instance *instances, int count);

/* Sets the `gloss` in the light of each instance that has a table. It is valid until the next update. */
bool gn_reflections_update(gn_reflections *reflections, const gn_reflection_job *job, gn_mesh_light *lights,
                           gn_error *error);
