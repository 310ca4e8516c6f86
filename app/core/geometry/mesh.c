#include "core/geometry/mesh.h"

#include <stdlib.h>

#include <meshoptimizer.h>

vec4s gn_tangent_of(vec3s normal, vec3s right, vec3s up) {
    vec3s tangent = gn_unit(right);
    if (!gn_finite3(tangent) || glms_vec3_norm2(tangent) == 0)
        return glms_vec4_zero();
    return glms_vec4(tangent, glms_vec3_dot(glms_vec3_cross(normal, tangent), up) < 0 ? -1 : 1);
}

void gn_mesh_free(gn_mesh *mesh) {
    for (int i = 0; i < mesh->texture_count; i++)
        gn_image_free(&mesh->textures[i]);
    free(mesh->vertices);
    free(mesh->triangles);
    free(mesh->materials);
    free(mesh->textures);
    *mesh = (gn_mesh){0};
}

/* Works like realloc, but on failure returns the old array and clears *ok. */
static void *resized(void *array, int count, size_t size, bool *ok, gn_error *error) {
    void *grown = realloc(array, (size_t)gn_max(count, 1) * size);
    if (!grown)
        *ok = gn_fail(error, "out of memory for the mesh");
    return grown ? grown : array;
}

bool gn_mesh_reserve(gn_mesh *mesh, int vertices, int triangles, gn_error *error) {
    bool ok = true;
    mesh->vertices = resized(mesh->vertices, mesh->vertex_count + vertices, sizeof(gn_vertex), &ok, error);
    mesh->triangles =
        resized(mesh->triangles, mesh->triangle_count + triangles, sizeof(gn_triangle), &ok, error);
    return ok;
}

bool gn_mesh_add_material(gn_mesh *mesh, gn_material material, gn_error *error) {
    bool ok = true;
    mesh->materials = resized(mesh->materials, mesh->material_count + 1, sizeof material, &ok, error);
    if (ok)
        mesh->materials[mesh->material_count++] = material;
    return ok;
}

bool gn_mesh_add_texture(gn_mesh *mesh, gn_image *texture, gn_error *error) {
    bool ok = true;
    mesh->textures = resized(mesh->textures, mesh->texture_count + 1, sizeof *texture, &ok, error);
    if (ok)
        mesh->textures[mesh->texture_count++] = *texture;
    else
        gn_image_free(texture);
    *texture = (gn_image){0};
    return ok;
}

bool gn_mesh_unweld(gn_mesh *mesh, gn_error *error) {
    gn_vertex *vertices = gn_alloc(3 * (size_t)mesh->triangle_count, sizeof *vertices, error);
    if (!vertices)
        return false;
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++) {
            vertices[3 * t + c] = *gn_mesh_corner(mesh, t, c);
            mesh->triangles[t].corners[c] = (uint32_t)(3 * t + c);
        }
    free(mesh->vertices);
    mesh->vertices = vertices;
    mesh->vertex_count = 3 * mesh->triangle_count;
    return true;
}

void gn_mesh_list_corners(const gn_mesh *mesh, uint32_t *indices, uint32_t *material_of) {
    for (size_t i = 0; i < 3 * (size_t)mesh->triangle_count; i++) {
        indices[i] = mesh->triangles[i / 3].corners[i % 3];
        material_of[indices[i]] = mesh->triangles[i / 3].material;
    }
}

bool gn_mesh_weld(gn_mesh *mesh, gn_error *error) {
    size_t index_count = 3 * (size_t)mesh->triangle_count, vertex_count = (size_t)mesh->vertex_count;
    uint32_t *indices = gn_alloc(index_count + 2 * vertex_count, sizeof *indices, error);
    if (!indices)
        return false;
    uint32_t *remap = indices + index_count, *material_of = remap + vertex_count;
    gn_mesh_list_corners(mesh, indices, material_of);
    const struct meshopt_Stream streams[] = {{mesh->vertices, sizeof(gn_vertex), sizeof(gn_vertex)},
                                             {material_of, sizeof(uint32_t), sizeof(uint32_t)}};
    mesh->vertex_count = (int)meshopt_generateVertexRemapMulti(remap, indices, index_count, vertex_count,
                                                               streams, GN_COUNT(streams));
    meshopt_remapVertexBuffer(mesh->vertices, mesh->vertices, vertex_count, sizeof(gn_vertex), remap);
    for (size_t i = 0; i < index_count; i++)
        mesh->triangles[i / 3].corners[i % 3] = remap[indices[i]];
    free(indices);
    return true;
}

uint32_t *gn_mesh_position_ids(const gn_mesh *mesh, gn_error *error) {
    size_t count = (size_t)mesh->vertex_count;
    uint32_t *ids = gn_alloc(count, sizeof *ids, error);
    struct meshopt_Stream positions = {
        .data = mesh->vertices, .size = sizeof(vec3s), .stride = sizeof(gn_vertex)};
    if (ids)
        meshopt_generateVertexRemapMulti(ids, NULL, count, count, &positions, 1);
    return ids;
}

gn_box gn_mesh_bounds(const gn_mesh *mesh) {
    gn_box box = gn_box_empty();
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++)
            box = gn_box_with(box, gn_mesh_corner(mesh, t, c)->position);
    return box;
}

float gn_mesh_radius(const gn_mesh *mesh, vec3s centre) {
    float radius = 0;
    for (int v = 0; v < mesh->vertex_count; v++)
        radius = fmaxf(radius, glms_vec3_distance(mesh->vertices[v].position, centre));
    return radius;
}

vec3s gn_mesh_area_vector(const gn_mesh *mesh, int triangle) {
    vec3s origin = gn_mesh_corner(mesh, triangle, 0)->position;
    vec3s first = glms_vec3_sub(gn_mesh_corner(mesh, triangle, 1)->position, origin);
    vec3s second = glms_vec3_sub(gn_mesh_corner(mesh, triangle, 2)->position, origin);
    return glms_vec3_scale(glms_vec3_cross(first, second), 0.5f);
}

gn_vertex gn_mesh_interpolate(const gn_mesh *mesh, int triangle, vec3s weights) {
    gn_vertex sum = {0};
    for (int c = 0; c < 3; c++) {
        const gn_vertex *corner = gn_mesh_corner(mesh, triangle, c);
        float weight = weights.raw[c];
        sum.position = gn_along(sum.position, corner->position, weight);
        sum.normal = gn_along(sum.normal, corner->normal, weight);
        sum.colour = gn_along(sum.colour, corner->colour, weight);
        sum.uv = glms_vec2_muladds(corner->uv, weight, sum.uv);
        sum.lightmap_uv = glms_vec2_muladds(corner->lightmap_uv, weight, sum.lightmap_uv);
    }
    sum.normal = gn_unit(sum.normal);
    return sum;
}

static const uint8_t *texel_at(const gn_image *texture, const uint32_t wrap[2], vec2s uv) {
    return gn_image_at(texture, gn_wrapped_texel(uv.x, wrap[0], texture->width),
                       gn_wrapped_texel(uv.y, wrap[1], texture->height));
}

float gn_mesh_roughness(const gn_mesh *mesh, const gn_finish *finish, vec2s uv) {
    const gn_texture_use *use = &finish->textures[GN_TEXTURE_METAL_ROUGHNESS];
    if (!use->number)
        return finish->roughness;
    const uint8_t *texel =
        texel_at(&mesh->textures[use->number - 1], use->wrap, gn_uv_apply(&use->from_vertex, uv));
    return finish->roughness * (float)gn_pixel_channel(texel, 1) / 255;
}

bool gn_mesh_albedo(const gn_mesh *mesh, int triangle, vec3s weights, vec3s *albedo) {
    const gn_material *material = &mesh->materials[mesh->triangles[triangle].material];
    gn_vertex point = gn_mesh_interpolate(mesh, triangle, weights);
    *albedo = glms_vec3_mul(material->albedo, point.colour);
    if (material->texture < 0)
        return true;
    const uint8_t *texel = texel_at(&mesh->textures[material->texture], material->wrap, point.uv);
    for (int c = 0; c < 3; c++)
        albedo->raw[c] *= gn_linear_from_srgb((float)gn_pixel_channel(texel, c) / 255);
    return (float)texel[3] / 255 >= material->alpha_cutoff;
}

vec3s gn_mesh_mean_albedo(const gn_mesh *mesh) {
    vec3s sum = gn_grey(0), albedo;
    float total = 0;
    for (int t = 0; t < mesh->triangle_count; t++) {
        float area = glms_vec3_norm(gn_mesh_area_vector(mesh, t));
        gn_mesh_albedo(mesh, t, gn_grey(1.0f / 3), &albedo);
        sum = gn_along(sum, albedo, area);
        total += area;
    }
    return total > 0 ? gn_saturate(glms_vec3_divs(sum, total)) : sum;
}
