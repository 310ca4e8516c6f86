#include "core/math/half.h"
#include "output/handover/pass_pictures.h"
#include "support/bench.h"

static const vec2s PLACE = {{110, 0}};
static gn_pass_pictures passes;

static float value_at(const gn_half_picture *picture, int x, int y, int channel) {
    return gn_half_to_float(picture->halves[(channel * picture->height + y) * picture->width + x]);
}

static float value_on(const gn_half_picture *picture, vec3s board_mm, int channel) {
    const vec2s pixel = gn_view_nearest_pixel(&bench.job.view, board_mm);
    return value_at(picture, (int)pixel.x, (int)pixel.y, channel);
}

/* Every code is there, black and white among them. */
static void paint_noise(uint64_t seed) {
    gn_random random = {.state = seed};
    for (size_t i = 0; i < (size_t)bench.frame.stride * (size_t)bench.frame.height; i++)
        bench.frame.pixels[i] = (uint8_t)(255.9f * gn_random_point(&random).x);
}

/* Draws a frame, and requires that its passes give the very codes of the composite. */
static void draw_and_rebuild(void) {
    gn_separation separation;
    draw();
    gn_pass_pictures_free(&passes);
    assert_ok(gn_renderer_separate(bench.renderer, &separation, &error) &&
              gn_pass_pictures_solve(&separation, &passes, &error));
    gn_separation_free(&separation);
    float decoded[256];
    for (int code = 0; code < 256; code++)
        decoded[code] = gn_linear_from_srgb((float)code / 255);
    for (int y = 0; y < bench.frame.height; y++)
        for (int x = 0; x < bench.frame.width; x++)
            for (int c = 0; c < 3; c++) {
                const float object = value_at(&passes.objects, x, y, c),
                            shadow = value_at(&passes.shadow, x, y, c),
                            plate = decoded[gn_pixel_channel(gn_image_at(&bench.frame, x, y), c)],
                            rebuilt = object + (1 - value_at(&passes.objects, x, y, 3)) * shadow * plate;
                const int code = gn_pixel_channel(gn_image_at(&bench.composite, x, y), c);
                require(object >= 0 && shadow >= 0 &&
                            (rebuilt == decoded[code] ||
                             fabsf(255 * gn_srgb_from_linear(rebuilt) - (float)code) < 0.5f),
                        "at %d, %d the passes give %g, and not code %d", x, y,
                        255 * gn_srgb_from_linear(rebuilt), code);
            }
}

static void start_box(float k1, bool has_pane) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-25, -25, 0), gn_vec3(25, 25, 50), gn_vec3(0.8f, 0.3f, 0.05f));
    if (has_pane) {
        add_quad(&mesh, (vec3s[]){{{-25, -90, 20}}, {{25, -90, 20}}, {{25, -40, 20}}, {{-25, -40, 20}}},
                 gn_vec3(0, 0, 1));
        mesh.materials[1].is_blended = true;
        mesh.materials[1].transparency = 0.75f;
    }
    start(&mesh, gn_vec2(PLACE.x, has_pane ? -32.5f : 0), k1);
    make_light(&bench.light, gn_grey(0.15f), gn_vec3(0, 0, 1), gn_grey(0));
    add_lamp(direction_at(180, 45), gn_grey(0.45f), 0.01f);
}

static void end(void) {
    gn_pass_pictures_free(&passes);
    finish();
}

TEST(the_passes_mean_what_they_say_and_hold_nothing_of_the_plate) {
    const vec3s top_mm = gn_vec3(110, 0, 50), shaded_mm = gn_vec3(160, 0, 0), far_mm = gn_vec3(-200, 100, 0);
    start_box(0, false);
    draw_and_rebuild();
    const float red = value_on(&passes.objects, top_mm, 0);
    assert_near(red, 0.8 * 0.6, 0.03);
    assert_near(value_on(&passes.objects, top_mm, 3), 1, 0);
    assert_near(value_on(&passes.objects, shaded_mm, 3), 0, 0);
    assert_near(value_on(&passes.shadow, shaded_mm, 2), 0.22, 0.04);
    assert_near(value_on(&passes.shadow, far_mm, 1), 1, 0);
    /* The box hides this point of its own shadow from the camera. */
    assert_near(value_on(&passes.objects, gn_vec3(140, 20, 0), 3), 1, 0);
    assert_below(value_on(&passes.shadow, gn_vec3(140, 20, 0), 2), 0.3);

    paint_noise(1);
    draw_and_rebuild();
    assert_near(value_on(&passes.objects, top_mm, 0), red, 0);
    int edge_pixels = 0;
    for (int y = 0; y < bench.frame.height; y++)
        for (int x = 0; x < bench.frame.width; x++) {
            const float alpha = value_at(&passes.objects, x, y, 3);
            edge_pixels += alpha > 0 && alpha < 1;
            assert_below(value_at(&passes.objects, x, y, 2), 0.1f * alpha + 0.01f);
        }
    assert_in_range(edge_pixels, 60, 400);

    bench.job.opacity = 0.5f;
    draw_and_rebuild();
    assert_near(value_on(&passes.objects, top_mm, 3), 0.5, 0.005);
    bench.job.opacity = 0;
    draw_and_rebuild();
    assert_near(value_on(&passes.objects, top_mm, 3), 0, 0);
    assert_near(value_on(&passes.shadow, shaded_mm, 2), 1, 0);
    end();
}

TEST(they_rebuild_a_harsh_camera_s_picture_of_glass_and_varnish_behind_a_hand) {
    enum { CELL_PX = 4 };
    static gn_foreground hand;
    start_box(-0.15f, true);
    bench.response =
        gn_response_of_curve((gn_tone_curve){.gamma = 1.8f, .toe = 0.01f, .contrast = 1.5f, .shoulder = 3});
    bench.job.optics = (gn_optics){.static_blur = gn_isotropic_blur(1.5f),
                                   .sharpening = {.amount = 1, .radius_px = 1.2f},
                                   .grain = {.sizes = {4, 2}, .widths = {0.3f, 1}, .level = 128}};
    bench.job.real.desk_roughness = 0.1f;
    const vec3s top_mm = gn_vec3(95, 0, 50), hidden_mm = gn_vec3(130, 0, 50);
    hand = (gn_foreground){
        .columns = 640 / CELL_PX, .rows = 360 / CELL_PX, .cell_px = CELL_PX, .thing_count = 1};
    hand.bounds = (gn_rect){(int)gn_view_nearest_pixel(&bench.job.view, gn_vec3(112, 0, 50)).x / CELL_PX, 0,
                            hand.columns, 40};
    memset(hand.shade, GN_UNSHADED, sizeof hand.shade);
    paint_noise(2);
    for (int y = 0; y < hand.bounds.bottom * CELL_PX; y++)
        for (int x = hand.bounds.left * CELL_PX; x < 640; x++) {
            memcpy(gn_image_at(&bench.frame, x, y), (uint8_t[]){60, 160, 60}, 3);
            hand.things[y / CELL_PX * hand.columns + x / CELL_PX] = 1;
        }
    bench.job.real.foreground = &hand;
    draw_and_rebuild();
    assert_near(value_on(&passes.objects, top_mm, 3), 1, 0);
    assert_near(value_on(&passes.objects, hidden_mm, 3), 0, 0);
    assert_near(value_on(&passes.shadow, hidden_mm, 1), 1, 0);
    assert_near(value_on(&passes.objects, gn_vec3(110, -70, 20), 3), 0.25, 0.01);

    gn_image matte;
    const vec2s pixel = gn_view_nearest_pixel(&bench.job.view, hidden_mm);
    assert_ok(gn_renderer_read_foreground(bench.renderer, &matte, &error));
    assert_int_equal(gn_pixel_channel(gn_image_at(&matte, (int)pixel.x, (int)pixel.y), 0), 255);
    assert_int_equal(gn_pixel_channel(gn_image_at(&matte, 20, 20), 1), 0);
    gn_image_free(&matte);

    hand.distances_mm[0] = 900; /* It is now a thing behind the box. */
    draw_and_rebuild();
    assert_ok(gn_renderer_read_foreground(bench.renderer, &matte, &error));
    assert_near(value_on(&passes.objects, hidden_mm, 3), 1, 0);
    assert_int_equal(gn_pixel_channel(gn_image_at(&matte, (int)pixel.x, (int)pixel.y), 0), 0);
    assert_int_equal(gn_pixel_channel(gn_image_at(&matte, (int)pixel.x, (int)pixel.y), 1), 255);
    gn_image_free(&matte);
    end();
}

TEST(a_look_keeps_its_opacity_and_the_shadow_on_the_probe_is_no_object) {
    static gn_look look;
    start_box(0, false);
    bench.instance.placement = (gn_placement){.centre_mm = gn_vec2(-95, 0), .size_mm = 120};
    bench.job.real.occluder_is_exact = true;
    assert_ok(gn_look_load("none", (gn_listener){0}, &look, &error));
    look.opacity = 0.6f;
    look.edges.strength = 1;
    bench.job.look = &look;
    draw_and_rebuild();
    const vec3s kernel_mm = gn_vec3(0, 0, bench.set->kit.centre_height_mm + 8);
    assert_near(value_on(&passes.objects, gn_vec3(-95, -60, 30), 3), 0.6, 0.01);
    assert_near(value_on(&passes.objects, kernel_mm, 3), 0, 0);
    assert_below(value_on(&passes.shadow, kernel_mm, 1), 0.8);
    end();
}

RUN_TESTS(cmocka_unit_test(the_passes_mean_what_they_say_and_hold_nothing_of_the_plate),
          cmocka_unit_test(they_rebuild_a_harsh_camera_s_picture_of_glass_and_varnish_behind_a_hand),
          cmocka_unit_test(a_look_keeps_its_opacity_and_the_shadow_on_the_probe_is_no_object))
