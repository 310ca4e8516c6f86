#include <glob.h>
#include <unistd.h>

#include <xxhash.h>

#include "scene/model/baked_file.h"
#include "scene/model/cache.h"
#include "scene/placement.h"
#include "support/check.h"
#include "support/shapes.h"
#include "support/twin.h"

static const gn_bake_options TINY = {.paths = 16, .texels = 256, .stand = true};

static gn_bytes bytes_of(const char *path) {
    gn_bytes bytes;
    assert_ok(gn_file_read(path, GN_MEGABYTES(64), &bytes, &error));
    return bytes;
}

static gn_bytes bake_to(const char *path) {
    gn_mesh mesh = {0};
    gn_model model;
    gn_image texture;
    add_box(&mesh, gn_grey(5), gn_vec3(15, 25, 45), gn_grey(0.5f));
    assert_ok(gn_image_alloc(&texture, 3, 1, &error));
    memset(texture.pixels, 200, 12);
    assert_ok(gn_mesh_add_texture(&mesh, &texture, &error));
    mesh.materials[0].texture = 0;
    mesh.materials[0].finish = gn_finish_of(1, 0.4f);
    mesh.materials[0].finish.textures[GN_TEXTURE_NORMAL] =
        (gn_texture_use){.number = 1, .from_vertex = GN_UV_IDENTITY};
    mesh.materials[0].occlusion =
        (gn_texture_use){.number = 1, .wrap = {GN_WRAP_CLAMP}, .from_vertex = GN_UV_IDENTITY};
    assert_ok(gn_bake(&mesh, &TINY, &model, &error) && gn_model_write(path, &model, &error));
    gn_model_free(&model);
    return bytes_of(path);
}

static void assert_same_and_free(gn_bytes a, gn_bytes b) {
    assert_int_equal(a.size, b.size);
    assert_memory_equal(a.data, b.data, a.size);
    free(a.data);
    free(b.data);
}

TEST(baking_twice_gives_the_same_bytes) {
    assert_same_and_free(bake_to("a.gnb"), bake_to("b.gnb"));
}

TEST(a_file_reads_back_whole) {
    gn_bytes first = bake_to("first");
    gn_model model;
    assert_ok(gn_model_read("first", &model, &error) && gn_model_write("second", &model, &error));
    assert_near(model.asset.size_mm, 40, 1e-4);
    assert_near(model.asset.mesh.materials[0].finish.roughness, 0.4f, 0);
    assert_near(fabsf(model.asset.mesh.vertices[0].tangent.w), 1, 0);
    assert_int_equal(model.asset.mesh.materials[0].occlusion.wrap[0], GN_WRAP_CLAMP);
    assert_true(model.transfer.occlusion.pixels && model.asset.table.head.kind == GN_TABLE_GGX);
    gn_model_free(&model);
    assert_same_and_free(first, bytes_of("second"));
}

TEST(each_kind_of_released_file_is_written_back_byte_for_byte) {
    gn_path folder;
    glob_t files;
    assert_ok(gn_path_of_data("tests/release/version-1/baked", &folder, &error) &&
              symlink(folder.text, "released") == 0);
    assert_int_equal(glob("released/*.gnb", 0, NULL, &files), 0);
    assert_int_equal(files.gl_pathc, 9);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        gn_model model;
        assert_ok(gn_model_read(files.gl_pathv[i], &model, &error) &&
                  gn_model_write("again", &model, &error));
        gn_model_free(&model);
        assert_same_and_free(bytes_of(files.gl_pathv[i]), bytes_of("again"));
    }
    globfree(&files);
}

/* Every release must open this file, which the first one wrote: a grey box, 20 x 20 x 40 mm. */
TEST(a_version_1_file_opens_and_lights_as_it_did) {
    static gn_light light;
    gn_path path;
    gn_model model;
    assert_ok(gn_path_of_data("tests/release/version-1/harmonics.gnb", &path, &error) &&
              gn_model_read(path.text, &model, &error));
    make_light(&light, gn_grey(1), gn_vec3(0, 0, 1), gn_grey(0));
    twin lit = twin_of(&model, &light, gn_grey(0));
    assert_near(model.asset.size_mm, 40, 1e-4);
    assert_near(twin_surface_shade(&lit, gn_vec3(0.1f, 0, 2), gn_vec3(0, 0, -1)).x, 1, 0.02);
    assert_near(twin_surface_shade(&lit, gn_vec3(2, 0, 0.6f), gn_vec3(-1, 0, 0)).x, 0.5, 0.02);
    assert_near(twin_ground_ratio(&lit, gn_vec2(0.4f, 0)).x, 0.82, 0.05);
    gn_model_free(&model);
}

static bool read_edited(gn_bytes bytes, size_t size, bool fix_checksum) {
    if (fix_checksum)
        memcpy(bytes.data + size - 8, &(uint64_t){XXH3_64bits(bytes.data, size - 8)}, 8);
    FILE *file = fopen("edited.gnb", "wb");
    require(file && fwrite(bytes.data, 1, size, file) == size && fclose(file) == 0, "cannot write");
    gn_model model;
    bool ok = gn_model_read("edited.gnb", &model, &error);
    gn_model_free(&model);
    return ok;
}

TEST(any_damage_is_caught_by_the_checksum) {
    gn_bytes bytes = bake_to("whole.gnb");
    gn_random random = {1};
    for (int i = 0; i < 50; i++) {
        size_t at = 12 + gn_random_bits(&random) % (bytes.size - 12);
        assert_refused(read_edited(bytes, at, false), "edited.gnb: the checksum is wrong");
        bytes.data[at] ^= 4;
        assert_refused(read_edited(bytes, bytes.size, false), "edited.gnb: the checksum is wrong");
        bytes.data[at] ^= 4;
    }
    bytes.data[8] = 2;
    assert_refused(read_edited(bytes, bytes.size, true), "version 2");
    free(bytes.data);
}

/* Each either loads or is refused; the sanitizers watch the bounds. */
TEST(a_wrongly_made_file_with_a_good_checksum_stays_in_bounds) {
    gn_bytes bytes = bake_to("whole.gnb");
    int refused = 0;
    for (size_t at = 12; at < 2000; at += 3) {
        bytes.data[at] ^= 0x7f;
        refused += !read_edited(bytes, bytes.size, true);
        bytes.data[at] ^= 0x7f;
    }
    assert_above(refused, 60);
    free(bytes.data);
}

TEST(a_wrongly_made_rig_or_fine_mesh_is_refused_or_can_be_posed) {
    gn_mesh mesh = {0};
    gn_model model;
    gn_bake_options options = TINY;
    options.max_triangles = 20;
    add_ball(&mesh, gn_grey(0), 10, 48, gn_grey(1));
    add_slide(&mesh, gn_grey(1));
    assert_ok(gn_bake(&mesh, &options, &model, &error) && gn_model_write("rigged.gnb", &model, &error));
    gn_model_free(&model);
    gn_bytes bytes = bytes_of("rigged.gnb");
    static const char *const TAGS[] = {"VEXT", "RIG0", "RIG1", "RIG2", "RIG5",
                                       "RIG7", "RIG8", "FINE", "FVEX", "FTRI"};
    int refused = 0;
    for (int i = 0; i < 8 * GN_COUNT(TAGS); i++) {
        char *chunk = memmem(bytes.data, bytes.size, TAGS[i / 8], 4);
        require(chunk, "no %s", TAGS[i / 8]);
        char *word = chunk + 12 + 4 * (i % 8);
        word[2] ^= 0x55;
        const bool reads =
            read_edited(bytes, bytes.size, true) && gn_model_read("edited.gnb", &model, &error);
        word[2] ^= 0x55;
        refused += !reads;
        for (int fine = -1; reads && fine < model.asset.fine_count; fine++) {
            const gn_mesh view = fine < 0 ? model.asset.mesh : gn_asset_fine_view(&model.asset, fine);
            gn_vertex *posed = gn_alloc((size_t)view.vertex_count, sizeof *posed, &error);
            assert_ok(posed && gn_stance_apply(&(gn_stance){.clip_number = view.rig.clip_count, .clip_s = 1},
                                               &view, posed, &error));
            free(posed);
        }
        gn_model_free(&model);
    }
    assert_above(refused, 20);
    free(bytes.data);
}

static bool count_report(void *reports, float fraction) {
    (void)fraction;
    ++*(int *)reports;
    return true;
}

static gn_error heard;

static bool load_bakes(const char *path) {
    int reports = 0;
    gn_bake_options options = TINY;
    options.paths = 256; /* long enough for this thread to take part */
    options.progress = (gn_progress){count_report, &reports};
    gn_model model;
    gn_pending_model pending;
    const gn_listener listener = listen_into(&heard);
    assert_ok(gn_model_open(path, GN_UP_BY_FORMAT, &options, listener, &model, &pending, &error));
    if (model.asset.mesh.triangle_count == 0)
        assert_ok(gn_model_finish(path, &pending, &options, listener, &model, &error));
    gn_draft_free(&pending.draft);
    gn_model_free(&model);
    return reports > 0;
}

TEST(the_cache_goes_by_content_and_heals_itself) {
    const char *obj = "mtllib paint.mtl\nusemtl a\nv 0 0 0\nv 30 0 0\nv 0 40 0\nf 1 2 3\n";
    write_text("paint.mtl", "newmtl a\nKd 1 0 0\n");
    write_text("one.obj", obj);
    write_text("copy.obj", obj);
    assert_true(load_bakes("one.obj"));
    assert_false(load_bakes("copy.obj"));

    glob_t entries;
    assert_int_equal(glob("gnomon/*.gnb", 0, NULL, &entries), 0);
    assert_int_equal(truncate(entries.gl_pathv[0], 1000), 0);
    globfree(&entries);
    assert_true(load_bakes("one.obj"));
    require(strstr(heard.message, "damaged"), "heard '%s'", heard.message);
    assert_false(load_bakes("one.obj"));

    write_text("paint.mtl", "newmtl a\nKd 0 1 0\n");
    assert_true(load_bakes("one.obj"));

    setenv("XDG_CACHE_HOME", "one.obj/not-a-folder", 1);
    assert_true(load_bakes("one.obj"));
    assert_non_null(strstr(heard.message, "will be baked again"));
}

RUN_TESTS(cmocka_unit_test(a_wrongly_made_rig_or_fine_mesh_is_refused_or_can_be_posed),
          cmocka_unit_test(baking_twice_gives_the_same_bytes), cmocka_unit_test(a_file_reads_back_whole),
          cmocka_unit_test(each_kind_of_released_file_is_written_back_byte_for_byte),
          cmocka_unit_test(a_version_1_file_opens_and_lights_as_it_did),
          cmocka_unit_test(any_damage_is_caught_by_the_checksum),
          cmocka_unit_test(a_wrongly_made_file_with_a_good_checksum_stays_in_bounds),
          cmocka_unit_test(the_cache_goes_by_content_and_heals_itself))
