#include "scene/model/baked_records.h"

#include "scene/model/model.h"

const gn_sealed_format gn_baked_format = {
    .magic = "GNOMONB\n", .version = 1, .program = "gnomon-bake", .remedy = "bake the model again"};

_Static_assert(GN_WRAP_REPEAT == 0 && GN_WRAP_CLAMP == 1 && GN_WRAP_MIRROR == 2 && GN_PAINT_NONE == 0 &&
                   GN_PAINT_GGX == 1 && GN_PAINT_SAMPLED == 2 && GN_TABLE_GGX == 1 &&
                   GN_TABLE_ANISOTROPIC == 2 && GN_TABLE_SAMPLED == 3 && GN_BASIS_PARTITIONS == 1 &&
                   GN_BASIS_HARMONICS == 2,
               "files hold these values as they are");

_Static_assert(sizeof(gn_node) == 92 && sizeof(gn_joint) == 52 && sizeof(gn_influence) == 8 &&
                   sizeof(gn_delta) == 28 && sizeof(gn_binding_point) == 52 && sizeof(gn_track) == 24 &&
                   sizeof(gn_clip) == 140 && GN_PATH_WEIGHT == 3 && GN_KEYS_CUBIC == 2,
               "files hold a rig's arrays as they are");

enum { WORD_SIZE = 4, NAME_WORDS = 32 };

/* A field is a run of 32-bit numbers. A count of 0 ends a list of fields. */
typedef struct {
    size_t offset;
    int count;
    bool is_float;
} field;

/* The array's size is negative, and stops the build, if the member is not as large as the file has it. */
// NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot stand in parentheses.
#define FIELD(type, member, words, floats)                                                                \
    {                                                                                                     \
        .offset = offsetof(type, member),                                                                 \
        .count =                                                                                          \
            (words) * (int)sizeof(char[sizeof((type *)0)->member == (size_t)(words)*WORD_SIZE ? 1 : -1]), \
        .is_float = floats                                                                                \
    }
#define FLOATS(type, member, words) FIELD(type, member, words, true)
#define INTEGERS(type, member, words) FIELD(type, member, words, false)
#define TEXTURE_USE(member)                                                         \
    INTEGERS(gn_material, member.number, 1), INTEGERS(gn_material, member.wrap, 2), \
        FLOATS(gn_material, member.from_vertex, 6)
#define SAMPLING(member) \
    INTEGERS(gn_material, member.on_second_uv, 1), INTEGERS(gn_material, member.is_nearest, 1)
#define ROLE(role) TEXTURE_USE(finish.textures[role]), SAMPLING(finish.textures[role])
// NOLINTEND(bugprone-macro-parentheses)

// clang-format off
static const field PLACEMENT[] = {
    FLOATS(gn_model, asset.size_mm, 1), FLOATS(gn_model, asset.origin, 2),
    FLOATS(gn_model, transfer.patch.knee, 2), FLOATS(gn_model, transfer.patch.reach, 2), {0}};
static const field SEED[] = {FLOATS(vec3s, raw, 3), {0}};
static const field VERTEX[] = {
    FLOATS(gn_vertex, position, 3), FLOATS(gn_vertex, normal, 3), FLOATS(gn_vertex, colour, 3),
    FLOATS(gn_vertex, uv, 2), FLOATS(gn_vertex, lightmap_uv, 2), {0}};
static const field TANGENT[] = {FLOATS(gn_vertex, tangent, 4), {0}};
static const field VERTEX_EXTRAS[] = {
    FLOATS(gn_vertex, second_uv, 2), FLOATS(gn_vertex, transparency, 1), INTEGERS(gn_vertex, binding, 1), {0}};
static const field TRIANGLE[] = {INTEGERS(gn_triangle, corners, 3), INTEGERS(gn_triangle, material, 1), {0}};
static const field MATERIAL[] = {
    FLOATS(gn_material, albedo, 3), INTEGERS(gn_material, texture, 1), INTEGERS(gn_material, wrap, 2),
    FLOATS(gn_material, alpha_cutoff, 1), {0}};
static const field FINISH[] = {
    FLOATS(gn_material, finish.metallic, 1), FLOATS(gn_material, finish.roughness, 1),
    FLOATS(gn_material, finish.specular_f0, 3), FLOATS(gn_material, finish.specular_f90, 1),
    FLOATS(gn_material, finish.anisotropy, 1), FLOATS(gn_material, finish.anisotropy_turn_rad, 1),
    FLOATS(gn_material, finish.coat, 1), FLOATS(gn_material, finish.coat_roughness, 1),
    FLOATS(gn_material, finish.sheen, 3), FLOATS(gn_material, finish.sheen_roughness, 1),
    FLOATS(gn_material, finish.emission, 3),
    FLOATS(gn_material, finish.normal_scale, 1), FLOATS(gn_material, finish.coat_normal_scale, 1),
    TEXTURE_USE(finish.textures[GN_TEXTURE_NORMAL]),
    TEXTURE_USE(finish.textures[GN_TEXTURE_METAL_ROUGHNESS]),
    TEXTURE_USE(finish.textures[GN_TEXTURE_ANISOTROPY]),
    TEXTURE_USE(finish.textures[GN_TEXTURE_COAT_NORMAL]),
    TEXTURE_USE(finish.textures[GN_TEXTURE_EMISSION]), {0}};
static const field OCCLUSION_MAP[] = {TEXTURE_USE(occlusion), {0}};
static const field MATERIAL_EXTRAS[] = {
    INTEGERS(gn_material, name, NAME_WORDS), INTEGERS(gn_material, is_nearest, 1),
    FLOATS(gn_material, transparency, 1), INTEGERS(gn_material, is_blended, 1),
    INTEGERS(gn_material, is_single_sided, 1), INTEGERS(gn_material, is_unlit, 1),
    FLOATS(gn_material, finish.transmission, 1), FLOATS(gn_material, finish.ior, 1),
    FLOATS(gn_material, finish.thickness, 1), FLOATS(gn_material, finish.absorption, 3),
    SAMPLING(finish.textures[GN_TEXTURE_NORMAL]), SAMPLING(finish.textures[GN_TEXTURE_METAL_ROUGHNESS]),
    SAMPLING(finish.textures[GN_TEXTURE_ANISOTROPY]), SAMPLING(finish.textures[GN_TEXTURE_COAT_NORMAL]),
    SAMPLING(finish.textures[GN_TEXTURE_EMISSION]), SAMPLING(occlusion),
    ROLE(GN_TEXTURE_COAT), ROLE(GN_TEXTURE_COAT_ROUGHNESS), ROLE(GN_TEXTURE_SHEEN),
    ROLE(GN_TEXTURE_SHEEN_ROUGHNESS), ROLE(GN_TEXTURE_SPECULAR), ROLE(GN_TEXTURE_SPECULAR_COLOUR),
    ROLE(GN_TEXTURE_GLOSSINESS), ROLE(GN_TEXTURE_TRANSMISSION), ROLE(GN_TEXTURE_THICKNESS), {0}};
static const field NAME[] = {INTEGERS(gn_name, text, NAME_WORDS), {0}};
static const field PAINT[] = {
    INTEGERS(gn_paint, kind, 1), INTEGERS(gn_paint, has_colour, 1), FLOATS(gn_paint, colour, 3),
    FLOATS(gn_paint, metallic, 1), FLOATS(gn_paint, roughness, 1), FLOATS(gn_paint, anisotropy, 1),
    FLOATS(gn_paint, coat, 1), {0}};
static const field GLOW[] = {FLOATS(mat3s, raw, 9), {0}};
static const field TABLE_HEAD[] = {
    INTEGERS(gn_table_header, kind, 1), FLOATS(gn_table_header, axes, 96), FLOATS(gn_table_header, alpha, 1),
    FLOATS(gn_table_header, matte, 3), FLOATS(gn_table_header, albedos, 96), {0}};
// clang-format on

static const struct {
    const field *fields;
    size_t stride; /* The size of the struct in memory. */
} RECORDS[] = {
    [GN_RECORD_PLACEMENT] = {.fields = PLACEMENT, .stride = sizeof(gn_model)},
    [GN_RECORD_SEED] = {.fields = SEED, .stride = sizeof(vec3s)},
    [GN_RECORD_VERTEX] = {.fields = VERTEX, .stride = sizeof(gn_vertex)},
    [GN_RECORD_TANGENT] = {.fields = TANGENT, .stride = sizeof(gn_vertex)},
    [GN_RECORD_VERTEX_EXTRAS] = {.fields = VERTEX_EXTRAS, .stride = sizeof(gn_vertex)},
    [GN_RECORD_TRIANGLE] = {.fields = TRIANGLE, .stride = sizeof(gn_triangle)},
    [GN_RECORD_MATERIAL] = {.fields = MATERIAL, .stride = sizeof(gn_material)},
    [GN_RECORD_FINISH] = {.fields = FINISH, .stride = sizeof(gn_material)},
    [GN_RECORD_OCCLUSION_MAP] = {.fields = OCCLUSION_MAP, .stride = sizeof(gn_material)},
    [GN_RECORD_MATERIAL_EXTRAS] = {.fields = MATERIAL_EXTRAS, .stride = sizeof(gn_material)},
    [GN_RECORD_NAME] = {.fields = NAME, .stride = sizeof(gn_name)},
    [GN_RECORD_PAINT] = {.fields = PAINT, .stride = sizeof(gn_paint)},
    [GN_RECORD_GLOW] = {.fields = GLOW, .stride = sizeof(mat3s)},
    [GN_RECORD_TABLE_HEAD] = {.fields = TABLE_HEAD, .stride = sizeof(gn_table_header)},
};

size_t gn_record_size(gn_record record) {
    size_t words = 0;
    for (const field *part = RECORDS[record].fields; part->count; part++)
        words += (size_t)part->count;
    return WORD_SIZE * words;
}

void gn_records_put(FILE *out, gn_record record, const void *items, int count) {
    for (size_t i = 0; i < (size_t)count; i++)
        for (const field *part = RECORDS[record].fields; part->count; part++)
            fwrite((const char *)items + i * RECORDS[record].stride + part->offset, WORD_SIZE,
                   (size_t)part->count, out);
}

bool gn_records_are_zero(gn_record record, const void *items, int count) {
    for (size_t i = 0; i < (size_t)count; i++)
        for (const field *part = RECORDS[record].fields; part->count; part++)
            for (size_t byte = 0; byte < WORD_SIZE * (size_t)part->count; byte++)
                if (((const char *)items)[i * RECORDS[record].stride + part->offset + byte])
                    return false;
    return true;
}

static bool take_field(gn_cursor *in, const field *part, void *to) {
    bool ok = gn_cursor_take(in, to, WORD_SIZE * (size_t)part->count);
    for (int i = 0; ok && part->is_float && i < part->count; i++)
        ok = isfinite(((const float *)to)[i]);
    return ok;
}

bool gn_records_take(gn_cursor *in, gn_record record, void *items, int count) {
    for (size_t i = 0; i < (size_t)count; i++)
        for (const field *part = RECORDS[record].fields; part->count; part++)
            if (!take_field(in, part, (char *)items + i * RECORDS[record].stride + part->offset))
                return false;
    return true;
}
