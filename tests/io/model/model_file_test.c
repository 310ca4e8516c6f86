#include <sys/stat.h>

#include <assimp/cexport.h>
#include <assimp/cimport.h>

#include "io/image_file.h"
#include "io/model/model_file.h"
#include "support/check.h"

static gn_error heard;

static gn_mesh read_mesh(const char *path) {
    gn_mesh mesh;
    assert_ok(gn_mesh_read(path, GN_UP_BY_FORMAT, listen_into(&heard), &mesh, &error));
    return mesh;
}

static void assert_spans(const char *path, vec3s high_mm) {
    gn_mesh mesh = read_mesh(path);
    assert_near3(gn_mesh_bounds(&mesh).max, high_mm, 1e-3);
    gn_mesh_free(&mesh);
}

/* Near a corner of the first triangle. */
static vec3s albedo_at(const char *path, int corner) {
    gn_mesh mesh = read_mesh(path);
    vec3s weights = gn_grey(0.01f), albedo;
    weights.raw[corner] = 0.98f;
    assert_true(gn_mesh_albedo(&mesh, 0, weights, &albedo));
    gn_mesh_free(&mesh);
    return albedo;
}

/* Red in its top row, and blue below. */
static void write_texture(const char *path) {
    gn_image image;
    assert_ok(gn_image_alloc(&image, 1, 2, &error));
    memcpy(gn_image_at(&image, 0, 0), "\0\0\xff\xff", 4);
    memcpy(gn_image_at(&image, 0, 1), "\xff\0\0\xff", 4);
    assert_ok(gn_image_write(path, &image, &error));
    gn_image_free(&image);
}

/* One triangle, 0.1 along x and 0.2 along y. Its third corner has v = 0, and all is bound to joint 0. */
static void write_gltf(const char *path, const char *nodes, const char *attributes, const char *rest) {
    const struct {
        float positions[9], uvs[6], weights[12], inverse_bind[16];
        uint8_t joints[12];
    } buffer = {.positions = {0, 0, 0, 0.1f, 0, 0, 0, 0.2f, 0},
                .uvs = {0, 1, 1, 1, 0, 0},
                .weights = {1, 0, 0, 0, 1, 0, 0, 0, 1},
                .inverse_bind = {[0] = 1, [5] = 1, [10] = 1, [15] = 1},
                .joints = {0}};
    assert_ok(gn_file_write("the data.bin", &buffer, sizeof buffer, &error));
    char text[4096];
    snprintf(text, sizeof text,
             "\xef\xbb\xbf{'asset':{'version':'2.0'},'scene':0,'scenes':[{'nodes':[0]}],'nodes':[%s],%s"
             "'meshes':[{'primitives':[{'material':0,'attributes':{'POSITION':0,'TEXCOORD_0':1%s}}]}],"
             "'materials':[{'pbrMetallicRoughness':{'baseColorFactor':[0.5,1,1,1],'baseColorTexture':{'index'"
             ":0}}}],"
             "'textures':[{'source':0}],'images':[{'uri':'skin%%20tone.png'}],"
             "'buffers':[{'uri':'the%%20data.bin','byteLength':184}],'bufferViews':[{'buffer':0,'byteLength':"
             "184}],"
             "'accessors':[{'bufferView':0,'componentType':5126,'count':3,'type':'VEC3'},"
             "{'bufferView':0,'byteOffset':36,'componentType':5126,'count':3,'type':'VEC2'},"
             "{'bufferView':0,'byteOffset':60,'componentType':5126,'count':3,'type':'VEC4'},"
             "{'bufferView':0,'byteOffset':108,'componentType':5126,'count':1,'type':'MAT4'},"
             "{'bufferView':0,'byteOffset':172,'componentType':5121,'count':3,'type':'VEC4'}]}",
             nodes, rest, attributes);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    write_text(path, text);
    write_texture("skin tone.png");
}

TEST(gltf_is_in_metres_with_y_up_and_v_down) {
    write_gltf("é.GLTF", "{'mesh':0,'translation':[0,0,-0.05]}", "", "");
    assert_spans("é.GLTF", gn_vec3(100, 50, 200));
    assert_near3(albedo_at("é.GLTF", 2), gn_vec3(0.5f, 0, 0), 1e-3);
    assert_near3(albedo_at("é.GLTF", 0), gn_vec3(0, 0, 1), 1e-3);
}

TEST(a_mirroring_node_keeps_the_front_in_front) {
    write_gltf("mirrored.gltf", "{'mesh':0,'scale':[-1,1,1]}", "", "");
    gn_mesh mesh = read_mesh("mirrored.gltf");
    assert_near3(gn_unit(gn_mesh_area_vector(&mesh, 0)), gn_vec3(0, -1, 0), 1e-6);
    gn_mesh_free(&mesh);
}

TEST(a_skinned_model_stands_as_its_joints_rest) {
    write_gltf("skinned.gltf",
               "{'children':[1,2]},{'mesh':0,'skin':0,'translation':[9,9,9]},{'name':'bone','translation':[0."
               "3,0,0]}",
               ",'WEIGHTS_0':2,'JOINTS_0':4", "'skins':[{'joints':[2],'inverseBindMatrices':3}],");
    assert_spans("skinned.gltf", gn_vec3(400, 0, 200));
}

TEST(obj_finds_textures_beside_its_mtl_by_windows_names) {
    assert_int_equal(mkdir("parts", 0700) | mkdir("parts/maps", 0700), 0);
    write_texture("parts/maps/wood.png");
    write_text("parts/look.mtl", "\xef\xbb\xbfnewmtl wood\r\nKd 0.1 0.1 0.1\r\nmap_Kd maps\\Wood.PNG\r\n");
    write_text("chair.OBJ", "\xef\xbb\xbfmtllib parts\\look.mtl\r\nv 0 0 0\r\nv 30 0 0\r\nv 0 40 0\r\nvt 0 "
                            "0\r\nvt 0 1\r\nusemtl wood\r\nf 1/1 2/1 3/2\r\n");
    assert_spans("chair.OBJ", gn_vec3(30, 0, 40));
    assert_string_equal(heard.message, "");
    assert_near3(albedo_at("chair.OBJ", 2), gn_vec3(1, 0, 0), 1e-3);
}

TEST(a_missing_texture_or_mtl_is_told_and_the_model_still_loads) {
    write_text("lost.mtl", "newmtl red\nKd 0.8 0.1 0.1\nmap_Kd C:\\art\\gone.png\n");
    write_text("lost.obj", "mtllib lost.mtl\nv 0 0 0\nv 30 0 0\nv 0 40 0\nusemtl red\nf 1 2 3\n");
    assert_near3(albedo_at("lost.obj", 0), gn_vec3(0.8f, 0.1f, 0.1f), 1e-6);
    assert_non_null(strstr(heard.message, "gone.png"));
    write_text("bare.obj", "mtllib nowhere.mtl\nv 0 0 0\nv 30 0 0\nv 0 40 0\nf 1 2 3\n");
    assert_spans("bare.obj", gn_vec3(30, 0, 40));
    assert_non_null(strstr(heard.message, "nowhere.mtl"));
}

TEST(ply_colours_are_srgb_and_a_tiny_model_is_in_metres) {
    write_text(
        "scan.ply",
        "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n"
        "property uchar red\nproperty uchar green\nproperty uchar blue\nelement face 1\n"
        "property list uchar int vertex_indices\nend_header\n0 0 0 255 128 0\n0.03 0 0 255 128 0\n0 0.04 0 "
        "255 128 0\n3 0 1 2\n");
    assert_spans("scan.ply", gn_vec3(30, 0, 40));
    assert_near3(albedo_at("scan.ply", 0), gn_vec3(1, 0.2159f, 0), 1e-3);
}

TEST(blenders_ply_has_z_up) {
    write_text("blender.ply", "ply\nformat ascii 1.0\ncomment Created by Blender 3.4.1\nelement vertex "
                              "3\nproperty float x\nproperty float y\nproperty float z\n"
                              "element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0\n30 "
                              "0 0\n0 0 40\n3 0 1 2\n");
    assert_spans("blender.ply", gn_vec3(30, 0, 40));
}

TEST(a_binary_stl_may_start_with_solid) {
    char file[134] = "solid made by a careless exporter";
    memcpy(file + 80, &(uint32_t){1}, 4);
    memcpy(file + 96, (float[]){0, 0, 0, 30, 0, 0, 0, 0, 40}, 36);
    assert_ok(gn_file_write("part.stl", file, sizeof file, &error));
    assert_spans("part.stl", gn_vec3(30, 0, 40));
    assert_near3(albedo_at("part.stl", 0), gn_grey(0.7f), 1e-3);
}

TEST(fbx_is_in_centimetres_and_keeps_its_colour) {
    write_text("source.mtl", "newmtl green\nKd 0.1 0.6 0.2\n");
    write_text("source.obj", "mtllib source.mtl\nv 0 0 0\nv 3 0 0\nv 0 4 0\nusemtl green\nf 1 2 3\n");
    const struct aiScene *scene = aiImportFile("source.obj", 0);
    assert_int_equal(aiExportScene(scene, "fbxa", "out.fbx", 0), aiReturn_SUCCESS);
    aiReleaseImport(scene);
    assert_spans("out.fbx", gn_vec3(30, 0, 40));
    assert_near3(albedo_at("out.fbx", 0), gn_vec3(0.1f, 0.6f, 0.2f), 1e-3);
}

TEST(bad_models_are_refused_with_name_and_cause) {
    static char deep[100000];
    memset(deep, '[', sizeof deep - 1);
    const char *const CASES[][3] = {
        {"empty.glb", "", "empty.glb: the file is empty"},
        {"noise.glb", "this is no model at all, not in the least", "noise.glb: cannot read the model"},
        {"lines.obj", "v 0 0 0\nv 1 0 0\nv 2 2 0\nl 1 2 3\n", "lines.obj: the model has no triangles"},
        {"wild.obj", "v 0 0 0\nv 1 0 0\nv inf 1 0\nf 1 2 3\n",
         "wild.obj: line 4: the model has a vertex that is not a finite number"},
        {"greedy.ply", "ply\nformat ascii 1.0\nelement vertex 2000000000\nproperty float x\nend_header\n",
         "greedy.ply: the PLY header promises more"},
        {"greedy.off", "OFF\n353535235358 6 0\n", "greedy.off: not a model that Gnomon reads"},
        {"deep.gltf", deep, "deep.gltf: is nested deeper"},
    };
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        write_text(CASES[i][0], CASES[i][1]);
        assert_refused(gn_mesh_read(CASES[i][0], GN_UP_BY_FORMAT, (gn_listener){0}, &(gn_mesh){0}, &error),
                       CASES[i][2]);
    }
}

RUN_TESTS(cmocka_unit_test(gltf_is_in_metres_with_y_up_and_v_down),
          cmocka_unit_test(a_mirroring_node_keeps_the_front_in_front),
          cmocka_unit_test(a_skinned_model_stands_as_its_joints_rest),
          cmocka_unit_test(obj_finds_textures_beside_its_mtl_by_windows_names),
          cmocka_unit_test(a_missing_texture_or_mtl_is_told_and_the_model_still_loads),
          cmocka_unit_test(ply_colours_are_srgb_and_a_tiny_model_is_in_metres),
          cmocka_unit_test(blenders_ply_has_z_up), cmocka_unit_test(a_binary_stl_may_start_with_solid),
          cmocka_unit_test(fbx_is_in_centimetres_and_keeps_its_colour),
          cmocka_unit_test(bad_models_are_refused_with_name_and_cause))
