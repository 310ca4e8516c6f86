#include "scene/transfer/atlas.h"

#include <stdlib.h>

#include <stb_rect_pack.h>

#include "scene/transfer/charts.h"

enum { ROTATIONS = 12, MAX_SIDE = 1024 };

static const float BILINEAR_REACH = 1.42f; /* Bilinear filtering reaches this many texels along a diagonal. */

/* This inset keeps a site off any wall that rises from its triangle's edge. */
static const float INSET_TEXELS = 0.1f;

/* Until `fill` normalises it, lightmap_uv is in texels, with texel centres on whole numbers. Every `corners`
 * argument is in the same units. */

/* Projects a vertex onto its chart's plane, in texels. The mesh is unwelded, so vertex v belongs to triangle
 * v / 3. */
static vec2s flattened(const gn_mesh *mesh, const gn_charts *charts, int vertex, int rotation,
                       float texels_per_unit) {
    mat3s frame = charts->frames[charts->chart_of[vertex / 3]];
    vec3s position = glms_vec3_scale(mesh->vertices[vertex].position, texels_per_unit);
    return glms_vec2_rotate(
        gn_vec2(glms_vec3_dot(frame.col[0], position), glms_vec3_dot(frame.col[1], position)),
        GLM_PI_2f * (float)rotation / ROTATIONS);
}

typedef struct {
    gn_box boxes[ROTATIONS];
    int best;
} chart_extent;

static float texels_in(gn_box box) {
    return (ceilf(gn_box_size(box).x) + 1) * (ceilf(gn_box_size(box).y) + 1);
}

/* Rotates each chart to minimise its bounding rectangle, and moves that rectangle's corner to the origin. */
static void flatten(gn_mesh *mesh, const gn_charts *charts, float texels_per_unit, chart_extent *extents,
                    stbrp_rect *rects) {
    for (int rotation = 0; rotation < ROTATIONS; rotation++) {
        for (int c = 0; c < charts->count; c++)
            extents[c].boxes[rotation] = gn_box_empty();
        for (int v = 0; v < mesh->vertex_count; v++) {
            gn_box *box = &extents[charts->chart_of[v / 3]].boxes[rotation];
            vec2s point = flattened(mesh, charts, v, rotation, texels_per_unit);
            *box = gn_box_with(*box, gn_vec3(point.x, point.y, 0));
        }
        for (chart_extent *extent = extents; extent < extents + charts->count; extent++)
            if (texels_in(extent->boxes[rotation]) < texels_in(extent->boxes[extent->best]))
                extent->best = rotation;
    }
    for (int v = 0; v < mesh->vertex_count; v++) {
        const chart_extent *extent = &extents[charts->chart_of[v / 3]];
        mesh->vertices[v].lightmap_uv =
            glms_vec2_sub(flattened(mesh, charts, v, extent->best, texels_per_unit),
                          gn_xy(extent->boxes[extent->best].min));
    }
    for (int c = 0; c < charts->count; c++) {
        vec3s size = gn_box_size(extents[c].boxes[extents[c].best]);
        rects[c] = (stbrp_rect){.id = c, .w = (int)ceilf(size.x) + 1, .h = (int)ceilf(size.y) + 1};
    }
}

static bool pack(stbrp_rect *rects, int count, gn_atlas *atlas, gn_error *error) {
    float area = 0;
    for (int c = 0; c < count; c++) {
        area += (float)(rects[c].w * rects[c].h);
        atlas->width = gn_max(atlas->width, rects[c].w);
    }
    atlas->width = gn_min(gn_max(atlas->width, (int)sqrtf(area) + 1), MAX_SIDE);
    stbrp_context packer;
    stbrp_node nodes[MAX_SIDE];
    stbrp_init_target(&packer, atlas->width, MAX_SIDE, nodes, MAX_SIDE);
    if (!stbrp_pack_rects(&packer, rects, count))
        return gn_fail(error, "the model's %d separate patches do not fit a lightmap; simplify it", count);
    for (int c = 0; c < count; c++)
        atlas->height = gn_max(atlas->height, rects[c].y + rects[c].h);
    return true;
}

static gn_site site_at(const gn_mesh *mesh, int triangle, const vec2s corners[3], vec2s texel,
                       vec3s weights) {
    const float min_cosine = 0.97f;
    vec2s centroid = glms_vec2_divs(glms_vec2_add(glms_vec2_add(corners[0], corners[1]), corners[2]), 3);
    float inset = fminf(0.5f, INSET_TEXELS / glms_vec2_distance(centroid, texel));
    weights = glms_vec3_lerp(weights, gn_grey(1.0f / 3), inset);
    gn_vertex inside = gn_mesh_interpolate(mesh, triangle, weights);
    vec3s face_normal = gn_unit(gn_mesh_area_vector(mesh, triangle));

    /* The normal is extrapolated past a chart's border, so that both sides of a seam filter to the same
     * light. Slivers extrapolate wildly, so they keep the border's normal. */
    vec3s extrapolated = gn_mesh_interpolate(mesh, triangle, gn_planar_weights(corners, texel)).normal;
    vec3s normal = glms_vec3_dot(extrapolated, inside.normal) > min_cosine ? extrapolated : inside.normal;
    return (gn_site){.position = inside.position,
                     .normal = glms_vec3_dot(normal, face_normal) > 0.1f ? normal : face_normal,
                     .face_normal = face_normal,
                     .material = (int)mesh->triangles[triangle].material,
                     .uv = inside.uv,
                     .triangle = triangle,
                     .weights = weights};
}

/* Gives the triangle each nearby texel that has no closer triangle. `closeness` starts at zero, and holds
 * BILINEAR_REACH minus the distance to the nearest triangle so far. */
static void place_sites(const gn_mesh *mesh, int triangle, const vec2s corners[3], const stbrp_rect *rect,
                        gn_atlas *atlas, float *closeness) {
    vec2s low = glms_vec2_minv(corners[0], glms_vec2_minv(corners[1], corners[2]));
    vec2s high = glms_vec2_maxv(corners[0], glms_vec2_maxv(corners[1], corners[2]));
    for (int y = gn_max((int)low.y, rect->y); y < gn_min((int)high.y + 2, rect->y + rect->h); y++)
        for (int x = gn_max((int)low.x, rect->x); x < gn_min((int)high.x + 2, rect->x + rect->w); x++) {
            vec2s texel = gn_vec2((float)x, (float)y);
            vec3s weights;
            float close = BILINEAR_REACH - gn_nearest_in_triangle(corners, texel, &weights);
            int at = y * atlas->width + x;
            if (close > closeness[at]) {
                closeness[at] = close;
                atlas->sites[at] = site_at(mesh, triangle, corners, texel, weights);
                atlas->sites[at].chart = rect->id + 1;
            }
        }
}

static bool fill(gn_mesh *mesh, const gn_charts *charts, const stbrp_rect *rects, gn_atlas *atlas,
                 gn_error *error) {
    size_t texels = (size_t)atlas->width * (size_t)atlas->height;
    float *closeness = gn_alloc(texels, sizeof *closeness, error);
    atlas->sites = closeness ? gn_alloc(texels, sizeof *atlas->sites, error) : NULL;
    vec2s size = gn_vec2((float)atlas->width, (float)atlas->height);
    for (int t = 0; atlas->sites && t < mesh->triangle_count; t++) {
        const stbrp_rect *rect = &rects[charts->chart_of[t]];
        gn_vertex *corners = gn_mesh_corner(mesh, t, 0);
        for (int c = 0; c < 3; c++)
            corners[c].lightmap_uv =
                glms_vec2_add(corners[c].lightmap_uv, gn_vec2((float)rect->x, (float)rect->y));
        place_sites(mesh, t,
                    (vec2s[]){corners[0].lightmap_uv, corners[1].lightmap_uv, corners[2].lightmap_uv}, rect,
                    atlas, closeness);
        for (int c = 0; c < 3; c++)
            corners[c].lightmap_uv = glms_vec2_div(glms_vec2_adds(corners[c].lightmap_uv, 0.5f), size);
    }
    free(closeness);
    return atlas->sites != NULL;
}

/* The charts are unknown here, so each triangle is limited to the texels that its bounding box reaches. Those
 * always lie in its own chart's rectangle. */
bool gn_atlas_of_baked(const gn_mesh *mesh, int width, int height, gn_atlas *atlas, gn_error *error) {
    const float rounding = 1e-3f;
    const vec2s size = gn_vec2((float)width, (float)height), last = glms_vec2_subs(size, 1);
    float *closeness = gn_alloc((size_t)width * (size_t)height, sizeof *closeness, error);
    *atlas = (gn_atlas){.width = width,
                        .height = height,
                        .sites = closeness ? gn_alloc((size_t)width * (size_t)height, sizeof(gn_site), error)
                                           : NULL};
    for (int t = 0; atlas->sites && t < mesh->triangle_count; t++) {
        vec2s corners[3], low = last, high = gn_vec2(0, 0);
        for (int c = 0; c < 3; c++) {
            corners[c] = glms_vec2_subs(glms_vec2_mul(gn_mesh_corner(mesh, t, c)->lightmap_uv, size), 0.5f);
            corners[c] = glms_vec2_minv(glms_vec2_maxv(corners[c], gn_vec2(0, 0)), last);
            low = glms_vec2_minv(low, corners[c]);
            high = glms_vec2_maxv(high, corners[c]);
        }
        stbrp_rect rect = {.x = (int)(low.x + rounding), .y = (int)(low.y + rounding)};
        rect.w = (int)ceilf(high.x - rounding) + 1 - rect.x;
        rect.h = (int)ceilf(high.y - rounding) + 1 - rect.y;
        place_sites(mesh, t, corners, &rect, atlas, closeness);
    }
    free(closeness);
    return atlas->sites != NULL;
}

int gn_atlas_chart_count(const gn_atlas *atlas) {
    int count = 0;
    for (int i = 0; i < atlas->width * atlas->height; i++)
        count = gn_max(count, atlas->sites[i].chart);
    return count;
}

bool gn_atlas_build(gn_mesh *mesh, int texels, gn_atlas *atlas, gn_error *error) {
    *atlas = (gn_atlas){0};
    float texels_per_unit = fminf(sqrtf((float)texels / gn_mesh_area(mesh)), GN_MAX_TEXELS_PER_UNIT);
    gn_charts charts;
    if (!gn_mesh_unweld(mesh, error) || !gn_charts_grow(mesh, texels_per_unit, &charts, error))
        return false;
    chart_extent *extents = gn_alloc((size_t)charts.count, sizeof *extents, error);
    stbrp_rect *rects = gn_alloc((size_t)charts.count, sizeof *rects, error);
    bool ok = extents && rects;
    if (ok)
        flatten(mesh, &charts, texels_per_unit, extents, rects);
    ok = ok && pack(rects, charts.count, atlas, error) && fill(mesh, &charts, rects, atlas, error) &&
         gn_mesh_weld(mesh, error);
    free(extents);
    free(rects);
    gn_charts_free(&charts);
    return ok;
}
