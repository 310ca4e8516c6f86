#include "io/model/model_geometry.h"

#include <stdlib.h>

#include "io/model/model_file.h"
#include "io/path.h"

enum { MAX_DEPTH = 512 };

static const float UNPAINTED_ALBEDO = 0.7f, MAX_UV = 1e9f;

static mat4s matrix_of(const struct aiMatrix4x4 *m) {
    return (mat4s){{{m->a1, m->b1, m->c1, m->d1},
                    {m->a2, m->b2, m->c2, m->d2},
                    {m->a3, m->b3, m->c3, m->d3},
                    {m->a4, m->b4, m->c4, m->d4}}};
}

static mat4s scene_from_node(const struct aiNode *node) {
    mat4s matrix = glms_mat4_identity();
    for (; node; node = node->mParent)
        matrix = glms_mat4_mul(matrix_of(&node->mTransformation), matrix);
    return matrix;
}

static const struct aiNode *find_node(const struct aiNode *node, const char *name, int depth) {
    const struct aiNode *found = strcmp(node->mName.data, name) == 0 ? node : NULL;
    for (unsigned i = 0; !found && depth < MAX_DEPTH && i < node->mNumChildren; i++)
        found = find_node(node->mChildren[i], name, depth + 1);
    return found;
}

/* Returns, for each vertex, the weighted sum of its bones' matrices in the rest pose, or NULL on failure. The
 * bottom right element of each matrix is the sum of the weights. The caller frees the array. */
static mat4s *skin(const struct aiScene *scene, const struct aiMesh *source, gn_error *error) {
    mat4s *sums = gn_alloc(source->mNumVertices, sizeof *sums, error);
    for (unsigned b = 0; sums && b < source->mNumBones; b++) {
        const struct aiBone *bone = source->mBones[b];
        const struct aiNode *node = find_node(scene->mRootNode, bone->mName.data, 0);
        mat4s matrix = glms_mat4_mul(scene_from_node(node), matrix_of(&bone->mOffsetMatrix));
        for (unsigned w = 0; node && w < bone->mNumWeights; w++) {
            mat4s *sum = &sums[bone->mWeights[w].mVertexId];
            for (int column = 0; column < 4; column++)
                sum->col[column] =
                    glms_vec4_muladds(matrix.col[column], bone->mWeights[w].mWeight, sum->col[column]);
        }
    }
    return sums;
}

/* Transforms a normal by the matrix of cofactors, which needs no inverse and so suits any scale. */
static vec3s transform_normal(mat4s matrix, struct aiVector3D normal, float handedness) {
    mat3s m = glms_mat4_pick3(matrix);
    mat3s cofactors = {.col = {glms_vec3_cross(m.col[1], m.col[2]), glms_vec3_cross(m.col[2], m.col[0]),
                               glms_vec3_cross(m.col[0], m.col[1])}};
    vec3s turned = glms_vec3_scale(gn_unit(glms_mat3_mulv(cofactors, gn_vec3(normal.x, normal.y, normal.z))),
                                   handedness);
    return gn_finite3(turned) ? turned : gn_grey(0);
}

static vec3s transform_direction(mat4s matrix, struct aiVector3D direction) {
    return glms_mat4_mulv3(matrix, gn_vec3(direction.x, direction.y, direction.z), 0);
}

static vec3s vertex_colour(const gn_import *import, const struct aiMesh *source, unsigned index,
                           bool unpainted) {
    if (!source->mColors[0])
        return gn_grey(unpainted ? UNPAINTED_ALBEDO : 1);
    struct aiColor4D stored = source->mColors[0][index];
    vec3s colour = gn_saturate(gn_vec3(stored.r, stored.g, stored.b));
    for (int c = 0; c < 3 && !import->is_gltf; c++)
        colour.raw[c] = gn_linear_from_srgb(colour.raw[c]);
    return colour;
}

static bool add_vertices(const gn_import *import, const struct aiMesh *source, mat4s placement,
                         float handedness, gn_mesh *mesh, gn_error *error) {
    mat4s *skinning = source->mNumBones ? skin(import->scene, source, error) : NULL;
    if (source->mNumBones && !skinning)
        return false;
    const gn_material *material = &mesh->materials[source->mMaterialIndex];
    const gn_uv_source *uv_source = &import->uv_sources[source->mMaterialIndex];
    bool needs_tangents = gn_finish_has_textures(&material->finish) || material->finish.anisotropy > 0;
    bool needs_uvs = material->texture >= 0 || material->occlusion.number ||
                     gn_finish_has_textures(&material->finish) || (needs_tangents && !source->mTangents);
    const struct aiVector3D *uvs = /* Unused coordinates are dropped, since they would only make seams. */
        needs_uvs ? source->mTextureCoords[uv_source->set] : NULL;
    gn_uv_transform transform = uv_source->used ? uv_source->transform : GN_UV_IDENTITY;
    bool unpainted = material->texture < 0 && gn_import_material_is_default(import, source->mMaterialIndex);
    /* STL's normals are only those of its facets, so they are left out. */
    bool has_normals = source->mNormals && !gn_path_ends_with(import->path, ".stl");
    bool finite = true;
    for (unsigned i = 0; i < source->mNumVertices; i++) {
        mat4s matrix =
            skinning && skinning[i].m33 > 0 ? glms_mat4_scale(skinning[i], 1 / skinning[i].m33) : placement;
        struct aiVector3D p = source->mVertices[i];
        gn_vertex vertex = {.position = glms_mat4_mulv3(matrix, gn_vec3(p.x, p.y, p.z), 1),
                            .colour = vertex_colour(import, source, i, unpainted)};
        if (has_normals)
            vertex.normal = transform_normal(matrix, source->mNormals[i], handedness);
        if (has_normals && needs_tangents && source->mTangents && source->mBitangents)
            vertex.tangent = gn_tangent_of(vertex.normal, transform_direction(matrix, source->mTangents[i]),
                                           transform_direction(matrix, source->mBitangents[i]));
        /* Assimp counts v from the bottom. */
        if (uvs && fabsf(uvs[i].x) + fabsf(uvs[i].y) < MAX_UV)
            vertex.uv = gn_uv_apply(&transform, gn_vec2(uvs[i].x, 1 - uvs[i].y));
        finite &= gn_finite3(vertex.position);
        mesh->vertices[mesh->vertex_count++] = vertex;
    }
    free(skinning);
    return finite || gn_fail(error, "the model has a vertex that is not a finite number");
}

static bool add_mesh(const gn_import *import, const struct aiMesh *source, mat4s placement, gn_mesh *mesh,
                     gn_error *error) {
    if (source->mNumFaces > (unsigned)(GN_MAX_MODEL_TRIANGLES - mesh->triangle_count) ||
        source->mNumVertices > (unsigned)(3 * GN_MAX_MODEL_TRIANGLES - mesh->vertex_count))
        return gn_fail(error, "the model has more than the limit of %d triangles; reduce it",
                       GN_MAX_MODEL_TRIANGLES);
    uint32_t first = (uint32_t)mesh->vertex_count;
    bool mirrored = glms_mat3_det(glms_mat4_pick3(placement)) < 0;
    if (!gn_mesh_reserve(mesh, (int)source->mNumVertices, (int)source->mNumFaces, error) ||
        !add_vertices(import, source, placement, mirrored ? -1 : 1, mesh, error))
        return false;
    for (unsigned f = 0; f < source->mNumFaces; f++) {
        const unsigned *indices = source->mFaces[f].mIndices;
        if (source->mFaces[f].mNumIndices != 3)
            continue;
        mesh->triangles[mesh->triangle_count] = (gn_triangle){
            {first + indices[0], first + indices[mirrored ? 2 : 1], first + indices[mirrored ? 1 : 2]},
            source->mMaterialIndex};
        mesh->triangle_count += !glms_vec3_eq(gn_mesh_area_vector(mesh, mesh->triangle_count), 0);
    }
    return true;
}

static bool add_node(const gn_import *import, const struct aiNode *node, int depth, gn_mesh *mesh,
                     gn_error *error) {
    if (depth > MAX_DEPTH)
        return gn_fail(error, "its nodes are nested deeper than the limit of %d", MAX_DEPTH);
    bool ok = true;
    for (unsigned i = 0; ok && i < node->mNumMeshes; i++)
        ok = add_mesh(import, import->scene->mMeshes[node->mMeshes[i]], scene_from_node(node), mesh, error);
    for (unsigned i = 0; ok && i < node->mNumChildren; i++)
        ok = add_node(import, node->mChildren[i], depth + 1, mesh, error);
    return ok;
}

bool gn_import_geometry(const gn_import *import, gn_mesh *mesh, gn_error *error) {
    return add_node(import, import->scene->mRootNode, 0, mesh, error);
}
