#include "scene/model/source.h"

#include "core/geometry/voxel_faces.h"
#include "core/geometry/voxelise.h"
#include "io/model/vox_file.h"
#include "scene/model/baked_file.h"

bool gn_source_voxels(const char *path, gn_up_axis up, int side, gn_listener listener, gn_voxels *voxels,
                      gn_error *error) {
    if (gn_is_vox_name(path))
        return gn_vox_read(path, voxels, error);
    gn_mesh mesh = {0};
    gn_model baked = {0};
    bool ok = gn_is_baked_file(path) ? gn_model_read(path, &baked, error)
                                     : gn_mesh_read(path, up, listener, &mesh, error);
    ok = ok && (gn_voxelise(mesh.vertices ? &mesh : &baked.asset.mesh, side, voxels, error) ||
                gn_fail_in(error, path));
    if (ok && !mesh.vertices) {
        voxels->origin = gn_along(voxels->origin, gn_vec3(baked.asset.origin.x, baked.asset.origin.y, 0),
                                  1 / voxels->cell_mm);
        voxels->cell_mm *= baked.asset.size_mm;
    }
    gn_mesh_free(&mesh);
    gn_model_free(&baked);
    return ok;
}

bool gn_source_mesh(const char *path, gn_up_axis up, gn_bake_options *options, gn_listener listener,
                    gn_mesh *mesh, gn_error *error) {
    if (!options->voxels && !gn_is_vox_name(path))
        return gn_mesh_read(path, up, listener, mesh, error);
    gn_voxels voxels = {0};
    bool ok = gn_source_voxels(path, up, options->voxels, listener, &voxels, error) &&
              (gn_mesh_of_voxels(&voxels, GN_MERGE_COLOUR, mesh, error) || gn_fail_in(error, path));
    gn_voxels_free(&voxels);
    options->max_triangles = 2 * GN_MAX_VOXEL_FACES;
    return ok;
}
