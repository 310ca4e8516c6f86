/* Draws the objects' reflections in a varnished desk. Their mirror images are drawn matte and small, and then
 * blurred by the desk's roughness. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "render/composite/mesh_pass.h"
#include "render/composite/varnish.h"
#include "render/gl/lens.h"

/* A pass owns its targets and programs. A zeroed one sets itself up when first used. */
typedef struct {
    gn_target colours, depths, changes, paths;
    GLuint resolve, blur;
    gn_mesh_programs mesh_programs;
} gn_mirror_pass;

/* Everything is borrowed for the call. */
typedef struct {
    const gn_varnish *varnish;
    const gn_lens *lens; /* It does not distort. */
    const gn_camera *camera;
    const gn_pose *camera_from_board;
    const gn_lit_object *rows; /* These are as in gn_objects_job. */
    int row_count;

    const gn_target
        *target; /* The change of the desk's light is added to this, which covers the camera's picture. */
    mat3s desk_from_texel;
    GLuint no_attributes;
} gn_mirror_job;

bool gn_mirror_pass_draw(gn_mirror_pass *pass, const gn_mirror_job *job, gn_error *error);
void gn_mirror_pass_free(gn_mirror_pass *pass);
