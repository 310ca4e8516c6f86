#include "render/drawn/shape.h"

#include <stdlib.h>

/* A finer mesh is shown once it mends an error of this many pixels, and is kept down to the second. */
static const float FINER_FROM_PX = 0.5f, FINER_UNTIL_PX = 0.4f;

/* Mipmapping blurs a texture until it has about this many texels for each pixel. */
static const float SHARP_TEXELS_PER_PX = 1.5f;

/* Glass counts as tinted if two of its channels differ by this much. */
static const float VISIBLE_TINT = 0.05f;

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

gn_shape *gn_shape_create(gn_model_shape *shared, gn_error *error) {
    gn_shape *shape = gn_alloc(1, sizeof *shape, error);
    if (!shape)
        return NULL;
    shape->shared = shared;
    if (!(shape->materials = gn_alloc((size_t)shared->mesh.mesh->material_count, sizeof(gn_material), error)))
        gn_shape_destroy(&shape);
    return shape;
}

static void free_view(gn_mesh_view *view) {
    free(view->posed);
    gn_gpu_vertices_free(&view->buffer);
    *view = (gn_mesh_view){0};
}

void gn_shape_destroy(gn_shape **shape) {
    if (!*shape)
        return;
    free_view(&(*shape)->base);
    free_view(&(*shape)->fine);
    gn_raycaster_destroy(&(*shape)->raycaster);
    free((*shape)->materials);
    free(*shape);
    *shape = NULL;
}

static bool set_view(gn_mesh_view *view, const gn_gpu_mesh *original, const gn_stance *stance,
                     gn_material *materials, gn_error *error) {
    if (view->original == original && gn_stance_equal(&view->stance, stance))
        return true;
    if (view->original != original || gn_stance_is_as_baked(stance))
        free_view(view);
    view->mesh = *original->mesh;
    view->mesh.materials = materials;
    view->gpu = *original;
    view->gpu.mesh = &view->mesh;
    if (!gn_stance_is_as_baked(stance)) {
        if ((!view->posed &&
             !(view->posed = gn_alloc((size_t)view->mesh.vertex_count, sizeof(gn_vertex), error))) ||
            !gn_stance_apply(stance, original->mesh, view->posed, error))
            return false;
        view->mesh.vertices = view->posed;
        gn_gpu_vertices_upload(&view->buffer, &view->gpu);
    }
    view->original = original;
    view->stance = *stance;
    return true;
}

static bool is_tinted(const gn_mesh *mesh) {
    for (int t = 0; t < mesh->triangle_count; t++) {
        if (mesh->materials[mesh->triangles[t].material].finish.transmission == 0)
            continue;
        const vec3s passed = gn_mesh_scattering(mesh, t, gn_grey(1.0f / 3)).passed;
        if (glms_vec3_max(passed) - glms_vec3_min(passed) > VISIBLE_TINT)
            return true;
    }
    return false;
}

/* Returns whether any material has become or ceased to be glass. */
static bool paint(gn_shape *shape, gn_drawn *drawn) {
    gn_mesh mesh = *shape->shared->mesh.mesh;
    bool changed = false;
    shape->is_as_baked = true;
    drawn->is_see_through = false;
    for (int m = 0; m < mesh.material_count; m++) {
        const gn_loaded_paint *loaded = gn_coating_on(&drawn->instance.coating, &mesh, m);
        gn_material painted = gn_material_painted(&mesh.materials[m], &loaded->paint);
        if (loaded->table)
            painted.finish.roughness = gn_painted_roughness(&loaded->paint, loaded->table);
        changed |= painted.finish.transmission != shape->materials[m].finish.transmission;
        shape->is_as_baked &= painted.finish.transmission == mesh.materials[m].finish.transmission;
        drawn->is_see_through |=
            gn_material_is_see_through(&painted) && !gn_gpu_mesh_is_unused(&shape->shared->mesh, m);
        shape->materials[m] = painted;
    }
    mesh.materials = shape->materials;
    drawn->is_tinted = is_tinted(&mesh);
    shape->is_as_baked &= !drawn->is_tinted;
    return changed;
}

bool gn_shape_update(gn_shape *shape, gn_drawn *drawn, bool repainted, bool *reshaped, gn_error *error) {
    const gn_stance *stance = &drawn->instance.placement.stance;
    *reshaped = !gn_stance_equal(&shape->base.stance, stance);
    if (repainted || !shape->base.original)
        *reshaped |= paint(shape, drawn);
    drawn->mesh = &shape->base.gpu;
    drawn->shows_backs = shape->shared->is_open && !gn_stance_is_as_baked(stance);
    drawn->is_baked = shape->is_as_baked && gn_stance_is_as_baked(stance) &&
                      shape->shared->model->transfer.kind != GN_TRANSFER_NONE;
    return set_view(&shape->base, &shape->shared->mesh, stance, shape->materials, error);
}

static bool show_fine(gn_shape *shape, gn_error *error) {
    gn_model_shape *shared = shape->shared;
    const int index = shape->fine_number - 1;
    if (!shared->fine[index].vertex_array) {
        gn_gpu_mesh_free(&shared->fine[index]);
        shared->fine_views[index] = gn_asset_fine_view(&shared->model->asset, index);
        shared->fine_views[index].texture_count = 0;
        if (!gn_gpu_mesh_upload(&shared->fine[index], &shared->fine_views[index], false, error))
            return false;
    }
    return set_view(&shape->fine, &shared->fine[index], &shape->base.stance, shape->materials, error);
}

bool gn_shape_show(gn_shape *shape, gn_drawn *drawn, float px_per_length, gn_error *error) {
    gn_model_shape *shared = shape->shared;
    const gn_asset *asset = &shared->model->asset;
    for (int i = 0; i < asset->mesh.texture_count; i++)
        if (px_per_length > shared->full_from_px[i] && shared->sharpest[i] == shared->mesh.textures[i])
            shared->sharpest[i] = gn_gpu_texture_create(&asset->mesh, i, &asset->full_textures[i]);
    int number = 0;
    while (number < asset->fine_count && asset->fine[number].gain * px_per_length >
                                             (number < shape->fine_number ? FINER_UNTIL_PX : FINER_FROM_PX))
        number++;
    if ((shape->fine_number = number) && !show_fine(shape, error))
        return false;
    shape->shown = number ? shape->fine.gpu : shape->base.gpu;
    shape->shown.textures = shared->sharpest;
    drawn->shown = &shape->shown;
    drawn->detail_level = gn_gpu_mesh_level(drawn->shown, px_per_length, drawn->detail_level);
    return true;
}

bool gn_shape_body(gn_shape *shape, const gn_drawn *drawn, gn_body *body, gn_error *error) {
    const gn_mesh_view *base = &shape->base;
    gn_raycaster **raycaster = base->posed ? &shape->raycaster : &shape->shared->raycaster;
    if (!*raycaster)
        *raycaster = (base->posed ? gn_raycaster_create_movable : gn_raycaster_create)(&base->mesh, error);
    else if (base->posed && !gn_stance_equal(&shape->cast_stance, &base->stance))
        gn_raycaster_move(*raycaster, &base->mesh);
    if (!*raycaster)
        return false;
    shape->cast_stance = base->posed ? base->stance : shape->cast_stance;
    *body = gn_body_of(&base->mesh, *raycaster, drawn->board_from_mesh);
    return true;
}
