/* Keeps each shiny object's reflections in step with the light, the desk and the camera. Use it on the thread
 * that owns the OpenGL context. */
#pragma once

#include "core/wavelet/globe.h"
#include "light/real_scene.h"
#include "render/reflect/reflect_pass.h"
#include "render/relight/gathering.h"

enum { GN_DEFAULT_ORDER = 16 };

/* The user may set a beta between these limits. */
#define GN_SOFTEST_BETA 0.4f
#define GN_SHARPEST_BETA 1.3f

/* Zeroed settings are the defaults. */
typedef struct {
    int order; /* The number of bands is 4, 8, 12 or 16, and 0 means GN_DEFAULT_ORDER. */
    /* This wavelet gain (core/wavelet/globe.h) softens what is reflected if it is below 1, and sharpens it
     * if above. It spares the key lights, and 0 means 1. */
    float beta;
    gn_filtering filtering;
} gn_reflection_settings;

enum { GN_SUMMARY_ROWS = 16, GN_SUMMARY_TEXELS = 2 * GN_SUMMARY_ROWS * GN_SUMMARY_ROWS };

/* One object's cache, which owns its gloss. It starts zeroed apart from `shared_sites`, and stays so while
 * the object is matte. */
typedef struct {
    gn_gloss_sites *shared_sites; /* The model's objects share these, and the table owns them. */
    gn_gloss_sites own_sites;     /* These stand in for them in another stance, or with painted parts. */
    bool is_uncorrected;          /* The correction is left out, since the object's shape keeps changing. */
    gn_gpu_gloss gloss;           /* Its table is NULL while the object is drawn matte. */
    gn_revisions seen;            /* The cache was last updated for these revisions and settings. */
    gn_reflection_settings settings;
    /* This small copy of the surroundings tells whether they have changed. */
    vec3s summary[GN_SUMMARY_TEXELS];

    bool needs_capture; /* The surroundings are of another light or another place. */
    vec3s drawn_eye;    /* The correction was drawn for this eye, in the model frame. */
    bool outdated;      /* The surroundings have changed since the correction was drawn. */
    int next_row;       /* Drawing of the correction resumes at this row. It is 0 if none is under way. */
    int frames_to_ease; /* The correction reaches its goal after this many frames. */
} gn_object_reflections;

/* The programs and the scratch space that all objects share. A zeroed pass sets itself up when first used. */
typedef struct {
    gn_reflect_pass reflect;
    gn_surroundings surroundings;
    vec3s albedos[GN_ALBEDO_STEPS][GN_ALBEDO_STEPS];
    gn_globe *globe;
    int next_to_capture; /* The round of captures resumes at this row. */
} gn_reflections_pass;

void gn_reflections_pass_free(gn_reflections_pass *pass);
void gn_object_reflections_free(gn_object_reflections *reflections);

/* One frame's inputs. Everything is borrowed for the call. */
typedef struct {
    gn_reflection_settings settings;
    bool all_matte; /* The look has no gloss. */
    const gn_room_light *room;
    const gn_real_scene *real;
    const gn_view *view;

    /* Returns the frame with the virtual shadows but without the objects. It is called only when needed. */
    const gn_image *(*shaded_frame)(void *context);
    void *context;

    gn_budget *budget;
    gn_drawn *drawn; /* These arrays have an entry for each row of the table. */
    gn_shape *const *shapes;
    const gn_object_gathering *gathering;
    const gn_surface_light *lights;
    gn_object_reflections *reflections;
    int row_count;
} gn_reflection_job;

/* A change of an object, of its material or of the settings, and a jump of the light, are urgent. Live, the
 * object then goes without its correction for a few frames. Gradual changes of the surroundings and of the
 * eye are followed within the budget. It raises the `shading` revision of each object that it changes. */
bool gn_reflections_update(gn_reflections_pass *pass, const gn_reflection_job *job, gn_error *error);
