/* Blender's bones have no scale at rest, and it skins a mesh into that rest pose on import. That is exact
 * only if every node is a joint with a rigid inverse bind matrix. So each node becomes a bone, and a joint
 * that needs a scale or a matrix of its own gets a further bone at the tip. */
#include "output/handover/glb/skeleton.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/geometry/animation.h"
#include "output/handover/glb/nodes.h"

enum { MAX_BONES = UINT16_MAX };

typedef struct {
    int node, parent; /* The first is the file's index, and the second another bone's. */
    bool is_bound;
    gn_affine bone_from_bind;
} bone;

/* The arrays of indices have an entry for each of the rig's nodes. */
typedef struct {
    gn_glb *glb;
    const gn_rig *rig;
    bone *bones;
    int bone_count;
    bool *joint_is_used, *node_is_used;
    int *bone_of_node;
    gn_trs **motions; /* Each is NULL, or has a node's transform for every frame. */
} builder;

static int add_bone(builder *out, int parent, const gn_trs *transforms, int count) {
    char name[32];
    snprintf(name, sizeof name, "Bone %d", out->bone_count);
    out->bones[out->bone_count] =
        (bone){.node = gn_glb_add_node(out->glb, out->bones[parent].node, name, transforms, count),
               .parent = parent};
    return out->bone_count++;
}

static void mark_used(const builder *out, const gn_mesh *mesh) {
    const gn_rig *rig = out->rig;
    for (const gn_vertex *vertex = mesh->vertices; vertex < mesh->vertices + mesh->vertex_count; vertex++) {
        const gn_binding_point *point = vertex->binding ? &rig->bindings[abs(vertex->binding) - 1] : NULL;
        for (int i = 0; point && i < point->influence_count; i++)
            out->joint_is_used[rig->influences[point->first_influence + i].joint] = true;
    }
    for (int j = 0; j < rig->joint_count; j++)
        out->node_is_used[rig->joints[j].node] |= out->joint_is_used[j];
    for (int n = rig->node_count - 1; n >= 0; n--)
        if (rig->nodes[n].parent >= 0)
            out->node_is_used[rig->nodes[n].parent] |= out->node_is_used[n];
}

static bool sample(const builder *out, const gn_glb_moment *moments, gn_glb_skeleton *skeleton) {
    const gn_rig *rig = out->rig;
    gn_rig_pose pose;
    bool ok = gn_rig_pose_init(&pose, rig, gn_glb_error(out->glb));
    for (int j = 0; ok && j < rig->joint_count; j++)
        skeleton->is_mirrored[j] = gn_affine_determinant(&pose.mesh_from_bind[j]) < 0;
    for (const gn_track *track = rig->tracks; ok && track < rig->tracks + rig->track_count; track++)
        if (track->path != GN_PATH_WEIGHT && out->node_is_used[track->target] && !out->motions[track->target])
            ok = (out->motions[track->target] =
                      gn_glb_alloc(out->glb, (size_t)out->glb->frame_count, sizeof(gn_trs)));
    for (int frame = 0; ok && frame < out->glb->frame_count; frame++) {
        gn_rig_pose_set(&pose, moments[frame].clip, moments[frame].time_s);
        for (int n = 0; n < rig->node_count; n++)
            if (out->motions[n])
                out->motions[n][frame] = pose.locals[n];
        memcpy(skeleton->weights + (size_t)frame * (size_t)rig->morph_count, pose.weights,
               (size_t)rig->morph_count * sizeof(float));
    }
    gn_rig_pose_free(&pose);
    return ok;
}

static bool is_identity(const gn_affine *map) {
    const gn_affine identity = GN_AFFINE_IDENTITY;
    bool same = glms_vec3_eq(map->origin, 0);
    for (int axis = 0; axis < 3; axis++)
        same &= glms_vec3_eqv(map->axes[axis], identity.axes[axis]);
    return same;
}

static int add_bones_of_node(builder *out, int index) {
    const gn_node *node = &out->rig->nodes[index];
    const gn_affine rest = gn_affine_of_trs(&node->rest);
    int parent = node->parent < 0 ? GN_GLB_ROOT_BONE : out->bone_of_node[node->parent];
    if (!is_identity(&node->fixed)) {
        const gn_trs fixed = gn_glb_trs_of(out->glb, &node->fixed);
        parent = add_bone(out, parent, &fixed, 1);
    }
    return out->motions[index]  ? add_bone(out, parent, out->motions[index], out->glb->frame_count)
           : is_identity(&rest) ? parent
                                : add_bone(out, parent, &node->rest, 1);
}

static int bind_joint(builder *out, const gn_joint *joint) {
    const float even = 1e-4f;
    gn_trs tip = gn_glb_trs_of(out->glb, &joint->node_from_bind), rigid = GN_TRS_IDENTITY;
    const float scale = tip.scale.x;
    const bool is_even = gn_largest_difference(tip.scale, gn_grey(scale)) < even * fabsf(scale);
    if (is_even) {
        rigid = (gn_trs){glms_vec3_divs(tip.translation, scale), tip.rotation, gn_grey(1)};
        tip = (gn_trs){.rotation = GN_TRS_IDENTITY.rotation, .scale = tip.scale};
    }
    int index = out->bone_of_node[joint->node];
    if (!is_even || fabsf(scale - 1) > even || out->bones[index].is_bound)
        index = add_bone(out, index, &tip, 1);
    out->bones[index].is_bound = true;
    out->bones[index].bone_from_bind = gn_affine_of_trs(&rigid);
    return index;
}

/* A bone that moves no vertex rests where its parent does. */
static int add_skin(const builder *out, int parent) {
    float(*matrices)[4][4] = gn_glb_alloc(out->glb, (size_t)out->bone_count, sizeof *matrices);
    int index;
    cJSON *skin = gn_glb_add(out->glb, "skins", &index);
    cJSON_AddNumberToObject(skin, "skeleton", parent);
    for (int b = 0; matrices && b < out->bone_count; b++) {
        bone *own = &out->bones[b];
        if (!own->is_bound)
            own->bone_from_bind = out->bones[own->parent].bone_from_bind;
        for (int column = 0; column < 4; column++)
            memcpy(matrices[b][column],
                   (column < 3 ? own->bone_from_bind.axes[column] : own->bone_from_bind.origin).raw,
                   sizeof(vec3s));
        matrices[b][3][3] = 1;
        cJSON_AddItemToArray(gn_glb_list(skin, "joints"), cJSON_CreateNumber(own->node));
    }
    if (matrices)
        cJSON_AddNumberToObject(
            skin, "inverseBindMatrices",
            gn_glb_add_array(
                out->glb, &(gn_glb_array){matrices, out->bone_count, 16, GN_GLB_FLOAT, GN_GLB_OTHER, false}));
    free(matrices);
    return index;
}

static bool add_bones(builder *out, int parent, gn_glb_skeleton *skeleton) {
    /* The rig keeps its own axes, and the root turns them into glTF's. */
    const gn_trs to_y_up = {.rotation = {{-1, 0, 0, 1}}, .scale = gn_grey(1)};
    out->bones[out->bone_count++] = (bone){.node = gn_glb_add_node(out->glb, parent, "Root", &to_y_up, 1),
                                           .is_bound = true,
                                           .bone_from_bind = GN_AFFINE_IDENTITY};
    for (int n = 0; n < out->rig->node_count && out->bone_count <= MAX_BONES; n++)
        if (out->node_is_used[n])
            out->bone_of_node[n] = add_bones_of_node(out, n);
    for (int j = 0; j < out->rig->joint_count && out->bone_count <= MAX_BONES; j++)
        if (out->joint_is_used[j])
            skeleton->bone_of_joint[j] = bind_joint(out, &out->rig->joints[j]);
    if (out->bone_count > MAX_BONES)
        return gn_fail(gn_glb_error(out->glb), "an animated model has more than glTF's limit of %d joints",
                       MAX_BONES);
    skeleton->skin = add_skin(out, parent);
    return true;
}

bool gn_glb_add_skeleton(gn_glb *glb, int parent, const gn_mesh *mesh, const gn_glb_moment *moments,
                         gn_glb_skeleton *skeleton) {
    const size_t nodes = (size_t)mesh->rig.node_count, joints = (size_t)mesh->rig.joint_count;
    *skeleton =
        (gn_glb_skeleton){.bone_of_joint = gn_glb_alloc(glb, joints, sizeof(int)),
                          .is_mirrored = gn_glb_alloc(glb, joints, sizeof(bool)),
                          .weights = gn_glb_alloc(
                              glb, (size_t)glb->frame_count * (size_t)mesh->rig.morph_count, sizeof(float))};
    builder out = {.glb = glb,
                   .rig = &mesh->rig,
                   .bones = gn_glb_alloc(glb, 1 + 2 * nodes + joints, sizeof(bone)),
                   .joint_is_used = gn_glb_alloc(glb, joints, sizeof(bool)),
                   .node_is_used = gn_glb_alloc(glb, nodes, sizeof(bool)),
                   .bone_of_node = gn_glb_alloc(glb, nodes, sizeof(int)),
                   .motions = (gn_trs **)gn_glb_alloc(glb, nodes, sizeof(gn_trs *))};
    bool ok = skeleton->bone_of_joint && skeleton->is_mirrored && skeleton->weights && out.bones &&
              out.joint_is_used && out.node_is_used && out.bone_of_node && out.motions;
    if (ok)
        mark_used(&out, mesh);
    ok = ok && sample(&out, moments, skeleton) && add_bones(&out, parent, skeleton);
    for (size_t n = 0; out.motions && n < nodes; n++)
        free(out.motions[n]);
    free((void *)out.motions);
    free(out.bone_of_node);
    free(out.node_is_used);
    free(out.joint_is_used);
    free(out.bones);
    return ok;
}

void gn_glb_skeleton_free(gn_glb_skeleton *skeleton) {
    free(skeleton->bone_of_joint);
    free(skeleton->is_mirrored);
    free(skeleton->weights);
    *skeleton = (gn_glb_skeleton){0};
}
