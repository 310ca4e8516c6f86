/* Turns Assimp's animations, whose keys are all linear, into a rig's clips. */
#include "io/model/assimp_scene.h"

#include <stdlib.h>

#include <assimp/anim.h>

#include "io/model/words.h"

static const double USUAL_TICKS_PER_S = 25;

/* The keys of one track. The values follow the times in one allocation, with four numbers for each key. */
typedef struct {
    float *times_s, *values;
    int count;
} key_list;

static bool allocate(key_list *keys, unsigned count, gn_error *error) {
    *keys = (key_list){.times_s = gn_alloc(count, sizeof(float[5]), error)};
    if (keys->times_s)
        keys->values = keys->times_s + count;
    return keys->times_s != NULL;
}

/* Leaves out a key that is not finite or is out of order. */
static void add_key(key_list *keys, const struct aiAnimation *animation, double ticks, vec3s value,
                    float last) {
    const float time_s =
        (float)(ticks / (animation->mTicksPerSecond > 0 ? animation->mTicksPerSecond : USUAL_TICKS_PER_S));
    if (!isfinite(time_s) || !gn_finite3(value) || !isfinite(last) ||
        (keys->count && time_s < keys->times_s[keys->count - 1]))
        return;
    memcpy(keys->values + 4 * (ptrdiff_t)keys->count, (float[]){value.x, value.y, value.z, last},
           sizeof(float[4]));
    keys->times_s[keys->count++] = time_s;
}

/* Frees the keys. */
static bool add_track(gn_assimp_scene *scene, gn_track_path path, int target, key_list *keys,
                      gn_error *error) {
    const gn_track track = {
        .path = path, .target = target, .interpolation = GN_KEYS_LINEAR, .key_count = keys->count};
    const bool ok =
        !keys->count || gn_assembly_add_track(&scene->assembly, track, keys->times_s, keys->values, 4, error);
    free(keys->times_s);
    return ok;
}

static bool add_vectors(gn_assimp_scene *scene, const struct aiAnimation *animation, gn_track_path path,
                        int node, const struct aiVectorKey *source, unsigned count, gn_error *error) {
    key_list keys;
    if (!allocate(&keys, count, error))
        return false;
    for (unsigned k = 0; k < count; k++)
        add_key(&keys, animation, source[k].mTime, gn_assimp_vector(source[k].mValue), 0);
    return add_track(scene, path, node, &keys, error);
}

static bool add_channel(gn_assimp_scene *scene, const struct aiAnimation *animation,
                        const struct aiNodeAnim *channel, int node, gn_error *error) {
    key_list keys;
    if (!allocate(&keys, channel->mNumRotationKeys, error))
        return false;
    for (unsigned k = 0; k < channel->mNumRotationKeys; k++) {
        const struct aiQuaternion turn = channel->mRotationKeys[k].mValue;
        add_key(&keys, animation, channel->mRotationKeys[k].mTime, gn_vec3(turn.x, turn.y, turn.z), turn.w);
    }
    return add_track(scene, GN_PATH_ROTATION, node, &keys, error) &&
           add_vectors(scene, animation, GN_PATH_TRANSLATION, node, channel->mPositionKeys,
                       channel->mNumPositionKeys, error) &&
           add_vectors(scene, animation, GN_PATH_SCALE, node, channel->mScalingKeys, channel->mNumScalingKeys,
                       error);
}

/* A key lists the weights of only some of the targets. */
static bool add_weights(gn_assimp_scene *scene, const struct aiAnimation *animation,
                        const struct aiMeshMorphAnim *channel, unsigned target, int morph, gn_error *error) {
    key_list keys;
    if (!allocate(&keys, channel->mNumKeys, error))
        return false;
    for (const struct aiMeshMorphKey *key = channel->mKeys; key < channel->mKeys + channel->mNumKeys; key++)
        for (unsigned i = 0; i < key->mNumValuesAndWeights; i++)
            if (key->mValues[i] == target) {
                add_key(&keys, animation, key->mTime, gn_grey((float)key->mWeights[i]), 0);
                break;
            }
    return add_track(scene, GN_PATH_WEIGHT, morph, &keys, error);
}

/* The channel has its node's name, and in FBX a star and a number after that. */
static bool add_morph_channel(gn_assimp_scene *scene, const struct aiAnimation *animation,
                              const struct aiMeshMorphAnim *channel, gn_error *error) {
    const int node = gn_assimp_node_called(scene, channel->mName.data, strcspn(channel->mName.data, "*"));
    if (node < 0)
        return true;
    const struct aiNode *source = scene->nodes[node].source;
    int morph = scene->nodes[node].first_morph;
    for (unsigned m = 0; m < source->mNumMeshes; m++)
        for (unsigned target = 0; target < scene->source->mMeshes[source->mMeshes[m]]->mNumAnimMeshes;
             target++)
            if (!add_weights(scene, animation, channel, target, morph++, error))
                return false;
    return true;
}

static bool add_animation(gn_assimp_scene *scene, const struct aiAnimation *animation, gn_error *error) {
    bool ok = gn_assembly_add_clip(&scene->assembly, gn_name_from_file(animation->mName.data), error);
    for (unsigned c = 0; ok && c < animation->mNumChannels; c++) {
        const struct aiString *name = &animation->mChannels[c]->mNodeName;
        const int node = gn_assimp_node_called(scene, name->data, name->length);
        /* Assimp merges the channels of nodes that share a name. */
        for (int other = node + 1; node >= 0 && other < scene->node_count; other++)
            if (strcmp(scene->nodes[other].source->mName.data, name->data) == 0)
                gn_import_note_unsupported(
                    scene->import, "the separate motion of bones that share a name (export glTF instead)");
        if (node >= 0)
            ok = add_channel(scene, animation, animation->mChannels[c], node, error);
    }
    for (unsigned c = 0; ok && c < animation->mNumMorphMeshChannels; c++)
        ok = add_morph_channel(scene, animation, animation->mMorphMeshChannels[c], error);
    return ok;
}

bool gn_assimp_add_animations(gn_assimp_scene *scene, gn_error *error) {
    bool ok = true;
    for (unsigned i = 0; ok && i < scene->source->mNumAnimations; i++)
        ok = add_animation(scene, scene->source->mAnimations[i], error);
    return ok;
}
