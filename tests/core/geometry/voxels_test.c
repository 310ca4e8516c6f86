#include "core/geometry/voxel_faces.h"
#include "core/geometry/voxelise.h"
#include "support/check.h"
#include "support/shapes.h"

static const gn_voxel RED = GN_SOLID | 0xff0000, BLUE = GN_SOLID | 0x0000ff;

static gn_voxels solid_cube(int side) {
    gn_voxels voxels;
    assert_ok(gn_voxels_alloc(&voxels, (gn_cell){{0}}, (gn_cell){{side - 1, side - 1, side - 1}}, &error));
    for (size_t i = 0; i < gn_voxels_count(&voxels); i++)
        voxels.cells[i] = RED;
    return voxels;
}

static int count_faces(const gn_voxels *voxels, gn_voxel_face_merging merging) {
    int count = 0;
    free(gn_voxel_faces(voxels, merging, &count, &error));
    return count;
}

static void check_unit_faces(const gn_voxels *voxels, const gn_voxel_face *face) {
    for (int i = 0; i < face->extent[0] * face->extent[1]; i++) {
        gn_cell cell = face->cell;
        cell.at[gn_voxel_face_axis(face->direction, 0)] += i % face->extent[0];
        cell.at[gn_voxel_face_axis(face->direction, 1)] += i / face->extent[0];
        gn_cell air = gn_cell_beside(cell, face->direction);
        assert_true(gn_voxels_at(voxels, cell) == face->voxel && !gn_voxels_at(voxels, air));
        for (int bit = 0; bit < GN_OCCLUDERS; bit++)
            assert_int_equal(
                face->occlusion >> bit & 1,
                gn_voxels_at(voxels, gn_cell_beside(air, gn_occluder_direction(face->direction, bit))) != 0);
    }
}

TEST(merged_faces_cover_just_the_unit_faces_and_keep_their_colour_and_occlusion) {
    gn_random random = {1};
    for (int trial = 0; trial < 20; trial++) {
        gn_voxels voxels = solid_cube(7);
        for (size_t i = 0; i < gn_voxels_count(&voxels); i++)
            voxels.cells[i] = gn_random_float(&random) < 0.04f * (float)trial ? 0 : i % 49 < 20 ? RED : BLUE;
        int count = 0, area = 0;
        gn_voxel_face *faces = gn_voxel_faces(&voxels, GN_MERGE_OCCLUSION, &count, &error);
        for (int i = 0; i < count; i++) {
            check_unit_faces(&voxels, &faces[i]);
            area += faces[i].extent[0] * faces[i].extent[1];
        }
        assert_int_equal(area, count_faces(&voxels, GN_MERGE_NOTHING));
        assert_below(count, area);
        free(faces);
        gn_voxels_free(&voxels);
    }
}

TEST(a_hollow_has_faces_only_once_it_is_opened) {
    gn_voxels voxels = solid_cube(5);
    assert_int_equal(count_faces(&voxels, GN_MERGE_COLOUR), 6);
    static const gn_cell TUNNEL[] = {{{1, 1, 1}}, {{2, 1, 1}}, {{2, 2, 1}},
                                     {{2, 2, 2}}, {{2, 2, 3}}, {{2, 2, 4}}};
    for (int i = 0; i < GN_COUNT(TUNNEL); i++) {
        assert_int_equal(count_faces(&voxels, GN_MERGE_NOTHING), 150);
        voxels.cells[gn_voxels_index(&voxels, TUNNEL[i])] = 0;
    }
    assert_int_equal(count_faces(&voxels, GN_MERGE_NOTHING), 150 + 4 * GN_COUNT(TUNNEL));
    gn_voxels_free(&voxels);
}

TEST(setting_blocks_grows_and_shrinks_the_box) {
    gn_voxels base = solid_cube(1), edited;
    const gn_block blocks[] = {{{{-2, 0, 3}}, RED}, {{{9, 9, 9}}, RED}, {{{-2, 0, 3}}, BLUE},
                               {{{9, 9, 9}}, 0},    {{{0}}, 0},         {{{-2, 0, 3}}, 0}};
    assert_ok(gn_voxels_with(&base, blocks, 4, &edited, &error));
    assert_near3(gn_cell_corner(edited.size), gn_vec3(3, 1, 4), 0);
    assert_true(gn_voxels_at(&edited, blocks[0].cell) == BLUE &&
                gn_voxels_at(&edited, blocks[4].cell) == RED);
    gn_voxels_free(&edited);
    assert_refused(gn_voxels_with(&base, blocks, 6, &edited, &error), "no voxels");
    assert_refused(gn_voxels_with(&base, &(gn_block){{{900, 900, 900}}, RED}, 1, &edited, &error), "limits");
    gn_voxels_free(&base);
}

TEST(a_voxelised_ball_is_solid_and_holds_just_the_cells_that_it_touches) {
    gn_mesh mesh = {0};
    gn_voxels voxels;
    add_ball(&mesh, gn_vec3(100, 0, 7), 20, 24, gn_vec3(0.2f, 0.5f, 0.8f));
    assert_ok(gn_voxelise(&mesh, 16, &voxels, &error));
    assert_near(voxels.cell_mm, 2.5, 0.01);
    assert_near3(voxels.origin, gn_vec3(-32, 8, 0), 0.1);
    for (size_t i = 0; i < gn_voxels_count(&voxels); i++) {
        float radius = glms_vec3_norm(glms_vec3_subs(gn_cell_corner(gn_voxels_cell(&voxels, i)), 7.5f));
        assert_true(voxels.cells[i] ? radius < 8.87f : radius > 8.1f);
        if (voxels.cells[i])
            assert_near3(gn_voxel_albedo(voxels.cells[i]), gn_vec3(0.2f, 0.5f, 0.8f), 0.01);
    }
    gn_voxels_free(&voxels);
    gn_mesh_free(&mesh);
}

TEST(an_open_flat_mesh_becomes_one_layer) {
    gn_mesh mesh = {0};
    gn_voxels voxels;
    add_quad(&mesh, (vec3s[]){gn_vec3(0, 0, 0), gn_vec3(8, 0, 0), gn_vec3(8, 4, 0), gn_vec3(0, 4, 0)},
             gn_grey(0.5f));
    assert_ok(gn_voxelise(&mesh, 8, &voxels, &error));
    assert_near3(gn_cell_corner(voxels.size), gn_vec3(8, 4, 1), 0);
    assert_int_equal(count_faces(&voxels, GN_MERGE_COLOUR), 6);
    gn_voxels_free(&voxels);
    gn_mesh_free(&mesh);
}

RUN_TESTS(cmocka_unit_test(merged_faces_cover_just_the_unit_faces_and_keep_their_colour_and_occlusion),
          cmocka_unit_test(a_hollow_has_faces_only_once_it_is_opened),
          cmocka_unit_test(setting_blocks_grows_and_shrinks_the_box),
          cmocka_unit_test(a_voxelised_ball_is_solid_and_holds_just_the_cells_that_it_touches),
          cmocka_unit_test(an_open_flat_mesh_becomes_one_layer))
