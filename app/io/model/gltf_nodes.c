/* Walks the tree of a glTF 2 file's nodes. */
#include "io/model/gltf_scene.h"

#include <stdlib.h>

#include "io/model/gltf_accessors.h"

/* Reads a list of exactly `count` numbers. An absent list leaves the values as they are. */
static bool read_list(const cJSON *object, const char *key, int count, double *values, gn_error *error) {
    const cJSON *list = gn_json_field(object, key), *item;
    bool ok = !list || (cJSON_IsArray(list) && cJSON_GetArraySize(list) == count);
    cJSON_ArrayForEach(item, list) {
        ok = ok && isfinite((float)(*values++ = cJSON_GetNumberValue(item)));
    }
    return ok || gn_fail(error, "its %s must be a list of %d finite numbers", key, count);
}

static vec3s narrowed(const double *values) {
    return gn_vec3((float)values[0], (float)values[1], (float)values[2]);
}

static bool add_transform(gn_gltf_scene *scene, const cJSON *source, int parent, gn_error *error) {
    gn_node node = {.parent = parent, .fixed = GN_AFFINE_IDENTITY, .rest = GN_TRS_IDENTITY};
    if (gn_json_field(source, "matrix")) {
        double matrix[16] = {0};
        if (!read_list(source, "matrix", 16, matrix, error))
            return false;
        node.fixed = (gn_affine){{narrowed(matrix), narrowed(matrix + 4), narrowed(matrix + 8)},
                                 narrowed(matrix + 12)};
        return gn_assembly_add_node(&scene->assembly, &node, matrix + 12, error);
    }
    double translation[3] = {0}, rotation[4] = {0, 0, 0, 1}, scale[3] = {1, 1, 1};
    if (!read_list(source, "translation", 3, translation, error) ||
        !read_list(source, "rotation", 4, rotation, error) || !read_list(source, "scale", 3, scale, error))
        return false;
    node.rest =
        (gn_trs){narrowed(translation), glms_vec4(narrowed(rotation), (float)rotation[3]), narrowed(scale)};
    return gn_assembly_add_node(&scene->assembly, &node, translation, error);
}

/* A node's own weights come before its mesh's. */
static bool add_morphs(gn_gltf_scene *scene, const cJSON *source, gn_gltf_node *node, gn_error *error) {
    const cJSON *mesh = gn_gltf_item(scene->gltf, GN_GLTF_MESHES, gn_json_field(source, "mesh")), *primitive,
                *weights = gn_json_field(gn_json_field(source, "weights") ? source : mesh, "weights"),
                *weight = weights ? weights->child : NULL;
    node->first_morph = gn_assembly_rig(&scene->assembly)->morph_count;
    cJSON_ArrayForEach(primitive, gn_json_field(mesh, "primitives")) {
        node->morph_count =
            gn_max(node->morph_count, cJSON_GetArraySize(gn_json_field(primitive, "targets")));
    }
    for (int i = 0; i < node->morph_count; i++, weight = weight ? weight->next : NULL)
        if (!gn_assembly_add_morph(&scene->assembly,
                                   weight && cJSON_IsNumber(weight) ? (float)weight->valuedouble : 0, error))
            return false;
    return true;
}

static bool add_instance(gn_gltf_scene *scene, int node, int rig_node, gn_error *error) {
    gn_gltf_instance *added = GN_APPEND(scene->instances, scene->instance_count, 1, error);
    if (added)
        *added = (gn_gltf_instance){node, rig_node};
    return added != NULL;
}

/* Each copy that EXT_mesh_gpu_instancing asks for becomes a child of its node. */
static bool add_copies(gn_gltf_scene *scene, const cJSON *attributes, int node, int parent, gn_error *error) {
    static const char *const KEYS[] = {"TRANSLATION", "ROTATION", "SCALE"};
    gn_gltf_numbers columns[3] = {0};
    int count = -1;
    bool ok = true;
    for (int i = 0; ok && i < 3; i++) {
        const cJSON *number = gn_json_field(attributes, KEYS[i]);
        if (!number)
            continue;
        ok = gn_gltf_read_accessor(scene->gltf, number, 3 + (i == 1), 3 + (i == 1), &columns[i], error) &&
             (count < 0 || count == columns[i].count ||
              gn_fail(error, "its instances' lists differ in length"));
        count = columns[i].count;
    }
    for (int i = 0; ok && i < count; i++) {
        gn_node copy = {.parent = parent, .fixed = GN_AFFINE_IDENTITY, .rest = GN_TRS_IDENTITY};
        const vec3s at = copy.rest.translation = gn_gltf_vector(&columns[0], i);
        if (columns[1].values)
            memcpy(copy.rest.rotation.raw, columns[1].values + 4 * (ptrdiff_t)i, sizeof(float[4]));
        if (columns[2].values)
            copy.rest.scale = gn_gltf_vector(&columns[2], i);
        ok = add_instance(scene, node, gn_assembly_rig(&scene->assembly)->node_count, error) &&
             gn_assembly_add_node(&scene->assembly, &copy, (double[]){at.x, at.y, at.z}, error);
    }
    for (int i = 0; i < 3; i++)
        free(columns[i].values);
    return ok && (count >= 0 || add_instance(scene, node, parent, error));
}

/* A node may have only one parent. One that has more is drawn under each, and animated under the first. */
static bool add_tree(gn_gltf_scene *scene, int index, int parent, int depth, bool is_drawn, gn_error *error) {
    const cJSON *source = scene->gltf->items[GN_GLTF_NODES][index], *number;
    gn_gltf_node *node = &scene->nodes[index];
    const int rig_node = gn_assembly_rig(&scene->assembly)->node_count;
    if (depth > GN_MAX_NODE_DEPTH)
        return gn_fail(error, "its nodes are nested deeper than the limit of %d", GN_MAX_NODE_DEPTH);
    if (node->is_being_added)
        return gn_fail(error, "node %d is its own ancestor", index);
    const cJSON *copies = gn_json_field(gn_gltf_extension(source, "EXT_mesh_gpu_instancing"), "attributes");
    if (!add_transform(scene, source, parent, error) ||
        (node->rig_node < 0 && !add_morphs(scene, source, node, error)) ||
        (is_drawn && gn_json_field(source, "mesh") && !add_copies(scene, copies, index, rig_node, error)))
        return gn_gltf_fail_in(error, GN_GLTF_NODES, index);
    if (node->rig_node < 0)
        node->rig_node = rig_node;
    node->is_being_added = true;
    cJSON_ArrayForEach(number, gn_json_field(source, "children")) {
        int child;
        if (!gn_gltf_require(scene->gltf, GN_GLTF_NODES, number, &child, error) ||
            !add_tree(scene, child, rig_node, depth + 1, is_drawn, error))
            return false;
    }
    node->is_being_added = false;
    return true;
}

static void mark_children(gn_gltf_scene *scene) {
    const cJSON *number;
    for (int i = 0; i < scene->gltf->counts[GN_GLTF_NODES]; i++) {
        scene->nodes[i].rig_node = -1;
        cJSON_ArrayForEach(number, gn_json_field(scene->gltf->items[GN_GLTF_NODES][i], "children")) {
            const int child = gn_gltf_index(scene->gltf, GN_GLTF_NODES, number);
            if (child >= 0)
                scene->nodes[child].is_child = true;
        }
    }
}

/* A file that names no scene shows its first, and one that has none shows all its nodes. Nodes outside the
 * scene are added too, since they may be joints. */
bool gn_gltf_add_nodes(gn_gltf_scene *scene, gn_error *error) {
    const gn_gltf *gltf = scene->gltf;
    const cJSON *named = gn_json_field(gltf->root, "scene"), *number;
    const bool has_scenes = gltf->counts[GN_GLTF_SCENES] > 0;
    int shown = 0, root;
    if (!(scene->nodes = gn_alloc((size_t)gltf->counts[GN_GLTF_NODES], sizeof *scene->nodes, error)) ||
        (named && has_scenes && !gn_gltf_require(gltf, GN_GLTF_SCENES, named, &shown, error)))
        return false;
    mark_children(scene);
    const cJSON *roots = has_scenes ? gn_json_field(gltf->items[GN_GLTF_SCENES][shown], "nodes") : NULL;
    cJSON_ArrayForEach(number, roots) {
        if (!gn_gltf_require(gltf, GN_GLTF_NODES, number, &root, error) ||
            !add_tree(scene, root, -1, 0, true, error))
            return false;
    }
    for (int i = 0; i < gltf->counts[GN_GLTF_NODES]; i++)
        if (scene->nodes[i].rig_node < 0 && !scene->nodes[i].is_child &&
            !add_tree(scene, i, -1, 0, !has_scenes, error))
            return false;
    for (int i = 0; i < gltf->counts[GN_GLTF_NODES]; i++)
        if (scene->nodes[i].rig_node < 0)
            return gn_fail(error, "node %d has no root, since its ancestors form a loop", i);
    return true;
}
