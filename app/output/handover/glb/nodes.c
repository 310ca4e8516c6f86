#include "output/handover/glb/nodes.h"

#include <stdlib.h>
#include <string.h>

#include <cglm/struct/quat.h>

static vec4s unit_rotation(vec4s rotation) {
    const float length = glms_vec4_norm(rotation);
    return length > 1e-10f ? glms_vec4_divs(rotation, length) : GN_TRS_IDENTITY.rotation;
}

gn_trs gn_glb_trs_of(gn_glb *glb, const gn_affine *map) {
    const float sign = gn_affine_determinant(map) < 0 ? -1 : 1;
    gn_trs parts = {.translation = map->origin};
    mat3s turn;
    for (int axis = 0; axis < 3; axis++) {
        parts.scale.raw[axis] = sign * glms_vec3_norm(map->axes[axis]);
        turn.col[axis] = glms_vec3_scale(gn_unit(map->axes[axis]), sign);
    }
    for (int axis = 0; axis < 3; axis++) {
        const vec3s next = turn.col[(axis + 1) % 3];
        if (parts.scale.raw[axis] == 0)
            turn.col[axis] = glms_vec3_cross(next, turn.col[(axis + 2) % 3]);
        if (fabsf(glms_vec3_dot(turn.col[axis], next)) > 0.01f)
            glb->approximation = "the shear of a joint";
    }
    const versors rotation = glms_mat3_quat(turn);
    parts.rotation = unit_rotation((vec4s){{rotation.x, rotation.y, rotation.z, rotation.w}});
    return parts;
}

static bool changes(const float *values, int width, int count) {
    for (size_t i = (size_t)width; i < (size_t)width * (size_t)count; i++)
        if (values[i] != values[i - (size_t)width])
            return true;
    return false;
}

static void add_channel(gn_glb *glb, int node, const char *path, const gn_glb_array *values, bool steps) {
    int first;
    if (!glb->times_number) {
        glb->times_number = 1 + gn_glb_add_array(glb, &(gn_glb_array){glb->times_s, glb->frame_count, 1,
                                                                      GN_GLB_FLOAT, GN_GLB_OTHER, true});
        cJSON_AddStringToObject(gn_glb_add(glb, "animations", &first), "name", "Shot");
    }
    cJSON *animation = gn_glb_item(glb, "animations", 0), *channel = gn_glb_append(animation, "channels");
    cJSON_AddNumberToObject(channel, "sampler", cJSON_GetArraySize(gn_json_field(animation, "samplers")));
    cJSON *target = gn_glb_object(channel, "target"), *sampler = gn_glb_append(animation, "samplers");
    cJSON_AddNumberToObject(target, "node", node);
    cJSON_AddStringToObject(target, "path", path);
    cJSON_AddNumberToObject(sampler, "input", glb->times_number - 1);
    cJSON_AddNumberToObject(sampler, "output", gn_glb_add_array(glb, values));
    cJSON_AddStringToObject(sampler, "interpolation", steps ? "STEP" : "LINEAR");
}

/* Gives a node the first value, and keys all of them if they differ. */
static void set_property(gn_glb *glb, int node, const char *path, const float *values, int width, int count,
                         bool steps) {
    gn_glb_set(gn_glb_item(glb, "nodes", node), path, values, width);
    if (changes(values, width, count))
        add_channel(glb, node, path, &(gn_glb_array){values, count, width, GN_GLB_FLOAT, GN_GLB_OTHER, false},
                    steps);
}

static void set_transforms(gn_glb *glb, int node, const gn_trs *transforms, int count, float *values) {
    for (int i = 0; i < count; i++)
        memcpy(values + 3 * (size_t)i, transforms[i].translation.raw, sizeof(vec3s));
    set_property(glb, node, "translation", values, 3, count, false);

    vec4s previous = {0};
    for (int i = 0; i < count; i++) {
        const vec4s rotation = unit_rotation(transforms[i].rotation);
        previous = glms_vec4_dot(rotation, previous) < 0 ? glms_vec4_negate(rotation) : rotation;
        memcpy(values + 4 * (size_t)i, previous.raw, sizeof previous.raw);
    }
    set_property(glb, node, "rotation", values, 4, count, false);

    bool hides = false;
    for (int i = 0; i < count; i++) {
        memcpy(values + 3 * (size_t)i, transforms[i].scale.raw, sizeof(vec3s));
        hides |= glms_vec3_eq(transforms[i].scale, 0);
    }
    set_property(glb, node, "scale", values, 3, count, hides);
}

int gn_glb_add_node(gn_glb *glb, int parent, const char *name, const gn_trs *transforms, int count) {
    int node;
    cJSON_AddStringToObject(gn_glb_add(glb, "nodes", &node), "name", name);
    cJSON_AddItemToArray(parent == GN_GLB_SCENE ? gn_glb_list(gn_glb_item(glb, "scenes", 0), "nodes")
                                                : gn_glb_list(gn_glb_item(glb, "nodes", parent), "children"),
                         cJSON_CreateNumber(node));
    float *values = gn_glb_alloc(glb, (size_t)count, sizeof(float[4]));
    if (values)
        set_transforms(glb, node, transforms, count, values);
    free(values);
    return node;
}

void gn_glb_key_weights(gn_glb *glb, int node, const float *weights, int count) {
    if (changes(weights, count, glb->frame_count))
        add_channel(glb, node, "weights",
                    &(gn_glb_array){weights, count * glb->frame_count, 1, GN_GLB_FLOAT, GN_GLB_OTHER, false},
                    false);
}
