#include "io/model/assembly.h"

#include <stdlib.h>

#include <cglm/struct/quat.h>

enum { MAX_NODES = 1000000 };

bool gn_assembly_add_node(gn_assembly *assembly, const gn_node *node, const double origin[3],
                          gn_error *error) {
    gn_rig *rig = gn_assembly_rig(assembly);
    const int index = rig->node_count;
    if (index == MAX_NODES)
        return gn_fail(error, "the model has more than the limit of %d nodes", MAX_NODES);
    if (!GN_APPEND(rig->nodes, rig->node_count, 1, error) ||
        !GN_APPEND(assembly->origins, assembly->origin_count, 1, error) ||
        !GN_APPEND(assembly->mesh_from_node, assembly->placed_node_count, 1, error))
        return false;
    rig->nodes[index] = *node;
    assembly->mesh_from_node[index] = gn_node_placement(node, &node->rest, assembly->mesh_from_node);
    for (int i = 0; i < 3; i++) {
        double *sum = &assembly->origins[index][i];
        *sum = node->parent < 0 ? origin[i] : assembly->origins[node->parent][i];
        for (int axis = 0; axis < 3 && node->parent >= 0; axis++)
            *sum += assembly->mesh_from_node[node->parent].axes[axis].raw[i] * origin[axis];
    }
    return true;
}

bool gn_assembly_add_morph(gn_assembly *assembly, float rest_weight, gn_error *error) {
    gn_rig *rig = gn_assembly_rig(assembly);
    float *added = GN_APPEND(rig->morphs, rig->morph_count, 1, error);
    if (added)
        *added = rest_weight;
    return added != NULL;
}

bool gn_assembly_add_clip(gn_assembly *assembly, gn_name name, gn_error *error) {
    gn_rig *rig = gn_assembly_rig(assembly);
    gn_clip *added = GN_APPEND(rig->clips, rig->clip_count, 1, error);
    if (added)
        *added = (gn_clip){.name = name, .first_track = rig->track_count};
    return added != NULL;
}

/* A track replaces a translation, a rotation or a scale, so a node that has a matrix needs it taken apart. */
static void make_animatable(gn_node *node) {
    const gn_affine *matrix = &node->fixed, identity = GN_AFFINE_IDENTITY;
    bool is_identity = glms_vec3_eq(matrix->origin, 0);
    for (int axis = 0; axis < 3; axis++)
        is_identity &= glms_vec3_eqv(matrix->axes[axis], identity.axes[axis]);
    if (is_identity)
        return;
    const float sign = gn_affine_determinant(matrix) < 0 ? -1 : 1;
    mat3s turn;
    for (int axis = 0; axis < 3; axis++) {
        node->rest.scale.raw[axis] = sign * glms_vec3_norm(matrix->axes[axis]);
        turn.col[axis] = glms_vec3_scale(gn_unit(matrix->axes[axis]), sign);
    }
    const versors rotation = glms_mat3_quat(turn);
    memcpy(node->rest.rotation.raw, rotation.raw, sizeof rotation.raw);
    node->rest.translation = matrix->origin;
    node->fixed = identity;
}

bool gn_assembly_add_track(gn_assembly *assembly, gn_track track, const float *times_s, const float *values,
                           int stride, gn_error *error) {
    gn_rig *rig = gn_assembly_rig(assembly);
    gn_clip *clip = &rig->clips[rig->clip_count - 1];
    const size_t keys = (size_t)track.key_count, width = (size_t)gn_track_width(&track),
                 value_count = keys * (track.interpolation == GN_KEYS_CUBIC ? 3 : 1);
    for (size_t key = 1; key < keys; key++)
        if (!(times_s[key] >= times_s[key - 1]))
            return gn_fail(error, "the times of its keys do not rise");
    track.first_time = rig->number_count;
    track.first_value = track.first_time + track.key_count;
    float *numbers = GN_APPEND(rig->numbers, rig->number_count, keys + value_count * width, error);
    if (!numbers || !GN_APPEND(rig->tracks, rig->track_count, 1, error))
        return false;
    memcpy(numbers, times_s, keys * sizeof *numbers);
    for (size_t i = 0; i < value_count; i++)
        memcpy(numbers + keys + i * width, values + i * (size_t)stride, width * sizeof *numbers);
    rig->tracks[rig->track_count - 1] = track;
    clip->track_count++;
    clip->duration_s = fmaxf(clip->duration_s, times_s[keys - 1]);
    if (track.path != GN_PATH_WEIGHT)
        make_animatable(&rig->nodes[track.target]);
    return true;
}

void gn_assembly_settle(gn_assembly *assembly, int node) {
    const gn_rig *rig = gn_assembly_rig(assembly);
    double *origin = assembly->import->origin;
    gn_import_anchor(assembly->import, assembly->origins[node]);
    for (int n = 0; n < rig->node_count; n++) {
        /* A rig must give the rest pose by itself, and so in floats. */
        const bool is_rigged = gn_assembly_is_animated(assembly);
        for (int i = 0; i < 3; i++)
            if (!is_rigged)
                assembly->mesh_from_node[n].origin.raw[i] = (float)(assembly->origins[n][i] - origin[i]);
            else if (rig->nodes[n].parent < 0)
                rig->nodes[n].fixed.origin.raw[i] -= (float)origin[i];
        if (is_rigged)
            assembly->mesh_from_node[n] =
                gn_node_placement(&rig->nodes[n], &rig->nodes[n].rest, assembly->mesh_from_node);
    }
}

bool gn_assembly_add_joint(gn_assembly *assembly, int node, const gn_affine *node_from_bind,
                           gn_error *error) {
    gn_rig *rig = gn_assembly_rig(assembly);
    const int index = rig->joint_count;
    if (!GN_APPEND(rig->joints, rig->joint_count, 1, error) ||
        !GN_APPEND(assembly->mesh_from_bind, assembly->placed_joint_count, 1, error))
        return false;
    rig->joints[index] = (gn_joint){.node = node, .node_from_bind = *node_from_bind};
    assembly->mesh_from_bind[index] = gn_affine_compose(&assembly->mesh_from_node[node], node_from_bind);
    return true;
}

void gn_assembly_end(gn_assembly *assembly) {
    if (!gn_assembly_is_animated(assembly))
        gn_rig_free(gn_assembly_rig(assembly));
    free(assembly->origins);
    free(assembly->mesh_from_node);
    free(assembly->mesh_from_bind);
}
