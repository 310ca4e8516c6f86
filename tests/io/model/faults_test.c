/* Each file in tests/faults stands for a kind of model that viewers often get wrong. */
#include "models.h"

#define FAULTS "tests/faults/"

TEST(skins_morphs_and_quantised_positions_give_the_right_size) {
    const struct {
        const char *name;
        vec3s size_mm;
    } cases[] = {{FAULTS "gltf-same-bone-names/two.glb", {{140, 40, 40}}},
                 {FAULTS "gltf-same-bone-names/skin_dup.gltf", {{60, 60, 90}}},
                 {FAULTS "gltf-morph-weights/morph_mesh.gltf", {{60, 60, 120}}},
                 {FAULTS "gltf-morph-weights/morph_node.gltf", {{60, 60, 120}}},
                 {FAULTS "gltf-quantized/quant.gltf", {{60, 60, 60}}}};
    for (int i = 0; i < GN_COUNT(cases); i++) {
        gn_mesh mesh = load_from_source(cases[i].name);
        assert_near3(size_of(&mesh), cases[i].size_mm, 0.01);
        assert_string_equal(heard.message, "");
        assert_int_equal(mesh.rig.node_count, 0);
        gn_mesh_free(&mesh);
    }
}

static double share_passed(const char *name) {
    gn_mesh mesh = load_from_source(name);
    double sum = 0;
    for (int t = 0; t < mesh.triangle_count; t++)
        sum += gn_mean3(centre_of(&mesh, t).passed) * glms_vec3_norm(gn_mesh_area_vector(&mesh, t));
    sum /= area_of(&mesh);
    assert_string_equal(heard.message, "");
    gn_mesh_free(&mesh);
    return sum;
}

TEST(alpha_lets_light_through) {
    const double case_share = 15000.0 / (15000 + 3200); /* A clear case stands around a solid block. */
    assert_near(share_passed(FAULTS "gltf-alpha/glass.gltf"), 0.95 * case_share, 1e-3);
    assert_near(share_passed(FAULTS "gltf-alpha/mask.gltf"), case_share, 1e-3);
}

TEST(glass_shows_its_contents) {
    const char *const NAMES[] = {FAULTS "glass/displaycase.glb", FAULTS "glass/perfume.glb"};
    for (int i = 0; i < GN_COUNT(NAMES); i++) {
        gn_mesh mesh = load_from_source(NAMES[i]);
        int clear = 0;
        for (int m = 0; m < mesh.material_count; m++)
            clear += gn_material_is_see_through(&mesh.materials[m]);
        assert_in_range(clear, 1, mesh.material_count - 1);
        assert_above(share_passed(NAMES[i]), 0.5);
        gn_mesh_free(&mesh);
    }
}

TEST(a_nearest_sampler_keeps_hard_texels) {
    gn_mesh mesh = load_from_source(FAULTS "gltf-nearest/nearest.gltf");
    assert_true(material_of(&mesh, 0)->texture == 0 && material_of(&mesh, 0)->is_nearest);
    gn_mesh_free(&mesh);
}

TEST(a_concave_face_keeps_its_outline) {
    gn_mesh mesh = load_from_source(FAULTS "obj-concave-face/ngon_L.obj");
    assert_near(area_of(&mesh), 7800, 0.01);
    gn_mesh_free(&mesh);
}

TEST(map_bump_is_a_normal_map_and_tga_is_a_texture) {
    const char *const PAIRS[][2] = {
        {FAULTS "obj-map-bump/o_bump.obj", FAULTS "obj-map-bump/o_norm.obj"},
        {FAULTS "obj-tga-texture/o_tga.obj", FAULTS "obj-tga-texture/o_plain.obj"}};
    for (int i = 0; i < GN_COUNT(PAIRS); i++) {
        gn_mesh mesh = load_from_source(PAIRS[i][0]), right = load_from_source(PAIRS[i][1]);
        assert_true(mesh.texture_count == 1 && right.texture_count == 1);
        assert_int_equal(mesh.materials->finish.textures[GN_TEXTURE_NORMAL].number, i == 0);
        assert_memory_equal(mesh.materials, right.materials, sizeof(gn_material));
        assert_true(mesh.textures->width == right.textures->width &&
                    mesh.textures->height == right.textures->height);
        for (int y = 0; y < mesh.textures->height; y++)
            assert_memory_equal(gn_image_at(mesh.textures, 0, y), gn_image_at(right.textures, 0, y),
                                4 * (size_t)mesh.textures->width);
        gn_mesh_free(&mesh);
        gn_mesh_free(&right);
    }
}

TEST(a_quoted_name_is_found) {
    gn_mesh mesh = load_from_source(FAULTS "obj-quoted-name/a.obj");
    assert_int_equal(material_of(&mesh, 0)->texture, 0);
    assert_string_equal(heard.message, "");
    gn_mesh_free(&mesh);
}

TEST(a_model_far_from_the_origin_keeps_its_detail) {
    gn_mesh mesh = load_from_source(FAULTS "obj-far-from-origin/a.obj");
    assert_int_equal(mesh.triangle_count, 12);
    assert_near3(size_of(&mesh), gn_vec3(400, 200, 800), 0.001);
    assert_heard("lies far from its origin");
    gn_mesh_free(&mesh);
}

RUN_TESTS(cmocka_unit_test(skins_morphs_and_quantised_positions_give_the_right_size),
          cmocka_unit_test(alpha_lets_light_through), cmocka_unit_test(glass_shows_its_contents),
          cmocka_unit_test(a_nearest_sampler_keeps_hard_texels),
          cmocka_unit_test(a_concave_face_keeps_its_outline),
          cmocka_unit_test(map_bump_is_a_normal_map_and_tga_is_a_texture),
          cmocka_unit_test(a_quoted_name_is_found),
          cmocka_unit_test(a_model_far_from_the_origin_keeps_its_detail))
