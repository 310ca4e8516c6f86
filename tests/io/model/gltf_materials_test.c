#include "io/image_file.h"
#include "io/model/model_file.h"
#include "support/check.h"

static gn_error heard;

/* Two copies of one triangle, which use materials 1 and 0, in that order. The image is in the model's own
 * buffer. */
static gn_mesh read_glb(const char *materials, const char *rest) {
    const float vertices[] = {0,      0, 0, 1,  0, 0, 0,      1,  0, /**/ 0, 0, 1,
                              0,      0, 1, 0,  0, 1, /**/ 0, 1,  1, 1,      0, 0,
                              /**/ 0, 1, 0, -1, 0, 1, 0,      -1, 0, 1,      0, -1};
    gn_image image = {.width = 1, .height = 1, .stride = 4, .pixels = (uint8_t[]){10, 20, 30, 255}};
    gn_bytes png;
    assert_ok(gn_image_write("a b.png", &image, &error) && gn_file_read("a b.png", 1000, &png, &error));
    char json[4096],
        *primitive = "{\"attributes\": {\"POSITION\": 0, \"NORMAL\": 1, \"TEXCOORD_0\": 2, \"TANGENT\": 3}";
    size_t size = (sizeof vertices + png.size + 3) / 4 * 4;
    int length = snprintf(json, sizeof json,
                          "{\"asset\": {\"version\": \"2.0\"}, \"scenes\": [{\"nodes\": [0]}], \"scene\": 0, "
                          "\"nodes\": [{\"mesh\": 0}],"
                          "\"meshes\": [{\"primitives\": [%s, \"material\": 1}, %s, \"material\": 0}]}], "
                          "\"buffers\": [{\"byteLength\": %zu}],"
                          "\"bufferViews\": [{\"buffer\": 0, \"byteLength\": 144}, {\"buffer\": 0, "
                          "\"byteOffset\": 144, \"byteLength\": %zu},"
                          "{\"buffer\": 0, \"byteOffset\": 144, \"byteLength\": 99999}], \"accessors\": ["
                          "{\"bufferView\": 0, \"componentType\": 5126, \"count\": 3, \"type\": \"VEC3\"},"
                          "{\"bufferView\": 0, \"byteOffset\": 36, \"componentType\": 5126, \"count\": 3, "
                          "\"type\": \"VEC3\"},"
                          "{\"bufferView\": 0, \"byteOffset\": 72, \"componentType\": 5126, \"count\": 3, "
                          "\"type\": \"VEC2\"},"
                          "{\"bufferView\": 0, \"byteOffset\": 96, \"componentType\": 5126, \"count\": 3, "
                          "\"type\": \"VEC4\"}],"
                          "\"images\": [{\"bufferView\": 1, \"mimeType\": \"image/png\"}, {\"uri\": "
                          "\"a%%20b.png\"}, {\"bufferView\": 2}],"
                          "\"samplers\": [{\"wrapT\": 33648}], \"textures\": [{\"source\": 0, \"sampler\": "
                          "0}, {\"source\": 1}, {\"source\": 2}],"
                          "\"materials\": [%s]%s}   ",
                          primitive, primitive, size, png.size, materials, rest) /
                 4 * 4;
    const uint32_t head[] = {0x46546c67, 2, (uint32_t)(28 + (size_t)length + size), (uint32_t)length,
                             0x4e4f534a},
                   chunk[] = {(uint32_t)size, 0x004e4942};
    FILE *file = fopen("model.glb", "wb");
    require(file, "cannot write");
    fwrite(head, sizeof head, 1, file);
    fwrite(json, (size_t)length, 1, file);
    fwrite(chunk, sizeof chunk, 1, file);
    fwrite(vertices, sizeof vertices, 1, file);
    fwrite(png.data, png.size, 1, file);
    fwrite("\0\0\0", size - sizeof vertices - png.size, 1, file);
    fclose(file);
    free(png.data);
    gn_mesh mesh;
    heard.message[0] = '\0';
    assert_ok(gn_mesh_read("model.glb", GN_UP_BY_FORMAT, listen_into(&heard), &mesh, &error));
    return mesh;
}

static const gn_finish *finish_of(const gn_mesh *mesh, int triangle) {
    return &mesh->materials[mesh->triangles[triangle].material].finish;
}

TEST(extensions_reach_the_right_unnamed_material_with_the_files_tangents) {
    gn_mesh mesh =
        read_glb("{\"pbrMetallicRoughness\": {\"metallicFactor\": 0, \"roughnessFactor\": 0.5}, "
                 "\"emissiveFactor\": [1, 0, 0], \"extensions\": {"
                 "\"KHR_materials_specular\": {\"specularFactor\": 0.5, \"specularColorFactor\": [2, 1, 0]},"
                 "\"KHR_materials_sheen\": {\"sheenColorFactor\": [0, 1, 0]}, \"KHR_materials_clearcoat\": "
                 "{\"clearcoatFactor\": 0.7}}},"
                 "{\"extensions\": {\"KHR_materials_anisotropy\": {\"anisotropyStrength\": 0.6, "
                 "\"anisotropyRotation\": 1.5,"
                 "\"anisotropyTexture\": {\"index\": 0}}}}",
                 "");
    const gn_finish *brushed = finish_of(&mesh, 0), *layered = finish_of(&mesh, 1);
    assert_string_equal(heard.message, "");
    assert_near3(gn_vec3(brushed->metallic, brushed->anisotropy, brushed->anisotropy_turn_rad),
                 gn_vec3(1, 0.6f, 1.5f), 1e-6);
    const gn_texture_use *use = &brushed->textures[GN_TEXTURE_ANISOTROPY];
    assert_int_equal(mesh.textures[use->number - 1].pixels[2], 30);
    assert_int_equal(use->wrap[1], GN_WRAP_MIRROR);
    assert_near3(glms_vec3(mesh.vertices[0].tangent), gn_vec3(0, 0, 1), 1e-6);
    assert_near(mesh.vertices[0].tangent.w, -1, 0);
    assert_near3(layered->specular_f0, gn_vec3(0.04f, 0.02f, 0), 1e-6);
    assert_near3(gn_vec3(layered->emission.x, layered->sheen.y, layered->coat), gn_vec3(1, 1, 0.7f), 1e-6);
    gn_mesh_free(&mesh);
}

TEST(each_texture_keeps_its_own_transform_and_colour_space) {
    gn_mesh mesh = read_glb(
        "{\"pbrMetallicRoughness\": {\"metallicFactor\": 0}}, {\"pbrMetallicRoughness\": "
        "{\"baseColorTexture\": {\"index\": 1,"
        "\"extensions\": {\"KHR_texture_transform\": {\"offset\": [0.5, 0], \"scale\": [2, 3]}}}}, "
        "\"normalTexture\": {\"index\": 1,"
        "\"extensions\": {\"KHR_texture_transform\": {\"rotation\": 1.5707963, \"scale\": [5, 7]}}}}",
        "");
    vec2s uv = gn_mesh_corner(&mesh, 0, 1)->uv; /* (1, 1) in the file */
    vec2s normal_uv = gn_uv_apply(&finish_of(&mesh, 0)->textures[GN_TEXTURE_NORMAL].from_vertex, uv);
    assert_near(glms_vec2_distance(uv, gn_vec2(2.5f, 3)), 0, 1e-5);
    assert_near(glms_vec2_distance(normal_uv, gn_vec2(7, -5)), 0, 1e-4);
    assert_int_equal(mesh.texture_count, 2);
    assert_true(gn_finish_is_matte(finish_of(&mesh, 1)));
    gn_mesh_free(&mesh);
}

TEST(an_occlusion_map_is_kept_for_the_looks) {
    gn_mesh mesh = read_glb("{}, {\"occlusionTexture\": {\"index\": 0}}", "");
    const gn_texture_use *use = &mesh.materials[mesh.triangles[0].material].occlusion;
    assert_true(use->number == 1 && use->wrap[1] == GN_WRAP_MIRROR);
    assert_memory_equal(mesh.textures->pixels, "\x0a\x14\x1e", 3);
    assert_int_equal(mesh.materials[mesh.triangles[1].material].occlusion.number, 0);
    gn_mesh_free(&mesh);
}

TEST(what_is_unsupported_or_damaged_is_named_and_left_out) {
    gn_mesh mesh = read_glb("{}, {}", ", \"extensionsUsed\": [\"KHR_materials_sheen\", \"KHR_xmp_json_ld\", "
                                      "\"KHR_materials_iridescence\"]");
    assert_string_equal(heard.message,
                        "model.glb: drawn without what is not supported: KHR_materials_iridescence");
    gn_mesh_free(&mesh);
    mesh = read_glb("{}, {\"extensions\": {\"KHR_materials_anisotropy\": {\"anisotropyStrength\": 1e99, "
                    "\"anisotropyTexture\": {\"index\": 2}}}}",
                    "");
    assert_non_null(strstr(heard.message, "leaving out the texture 2: the model does not hold its bytes"));
    assert_near(finish_of(&mesh, 0)->anisotropy, 1, 0);
    gn_mesh_free(&mesh);
}

TEST(every_layer_has_its_textures_and_no_texture_is_read_in_two_colour_spaces) {
    gn_mesh mesh = read_glb(
        "{\"extensions\": {\"KHR_materials_pbrSpecularGlossiness\": {\"glossinessFactor\": 0.75, "
        "\"specularGlossinessTexture\": {\"index\": 0}}}},"
        "{\"extensions\": {\"KHR_materials_clearcoat\": {\"clearcoatFactor\": 1, \"clearcoatTexture\": "
        "{\"index\": 0}, "
        "\"clearcoatRoughnessTexture\": {\"index\": 0}}, \"KHR_materials_sheen\": {\"sheenColorFactor\": [1, "
        "1, 1], "
        "\"sheenColorTexture\": {\"index\": 0}, \"sheenRoughnessTexture\": {\"index\": 0}}, "
        "\"KHR_materials_specular\": {"
        "\"specularTexture\": {\"index\": 0}, \"specularColorTexture\": {\"index\": 0}}, "
        "\"KHR_materials_transmission\": {"
        "\"transmissionFactor\": 1, \"transmissionTexture\": {\"index\": 0}}, \"KHR_materials_volume\": {"
        "\"thicknessFactor\": 1, \"thicknessTexture\": {\"index\": 0}}}}",
        "");
    const gn_texture_use *uses = finish_of(&mesh, 0)->textures, *older = finish_of(&mesh, 1)->textures;
    const int linear = uses[GN_TEXTURE_COAT].number, coded = uses[GN_TEXTURE_SHEEN].number;
    assert_true(mesh.texture_count == 2 && linear && coded && linear != coded);
    assert_true(
        uses[GN_TEXTURE_COAT_ROUGHNESS].number == linear && uses[GN_TEXTURE_TRANSMISSION].number == linear &&
        uses[GN_TEXTURE_THICKNESS].number == linear && uses[GN_TEXTURE_SPECULAR_COLOUR].number == coded);
    assert_true(uses[GN_TEXTURE_SHEEN_ROUGHNESS].number && uses[GN_TEXTURE_SPECULAR].number);
    assert_true(older[GN_TEXTURE_SPECULAR_COLOUR].number == coded && older[GN_TEXTURE_GLOSSINESS].number);
    assert_near(finish_of(&mesh, 1)->roughness, 0.25, 0);
    gn_mesh_free(&mesh);
}

TEST(an_obj_is_shiny_only_if_its_material_says_so) {
    write_text("a.mtl", "newmtl dull\nKd 1 0 0\nnewmtl shiny\nKd 1 0 0\nKs 0.5 0.5 0.5\nNs 160\nnewmtl "
                        "metal\nKd 1 1 1\nPm 1\nPr 0.25\n");
    write_text("a.obj", "mtllib a.mtl\nv 0 0 0\nv 9 0 0\nv 0 9 0\nusemtl dull\nf 1 2 3\nusemtl shiny\nf 1 2 "
                        "3\nusemtl metal\nf 1 2 3\n");
    gn_mesh mesh;
    assert_ok(gn_mesh_read("a.obj", GN_UP_BY_FORMAT, (gn_listener){0}, &mesh, &error));
    assert_true(gn_finish_is_matte(finish_of(&mesh, 0)));
    assert_near3(gn_vec3(finish_of(&mesh, 1)->roughness, finish_of(&mesh, 1)->specular_f90, 0),
                 gn_vec3(1.0f / 3, 1, 0), 1e-5);
    assert_near3(gn_vec3(finish_of(&mesh, 2)->roughness, finish_of(&mesh, 2)->metallic, 0),
                 gn_vec3(0.25f, 1, 0), 1e-5);
    gn_mesh_free(&mesh);
}

RUN_TESTS(cmocka_unit_test(extensions_reach_the_right_unnamed_material_with_the_files_tangents),
          cmocka_unit_test(each_texture_keeps_its_own_transform_and_colour_space),
          cmocka_unit_test(an_occlusion_map_is_kept_for_the_looks),
          cmocka_unit_test(what_is_unsupported_or_damaged_is_named_and_left_out),
          cmocka_unit_test(every_layer_has_its_textures_and_no_texture_is_read_in_two_colour_spaces),
          cmocka_unit_test(an_obj_is_shiny_only_if_its_material_says_so))
