/* Draws the blended and transmissive materials of one layer, after its opaque ones. Their triangles are
 * sorted from back to front, across materials and objects. Use it on the thread that owns the OpenGL context.
 */
#pragma once

#include "render/composite/deferred_pass.h"

/* A pass owns its parts. A zeroed one sets itself up when first used. */
typedef struct {
    gn_behind behind;
    GLuint indices;  /* This buffer holds the sorted triangles. */
    bool read_frame; /* The last layer refracted the real frame, and so holds for that frame alone. */
} gn_see_through_pass;

void gn_see_through_pass_free(gn_see_through_pass *pass);

/* Everything is borrowed for the call. */
typedef struct {
    const gn_layer_scene *scene;
    /* This pass has drawn the opaque materials. If it is NULL, OpenGL has done so with `meshes`, and the
     * layer is bound, between gn_layer_begin and gn_gl_end_solids. */
    gn_deferred_pass *deferred;
    const gn_mesh_job *meshes;
    gn_layer *layer;
    GLuint frame; /* This is as in gn_behind_job. */
} gn_see_through_job;

bool gn_see_through_draw(gn_see_through_pass *pass, const gn_see_through_job *job, gn_error *error);
