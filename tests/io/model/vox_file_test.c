#include "io/model/vox_file.h"
#include "support/check.h"

static struct {
    uint8_t bytes[4096];
    size_t size, chunk;
} file;

static void put(const void *bytes, size_t size) {
    memcpy(file.bytes + file.size, bytes, size);
    file.size += size;
    uint32_t content = (uint32_t)(file.size - file.chunk - 12);
    if (file.chunk && file.size >= file.chunk + 12)
        memcpy(file.bytes + file.chunk + 4, &content, 4);
}

#define put_numbers(...) put((int32_t[]){__VA_ARGS__}, sizeof((int32_t[]){__VA_ARGS__}))

static void put_text(const char *text) {
    put_numbers((int32_t)strlen(text));
    put(text, strlen(text));
}

static void begin_chunk(const char *tag) {
    file.chunk = file.size;
    put(tag, 4);
    put_numbers(0, 0);
}

/* A model of 3 x 2 x 1: colour 1 in its first cell, and 2 at the far end of that row. */
static void begin_file(void) {
    file.size = file.chunk = 0;
    put("VOX \xc8\0\0\0", 8);
    begin_chunk("MAIN");
    begin_chunk("SIZE");
    put_numbers(3, 2, 1);
    begin_chunk("XYZI");
    put_numbers(2, 0x01000000, 0x02000002);
}

static void put_transform(int id, int child, int layer, const char *rotation, const char *shift) {
    begin_chunk("nTRN");
    put_numbers(id, 0, child, -1, layer, 1, 2);
    put_text("_r");
    put_text(rotation);
    put_text("_t");
    put_text(shift);
}

/* The model three times: as it is; a quarter turn anticlockwise, and raised; and on a hidden layer. */
static void put_graph(void) {
    put_transform(0, 1, -1, "4", "100 100 -7");
    begin_chunk("nGRP");
    put_numbers(1, 0, 3, 2, 3, 4);
    put_transform(2, 5, 0, "4", "0 0 0");
    put_transform(3, 5, 0, "17", "0 0 4");
    put_transform(4, 5, 1, "4", "50 0 0");
    begin_chunk("nSHP");
    put_numbers(5, 0, 1, 0, 0);
    begin_chunk("LAYR");
    put_numbers(1, 1);
    put_text("_hidden");
    put_text("1");
}

static bool read_first(size_t size, gn_voxels *voxels) {
    FILE *stream = fopen("a model.VOX", "wb");
    assert_true(stream && fwrite(file.bytes, 1, size, stream) == size && fclose(stream) == 0);
    return gn_vox_read("a model.VOX", voxels, &error);
}

TEST(a_lone_model_has_the_default_palette_or_its_own) {
    gn_voxels voxels;
    begin_file();
    assert_ok(read_first(file.size, &voxels));
    assert_near3(gn_cell_corner(voxels.size), gn_vec3(3, 1, 1), 0);
    assert_near(voxels.cell_mm, 30, 1e-4);
    assert_true(voxels.cells[0] == 0xffffffff && !voxels.cells[1] && voxels.cells[2] == 0xffffffcc);
    gn_voxels_free(&voxels);
    begin_chunk("RGBA");
    put((uint8_t[1024]){1, 2, 3, 255, 4, 5, 6, 0}, 1024);
    assert_ok(read_first(file.size, &voxels));
    assert_true(voxels.cells[0] == 0xff010203 && voxels.cells[2] == 0xff040506);
    gn_voxels_free(&voxels);
}

TEST(a_scene_graph_turns_moves_and_hides_its_models) {
    gn_voxels voxels;
    begin_file();
    put_graph();
    assert_ok(read_first(file.size, &voxels));
    assert_near3(gn_cell_corner(voxels.size), gn_vec3(3, 3, 5), 0);
    static const gn_block EXPECTED[] = {{{{0, 0, 0}}, 0xffffffff},
                                        {{{2, 0, 0}}, 0xffffffcc},
                                        {{{1, 0, 4}}, 0xffffffff},
                                        {{{1, 2, 4}}, 0xffffffcc}};
    for (int i = 0; i < GN_COUNT(EXPECTED); i++)
        assert_int_equal(gn_voxels_at(&voxels, EXPECTED[i].cell), EXPECTED[i].voxel);
    gn_voxels_free(&voxels);
}

TEST(bad_files_are_refused_with_the_cause) {
    gn_voxels voxels;
    begin_file();
    assert_refused(read_first(3, &voxels), "a model.VOX: not a MagicaVoxel file");
    assert_refused(read_first(20, &voxels), "no voxels");
    assert_refused(read_first(file.size - 1, &voxels), "cut short");
    put_graph();
    put_transform(2, 0, 0, "4", "0 0 0");
    assert_refused(read_first(file.size, &voxels), "scene graph");
    put_transform(2, 5, 0, "3", "0 0 0");
    assert_refused(read_first(file.size, &voxels), "scene graph");
    put_transform(2, 5, 0, "4", "5000 0 0");
    assert_refused(read_first(file.size, &voxels), "limits");
}

TEST(a_damaged_file_is_read_or_refused_by_name) {
    gn_random random = {1};
    int refusals = 0;
    for (int trial = 0; trial < 300; trial++) {
        gn_voxels voxels;
        begin_file();
        put_graph();
        file.bytes[gn_random_bits(&random) % file.size] = (uint8_t)gn_random_bits(&random);
        bool ok = read_first(file.size, &voxels);
        assert_true(ok ? gn_voxels_count(&voxels) > 0 : strstr(error.message, "a model.VOX: ") != NULL);
        refusals += !ok;
        gn_voxels_free(&voxels);
    }
    assert_in_range(refusals, 100, 290);
}

RUN_TESTS(cmocka_unit_test(a_lone_model_has_the_default_palette_or_its_own),
          cmocka_unit_test(a_scene_graph_turns_moves_and_hides_its_models),
          cmocka_unit_test(bad_files_are_refused_with_the_cause),
          cmocka_unit_test(a_damaged_file_is_read_or_refused_by_name))
