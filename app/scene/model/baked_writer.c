/* Writes the baked file of scene/model/baked_file.h. */
#include "scene/model/baked_file.h"

#include "scene/model/baked_records.h"

static const size_t PAIR_SIZE = sizeof(uint32_t[2]);

static void begin_chunk(FILE *out, const char *tag, uint64_t size) {
    fwrite(tag, GN_CHUNK_TAG_SIZE, 1, out);
    fwrite(&size, sizeof size, 1, out);
}

static void put_pair(FILE *out, int first, int second) {
    fwrite((const uint32_t[]){(uint32_t)first, (uint32_t)second}, PAIR_SIZE, 1, out);
}

static void put_records(FILE *out, const char *tag, gn_record record, const void *items, int count) {
    begin_chunk(out, tag, (size_t)count * gn_record_size(record));
    gn_records_put(out, record, items, count);
}

/* The reader takes the fields of a missing chunk to be zero. */
static void put_extras(FILE *out, const char *tag, gn_record record, const void *items, int count) {
    if (!gn_records_are_zero(record, items, count))
        put_records(out, tag, record, items, count);
}

static void put_image(FILE *out, const char *tag, const gn_image *image) {
    begin_chunk(out, tag, PAIR_SIZE + 4 * (size_t)image->width * (size_t)image->height);
    put_pair(out, image->width, image->height);
    for (int y = 0; y < image->height; y++)
        fwrite(gn_image_at(image, 0, y), 4, (size_t)image->width, out);
}

static void put_basis(FILE *out, const gn_basis *basis) {
    const gn_partitions *partitions = &basis->partitions;
    begin_chunk(out, "BASE", PAIR_SIZE + (size_t)partitions->count * gn_record_size(GN_RECORD_SEED));
    put_pair(out, (int)basis->kind,
             basis->kind == GN_BASIS_PARTITIONS ? partitions->count : basis->harmonics.last_band);
    gn_records_put(out, GN_RECORD_SEED, partitions->seeds, partitions->count);
}

/* `tags` are those of the vertices, their tangents, their other fields, and the triangles. */
static void put_geometry(FILE *out, const char *const tags[4], const gn_mesh *mesh) {
    put_records(out, tags[0], GN_RECORD_VERTEX, mesh->vertices, mesh->vertex_count);
    put_records(out, tags[1], GN_RECORD_TANGENT, mesh->vertices, mesh->vertex_count);
    put_extras(out, tags[2], GN_RECORD_VERTEX_EXTRAS, mesh->vertices, mesh->vertex_count);
    put_records(out, tags[3], GN_RECORD_TRIANGLE, mesh->triangles, mesh->triangle_count);
}

static void put_rig(FILE *out, const gn_rig *rig) {
    for (int i = 0; i < GN_RIG_ARRAYS; i++) {
        const gn_rig_array array = gn_rig_get_array(rig, i);
        if (!array.count)
            continue;
        begin_chunk(out, (const char[]){'R', 'I', 'G', (char)('0' + i)},
                    (size_t)array.count * array.item_size);
        fwrite(array.items, array.item_size, (size_t)array.count, out);
    }
}

static void put_asset(FILE *out, const gn_asset *asset) {
    const gn_mesh *mesh = &asset->mesh;
    put_geometry(out, (const char *const[]){"VERT", "TANG", "VEXT", "TRIS"}, mesh);
    put_records(out, "MATS", GN_RECORD_MATERIAL, mesh->materials, mesh->material_count);
    put_records(out, "FINI", GN_RECORD_FINISH, mesh->materials, mesh->material_count);
    put_records(out, "OCCM", GN_RECORD_OCCLUSION_MAP, mesh->materials, mesh->material_count);
    put_extras(out, "MEXT", GN_RECORD_MATERIAL_EXTRAS, mesh->materials, mesh->material_count);
    if (mesh->variant_count)
        put_records(out, "VARS", GN_RECORD_NAME, mesh->variants, mesh->variant_count);
    put_rig(out, &mesh->rig);
    for (int i = 0; i < mesh->texture_count; i++)
        put_image(out, "TEXR", &mesh->textures[i]);
    for (int i = 0; asset->full_textures && i < mesh->texture_count; i++)
        put_image(out, "FULL", &asset->full_textures[i]);
    for (int i = 0; i < asset->fine_count; i++) {
        begin_chunk(out, "FINE", sizeof(float));
        fwrite(&asset->fine[i].gain, sizeof(float), 1, out);
        put_geometry(out, (const char *const[]){"FVER", "FTAN", "FVEX", "FTRI"}, &asset->fine[i].mesh);
    }
}

static void put_map(FILE *out, const char *tag, gn_lightmap_size size, const gn_basis *basis,
                    const uint16_t *halves) {
    const size_t count = gn_transfer_half_count(size, basis);
    begin_chunk(out, tag, PAIR_SIZE + count * sizeof *halves);
    put_pair(out, size.width, size.height);
    fwrite(halves, sizeof *halves, count, out);
}

static void put_transfer(FILE *out, const gn_transfer *transfer) {
    if (transfer->kind == GN_TRANSFER_GAUSSIANS) {
        begin_chunk(out, "GAUS", 2 * PAIR_SIZE + gn_gaussian_transfer_bytes(&transfer->gaussians));
        put_pair(out, transfer->surface_size.width, transfer->surface_size.height);
        put_pair(out, transfer->ground_size.width, transfer->ground_size.height);
        gn_gaussian_transfer_put(out, &transfer->gaussians);
    } else {
        put_map(out, "SURF", transfer->surface_size, &transfer->basis, transfer->coefficients.surface);
        put_map(out, "GRND", transfer->ground_size, &transfer->basis, transfer->coefficients.ground);
    }
    if (transfer->occlusion.pixels)
        put_image(out, "OCCL", &transfer->occlusion);
}

static void put_paint(FILE *out, const gn_asset *asset) {
    put_records(out, "PAIN", GN_RECORD_PAINT, &asset->paint, 1);
    if (glms_vec3_norm2(glms_mat3_mulv(asset->emission, gn_grey(1))) > 0)
        put_records(out, "GLOW", GN_RECORD_GLOW, &asset->emission, 1);
    const gn_brdf_table *table = &asset->table;
    if (!table->halves)
        return;
    const size_t count = gn_table_half_count(table->head.kind);
    begin_chunk(out, "BRDF", gn_record_size(GN_RECORD_TABLE_HEAD) + count * sizeof *table->halves);
    gn_records_put(out, GN_RECORD_TABLE_HEAD, &table->head, 1);
    fwrite(table->halves, sizeof *table->halves, count, out);
}

static void put_model(FILE *out, const void *content) {
    const gn_model *model = content;
    put_records(out, "PLAC", GN_RECORD_PLACEMENT, model, 1);
    put_basis(out, &model->transfer.basis);
    put_asset(out, &model->asset);
    put_transfer(out, &model->transfer);
    put_paint(out, &model->asset);
}

bool gn_model_write(const char *path, const gn_model *model, gn_error *error) {
    if (model->transfer.kind == GN_TRANSFER_SLOTS)
        return gn_fail(error, "%s: a block model is not baked, so it cannot be written", path);
    return gn_sealed_write(path, &gn_baked_format, put_model, model, error);
}
