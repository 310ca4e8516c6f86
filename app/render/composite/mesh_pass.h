/* Draws one lit object into the bound layer, as linear light or its square root. Use it on the thread
 * that owns the OpenGL context. */
#pragma once

#include "camera/view.h"
#include "render/drawn/drawn.h"
#include "render/gl/material.h"
#include "render/look/look_textures.h"
#include "render/look/style.h"
#include "render/reflect/gpu_gloss.h"
#include "render/relight/surface_light.h"
#include "render/shadow/real_shadow.h"

/* How the camera exposes one object. */
typedef struct {
    vec3s level; /* The open desk's shade at the object's centre, times the camera's gain there. */
    vec3s slope; /* The relative change of that gain for each unit of the model frame. */
} gn_exposure;

gn_exposure gn_exposure_of(const gn_drawn *drawn, const gn_view *view);

/* An object with all that its caches hold for this frame. Everything is borrowed. */
typedef struct {
    const gn_drawn *drawn;
    gn_surface_light light;
    gn_exposure exposure;
    gn_real_shadow real_shadow;        /* Zeroed, it dims nothing. */
    const gn_gpu_gloss *gloss;         /* NULL draws every material matte. */
    GLuint baked_gloss;                /* This lightmap stands in for the gloss near one view. It may be 0. */
    const gn_model_textures *textures; /* The look has filtered these textures of the model. */
} gn_lit_object;

/* What gn_mesh_pass_draw does with see-through materials. */
typedef enum {
    GN_SEE_THROUGH_SOLID,    /* They are drawn as if they were opaque. */
    GN_SEE_THROUGH_DITHERED, /* They cover a share of the pixels, which suits a picture that will be blurred.
                              */
    GN_SEE_THROUGH_LATER     /* They are left out, for render/composite/see_through.h. The target holds linear
                                light. */
} gn_see_through_mode;

/* What all the objects of one peel share. Everything is borrowed. */
typedef struct {
    const gn_response *response;
    const gn_style *style;
    int peel;               /* This many surfaces lie in front. */
    GLuint nearer_geometry; /* Only what lies behind this previous peel is drawn. */
    bool is_deferred; /* The programs are for render/composite/deferred_pass.h, which peels by itself. */
    gn_see_through_mode see_through;
} gn_mesh_job;

/* The variants of shaders/composite/model.frag that have been compiled. A zeroed one is empty. */
typedef struct {
    gn_variants variants;
    bool left_out_maps; /* Some material had more textures than the driver can read at once. */
} gn_mesh_programs;

bool gn_mesh_pass_draw(gn_mesh_programs *programs, const gn_mesh_job *job, const gn_lit_object *object,
                       gn_error *error);

/* Returns the level of detail to draw. What lies behind the first surface is faint, so it gets a coarser one.
 */
static inline int gn_mesh_pass_level(const gn_mesh_job *job, const gn_drawn *drawn) {
    return gn_min(drawn->detail_level + (job->peel > 0), drawn->shown->level_count - 1);
}

/* Returns the features that one of an object's materials needs. */
gn_features gn_mesh_pass_features(const gn_mesh_job *job, const gn_lit_object *object, int material);

/* Sets up the program that draws one of an object's materials, with these further features. Returns it, or 0
 * on failure. */
GLuint gn_mesh_pass_use(gn_mesh_programs *programs, const gn_mesh_job *job, const gn_lit_object *object,
                        int material, gn_features extra, gn_error *error);
