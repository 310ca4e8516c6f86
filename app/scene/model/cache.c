#include "scene/model/cache.h"

#include "scene/model/baked_file.h"
#include "scene/model/source.h"

/* A mapped transfer takes no memory once the renderer has uploaded its own copy. */
static void replace_with_mapping(gn_model *model, const char *entry) {
    gn_model mapped;
    if (gn_model_map(entry, &mapped, NULL)) {
        gn_model_free(model);
        *model = mapped;
    }
}

bool gn_model_open(const char *path, gn_up_axis up, const gn_bake_options *asked, gn_listener listener,
                   gn_model *model, gn_pending_model *pending, gn_error *error) {
    *model = (gn_model){0};
    *pending = (gn_pending_model){0};
    if (!asked->voxels && (gn_is_baked_file(path) || gn_path_ends_with(path, GN_BAKED_ENDING)))
        return gn_source_check_no_variant(path, asked->variant, error) && gn_model_read(path, model, error);
    gn_bake_options fitted = *asked, *options = &fitted;
    gn_mesh mesh;
    if (!gn_source_mesh(path, up, options, listener, &mesh, error))
        return false;

    gn_box bounds = gn_mesh_bounds(&mesh);
    if (!options->stand && bounds.max.z > 0 && bounds.min.z < -0.05f * bounds.max.z)
        gn_tell(listener,
                "%s: its origin is on the desk, which hides all below that; to stand it up, add \"stand\": "
                "true to the scene",
                path);

    gn_path entry;
    pending->key = gn_bake_key(&mesh, options);
    if (gn_cache_entry(pending->key, GN_BAKED_ENDING, &entry, NULL) && gn_path_exists(entry.text)) {
        if (gn_model_map(entry.text, model, NULL)) {
            gn_mesh_free(&mesh);
            return true;
        }
        gn_tell(listener, "%s: its copy in the cache is damaged; baking it again", path);
    }
    return gn_bake_draft(&mesh, options, &pending->draft, error) || gn_fail_in(error, path);
}

bool gn_model_finish(const char *path, gn_pending_model *pending, const gn_bake_options *asked,
                     gn_listener listener, gn_model *model, gn_error *error) {
    if (!gn_bake_finish(&pending->draft, asked, model, error))
        return gn_fail_in(error, path);
    gn_path entry;
    gn_error cause;
    if (gn_cache_entry(pending->key, GN_BAKED_ENDING, &entry, &cause) &&
        gn_model_write(entry.text, model, &cause))
        replace_with_mapping(model, entry.text);
    else
        gn_tell(listener, "%s will be baked again next time: %s", path, cause.message);
    gn_cache_prune(GN_CACHE_LIMIT_BYTES);
    return true;
}
