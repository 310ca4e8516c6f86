#include "core/geometry/animation.h"

#include <stdlib.h>

#include "core/geometry/tangents.h"

bool gn_rig_pose_init(gn_rig_pose *pose, const gn_rig *rig, gn_error *error) {
    *pose = (gn_rig_pose){.rig = rig,
                          .locals = gn_alloc((size_t)rig->node_count, sizeof(gn_trs), error),
                          .mesh_from_node = gn_alloc((size_t)rig->node_count, sizeof(gn_affine), error),
                          .mesh_from_bind = gn_alloc((size_t)rig->joint_count, sizeof(gn_affine), error),
                          .weights = gn_alloc((size_t)rig->morph_count, sizeof(float), error)};
    if (!pose->locals || !pose->mesh_from_node || !pose->mesh_from_bind || !pose->weights)
        return false;
    gn_rig_pose_set(pose, GN_REST_POSE, 0);
    return true;
}

void gn_rig_pose_free(gn_rig_pose *pose) {
    free(pose->locals);
    free(pose->mesh_from_node);
    free(pose->mesh_from_bind);
    free(pose->weights);
    *pose = (gn_rig_pose){0};
}

/* Returns the last key that is not after this time, or else the first. */
static int key_before(const float *times, int count, float time_s) {
    int low = 0;
    for (int high = count; high - low > 1;) {
        const int middle = low + (high - low) / 2;
        *(times[middle] <= time_s ? &low : &high) = middle;
    }
    return low;
}

static vec4s value_at(const gn_rig *rig, const gn_track *track, int index) {
    vec4s value = {0};
    memcpy(value.raw, rig->numbers + track->first_value + (ptrdiff_t)index * gn_track_width(track),
           (size_t)gn_track_width(track) * sizeof(float));
    return value;
}

static vec4s mixed(vec4s a, float a_weight, vec4s b, float b_weight) {
    return glms_vec4_muladds(b, b_weight, glms_vec4_scale(a, a_weight));
}

/* Interpolates along the shorter arc. The result need not have unit length. */
static vec4s slerp(vec4s from, vec4s to, float share) {
    const float cosine = glms_vec4_dot(from, to), angle = acosf(fminf(fabsf(cosine), 1));
    return angle < 1e-3f ? mixed(from, 1 - share, to, copysignf(share, cosine))
                         : mixed(from, sinf((1 - share) * angle), to, copysignf(sinf(share * angle), cosine));
}

static vec4s hermite(const gn_rig *rig, const gn_track *track, int key, float t, float interval_s) {
    const float ease = t * t * (3 - 2 * t);
    return mixed(mixed(value_at(rig, track, 3 * key + 1), 1 - ease, value_at(rig, track, 3 * key + 4), ease),
                 1, mixed(value_at(rig, track, 3 * key + 2), 1 - t, value_at(rig, track, 3 * key + 3), -t),
                 interval_s * t * (1 - t));
}

static vec4s sample(const gn_rig *rig, const gn_track *track, float time_s) {
    const float *times = rig->numbers + track->first_time;
    const int key = key_before(times, track->key_count, time_s);
    const bool is_cubic = track->interpolation == GN_KEYS_CUBIC;
    if (track->interpolation == GN_KEYS_STEP || key == track->key_count - 1 || time_s <= times[key] ||
        time_s >= times[key + 1])
        return value_at(rig, track, is_cubic ? 3 * key + 1 : key);
    const float interval_s = times[key + 1] - times[key], share = (time_s - times[key]) / interval_s;
    if (is_cubic)
        return hermite(rig, track, key, share, interval_s);
    const vec4s from = value_at(rig, track, key), to = value_at(rig, track, key + 1);
    return track->path == GN_PATH_ROTATION ? slerp(from, to, share) : mixed(from, 1 - share, to, share);
}

static void play(gn_rig_pose *pose, const gn_track *track, float time_s) {
    const vec4s value = sample(pose->rig, track, time_s);
    if (track->path == GN_PATH_WEIGHT)
        pose->weights[track->target] = value.x;
    else if (track->path == GN_PATH_ROTATION)
        pose->locals[track->target].rotation = value;
    else if (track->path == GN_PATH_SCALE)
        pose->locals[track->target].scale = glms_vec3(value);
    else
        pose->locals[track->target].translation = glms_vec3(value);
}

void gn_rig_pose_set(gn_rig_pose *pose, int clip, float time_s) {
    const gn_rig *rig = pose->rig;
    for (int i = 0; i < rig->node_count; i++)
        pose->locals[i] = rig->nodes[i].rest;
    for (int i = 0; i < rig->morph_count; i++)
        pose->weights[i] = rig->morphs[i];
    for (int i = 0; clip != GN_REST_POSE && i < rig->clips[clip].track_count; i++)
        play(pose, &rig->tracks[rig->clips[clip].first_track + i], time_s);
    for (int i = 0; i < rig->node_count; i++)
        pose->mesh_from_node[i] = gn_node_placement(&rig->nodes[i], &pose->locals[i], pose->mesh_from_node);
    for (int i = 0; i < rig->joint_count; i++)
        pose->mesh_from_bind[i] =
            gn_affine_compose(&pose->mesh_from_node[rig->joints[i].node], &rig->joints[i].node_from_bind);
}

float gn_clip_looped_s(const gn_clip *clip, double time_s) {
    return clip->duration_s > 0 ? (float)(time_s - clip->duration_s * floor(time_s / clip->duration_s)) : 0;
}

static gn_affine blended_joints(const gn_rig_pose *pose, const gn_binding_point *point) {
    gn_affine sum = {0};
    for (int i = 0; i < point->influence_count; i++) {
        const gn_influence influence = pose->rig->influences[point->first_influence + i];
        const gn_affine *joint = &pose->mesh_from_bind[influence.joint];
        for (int axis = 0; axis < 3; axis++)
            sum.axes[axis] = gn_along(sum.axes[axis], joint->axes[axis], influence.weight);
        sum.origin = gn_along(sum.origin, joint->origin, influence.weight);
    }
    return sum;
}

void gn_rig_pose_apply(const gn_rig_pose *pose, gn_vertex *vertex) {
    if (!vertex->binding)
        return;
    const gn_binding_point *point = &pose->rig->bindings[abs(vertex->binding) - 1];
    vec3s position = point->position, normal = point->normal;
    for (int i = 0; i < point->delta_count; i++) {
        const gn_delta *delta = &pose->rig->deltas[point->first_delta + i];
        position = gn_along(position, delta->position, pose->weights[delta->morph]);
        normal = gn_along(normal, delta->normal, pose->weights[delta->morph]);
    }
    const gn_affine map = blended_joints(pose, point);
    const float side = vertex->binding < 0 ? -1 : 1;
    const vec3s tangent = glms_vec3_scale(gn_unit(gn_affine_direction(&map, point->tangent)), side);
    vertex->position = gn_affine_point(&map, position);
    vertex->normal = glms_vec3_scale(gn_affine_normal(&map, normal), side);
    vertex->tangent = glms_vec3_norm2(tangent) > 0 ? glms_vec4(tangent, vertex->tangent.w) : glms_vec4_zero();
}

/* Gives each vertex that has no normal the mean of its triangles'. */
static bool find_normals(const gn_mesh *mesh, gn_error *error) {
    vec3s *sums = gn_alloc((size_t)mesh->vertex_count, sizeof *sums, error);
    if (!sums)
        return false;
    for (int t = 0; t < mesh->triangle_count; t++) {
        const vec3s area = gn_mesh_area_vector(mesh, t);
        for (int c = 0; c < 3; c++)
            sums[mesh->triangles[t].corners[c]] = glms_vec3_add(sums[mesh->triangles[t].corners[c]], area);
    }
    for (int v = 0; v < mesh->vertex_count; v++)
        if (glms_vec3_norm2(mesh->vertices[v].normal) == 0)
            mesh->vertices[v].normal = glms_vec3_norm2(sums[v]) > 0 ? gn_unit(sums[v]) : gn_vec3(0, 0, 1);
    free(sums);
    return true;
}

bool gn_mesh_deform(const gn_mesh *rest, const gn_rig_pose *pose, gn_vertex *posed, gn_error *error) {
    bool lacks_normals = false, lacks_tangents = false;
    for (int v = 0; v < rest->vertex_count; v++) {
        posed[v] = rest->vertices[v];
        gn_rig_pose_apply(pose, &posed[v]);
        lacks_normals |= glms_vec3_norm2(posed[v].normal) == 0;
        lacks_tangents |= posed[v].tangent.w != rest->vertices[v].tangent.w;
    }
    gn_mesh moved = *rest;
    moved.vertices = posed;
    return (!lacks_normals || find_normals(&moved, error)) &&
           (!lacks_tangents || gn_mesh_fill_tangents(&moved, error));
}
