#include "render/gl/gpu_mesh.h"

#include <stdlib.h>
#include <string.h>

#include <meshoptimizer.h>

#include "core/geometry/simplify.h"
#include "core/geometry/texture_slide.h"
#include "core/math/sampling.h"

enum { FEW_TRIANGLES = 500 }; /* A mesh this small gains nothing from another level. */

/* Each level may change the shape by this fraction of the mesh's longest side. */
static const float LEVEL_TOLERANCES[GN_DETAIL_LEVELS] = {0, 1.25e-3f, 2.5e-3f, 5e-3f, 1e-2f};

/* The simplifier's error is a mean, so a texture may move by this multiple of it. */
static const float SLIDE_PER_TOLERANCE = 1.5f;

/* Filtering hides an error of this many texels in a shadow map. */
static const float MAX_SHADOW_ERROR_TEXELS = 2;

/* A level may be wrong by MAX_ERROR_PX on screen, or HYSTERESIS times that if it is no coarser than the
 * present one. */
static const float MAX_ERROR_PX = 0.75f, HYSTERESIS = 1.2f;

/* An animation may shrink a mesh to a point, and the passes divide by its radius. */
static const float LEAST_RADIUS = 1e-3f;

/* Sorts the triangles by material, and within each material for the vertex cache. */
static void order_triangles(const gn_mesh *mesh, int *first_triangles, uint32_t *indices) {
    size_t count = 3 * (size_t)first_triangles[0];
    for (int m = 0; m < mesh->material_count; m++) {
        uint32_t *first = indices + count;
        for (int t = 0; t < mesh->triangle_count; t++)
            if (mesh->triangles[t].material == (uint32_t)m) {
                memcpy(indices + count, mesh->triangles[t].corners, sizeof mesh->triangles[t].corners);
                count += 3;
            }
        meshopt_optimizeVertexCache(first, first, (size_t)(indices + count - first),
                                    (size_t)mesh->vertex_count);
        first_triangles[m + 1] = (int)(count / 3);
    }
}

static uint32_t root_of(uint32_t *parents, uint32_t vertex) {
    while (parents[vertex] != vertex) {
        parents[vertex] = parents[parents[vertex]];
        vertex = parents[vertex];
    }
    return vertex;
}

/* This is union-find with path halving. */
static void find_patches(const gn_mesh *mesh, uint32_t *patches) {
    for (uint32_t v = 0; v < (uint32_t)mesh->vertex_count; v++)
        patches[v] = v;
    for (int t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *corners = mesh->triangles[t].corners, root = root_of(patches, corners[0]);
        for (int c = 1; c < 3; c++)
            patches[root_of(patches, corners[c])] = root;
    }
    for (uint32_t v = 0; v < (uint32_t)mesh->vertex_count; v++)
        patches[v] = root_of(patches, v);
}

static void add_levels(gn_gpu_mesh *gpu, uint32_t *indices) {
    gn_mesh coarser = *gpu->mesh;
    coarser.triangles = gn_alloc((size_t)coarser.triangle_count, sizeof(gn_triangle), NULL);
    const float side = glms_vec3_max(gn_box_size(gn_mesh_bounds(gpu->mesh)));
    for (int level = 1;
         coarser.triangles && level < GN_DETAIL_LEVELS && coarser.triangle_count > FEW_TRIANGLES &&
         (coarser.triangle_count = gn_mesh_coarser(gpu->mesh, LEVEL_TOLERANCES[level], coarser.triangles));
         level++) {
        order_triangles(&coarser, gn_gpu_mesh_first_triangles(gpu, gpu->shadow_level_count++), indices);
        gpu->level_count +=
            gpu->level_count == level &&
            gn_mesh_keeps_textures(gpu->mesh, &coarser, SLIDE_PER_TOLERANCE * LEVEL_TOLERANCES[level] * side);
    }
    free(coarser.triangles);
}

/* Fills a buffer with the mesh's vertices, and binds it and the indices to the vertex array. */
static void upload_vertices(gn_gpu_mesh *gpu, GLuint buffer, GLenum usage) {
    static const struct {
        int size;
        size_t offset;
    } ATTRIBUTES[] = {{.size = 3, .offset = offsetof(gn_vertex, position)},
                      {.size = 3, .offset = offsetof(gn_vertex, colour)},
                      {.size = 2, .offset = offsetof(gn_vertex, uv)},
                      {.size = 2, .offset = offsetof(gn_vertex, lightmap_uv)},
                      {.size = 3, .offset = offsetof(gn_vertex, normal)},
                      {.size = 4, .offset = offsetof(gn_vertex, tangent)},
                      {.size = 2, .offset = offsetof(gn_vertex, second_uv)},
                      {.size = 1, .offset = offsetof(gn_vertex, transparency)}};
    const gn_mesh *mesh = gpu->mesh;
    const gn_box bounds = gn_mesh_bounds(mesh);
    gpu->centre = gn_box_centre(bounds);
    gpu->radius = fmaxf(gn_mesh_radius(mesh, gpu->centre), LEAST_RADIUS);
    gpu->is_sunk = bounds.min.z < -1e-4f;
    glBindVertexArray(gpu->vertex_array);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, mesh->vertex_count * (GLsizeiptr)sizeof(gn_vertex), mesh->vertices, usage);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, gpu->buffers[1]);
    for (int i = 0; i < GN_COUNT(ATTRIBUTES); i++)
        gn_gl_attribute(i, ATTRIBUTES[i].size, sizeof(gn_vertex), ATTRIBUTES[i].offset);
}

static void upload_geometry(gn_gpu_mesh *gpu, const uint32_t *indices) {
    glGenVertexArrays(1, &gpu->vertex_array);
    glGenBuffers(2, gpu->buffers);
    upload_vertices(gpu, gpu->buffers[0], GL_STATIC_DRAW);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER,
                 *gn_gpu_mesh_first_triangles(gpu, gpu->shadow_level_count) * (GLsizeiptr)sizeof(uint32_t[3]),
                 indices, GL_STATIC_DRAW);
}

void gn_gpu_vertices_upload(gn_gpu_vertices *vertices, gn_gpu_mesh *view) {
    if (!vertices->vertex_array) {
        glGenVertexArrays(1, &vertices->vertex_array);
        glGenBuffers(1, &vertices->buffer);
    }
    view->vertex_array = vertices->vertex_array;
    upload_vertices(view, vertices->buffer, GL_STREAM_DRAW);
}

void gn_gpu_vertices_free(gn_gpu_vertices *vertices) {
    glDeleteBuffers(1, &vertices->buffer);
    glDeleteVertexArrays(1, &vertices->vertex_array);
    *vertices = (gn_gpu_vertices){0};
}

static bool holds_colours(const gn_mesh *mesh, int texture) {
    bool is_srgb = false;
    for (const gn_material *material = mesh->materials; material < mesh->materials + mesh->material_count;
         material++) {
        is_srgb |= material->texture == texture;
        for (gn_texture_role role = 0; role < GN_FINISH_TEXTURES; role++)
            is_srgb |= gn_texture_role_is_srgb(role) && material->finish.textures[role].number == texture + 1;
    }
    return is_srgb;
}

GLuint gn_gpu_texture_create(const gn_mesh *mesh, int texture, const gn_image *image) {
    const GLuint made = gn_gl_texture_2d(holds_colours(mesh, texture) ? GL_SRGB8_ALPHA8 : GL_RGBA8,
                                         image->width, image->height);
    gn_gl_upload(image);
    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    return made;
}

bool gn_gpu_mesh_upload(gn_gpu_mesh *gpu, const gn_mesh *mesh, bool with_levels, gn_error *error) {
    *gpu = (gn_gpu_mesh){
        .mesh = mesh,
        .textures = gn_alloc((size_t)mesh->texture_count, sizeof(GLuint), error),
        .level_count = 1,
        .shadow_level_count = 1,
        .first_triangles = gn_alloc(GN_DETAIL_LEVELS * (size_t)mesh->material_count + 1, sizeof(int), error),
        .indices = gn_alloc(GN_DETAIL_LEVELS * (size_t)mesh->triangle_count, sizeof(uint32_t[3]), error),
        .patches = gn_alloc((size_t)mesh->vertex_count, sizeof(uint32_t), error),
    };
    const bool ok = gpu->textures && gpu->first_triangles && gpu->indices && gpu->patches;
    if (ok) {
        order_triangles(mesh, gpu->first_triangles, gpu->indices);
        find_patches(mesh, gpu->patches);
        if (with_levels)
            add_levels(gpu, gpu->indices);
        upload_geometry(gpu, gpu->indices);
    }
    for (int i = 0; ok && i < mesh->texture_count; i++)
        gpu->textures[i] = gn_gpu_texture_create(mesh, i, &mesh->textures[i]);
    return ok && gn_gl_check("loading a model", error);
}

void gn_gpu_mesh_free(gn_gpu_mesh *gpu) {
    if (gpu->textures)
        glDeleteTextures(gpu->mesh->texture_count, gpu->textures);
    glDeleteBuffers(2, gpu->buffers);
    glDeleteVertexArrays(1, &gpu->vertex_array);
    free(gpu->textures);
    free(gpu->first_triangles);
    free(gpu->indices);
    free(gpu->patches);
    *gpu = (gn_gpu_mesh){0};
}

int gn_gpu_mesh_level(const gn_gpu_mesh *gpu, float px_per_length, int present) {
    int level = gpu->level_count - 1;
    while (LEVEL_TOLERANCES[level] * px_per_length > MAX_ERROR_PX * (level <= present ? HYSTERESIS : 1))
        level--;
    return level;
}

int gn_gpu_mesh_shadow_level(const gn_gpu_mesh *gpu, float texels_per_length) {
    int level = gpu->shadow_level_count - 1;
    while (LEVEL_TOLERANCES[level] * texels_per_length > MAX_SHADOW_ERROR_TEXELS)
        level--;
    return level;
}

void gn_gpu_mesh_draw_level(const gn_gpu_mesh *gpu, int level, int first, int count) {
    int from = gn_gpu_mesh_first_triangles(gpu, level)[first],
        to = gn_gpu_mesh_first_triangles(gpu, level)[first + count];
    glBindVertexArray(gpu->vertex_array);
    glDrawElements(GL_TRIANGLES, 3 * (to - from), GL_UNSIGNED_INT,
                   gn_gl_offset((size_t)from * sizeof(uint32_t[3])));
}

vec2s gn_border_shift(int index, vec2s map_size) {
    enum { PER_RING = 6 };
    static const float RADII_TEXELS[] = {1.9f, 0.95f, 0};
    int ring = index / PER_RING;
    vec2s heading = gn_xy(gn_direction_at(0, ((float)(index % PER_RING) + (float)ring / 2) / PER_RING));
    return glms_vec2_div(glms_vec2_scale(heading, RADII_TEXELS[ring]), map_size);
}
