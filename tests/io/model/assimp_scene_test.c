/* The files in blender/ are Blender 3.4's exports of a prism on an L, 600 by 900 by 400 mm, whose caps are
 * concave polygons. The expected bounds are those of Blender's own import. */
#include <minizip/zip.h>

#include "io/model/assimp_gaps.h"
#include "models.h"

/* These are LeakSanitizer's, and are null without it. */
void pause_leak_check(void) __asm__("__lsan_disable") __attribute__((weak));
void resume_leak_check(void) __asm__("__lsan_enable") __attribute__((weak));

#define EXPORTS "tests/io/model/blender/"

TEST(fbx_has_its_axes_concave_faces_opacity_and_emission) {
    gn_mesh mesh = load_from_source(EXPORTS "axes.fbx"); /* Its up is -X, and its forward is Z. */
    const gn_material *material = material_of(&mesh, 0);
    assert_near3(gn_mesh_bounds(&mesh).min, gn_vec3(100, 200, 300), 0.01);
    assert_near3(size_of(&mesh), gn_vec3(600, 900, 400), 0.01);
    assert_near(area_of(&mesh), 1.72e6, 10);
    assert_string_equal(material->name.text, "my mat");
    assert_near(centre_of(&mesh, 0).matte, 0.4, 1e-5);
    assert_near3(material->finish.emission, gn_vec3(0.1f, 0.5f, 0.2f), 1e-5);
    assert_near3(gn_vec3(material->finish.metallic, material->finish.roughness, 0), gn_vec3(0.7f, 0.3f, 0),
                 1e-5);
    gn_mesh_free(&mesh);
}

TEST(fbx_blend_shapes_rest_at_their_weights_and_are_animated) {
    /* Assimp 5.2 leaks the keys of an FBX file's blend shapes. */
    if (pause_leak_check)
        pause_leak_check();
    gn_mesh mesh = load_from_source(EXPORTS "shapes.fbx");
    if (resume_leak_check)
        resume_leak_check();
    assert_near3(gn_mesh_bounds(&mesh).max, gn_vec3(700, 1550, 1100), 0.01);
    assert_near3(bounds_at(&mesh, 0, 0.5f).max, gn_vec3(1300, 1550, 1100), 0.01);
    gn_mesh_free(&mesh);
}

TEST(a_text_fbx_gives_its_shapes_weights_in_order) {
    char text[] = "Deformer: 1, \"SubDeformer::Smile\", \"Cluster\" {\n}\n"
                  "Deformer: 2, \"SubDeformer::face.Smile\", \"BlendShapeChannel\" {\nP: \"DeformPercent\", "
                  "9\nDeformPercent: 25\n}\n"
                  "Deformer: 3, \"SubDeformer::Smile\", \"BlendShapeChannel\" {\nDeformPercent: 50\n}\n";
    gn_fbx_shape *shapes = NULL;
    int count = 0;
    assert_ok(gn_fbx_list_shapes(&(gn_bytes){text, strlen(text)}, &shapes, &count, &error));
    assert_near(gn_fbx_take_weight(shapes, count, "Smile"), 0.25, 0);
    assert_near(gn_fbx_take_weight(shapes, count, "Smile"), 0.5, 0);
    assert_near(gn_fbx_take_weight(shapes, count, "Frown"), 0, 0);
    free(shapes);
}

TEST(a_bone_turns_its_skin_in_fbx_and_in_dae) {
    for (int i = 0; i < 2; i++) {
        gn_mesh mesh = load_from_source(i ? EXPORTS "bone.dae" : EXPORTS "bone.fbx");
        assert_near(area_of(&mesh), 1.72e6, 10);
        assert_near3(bounds_at(&mesh, 0, 0.5f).max, gn_vec3(600, 789.824f, 782.516f), 0.01);
        gn_mesh_free(&mesh);
    }
}

TEST(two_skeletons_with_the_same_names_stand_apart_and_their_merged_motion_is_told) {
    gn_mesh mesh = load_from_source(EXPORTS "twins.fbx");
    assert_near3(size_of(&mesh), gn_vec3(2600, 900, 400), 0.01);
    assert_heard("bones that share a name");
    gn_mesh_free(&mesh);
}

/* Blender's own import mixes these up, so the bounds are those of the scene that it exported. */
TEST(two_skeletons_with_the_same_names_move_apart_in_dae) {
    gn_mesh mesh = load_from_source(EXPORTS "twins.dae");
    assert_near3(gn_box_size(bounds_at(&mesh, 0, 0.5f)),
                 gn_vec3(2600, 191.77f + 822.86f, 757.324f + 782.516f), 0.01);
    assert_string_equal(heard.message, "");
    gn_mesh_free(&mesh);
}

static void add_to_zip(zipFile archive, const char *name, const char *text) {
    assert_int_equal(zipOpenNewFileInZip(archive, name, NULL, NULL, 0, NULL, 0, NULL, Z_DEFLATED, 1), ZIP_OK);
    assert_int_equal(zipWriteInFileInZip(archive, text, (unsigned)strlen(text)), ZIP_OK);
    assert_int_equal(zipCloseFileInZip(archive), ZIP_OK);
}

TEST(a_3mf_file_has_its_unit_z_up_and_srgb_colours) {
    zipFile archive = zipOpen("part.3mf", APPEND_STATUS_CREATE);
    add_to_zip(archive, "_rels/.rels",
               "<Relationships><Relationship Target='/3D/3dmodel.model' Id='r' "
               "Type='http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel'/></Relationships>");
    add_to_zip(archive, "3D/3dmodel.model",
               "<model unit='inch'><resources><basematerials id='1'><base name='a' displaycolor='#FF8000'/>"
               "</basematerials><object id='2' type='model' pid='1' pindex='0'><mesh><vertices><vertex x='0' "
               "y='0' z='0'/>"
               "<vertex x='1' y='0' z='0'/><vertex x='0' y='0' z='2'/></vertices><triangles><triangle v1='0' "
               "v2='1' v3='2'/>"
               "</triangles></mesh></object></resources><build><item objectid='2'/></build></model>");
    assert_int_equal(zipClose(archive, NULL), ZIP_OK);
    gn_mesh mesh = load("part.3mf");
    assert_near3(size_of(&mesh), gn_vec3(25.4f, 0, 50.8f), 1e-4);
    assert_near3(centre_of(&mesh, 0).albedo, gn_vec3(1, 0.2159f, 0), 1e-3);
    gn_mesh_free(&mesh);
}

RUN_TESTS(cmocka_unit_test(fbx_has_its_axes_concave_faces_opacity_and_emission),
          cmocka_unit_test(fbx_blend_shapes_rest_at_their_weights_and_are_animated),
          cmocka_unit_test(a_text_fbx_gives_its_shapes_weights_in_order),
          cmocka_unit_test(a_bone_turns_its_skin_in_fbx_and_in_dae),
          cmocka_unit_test(two_skeletons_with_the_same_names_stand_apart_and_their_merged_motion_is_told),
          cmocka_unit_test(two_skeletons_with_the_same_names_move_apart_in_dae),
          cmocka_unit_test(a_3mf_file_has_its_unit_z_up_and_srgb_colours))
