#include "scene/model_store.h"

#include <malloc.h>

#include "core/clock.h"
#include "scene/model/baked_file.h"
#include "support/check.h"
#include "support/shapes.h"

/* The sanitizers bring their own allocator. */
#if defined __SANITIZE_ADDRESS__ || defined __SANITIZE_THREAD__
#define SANITIZED
size_t __sanitizer_get_current_allocated_bytes(void);
#endif

enum { TEXTURE_SIDE = 512, TEXTURE_BYTES = 4 * TEXTURE_SIDE * TEXTURE_SIDE };

static gn_scene scene;
static gn_model_store *store;

static size_t allocated_bytes(void) {
#ifdef SANITIZED
    return __sanitizer_get_current_allocated_bytes();
#else
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
#endif
}

/* Writes box.gnb, whose texture makes it large. */
static void write_box(float height_mm) {
    gn_mesh mesh = {0};
    gn_image texture;
    add_box(&mesh, gn_grey(0), gn_vec3(10, 10, height_mm), gn_grey(0.5f));
    assert_ok(gn_image_alloc(&texture, TEXTURE_SIDE, TEXTURE_SIDE, &error));
    memset(texture.pixels, 200, TEXTURE_BYTES);
    assert_ok(gn_mesh_add_texture(&mesh, &texture, &error));
    mesh.materials[0].texture = 0;
    gn_model model = bake_quickly(&mesh, NULL, 16);
    assert_ok(gn_model_write("box.gnb", &model, &error));
    gn_model_free(&model);
}

static void start(const char *name) {
    scene.count = 0;
    assert_ok(gn_scene_stand(&scene, name, gn_vec2(0, 0), &error) &&
              (store = gn_model_store_create((gn_listener){0}, false, &error)));
}

static gn_model_status loaded(void) {
    gn_model_status status = gn_model_store_get(store, &scene, scene.objects);
    for (int i = 0; i < 30000 && !status.model && !status.failure; i++) {
        gn_sleep_s(0.001);
        status = gn_model_store_get(store, &scene, scene.objects);
    }
    return status;
}

TEST(opening_a_model_again_and_again_costs_no_memory) {
    write_box(20);
    start("box.gnb");
    const size_t empty = allocated_bytes();
    assert_non_null(loaded().model);
    const size_t with_one = allocated_bytes();
    assert_above(with_one, empty + TEXTURE_BYTES);
    for (int i = 0; i < 10; i++) {
        gn_model_store_refresh(store, "box.gnb");
        assert_non_null(loaded().model);
        gn_model_store_sweep(store);
    }
    gn_model_store_sweep(store);
    assert_below(allocated_bytes(), with_one + TEXTURE_BYTES / 2.0);
    gn_model_store_destroy(&store);
}

TEST(a_superseded_model_lasts_until_the_sweep_and_a_current_one_outlasts_it) {
    write_box(20);
    start("box.gnb");
    const gn_model *first = loaded().model;
    write_box(30);
    gn_model_store_refresh(store, "another.gnb");
    gn_model_store_sweep(store);
    assert_ptr_equal(loaded().model, first);

    gn_model_store_refresh(store, "box.gnb");
    const gn_model *second = loaded().model;
    assert_near(first->asset.size_mm, 20, 1e-4);
    gn_model_store_sweep(store);
    assert_near(second->asset.size_mm, 30, 1e-4);
    assert_ptr_equal(loaded().model, second);
    gn_model_store_destroy(&store);
}

TEST(a_failure_is_forgotten_when_the_file_is_read_again) {
    remove("box.gnb");
    start("box.gnb");
    assert_non_null(strstr(loaded().failure, "box.gnb"));
    write_box(20);
    assert_null(loaded().model);
    gn_model_store_refresh(store, "box.gnb");
    gn_model_store_sweep(store);
    assert_non_null(loaded().model);
    gn_model_store_destroy(&store);
}

TEST(a_bake_that_nobody_asks_about_is_cancelled_and_starts_afresh_when_it_is_wanted_again) {
    start("builtin:steps");
    while (loaded().progress == 0)
        gn_sleep_s(0.001);
    /* A bake that ran to its end would leave a model, in the store and in the cache. */
    const size_t baking = allocated_bytes();
    for (int i = 0; i < 3000 && allocated_bytes() > baking / 2; i++) {
        gn_sleep_s(0.01);
        gn_model_store_sweep(store);
    }
    assert_below(allocated_bytes(), baking / 2.0);
    const gn_model_status again = gn_model_store_get(store, &scene, scene.objects);
    assert_true(!again.model && !again.failure && again.progress == 0);
    assert_true(loaded().is_draft);
    gn_model_store_destroy(&store);
}

TEST(an_object_keeps_its_old_paint_until_the_new_one_is_ready_and_a_hidden_one_is_not_read) {
    write_box(20);
    start("box.gnb");
    gn_object *object = scene.objects;
    assert_non_null(loaded().model);
    assert_ok(gn_paint_from_name("highlighter-pink", &object->paint, &object->brdf, &error));
    gn_model_status status = gn_model_store_get(store, &scene, object);
    assert_true(status.model && gn_model_is_pending(&status) &&
                status.coating.whole.paint.kind == GN_PAINT_NONE);
    for (int i = 0; i < 30000 && gn_model_store_summarise(store, &scene).is_pending; i++)
        gn_sleep_s(0.001);
    assert_true(gn_model_store_get(store, &scene, object).coating.whole.paint.has_colour);

    object->source.name = (gn_path){"missing.glb"};
    object->is_hidden = true;
    const gn_models_summary summary = gn_model_store_summarise(store, &scene);
    assert_true(!summary.is_pending && !summary.failure && summary.progress == 1);
    gn_model_store_destroy(&store);
}

RUN_TESTS(
    cmocka_unit_test(a_bake_that_nobody_asks_about_is_cancelled_and_starts_afresh_when_it_is_wanted_again),
    cmocka_unit_test(an_object_keeps_its_old_paint_until_the_new_one_is_ready_and_a_hidden_one_is_not_read),
    cmocka_unit_test(opening_a_model_again_and_again_costs_no_memory),
    cmocka_unit_test(a_superseded_model_lasts_until_the_sweep_and_a_current_one_outlasts_it),
    cmocka_unit_test(a_failure_is_forgotten_when_the_file_is_read_again))
