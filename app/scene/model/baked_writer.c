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

static void put_mesh(FILE *out, const gn_mesh *mesh) {
    put_records(out, "VERT", GN_RECORD_VERTEX, mesh->vertices, mesh->vertex_count);
    put_records(out, "TANG", GN_RECORD_TANGENT, mesh->vertices, mesh->vertex_count);
    put_records(out, "TRIS", GN_RECORD_TRIANGLE, mesh->triangles, mesh->triangle_count);
    put_records(out, "MATS", GN_RECORD_MATERIAL, mesh->materials, mesh->material_count);
    put_records(out, "FINI", GN_RECORD_FINISH, mesh->materials, mesh->material_count);
    put_records(out, "OCCM", GN_RECORD_OCCLUSION_MAP, mesh->materials, mesh->material_count);
    for (int i = 0; i < mesh->texture_count; i++)
        put_image(out, "TEXR", &mesh->textures[i]);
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
    put_mesh(out, &model->asset.mesh);
    put_transfer(out, &model->transfer);
    put_paint(out, &model->asset);
}

bool gn_model_write(const char *path, const gn_model *model, gn_error *error) {
    if (model->transfer.kind == GN_TRANSFER_SLOTS)
        return gn_fail(error, "%s: a block model is not baked, so it cannot be written", path);
    return gn_sealed_write(path, &gn_baked_format, put_model, model, error);
}
