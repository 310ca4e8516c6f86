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
    free(mesh->variants);
    gn_rig_free(&mesh->rig);
    *mesh = (gn_mesh){0};
}

bool gn_mesh_copy(const gn_mesh *mesh, gn_mesh *copy, gn_error *error) {
    *copy = (gn_mesh){
        .vertices = gn_duplicate(mesh->vertices, (size_t)mesh->vertex_count, sizeof(gn_vertex), error),
        .triangles = gn_duplicate(mesh->triangles, (size_t)mesh->triangle_count, sizeof(gn_triangle), error),
        .materials = gn_duplicate(mesh->materials, (size_t)mesh->material_count, sizeof(gn_material), error),
        .variants = gn_duplicate(mesh->variants, (size_t)mesh->variant_count, sizeof(gn_name), error),
        .vertex_count = mesh->vertex_count,
        .triangle_count = mesh->triangle_count,
        .material_count = mesh->material_count,
        .variant_count = mesh->variant_count};
    bool ok = copy->vertices && copy->triangles && copy->materials && copy->variants &&
              gn_rig_copy(&mesh->rig, &copy->rig, error);
    for (int i = 0; ok && i < mesh->texture_count; i++) {
        gn_image texture;
        ok = gn_image_copy(&mesh->textures[i], &texture, error) && gn_mesh_add_texture(copy, &texture, error);
    }
    return ok;
}

void gn_vertex_transform(gn_vertex *vertex, const gn_affine *map) {
    vertex->position = gn_affine_point(map, vertex->position);
    vertex->normal = gn_unit(gn_affine_direction(map, vertex->normal));
    vertex->tangent =
        glms_vec4(gn_unit(gn_affine_direction(map, glms_vec3(vertex->tangent))), vertex->tangent.w);
}

void gn_mesh_transform(gn_mesh *mesh, const gn_affine *map) {
    const float scale = glms_vec3_norm(map->axes[0]);
    for (int v = 0; v < mesh->vertex_count; v++)
        gn_vertex_transform(&mesh->vertices[v], map);
    for (int n = 0; n < mesh->rig.node_count; n++)
        if (mesh->rig.nodes[n].parent < 0)
            mesh->rig.nodes[n].fixed = gn_affine_compose(map, &mesh->rig.nodes[n].fixed);
    for (int m = 0; m < mesh->material_count; m++) {
        gn_finish *finish = &mesh->materials[m].finish;
        finish->thickness *= scale;
        finish->absorption = glms_vec3_divs(finish->absorption, scale);
    }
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
    /* The library wants whole triangles, so it gets every vertex in turn, and then the first again. */
    const size_t count = (size_t)mesh->vertex_count, listed = (count + 2) / 3 * 3;
    uint32_t *ids = gn_alloc(count + listed, sizeof *ids, error);
    if (!ids)
        return NULL;
    uint32_t *indices = ids + count;
    for (size_t v = 0; v < count; v++)
        indices[v] = (uint32_t)v;
    const struct meshopt_Stream positions = {mesh->vertices, sizeof(vec3s), sizeof(gn_vertex)};
    meshopt_generateVertexRemapMulti(ids, indices, listed, count, &positions, 1);
    return ids;
}

int gn_mesh_rigid_part(const gn_mesh *mesh, const gn_vertex *vertex) {
    const gn_binding_point *point = vertex->binding ? &mesh->rig.bindings[abs(vertex->binding) - 1] : NULL;
    return point && point->influence_count == 1 ? 1 + mesh->rig.influences[point->first_influence].joint : 0;
}

float gn_mesh_area(const gn_mesh *mesh) {
    float area = 0;
    for (int t = 0; t < mesh->triangle_count; t++)
        area += glms_vec3_norm(gn_mesh_area_vector(mesh, t));
    return area;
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
        sum.second_uv = glms_vec2_muladds(corner->second_uv, weight, sum.second_uv);
        sum.transparency += weight * corner->transparency;
        sum.lightmap_uv = glms_vec2_muladds(corner->lightmap_uv, weight, sum.lightmap_uv);
    }
    sum.normal = gn_unit(sum.normal);
    return sum;
}

static const uint8_t *texel_at(const gn_image *texture, const uint32_t wrap[2], vec2s uv) {
    return gn_image_at(texture, gn_wrapped_texel(uv.x, wrap[0], texture->width),
                       gn_wrapped_texel(uv.y, wrap[1], texture->height));
}

/* Returns one linear channel of a finish's texture, or 1 if there is none. */
static float factor_at(const gn_mesh *mesh, const gn_finish *finish, gn_texture_role role, int channel,
                       const gn_vertex *point) {
    const gn_texture_use *use = &finish->textures[role];
    if (!use->number)
        return 1;
    const vec2s uv = gn_vertex_uv(point, use);
    return (float)gn_pixel_channel(texel_at(&mesh->textures[use->number - 1], use->wrap, uv), channel) / 255;
}

float gn_mesh_roughness(const gn_mesh *mesh, const gn_finish *finish, vec2s uv) {
    return finish->roughness *
           factor_at(mesh, finish, GN_TEXTURE_METAL_ROUGHNESS, 1, &(gn_vertex){.uv = uv, .second_uv = uv});
}

static vec4s colour_and_alpha(const gn_mesh *mesh, const gn_material *material, const gn_vertex *point) {
    vec4s colour = glms_vec4(glms_vec3_mul(material->albedo, point->colour),
                             (1 - material->transparency) * (1 - point->transparency));
    if (material->texture < 0)
        return colour;
    const uint8_t *texel = texel_at(&mesh->textures[material->texture], material->wrap, point->uv);
    for (int c = 0; c < 3; c++)
        colour.raw[c] *= gn_linear_from_srgb((float)gn_pixel_channel(texel, c) / 255);
    colour.w *= (float)texel[3] / 255;
    return colour;
}

bool gn_mesh_albedo(const gn_mesh *mesh, int triangle, vec3s weights, vec3s *albedo) {
    const gn_material *material = &mesh->materials[mesh->triangles[triangle].material];
    const gn_vertex point = gn_mesh_interpolate(mesh, triangle, weights);
    const vec4s colour = colour_and_alpha(mesh, material, &point);
    *albedo = glms_vec3(colour);
    return !gn_material_has_holes(material) || colour.w >= material->alpha_cutoff;
}

/* A ray crosses two faces of a volume, so each takes the root of what the whole path lets through. The twin
 * of this function is shaders/shadow/tint.frag. */
static vec3s transmitted(const gn_mesh *mesh, const gn_finish *finish, const gn_vertex *point, vec3s colour) {
    const float path = finish->thickness * factor_at(mesh, finish, GN_TEXTURE_THICKNESS, 1, point);
    for (int c = 0; finish->thickness > 0 && c < 3; c++)
        colour.raw[c] = sqrtf(colour.raw[c] * expf(-finish->absorption.raw[c] * path));
    return glms_vec3_scale(colour, 1 - GN_GLASS_LOSS);
}

gn_scattering gn_mesh_scattering(const gn_mesh *mesh, int triangle, vec3s weights) {
    const gn_material *material = &mesh->materials[mesh->triangles[triangle].material];
    const gn_finish *finish = &material->finish;
    const gn_vertex point = gn_mesh_interpolate(mesh, triangle, weights);
    const vec4s colour = colour_and_alpha(mesh, material, &point);
    const float present = gn_material_has_holes(material) && colour.w < material->alpha_cutoff ? 0
                          : material->is_blended ? glm_clamp_zo(colour.w)
                                                 : 1;
    gn_scattering result = {.albedo = glms_vec3(colour), .passed = gn_grey(1 - present), .matte = present};
    if (finish->transmission > 0) {
        const float clear =
            present * finish->transmission * factor_at(mesh, finish, GN_TEXTURE_TRANSMISSION, 0, &point) *
            (1 - finish->metallic * factor_at(mesh, finish, GN_TEXTURE_METAL_ROUGHNESS, 2, &point));
        result.passed = gn_along(result.passed, transmitted(mesh, finish, &point, result.albedo), clear);
        result.matte -= clear;
    }
    return result;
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
