#include "scene/model/asset.h"

#include <stdlib.h>

#include "core/geometry/normals.h"
#include "core/geometry/simplify.h"
#include "core/geometry/tangents.h"
#include "io/cv/images.h"
#include "scene/transfer/sides.h"

/* Detail below this share of the model's length covers a fifth of a pixel at a usual size. */
static const float INVISIBLE_DETAIL = 7e-4f;

/* A simplified mesh has coarser facets than the true surface, so it needs a wider crease angle. */
static const float SIMPLIFIED_CREASE_DEG = 55;

void gn_asset_free(gn_asset *asset) {
    for (int i = 0; asset->full_textures && i < asset->mesh.texture_count; i++)
        gn_image_free(&asset->full_textures[i]);
    free(asset->full_textures);
    for (int i = 0; i < GN_MAX_FINE_MESHES; i++)
        gn_mesh_free(&asset->fine[i].mesh);
    gn_mesh_free(&asset->mesh);
    gn_brdf_table_free(&asset->table);
    free(asset->grid);
    *asset = (gn_asset){0};
}

static bool to_model_frame(gn_mesh *mesh, gn_asset *asset, float desk_z_mm, gn_error *error) {
    /* This limit is in model lengths. Much higher up, floats would lose the model's detail. */
    const float max_height = 100;
    gn_box box_mm = gn_mesh_bounds(mesh);
    asset->size_mm = glms_vec3_max(gn_box_size(box_mm));
    if (box_mm.max.z < desk_z_mm || (box_mm.max.z == desk_z_mm && box_mm.min.z < desk_z_mm) ||
        box_mm.min.z - desk_z_mm > max_height * asset->size_mm)
        return gn_fail(error, "with its origin on the desk, the model is under it or far above; add "
                              "\"stand\": true to the scene");
    vec3s centre_mm = gn_box_centre(box_mm);
    centre_mm.z = desk_z_mm;
    asset->origin = glms_vec2_divs(gn_xy(centre_mm), -asset->size_mm);
    /* Moving first keeps the lowest point exactly on the desk. */
    const gn_affine centring = gn_affine_of(glms_mat3_identity(), glms_vec3_negate(centre_mm)),
                    scaling =
                        gn_affine_of(glms_mat3_scale(glms_mat3_identity(), 1 / asset->size_mm), gn_grey(0));
    gn_mesh_transform(mesh, &centring);
    gn_mesh_transform(mesh, &scaling);
    return true;
}

/* Rounding and simplifying can leave triangles that have no normal. */
static bool drop_slivers(gn_mesh *mesh, gn_error *error) {
    int kept = 0;
    for (int t = 0; t < mesh->triangle_count; t++)
        if (glms_vec3_norm(gn_mesh_area_vector(mesh, t)) > 1e-12f)
            mesh->triangles[kept++] = mesh->triangles[t];
    mesh->triangle_count = kept;
    return kept || gn_fail(error, "the model has no surface to light");
}

bool gn_asset_copy_with_base_textures(const gn_mesh *source, gn_mesh *copy, gn_error *error) {
    gn_mesh untextured = *source;
    untextured.texture_count = 0;
    bool ok = gn_mesh_copy(&untextured, copy, error);
    for (int i = 0; ok && i < source->texture_count; i++) {
        gn_image small;
        ok = gn_cv_shrink(&source->textures[i], GN_BASE_TEXTURE_SIDE, &small, error) &&
             gn_mesh_add_texture(copy, &small, error);
    }
    return ok;
}

bool gn_asset_simplify(gn_mesh *mesh, int max_triangles, gn_error *error) {
    return gn_mesh_simplify(mesh, max_triangles, error) &&
           gn_mesh_fill_normals(mesh, SIMPLIFIED_CREASE_DEG, error);
}

bool gn_asset_of_mesh(gn_mesh *source, float desk_z_mm, int max_triangles, gn_asset *asset, gn_error *error) {
    *asset = (gn_asset){0};
    gn_mesh *mesh = &asset->mesh;
    const bool ok = to_model_frame(source, asset, desk_z_mm, error) &&
                    gn_mesh_fill_normals(source, GN_CREASE_DEG, error) &&
                    gn_asset_copy_with_base_textures(source, mesh, error) &&
                    gn_asset_simplify(mesh, max_triangles, error) &&
                    gn_mesh_thin(mesh, INVISIBLE_DETAIL, error) && drop_slivers(mesh, error) &&
                    gn_mesh_fill_tangents(mesh, error) && gn_mesh_face_outward(mesh, error);
    asset->bounds = gn_mesh_bounds(mesh);
    return ok;
}

bool gn_asset_copy(const gn_asset *asset, gn_asset *copy, gn_error *error) {
    const gn_brdf_table *table = &asset->table;
    *copy = (gn_asset){.bounds = asset->bounds,
                       .size_mm = asset->size_mm,
                       .origin = asset->origin,
                       .table.head = table->head};
    return gn_mesh_copy(&asset->mesh, &copy->mesh, error) &&
           (!table->halves ||
            (copy->table.halves = gn_duplicate(table->halves, gn_table_half_count(table->head.kind),
                                               sizeof *table->halves, error)));
}

gn_mesh gn_asset_fine_view(const gn_asset *asset, int index) {
    gn_mesh view = asset->mesh;
    const gn_mesh *fine = &asset->fine[index].mesh;
    view.vertices = fine->vertices;
    view.vertex_count = fine->vertex_count;
    view.triangles = fine->triangles;
    view.triangle_count = fine->triangle_count;
    return view;
}

bool gn_asset_paint(gn_asset *asset, const gn_paint *paint, gn_brdf_table *table, gn_error *error) {
    gn_table_kind kind = gn_table_kind_for(&asset->mesh, paint);
    asset->paint = *paint;
    if (kind == asset->table.head.kind && kind != GN_TABLE_SAMPLED)
        return true;
    gn_brdf_table_free(&asset->table);
    if (kind != GN_TABLE_SAMPLED)
        return kind == GN_TABLE_NONE || gn_brdf_table_of_ggx(kind, &asset->table, error);
    asset->table = *table;
    *table = (gn_brdf_table){0};
    return true;
}
