/* The meshes, textures and sample points of one model, which all its objects share. Use it on the thread that
 * owns the OpenGL context. */
#pragma once

#include "render/gl/gpu_mesh.h"
#include "scene/gather/body.h"
#include "scene/gather/surfels.h"
#include "scene/model/model.h"

/* All but `mesh` is made when it is first needed. It owns its parts
 * and points into itself, and a zeroed one is empty. */
typedef struct {
    const gn_model *model; /* It is borrowed. */
    gn_gpu_mesh mesh;
    gn_mesh fine_views[GN_MAX_FINE_MESHES];
    gn_gpu_mesh fine[GN_MAX_FINE_MESHES]; /* They have no textures. */
    /* Each texture has an entry in both: the sharpest copy that has been uploaded, and the size on screen, in
     * pixels for a model length, from which its full size is needed. */
    GLuint *sharpest;
    float *full_from_px;
    bool is_open;     /* Some of its faces have no other side, and are not part of a closed surface. */
    float texel_size; /* This is the mean side of the lightmap's texels, or 0 until that is needed. */
    gn_raycaster *raycaster;
    gn_texel_points points;
    gn_surfels surfels;
} gn_model_shape;

/* Free the result whether or not this succeeds. */
bool gn_model_shape_init(gn_model_shape *shape, const gn_model *model, gn_error *error);
void gn_model_shape_free(gn_model_shape *shape);

/* These functions return NULL on failure. */
const gn_texel_points *gn_model_shape_points(gn_model_shape *shape, gn_error *error);
const gn_surfels *gn_model_shape_surfels(gn_model_shape *shape, gn_error *error);
