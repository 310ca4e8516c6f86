/* Reads a glTF file: checks its extensions, and then draws the meshes of its scene with their skins. */
#include "io/model/gltf_scene.h"

#include <fnmatch.h>
#include <stdlib.h>

#include "io/model/gltf_accessors.h"
#include "io/model/readers.h"

/* These extensions are read, or else hold nothing that is drawn. */
static const char *const UNDERSTOOD[] = {"EXT_mesh_gpu_instancing",
                                         "EXT_meshopt_compression",
                                         "EXT_texture_webp",
                                         "KHR_draco_mesh_compression",
                                         "KHR_materials_anisotropy",
                                         "KHR_materials_clearcoat",
                                         "KHR_materials_emissive_strength",
                                         "KHR_materials_ior",
                                         "KHR_materials_pbrSpecularGlossiness",
                                         "KHR_materials_sheen",
                                         "KHR_materials_specular",
                                         "KHR_materials_transmission",
                                         "KHR_materials_unlit",
                                         "KHR_materials_variants",
                                         "KHR_materials_volume",
                                         "KHR_mesh_quantization",
                                         "KHR_texture_transform",
                                         "MSFT_texture_dds",
                                         "KHR_xmp*",
                                         "EXT_mesh_features",
                                         "EXT_instance_features",
                                         "EXT_structural_metadata",
                                         NULL};

/* Extensions of these families leave the shape alone, so a model that requires one is still drawn. */
static const char *const SHAPELESS[] = {"*_materials_*", "*_texture_*",           "*_lights_*",
                                        "*_technique*",  "KHR_animation_pointer", NULL};

static bool is_among(const char *const *patterns, const char *name) {
    while (*patterns && fnmatch(*patterns, name, 0) != 0)
        patterns++;
    return *patterns != NULL;
}

static bool check_extensions(const gn_gltf *gltf, const char *key, bool are_required, gn_error *error) {
    const cJSON *item;
    cJSON_ArrayForEach(item, gn_json_field(gltf->root, key)) {
        const char *name = cJSON_GetStringValue(item);
        if (!name || is_among(UNDERSTOOD, name))
            continue;
        if (are_required && !is_among(SHAPELESS, name))
            return gn_fail(error, "needs the extension %.80s, which is not supported; export it without that",
                           name);
        gn_import_note_unsupported(gltf->import, name);
    }
    return true;
}

static gn_affine affine_at(const float *columns) {
    gn_affine map;
    for (int axis = 0; axis < 3; axis++)
        memcpy(map.axes[axis].raw, columns + 4 * (ptrdiff_t)axis, sizeof(vec3s));
    memcpy(map.origin.raw, columns + 12, sizeof(vec3s));
    return map;
}

static bool add_skin(gn_gltf_scene *scene, const cJSON *skin, gn_error *error) {
    const cJSON *number = gn_json_field(skin, "inverseBindMatrices"), *joints = gn_json_field(skin, "joints"),
                *joint;
    gn_gltf_numbers matrices = {0};
    bool ok = !number || (gn_gltf_read_accessor(scene->gltf, number, 16, 16, &matrices, error) &&
                          (matrices.count >= cJSON_GetArraySize(joints) ||
                           gn_fail(error, "it has fewer inverse bind matrices than joints")));
    ptrdiff_t place = 0;
    cJSON_ArrayForEach(joint, joints) {
        const gn_affine node_from_bind =
            ok && number ? affine_at(matrices.values + 16 * place++) : GN_AFFINE_IDENTITY;
        int node;
        ok = ok && gn_gltf_require(scene->gltf, GN_GLTF_NODES, joint, &node, error) &&
             gn_assembly_add_joint(&scene->assembly, scene->nodes[node].rig_node, &node_from_bind, error);
    }
    free(matrices.values);
    return ok;
}

/* Finds the joints of a skin, which are added when it is first used. A skin's entry in `first_joints` counts
 * from 1, and is 0 until then. */
static bool find_skin(gn_gltf_scene *scene, const cJSON *number, int *first_joints, gn_gltf_holder *holder,
                      gn_error *error) {
    int index;
    if (!gn_gltf_require(scene->gltf, GN_GLTF_SKINS, number, &index, error))
        return false;
    const cJSON *skin = scene->gltf->items[GN_GLTF_SKINS][index];
    if (!first_joints[index]) {
        first_joints[index] = gn_assembly_rig(&scene->assembly)->joint_count + 1;
        if (!add_skin(scene, skin, error))
            return gn_gltf_fail_in(error, GN_GLTF_SKINS, index);
    }
    holder->first_joint = first_joints[index] - 1;
    holder->joint_count = cJSON_GetArraySize(gn_json_field(skin, "joints"));
    return true;
}

static bool draw(gn_gltf_scene *scene, gn_gltf_instance instance, int *first_joints, gn_error *error) {
    const cJSON *node = scene->gltf->items[GN_GLTF_NODES][instance.node], *skin = gn_json_field(node, "skin"),
                *primitive;
    gn_gltf_holder holder = {.node = &scene->nodes[instance.node],
                             .joint = gn_assembly_rig(&scene->assembly)->joint_count};
    int mesh;
    if (!gn_gltf_require(scene->gltf, GN_GLTF_MESHES, gn_json_field(node, "mesh"), &mesh, error) ||
        !gn_assembly_add_joint(&scene->assembly, instance.rig_node, &GN_AFFINE_IDENTITY, error) ||
        (skin && !find_skin(scene, skin, first_joints, &holder, error)))
        return false;
    const gn_affine *placement =
        &scene->assembly.mesh_from_bind[holder.joint_count ? holder.first_joint : holder.joint];
    for (int axis = 0; axis < 3; axis++)
        holder.scale += glms_vec3_norm(placement->axes[axis]) / 3;
    cJSON_ArrayForEach(primitive, gn_json_field(scene->gltf->items[GN_GLTF_MESHES][mesh], "primitives")) {
        if (!gn_gltf_add_primitive(scene, primitive, &holder, error))
            return gn_gltf_fail_in(error, GN_GLTF_MESHES, mesh);
    }
    return true;
}

static bool read_scene(gn_gltf *gltf, gn_error *error) {
    gn_gltf_scene scene = {.gltf = gltf, .assembly = {.import = gltf->import}};
    int *first_joints = gn_alloc((size_t)gltf->counts[GN_GLTF_SKINS], sizeof *first_joints, error);
    bool ok =
        first_joints && check_extensions(gltf, "extensionsRequired", true, error) &&
        check_extensions(gltf, "extensionsUsed", false, error) &&
        gn_gltf_materials_init(&scene.materials, gltf, error) && gn_gltf_add_nodes(&scene, error) &&
        (scene.instance_count || gn_fail(error, "the model has no triangles; its scene shows no mesh")) &&
        gn_gltf_add_animations(&scene, error);
    if (ok)
        gn_assembly_settle(&scene.assembly, scene.instances[0].rig_node);
    for (int i = 0; ok && i < scene.instance_count; i++)
        ok = draw(&scene, scene.instances[i], first_joints, error);
    ok = ok && gn_gltf_read_occlusions(&scene.materials, error);
    gn_assembly_end(&scene.assembly);
    free(scene.materials.made);
    free(scene.nodes);
    free(scene.instances);
    free(first_joints);
    return ok;
}

bool gn_read_gltf(gn_import *import, gn_error *error) {
    gn_gltf gltf;
    const bool ok = gn_gltf_open(&gltf, import, error) &&
                    (gltf.root ? read_scene(&gltf, error) : gn_read_with_assimp(import, error));
    gn_gltf_close(&gltf);
    return ok;
}
