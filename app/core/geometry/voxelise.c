#include "core/geometry/voxelise.h"

#include <stdlib.h>

#include "core/math/sampling.h"

/* A surface that lies on a border between cells belongs to the cell behind it. */
static const float INSET_CELLS = 1e-3f;

/* Inward-facing surfaces count for little, so a cell that holds both sides of a thin wall takes the outer
 * colour. */
static const float INWARD_WEIGHT = 0.01f;

static const float SAMPLES_PER_FACE = 24, SAMPLES_PER_EDGE = 3;

/* Spreads samples over a triangle, in proportion to its area, or to its length if it is a sliver. Each cell's
 * sum holds weighted albedo in xyz and the weight in w. */
static void add_triangle(const gn_mesh *mesh, int triangle, vec3s corner_mm, const gn_voxels *voxels,
                         vec4s *sums) {
    vec3s corners[3],
        area = glms_vec3_divs(gn_mesh_area_vector(mesh, triangle), voxels->cell_mm * voxels->cell_mm),
        last = glms_vec3_subs(gn_cell_corner(voxels->size), 0.5f);
    for (int i = 0; i < 3; i++)
        corners[i] =
            gn_along(glms_vec3_divs(glms_vec3_sub(gn_mesh_corner(mesh, triangle, i)->position, corner_mm),
                                    voxels->cell_mm),
                     gn_unit(area), -INSET_CELLS);
    float length = glms_vec3_distance(corners[0], corners[1]) + glms_vec3_distance(corners[0], corners[2]);
    int count = 1 + (int)fmaxf(SAMPLES_PER_FACE * glms_vec3_norm(area), SAMPLES_PER_EDGE * length);
    for (uint32_t i = 0; i < (uint32_t)count; i++) {
        vec3s weights = gn_sample_triangle(gn_sobol(i, 0x71234567u, 0x8468acefu)), albedo;
        if (!gn_mesh_albedo(mesh, triangle, weights, &albedo))
            continue;
        vec3s point = glms_mat3_mulv((mat3s){.col = {corners[0], corners[1], corners[2]}}, weights);
        vec4s *sum = &sums[gn_voxels_index(
            voxels, gn_cell_holding(glms_vec3_minv(glms_vec3_maxv(point, gn_grey(0)), last)))];
        float outward =
            fmaxf(glms_vec3_dot(area, gn_unit(gn_along(point, gn_cell_corner(voxels->size), -0.5f))),
                  INWARD_WEIGHT * glms_vec3_norm(area));
        *sum = glms_vec4_muladds(glms_vec4(albedo, 1), outward / (float)count, *sum);
    }
}

/* Gives each enclosed cell the colour of the cell before it. The colour shows when blocks are removed. */
static bool fill_inside(const gn_voxels *voxels, gn_error *error) {
    bool *open = gn_voxels_open_air(voxels, error);
    for (size_t i = 1; open && i < gn_voxels_count(voxels); i++)
        if (!open[i] && !voxels->cells[i])
            voxels->cells[i] = voxels->cells[i - 1];
    bool ok = open != NULL;
    free(open);
    return ok;
}

bool gn_voxelise(const gn_mesh *mesh, int side, gn_voxels *voxels, gn_error *error) {
    gn_box bounds = gn_mesh_bounds(mesh);
    float cell_mm = glms_vec3_max(gn_box_size(bounds)) / (float)side;
    gn_cell high = gn_cell_holding(
        glms_vec3_maxv(glms_vec3_subs(glms_vec3_divs(gn_box_size(bounds), cell_mm), 0.01f), gn_grey(0)));
    if (!gn_voxels_alloc(voxels, (gn_cell){{0}}, high, error))
        return false;
    vec3s corner_mm = gn_along(gn_box_centre(bounds), gn_cell_corner(voxels->size), -cell_mm / 2);
    corner_mm.z = bounds.min.z;
    voxels->cell_mm = cell_mm;
    voxels->origin = gn_vec3(-corner_mm.x / cell_mm, -corner_mm.y / cell_mm, 0);

    vec4s *sums = gn_alloc(gn_voxels_count(voxels), sizeof *sums, error);
    for (int t = 0; sums && t < mesh->triangle_count; t++)
        add_triangle(mesh, t, corner_mm, voxels, sums);
    for (size_t i = 0; sums && i < gn_voxels_count(voxels); i++)
        if (sums[i].w > 0)
            voxels->cells[i] = gn_voxel_of_albedo(glms_vec3_divs(glms_vec3(sums[i]), sums[i].w));
    bool ok = sums && fill_inside(voxels, error);
    free(sums);
    if (!ok)
        gn_voxels_free(voxels);
    return ok;
}
