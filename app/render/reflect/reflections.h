/* Keeps each shiny object's reflections in step with the light, the desk and the camera. Use it on the thread
 * that owns the OpenGL context. */
#pragma once

#include "core/wavelet/globe.h"
#include "light/real_scene.h"
#include "render/reflect/reflect_pass.h"
#include "render/relight/lighting.h"

enum { GN_DEFAULT_ORDER = 16 };

#define GN_SOFTEST_BETA 0.4f
#define GN_SHARPEST_BETA 1.3f

/* Zeroed, they are the defaults. */
typedef struct {
    int order;  /* 4, 8, 12 or 16; 0 means GN_DEFAULT_ORDER */
    float beta; /* of core/wavelet/globe.h, for all that is reflected but the key lights; 0 means 1 */
    gn_filtering filtering;
} gn_reflection_settings;

enum { GN_SUMMARY_ROWS = 16, GN_SUMMARY_TEXELS = 2 * GN_SUMMARY_ROWS * GN_SUMMARY_ROWS };

/* One object's cache. It starts zeroed, but for `sites`, and stays so while the object is matte. */
typedef struct {
    gn_gloss_sites *sites; /* Shared by a model's objects. */
    gn_gpu_gloss gloss;    /* Its table is NULL while the object is drawn matte. */
    gn_revisions seen;
    gn_reflection_settings settings;
    vec3s
        summary[GN_SUMMARY_TEXELS]; /* A small copy of the surroundings, to tell whether they have changed. */

    vec3s drawn_eye; /* The eye that the correction was drawn for, in the model frame. */
    bool outdated;   /* The surroundings have changed since the correction was drawn. */
    int next_row;    /* Where the drawing of the correction goes on, or 0 if none is under way. */
    int frames_to_ease;
} gn_object_reflections;

/* The programs and the scratch space that all objects share. Zeroed, they set themselves up when first used.
 */
typedef struct {
    gn_reflect_pass reflect;
    gn_surroundings surroundings;
    vec3s albedos[GN_ALBEDO_STEPS][GN_ALBEDO_STEPS];
    gn_globe *globe;
    int next_to_capture; /* The row at which the round of captures goes on. */
} gn_reflections_pass;

void gn_reflections_pass_free(gn_reflections_pass *pass);
void gn_object_reflections_free(gn_object_reflections *reflections);

typedef struct {
    gn_reflection_settings settings;
    bool all_matte; /* The look has no gloss. */
    const gn_room_light *room;
    const gn_real_scene *real;
    const gn_view *view;

    /* Returns the frame with the virtual shadows, but not the objects. It is called only when that is needed.
     */
    const gn_image *(*shaded_frame)(void *context);
    void *context;

    gn_budget *budget;
    const gn_drawn *drawn;
    const gn_surface_light *lights;
    gn_object_reflections *reflections;
    int row_count;
} gn_reflection_job;

/* Follows a change of an object, of its material or of the settings, and a jump of the light, at once.
 * Follows gradual changes of the surroundings and of the eye within the budget. */
bool gn_reflections_update(gn_reflections_pass *pass, const gn_reflection_job *job, gn_error *error);
