#include "core/geometry/simplify.h"

#include <stddef.h>
#include <stdlib.h>

#include <meshoptimizer.h>

/* Each method gives up more than the one before. */
typedef enum { KEEP_CREASES, KEEP_COLOUR_SEAMS, KEEP_TEXTURE_SEAMS, IGNORE_TOPOLOGY } method;

/* How far each method may move the surface, as a fraction of its extent. Where seams pin much of a mesh, a
 * generous limit would wreck the rest of it in pursuit of the budget. */
static const float TOLERANCES[] = {0.001f, 0.002f, 0.005f, 1};
static const float MAX_OVERSHOOT = 2; /* A mesh within this multiple of the budget needs no harsher method. */
static const float INFLATION =
    0.03f; /* Offset along the normals in inflate(), as a fraction of the extent. */

static bool is_folded(const gn_mesh *mesh, int triangle) {
    return glms_vec3_dot(gn_mesh_area_vector(mesh, triangle),
                         gn_mesh_interpolate(mesh, triangle, gn_grey(1.0f / 3)).normal) < 0;
}

/* Collapsing an edge sometimes folds a sliver under its neighbours, where it would be lit from inside and
 * show as a black speck. If many triangles disagree with their normals, the model was made that way, so all
 * stay. */
static void drop_folds(gn_mesh *mesh) {
    int folded = 0, kept = 0;
    for (int t = 0; t < mesh->triangle_count; t++)
        folded += is_folded(mesh, t);
    if (folded > mesh->triangle_count / 50)
        return;
    for (int t = 0; t < mesh->triangle_count; t++)
        if (!is_folded(mesh, t))
            mesh->triangles[kept++] = mesh->triangles[t];
    mesh->triangle_count = kept;
}

/* A mesh in which the vertices that a method need not tell apart are merged. The simplifier takes any two
 * vertices at one position for a seam, even unused ones. */
typedef struct {
    size_t vertex_count;
    uint32_t *indices;
    uint32_t *material_of, *merged_of; /* Material and merged index of each original vertex. */
    uint32_t *part_of;                 /* The gn_mesh_rigid_part of each original vertex. */
    uint32_t *original_of;             /* Original index of each merged vertex. */
    vec3s *positions;
} merged_mesh;

/* Merges vertices for a method. All materials are simplified as one mesh, with seams between them, so that no
 * cracks open. */
static void merge(const gn_mesh *mesh, method how, merged_mesh *merged) {
    size_t count = 3 * (size_t)mesh->triangle_count;
    gn_mesh_list_corners(mesh, merged->indices, merged->material_of);
    for (int v = 0; v < mesh->vertex_count; v++)
        merged->part_of[v] = (uint32_t)gn_mesh_rigid_part(mesh, &mesh->vertices[v]);
    const struct meshopt_Stream streams[] = {
        {&mesh->vertices->position, sizeof(vec3s), sizeof(gn_vertex)},
        {merged->material_of, sizeof(uint32_t), sizeof(uint32_t)},
        {merged->part_of, sizeof(uint32_t), sizeof(uint32_t)},
        {&mesh->vertices->second_uv, sizeof(vec2s), sizeof(gn_vertex)},
        {&mesh->vertices->uv, sizeof(vec2s), sizeof(gn_vertex)},
        {&mesh->vertices->colour, sizeof(vec3s), sizeof(gn_vertex)},
        {&mesh->vertices->normal, sizeof(vec3s), sizeof(gn_vertex)},
    };
    merged->vertex_count = meshopt_generateVertexRemapMulti(merged->merged_of, merged->indices, count,
                                                            (size_t)mesh->vertex_count, streams,
                                                            (size_t)GN_COUNT(streams) - how);
    for (size_t i = 0; i < count; i++) {
        uint32_t original = merged->indices[i], index = merged->merged_of[original];
        merged->indices[i] = index;
        merged->original_of[index] = original;
        merged->positions[index] = mesh->vertices[original].position;
    }
}

static bool reduce(gn_mesh *mesh, method how, int max_triangles, float tolerance, gn_error *error) {
    size_t count = 3 * (size_t)mesh->triangle_count, vertices = (size_t)mesh->vertex_count,
           target = 3 * (size_t)max_triangles;
    uint32_t *kept = gn_alloc(2 * count + 4 * vertices, sizeof *kept, error);
    vec3s *positions = kept ? gn_alloc(vertices, sizeof *positions, error) : NULL;
    if (positions) {
        uint32_t *per_vertex = kept + 2 * count;
        merged_mesh merged = {.vertex_count = 0,
                              .indices = kept + count,
                              .material_of = per_vertex,
                              .merged_of = per_vertex + vertices,
                              .original_of = per_vertex + 2 * vertices,
                              .part_of = per_vertex + 3 * vertices,
                              .positions = positions};
        merge(mesh, how, &merged);
        count = how == IGNORE_TOPOLOGY
                    ? meshopt_simplifySloppy(kept, merged.indices, count, positions->raw, merged.vertex_count,
                                             sizeof(vec3s), target, tolerance, NULL)
                    : meshopt_simplify(kept, merged.indices, count, positions->raw, merged.vertex_count,
                                       sizeof(vec3s), target, tolerance, 0, NULL);
        mesh->triangle_count = (int)(count / 3);
        for (size_t i = 0; i < count; i++) {
            mesh->triangles[i / 3].corners[i % 3] = merged.original_of[kept[i]];
            mesh->triangles[i / 3].material = merged.material_of[merged.original_of[kept[i]]];
        }
    }
    bool ok = positions != NULL;
    free(kept);
    free(positions);
    return ok;
}

/* Snaps positions to a fine grid. The two sides of a seam often differ in their last bits, so they would be
 * simplified separately and crack. */
static void snap(const gn_mesh *mesh) {
    float step = ldexpf(glms_vec3_max(gn_box_size(gn_mesh_bounds(mesh))), -16);
    for (int v = 0; step > 0 && v < mesh->vertex_count; v++)
        for (float *value = mesh->vertices[v].position.raw; value < mesh->vertices[v].position.raw + 3;
             value++)
            *value = step * roundf(*value / step) + 0.0f; /* Adding 0 turns -0 into 0. */
}

bool gn_mesh_simplify(gn_mesh *mesh, int max_triangles, gn_error *error) {
    if (mesh->triangle_count <= max_triangles)
        return true;
    snap(mesh);
    bool ok = reduce(mesh, KEEP_CREASES, max_triangles, TOLERANCES[KEEP_CREASES], error);
    /* Ignoring the topology would weld together parts that move apart. */
    const method last = mesh->rig.clip_count ? KEEP_TEXTURE_SEAMS : IGNORE_TOPOLOGY;
    for (method how = KEEP_COLOUR_SEAMS;
         ok && how <= last && (float)mesh->triangle_count > MAX_OVERSHOOT * (float)max_triangles; how++) {
        for (int v = 0; v < mesh->vertex_count; v++)
            mesh->vertices[v].normal = gn_grey(0);
        ok = reduce(mesh, how, max_triangles, TOLERANCES[how], error);
    }
    drop_folds(mesh);
    return ok && gn_mesh_weld(mesh, error);
}

bool gn_mesh_has_varying_colours(const gn_mesh *mesh) {
    for (int v = 0; v < mesh->vertex_count; v++)
        if (!glms_vec3_eqv(mesh->vertices[v].colour, mesh->vertices[0].colour) ||
            mesh->vertices[v].transparency != mesh->vertices[0].transparency)
            return true;
    return false;
}

static bool is_plain(const gn_mesh *mesh) {
    return !mesh->texture_count && !mesh->rig.clip_count && !gn_mesh_has_varying_colours(mesh);
}

bool gn_mesh_thin(gn_mesh *mesh, float tolerance, gn_error *error) {
    return !is_plain(mesh) || (reduce(mesh, KEEP_CREASES, 0, tolerance, error) && gn_mesh_weld(mesh, error));
}

/* Each position has two sums of normals, so that the two sides of a sheet part. Joined, they could not be
 * simplified. */
static vec3s *side_of(const gn_mesh *mesh, vec3s *normals, uint32_t position_id, uint32_t vertex) {
    return &normals[2 * position_id + (glms_vec3_dot(mesh->vertices[position_id].normal,
                                                     mesh->vertices[vertex].normal) < -0.99f)];
}

/* Pushes positions out along their mean normals. The simplifier sees only positions, and this makes them show
 * where the normals turn. */
static void inflate(const gn_mesh *mesh, const uint32_t *indices, uint32_t *position_ids, vec3s *normals,
                    vec3s *positions) {
    size_t count = 3 * (size_t)mesh->triangle_count;
    float distance = INFLATION * glms_vec3_max(gn_box_size(gn_mesh_bounds(mesh)));
    meshopt_generateShadowIndexBuffer(position_ids, indices, count, mesh->vertices,
                                      (size_t)mesh->vertex_count, sizeof(vec3s), sizeof(gn_vertex));
    for (size_t i = 0; i < count; i++) {
        vec3s *sum = side_of(mesh, normals, position_ids[i], indices[i]);
        *sum = glms_vec3_add(*sum, mesh->vertices[indices[i]].normal);
    }
    for (size_t i = 0; i < count; i++)
        positions[indices[i]] =
            gn_along(mesh->vertices[position_ids[i]].position,
                     gn_unit(*side_of(mesh, normals, position_ids[i], indices[i])), distance);
}

int gn_mesh_coarser(const gn_mesh *mesh, float tolerance, gn_triangle *triangles) {
    size_t count = 3 * (size_t)mesh->triangle_count, vertices = (size_t)mesh->vertex_count, kept = 0;
    if (mesh->rig.clip_count)
        return 0;
    uint32_t *indices = gn_alloc(2 * count + vertices, sizeof *indices, NULL);
    vec3s *positions = gn_alloc(3 * vertices, sizeof *positions, NULL);
    if (indices && positions) {
        uint32_t *material_of = indices + 2 * count;
        gn_mesh_list_corners(mesh, indices, material_of);
        inflate(mesh, indices, indices + count, positions + vertices, positions);
        kept = meshopt_simplify(indices, indices, count, positions->raw, vertices, sizeof(vec3s), 0,
                                tolerance, 0, NULL);
        for (size_t i = 0; i < kept; i += 3)
            triangles[i / 3] =
                (gn_triangle){{indices[i], indices[i + 1], indices[i + 2]}, material_of[indices[i]]};
    }
    free(indices);
    free(positions);
    return (int)(kept / 3);
}
