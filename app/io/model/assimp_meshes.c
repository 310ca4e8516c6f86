/* Turns one of Assimp's meshes into a part of the assembly. */
#include "io/model/assimp_scene.h"

#include <stdlib.h>

#include <assimp/cimport.h>

#include "core/geometry/triangulate.h"

static vec3s colour_at(const gn_assimp_scene *scene, const struct aiMesh *source, unsigned v) {
    if (!source->mColors[0])
        return gn_grey(scene->materials[source->mMaterialIndex].is_unpainted ? GN_UNPAINTED_ALBEDO : 1);
    const vec3s stored = gn_vec3(source->mColors[0][v].r, source->mColors[0][v].g, source->mColors[0][v].b);
    return scene->format == GN_FORMAT_GLTF_1 ? gn_saturate(stored) : gn_colour_from_srgb(stored);
}

static bool read_vertices(const gn_assimp_scene *scene, const struct aiMesh *source, gn_mesh_part *part,
                          gn_error *error) {
    const gn_uv_plan *plan = &scene->materials[source->mMaterialIndex].uv;
    const bool has_tangents = source->mNormals && source->mTangents && source->mBitangents &&
                              gn_material_needs_tangents(&scene->import->mesh->materials[part->material]);
    if (!GN_APPEND(part->vertices, part->vertex_count, source->mNumVertices, error))
        return false;
    for (unsigned v = 0; v < source->mNumVertices; v++) {
        gn_vertex *vertex = &part->vertices[v];
        vertex->position = gn_assimp_vector(source->mVertices[v]);
        vertex->colour = colour_at(scene, source, v);
        if (source->mNormals)
            vertex->normal = gn_assimp_vector(source->mNormals[v]);
        if (has_tangents)
            vertex->tangent = gn_tangent_of(vertex->normal, gn_assimp_vector(source->mTangents[v]),
                                            gn_assimp_vector(source->mBitangents[v]));
        for (int slot = 0; slot < plan->count; slot++) {
            const struct aiVector3D *set = source->mTextureCoords[plan->sets[slot]];
            if ((set = set ? set : source->mTextureCoords[0])) /* Assimp counts v from the bottom. */
                gn_uv_plan_apply(plan, slot, gn_vec2(set[v].x, 1 - set[v].y), vertex);
        }
    }
    return true;
}

/* Assimp's own triangulation cuts across some concave polygons. */
static bool add_polygon(const struct aiFace *face, gn_mesh_part *part, gn_error *error) {
    const size_t count = face->mNumIndices, index_count = 3 * (count - 2);
    vec3s few[4], *positions = count <= GN_COUNT(few) ? few : gn_alloc(count, sizeof *positions, error);
    uint32_t *corners = positions ? GN_APPEND(part->corners, part->corner_count, index_count, error) : NULL;
    for (size_t i = 0; corners && i < count; i++)
        positions[i] = part->vertices[face->mIndices[i]].position;
    const bool ok = corners && gn_triangulate(positions, (int)count, corners, error);
    for (size_t i = 0; ok && i < index_count; i++)
        corners[i] = face->mIndices[corners[i]];
    if (positions != few)
        free(positions);
    return ok;
}

static bool read_faces(gn_import *import, const struct aiMesh *source, gn_mesh_part *part, gn_error *error) {
    for (unsigned f = 0; f < source->mNumFaces; f++) {
        const struct aiFace *face = &source->mFaces[f];
        if (face->mNumIndices < 3)
            gn_import_note_unsupported(import, face->mNumIndices == 2 ? "lines" : "points");
        else if (!add_polygon(face, part, error))
            return false;
    }
    return true;
}

/* Returns the nearest node that has both of these under it. A parent comes before its children. */
static int common_ancestor(const gn_rig *rig, int a, int b) {
    while (a != b)
        *(a > b ? &a : &b) = rig->nodes[gn_max(a, b)].parent;
    return a;
}

/* Returns how far a node is from where a bone was bound to a mesh. */
static float misfit(const gn_assembly *assembly, int node, const gn_affine *node_from_bind, int holder) {
    const gn_affine placed = gn_affine_compose(&assembly->mesh_from_node[node], node_from_bind);
    return glms_vec3_distance(placed.origin, assembly->mesh_from_node[holder].origin);
}

/* Returns whether a bone may mean a node, given the first node of its name. In DAE, Assimp gives a bone the
 * first node that has its scoped id. */
static bool answers_to(const gn_assimp_node *node, const gn_assimp_node *named) {
    return named->scoped_id ? node->scoped_id == named->scoped_id
                            : strcmp(node->source->mName.data, named->source->mName.data) == 0;
}

/* Blender's DAE binds the joints in the scene's frame, but the mesh in that of its parent. */
static gn_affine inverse_bind_of(const gn_assimp_scene *scene, const struct aiBone *bone, int holder) {
    const struct aiNode *node = scene->nodes[holder].source;
    struct aiMatrix4x4 result = bone->mOffsetMatrix, undone = node->mTransformation, placement;
    if (scene->format != GN_FORMAT_DAE || !scene->is_blenders)
        return gn_assimp_affine(&result);
    aiIdentityMatrix4(&placement);
    for (; node->mParent; node = node->mParent) {
        struct aiMatrix4x4 outer = node->mTransformation;
        aiMultiplyMatrix4(&outer, &placement);
        placement = outer;
    }
    aiMatrix4Inverse(&undone);
    aiMultiplyMatrix4(&result, &undone);
    aiMultiplyMatrix4(&result, &placement);
    return gn_assimp_affine(&result);
}

/* Assimp knows a bone only by name. Of the nodes that answer to it, this takes the nearest relative of the
 * node that holds the mesh, and among those the one that fits the bind pose best. Returns -1 if there is
 * none. */
static int find_bone(const gn_assimp_scene *scene, const struct aiBone *bone, int holder) {
    const gn_affine node_from_bind = inverse_bind_of(scene, bone, holder);
    const int named = gn_assimp_node_called(scene, bone->mName.data, bone->mName.length);
    int best = -1, best_ancestor = -1;
    float best_misfit = INFINITY;
    for (int node = 1; named >= 0 && node < scene->node_count; node++) {
        if (!answers_to(&scene->nodes[node], &scene->nodes[named]))
            continue;
        const int ancestor = common_ancestor(gn_assembly_rig(&scene->assembly), node, holder);
        const float distance = misfit(&scene->assembly, node, &node_from_bind, holder);
        if (ancestor > best_ancestor || (ancestor == best_ancestor && distance < best_misfit))
            best = node, best_ancestor = ancestor, best_misfit = distance;
    }
    return best;
}

static bool read_bones(gn_assimp_scene *scene, const struct aiMesh *source, int holder, gn_mesh_part *part,
                       gn_error *error) {
    bool ok = true;
    for (unsigned b = 0; ok && b < source->mNumBones; b++) {
        const struct aiBone *bone = source->mBones[b];
        const int node = find_bone(scene, bone, holder),
                  joint = gn_assembly_rig(&scene->assembly)->joint_count;
        const gn_affine node_from_bind = inverse_bind_of(scene, bone, holder);
        if (node < 0) {
            gn_import_note_unsupported(scene->import, "bones that are not in the scene");
            continue;
        }
        ok = gn_assembly_add_joint(&scene->assembly, node, &node_from_bind, error);
        for (unsigned w = 0; ok && bone->mWeights && w < bone->mNumWeights; w++)
            ok = bone->mWeights[w].mVertexId >= source->mNumVertices ||
                 gn_mesh_part_add_influence(part, (int)bone->mWeights[w].mVertexId,
                                            (gn_influence){joint, bone->mWeights[w].mWeight}, error);
    }
    return ok;
}

/* Assimp gives a target's vertices whole, and not as changes. */
static bool read_target(const struct aiAnimMesh *target, int morph, bool has_normals, gn_mesh_part *part,
                        gn_error *error) {
    bool ok = true;
    for (int v = 0; ok && target->mVertices && v < part->vertex_count && (unsigned)v < target->mNumVertices;
         v++) {
        const gn_vertex *base = &part->vertices[v];
        gn_delta delta = {.morph = morph,
                          .position = glms_vec3_sub(gn_assimp_vector(target->mVertices[v]), base->position)};
        if (has_normals && target->mNormals)
            delta.normal = glms_vec3_sub(gn_assimp_vector(target->mNormals[v]), base->normal);
        ok = gn_mesh_part_add_delta(part, v, delta, error);
    }
    return ok;
}

bool gn_assimp_add_mesh(gn_assimp_scene *scene, int node, const struct aiMesh *source, int first_morph,
                        gn_error *error) {
    if (source->mNumFaces > GN_MAX_MODEL_TRIANGLES || source->mNumVertices > GN_MAX_MODEL_VERTICES)
        return gn_fail_for_size(error);
    if (!gn_assimp_make_material(scene, source->mMaterialIndex, error))
        return false;
    gn_mesh_part part = {.material = scene->materials[source->mMaterialIndex].index,
                         .joint = gn_assembly_rig(&scene->assembly)->joint_count};
    bool ok = gn_assembly_add_joint(&scene->assembly, node, &GN_AFFINE_IDENTITY, error) &&
              read_vertices(scene, source, &part, error) && read_faces(scene->import, source, &part, error) &&
              read_bones(scene, source, node, &part, error);
    for (unsigned i = 0; ok && i < source->mNumAnimMeshes; i++)
        ok =
            read_target(source->mAnimMeshes[i], first_morph + (int)i, source->mNormals != NULL, &part, error);
    ok = ok && gn_assembly_add_part(&scene->assembly, &part, error);
    gn_mesh_part_free(&part);
    return ok;
}
