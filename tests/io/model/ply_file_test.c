/* Tests the readers of scans and printed parts: PLY, and STL. */
#include "models.h"

#define POSITIONS "element vertex 3\nproperty float x\nproperty float y\nproperty float z\n"
#define FACES "element face 1\nproperty list uchar int vertex_indices\n"
#define COLOURS(type, red, green, blue) \
    "property " type " " red "\nproperty " type " " green "\nproperty " type " " blue "\n"
#define FACET(x)                                                                            \
    "facet normal 0 0 1\nouter loop\nvertex " x "0.25 0 0\nvertex " x "3.25 0 0\nvertex " x \
    "0.25 4 0\nendloop\nendfacet\n"

static gn_mesh load_triangle(const char *header, const char *vertex, const char *face) {
    char text[1024];
    snprintf(text, sizeof text,
             "ply\r\nformat ascii 1.0\r\n%send_header\r\n0 0 0 %s\n30 0 0 %s\n0 40 0 %s\n3 0 1 2 %s\n",
             header, vertex, vertex, vertex, face);
    write_text("a.ply", text);
    return load("a.ply");
}

TEST(every_way_of_storing_a_colour_gives_the_same_orange) {
    const char *const CASES[][3] = {
        {POSITIONS COLOURS("ushort", "red", "green", "blue") FACES, "65535 32896 0", ""},
        {POSITIONS COLOURS("float", "r", "g", "b") FACES, "1 0.50196 0", ""},
        {POSITIONS COLOURS("float32", "red", "green", "blue") FACES, "255 128 0", ""},
        {POSITIONS COLOURS("uint8", "diffuse_red", "diffuse_green", "diffuse_blue") FACES, "255 128 0", ""},
        {POSITIONS COLOURS("uchar", "red", "green", "blue") "property uchar alpha\n" FACES, "255 128 0 0",
         ""},
        {POSITIONS "property uint rgba\n" FACES, "4294934528", ""},
        {POSITIONS FACES COLOURS("uchar", "red", "green", "blue"), "", "255 128 0"},
        {POSITIONS FACES "property int material_index\nelement material 1\n" COLOURS(
             "uchar", "diffuse_red", "diffuse_green", "diffuse_blue"),
         "", "0\n255 128 0"},
        {"comment TextureFile my map.png\n" POSITIONS "property float s\nproperty float t\n" FACES,
         "0.75 0.5", ""},
        {"comment TextureFile blue.png\ncomment TextureFile my map.png\n" POSITIONS FACES
         "property list uchar float texcoord\nproperty int texnumber\n",
         "", "6 0.6 0 0.9 0 0.6 1 1"}};
    write_row("my map.png", 2, (uint32_t[]){0xff0000ff, 0xffff8000});
    write_row("blue.png", 1, (uint32_t[]){0xff0000ff});
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        gn_mesh mesh = load_triangle(CASES[i][0], CASES[i][1], CASES[i][2]);
        assert_near3(centre_of(&mesh, 0).albedo, gn_vec3(1, 0.2159f, 0), 1e-3);
        assert_false(material_of(&mesh, 0)->is_blended);
        gn_mesh_free(&mesh);
    }
}

TEST(vertex_alpha_blends) {
    gn_mesh mesh = load_triangle(
        POSITIONS COLOURS("uchar", "red", "green", "blue") "property uchar alpha\n" FACES, "9 9 9 51", "");
    assert_near(centre_of(&mesh, 0).matte, 0.2, 1e-6);
    gn_mesh_free(&mesh);
}

TEST(big_endian_doubles_far_away_keep_their_precision_in_a_strip) {
    char file[512] = "ply\nformat binary_big_endian 1.0\nelement vertex 4\n" COLOURS(
        "double", "x", "y",
        "z") "element tristrips 1\nproperty list uchar short vertex_indices\nend_header\n";
    size_t size = strlen(file);
    for (int i = 0; i < 12; i++) {
        const double value = 5e6 + (i % 3 < 2 && (i / 3 >> i % 3 & 1) ? 0.01 : 0);
        for (int byte = 7; byte >= 0; byte--)
            file[size++] = ((const char *)&value)[byte];
    }
    memcpy(file + size, (uint8_t[]){5, 0, 0, 0, 1, 0, 2, 0, 3, 255, 255}, 11);
    assert_ok(gn_file_write("far.ply", file, size + 11, &error));
    gn_mesh mesh = load("far.ply");
    assert_int_equal(mesh.triangle_count, 2);
    for (int t = 0; t < 2; t++)
        assert_near3(gn_mesh_area_vector(&mesh, t), gn_vec3(0, -50, 0), 1e-3);
    gn_mesh_free(&mesh);
    assert_ok(gn_file_write("far.ply", file, size + 5, &error));
    assert_unreadable("far.ply", "cut short");
}

TEST(a_point_cloud_and_a_stray_index_get_plain_messages) {
    write_text("cloud.ply", "ply\nformat ascii 1.0\n" POSITIONS "end_header\n0 0 0\n1 0 0\n0 1 0\n");
    assert_unreadable("cloud.ply", "it is a point cloud");
    write_text("pasted.ply", "ply\nformat ascii 1.0\nelement\xc2\xa0vertex 3\nend_header\n");
    assert_unreadable("pasted.ply", "stray characters");
    write_text("stray.ply",
               "ply\nformat ascii 1.0\n" POSITIONS FACES "end_header\n0 0 0\n1 0 0\n0 1 0\n3 0 1 3\n");
    assert_unreadable("stray.ply", "face 0 uses vertex 3");
}

TEST(an_stl_may_have_empty_solids_and_lie_far_away_but_not_be_cut_short) {
    write_text("two.stl", "solid empty vertex\nendsolid\nsolid b\n" FACET("1000000") "endsolid b\n");
    gn_mesh mesh = load("two.stl");
    assert_near(area_of(&mesh), 6, 1e-5);
    assert_heard("lies far from its origin");
    gn_mesh_free(&mesh);
    write_text("cut.stl", "solid a\n" FACET("") "facet normal 0 0 1\nouter loop\nvertex 0 0 0\n");
    assert_unreadable("cut.stl", "cut short");
}

RUN_TESTS(cmocka_unit_test(every_way_of_storing_a_colour_gives_the_same_orange),
          cmocka_unit_test(vertex_alpha_blends),
          cmocka_unit_test(big_endian_doubles_far_away_keep_their_precision_in_a_strip),
          cmocka_unit_test(a_point_cloud_and_a_stray_index_get_plain_messages),
          cmocka_unit_test(an_stl_may_have_empty_solids_and_lie_far_away_but_not_be_cut_short))
