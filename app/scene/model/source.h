/* Model files of either kind, meshes and voxels, as whichever is wanted. */
#pragma once

#include "core/geometry/voxels.h"
#include "io/model/model_file.h"
#include "scene/model/bake.h"

/* A MagicaVoxel file as it is, or a mesh voxelised to so many cells along its longest side. */
bool gn_source_voxels(const char *path, gn_up_axis up, int side, gn_listener listener, gn_voxels *voxels,
                      gn_error *error);

/* The mesh to bake. It is made of voxels if the file is, or if options->voxels says so; the options are then
 * changed to keep every block. */
bool gn_source_mesh(const char *path, gn_up_axis up, gn_bake_options *options, gn_listener listener,
                    gn_mesh *mesh, gn_error *error);
