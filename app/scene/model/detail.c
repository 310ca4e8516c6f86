#include "scene/model/detail.h"

#include <stdlib.h>

#include "core/geometry/simplify.h"
#include "core/geometry/tangents.h"
#include "core/math/robust.h"
#include "scene/transfer/refit.h"

enum { LEVEL_RATIO = 4, ERROR_SAMPLES = 4096 };

/* A smaller error than this, in model lengths, would not show on an object that fills a frame. */
static const float INVISIBLE_ERROR = 2.5e-4f;

/* Colours at the vertices blur by the length of an edge, which counts as this much of a wrong position. */
static const float ERROR_PER_EDGE = 0.1f;

static bool take_textures(gn_asset *asset, const gn_mesh *source, gn_error *error) {
    for (int i = 0; i < source->texture_count; i++) {
        gn_image *original = &source->textures[i];
        if (gn_max(original->width, original->height) <= GN_BASE_TEXTURE_SIDE)
            continue;
        if (!asset->full_textures &&
            !(asset->full_textures = gn_alloc((size_t)source->texture_count, sizeof(gn_image), error)))
            return false;
        asset->full_textures[i] = *original;
        *original = (gn_image){0};
    }
    return true;
}

/* Returns how far the source's vertices lie from the baked mesh, taken over the worst hundredth of them. */
static float shape_error(const gn_refit *refit, const gn_mesh *source) {
    float distances[ERROR_SAMPLES];
    const int count = gn_min(source->vertex_count, ERROR_SAMPLES);
    for (int i = 0; i < count; i++)
        distances[i] =
            gn_refit_distance(refit, source->vertices[(int64_t)i * source->vertex_count / count].position);
    return gn_trimmed_mean(distances, count, 0.99f - 1 / (float)count, 1);
}

/* The error of a mesh with `ratio` times the baked mesh's triangles is `shape` / ratio or `colour` /
 * sqrt(ratio), whichever is greater. */
typedef struct {
    float shape, colour;
} base_error;

/* Adds the source's present triangles as the finest mesh that is still missing. */
static bool add_level(gn_asset *asset, const gn_refit *refit, const gn_mesh *source, int index,
                      gn_progress progress, gn_error *error) {
    const gn_mesh geometry = {.vertices = source->vertices,
                              .triangles = source->triangles,
                              .vertex_count = source->vertex_count,
                              .triangle_count = source->triangle_count};
    gn_mesh *fine = &asset->fine[index].mesh;
    if (!gn_mesh_copy(&geometry, fine, error))
        return false;
    gn_mesh view = gn_asset_fine_view(asset, index);
    return gn_mesh_fill_tangents(&view, error) && gn_refit_mesh(refit, fine, progress, error);
}

static bool add_levels(gn_asset *asset, const gn_refit *refit, gn_mesh *source, base_error base,
                       gn_progress progress, gn_error *error) {
    int triangles = gn_min(source->triangle_count, GN_MAX_FINE_TRIANGLES), count = 1;
    for (int next = triangles / LEVEL_RATIO;
         count < GN_MAX_FINE_MESHES && next > 2 * asset->mesh.triangle_count; next /= LEVEL_RATIO)
        count++;
    for (int index = count - 1; index >= 0; index--, triangles /= LEVEL_RATIO) {
        const float ratio = index ? (float)triangles / LEVEL_RATIO / (float)asset->mesh.triangle_count : 1;
        gn_progress_part part = {progress, index == count - 1 ? 0 : 1, 1};
        asset->fine[index].gain = fmaxf(base.shape / ratio, base.colour / sqrtf(ratio));
        if (!gn_asset_simplify(source, triangles, error) ||
            !add_level(asset, refit, source, index, gn_progress_of(&part), error))
            return false;
    }
    asset->fine_count = count;
    return true;
}

bool gn_asset_add_detail(gn_asset *asset, gn_mesh *source, const gn_atlas *atlas, gn_progress progress,
                         gn_error *error) {
    gn_refit refit;
    bool ok = gn_refit_init(&refit, &asset->mesh, atlas, error) && take_textures(asset, source, error);
    if (ok) {
        const bool lost_colours =
            source->triangle_count > asset->mesh.triangle_count && gn_mesh_has_varying_colours(source);
        const float edge = sqrtf(2 * gn_mesh_area(&asset->mesh) / (float)asset->mesh.triangle_count);
        const base_error base = {.shape = shape_error(&refit, source),
                                 .colour = lost_colours ? ERROR_PER_EDGE * edge : 0};
        ok = fmaxf(base.shape, base.colour) < INVISIBLE_ERROR ||
             add_levels(asset, &refit, source, base, progress, error);
    }
    gn_refit_free(&refit);
    return ok;
}
