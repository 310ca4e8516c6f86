#include "scene/model/source.h"

#include "core/geometry/voxel_faces.h"
#include "core/geometry/voxelise.h"
#include "io/model/vox_file.h"
#include "scene/model/baked_file.h"

bool gn_source_check_no_variant(const char *path, const char *variant, gn_error *error) {
    return !variant || !variant[0] ||
           gn_fail(error,
                   "%s: has no variant called '%s'; only a glTF file has variants, and gnomon-bake keeps "
                   "the one that --variant names",
                   path, variant);
}

static bool read_mesh(const char *path, gn_up_axis up, const gn_bake_options *options, gn_listener listener,
                      gn_mesh *mesh, gn_error *error) {
    return gn_mesh_read_variant(path, up, options->variant ? options->variant : "", listener, mesh, error) &&
           gn_rig_add_ensemble(&mesh->rig, error);
}

bool gn_source_voxels(const char *path, gn_up_axis up, const gn_bake_options *options, gn_listener listener,
                      gn_voxels *voxels, gn_error *error) {
    if ((gn_is_vox_name(path) || gn_is_baked_file(path)) &&
        !gn_source_check_no_variant(path, options->variant, error))
        return false;
    if (gn_is_vox_name(path))
        return gn_vox_read(path, voxels, error);
    gn_mesh mesh = {0};
    gn_model baked = {0};
    bool ok = gn_is_baked_file(path) ? gn_model_read(path, &baked, error)
                                     : read_mesh(path, up, options, listener, &mesh, error);
    ok = ok && (gn_voxelise(mesh.vertices ? &mesh : &baked.asset.mesh, options->voxels, voxels, error) ||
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
        return read_mesh(path, up, options, listener, mesh, error);
    gn_voxels voxels = {0};
    bool ok = gn_source_voxels(path, up, options, listener, &voxels, error) &&
              (gn_mesh_of_voxels(&voxels, GN_MERGE_COLOUR, mesh, error) || gn_fail_in(error, path));
    gn_voxels_free(&voxels);
    options->max_triangles = 2 * GN_MAX_VOXEL_FACES;
    return ok;
}
