/* Draws one lit object into the bound layer, in the camera's codes. Use it on the thread that owns the OpenGL
 * context. */
#pragma once

#include "camera/response.h"
#include "render/drawn/drawn.h"
#include "render/look/look_textures.h"
#include "render/look/style.h"
#include "render/reflect/gpu_gloss.h"
#include "render/relight/surface_light.h"

/* An object with all that its caches hold for this frame. Everything is borrowed. */
typedef struct {
    const gn_drawn *drawn;
    gn_surface_light light;
    const gn_gpu_gloss *gloss;         /* NULL draws every material matte. */
    GLuint baked_gloss;                /* A lightmap that stands in for the gloss near one view, or 0. */
    const gn_model_textures *textures; /* The model's textures as the look has filtered them. */
} gn_lit_object;

/* What all the objects of one peel share. Everything is borrowed. */
typedef struct {
    const gn_response *response;
    vec3s desk_shade; /* The shade of the open desk, which sets the exposure. */
    const gn_style *style;
    GLuint nearer_geometry; /* The peel before, behind which alone anything is drawn; 0 in the first peel. */
} gn_mesh_job;

/* `programs` keeps the variants of shaders/composite/model.frag that have been compiled. */
bool gn_mesh_pass_draw(gn_variants *programs, const gn_mesh_job *job, const gn_lit_object *object,
                       gn_error *error);
