#include "light/solver/patch_set.h"

#include <stdlib.h>

#include "core/math/sampling.h"

enum { OBJECT_PATCHES = 1100 };

/* A patch of paper is a few pixels wide. Its mean still places a shadow's edge to a fraction of that. */
static const float PAPER_MM = 3, CELL_MM = 1, OBJECT_MM = 1;
static const float INK_MARGIN_MM = 1, CLEAR_MARGIN_MM = 5;
static const float DARK_ALBEDO = 0.12f;

/* Dark parts are noisy and often glossy, so they get fewer patches for their area. */
static const float DARK_DENSITY = 0.25f;

static void add_to_sheet(gn_patch_set *patch_set, const gn_board *board, gn_patch patch, float side_mm,
                         float albedo) {
    const vec2s centre_mm = gn_xy(patch.centre_mm);
    for (int axis = 0; axis < 2; axis++) {
        vec2s half_mm = gn_vec2(0, 0);
        half_mm.raw[axis] = board->shape.scale * side_mm / 2;
        patch.sides_mm[axis] = glms_vec3_sub(gn_board_point(board, glms_vec2_add(centre_mm, half_mm)),
                                             gn_board_point(board, glms_vec2_sub(centre_mm, half_mm)));
    }
    patch.normal = gn_unit(glms_vec3_cross(patch.sides_mm[0], patch.sides_mm[1]));
    patch.print_mm = glms_vec2_divs(centre_mm, board->shape.scale);
    patch.albedo = gn_grey(albedo);
    patch_set->patches[patch_set->count++] = patch;
}

static bool is_near_tag(const gn_board *board, vec2s point_mm, float margin_mm) {
    float reach_mm = board->tag_mm / 2 + board->shape.scale * (PAPER_MM / 2 + margin_mm);
    for (const gn_tag *tag = board->tags; tag < board->tags + GN_BOARD_TAGS; tag++)
        if (fabsf(point_mm.x - tag->centre_mm.x) < reach_mm &&
            fabsf(point_mm.y - tag->centre_mm.y) < reach_mm)
            return true;
    return false;
}

static void add_paper(gn_patch_set *patch_set, const gn_patch_set_options *options) {
    int columns = (int)(GN_USABLE_PAGE_HALF_MM.x / PAPER_MM),
        rows = (int)(GN_USABLE_PAGE_HALF_MM.y / PAPER_MM);
    for (int y = -rows; y <= rows; y++)
        for (int x = -columns; x <= columns; x++) {
            vec3s centre_mm =
                gn_board_point(options->board, glms_vec2_scale(gn_vec2((float)x, (float)y),
                                                               PAPER_MM * options->board->shape.scale));
            gn_patch patch = {.kind = GN_PATCH_PAPER,
                              .centre_mm = centre_mm,
                              .far_from_ink =
                                  !is_near_tag(options->board, gn_xy(centre_mm), CLEAR_MARGIN_MM)};
            if (!is_near_tag(options->board, gn_xy(centre_mm), INK_MARGIN_MM))
                add_to_sheet(patch_set, options->board, patch, PAPER_MM, options->paper_albedo);
        }
}

static void add_tag(gn_patch_set *patch_set, const gn_patch_set_options *options, int id) {
    const gn_board *board = options->board;
    for (int y = 0; y < GN_TAG_CELLS; y++)
        for (int x = 0; x < GN_TAG_CELLS; x++) {
            bool white = gn_board_cell_is_white(board, id, x, y);
            gn_patch patch = {.kind = white ? GN_PATCH_WHITE_CELL : GN_PATCH_BLACK_CELL,
                              .centre_mm = gn_board_tag_point(board, id, (float)x + 0.5f, (float)y + 0.5f)};
            for (int step = -1; step <= 1; step += 2) {
                patch.borders.x += (float)(gn_board_cell_is_white(board, id, x + step, y) != white);
                patch.borders.y += (float)(gn_board_cell_is_white(board, id, x, y + step) != white);
            }
            add_to_sheet(patch_set, board, patch, CELL_MM,
                         white ? options->paper_albedo : options->ink_albedo);
        }
}

static double patch_weight(const gn_mesh *mesh, int triangle) {
    bool dark = gn_mean3(mesh->materials[mesh->triangles[triangle].material].albedo) < DARK_ALBEDO;
    return glms_vec3_norm(gn_mesh_area_vector(mesh, triangle)) * (dark ? DARK_DENSITY : 1);
}

static void add_object_patch(gn_patch_set *patch_set, const gn_patch_set_options *options, int triangle,
                             vec3s weights) {
    gn_vertex point = gn_mesh_interpolate(&patch_set->mesh, triangle, weights);
    vec3s albedo, flat = gn_unit(gn_mesh_area_vector(&patch_set->mesh, triangle));
    if (!gn_mesh_albedo(&patch_set->mesh, triangle, weights, &albedo))
        return;
    bool dark = gn_mean3(albedo) < DARK_ALBEDO;
    mat3s frame = glms_mat3_scale(gn_frame_around(flat), OBJECT_MM);
    patch_set->patches[patch_set->count++] = (gn_patch){
        .kind = dark ? GN_PATCH_DARK : GN_PATCH_BRIGHT,
        .centre_mm = point.position,
        .normal = glms_vec3_dot(point.normal, flat) > 0.5f ? gn_unit(point.normal) : flat,
        .sides_mm = {frame.col[0], frame.col[1]},
        .albedo = glms_vec3_clamp(glms_vec3_scale(albedo, dark ? 1 : options->bright_gain), 0.01f, 1)};
}

/* Samples the list of triangles systematically by area. Areas are taken before the object is moved, so that
 * its pose cannot change the choice. */
static void add_object(gn_patch_set *patch_set, const gn_patch_set_options *options) {
    const gn_mesh *mesh = options->object;
    double total = 0, passed = 0;
    for (int t = 0; t < mesh->triangle_count; t++)
        total += patch_weight(mesh, t);
    for (int t = 0, i = 0; t < mesh->triangle_count; t++)
        for (passed += patch_weight(mesh, t);
             i < OBJECT_PATCHES && (i + 0.5) * total < passed * OBJECT_PATCHES; i++)
            add_object_patch(patch_set, options, t,
                             gn_sample_triangle(gn_sobol((uint32_t)i, 0x1234567u, 0x2468aceu)));
}

void gn_patch_set_free(gn_patch_set *patch_set) {
    gn_raycaster_destroy(&patch_set->raycaster);
    free(patch_set->mesh.vertices);
    patch_set->mesh = (gn_mesh){0};
    patch_set->count = patch_set->sheet_count = 0;
}

bool gn_patch_set_build(gn_patch_set *patch_set, const gn_patch_set_options *options, gn_error *error) {
    gn_patch_set_free(patch_set);
    gn_mesh *mesh = &patch_set->mesh;
    *mesh = *options->object;
    if (!(mesh->vertices = gn_alloc((size_t)mesh->vertex_count, sizeof(gn_vertex), error)))
        return false;
    for (int v = 0; v < mesh->vertex_count; v++) {
        gn_vertex *vertex = &mesh->vertices[v];
        *vertex = options->object->vertices[v];
        vertex->position = gn_pose_apply(&options->board_from_object, vertex->position);
        vertex->normal = glms_mat3_mulv(options->board_from_object.rotation, vertex->normal);
    }

    patch_set->paper_albedo = options->paper_albedo;
    patch_set->ink_albedo = options->ink_albedo;
    patch_set->sheet = options->board->shape;

    add_paper(patch_set, options);
    for (int id = 0; id < GN_BOARD_TAGS; id++)
        add_tag(patch_set, options, id);
    patch_set->sheet_count = patch_set->count;
    add_object(patch_set, options);
    if (!(patch_set->raycaster = gn_raycaster_create(mesh, error)))
        return false;
    patch_set->bounds_mm = gn_raycaster_bounds(patch_set->raycaster);
    return true;
}
