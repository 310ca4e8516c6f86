#include "scene/model/block_model.h"

#include <stdlib.h>

#include "core/geometry/voxel_faces.h"
#include "scene/model/bake.h"

enum { GROUND_TEXELS = 3600, GROUND_PATHS = 48, SHADOW_TEXELS = 12000, MAX_TEXELS_PER_CELL = 24 };

_Static_assert((int)GN_MAX_VOXEL_SIDE < (int)GN_SLOT_CODE_STEP, "a face's place must not run into its slot");

static int by_height(const void *a, const void *b) {
    return ((const gn_voxel_face *)b)->extent[1] - ((const gn_voxel_face *)a)->extent[1];
}

/* Shelf-packs the faces into a lightmap for the key lights' shadows, encodes each face's slot in its uv, and
 * finds the mean albedo. The faces must be sorted by falling height. */
static void lay_out(const gn_voxel_face *faces, int count, gn_model *model) {
    float cells = 0;
    for (int i = 0; i < count; i++)
        cells += (float)(faces[i].extent[0] * faces[i].extent[1]);
    float scale = fminf(sqrtf(SHADOW_TEXELS / cells), MAX_TEXELS_PER_CELL), shelf = 0,
          width = sqrtf(scale * scale * cells + 6 * (float)count);
    vec2s at = gn_vec2(1, 1), size = gn_vec2(0, 0);
    for (int i = 0; i < count; i++) {
        vec2s cells_across = gn_vec2((float)faces[i].extent[0], (float)faces[i].extent[1]),
              texels = gn_vec2(ceilf(scale * cells_across.x), ceilf(scale * cells_across.y));
        if (at.x > 1 && at.x + texels.x > width) {
            at = gn_vec2(1, at.y + shelf + 1);
            shelf = 0;
        }
        for (int c = 0; c < 4; c++) {
            gn_vertex *vertex = &model->asset.mesh.vertices[4 * i + c];
            vec2s corner = gn_voxel_face_corner(&faces[i], c);
            vertex->uv = glms_vec2_muladds(gn_vec2((float)faces[i].occlusion, (float)faces[i].direction),
                                           GN_SLOT_CODE_STEP, glms_vec2_mul(corner, cells_across));
            vertex->lightmap_uv = glms_vec2_add(at, glms_vec2_mul(corner, texels));
        }
        shelf = fmaxf(shelf, texels.y);
        size = glms_vec2_maxv(size, glms_vec2_adds(glms_vec2_add(at, texels), 1));
        at.x += texels.x + 1;
        model->transfer.slots.albedo = gn_along(model->transfer.slots.albedo, gn_voxel_albedo(faces[i].voxel),
                                                cells_across.x * cells_across.y / cells);
    }
    for (int v = 0; v < model->asset.mesh.vertex_count; v++)
        model->asset.mesh.vertices[v].lightmap_uv =
            glms_vec2_div(model->asset.mesh.vertices[v].lightmap_uv, size);
    model->transfer.surface_size = (gn_lightmap_size){.width = (int)size.x, .height = (int)size.y};
}

static vec3s foot_of(const gn_voxels *voxels) {
    vec3s centre = gn_along(gn_cell_corner(voxels->low), gn_cell_corner(voxels->size), 0.5f);
    return gn_vec3(centre.x, centre.y, 0);
}

/* Sets the asset's size, origin and grid, and moves the voxels into the model frame. */
static void set_frame(const gn_voxels *base, gn_voxels *voxels, gn_model *model) {
    float side = (float)gn_voxels_longest(voxels), base_side = (float)gn_voxels_longest(base);
    voxels->origin = foot_of(voxels);
    voxels->cell_mm = 1 / side;
    model->asset.size_mm = base_side * base->cell_mm;
    model->asset.origin = glms_vec2_divs(gn_xy(glms_vec3_sub(base->origin, voxels->origin)), side);
    *model->asset.grid = (gn_block_grid){
        .side = side,
        .growth = side / base_side,
        .origin_cells = voxels->origin,
        .base_centre = glms_vec2_divs(gn_xy(glms_vec3_sub(foot_of(base), voxels->origin)), side)};
}

bool gn_block_model(const gn_voxels *base, const gn_block *blocks, int count, gn_model *model,
                    gn_error *error) {
    *model = (gn_model){.transfer = {.basis = gn_basis_harmonics(GN_DEFAULT_LAST_BAND),
                                     .kind = GN_TRANSFER_SLOTS,
                                     .slots = {0}}};
    if (!(model->asset.grid = gn_alloc(1, sizeof(gn_block_grid), error)))
        return false;
    gn_voxels voxels;
    int face_count = 0;
    gn_voxel_face *faces = gn_voxels_with(base, blocks, count, &voxels, error)
                               ? gn_voxel_faces(&voxels, GN_MERGE_OCCLUSION, &face_count, error)
                               : NULL;
    if (faces) {
        qsort(faces, (size_t)face_count, sizeof *faces, by_height);
        set_frame(base, &voxels, model);
    }
    bool ok =
        faces &&
        gn_mesh_add_material(&model->asset.mesh, (gn_material){.albedo = gn_grey(1), .texture = -1}, error) &&
        gn_mesh_add_voxel_faces(&model->asset.mesh, &voxels, faces, face_count, 0, error);
    if (ok) {
        lay_out(faces, face_count, model);
        model->asset.bounds = gn_mesh_bounds(&model->asset.mesh);
    }
    ok = ok && gn_bake_block_ground(model, GROUND_TEXELS, GROUND_PATHS, error);
    free(faces);
    gn_voxels_free(&voxels);
    if (!ok)
        gn_model_free(model);
    return ok;
}
