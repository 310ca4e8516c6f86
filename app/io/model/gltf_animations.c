/* Turns the animations of a glTF 2 file into a rig's clips. */
#include "io/model/gltf_scene.h"

#include <stdlib.h>

#include "io/model/gltf_accessors.h"

static int index_among(const char *const *names, int count, const char *name) {
    while (count-- && strcmp(names[count], name) != 0)
        ;
    return count;
}

static bool are_finite(const gn_gltf_numbers *numbers) {
    return gn_all_finite(numbers->values, (size_t)numbers->count * (size_t)numbers->width);
}

/* A channel of weights holds those of all a node's morphs, and each morph gets a track. */
static bool add_tracks(gn_gltf_scene *scene, const cJSON *sampler, const gn_gltf_node *node, gn_track track,
                       gn_error *error) {
    const bool is_weight = track.path == GN_PATH_WEIGHT;
    const int width = gn_track_width(&track), tracks = is_weight ? node->morph_count : 1;
    gn_gltf_numbers times = {0}, values = {0};
    bool ok =
        gn_gltf_read_accessor(scene->gltf, gn_json_field(sampler, "input"), 1, 1, &times, error) &&
        gn_gltf_read_accessor(scene->gltf, gn_json_field(sampler, "output"), width, width, &values, error);
    const int64_t needed = (int64_t)times.count * tracks * (track.interpolation == GN_KEYS_CUBIC ? 3 : 1);
    ok = ok &&
         ((times.count && values.count == needed) || gn_fail(error, "its keys and values do not match")) &&
         ((are_finite(&times) && are_finite(&values)) || gn_fail(error, "a key is not a finite number"));
    track.key_count = times.count;
    for (int i = 0; ok && i < tracks; i++) {
        track.target = is_weight ? node->first_morph + i : node->rig_node;
        ok = gn_assembly_add_track(&scene->assembly, track, times.values, values.values + i, tracks * width,
                                   error);
    }
    free(times.values);
    free(values.values);
    return ok;
}

static bool add_channel(gn_gltf_scene *scene, const cJSON *animation, const cJSON *channel, gn_error *error) {
    static const char
        *const PATHS[] = {[GN_PATH_TRANSLATION] = "translation",
                          [GN_PATH_ROTATION] = "rotation",
                          [GN_PATH_SCALE] = "scale",
                          [GN_PATH_WEIGHT] = "weights"},
               *const KINDS[] = {
                   [GN_KEYS_STEP] = "STEP", [GN_KEYS_LINEAR] = "LINEAR", [GN_KEYS_CUBIC] = "CUBICSPLINE"};
    const cJSON *target = gn_json_field(channel, "target"), *number = gn_json_field(target, "node"),
                *sampler = cJSON_GetArrayItem(gn_json_field(animation, "samplers"),
                                              (int)gn_gltf_whole(gn_json_field(channel, "sampler"), -1));
    const char *kind = gn_gltf_text(sampler, "interpolation");
    const gn_track track = {.path = index_among(PATHS, GN_COUNT(PATHS), gn_gltf_text(target, "path")),
                            .interpolation =
                                kind[0] ? index_among(KINDS, GN_COUNT(KINDS), kind) : GN_KEYS_LINEAR};
    int node;
    if (!number) /* Such a channel belongs to an extension, which is named among the unsupported. */
        return true;
    if (!gn_gltf_require(scene->gltf, GN_GLTF_NODES, number, &node, error))
        return false;
    if (track.path < 0 || track.interpolation < 0)
        return gn_fail(error, "its path or its interpolation is not one of glTF's");
    return (track.path == GN_PATH_WEIGHT && !scene->nodes[node].morph_count) ||
           add_tracks(scene, sampler, &scene->nodes[node], track, error);
}

bool gn_gltf_add_animations(gn_gltf_scene *scene, gn_error *error) {
    const gn_import *import = scene->gltf->import;
    const cJSON *animation, *channel;
    cJSON_ArrayForEach(animation, gn_json_field(scene->gltf->root, "animations")) {
        gn_error cause;
        bool is_whole = true;
        if (!gn_assembly_add_clip(&scene->assembly, gn_name_of(gn_gltf_text(animation, "name")), error))
            return false;
        cJSON_ArrayForEach(channel, gn_json_field(animation, "channels")) {
            is_whole &= add_channel(scene, animation, channel, &cause);
        }
        if (!is_whole)
            gn_tell(import->listener, "%s: leaving out a part of animation %d: %s", import->path,
                    import->mesh->rig.clip_count - 1, cause.message);
    }
    return true;
}
