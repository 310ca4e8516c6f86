/* Draws the blended and transmissive materials of one layer, after its opaque ones. Their triangles are
 * sorted from back to front, across materials and objects. Use it on the thread that owns the OpenGL context.
 */
#pragma once

#include "render/composite/behind.h"
#include "render/composite/mesh_pass.h"

/* A pass owns its parts. A zeroed one sets itself up when first used. */
typedef struct {
    gn_behind behind;
    GLuint indices;  /* This buffer holds the sorted triangles. */
    bool read_frame; /* The last layer refracted the real frame, and so holds for that frame alone. */
} gn_see_through_pass;

void gn_see_through_pass_free(gn_see_through_pass *pass);

/* Everything is borrowed for the call. */
typedef struct {
    gn_mesh_programs *programs; /* These two are as for gn_mesh_pass_draw, with GN_SEE_THROUGH_LATER. */
    const gn_mesh_job *meshes;
    const gn_layer *layer; /* It is bound, and between gn_layer_begin and gn_gl_end_solids. */
    const gn_lens *lens;
    GLuint frame; /* This is as in gn_behind_job. */
    const gn_lit_object *const *objects;
    int count;
} gn_see_through_job;

bool gn_see_through_draw(gn_see_through_pass *pass, const gn_see_through_job *job, gn_error *error);
