#include "scene/coating.h"

static bool same_paint(const gn_loaded_paint *a, const gn_loaded_paint *b) {
    bool same = a->material == b->material && a->table == b->table && gn_paint_equal(&a->paint, &b->paint);
    for (int column = 0; column < 3; column++)
        same &= glms_vec3_eqv(a->emission.col[column], b->emission.col[column]);
    return same;
}

bool gn_coating_equal(const gn_coating *a, const gn_coating *b) {
    bool same = a->table == b->table && a->part_count == b->part_count && same_paint(&a->whole, &b->whole);
    for (int i = 0; same && i < a->part_count; i++)
        same = same_paint(&a->parts[i], &b->parts[i]);
    return same;
}

int gn_coating_part_on(const gn_coating *coating, const gn_mesh *mesh, int material) {
    int part = 0;
    while (part < coating->part_count && !gn_name_equal(&mesh->materials[coating->parts[part].material].name,
                                                        &mesh->materials[material].name))
        part++;
    return part;
}

vec4s gn_loaded_paint_albedo(const gn_loaded_paint *loaded) {
    const vec4s reflected = gn_paint_albedo(&loaded->paint, loaded->table);
    const vec3s emitted = glms_mat3_mulv(loaded->emission, gn_grey(1));
    return glms_vec4(glms_vec3_maxv(glms_vec3_add(glms_vec3(reflected), emitted), gn_grey(0)), reflected.w);
}

vec3s gn_coating_albedo_at(const gn_coating *coating, const gn_mesh *painted, int triangle, vec3s weights) {
    const gn_loaded_paint *loaded =
        gn_coating_on(coating, painted, (int)painted->triangles[triangle].material);
    if (loaded->paint.has_colour)
        return glms_vec3(gn_loaded_paint_albedo(loaded));
    vec3s albedo;
    gn_mesh_albedo(painted, triangle, weights, &albedo);
    return albedo;
}

/* A bake bounced light with the model's own colours, and can only be scaled to one other. */
vec4s gn_coating_albedo(const gn_coating *coating, const gn_mesh *painted) {
    bool recoloured = false;
    for (int i = 0; i < coating->part_count; i++)
        recoloured |= coating->parts[i].paint.has_colour || coating->whole.paint.has_colour;
    if (!recoloured)
        return gn_loaded_paint_albedo(&coating->whole);
    vec3s sum = gn_grey(0);
    for (int t = 0; t < painted->triangle_count; t++)
        sum = gn_along(sum, gn_coating_albedo_at(coating, painted, t, gn_grey(1.0f / 3)),
                       glms_vec3_norm(gn_mesh_area_vector(painted, t)));
    return glms_vec4(glms_vec3_divs(sum, fmaxf(gn_mesh_area(painted), 1e-12f)), 1);
}

int gn_material_named(const gn_mesh *mesh, const gn_name *name) {
    for (int m = 0; m < mesh->material_count; m++)
        if (gn_name_equal(&mesh->materials[m].name, name))
            return m;
    return -1;
}

static void load_paint(const gn_named_paint *named, gn_table_store *tables, gn_listener listener,
                       gn_loaded_paint *loaded, gn_table_wait *wait) {
    loaded->paint = named->paint;
    if (named->paint.kind == GN_PAINT_SAMPLED)
        loaded->table = gn_table_store_get(tables, GN_TABLE_SAMPLED, named->brdf.text, listener, wait);
    const gn_glow *glow =
        named->paint.kind == GN_PAINT_FLUORESCENT
            ? gn_table_store_get_glow(tables, named->brdf.text, named->illuminant.text, listener, wait)
            : NULL;
    if (glow) {
        loaded->paint = gn_paint_of_glow(glow);
        loaded->emission = glow->emission;
    }
}

static gn_table_kind ggx_kind_for(const gn_coating *coating, const gn_mesh *mesh) {
    gn_table_kind kind = GN_TABLE_NONE;
    for (int m = 0; m < mesh->material_count; m++)
        kind = gn_table_kind_with(kind, &mesh->materials[m], &gn_coating_on(coating, mesh, m)->paint);
    return kind;
}

gn_table_wait gn_coating_load(const gn_scene *scene, const gn_object *object, const gn_asset *asset,
                              gn_table_store *tables, gn_listener listener, gn_coating *coating) {
    *coating = (gn_coating){0};
    gn_named_paint named = gn_object_paint(scene, object, NULL);
    gn_table_wait wait = {0};
    load_paint(&named, tables, listener, &coating->whole, &wait);
    if (named.paint.kind == GN_PAINT_NONE)
        coating->whole =
            (gn_loaded_paint){.paint = asset->paint,
                              .emission = asset->emission,
                              .table = asset->paint.kind == GN_PAINT_SAMPLED ? &asset->table : NULL};
    for (int i = 0; !wait.failure && i < object->part_count; i++) {
        gn_loaded_paint *part = &coating->parts[coating->part_count];
        if ((part->material = gn_material_named(&asset->mesh, &object->parts[i].name)) < 0)
            continue;
        named = gn_object_paint(scene, object, &object->parts[i].name);
        load_paint(&named, tables, listener, part, &wait);
        coating->part_count++;
    }
    coating->table = coating->part_count ? NULL : coating->whole.table;
    const gn_table_kind kind = wait.failure || wait.is_pending || coating->table
                                   ? GN_TABLE_NONE
                                   : ggx_kind_for(coating, &asset->mesh);
    if (kind != GN_TABLE_NONE)
        coating->table = kind == asset->table.head.kind
                             ? &asset->table
                             : gn_table_store_get(tables, kind, "", listener, &wait);
    return wait;
}
