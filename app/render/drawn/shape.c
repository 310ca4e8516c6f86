#include "render/drawn/shape.h"

#include <stdlib.h>

/* A finer mesh is shown once it mends an error of this many pixels, and is kept down to the second. */
static const float FINER_FROM_PX = 0.5f, FINER_UNTIL_PX = 0.4f;

/* Glass counts as tinted if two of its channels differ by this much. */
static const float VISIBLE_TINT = 0.05f;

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
