#include <unistd.h>

#include "output/overwrite.h"
#include "support/check.h"

static bool spares(const char *model, gn_sink_kind kind, const char *target) {
    gn_writes writes = {0};
    gn_writes_add_file(&writes, "/dev/null");
    gn_writes_add_sink(&writes, &(gn_sink_request){.kind = kind, .target = target});
    return gn_writes_spare_model(&writes, model, &error);
}

static void put(const char *path, const char *text) {
    gn_path file;
    assert_ok(gn_path_set(&file, &error, "%s", path) && gn_path_make_folders(&file, &error));
    write_text(path, text);
}

/* The list ends with NULL. */
static void check_refers_to(const char *model, const char *const *files) {
    put("unrelated.png", "x");
    for (const char *const *file = files; *file; file++)
        if (!gn_path_exists(*file))
            put(*file, "x");
    for (const char *const *file = files; *file; file++)
        require(!spares(model, GN_SINK_STILL, *file) && strstr(error.message, model), "%s is not spared",
                *file);
    assert_ok(spares(model, GN_SINK_STILL, "unrelated.png"));
}

TEST(an_obj_file_refers_to_its_libraries_and_to_all_their_maps_used_or_not) {
    put("obj/a.obj", "\xef\xbb\xbfv 0 0 0\r\nv bad\r\nmtllib one.mtl \\\r\n sub\\TWO.mtl\r\n");
    put("obj/one.mtl", "newmtl a\nmap_Kd -s 2 2 C:\\art\\my skin.PNG\nmap_Kd later.png\nMAP_KA ambient.png\n"
                       "disp height.png -bm 2\nrefl -type sphere room.png\n");
    put("obj/sub/two.mtl", "newmtl b\nbump near.png\nnorm \"by model.png\"\n");
    check_refers_to("obj/a.obj",
                    (const char *[]){"obj/one.mtl", "obj/sub/two.mtl", "obj/my skin.png", "obj/later.png",
                                     "obj/ambient.png", "obj/height.png", "obj/room.png", "obj/sub/near.png",
                                     "obj/by model.png", NULL});
    put("renamed.obj", "mtllib gone.mtl\n");
    check_refers_to("renamed.obj", (const char *[]){"renamed.mtl", NULL});
}

TEST(the_other_formats_refer_to_their_buffers_and_textures) {
    put("a.gltf",
        "{\"asset\": {\"version\": \"2.0\"}, \"buffers\": [{\"uri\": \"a.bin\"}, {\"uri\": \"data:,\"}],"
        "\"images\": [{\"uri\": \"maps/caf%C3%A9.png\"}, {\"uri\": 7}]}");
    check_refers_to("a.gltf", (const char *[]){"a.bin", "maps/café.png", NULL});
    put("first.gltf",
        "{\"images\": {\"skin\": {\"uri\": \"first.png\"}}, \"shaders\": {\"s\": {\"uri\": \"s.glsl\"}}}");
    check_refers_to("first.gltf", (const char *[]){"first.png", "s.glsl", NULL});
    static const char GLB[] = "glTF\2\0\0\0\x34\0\0\0\x20\0\0\0JSON{\"images\":[{\"uri\":\"glb.png\"}]}  ";
    assert_ok(gn_file_write("a.GLB", GLB, sizeof GLB - 1, &error));
    check_refers_to("a.GLB", (const char *[]){"glb.png", NULL});
    put("a.ply", "ply\nformat ascii 1.0\ncomment TextureFile scan 0.png\nelement vertex 0\nend_header\n");
    check_refers_to("a.ply", (const char *[]){"scan 0.png", NULL});
    put("a.dae",
        "<?xml version='1.0'?><COLLADA version='1.4.1'>"
        "<library_images><image id='i'><init_from>dae.png</init_from></image></library_images>"
        "<library_effects><effect id='e'><profile_COMMON><technique sid='t'><phong><ambient><texture "
        "texture='i' texcoord='u'/>"
        "</ambient></phong></technique></profile_COMMON></effect></library_effects>"
        "<library_materials><material id='m'><instance_effect url='#e'/></material></library_materials>"
        "<library_visual_scenes><visual_scene id='s'><node id='n'/></visual_scene></library_visual_scenes>"
        "<scene><instance_visual_scene url='#s'/></scene></COLLADA>");
    check_refers_to("a.dae", (const char *[]){"dae.png", NULL});
}

TEST(a_texture_is_spared_under_any_name_and_from_any_kind_of_output) {
    put("m/b.obj", "mtllib b.mtl\n");
    put("m/b.mtl", "newmtl a\nmap_Kd t0007.png\n");
    put("m/t0007.png", "x");
    put("shot/set/other", "x");
    assert_int_equal(link("m/t0007.png", "hard.mp4") | symlink("m", "folder") |
                         symlink("m/t0007.png", "soft3.jpg") | link("m/t0007.png", "shot/set/desk.png") |
                         link("m/t0007.png", "shot/shadow.0002.exr"),
                     0);
    const gn_sink_request outputs[] = {{.kind = GN_SINK_VIDEO, .target = "hard.mp4"},
                                       {.kind = GN_SINK_STILL, .target = "folder/../m/./t0007.png"},
                                       {.kind = GN_SINK_STILLS, .target = "folder/t%04d.png"},
                                       {.kind = GN_SINK_STILLS, .target = "soft%d.jpg"},
                                       {.kind = GN_SINK_EXPORT, .target = "shot"},
                                       {.kind = GN_SINK_PASSES, .target = "shot/"}};
    for (int i = 0; i < GN_COUNT(outputs); i++)
        assert_refused(spares("m/b.obj", outputs[i].kind, outputs[i].target),
                       "m/t0007.png, which m/b.obj refers to");
    assert_ok(spares("m/b.obj", GN_SINK_STILLS, "m/t%02d.png") && spares("m/b.obj", GN_SINK_EXPORT, "m"));
}

TEST(a_look_s_textures_may_not_replace_the_model_s_own) {
    put("l/c.obj", "mtllib c.mtl\n");
    put("l/c.mtl", "newmtl a\nmap_Kd c-normal-2.png\n");
    put("l/c-normal-2.png", "x");
    assert_refused(gn_check_look_export("l", "l/c.obj", &error), "c-normal-2.png, which");
    assert_ok(gn_check_look_export(".", "l/c.obj", &error));
}

TEST(a_scene_refers_to_its_hidden_models_its_materials_and_its_look) {
    gn_scene *scene = gn_alloc(1, sizeof *scene, &error);
    assert_ok(scene && gn_scene_stand(scene, "builtin:globe", gn_vec2(0, 0), &error) &&
              gn_scene_stand(scene, "hidden.ply", gn_vec2(0, 0), &error));
    put("hidden.ply", "ply\nformat ascii 1.0\ncomment TextureFile hidden.png\nend_header\n");
    put("hidden.png", "x");
    scene->objects[1].is_hidden = true;
    scene->objects[0].brdf = (gn_path){"gold.binary"};
    scene->objects[0].illuminant = (gn_path){"lamp.csv"};
    scene->objects[1].illuminant = (gn_path){"daylight"};
    scene->part_files[scene->part_file_count++] = (gn_path){"ink.csv"};
    scene->look = (gn_path){"look.json"};
    gn_path shipped;
    assert_ok(gn_path_of_data("assets/models/globe.mtl", &shipped, &error));
    const char *const files[] = {"daylight", "hidden.png", "gold.binary", "lamp.csv",
                                 "ink.csv",  "look.json",  shipped.text};
    for (int i = 0; i < GN_COUNT(files); i++) {
        gn_writes writes = {0};
        gn_writes_add_file(&writes, files[i]);
        assert_int_equal(gn_writes_spare_scene(&writes, scene, &error), i == 0);
    }
    free(scene);
}

TEST(abandoning_the_outputs_removes_this_process_s_temporary_files_and_no_other_s) {
    gn_path own;
    gn_output output;
    assert_ok(gn_path_set(&own, &error, "t/.gnomon-%d-0.part", (int)getpid()));
    put(own.text, "x");
    put("t/.gnomon-0-0.part", "x");
    put("t/kept", "old");
    assert_ok(gn_output_open(&output, "t/kept", &error));
    gn_output_abandon_all();
    assert_true(!gn_path_exists(own.text) && gn_path_exists("t/.gnomon-0-0.part") &&
                gn_path_exists("t/kept"));
    gn_output_close(&output);
}

RUN_TESTS(cmocka_unit_test(an_obj_file_refers_to_its_libraries_and_to_all_their_maps_used_or_not),
          cmocka_unit_test(the_other_formats_refer_to_their_buffers_and_textures),
          cmocka_unit_test(a_texture_is_spared_under_any_name_and_from_any_kind_of_output),
          cmocka_unit_test(a_look_s_textures_may_not_replace_the_model_s_own),
          cmocka_unit_test(a_scene_refers_to_its_hidden_models_its_materials_and_its_look),
          cmocka_unit_test(abandoning_the_outputs_removes_this_process_s_temporary_files_and_no_other_s))
