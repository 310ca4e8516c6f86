#include "output/handover/glb/objects.h"

#include <stdio.h>
#include <stdlib.h>

#include "output/handover/glb/nodes.h"

/* The triangles of one material. The arrays have room for the whole mesh. */
typedef struct {
    gn_glb *glb;
    const gn_glb_object_source *object;
    const gn_glb_skeleton *skeleton; /* It is NULL if the mesh rests. */
    cJSON *json;
    gn_vertex *vertices; /* They are in glTF's axes, or else as they are bound to the skeleton. */
    uint32_t *corners;
    uint32_t *numbers; /* Each of the mesh's vertices has this place among `vertices`, counted from 1. */
    float *scratch;    /* It holds four numbers for each vertex. */
    int vertex_count, corner_count;
} primitive;

static const gn_binding_point *binding_of(const primitive *part, const gn_vertex *vertex) {
    return part->skeleton && vertex->binding
               ? &part->object->model.mesh->rig.bindings[abs(vertex->binding) - 1]
               : NULL;
}

static bool is_mirrored(const primitive *part, const gn_vertex *vertex) {
    const gn_binding_point *point = binding_of(part, vertex);
    return point && part->skeleton
                        ->is_mirrored[part->object->model.mesh->rig.influences[point->first_influence].joint];
}

/* This is the twin of lathe_grain() in shaders/reflect/microfacets.glsl. */
static vec4s lathe_tangent(const gn_vertex *vertex) {
    const vec3s around = glms_vec3_cross(gn_vec3(0, 0, 1), gn_along(vertex->normal, vertex->position, 0.05f)),
                grain = glms_vec3_cross(vertex->normal, around);
    return glms_vec4(glms_vec3_norm2(grain) > 1e-12f ? grain : gn_vec3(1, 0, 0), 1);
}

static gn_vertex converted(const primitive *part, gn_vertex vertex, const gn_glb_material *material) {
    const gn_binding_point *point = binding_of(part, &vertex);
    if (point) {
        const float side = vertex.binding < 0 ? -1 : 1;
        vertex.position = point->position;
        vertex.normal = glms_vec3_scale(point->normal, side);
        vertex.tangent = glms_vec4(glms_vec3_scale(point->tangent, side),
                                   is_mirrored(part, &vertex) ? -vertex.tangent.w : vertex.tangent.w);
    }
    if (!material->material.finish.textures[GN_TEXTURE_NORMAL].number &&
        material->material.finish.anisotropy > 0 &&
        (material->is_lathed || glms_vec3_eq(glms_vec3(vertex.tangent), 0)))
        vertex.tangent = lathe_tangent(&vertex);
    vec3s tangent = gn_unit(glms_vec3(vertex.tangent));
    vertex.normal = gn_unit(vertex.normal);
    vertex.colour = material->is_plain ? gn_grey(1) : gn_saturate(vertex.colour);
    if (!part->skeleton) {
        vertex.position = gn_glb_axes(vertex.position);
        vertex.normal = gn_glb_axes(vertex.normal);
        tangent = gn_glb_axes(tangent);
    }
    vertex.tangent = glms_vec4(tangent, vertex.tangent.w < 0 ? -1 : 1);
    return vertex;
}

/* A mirrored part's triangles were turned over when it was read, which is undone where it is bound. */
static void gather(primitive *part, uint32_t material) {
    const gn_mesh *mesh = part->object->model.mesh;
    part->vertex_count = part->corner_count = 0;
    for (const gn_triangle *triangle = mesh->triangles; triangle < mesh->triangles + mesh->triangle_count;
         triangle++)
        for (int c = 0; c < 3 && triangle->material == material; c++) {
            const uint32_t v =
                triangle->corners[is_mirrored(part, &mesh->vertices[triangle->corners[0]]) ? 2 - c : c];
            if (!part->numbers[v]) {
                part->vertices[part->vertex_count] =
                    converted(part, mesh->vertices[v], &part->object->materials[material]);
                part->numbers[v] = (uint32_t)++part->vertex_count;
            }
            part->corners[part->corner_count++] = part->numbers[v] - 1;
        }
    for (const gn_triangle *triangle = mesh->triangles; triangle < mesh->triangles + mesh->triangle_count;
         triangle++)
        for (int c = 0; c < 3 && triangle->material == material; c++)
            part->numbers[triangle->corners[c]] = 0;
}

static void add_attribute(const primitive *part, const char *name, const void *values, int width,
                          gn_glb_component component) {
    const gn_glb_array array = {values,    part->vertex_count, width,
                                component, GN_GLB_VERTICES,    strcmp(name, "POSITION") == 0};
    cJSON_AddNumberToObject(gn_glb_object(part->json, "attributes"), name,
                            gn_glb_add_array(part->glb, &array));
}

/* Adds the field of the vertices that lies at an offset. */
static void add_field(const primitive *part, const char *name, size_t offset, int width) {
    for (int v = 0; v < part->vertex_count; v++)
        memcpy(part->scratch + (size_t)v * (size_t)width, (const char *)&part->vertices[v] + offset,
               (size_t)width * sizeof(float));
    add_attribute(part, name, part->scratch, width, GN_GLB_FLOAT);
}

static void add_colours(const primitive *part) {
    bool is_white = true;
    for (int v = 0; v < part->vertex_count; v++) {
        const vec4s colour =
            glms_vec4(part->vertices[v].colour, glm_clamp_zo(1 - part->vertices[v].transparency));
        memcpy(part->scratch + 4 * (size_t)v, colour.raw, sizeof colour.raw);
        is_white &= glms_vec4_eq(colour, 1);
    }
    if (!is_white)
        add_attribute(part, "COLOR_0", part->scratch, 4, GN_GLB_FLOAT);
}

/* Writes the bones and the weights of one set of four, and returns whether the vertex has more. A file may
 * name a joint twice for one vertex, but glTF may not. */
static bool fill_influences(const primitive *part, const gn_vertex *vertex, int set, uint16_t bones[4],
                            float weights[4]) {
    const gn_binding_point *point = binding_of(part, vertex);
    memset(bones, 0, 4 * sizeof *bones);
    memset(weights, 0, 4 * sizeof *weights);
    if (!point) {
        bones[0] = GN_GLB_ROOT_BONE;
        weights[0] = set == 0 ? 1 : 0;
        return false;
    }
    const gn_influence *own = part->object->model.mesh->rig.influences + point->first_influence;
    int slot = -4 * set;
    for (int i = 0; i < point->influence_count; i++) {
        float weight = 0;
        bool is_first = true;
        for (int other = 0; other < point->influence_count; other++) {
            weight += own[other].joint == own[i].joint ? own[other].weight : 0;
            is_first &= other >= i || own[other].joint != own[i].joint;
        }
        if (is_first && slot >= 0 && slot < 4) {
            bones[slot] = (uint16_t)part->skeleton->bone_of_joint[own[i].joint];
            weights[slot] = fminf(weight, 1);
        }
        slot += is_first;
    }
    return slot > 4;
}

static void add_influences(const primitive *part) {
    uint16_t *bones = gn_glb_alloc(part->glb, (size_t)part->vertex_count, sizeof(uint16_t[4]));
    bool has_more = bones != NULL;
    for (int set = 0; has_more; set++) {
        has_more = false;
        for (size_t v = 0; v < (size_t)part->vertex_count; v++)
            has_more |= fill_influences(part, &part->vertices[v], set, bones + 4 * v, part->scratch + 4 * v);
        char name[32];
        snprintf(name, sizeof name, "JOINTS_%d", set);
        add_attribute(part, name, bones, 4, GN_GLB_UINT16);
        snprintf(name, sizeof name, "WEIGHTS_%d", set);
        add_attribute(part, name, part->scratch, 4, GN_GLB_FLOAT);
    }
    free(bones);
}

static int add_deltas(const primitive *part, int morph, bool of_normals) {
    const gn_delta *deltas = part->object->model.mesh->rig.deltas;
    for (int v = 0; v < part->vertex_count; v++) {
        const gn_binding_point *point = binding_of(part, &part->vertices[v]);
        vec3s sum = gn_grey(0);
        for (int i = 0; point && i < point->delta_count; i++) {
            const gn_delta *delta = &deltas[point->first_delta + i];
            if (delta->morph == morph)
                sum = gn_along(sum, of_normals ? delta->normal : delta->position,
                               of_normals && part->vertices[v].binding < 0 ? -1 : 1);
        }
        memcpy(part->scratch + 3 * (size_t)v, sum.raw, sizeof sum.raw);
    }
    return gn_glb_add_sparse(part->glb, (const void *)part->scratch, part->vertex_count);
}

static void add_primitive(primitive *part, const gn_glb_material *material, float unit_m) {
    int uv_sets;
    bool has_normals = true, has_tangents = gn_material_needs_tangents(&material->material);
    for (const gn_vertex *vertex = part->vertices; vertex < part->vertices + part->vertex_count; vertex++) {
        has_normals &= !glms_vec3_eq(vertex->normal, 0);
        has_tangents &= !glms_vec3_eq(glms_vec3(vertex->tangent), 0);
    }
    const gn_glb_array indices = {part->corners, part->corner_count, 1, GN_GLB_UINT32, GN_GLB_INDICES, false};
    cJSON_AddNumberToObject(part->json, "indices", gn_glb_add_array(part->glb, &indices));
    cJSON_AddNumberToObject(part->json, "material",
                            gn_glb_add_material(part->glb, &part->object->model, material, unit_m, &uv_sets));
    add_field(part, "POSITION", offsetof(gn_vertex, position), 3);
    if (has_normals)
        add_field(part, "NORMAL", offsetof(gn_vertex, normal), 3);
    if (has_normals && has_tangents)
        add_field(part, "TANGENT", offsetof(gn_vertex, tangent), 4);
    if (uv_sets > 0 || (material->material.finish.anisotropy > 0 && !material->is_lathed))
        add_field(part, "TEXCOORD_0", offsetof(gn_vertex, uv), 2);
    if (uv_sets > 1)
        add_field(part, "TEXCOORD_1", offsetof(gn_vertex, second_uv), 2);
    add_colours(part);
    if (!part->skeleton)
        return;
    add_influences(part);
    for (int morph = 0; morph < part->object->model.mesh->rig.morph_count; morph++) {
        cJSON *target = gn_glb_append(part->json, "targets");
        cJSON_AddNumberToObject(target, "POSITION", add_deltas(part, morph, false));
        if (has_normals)
            cJSON_AddNumberToObject(target, "NORMAL", add_deltas(part, morph, true));
    }
}

static int add_mesh(gn_glb *glb, const gn_glb_object_source *object, const gn_glb_skeleton *skeleton) {
    const gn_mesh *mesh = object->model.mesh;
    const size_t count = (size_t)mesh->vertex_count;
    primitive part = {.glb = glb,
                      .object = object,
                      .skeleton = skeleton,
                      .vertices = gn_glb_alloc(glb, count, sizeof(gn_vertex)),
                      .corners = gn_glb_alloc(glb, (size_t)mesh->triangle_count, sizeof(uint32_t[3])),
                      .numbers = gn_glb_alloc(glb, count, sizeof(uint32_t)),
                      .scratch = gn_glb_alloc(glb, count, sizeof(float[4]))};
    float unit_m = 0;
    for (int frame = 0; frame < glb->frame_count; frame++)
        unit_m = fmaxf(unit_m, object->transforms[frame].scale.x);
    int index;
    cJSON *json = gn_glb_add(glb, "meshes", &index);
    cJSON_AddStringToObject(json, "name", object->name);
    for (int m = 0; part.vertices && part.corners && part.numbers && part.scratch && m < mesh->material_count;
         m++) {
        gather(&part, (uint32_t)m);
        if (!part.corner_count)
            continue;
        part.json = gn_glb_append(json, "primitives");
        add_primitive(&part, &object->materials[m], unit_m);
    }
    for (int morph = 0; skeleton && morph < mesh->rig.morph_count; morph++)
        cJSON_AddItemToArray(gn_glb_list(json, "weights"), gn_json_from_floats(&skeleton->weights[morph], 1));
    free(part.vertices);
    free(part.corners);
    free(part.numbers);
    free(part.scratch);
    return index;
}

/* Only its joints move a skinned mesh, so glTF wants its own node to be a root. */
static void add_skinned(gn_glb *glb, int parent, const gn_glb_object_source *object) {
    gn_glb_skeleton skeleton;
    if (gn_glb_add_skeleton(glb, parent, object->model.mesh, object->moments, &skeleton)) {
        char name[2 * GN_NAME_SIZE];
        snprintf(name, sizeof name, "%s skin", object->name);
        const int node = gn_glb_add_node(glb, GN_GLB_SCENE, name, &GN_TRS_IDENTITY, 1);
        cJSON_AddNumberToObject(gn_glb_item(glb, "nodes", node), "skin", skeleton.skin);
        cJSON_AddNumberToObject(gn_glb_item(glb, "nodes", node), "mesh", add_mesh(glb, object, &skeleton));
        gn_glb_key_weights(glb, node, skeleton.weights, object->model.mesh->rig.morph_count);
    }
    gn_glb_skeleton_free(&skeleton);
}

void gn_glb_add_object(gn_glb *glb, const gn_glb_object_source *object) {
    const int node = gn_glb_add_node(glb, GN_GLB_SCENE, object->name, object->transforms, glb->frame_count);
    if (!object->model.mesh->triangle_count)
        return;
    if (object->moments)
        add_skinned(glb, node, object);
    else
        cJSON_AddNumberToObject(gn_glb_item(glb, "nodes", node), "mesh", add_mesh(glb, object, NULL));
}
