/* Fits the lightmap of a simplified mesh to a finer mesh of the same surface. Each vertex takes the lightmap
 * coordinates of the nearest point that faces the same way. Lengths are in the model frame. A gn_refit is
 * read-only once made, so threads may share it. */
#pragma once

#include "core/geometry/raycast.h"
#include "core/threads.h"
#include "scene/transfer/atlas.h"

typedef struct {
    const gn_mesh *coarse; /* It is borrowed. The rest is owned. */
    gn_raycaster *raycaster;
    int *chart_of; /* Each of its triangles has an entry. */
} gn_refit;

/* Free the result whether or not this succeeds. */
bool gn_refit_init(gn_refit *refit, const gn_mesh *coarse, const gn_atlas *atlas, gn_error *error);
void gn_refit_free(gn_refit *refit);

/* Returns the distance from a point to the coarse mesh. */
float gn_refit_distance(const gn_refit *refit, vec3s point);

/* Sets a mesh's lightmap coordinates. It splits vertices along the charts' borders, and gives a triangle a
 * back wherever the coarse mesh has one. */
bool gn_refit_mesh(const gn_refit *refit, gn_mesh *fine, gn_progress progress, gn_error *error);
