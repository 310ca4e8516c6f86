#include "io/model/model_textures.h"

/* Once a model's textures hold MAX_TEXELS, which is a gigabyte, the rest get the small side. */
enum { FULL_SIDE = 4096, SMALL_SIDE = 1024, MAX_TEXELS = 1 << 28 };

static const float MAX_UV = 1e9f;

gn_texture_kind gn_texture_kind_of(gn_texture_role role) {
    if (role == GN_TEXTURE_SHEEN_ROUGHNESS || role == GN_TEXTURE_SPECULAR || role == GN_TEXTURE_GLOSSINESS)
        return GN_AS_ALPHA;
    return gn_texture_role_is_srgb(role) ? GN_AS_SRGB : GN_AS_LINEAR;
}

static int side_allowed(gn_import *import) {
    int64_t texels = 0;
    for (int i = 0; i < import->mesh->texture_count; i++)
        texels += (int64_t)import->mesh->textures[i].width * import->mesh->textures[i].height;
    if (texels < MAX_TEXELS)
        return FULL_SIDE;
    if (!import->warned_of_texels)
        gn_tell(
            import->listener,
            "%s: its textures pass the limit of %d million texels, so the rest shrink to %d pixels a side",
            import->path, MAX_TEXELS / 1000000, SMALL_SIDE);
    import->warned_of_texels = true;
    return SMALL_SIDE;
}

static bool load(gn_import *import, const gn_texture_request *request, int32_t *number, gn_error *error) {
    gn_image image;
    gn_error cause;
    if (!request->make(request->context, side_allowed(import), &image, &cause))
        gn_tell(import->listener, "%s: leaving out the texture %s: %s", import->path, request->name,
                cause.message);
    else if (gn_mesh_add_texture(import->mesh, &image, error))
        *number = import->mesh->texture_count;
    else
        return false;
    import->textures[import->texture_count++] =
        (gn_known_texture){.key = request->key, .is_srgb = request->kind != GN_AS_LINEAR, .number = *number};
    return true;
}

bool gn_import_texture(gn_import *import, const gn_texture_request *request, int32_t *number,
                       gn_error *error) {
    *number = 0;
    for (int i = 0; i < import->texture_count; i++) {
        const gn_known_texture *known = &import->textures[i];
        if (known->key == request->key &&
            (request->kind == GN_AS_ALPHA || known->is_srgb == (request->kind != GN_AS_LINEAR))) {
            *number = known->number;
            return true;
        }
    }
    if (request->kind == GN_AS_COLOUR)
        return import->colour_texture_count++ < GN_MAX_TEXTURES
                   ? load(import, request, number, error)
                   : gn_fail(error, "the model has more than the limit of %d colour textures",
                             GN_MAX_TEXTURES);
    if (import->texture_count - import->colour_texture_count < GN_MAX_TEXTURES)
        return load(import, request, number, error);
    if (!import->warned_of_texture_count)
        gn_tell(import->listener,
                "%s: leaving out its normal, roughness and other maps beyond the limit of %d", import->path,
                GN_MAX_TEXTURES);
    import->warned_of_texture_count = true;
    return true;
}

gn_alpha_kind gn_alpha_of(const gn_image *image) {
    enum { MARGIN = 16 };
    int64_t counts[256] = {0}, clear = 0, between = 0, solid = 0;
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++)
            counts[gn_image_at(image, x, y)[3]]++;
    for (int alpha = 0; alpha < 256; alpha++)
        *(alpha < MARGIN ? &clear : alpha > 255 - MARGIN ? &solid : &between) += counts[alpha];
    if (counts[255] == clear + between + solid)
        return GN_ALPHA_OPAQUE;
    /* The soft edge of a leaf or a fence is a small part of what shows. */
    return clear && 5 * between < solid && between < clear ? GN_ALPHA_CUT_OUT : GN_ALPHA_GRADED;
}

/* Writes the transform that undoes `applied` and then applies `wanted`, if there is one. */
static bool relative_to(const gn_uv_transform *wanted, const gn_uv_transform *applied,
                        gn_uv_transform *result) {
    *result = GN_UV_IDENTITY;
    bool is_same = true;
    for (int i = 0; i < 3; i++)
        is_same &= glms_vec2_eqv(wanted->columns[i], applied->columns[i]);
    const float area = gn_cross2(applied->columns[0], applied->columns[1]);
    if (is_same || fabsf(area) < 1e-20f)
        return is_same;
    gn_uv_transform linear = *wanted;
    linear.columns[2] = gn_vec2(0, 0);
    for (int i = 0; i < 3; i++) {
        const vec2s point = i < 2 ? result->columns[i] : glms_vec2_negate(applied->columns[2]),
                    undone = gn_vec2(gn_cross2(point, applied->columns[1]) / area,
                                     gn_cross2(applied->columns[0], point) / area);
        result->columns[i] = gn_uv_apply(i < 2 ? &linear : wanted, undone);
    }
    return true;
}

bool gn_uv_plan_add(gn_uv_plan *plan, int set, const gn_uv_transform *transform, gn_texture_use *use) {
    if (!plan->count)
        *plan = (gn_uv_plan){.count = 1, .sets = {set}, .transform = *transform};
    use->on_second_uv = set != plan->sets[0] || !relative_to(transform, &plan->transform, &use->from_vertex);
    if (!use->on_second_uv)
        return true;
    if (plan->count == 2 && plan->sets[1] != set)
        return false;
    plan->count = 2;
    plan->sets[1] = set;
    use->from_vertex = *transform;
    return true;
}

void gn_uv_plan_apply(const gn_uv_plan *plan, int slot, vec2s coordinates, gn_vertex *vertex) {
    if (slot >= plan->count || !(fabsf(coordinates.x) + fabsf(coordinates.y) < MAX_UV))
        return;
    if (slot)
        vertex->second_uv = coordinates;
    else
        vertex->uv = gn_uv_apply(&plan->transform, coordinates);
}
