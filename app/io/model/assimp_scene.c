/* Reads FBX, DAE, 3MF and glTF 1 files with Assimp, and walks their nodes. */
#include "io/model/assimp_scene.h"

#include <stdlib.h>

#include <assimp/cimport.h>
#include <assimp/config.h>
#include <assimp/material.h>
#include <assimp/postprocess.h>
#include <xxhash.h>

#include "io/model/assimp_gaps.h"
#include "io/model/assimp_streams.h"
#include "io/model/companions.h"
#include "io/model/readers.h"
#include "io/text.h"

static const struct aiMetadataEntry *metadata(const struct aiScene *scene, const char *key) {
    for (unsigned i = 0; scene->mMetaData && i < scene->mMetaData->mNumProperties; i++)
        if (strcmp(scene->mMetaData->mKeys[i].data, key) == 0)
            return &scene->mMetaData->mValues[i];
    return NULL;
}

static float metadata_number(const struct aiScene *scene, const char *key, float fallback) {
    const struct aiMetadataEntry *entry = metadata(scene, key);
    return !entry                      ? fallback
           : entry->mType == AI_INT32  ? (float)*(const int32_t *)entry->mData
           : entry->mType == AI_FLOAT  ? *(const float *)entry->mData
           : entry->mType == AI_DOUBLE ? (float)*(const double *)entry->mData
                                       : fallback;
}

static bool is_from_blender(const struct aiScene *scene) {
    const struct aiMetadataEntry *entry = metadata(scene, "SourceAsset_Generator");
    return entry && entry->mType == AI_AISTRING &&
           strstr(((const struct aiString *)entry->mData)->data, "Blender");
}

/* Returns the map that takes an FBX file's right, up and front to X, Y and Z. */
static gn_affine fbx_axes(const struct aiScene *scene) {
    static const char *const KEYS[3][2] = {
        {"CoordAxis", "CoordAxisSign"}, {"UpAxis", "UpAxisSign"}, {"FrontAxis", "FrontAxisSign"}};
    gn_affine map = {0};
    for (int i = 0; i < 3; i++) {
        const float axis = metadata_number(scene, KEYS[i][0], (float)i);
        if (axis >= 0 && axis <= 2)
            map.axes[(int)axis].raw[i] = copysignf(1, metadata_number(scene, KEYS[i][1], 1));
    }
    if (gn_affine_determinant(&map) != 0)
        return map;
    /* Some files change the up axis alone. */
    return metadata_number(scene, "UpAxis", 1) == 2
               ? gn_affine_of((mat3s){{{1, 0, 0}, {0, 0, -1}, {0, 1, 0}}}, gn_grey(0))
               : GN_AFFINE_IDENTITY;
}

int gn_assimp_node_called(const gn_assimp_scene *scene, const char *name, size_t length) {
    for (int node = 1; node < scene->node_count; node++) {
        const struct aiString *own = &scene->nodes[node].source->mName;
        if (own->length == length && memcmp(own->data, name, length) == 0)
            return node;
    }
    return -1;
}

static bool add_node(gn_assimp_scene *scene, const struct aiNode *source, int parent, gn_affine placement,
                     gn_error *error) {
    const gn_node node = {.parent = parent, .fixed = placement, .rest = GN_TRS_IDENTITY};
    const vec3s at = placement.origin;
    gn_assimp_node *added = GN_APPEND(scene->nodes, scene->node_count, 1, error);
    if (added)
        added->source = source;
    return added && gn_assembly_add_node(&scene->assembly, &node, (double[]){at.x, at.y, at.z}, error);
}

static bool add_tree(gn_assimp_scene *scene, const struct aiNode *source, int parent, int depth,
                     gn_error *error) {
    const int index = scene->node_count;
    if (depth > GN_MAX_NODE_DEPTH)
        return gn_fail(error, "its nodes are nested deeper than the limit of %d", GN_MAX_NODE_DEPTH);
    bool ok = add_node(scene, source, parent, gn_assimp_affine(&source->mTransformation), error);
    for (unsigned i = 0; ok && i < source->mNumChildren; i++)
        ok = add_tree(scene, source->mChildren[i], index, depth + 1, error);
    return ok;
}

static const struct aiMesh *mesh_of(const gn_assimp_scene *scene, int node, unsigned index) {
    return scene->source->mMeshes[scene->nodes[node].source->mMeshes[index]];
}

/* Assimp splits an FBX mesh by material, so a node's later meshes repeat the shapes of its first. */
static bool add_morphs(gn_assimp_scene *scene, int node, gn_fbx_shape *shapes, int shape_count,
                       gn_error *error) {
    const gn_rig *rig = gn_assembly_rig(&scene->assembly);
    const int first = scene->nodes[node].first_morph = rig->morph_count;
    for (unsigned m = 0; m < scene->nodes[node].source->mNumMeshes; m++)
        for (unsigned i = 0; i < mesh_of(scene, node, m)->mNumAnimMeshes; i++) {
            const struct aiAnimMesh *target = mesh_of(scene, node, m)->mAnimMeshes[i];
            const float weight = scene->format != GN_FORMAT_FBX ? target->mWeight
                                 : m && i < mesh_of(scene, node, 0)->mNumAnimMeshes
                                     ? rig->morphs[first + (int)i]
                                     : gn_fbx_take_weight(shapes, shape_count, target->mName.data);
            if (!gn_assembly_add_morph(&scene->assembly, weight, error))
                return false;
        }
    return true;
}

static bool find_scoped_ids(gn_assimp_scene *scene, gn_error *error) {
    gn_dae_node *listed = NULL;
    int count = 0;
    bool has_bones = false;
    for (unsigned m = 0; m < scene->source->mNumMeshes; m++)
        has_bones |= scene->source->mMeshes[m]->mNumBones > 0;
    const bool ok = !has_bones || gn_dae_list_nodes(&scene->import->content, &listed, &count, error);
    for (int i = 0; ok && i < count; i++) {
        const int node = gn_assimp_node_called(scene, listed[i].id.text, strlen(listed[i].id.text));
        if (node >= 0)
            scene->nodes[node].scoped_id = XXH3_64bits(&listed[i].scoped_id, sizeof(gn_name));
    }
    free(listed);
    return ok;
}

static bool add_nodes(gn_assimp_scene *scene, gn_error *error) {
    const bool is_fbx = scene->format == GN_FORMAT_FBX;
    gn_fbx_shape *shapes = NULL;
    int shape_count = 0;
    bool ok = add_node(scene, NULL, -1,
                       is_fbx && !scene->import->is_up_given ? fbx_axes(scene->source) : GN_AFFINE_IDENTITY,
                       error) &&
              add_tree(scene, scene->source->mRootNode, 0, 0, error) &&
              (!is_fbx || gn_fbx_list_shapes(&scene->import->content, &shapes, &shape_count, error));
    for (int node = 1; ok && node < scene->node_count; node++)
        ok = add_morphs(scene, node, shapes, shape_count, error);
    free(shapes);
    return ok && (scene->format != GN_FORMAT_DAE || find_scoped_ids(scene, error));
}

static bool add_meshes(gn_assimp_scene *scene, gn_error *error) {
    for (int node = 1; node < scene->node_count; node++) {
        int morph = scene->nodes[node].first_morph;
        for (unsigned m = 0; m < scene->nodes[node].source->mNumMeshes; m++) {
            if (!scene->import->has_origin)
                gn_assembly_settle(&scene->assembly, node);
            if (!gn_assimp_add_mesh(scene, node, mesh_of(scene, node, m), morph, error))
                return false;
            morph += (int)mesh_of(scene, node, m)->mNumAnimMeshes;
        }
    }
    return true;
}

static const struct aiScene *import_scene(gn_import *import, gn_error *error) {
    if (gn_path_ends_with(import->path, ".dae") && !gn_text_normalise(&import->content, error))
        return NULL;
    struct aiFileIO files = gn_assimp_streams(import);
    struct aiPropertyStore *settings = aiCreatePropertyStore();
    aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_COLLADA_IGNORE_UP_DIRECTION, import->is_up_given);
    aiSetImportPropertyInteger(settings, AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
    /* Without the validation, Assimp's own later steps crash on some files. */
    const struct aiScene *scene = aiImportFileExWithProperties(
        import->path, aiProcess_ValidateDataStructure | aiProcess_TransformUVCoords, &files, settings);
    aiReleasePropertyStore(settings);
    if (!scene)
        gn_error_set(error, "cannot read the model: %s", aiGetErrorString());
    return scene;
}

bool gn_read_with_assimp(gn_import *import, gn_error *error) {
    gn_assimp_scene scene = {.import = import,
                             .source = import_scene(import, error),
                             .format = gn_path_ends_with(import->path, ".fbx")   ? GN_FORMAT_FBX
                                       : gn_path_ends_with(import->path, ".dae") ? GN_FORMAT_DAE
                                       : gn_path_ends_with(import->path, ".3mf") ? GN_FORMAT_3MF
                                                                                 : GN_FORMAT_GLTF_1,
                             .assembly = {.import = import}};
    if (!scene.source)
        return false;
    scene.is_blenders = is_from_blender(scene.source);
    /* Assimp has already brought a DAE file to metres, with Y up. */
    if (scene.format == GN_FORMAT_FBX)
        import->unit_mm *= metadata_number(scene.source, "UnitScaleFactor", 1);
    else if (scene.format == GN_FORMAT_3MF)
        import->unit_mm = gn_3mf_unit_mm(import->path);
    const bool ok =
        (scene.source->mRootNode || gn_fail(error, "cannot read the model: it has no scene")) &&
        (scene.materials = gn_alloc(scene.source->mNumMaterials, sizeof *scene.materials, error)) &&
        add_nodes(&scene, error) && gn_assimp_add_animations(&scene, error) && add_meshes(&scene, error);
    gn_assembly_end(&scene.assembly);
    free(scene.materials);
    free(scene.nodes);
    aiReleaseImport(scene.source);
    return ok;
}

/* A texture's key is "$tex.file", or "$raw.NAME|file" if Assimp has no type for it. */
void gn_list_with_assimp(gn_import *import, gn_path_visitor visitor) {
    const struct aiScene *scene = import_scene(import, NULL);
    for (unsigned m = 0; scene && m < scene->mNumMaterials; m++) {
        const struct aiMaterial *material = scene->mMaterials[m];
        for (unsigned i = 0; i < material->mNumProperties; i++) {
            const struct aiMaterialProperty *property = material->mProperties[i];
            const char *key = property->mKey.data;
            struct aiString name;
            if (property->mType == aiPTI_String && gn_path_ends_with(key, "file") &&
                aiGetMaterialString(material, key, property->mSemantic, property->mIndex, &name) ==
                    AI_SUCCESS)
                gn_companion_visit(import->path, name.data, visitor);
        }
    }
    aiReleaseImport(scene);
}
