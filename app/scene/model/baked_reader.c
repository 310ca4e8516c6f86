/* Reads the baked file of scene/model/baked_file.h. The checksum only catches accidents, so every size and
 * index is checked too, to keep a wrongly made file in bounds. */
#include "scene/model/baked_file.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/half.h"
#include "scene/model/baked_records.h"

enum { MAX_MAP_SIDE = 1024 };

typedef struct {
    uint32_t width, height;
} size_record;

typedef struct {
    uint32_t kind;
    uint32_t size; /* The last band of harmonics, or the number of seeds that follow. */
} basis_record;

bool gn_is_baked_file(const char *path) {
    return gn_file_starts_with(path, gn_baked_format.magic, GN_MAGIC_SIZE);
}

/* Fills more fields of an array that an earlier chunk made. The chunk must hold one record for each item. */
static bool take_more_fields(gn_cursor *in, gn_record record, void *items, int count) {
    return items && in->left == (size_t)count * gn_record_size(record) &&
           gn_records_take(in, record, items, count);
}

/* Returns a whole chunk as a new array, or NULL. Fields that the record lacks are zero. */
static void *take_array(gn_cursor *in, gn_record record, size_t item_size, int *count) {
    *count = (int)(in->left / gn_record_size(record));
    void *items = *count ? calloc((size_t)*count, item_size) : NULL;
    if (take_more_fields(in, record, items, *count))
        return items;
    free(items);
    return NULL;
}

/* Takes the rest of a chunk, which must be exactly `count` finite half floats. With `in_place`, it points to
 * them, and otherwise it allocates a copy. */
static bool take_halves(gn_cursor *in, size_t count, bool in_place, uint16_t **halves) {
    if (!count || in->left != count * sizeof **halves)
        return false;
    if (in_place)
        *halves = (uintptr_t)in->at % sizeof **halves ? NULL : (void *)in->at;
    else if ((*halves = gn_alloc_dense(in->left, NULL)))
        gn_cursor_take(in, *halves, in->left);
    uint16_t max_exponent = 0;
    for (const uint16_t *at = *halves, *end = at ? at + count : NULL; at != end; at++) {
        uint16_t exponent = *at & GN_HALF_EXPONENT_BITS;
        max_exponent = exponent > max_exponent ? exponent : max_exponent;
    }
    return *halves && max_exponent != GN_HALF_EXPONENT_BITS;
}

static bool take_basis(gn_cursor *in, gn_basis *basis) {
    basis_record record;
    if (basis->count || !gn_cursor_take(in, &record, sizeof record))
        return false;
    if (record.kind == GN_BASIS_HARMONICS && record.size <= GN_MAX_BASIS_BAND) {
        *basis = gn_basis_harmonics((int)record.size);
    } else if (record.kind == GN_BASIS_PARTITIONS && record.size <= GN_MAX_BASIS) {
        gn_partitions partitions = {.count = (int)record.size};
        if (gn_records_take(in, GN_RECORD_SEED, partitions.seeds, partitions.count))
            *basis = gn_basis_partitions(&partitions);
    }
    return basis->count > 0;
}

static bool take_image(gn_cursor *in, gn_image *image) {
    size_record size;
    if (image->pixels || !gn_cursor_take(in, &size, sizeof size) ||
        in->left / 4 != (size_t)size.width * size.height ||
        !gn_image_alloc(image, (int)size.width, (int)size.height, NULL))
        return false;
    for (int y = 0; y < image->height; y++)
        gn_cursor_take(in, gn_image_at(image, 0, y), 4 * (size_t)size.width);
    return true;
}

static bool take_table(gn_cursor *in, gn_brdf_table *table) {
    gn_table_header *head = &table->head;
    return !table->halves && gn_records_take(in, GN_RECORD_TABLE_HEAD, head, 1) &&
           head->kind > GN_TABLE_NONE && head->kind <= GN_TABLE_SAMPLED && head->alpha >= 0 &&
           take_halves(in, gn_table_half_count(head->kind), false, &table->halves);
}

/* Refuses a size that was given before, so no file can hold both coefficients and Gaussians. */
static bool take_map_size(gn_cursor *in, gn_lightmap_size *size) {
    size_record record;
    if (size->width || !gn_cursor_take(in, &record, sizeof record) || !record.width || !record.height ||
        record.width > MAX_MAP_SIDE || record.height > MAX_MAP_SIDE)
        return false;
    *size = (gn_lightmap_size){.width = (int)record.width, .height = (int)record.height};
    return true;
}

static bool take_map(gn_cursor *in, const gn_basis *basis, bool in_place, gn_lightmap_size *size,
                     uint16_t **halves) {
    return basis->count && take_map_size(in, size) &&
           take_halves(in, gn_transfer_half_count(*size, basis), in_place, halves);
}

static bool take_gaussians(gn_cursor *in, gn_transfer *transfer) {
    if (!transfer->basis.count || !take_map_size(in, &transfer->surface_size) ||
        !take_map_size(in, &transfer->ground_size))
        return false;
    transfer->kind = GN_TRANSFER_GAUSSIANS;
    transfer->gaussians = (gn_gaussian_transfer){0};
    return gn_gaussian_transfer_take(in, transfer->surface_size.width, transfer->surface_size.height,
                                     &transfer->gaussians);
}

/* A file's model so far. */
typedef struct {
    gn_model *model;
    bool in_place;  /* The coefficients stay in the file's bytes. */
    int full_count; /* This many FULL chunks have been read. */
} reading;

/* `part` counts the vertices, their tangents, their other fields, and the triangles. */
static bool take_geometry(gn_cursor *in, int part, gn_mesh *mesh) {
    if (part == 0)
        return !mesh->vertices &&
               (mesh->vertices = take_array(in, GN_RECORD_VERTEX, sizeof(gn_vertex), &mesh->vertex_count));
    if (part == 3)
        return !mesh->triangles && (mesh->triangles = take_array(in, GN_RECORD_TRIANGLE, sizeof(gn_triangle),
                                                                 &mesh->triangle_count));
    return take_more_fields(in, part == 1 ? GN_RECORD_TANGENT : GN_RECORD_VERTEX_EXTRAS, mesh->vertices,
                            mesh->vertex_count);
}

static bool take_rig_array(gn_cursor *in, int index, gn_rig *rig) {
    const gn_rig_array array = gn_rig_get_array(rig, index);
    void *items = array.items || in->left % array.item_size ? NULL : gn_duplicate(in->at, in->left, 1, NULL);
    if (items)
        gn_rig_set_array(rig, index, items, (int)(in->left / array.item_size));
    return items != NULL;
}

/* There is a chunk for each texture, in order. It has a size of 0 x 0 if the texture was not shrunk. */
static bool take_full_texture(gn_cursor *in, reading *so_far) {
    gn_asset *asset = &so_far->model->asset;
    if (!asset->full_textures)
        asset->full_textures = gn_alloc((size_t)asset->mesh.texture_count, sizeof(gn_image), NULL);
    if (!asset->full_textures || so_far->full_count == asset->mesh.texture_count)
        return false;
    gn_image *image = &asset->full_textures[so_far->full_count++];
    return in->left == sizeof(size_record) || take_image(in, image);
}

static bool take_chunk(const char *tag, gn_cursor *in, reading *so_far) {
    static const char *const GEOMETRY[][2] = {
        {"VERT", "FVER"}, {"TANG", "FTAN"}, {"VEXT", "FVEX"}, {"TRIS", "FTRI"}};
    gn_model *model = so_far->model;
    gn_asset *asset = &model->asset;
    gn_mesh *mesh = &asset->mesh;
    gn_transfer *transfer = &model->transfer;
    gn_image texture = {0};
    for (int part = 0; part < GN_COUNT(GEOMETRY); part++) {
        if (strcmp(tag, GEOMETRY[part][0]) == 0)
            return take_geometry(in, part, mesh);
        if (strcmp(tag, GEOMETRY[part][1]) == 0)
            return asset->fine_count && take_geometry(in, part, &asset->fine[asset->fine_count - 1].mesh);
    }
    if (strncmp(tag, "RIG", 3) == 0 && tag[3] >= '0' && tag[3] < '0' + GN_RIG_ARRAYS)
        return take_rig_array(in, tag[3] - '0', &mesh->rig);
    if (strcmp(tag, "FINE") == 0)
        return asset->fine_count < GN_MAX_FINE_MESHES &&
               gn_cursor_take(in, &asset->fine[asset->fine_count++].gain, sizeof(float));
    if (strcmp(tag, "PLAC") == 0)
        return gn_records_take(in, GN_RECORD_PLACEMENT, model, 1);
    if (strcmp(tag, "BASE") == 0)
        return take_basis(in, &transfer->basis);
    if (strcmp(tag, "MATS") == 0)
        return !mesh->materials && (mesh->materials = take_array(in, GN_RECORD_MATERIAL, sizeof(gn_material),
                                                                 &mesh->material_count));
    if (strcmp(tag, "FINI") == 0)
        return take_more_fields(in, GN_RECORD_FINISH, mesh->materials, mesh->material_count);
    if (strcmp(tag, "OCCM") == 0)
        return take_more_fields(in, GN_RECORD_OCCLUSION_MAP, mesh->materials, mesh->material_count);
    if (strcmp(tag, "MEXT") == 0)
        return take_more_fields(in, GN_RECORD_MATERIAL_EXTRAS, mesh->materials, mesh->material_count);
    if (strcmp(tag, "VARS") == 0)
        return !mesh->variants &&
               (mesh->variants = take_array(in, GN_RECORD_NAME, sizeof(gn_name), &mesh->variant_count));
    if (strcmp(tag, "TEXR") == 0)
        return !asset->full_textures && take_image(in, &texture) && gn_mesh_add_texture(mesh, &texture, NULL);
    if (strcmp(tag, "FULL") == 0)
        return take_full_texture(in, so_far);
    if (strcmp(tag, "PAIN") == 0)
        return gn_records_take(in, GN_RECORD_PAINT, &asset->paint, 1) &&
               asset->paint.kind <= GN_PAINT_SAMPLED;
    if (strcmp(tag, "GLOW") == 0)
        return gn_records_take(in, GN_RECORD_GLOW, &asset->emission, 1);
    if (strcmp(tag, "BRDF") == 0)
        return take_table(in, &asset->table);
    if (strcmp(tag, "OCCL") == 0)
        return take_image(in, &transfer->occlusion);
    if (strcmp(tag, "SURF") == 0)
        return take_map(in, &transfer->basis, so_far->in_place, &transfer->surface_size,
                        &transfer->coefficients.surface);
    if (strcmp(tag, "GRND") == 0)
        return take_map(in, &transfer->basis, so_far->in_place, &transfer->ground_size,
                        &transfer->coefficients.ground);
    if (strcmp(tag, "GAUS") == 0)
        return take_gaussians(in, transfer);
    return true; /* An unknown chunk is an extra of a later release. */
}

static bool is_valid_use(const gn_texture_use *use, int texture_count) {
    return use->number >= 0 && use->number <= texture_count && use->wrap[0] <= GN_WRAP_MIRROR &&
           use->wrap[1] <= GN_WRAP_MIRROR;
}

static bool is_valid_material(const gn_material *material, int texture_count) {
    bool ok = material->texture < texture_count && material->wrap[0] <= GN_WRAP_MIRROR &&
              material->wrap[1] <= GN_WRAP_MIRROR && is_valid_use(&material->occlusion, texture_count) &&
              !material->name.text[GN_NAME_SIZE - 1];
    for (int role = 0; role < GN_FINISH_TEXTURES; role++)
        ok &= is_valid_use(&material->finish.textures[role], texture_count);
    return ok;
}

static bool is_valid_geometry(const gn_mesh *mesh) {
    bool ok = mesh->vertices && mesh->triangles;
    for (int t = 0; ok && t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++)
            ok &= mesh->triangles[t].corners[c] < (uint32_t)mesh->vertex_count &&
                  mesh->triangles[t].material < (uint32_t)mesh->material_count;
    for (int v = 0; ok && v < mesh->vertex_count; v++)
        ok = llabs(mesh->vertices[v].binding) <= mesh->rig.binding_count;
    return ok;
}

static bool is_valid_asset(const gn_asset *asset) {
    const gn_mesh *mesh = &asset->mesh;
    bool ok = mesh->materials && is_valid_geometry(mesh) && gn_rig_is_valid(&mesh->rig) &&
              asset->size_mm > 0 &&
              (asset->paint.kind != GN_PAINT_SAMPLED || asset->table.head.kind == GN_TABLE_SAMPLED);
    for (int i = 0; ok && i < asset->fine_count; i++) {
        const gn_mesh fine = gn_asset_fine_view(asset, i);
        ok = is_valid_geometry(&fine);
    }
    for (int i = 0; ok && i < mesh->variant_count; i++)
        ok = !mesh->variants[i].text[GN_NAME_SIZE - 1];
    for (int m = 0; ok && m < mesh->material_count; m++)
        ok = is_valid_material(&mesh->materials[m], mesh->texture_count);
    return ok;
}

static bool is_valid_transfer(const gn_transfer *transfer) {
    const gn_ground_patch *patch = &transfer->patch;
    const gn_lightmap_size surface = transfer->surface_size;
    const gn_image *occlusion = &transfer->occlusion;
    return surface.width && transfer->ground_size.width && patch->knee.x > 0 && patch->knee.y > 0 &&
           patch->reach.x > 0 && patch->reach.y > 0 &&
           (!occlusion->pixels || (occlusion->width == GN_OCCLUSION_SIDE * surface.width &&
                                   occlusion->height == GN_OCCLUSION_SIDE * surface.height));
}

static bool take_model(const gn_bytes *file, bool in_place, gn_model *model, gn_error *error) {
    gn_cursor in;
    uint64_t size = 0;
    reading so_far = {.model = model, .in_place = in_place};
    if (!gn_sealed_open(file, &gn_baked_format, &in, error))
        return false;
    for (char tag[GN_CHUNK_TAG_SIZE + 1] = ""; in.left;
         in = (gn_cursor){.at = in.at + size, .left = in.left - size})
        if (!gn_cursor_take(&in, tag, GN_CHUNK_TAG_SIZE) || !gn_cursor_take(&in, &size, sizeof size) ||
            size > in.left || !take_chunk(tag, &(gn_cursor){.at = in.at, .left = size}, &so_far))
            return gn_fail(error, "its %s chunk is malformed; bake the model again", tag);
    if (!is_valid_asset(&model->asset) || !is_valid_transfer(&model->transfer))
        return gn_fail(error, "its parts do not fit together; bake the model again");
    model->asset.bounds = gn_mesh_bounds(&model->asset.mesh);
    return true;
}

bool gn_model_map(const char *path, gn_model *model, gn_error *error) {
    *model = (gn_model){0};
    gn_bytes mapping;
    if (!gn_file_map(path, &mapping, error))
        return false;
    const bool ok = take_model(&mapping, true, model, error);
    if (model->transfer.kind == GN_TRANSFER_COEFFICIENTS)
        model->transfer.coefficients.mapping = mapping;
    else
        gn_file_unmap(&mapping);
    if (!ok)
        gn_model_free(model);
    return ok || gn_fail_in(error, path);
}

bool gn_model_read(const char *path, gn_model *model, gn_error *error) {
    *model = (gn_model){0};
    gn_bytes bytes;
    if (!gn_file_read(path, GN_MEGABYTES(2047), &bytes, error))
        return false;
    bool ok = take_model(&bytes, false, model, error);
    free(bytes.data);
    if (!ok)
        gn_model_free(model);
    return ok || gn_fail_in(error, path);
}
