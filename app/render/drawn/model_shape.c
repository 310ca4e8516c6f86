#include "render/drawn/model_shape.h"

#include <stdlib.h>

/* Mipmapping blurs a texture until it has about this many texels for each pixel. */
static const float SHARP_TEXELS_PER_PX = 1.5f;

/* Sums twice each material's area: in the first set of texture coordinates, in the second, and in space. */
static void sum_areas(const gn_mesh *mesh, vec3s *areas) {
    for (int t = 0; t < mesh->triangle_count; t++) {
        const gn_vertex *a = gn_mesh_corner(mesh, t, 0), *b = gn_mesh_corner(mesh, t, 1),
                        *c = gn_mesh_corner(mesh, t, 2);
        const vec3s own = gn_vec3(fabsf(gn_cross2(glms_vec2_sub(b->uv, a->uv), glms_vec2_sub(c->uv, a->uv))),
                                  fabsf(gn_cross2(glms_vec2_sub(b->second_uv, a->second_uv),
                                                  glms_vec2_sub(c->second_uv, a->second_uv))),
                                  2 * glms_vec3_norm(gn_mesh_area_vector(mesh, t)));
        areas[mesh->triangles[t].material] = glms_vec3_add(areas[mesh->triangles[t].material], own);
    }
}

/* A texture's full size is needed as soon as its small copy is too coarse on any material that uses it. */
static bool find_texture_limits(gn_model_shape *shape, gn_error *error) {
    const gn_mesh *mesh = shape->mesh.mesh;
    vec3s *areas = gn_alloc((size_t)mesh->material_count, sizeof *areas, error);
    if (!areas)
        return false;
    sum_areas(mesh, areas);
    for (int m = 0; m < mesh->material_count; m++)
        for (int role = -1; role < GN_FINISH_TEXTURES && areas[m].z > 0; role++) {
            const gn_texture_use use = role < 0 ? gn_material_colour_use(&mesh->materials[m])
                                                : mesh->materials[m].finish.textures[role];
            if (!use.number || !shape->model->asset.full_textures[use.number - 1].pixels)
                continue;
            const gn_image *small = &mesh->textures[use.number - 1];
            const float texels = (use.on_second_uv ? areas[m].y : areas[m].x) *
                                 (float)(small->width * small->height) *
                                 fabsf(gn_cross2(use.from_vertex.columns[0], use.from_vertex.columns[1]));
            float *limit = &shape->full_from_px[use.number - 1];
            *limit = fminf(*limit, sqrtf(texels / areas[m].z) / SHARP_TEXELS_PER_PX);
        }
    free(areas);
    return true;
}

/* The area vectors of a closed surface cancel, and so do those of a sheet's two sides. */
static bool is_open(const gn_mesh *mesh) {
    vec3s sum = gn_grey(0);
    for (int t = 0; t < mesh->triangle_count; t++)
        sum = glms_vec3_add(sum, gn_mesh_area_vector(mesh, t));
    return glms_vec3_norm(sum) > 0.005f * gn_mesh_area(mesh);
}

bool gn_model_shape_init(gn_model_shape *shape, const gn_model *model, gn_error *error) {
    const gn_mesh *mesh = &model->asset.mesh;
    *shape = (gn_model_shape){.model = model,
                              .sharpest = gn_alloc((size_t)mesh->texture_count, sizeof(GLuint), error),
                              .full_from_px = gn_alloc((size_t)mesh->texture_count, sizeof(float), error),
                              .is_open = is_open(mesh)};
    /* The faces of blocks each have a slot of their own, which simplifying would mix. */
    if (!shape->sharpest || !shape->full_from_px ||
        !gn_gpu_mesh_upload(&shape->mesh, mesh, model->transfer.kind != GN_TRANSFER_SLOTS, error))
        return false;
    for (int i = 0; i < mesh->texture_count; i++) {
        shape->sharpest[i] = shape->mesh.textures[i];
        shape->full_from_px[i] = INFINITY;
    }
    return !model->asset.full_textures || find_texture_limits(shape, error);
}

void gn_model_shape_free(gn_model_shape *shape) {
    for (int i = 0; shape->sharpest && shape->mesh.textures && i < shape->mesh.mesh->texture_count; i++)
        if (shape->sharpest[i] != shape->mesh.textures[i])
            glDeleteTextures(1, &shape->sharpest[i]);
    free(shape->sharpest);
    free(shape->full_from_px);
    for (int i = 0; i < GN_MAX_FINE_MESHES; i++)
        gn_gpu_mesh_free(&shape->fine[i]);
    gn_gpu_mesh_free(&shape->mesh);
    gn_raycaster_destroy(&shape->raycaster);
    gn_surfels_free(&shape->surfels);
    gn_texel_points_free(&shape->points);
    *shape = (gn_model_shape){0};
}

const gn_texel_points *gn_model_shape_points(gn_model_shape *shape, gn_error *error) {
    if (shape->points.count ||
        gn_texel_points_init(&shape->points, shape->mesh.mesh, shape->model->transfer.surface_size, error))
        return &shape->points;
    gn_texel_points_free(&shape->points);
    return NULL;
}

const gn_surfels *gn_model_shape_surfels(gn_model_shape *shape, gn_error *error) {
    if (shape->surfels.count || (gn_model_shape_points(shape, error) &&
                                 gn_surfels_init(&shape->surfels, &shape->points, shape->mesh.mesh, error)))
        return &shape->surfels;
    gn_surfels_free(&shape->surfels);
    return NULL;
}
