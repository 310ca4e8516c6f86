#include "scene/transfer/baked_file.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/half.h"
#include "io/sealed_file.h"

static const gn_sealed_format FORMAT = {"GNOMONB\n", 1, "gnomon-bake", "bake the model again"};

enum { TAG_SIZE = 4, MAX_MAP_SIDE = 1024 };

/* These structs are the file's records, so a change to one needs a new version and a migration. */
_Static_assert(offsetof(gn_vertex, tangent) == 52 && sizeof(gn_vertex) == 68 && sizeof(gn_triangle) == 16 &&
                   offsetof(gn_material, finish) == 28 && sizeof(gn_finish) == 256 &&
                   sizeof(gn_texture_use) == 36 && sizeof(gn_paint) == 36 && sizeof(gn_table_head) == 788,
               "records of version 1");

/* The part of each struct in an array that one chunk holds. */
typedef struct {
    size_t stride, offset, size;
} columns;

static const columns VERTICES = {sizeof(gn_vertex), 0, offsetof(gn_vertex, tangent)},
                     TANGENTS = {sizeof(gn_vertex), offsetof(gn_vertex, tangent), sizeof(vec4s)},
                     TRIANGLES = {sizeof(gn_triangle), 0, sizeof(gn_triangle)},
                     MATERIALS = {sizeof(gn_material), 0, offsetof(gn_material, finish)},
                     FINISHES = {sizeof(gn_material), offsetof(gn_material, finish), sizeof(gn_finish)},
                     OCCLUSION_MAPS = {sizeof(gn_material), offsetof(gn_material, occlusion),
                                       sizeof(gn_texture_use)};

typedef struct {
    float size_mm;
    vec2s origin;
    gn_ground_patch patch;
} placement_record;

typedef struct {
    uint32_t kind, size; /* the last band, or the number of seeds, which follow */
} basis_record;

typedef struct {
    uint32_t width, height;
} size_record;

bool gn_is_baked_file(const char *path) {
    return gn_file_starts_with(path, FORMAT.magic, GN_MAGIC_SIZE);
}

/* Writing. */

static void put_chunk(FILE *out, const char *tag, const void *head, size_t head_size, const void *body,
                      size_t body_size) {
    uint64_t size = head_size + body_size;
    fwrite(tag, TAG_SIZE, 1, out);
    fwrite(&size, sizeof size, 1, out);
    fwrite(head, 1, head_size, out);
    if (body)
        fwrite(body, 1, body_size, out);
}

static void put_map(FILE *out, const char *tag, const gn_transfer_map *map, const gn_basis *basis) {
    size_record size = {(uint32_t)map->width, (uint32_t)map->height};
    put_chunk(out, tag, &size, sizeof size, map->halves,
              gn_transfer_map_values(map, basis) * sizeof *map->halves);
}

static void put_columns(FILE *out, const char *tag, const void *array, int count, columns part) {
    put_chunk(out, tag, "", 0, NULL, (size_t)count * part.size);
    for (size_t i = 0; i < (size_t)count; i++)
        fwrite((const char *)array + i * part.stride + part.offset, part.size, 1, out);
}

static void put_image(FILE *out, const char *tag, const gn_image *texture) {
    size_record size = {(uint32_t)texture->width, (uint32_t)texture->height};
    put_chunk(out, tag, &size, sizeof size, NULL, 4 * (size_t)size.width * size.height);
    for (int y = 0; y < texture->height; y++)
        fwrite(gn_image_at(texture, 0, y), 4, size.width, out);
}

static void put_transfer(FILE *out, const gn_model *model) {
    if (!gn_model_has_gaussians(model)) {
        put_map(out, "SURF", &model->surface, &model->basis);
        put_map(out, "GRND", &model->ground, &model->basis);
        return;
    }
    const size_record sizes[2] = {{(uint32_t)model->surface.width, (uint32_t)model->surface.height},
                                  {(uint32_t)model->ground.width, (uint32_t)model->ground.height}};
    put_chunk(out, "GAUS", sizes, sizeof sizes, NULL, gn_gaussian_transfer_bytes(&model->gaussians));
    gn_gaussian_transfer_put(out, &model->gaussians);
}

static void put_model(FILE *out, const void *content) {
    const gn_model *model = content;
    const gn_mesh *mesh = &model->mesh;
    const gn_partitions *partitions = &model->basis.partitions;
    placement_record placement = {model->size_mm, model->origin, model->patch};
    basis_record basis = {model->basis.kind, (uint32_t)(model->basis.kind == GN_BASIS_PARTITIONS
                                                            ? partitions->count
                                                            : model->basis.harmonics.last_band)};
    put_chunk(out, "PLAC", &placement, sizeof placement, NULL, 0);
    put_chunk(out, "BASE", &basis, sizeof basis, partitions->seeds,
              (size_t)partitions->count * sizeof(vec3s));
    put_columns(out, "VERT", mesh->vertices, mesh->vertex_count, VERTICES);
    put_columns(out, "TANG", mesh->vertices, mesh->vertex_count, TANGENTS);
    put_columns(out, "TRIS", mesh->triangles, mesh->triangle_count, TRIANGLES);
    put_columns(out, "MATS", mesh->materials, mesh->material_count, MATERIALS);
    put_columns(out, "FINI", mesh->materials, mesh->material_count, FINISHES);
    put_columns(out, "OCCM", mesh->materials, mesh->material_count, OCCLUSION_MAPS);
    for (int i = 0; i < mesh->texture_count; i++)
        put_image(out, "TEXR", &mesh->textures[i]);
    put_transfer(out, model);
    if (model->occlusion.pixels)
        put_image(out, "OCCL", &model->occlusion);
    put_chunk(out, "PAIN", &model->paint, sizeof model->paint, NULL, 0);
    if (glms_vec3_norm2(glms_mat3_mulv(model->emission, gn_grey(1))) > 0)
        put_chunk(out, "GLOW", &model->emission, sizeof model->emission, NULL, 0);
    if (model->table.halves)
        put_chunk(out, "BRDF", &model->table.head, sizeof model->table.head, model->table.halves,
                  gn_table_half_count(model->table.head.kind) * sizeof *model->table.halves);
}

bool gn_model_write(const char *path, const gn_model *model, gn_error *error) {
    return gn_sealed_write(path, &FORMAT, put_model, model, error);
}

/* Reading. The checks keep a wrongly made file in bounds. */

static bool take_columns(gn_cursor *in, void *array, int count, columns part) {
    if (!array || in->left != (size_t)count * part.size)
        return false;
    for (size_t i = 0; i < (size_t)count; i++)
        gn_cursor_take(in, (char *)array + i * part.stride + part.offset, part.size);
    return true;
}

/* The rest of a chunk as a new array of whole records, zero where it says nothing, or NULL. */
static void *take_records(gn_cursor *in, columns part, int *count) {
    *count = (int)(in->left / part.size);
    void *records = *count ? calloc((size_t)*count, part.stride) : NULL;
    if (take_columns(in, records, *count, part))
        return records;
    free(records);
    return NULL;
}

/* The same for exactly so many finite half floats, or with `in_place`, a pointer to them. */
static bool take_halves(gn_cursor *in, size_t count, bool in_place, uint16_t **halves) {
    if (!count || in->left != count * sizeof **halves)
        return false;
    if (in_place)
        *halves = (uintptr_t)in->at % sizeof **halves ? NULL : (void *)in->at;
    else if ((*halves = gn_alloc_dense(in->left, NULL)))
        gn_cursor_take(in, *halves, in->left);
    uint16_t highest_exponent = 0;
    for (const uint16_t *at = *halves, *end = at ? at + count : NULL; at != end; at++) {
        uint16_t exponent = *at & GN_HALF_EXPONENT_BITS;
        highest_exponent = exponent > highest_exponent ? exponent : highest_exponent;
    }
    return *halves && highest_exponent != GN_HALF_EXPONENT_BITS;
}

static bool all_finite(const void *floats, size_t size) {
    for (size_t i = 0; i < size / sizeof(float); i++)
        if (!isfinite(((const float *)floats)[i]))
            return false;
    return true;
}

static bool take_placement(gn_cursor *in, gn_model *model) {
    placement_record record;
    if (!gn_cursor_take(in, &record, sizeof record))
        return false;
    model->size_mm = record.size_mm;
    model->origin = record.origin;
    model->patch = record.patch;
    return all_finite(&record, sizeof record);
}

static bool take_basis(gn_cursor *in, gn_basis *basis) {
    basis_record record;
    if (basis->count || !gn_cursor_take(in, &record, sizeof record))
        return false;
    if (record.kind == GN_BASIS_HARMONICS && record.size <= GN_MAX_BASIS_BAND) {
        *basis = gn_basis_harmonics((int)record.size);
    } else if (record.kind == GN_BASIS_PARTITIONS && record.size <= GN_MAX_BASIS) {
        gn_partitions partitions = {.count = (int)record.size};
        if (gn_cursor_take(in, partitions.seeds, record.size * sizeof(vec3s)))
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
    gn_table_head *head = &table->head;
    return !table->halves && gn_cursor_take(in, head, sizeof *head) && head->kind > GN_TABLE_NONE &&
           head->kind <= GN_TABLE_SAMPLED && all_finite(head, sizeof *head) && head->alpha >= 0 &&
           take_halves(in, gn_table_half_count(head->kind), false, &table->halves);
}

static bool take_map_size(gn_cursor *in, gn_transfer_map *map) {
    size_record size;
    if (map->width || !gn_cursor_take(in, &size, sizeof size) || !size.width || !size.height ||
        size.width > MAX_MAP_SIDE || size.height > MAX_MAP_SIDE)
        return false;
    *map = (gn_transfer_map){(int)size.width, (int)size.height, NULL};
    return true;
}

static bool take_map(gn_cursor *in, const gn_model *model, gn_transfer_map *map) {
    return model->basis.count && take_map_size(in, map) &&
           take_halves(in, gn_transfer_map_values(map, &model->basis), model->mapping.data != NULL,
                       &map->halves);
}

static bool take_gaussians(gn_cursor *in, gn_model *model) {
    return model->basis.count && take_map_size(in, &model->surface) && take_map_size(in, &model->ground) &&
           gn_gaussian_transfer_take(in, model->surface.width, model->surface.height, &model->gaussians);
}

static bool take_chunk(const char *tag, gn_cursor *in, gn_model *model) {
    gn_mesh *mesh = &model->mesh;
    if (strcmp(tag, "PLAC") == 0)
        return take_placement(in, model);
    if (strcmp(tag, "BASE") == 0)
        return take_basis(in, &model->basis);
    if (strcmp(tag, "VERT") == 0)
        return !mesh->vertices && (mesh->vertices = take_records(in, VERTICES, &mesh->vertex_count));
    if (strcmp(tag, "TANG") == 0)
        return take_columns(in, mesh->vertices, mesh->vertex_count, TANGENTS);
    if (strcmp(tag, "TRIS") == 0)
        return !mesh->triangles && (mesh->triangles = take_records(in, TRIANGLES, &mesh->triangle_count));
    if (strcmp(tag, "MATS") == 0)
        return !mesh->materials && (mesh->materials = take_records(in, MATERIALS, &mesh->material_count));
    if (strcmp(tag, "FINI") == 0)
        return take_columns(in, mesh->materials, mesh->material_count, FINISHES);
    if (strcmp(tag, "OCCM") == 0)
        return take_columns(in, mesh->materials, mesh->material_count, OCCLUSION_MAPS);
    gn_image texture = {0};
    if (strcmp(tag, "TEXR") == 0)
        return take_image(in, &texture) && gn_mesh_add_texture(mesh, &texture, NULL);
    if (strcmp(tag, "OCCL") == 0)
        return take_image(in, &model->occlusion);
    if (strcmp(tag, "PAIN") == 0)
        return gn_cursor_take(in, &model->paint, sizeof model->paint) &&
               model->paint.kind <= GN_PAINT_SAMPLED && all_finite(&model->paint, sizeof model->paint);
    if (strcmp(tag, "GLOW") == 0)
        return gn_cursor_take(in, &model->emission, sizeof model->emission) &&
               all_finite(&model->emission, sizeof model->emission);
    if (strcmp(tag, "BRDF") == 0)
        return take_table(in, &model->table);
    if (strcmp(tag, "SURF") == 0)
        return take_map(in, model, &model->surface);
    if (strcmp(tag, "GRND") == 0)
        return take_map(in, model, &model->ground);
    if (strcmp(tag, "GAUS") == 0)
        return take_gaussians(in, model);
    return true; /* an extra of a later release */
}

static bool is_sound_use(const gn_texture_use *use, int texture_count) {
    return use->number >= 0 && use->number <= texture_count && use->wrap[0] <= GN_WRAP_MIRROR &&
           use->wrap[1] <= GN_WRAP_MIRROR && all_finite(&use->from_vertex, sizeof use->from_vertex);
}

static bool is_sound_finish(const gn_finish *finish, int texture_count) {
    bool ok = all_finite(finish, sizeof *finish);
    for (const gn_texture_use *use = finish->textures; use < finish->textures + GN_FINISH_TEXTURES; use++)
        ok &= is_sound_use(use, texture_count);
    return ok;
}

static bool has_sound_gloss(const gn_model *model) {
    const gn_image *occlusion = &model->occlusion;
    return (model->paint.kind != GN_PAINT_SAMPLED || model->table.head.kind == GN_TABLE_SAMPLED) &&
           (!occlusion->pixels || (occlusion->width == GN_OCCLUSION_SIDE * model->surface.width &&
                                   occlusion->height == GN_OCCLUSION_SIDE * model->surface.height));
}

static bool is_consistent(const gn_model *model) {
    const gn_mesh *mesh = &model->mesh;
    const gn_ground_patch *patch = &model->patch;
    bool ok = mesh->vertices && mesh->triangles && mesh->materials && model->surface.width &&
              model->ground.width && model->size_mm > 0 && patch->knee.x > 0 && patch->knee.y > 0 &&
              patch->reach.x > 0 && patch->reach.y > 0 &&
              all_finite(mesh->vertices, (size_t)mesh->vertex_count * sizeof(gn_vertex));
    for (int t = 0; ok && t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++)
            ok &= mesh->triangles[t].corners[c] < (uint32_t)mesh->vertex_count &&
                  mesh->triangles[t].material < (uint32_t)mesh->material_count;
    for (int m = 0; ok && m < mesh->material_count; m++) {
        const gn_material *material = &mesh->materials[m];
        ok = gn_finite3(material->albedo) && material->texture < mesh->texture_count &&
             material->wrap[0] <= GN_WRAP_MIRROR && material->wrap[1] <= GN_WRAP_MIRROR &&
             is_sound_finish(&material->finish, mesh->texture_count) &&
             is_sound_use(&material->occlusion, mesh->texture_count);
    }
    return ok && has_sound_gloss(model);
}

static bool take_model(const gn_bytes *file, gn_model *model, gn_error *error) {
    gn_cursor in;
    uint64_t size = 0;
    if (!gn_sealed_open(file, &FORMAT, &in, error))
        return false;
    for (char tag[TAG_SIZE + 1] = ""; in.left; in = (gn_cursor){in.at + size, in.left - size})
        if (!gn_cursor_take(&in, tag, TAG_SIZE) || !gn_cursor_take(&in, &size, sizeof size) ||
            size > in.left || !take_chunk(tag, &(gn_cursor){in.at, size}, model))
            return gn_fail(error, "its %s chunk is malformed; bake the model again", tag);
    if (!is_consistent(model))
        return gn_fail(error, "its parts do not fit together; bake the model again");
    model->bounds = gn_mesh_bounds(&model->mesh);
    return true;
}

bool gn_model_map(const char *path, gn_model *model, gn_error *error) {
    *model = (gn_model){0};
    if (!gn_file_map(path, &model->mapping, error))
        return false;
    if (take_model(&model->mapping, model, error))
        return true;
    gn_model_free(model);
    return gn_fail_in(error, path);
}

bool gn_model_read(const char *path, gn_model *model, gn_error *error) {
    *model = (gn_model){0};
    gn_bytes bytes;
    if (!gn_file_read(path, GN_MEGABYTES(2047), &bytes, error))
        return false;
    bool ok = take_model(&bytes, model, error);
    free(bytes.data);
    if (!ok)
        gn_model_free(model);
    return ok || gn_fail_in(error, path);
}
