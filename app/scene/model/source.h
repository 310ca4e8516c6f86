/* Reads a mesh file or a voxel file as either a mesh or voxels. The caller frees the result. */
#pragma once

#include "core/geometry/voxels.h"
#include "io/model/model_file.h"
#include "scene/model/bake.h"

/* Fails if a variant is asked of a file that cannot have any. `variant` may be NULL or empty. */
bool gn_source_check_no_variant(const char *path, const char *variant, gn_error *error);

/* Reads a MagicaVoxel file unchanged, or voxelises any other model to options->voxels cells along its longest
 * side. */
bool gn_source_voxels(const char *path, gn_up_axis up, const gn_bake_options *options, gn_listener listener,
                      gn_voxels *voxels, gn_error *error);

/* Reads the mesh to bake. For a voxel file, or if options->voxels is set, the mesh is made of voxel faces,
 * and options->max_triangles is raised so that the bake keeps them all. */
bool gn_source_mesh(const char *path, gn_up_axis up, gn_bake_options *options, gn_listener listener,
                    gn_mesh *mesh, gn_error *error);
