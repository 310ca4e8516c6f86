#include "io/image_file.h"
#include "scene/look/export.h"
#include "support/check.h"
#include "support/pictures.h"

static gn_look look;
static gn_error heard;

static bool load(const char *text) {
    write_text("my look.JSON", text);
    heard.message[0] = '\0';
    return gn_look_load("my look.JSON", listen_into(&heard), &look, &error);
}

TEST(the_shipped_looks_load_without_remark_and_use_every_filter) {
    unsigned used = 0;
    for (int i = 0; gn_shipped_look(i); i++) {
        assert_ok(gn_look_load(gn_shipped_look(i), listen_into(&heard), &look, &error));
        assert_true(gn_look_is_on(&look));
        for (const gn_recipe *recipe = look.recipes; recipe < look.recipes + GN_CHANNELS; recipe++)
            for (int step = 0; step < recipe->count; step++)
                used |= 1u << recipe->steps[step].kind;
    }
    assert_string_equal(heard.message, "");
    assert_int_equal(used, (1u << GN_FILTER_KINDS) - 1);
    assert_ok(gn_look_load("none", (gn_listener){0}, &look, &error));
    assert_false(gn_look_is_on(&look));
    assert_refused(gn_look_load("Cartoon", (gn_listener){0}, &look, &error), "none, cartoon, oil");
}

TEST(a_version_1_file_opens_whole) {
    gn_path path;
    assert_ok(gn_path_of_data("tests/release/version-1/every-key-look.json", &path, &error) &&
              gn_look_load(path.text, listen_into(&heard), &look, &error));
    assert_string_equal(heard.message, "");
    const gn_filter_step *dog = &look.recipes[GN_CHANNEL_COLOUR].steps[1];
    const gn_look_shading *shading = &look.shading;
    const float read[][2] = {{dog->radius, 1.5f},
                             {dog->length, 3},
                             {dog->range, 0.2f},
                             {dog->flow, 2.5f},
                             {dog->strength, 0.5f},
                             {look.recipes[GN_CHANNEL_NORMAL].steps->iterations, 4},
                             {look.recipes[GN_CHANNEL_OCCLUSION].steps->levels, 3},
                             {look.palette.saturation, 1.1f},
                             {look.palette.wash, 0.2f},
                             {look.palette.dark.z, 0.3f},
                             {look.palette.light.x, 0.9f},
                             {shading->bands, 5},
                             {shading->occlusion, 0.4f},
                             {shading->mottle, 0.1f},
                             {shading->dabs, 0.2f},
                             {shading->hatching, 0.3f},
                             {shading->mark_mm, 6},
                             {look.edges.strength, 0.8f},
                             {look.edges.width_px, 3},
                             {look.edges.crease_deg, 60},
                             {look.edges.colour.y, 0.5f},
                             {look.unsharp, 0.6f},
                             {look.unsharp_px, 12},
                             {look.focus.distance_mm, 500},
                             {look.focus.within_mm, 20},
                             {look.focus.fade_mm, 70},
                             {look.focus.abstraction, 0.25f},
                             {look.focus.blur_px, 4},
                             {look.focus.recipes->steps->radius, 0.5f},
                             {look.opacity, 0.7f},
                             {look.layers, 3}};
    for (int i = 0; i < GN_COUNT(read); i++)
        require(read[i][0] == read[i][1], "value %d is %g", i, read[i][0]);
    assert_true(!shading->gloss && look.focus.by == GN_FOCUS_DISTANCE && dog->kind == GN_FILTER_DOG);
    assert_int_equal(look.recipes[GN_CHANNEL_COLOUR].count, 5);
}

TEST(a_mistake_is_named_and_leaves_the_look_as_it_was) {
    assert_ok(load("{\"edges\": {\"strength\": 0.5, \"widht\": 3}}"));
    assert_non_null(strstr(heard.message, "my look.JSON: ignoring \"widht\""));
    assert_refused(load("{\"colour\": [{\"filter\": \"dog\"}, {\"filter\": \"blur\"}]}"),
                   "my look.JSON: colour filter 2: must be an object whose \"filter\" is one of gaussian");
    assert_refused(load("{\"normal\": [{\"filter\": \"kuwahara\", \"radius\": 99}]}"),
                   "normal filter 1: \"radius\"");
    assert_refused(load("{\"colour\": {\"filter\": \"dog\"}}"), "must be a list");
    assert_refused(load("{\"colour\": [1, 2, 3, 4, 5, 6, 7, 8, 9]}"), "up to 8 filters");
    assert_refused(load("{\"transparency\": {\"layers\": 1.5}}"), "whole number");
    assert_refused(load("{\"shading\": {\"gloss\": \"false\"}}"), "without quotes");
    assert_refused(load("{\"focus\": {\"by\": \"eye\"}}"), "\"selection\"");
    assert_refused(load("{\"edges\": true}"), "in braces");
    assert_refused(load("{\"version\": 2, \"edges\": {}}"), "version");
    assert_refused(load("{\"objects\": []}"), "not a look");
    assert_false(gn_is_look_file("my look.JSON"));
    assert_near(look.edges.strength, 0.5, 0);
}

TEST(each_channels_textures_are_exported_with_its_own_filters) {
    gn_mesh mesh = {.materials = calloc(1, sizeof(gn_material)), .material_count = 1};
    int count = 0;
    require(mesh.materials, "out of memory");
    mesh.materials->texture = -1;
    assert_ok(load("{\"occlusion\": [{\"filter\": \"gaussian\", \"radius\": 16}], \"palette\": {\"wash\": 1, "
                   "\"dark\": [1, 0, 0], \"light\": [1, 0, 0]}}"));
    assert_refused(gn_look_export(&look, &mesh, "out", "box", (gn_progress){0}, &count, &error),
                   "box: has no colour");

    gn_image image = image_from(patchwork(8, 8, 2));
    assert_ok(gn_mesh_add_texture(&mesh, &image, &error));
    *mesh.materials = (gn_material){.occlusion = {.number = 1}};
    assert_ok(gn_look_export(&look, &mesh, "out", "box", (gn_progress){0}, &count, &error));
    assert_int_equal(count, 2);
    assert_ok(gn_image_read("out/box-colour-1.png", &image, &error));
    assert_memory_equal(gn_image_at(&image, 3, 3), "\0\0\xff\xff", 4);
    gn_image_free(&image);
    assert_ok(gn_image_read("out/box-occlusion-1.png", &image, &error));
    assert_near(gn_image_at(&image, 0, 0)[1], gn_image_at(&image, 4, 4)[1], 2);
    assert_near(gn_image_at(&image, 0, 0)[1], 128, 25);
    gn_image_free(&image);
    gn_mesh_free(&mesh);
}

RUN_TESTS(cmocka_unit_test(the_shipped_looks_load_without_remark_and_use_every_filter),
          cmocka_unit_test(a_version_1_file_opens_whole),
          cmocka_unit_test(a_mistake_is_named_and_leaves_the_look_as_it_was),
          cmocka_unit_test(each_channels_textures_are_exported_with_its_own_filters))
