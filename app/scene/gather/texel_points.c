#include "scene/gather/texel_points.h"

#include <stdlib.h>

#include "scene/transfer/atlas.h"

/* Returns a texel's own site, or else a neighbour's, or NULL. A fine mesh reaches a little past the charts.
 */
static const gn_site *site_near(const gn_atlas *atlas, int x, int y) {
    static const int STEPS[][2] = {{0, 0}, {-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    for (int i = 0; i < GN_COUNT(STEPS); i++) {
        const gn_site *site = &atlas->sites[gn_clamp(y + STEPS[i][1], 0, atlas->height - 1) * atlas->width +
                                            gn_clamp(x + STEPS[i][0], 0, atlas->width - 1)];
        if (site->chart)
            return site;
    }
    return NULL;
}

bool gn_texel_points_init(gn_texel_points *points, const gn_mesh *mesh, gn_lightmap_size size,
                          gn_error *error) {
    const int texels = size.width * size.height;
    *points = (gn_texel_points){.size = size,
                                .points = gn_alloc((size_t)texels, sizeof(gn_texel_point), error),
                                .point_of = gn_alloc((size_t)texels, sizeof(int), error)};
    gn_atlas atlas;
    if (!points->points || !points->point_of ||
        !gn_atlas_of_baked(mesh, size.width, size.height, &atlas, error))
        return false;
    for (int texel = 0; texel < texels; texel++) {
        const gn_site *site = site_near(&atlas, texel % size.width, texel / size.width);
        if (!site || !gn_finite3(site->weights))
            continue;
        points->point_of[texel] = points->count;
        points->points[points->count++] = (gn_texel_point){texel, site->triangle, site->weights};
    }
    if (!points->count) /* Only a wrongly made file has no site at all. */
        points->points[points->count++].weights = gn_grey(1.0f / 3);
    free(atlas.sites);
    return true;
}

void gn_texel_points_free(gn_texel_points *points) {
    free(points->points);
    free(points->point_of);
    *points = (gn_texel_points){0};
}

int gn_texel_point_near(const gn_texel_points *points, const gn_mesh *mesh, int triangle, vec3s weights) {
    vec2s uv = gn_vec2(0, 0);
    for (int c = 0; c < 3; c++)
        uv = glms_vec2_muladds(gn_mesh_corner(mesh, triangle, c)->lightmap_uv, weights.raw[c], uv);
    return points->point_of[gn_texel_under(uv, points->size.width, points->size.height)];
}
