#include <meshoptimizer.h>

#include "models.h"

enum { BYTE = 5120, UBYTE, SHORT, USHORT, UINT = 5125, FLOAT };

#define ONE_NODE "'nodes':[{'mesh':0}],"
#define MESH_OF(primitive) "'meshes':[{'primitives':[{" primitive "}]}]"
#define PLAIN_MESH MESH_OF("'attributes':{'POSITION':0}")
#define APPEND(text, ...) snprintf((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)
#define FLOATS(type, width, ...)                                                                        \
    add_accessor(FLOAT, type, GN_COUNT(((float[]){__VA_ARGS__})) / (width), "", (float[]){__VA_ARGS__}, \
                 sizeof((float[]){__VA_ARGS__}))

/* The file that is being put together. Views and accessors are numbered in the order of their making. */
static struct {
    uint8_t bytes[4096];
    size_t size;
    char views[2048], accessors[2048];
    int view_count;
} file;

static size_t add_bytes(const void *data, size_t size) {
    const size_t offset = file.size;
    memcpy(file.bytes + offset, data, size);
    file.size += (size + 3) / 4 * 4;
    return offset;
}

static int add_view(const void *data, size_t size, const char *more) {
    APPEND(file.views, ",{'buffer':0,'byteOffset':%zu,'byteLength':%zu%s}", add_bytes(data, size), size,
           more);
    return file.view_count++;
}

static void add_accessor(int component, const char *type, int count, const char *more, const void *data,
                         size_t size) {
    APPEND(file.accessors, ",{'componentType':%d,'type':'%s','count':%d%s", component, type, count, more);
    if (data)
        APPEND(file.accessors, ",'bufferView':%d", add_view(data, size, ""));
    APPEND(file.accessors, "}");
}

/* It reaches 1 m along x, and 2 m up. */
static void add_triangle(void) {
    FLOATS("VEC3", 3, 0, 0, 0, 1, 0, 0, 0, 2, 0);
}

/* Writes model.gltf, with double quotes for single ones, and starts another file. */
static const char *save(const char *rest) {
    char text[8192] = "";
    APPEND(text,
           "{'asset':{'version':'2.0'},'buffers':[{'uri':'model.bin','byteLength':%zu},{'byteLength':999}],"
           "'bufferViews':[%s],'accessors':[%s],%s}",
           file.size, file.views + 1, file.accessors + 1, rest);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    write_text("model.gltf", text);
    assert_ok(gn_file_write("model.bin", file.bytes, file.size, &error));
    memset(&file, 0, sizeof file);
    return "model.gltf";
}

static void assert_box(const char *rest, vec3s low_m, vec3s high_m) {
    gn_mesh mesh = load(save(rest));
    assert_near3(gn_mesh_bounds(&mesh).min, glms_vec3_scale(low_m, 1000), 0.01);
    assert_near3(gn_mesh_bounds(&mesh).max, glms_vec3_scale(high_m, 1000), 0.01);
    gn_mesh_free(&mesh);
}

TEST(every_component_type_is_read_normalised_or_not_and_with_a_stride) {
    const char *const SCALED = ",'normalized':true";
    const int8_t bytes[] = {-128, 0, 0, 127, 0, 0, 0, 127, 0};
    const int16_t shorts[] = {-32768, 0, 0, 32767, 0, 0, 0, 32767, 0};
    add_accessor(BYTE, "VEC3", 3, SCALED, bytes, sizeof bytes);
    assert_box(ONE_NODE PLAIN_MESH, gn_vec3(-1, 0, 0), gn_vec3(1, 0, 1));
    add_accessor(BYTE, "VEC3", 3, "", bytes, sizeof bytes);
    assert_box(ONE_NODE PLAIN_MESH, gn_vec3(-128, 0, 0), gn_vec3(127, 0, 127));
    add_accessor(UBYTE, "VEC3", 3, SCALED, bytes, sizeof bytes);
    assert_box(ONE_NODE PLAIN_MESH, gn_grey(0), gn_vec3(128 / 255.0f, 0, 127 / 255.0f));
    add_accessor(SHORT, "VEC3", 3, SCALED, shorts, sizeof shorts);
    assert_box(ONE_NODE PLAIN_MESH, gn_vec3(-1, 0, 0), gn_vec3(1, 0, 1));
    add_accessor(USHORT, "VEC3", 3, SCALED, shorts, sizeof shorts);
    assert_box(ONE_NODE PLAIN_MESH, gn_grey(0), gn_vec3(32768 / 65535.0f, 0, 32767 / 65535.0f));
    add_view((uint16_t[]){9, 0, 0, 0, 9, 3, 0, 0, 9, 0, 4, 0}, 24, ",'byteStride':8");
    add_accessor(USHORT, "VEC3", 3, ",'bufferView':0,'byteOffset':2", NULL, 0);
    assert_box(ONE_NODE PLAIN_MESH, gn_grey(0), gn_vec3(3, 0, 4));
}

TEST(a_sparse_accessor_replaces_stored_values_or_zeros) {
    const char *const SPARSE =
        ",'sparse':{'count':2,'indices':{'bufferView':0,'componentType':5121},'values':{'bufferView':1}}";
    for (int is_stored = 0; is_stored < 2; is_stored++) {
        add_view("\1\2", 2, "");
        add_view((float[]){5, 0, 0, 0, 6, 0}, 24, "");
        add_accessor(FLOAT, "VEC3", 3, SPARSE, is_stored ? (float[9]){-1} : NULL, 36);
        assert_box(ONE_NODE PLAIN_MESH, gn_vec3((float)-is_stored, 0, 0), gn_vec3(5, 0, 6));
    }
}

TEST(strips_and_fans_face_one_way_with_flat_normals_and_lines_are_named) {
    FLOATS("VEC3", 3, 0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0);
    add_accessor(UINT, "SCALAR", 4, "", (uint32_t[]){0, 1, 3, 2}, 16);
    add_accessor(UBYTE, "SCALAR", 3, "", "\0\1\2", 3);
    gn_mesh mesh = load(
        save(ONE_NODE "'meshes':[{'primitives':[{'attributes':{'POSITION':0},'mode':5},"
                      "{'attributes':{'POSITION':0},'mode':6,'indices':1},"
                      "{'attributes':{'POSITION':0},'indices':2},{'attributes':{'POSITION':0},'mode':1}]}]"));
    assert_int_equal(mesh.triangle_count, 5);
    for (int t = 0; t < 5; t++) {
        assert_near3(gn_mesh_area_vector(&mesh, t), gn_vec3(0, -5e5f, 0), 1);
        assert_near3(gn_mesh_corner(&mesh, t, 1)->normal, gn_vec3(0, -1, 0), 1e-6);
    }
    assert_heard("not supported: lines");
    gn_mesh_free(&mesh);
}

TEST(the_default_scene_is_shown_with_its_matrices_and_instances) {
    add_triangle();
    assert_box(
        "'scene':1,'scenes':[{'nodes':[0]},{'nodes':[1]}],'nodes':[{'mesh':0},{'children':[2],'matrix':"
        "[2,0,0,0,0,2,0,0,0,0,2,0,5,0,0,1]},{'mesh':0,'rotation':[0,0,0.70710678,0.70710678]}]," PLAIN_MESH,
        gn_vec3(1, 0, 0), gn_vec3(5, 0, 2));
    add_triangle();
    FLOATS("VEC3", 3, 0, 0, 0, 3, 0, 0);
    FLOATS("VEC3", 3, 1, 1, 1, 2, 2, 2);
    assert_box(
        "'nodes':[{'mesh':0,'translation':[1,0,0],'extensions':{'EXT_mesh_gpu_instancing':{'attributes':"
        "{'TRANSLATION':1,'SCALE':2}}}}]," PLAIN_MESH,
        gn_vec3(1, 0, 0), gn_vec3(6, 0, 4));
    add_triangle();
    assert_box("'nodes':[{'mesh':0,'translation':[6378137.01,0,0]},{'mesh':0,'translation':[6378137.03,0,0]}]"
               "," PLAIN_MESH,
               gn_vec3(-0.51f, 0, -1), gn_vec3(0.51f, 0, 1));
    assert_heard("lies far from its origin");
}

TEST(a_skin_sums_all_its_sets_of_joints_and_moves_with_a_clip) {
    add_triangle();
    add_accessor(UBYTE, "VEC4", 3, "", NULL, 0);
    add_accessor(USHORT, "VEC4", 3, "", (uint16_t[12]){[3] = 1, [7] = 1, [11] = 1}, 24);
    FLOATS("VEC4", 4, 0, 0, 0, 0.5f, 0, 0, 0, 0.5f, 0, 0, 0, 0.5f);
    FLOATS("SCALAR", 1, 0, 2);
    FLOATS("VEC3", 3, 4, 0, 0, 8, 0, 0);
    add_accessor(SHORT, "VEC4", 2, ",'normalized':true", (int16_t[]){0, 0, 0, 32767, 0, 0, 32767, 0}, 16);
    gn_mesh mesh =
        load(save("'nodes':[{'mesh':0,'skin':0,'scale':[-9,9,9]},{'name':'a'},{'name':'a','translation':[4,0,"
                  "0]},{'children':[1,2]}],"
                  "'skins':[{'joints':[1,2]}],'animations':[{'name':'slide','samplers':[{'input':4,'output':"
                  "5}],'channels':"
                  "[{'sampler':0,'target':{'node':2,'path':'translation'}}]},{'samplers':[{'input':4,'output'"
                  ":6}],'channels':"
                  "[{'sampler':0,'target':{'node':3,'path':'rotation'}}]}]," MESH_OF(
                      "'attributes':{'POSITION':0,'JOINTS_0':1,'WEIGHTS_0':3,'JOINTS_1':2,'WEIGHTS_1':3}")));
    assert_near3(gn_mesh_area_vector(&mesh, 0), gn_vec3(0, -1e6f, 0), 1);
    assert_near3(gn_mesh_bounds(&mesh).max, gn_vec3(3000, 0, 2000), 0.01);
    assert_string_equal(mesh.rig.clips[0].name.text, "slide");
    assert_near(mesh.rig.clips[1].duration_s, 2, 0);
    assert_near3(bounds_at(&mesh, 0, 1).max, gn_vec3(4000, 0, 2000), 0.01);
    assert_near3(bounds_at(&mesh, 1, 1).min, gn_vec3(-2000, 0, 2000), 0.01);
    assert_near3(mesh.rig.bindings->normal, gn_grey(0), 0);
    gn_mesh_free(&mesh);
}

TEST(weights_are_animated_for_each_target_and_a_collapsed_part_is_kept) {
    add_triangle();
    FLOATS("VEC3", 3, 0, 0, 0, 1, 0, 0, 0, 0, 0);
    FLOATS("VEC3", 3, 0, 0, 0, 0, 0, 0, 0, 1, 0);
    FLOATS("SCALAR", 1, 0, 2);
    FLOATS("SCALAR", 1, 0, 0, 0, 0, 4, 0, 0, 0, 0, 1, 0, 0);
    gn_mesh mesh = load(save(
        "'nodes':[{'mesh':0,'weights':[0,0.25]},{'mesh':0,'scale':[0,0,0]}],'animations':[{'samplers':[{'"
        "input':3,'output':4,"
        "'interpolation':'CUBICSPLINE'}],'channels':[{'sampler':0,'target':{'node':0,'path':'weights'}}]},"
        "{'channels':[{'sampler':7,'target':{'node':0,'path':'scale'}}]}]," MESH_OF(
            "'attributes':{'POSITION':0},'targets':[{'POSITION':1},{'POSITION':2}]")));
    assert_heard("leaving out a part of animation 1");
    assert_true(mesh.triangle_count == 2 && mesh.rig.clip_count == 2 && mesh.rig.delta_count == 4);
    assert_near3(gn_mesh_bounds(&mesh).max, gn_vec3(1000, 0, 2250), 0.01);
    /* Halfway, the outgoing tangent counts an eighth of the interval, and the second value a half. */
    assert_near3(bounds_at(&mesh, 0, 1).max, gn_vec3(2000, 0, 2500), 0.01);
    gn_mesh_free(&mesh);
}

static void add_packed_view(const void *data, size_t size, int count, int stride, const char *how) {
    APPEND(
        file.views,
        ",{'buffer':1,'byteLength':%d,'extensions':{'EXT_meshopt_compression':{'buffer':0,'byteOffset':%zu,"
        "'byteLength':%zu,'count':%d,'byteStride':%d,%s}}}",
        count * stride, add_bytes(data, size), size, count, stride, how);
    file.view_count++;
}

static void add_packed_vertices(const void *vertices, int count, int stride, const char *how) {
    uint8_t packed[1024];
    add_packed_view(
        packed, meshopt_encodeVertexBuffer(packed, sizeof packed, vertices, (size_t)count, (size_t)stride),
        count, stride, how);
}

TEST(meshopt_is_unpacked_in_every_mode_and_filter) {
    const unsigned indices[] = {0, 1, 2};
    uint8_t data[1024];
    meshopt_encodeFilterExp(data, 3, 12, 15, (float[]){0, 0, 0, 1, 0, 0, 0, 2, 0});
    add_packed_vertices(data, 3, 12, "'mode':'ATTRIBUTES','filter':'EXPONENTIAL'");
    meshopt_encodeFilterOct(data, 3, 8, 16, (float[]){0.6f, 0, 0.8f, 0, 0.6f, 0, 0.8f, 0, 0.6f, 0, 0.8f, 0});
    add_packed_vertices(data, 3, 8, "'mode':'ATTRIBUTES','filter':'OCTAHEDRAL'");
    meshopt_encodeFilterQuat(data, 1, 8, 16, (float[]){0, 0, 1, 0});
    add_packed_vertices(data, 1, 8, "'mode':'ATTRIBUTES','filter':'QUATERNION'");
    add_packed_view(data, meshopt_encodeIndexBuffer(data, sizeof data, indices, 3), 3, 2,
                    "'mode':'TRIANGLES'");
    add_packed_view(data, meshopt_encodeIndexSequence(data, sizeof data, indices, 3), 3, 4,
                    "'mode':'INDICES'");
    add_accessor(FLOAT, "VEC3", 3, ",'bufferView':0", NULL, 0);
    add_accessor(SHORT, "VEC4", 3, ",'bufferView':1,'normalized':true", NULL, 0);
    add_accessor(SHORT, "VEC4", 1, ",'bufferView':2,'normalized':true", NULL, 0);
    add_accessor(USHORT, "SCALAR", 3, ",'bufferView':3", NULL, 0);
    add_accessor(UINT, "SCALAR", 3, ",'bufferView':4", NULL, 0);
    gn_mesh mesh = load(save(
        "'extensionsRequired':['EXT_meshopt_compression'],'nodes':[{'mesh':0,'extensions':"
        "{'EXT_mesh_gpu_instancing':{'attributes':{'ROTATION':2}}}}],'meshes':[{'primitives':["
        "{'attributes':{'POSITION':0,'NORMAL':1},'indices':3},{'attributes':{'POSITION':0},'indices':4}]}]"));
    assert_near(area_of(&mesh), 2e6, 1);
    assert_near3(gn_mesh_bounds(&mesh).min, gn_vec3(-1000, 0, -2000), 0.1);
    assert_near3(mesh.vertices[0].normal, gn_vec3(-0.6f, -0.8f, 0), 1e-3);
    gn_mesh_free(&mesh);
}

static gn_mesh load_with_material(const char *material) {
    char rest[1024] = "";
    add_triangle();
    add_accessor(UBYTE, "VEC4", 3, ",'normalized':true", "\xff\xff\xff\x33\xff\xff\xff\x33\xff\xff\xff\x33",
                 12);
    add_accessor(UBYTE, "VEC2", 3, "", "\0\0\1\0\0\1", 6);
    FLOATS("VEC2", 2, 7, 8, 7, 8, 7, 8);
    write_row("a.png", 1, (uint32_t[]){0x99ffffff});
    APPEND(rest,
           "'nodes':[{'mesh':0},{'mesh':0,'scale':[3,3,3]}],'images':[{'uri':'a.png'}],'textures':[{'source':"
           "0}],'materials':[{%s}]," MESH_OF(
               "'material':0,'attributes':{'POSITION':0,'COLOR_0':1,'TEXCOORD_0':2,'TEXCOORD_1':3}"),
           material);
    return load(save(rest));
}

#define HALF_CLEAR "'pbrMetallicRoughness':{'baseColorFactor':[1,1,1,0.5],'baseColorTexture':{'index':0}}"

TEST(alpha_is_the_product_of_factor_texture_and_vertex_unless_opaque) {
    const struct {
        const char *material;
        float passed;
    } cases[] = {{HALF_CLEAR ",'alphaMode':'BLEND'", 1 - 0.5f * 0.6f * 0.2f},
                 {HALF_CLEAR ",'alphaMode':'MASK','alphaCutoff':0.07", 1},
                 {HALF_CLEAR ",'alphaMode':'MASK','alphaCutoff':0.05", 0},
                 {HALF_CLEAR ",'doubleSided':true", 0}};
    for (int i = 0; i < GN_COUNT(cases); i++) {
        gn_mesh mesh = load_with_material(cases[i].material);
        assert_near(centre_of(&mesh, 0).passed.x, cases[i].passed, 1e-5);
        assert_int_equal(mesh.vertices[0].transparency > 0, i < 3);
        assert_int_equal(mesh.materials->is_single_sided, i < 3);
        gn_mesh_free(&mesh);
    }
    add_triangle();
    gn_mesh mesh = load(
        save(ONE_NODE "'materials':[{'alphaMode':'BLEND','extensions':{'KHR_materials_unlit':{}}}]," MESH_OF(
            "'material':0,'attributes':{'POSITION':0}")));
    assert_true(!mesh.materials->is_blended && mesh.materials->is_unlit);
    assert_memory_equal(&mesh.materials->finish, &(gn_finish){0}, sizeof(gn_finish));
    gn_mesh_free(&mesh);
}

TEST(a_material_reads_two_sets_of_coordinates_and_a_third_is_named) {
    gn_mesh mesh = load_with_material(
        HALF_CLEAR ",'normalTexture':{'index':0,'texCoord':1},'occlusionTexture':{'index':0,'texCoord':2}");
    const gn_vertex *corner = gn_mesh_corner(&mesh, 0, 1);
    assert_true(mesh.materials->finish.textures[GN_TEXTURE_NORMAL].on_second_uv &&
                !mesh.materials->occlusion.number);
    assert_true(corner->uv.x == 1 && corner->second_uv.y == 8);
    assert_heard("a third set of coordinates");
    gn_mesh_free(&mesh);
}

TEST(a_volume_is_as_thick_as_its_node_makes_it) {
    gn_mesh mesh = load_with_material(
        "'name':'glass','pbrMetallicRoughness':{'metallicFactor':0},'extensions':{"
        "'KHR_materials_transmission':{'transmissionFactor':1},'KHR_materials_volume':"
        "{'thicknessFactor':0.01,'attenuationDistance':0.02,'attenuationColor':[1,0.25,1]}}");
    assert_true(mesh.material_count == 2 && gn_name_equal(&mesh.materials[0].name, &mesh.materials[1].name));
    for (int t = 0; t < 2; t++) {
        const gn_finish *finish = &material_of(&mesh, t)->finish;
        assert_near3(gn_vec3(finish->thickness, finish->ior, finish->specular_f90),
                     gn_vec3(t ? 30 : 10, 1.5f, 1), 1e-4);
        assert_near3(finish->absorption, gn_vec3(0, logf(4) / 20, 0), 1e-6);
        assert_near(gn_mesh_corner(&mesh, t, 1)->uv.x, 0, 0); /* No texture needs it. */
    }
    gn_mesh_free(&mesh);
}

TEST(a_variant_is_chosen_by_name_and_loads_only_its_own_textures) {
    add_triangle();
    write_row("a.webp", 1, (uint32_t[]){0xffffffff});
    save(ONE_NODE
         "'extensions':{'KHR_materials_variants':{'variants':[{'name':'Navy'},{'name':'navy'}]}},"
         "'images':[{'uri':'a.webp'}],'textures':[{'extensions':{'EXT_texture_webp':{'source':0}}}],"
         "'materials':[{'name':'0'},{'name':'1'},{'name':'2'," HALF_CLEAR "}]," MESH_OF(
             "'material':0,'attributes':{'POSITION':0},'extensions':{'KHR_materials_variants':{'mappings':"
             "[{'material':1,'variants':[0]},{'material':2,'variants':[1]}]}}"));
    const char *const ASKED[] = {"", "NAVY", "navy"};
    gn_mesh mesh;
    for (int i = 0; i < GN_COUNT(ASKED); i++) {
        assert_ok(
            gn_mesh_read_variant("model.gltf", GN_UP_BY_FORMAT, ASKED[i], (gn_listener){0}, &mesh, &error));
        assert_int_equal(material_of(&mesh, 0)->name.text[0], '0' + i);
        assert_true(mesh.variant_count == 2 && mesh.texture_count == (i == 2));
        gn_mesh_free(&mesh);
    }
    assert_refused(
        gn_mesh_read_variant("model.gltf", GN_UP_BY_FORMAT, "red", (gn_listener){0}, &mesh, &error),
        "model.gltf: has no variant called 'red'; it offers 'Navy', 'navy'");
}

TEST(damaged_files_are_refused_with_the_cause) {
    const char *const CASES[][2] = {
        {"'nodes':[{'mesh':0,'children':[1]},{'children':[0]}],'scenes':[{'nodes':[0]}]," PLAIN_MESH,
         "its own ancestor"},
        {"'nodes':[{'mesh':1}]," PLAIN_MESH, "there is no mesh 1"},
        {"'nodes':[{'mesh':0,'scale':[1,1]}]," PLAIN_MESH, "its scale must be a list of 3"},
        {"'extensionsRequired':['EXT_new_geometry']," ONE_NODE PLAIN_MESH,
         "needs the extension EXT_new_geometry"},
        {ONE_NODE MESH_OF("'attributes':{'POSITION':1}"), "does not fit in its buffer view"},
        {ONE_NODE MESH_OF("'attributes':{'POSITION':2}"), "more numbers than the limit"},
        {ONE_NODE MESH_OF("'attributes':{'POSITION':0},'indices':3"), "vertices beyond the 3"},
        {ONE_NODE MESH_OF("'attributes':{'POSITION':3}"), "where 3 are needed"},
        {ONE_NODE MESH_OF("'attributes':{'POSITION':0},'mode':0"), "it is a point cloud"},
        {ONE_NODE MESH_OF(
             "'attributes':{'POSITION':0},'extensions':{'KHR_draco_mesh_compression':{'bufferView':0}}"),
         "Draco data"}};
    for (int i = 0; i < GN_COUNT(CASES); i++) {
        add_triangle();
        add_accessor(FLOAT, "VEC3", 4, ",'bufferView':0", NULL, 0);
        add_accessor(FLOAT, "VEC3", 2000000000, "", NULL, 0);
        add_accessor(UBYTE, "SCALAR", 3, "", "\0\1\3", 3);
        assert_unreadable(save(CASES[i][0]), CASES[i][1]);
    }
}

/* The bounds are those of Blender's import. */
TEST(the_khronos_samples_move_as_in_blender_and_draco_is_read) {
    gn_path path;
    if (!gn_path_of_data("../shared/data/models/Fox.glb", &path, NULL)) {
        print_message("../shared is missing\n");
        skip();
    }
    gn_mesh mesh = load(path.text);
    assert_string_equal(mesh.rig.clips[2].name.text, "Run");
    assert_near3(bounds_at(&mesh, 0, 0.5f).max, gn_vec3(11595.3f, 85597.8f, 75870.2f), 1);
    gn_mesh_free(&mesh);
    mesh = load_from_source("../shared/data/models/Avocado-Draco/Avocado.gltf");
    assert_int_equal(mesh.triangle_count, 682);
    assert_near3(size_of(&mesh), gn_vec3(42.6f, 27.6f, 62.9f), 0.2); /* The accessor states these bounds. */
    gn_mesh_free(&mesh);
}

RUN_TESTS(cmocka_unit_test(every_component_type_is_read_normalised_or_not_and_with_a_stride),
          cmocka_unit_test(a_sparse_accessor_replaces_stored_values_or_zeros),
          cmocka_unit_test(strips_and_fans_face_one_way_with_flat_normals_and_lines_are_named),
          cmocka_unit_test(the_default_scene_is_shown_with_its_matrices_and_instances),
          cmocka_unit_test(a_skin_sums_all_its_sets_of_joints_and_moves_with_a_clip),
          cmocka_unit_test(weights_are_animated_for_each_target_and_a_collapsed_part_is_kept),
          cmocka_unit_test(meshopt_is_unpacked_in_every_mode_and_filter),
          cmocka_unit_test(alpha_is_the_product_of_factor_texture_and_vertex_unless_opaque),
          cmocka_unit_test(a_material_reads_two_sets_of_coordinates_and_a_third_is_named),
          cmocka_unit_test(a_volume_is_as_thick_as_its_node_makes_it),
          cmocka_unit_test(a_variant_is_chosen_by_name_and_loads_only_its_own_textures),
          cmocka_unit_test(damaged_files_are_refused_with_the_cause),
          cmocka_unit_test(the_khronos_samples_move_as_in_blender_and_draco_is_read))
