#include "core/geometry/triangulate.h"
#include "models.h"

#define TRIANGLE "v 0 0 0\nv 30 0 0\nv 0 40 0\nvt 0 0\nvt 1 0\nvt 0 1\n"

static gn_mesh load_with(const char *materials) {
    write_text("a.mtl", materials);
    write_text("a.obj", "mtllib a.mtl\n" TRIANGLE "usemtl m\nf 1/1 2/2 3/3\n");
    return load("a.obj");
}

static const uint8_t *first_texel(const gn_mesh *mesh, gn_texture_role role) {
    assert_true(mesh->materials->finish.textures[role].number);
    return mesh->textures[mesh->materials->finish.textures[role].number - 1].pixels;
}

TEST(separate_maps_are_packed_into_the_channels_of_gltf) {
    write_row("rough.png", 1, (uint32_t[]){0xff404040});
    write_row("metal.png", 2, (uint32_t[]){0xffc80000, 0xffc80000});
    gn_mesh mesh = load_with(
        "newmtl m\nKd 1 0 0\nmap_Pr rough.png\nmap_Pm -imfchan r metal.png\nmap_Ks -mm 0.2 2 rough.png\n"
        "map_Ke metal.png\nmap_Ps metal.png\nmap_d rough.png\nPc 0.5\nPcr 0.1\naniso 0.3\nanisor 0.25\n");
    const gn_finish *finish = &mesh.materials->finish;
    assert_memory_equal(first_texel(&mesh, GN_TEXTURE_METAL_ROUGHNESS), "\xc8\x40", 2);
    assert_int_equal(first_texel(&mesh, GN_TEXTURE_SPECULAR)[3], 51 + 128);
    assert_int_equal(first_texel(&mesh, GN_TEXTURE_EMISSION)[2], 200);
    assert_int_equal(first_texel(&mesh, GN_TEXTURE_SHEEN)[2], 200);
    assert_near3(gn_vec3(finish->metallic, finish->roughness, finish->emission.y), gn_grey(1), 0);
    assert_near3(gn_vec3(finish->coat, finish->coat_roughness, finish->anisotropy_turn_rad),
                 gn_vec3(0.5f, 0.1f, GLM_PI_2f), 1e-6);
    assert_near(centre_of(&mesh, 0).matte, 64 / 255.0, 1e-6);
    assert_near3(centre_of(&mesh, 0).albedo, gn_vec3(1, 0, 0), 1e-6);
    assert_string_equal(heard.message, "");
    gn_mesh_free(&mesh);
}

TEST(options_place_a_map_and_its_name_may_have_spaces_or_be_in_windows_1252) {
    write_row("café 2.png", 2, (uint32_t[]){0x00ffffff, 0xffffffff});
    gn_mesh mesh = load_with("newmtl m\nmap_Kd -blendu on -s 2 3 -o 0.5 0.25 0 -clamp on caf\xe9 2.png\n"
                             "map_d -s 2 3 -o 0.5 0.25 caf\xe9 2.png\nrefl -type sphere sky.png\n");
    assert_near(glms_vec2_distance(gn_mesh_corner(&mesh, 0, 1)->uv, gn_vec2(2.5f, 0.75f)), 0, 1e-6);
    assert_near(gn_mesh_corner(&mesh, 0, 2)->uv.y, 1 - 3.25, 1e-6);
    assert_true(mesh.materials->wrap[0] == GN_WRAP_CLAMP && mesh.materials->alpha_cutoff == 0.5f &&
                !mesh.materials->is_blended);
    assert_string_equal(heard.message, "");
    gn_mesh_free(&mesh);
}

TEST(a_grey_bump_map_becomes_normals_that_lean_downhill) {
    uint32_t ramp[256];
    for (uint32_t x = 0; x < 256; x++)
        ramp[x] = 0xff000000 | 0x010101 * (x % 8 * 32);
    write_row("ramp.png", 256, ramp);
    gn_mesh mesh = load_with("newmtl m\nbump ramp.png -bm 0.5\n");
    const uint8_t *texel = first_texel(&mesh, GN_TEXTURE_NORMAL) + 4 * 3;
    assert_near((texel[2] - 127.5) / (texel[0] - 127.5), -2.56 * 32 / 255, 0.01);
    assert_int_equal(texel[1], 128);
    assert_near(mesh.materials->finish.normal_scale, 0.5, 0);
    gn_mesh_free(&mesh);
}

TEST(a_dds_texture_is_decoded_and_a_large_one_keeps_4096_pixels) {
    /* This is one red block of DXT1. */
    const uint32_t dds[34] = {0x20534444, 124,           0x1007,       4, 4, [19] = 32, 4,
                              0x31545844, [27] = 0x1000, [32] = 0xf800};
    static uint32_t wide[5000];
    assert_ok(gn_file_write("red.dds", dds, sizeof dds, &error));
    write_row("wide.png", GN_COUNT(wide), wide);
    gn_mesh mesh = load_with("newmtl m\nmap_Kd red.dds\nmap_Ke wide.png\n");
    assert_near3(centre_of(&mesh, 0).albedo, gn_vec3(1, 0, 0), 1e-6);
    assert_int_equal(mesh.textures[1].width, 4096);
    gn_mesh_free(&mesh);
}

TEST(opacity_glass_and_blenders_own_keys_mean_what_their_writers_meant) {
    const struct {
        const char *text;
        float transparency, transmission, metallic;
    } cases[] = {{"newmtl m\nd 0.25\nTr 0.1\n", 0.75f, 0, 0},
                 {"newmtl m\nTr 0.25\n", 0.25f, 0, 0},
                 {"newmtl m\nTr 1\nillum 4\nTf 1 1 1\n", 0, 0, 0},
                 {"newmtl m\nillum 7\nTf 0.9 1 0.9\nNi 1.33\n", 0, 1, 0},
                 {"# Blender 3.4.1 MTL File\nnewmtl m\nPr 0.3\nTf 0.9 0.9 0.9\nNi 1.33\n", 0, 0.9f, 0},
                 {"# Blender 3.4.1 MTL File\nnewmtl m\nNs 490\nKa 0.7 0.7 0.7\nillum 3\n", 0, 0, 0.7f}};
    for (int i = 0; i < GN_COUNT(cases); i++) {
        gn_mesh mesh = load_with(cases[i].text);
        const gn_finish *finish = &mesh.materials->finish;
        assert_near3(gn_vec3(mesh.materials->transparency, finish->transmission, finish->metallic),
                     gn_vec3(cases[i].transparency, cases[i].transmission, cases[i].metallic), 1e-6);
        assert_int_equal(mesh.materials->is_blended, cases[i].transparency > 0);
        assert_near(finish->ior, cases[i].transmission > 0 ? 1.33 : 0, 1e-6);
        assert_true(cases[i].text[0] != '#' || fabsf(finish->roughness - 0.3f) < 1e-5f);
        gn_mesh_free(&mesh);
    }
}

TEST(faces_may_count_backwards_continue_over_lines_and_name_materials_with_spaces) {
    write_text("my parts.mtl", "newmtl ch\xeane clair\nKd 0 1 0\n");
    write_text("b.obj", "v 0 0 0\nv 30,5 0 0 # a comment\nv 0 40 0\nusemtl chêne clair\nf -3 -2 \\\n "
                        "-1\nmtllib my parts.mtl\n");
    gn_mesh mesh = load("b.obj");
    assert_near(area_of(&mesh), 610, 1e-3);
    assert_string_equal(mesh.materials->name.text, "chêne clair");
    assert_near3(mesh.materials->albedo, gn_vec3(0, 1, 0), 0);
    gn_mesh_free(&mesh);
}

TEST(a_star_of_600_corners_and_a_face_with_a_hole_keep_their_areas) {
    FILE *star = fopen("star.obj", "w");
    require(star, "cannot write");
    for (int i = 0; i < 600; i++)
        fprintf(star, "v 0 %.9f %.9f\n", (i % 2 ? 50 : 20) * cos(i * M_PI / 300),
                (i % 2 ? 50 : 20) * sin(i * M_PI / 300));
    for (int i = 600; i > 0; i--)
        fprintf(star, "%s %d", i == 600 ? "f" : "", i);
    fclose(star);
    gn_mesh mesh = load("star.obj");
    assert_near(area_of(&mesh), 300 * 50 * 20 * sin(M_PI / 300), 0.01);
    gn_mesh_free(&mesh);
    write_text(
        "frame.obj",
        "v 0 0 0\nv 9 0 0\nv 9 9 0\nv 0 9 0\nv 3 3 0\nv 3 6 0\nv 6 6 0\nv 6 3 0\nf 1 2 3 4 1 5 6 7 8 5\n");
    mesh = load("frame.obj");
    assert_near(area_of(&mesh), 72, 1e-4);
    gn_mesh_free(&mesh);
}

/* A thin spiral has only two ears at a time. */
TEST(a_spiral_of_2000_corners_is_covered_once) {
    enum { HALF = 1000 };
    static vec3s corners[2 * HALF];
    static uint32_t triangles[2 * HALF - 2][3];
    for (int i = 0; i < HALF; i++) {
        const vec3s outward = direction_at(5.0f * (float)i, 0);
        corners[i] = glms_vec3_scale(outward, 11 + (float)i / 24);
        corners[2 * HALF - 1 - i] = glms_vec3_scale(outward, 10 + (float)i / 24);
    }
    assert_ok(gn_triangulate(corners, 2 * HALF, triangles[0], &error));
    for (int t = 0; t < GN_COUNT(triangles); t++) {
        const vec3s a = corners[triangles[t][0]], b = corners[triangles[t][1]], c = corners[triangles[t][2]];
        assert_above(glms_vec3_cross(glms_vec3_sub(b, a), glms_vec3_sub(c, a)).z, 0);
    }
}

TEST(a_bad_line_is_refused_by_its_number) {
    const char *const CASES[][2] = {{"v 0 0 0\nv 1 x 0\n", "line 2: a vertex needs three numbers"},
                                    {TRIANGLE "f 1 2 4\n", "line 7: the corner '4'"},
                                    {TRIANGLE "f 1 2 0\n", "line 7: the corner '0'"},
                                    {TRIANGLE, "it is a point cloud"}};
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        write_text("bad.obj", CASES[i][0]);
        assert_unreadable("bad.obj", CASES[i][1]);
    }
}

RUN_TESTS(cmocka_unit_test(separate_maps_are_packed_into_the_channels_of_gltf),
          cmocka_unit_test(options_place_a_map_and_its_name_may_have_spaces_or_be_in_windows_1252),
          cmocka_unit_test(a_grey_bump_map_becomes_normals_that_lean_downhill),
          cmocka_unit_test(a_dds_texture_is_decoded_and_a_large_one_keeps_4096_pixels),
          cmocka_unit_test(opacity_glass_and_blenders_own_keys_mean_what_their_writers_meant),
          cmocka_unit_test(faces_may_count_backwards_continue_over_lines_and_name_materials_with_spaces),
          cmocka_unit_test(a_star_of_600_corners_and_a_face_with_a_hole_keep_their_areas),
          cmocka_unit_test(a_spiral_of_2000_corners_is_covered_once),
          cmocka_unit_test(a_bad_line_is_refused_by_its_number))
