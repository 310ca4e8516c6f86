#include "core/filter/convolve.h"
#include "support/bench.h"
#include "support/pictures.h"

static gn_look look;

static void start_box(float k1) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-30, -30, 0), gn_vec3(30, 30, 60), gn_vec3(0.8f, 0.3f, 0.1f));
    start(&mesh, gn_vec2(120, 0), k1);
    look = gn_plain_look();
}

/* Takes the composite. */
static gn_image drawn(void) {
    draw();
    gn_image kept = bench.composite;
    bench.composite = (gn_image){0};
    return kept;
}

static gn_map linear_copy(const gn_image *image, gn_rect part) {
    gn_image piece = gn_image_part(image, part);
    gn_map light;
    assert_ok(gn_map_decode(&piece, false, &light, &error));
    for (int i = 0; i < 3 * light.width * light.height; i++)
        light.texels[i / 3].raw[i % 3] = powf(light.texels[i / 3].raw[i % 3], 2.2f);
    return light;
}

TEST(objects_and_shadows_are_blurred_as_the_whole_picture_would_be) {
    const gn_rect around = {400, 40, 640, 260};
    static gn_terms terms;
    for (int distorts = 0; distorts < 2; distorts++) {
        start_box(distorts ? -0.2f : 0);
        make_light(&bench.light, gn_grey(0.1f), direction_at(120, 50), gn_grey(2));
        draw();
        gn_map sharp = linear_copy(&bench.composite, around), expected;
        const gn_blur blur = distorts ? gn_isotropic_blur(4) : (gn_blur){10, -4, 4};
        gn_terms_of_blur(blur, &terms);
        assert_ok(gn_convolve(&sharp, &terms, (gn_progress){0}, &expected, &error));
        bench.job.optics.static_blur = gn_blur_plus(blur, gn_isotropic_blur(1), 1.0f / 12);
        draw();
        gn_map soft = linear_copy(&bench.composite, around);
        assert_below(rms_between(&soft, &expected), 0.2 * rms_between(&sharp, &expected));
        assert_int_equal(change_at(100, 300), 0);
        gn_map_free(&sharp);
        gn_map_free(&soft);
        gn_map_free(&expected);
        finish();
    }
}

TEST(grain_goes_on_what_is_virtual_and_changes_with_the_frame) {
    start_box(0);
    gn_image clean = drawn();
    bench.job.optics.grain = (gn_grain){.sizes = {4, 0}, .level = 128};
    gn_image first = drawn();
    bench.job.optics.frame++;
    draw();
    vec2s top;
    assert_true(gn_view_project(&bench.job.view, gn_vec3(120, 0, 60), &top));
    float squares[2] = {0};
    for (int i = 0; i < 400; i++) {
        int x = (int)top.x - 10 + i % 20, y = (int)top.y - 10 + i / 20,
            now = gn_image_at(&bench.composite, x, y)[1];
        squares[0] += powf((float)(now - gn_image_at(&clean, x, y)[1]), 2) / 400;
        squares[1] += powf((float)(now - gn_image_at(&first, x, y)[1]), 2) / 400;
        assert_int_equal(change_at(x - 350, y), 0);
    }
    assert_near(sqrtf(squares[0]), 4, 0.5);
    assert_near(sqrtf(squares[1]), 4 * sqrt(2), 0.7);
    gn_image_free(&clean);
    gn_image_free(&first);
    finish();
}

static float mean_on_face(vec3s from_mm) {
    float sum = 0;
    for (int i = 0; i < 40; i++)
        sum += radiance_at(gn_along(from_mm, gn_vec3(1, 0, 0), (float)i)).z;
    return sum / 40;
}

TEST(a_look_keeps_the_light_and_the_shadow_and_leaves_the_real_scene_alone) {
    start_box(0);
    make_light(&bench.light, gn_grey(0.1f), direction_at(120, 50), gn_grey(2));
    gn_image plain = drawn();
    bench.job.look = &look;
    draw();
    assert_in_range(largest_difference(&plain, &bench.composite), 0, 2);

    for (int i = 0; gn_shipped_look(i + 1); i++) {
        assert_ok(gn_look_load(gn_shipped_look(i), (gn_listener){0}, &look, &error));
        make_light(&bench.light, gn_grey(0.1f), direction_at(120, 50), gn_grey(2));
        draw();
        int changed = 0, shadowed = 0;
        for (int y = 1; y < 359; y++)
            for (int x = 1; x < 639; x++) {
                const uint8_t *was = gn_image_at(&plain, x, y);
                const bool same = memcmp(was, gn_image_at(&bench.composite, x, y), 3) == 0;
                require(same || was[2] > was[0], "%s changes the desk at %d, %d", look.name.text, x, y);
                changed += !same;
                shadowed += same && change_at(x, y) < -30;
            }
        assert_above(changed, 5000);
        assert_above(shadowed, 500);
        const float unlit = mean_on_face(gn_vec3(100, -30, 40));
        make_light(&bench.light, gn_grey(0.1f), direction_at(-90, 30), gn_grey(2));
        draw();
        assert_above(mean_on_face(gn_vec3(100, -30, 40)), 1.3 * unlit);
    }
    gn_image_free(&plain);
    finish();
}

/* The most that is seen within a few millimetres of a point, along a direction. */
static float greenest_near(vec3s board_mm, vec3s step_mm) {
    float most = 0;
    for (int i = -6; i <= 6; i++)
        most = fmaxf(most, radiance_at(gn_along(board_mm, step_mm, (float)i / 2)).y);
    return most;
}

TEST(edges_follow_outlines_and_creases_and_hidden_ones_show_through) {
    const vec3s up = gn_vec3(0, 0, 1), across = gn_vec3(0, 1, 0), hidden = gn_vec3(150, 0, 0);
    start_box(0);
    paint_frame(0.1f);
    look.edges = (gn_look_edges){.strength = 1, .width_px = 5, .crease_deg = 40, .colour = gn_vec3(0, 1, 0)};
    bench.job.look = &look;
    draw();
    assert_above(greenest_near(gn_vec3(120, 27, 60), across), 0.9);
    assert_above(greenest_near(gn_vec3(120, -30, 58), up), 0.9);
    assert_below(greenest_near(gn_vec3(120, 0, 60), across), 0.2);
    assert_below(greenest_near(hidden, gn_vec3(1, 0, 0)), 0.2);
    look.edges.crease_deg = 120;
    draw();
    assert_above(greenest_near(gn_vec3(120, 27, 60), across), 0.9);
    assert_below(greenest_near(gn_vec3(120, -30, 58), up), 0.2);

    look.edges.crease_deg = 40;
    look.opacity = 0.5f;
    look.layers = 2;
    draw();
    assert_above(greenest_near(hidden, gn_vec3(1, 0, 0)), 0.4);
    look.edges.strength = 0;
    for (look.layers = 1; look.layers < 3;) {
        paint_frame(0.1f);
        float on_dark = (draw(), radiance_at(gn_vec3(120, 28, 60)).z);
        paint_frame(0.5f);
        draw();
        assert_near((radiance_at(gn_vec3(120, 28, 60)).z - on_dark) / 0.4, powf(0.5f, look.layers++), 0.07);
    }
    finish();
}

TEST(unsharp_masking_darkens_only_what_lies_just_behind_something) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-40, -40, 0), gn_vec3(40, 70, 5), gn_grey(0.8f));
    add_box(&mesh, gn_vec3(-15, -15, 30), gn_vec3(15, 15, 35), gn_grey(0.8f));
    start(&mesh, gn_vec2(120, 0), 0);
    look = gn_plain_look();
    gn_image plain = drawn();
    look.unsharp = 1;
    look.unsharp_px = 16;
    bench.job.look = &look;
    draw();
    vec2s rim;
    assert_true(gn_view_project(&bench.job.view, gn_vec3(120, 0, 35), &rim));
    for (int y = -14; y <= 4; y += 6) {
        int change = gn_image_at(&bench.composite, (int)rim.x, (int)rim.y + y)[1] -
                     gn_image_at(&plain, (int)rim.x, (int)rim.y + y)[1];
        require(y == -2  ? change < -20
                : y == 4 ? change >= 0
                         : change <= 1 && change > -12,
                "%d at %d", change, y);
    }
    gn_image_free(&plain);
    finish();
}

static float redness_at(float x_mm, float y_mm, float z_mm) {
    vec3s seen = radiance_at(gn_vec3(x_mm, y_mm, z_mm));
    return seen.x - seen.z;
}

TEST(the_focus_spares_the_selected_object_or_one_distance_and_the_rest_is_blurred) {
    start_box(0);
    gn_instance pair[] = {bench.instance, bench.instance};
    pair[1].id = 2;
    pair[0].placement.centre_mm.y = -60;
    pair[1].placement.centre_mm = gn_vec2(-140, 110);
    bench.job.instances = pair;
    bench.job.instance_count = 2;
    look.palette.saturation = 0;
    look.focus = (gn_look_focus){.by = GN_FOCUS_SELECTION, .within_mm = 20, .fade_mm = 10};
    bench.job.look = &look;
    for (uint32_t i = 0; i < 4; i++) {
        look.focus.by = i < 2 ? GN_FOCUS_SELECTION : GN_FOCUS_DISTANCE;
        bench.job.settings.focus_id = 1 + i % 2;
        draw();
        assert_near(redness_at(120, -60, 30), i % 2 ? 0 : 0.35, i % 2 ? 0.01 : 0.2);
        assert_near(redness_at(-140, 110, 30), i % 2 ? 0.35 : 0, i % 2 ? 0.2 : 0.01);
    }

    pair[0] = bench.instance;
    pair[1].placement.centre_mm.y = 60;
    look.palette.saturation = 1;
    look.focus.by = GN_FOCUS_SELECTION;
    look.focus.within_mm = 0;
    look.focus.blur_px = 8;
    for (int joined = 0; joined < 2; joined++) { /* in layers of their own, and in one */
        pair[1].placement.centre_mm = joined ? gn_vec2(170, 90) : pair[1].placement.centre_mm;
        const vec2s far = pair[1].placement.centre_mm;
        bench.job.settings.focus_id = 1;
        draw();
        assert_above(redness_at(far.x, far.y + 34, 60), 0.04);
        assert_below(redness_at(153, -29, 60), 0.1);
    }
    finish();
}

/* Stripes, 8 texels to a pair. */
static void start_striped(int side, float uv_span) {
    gn_mesh mesh = {0};
    gn_map stripes = flat_map(side, side, 0);
    for (int i = 0; i < side * side; i++)
        stripes.texels[i] = gn_grey(i % 8 < 4 ? 0.3f : 0.9f);
    gn_image texture = image_from(stripes);
    add_quad(&mesh, (vec3s[]){{{-40, -40, 1}}, {{40, -40, 1}}, {{40, 40, 1}}, {{-40, 40, 1}}}, gn_grey(1));
    for (int i = 0; i < mesh.vertex_count; i++)
        mesh.vertices[i].uv = glms_vec2_scale(mesh.vertices[i].uv, uv_span);
    assert_ok(gn_mesh_add_texture(&mesh, &texture, &error));
    mesh.materials[0] =
        (gn_material){.albedo = gn_grey(1), .occlusion = {.number = 1, .from_vertex = GN_UV_IDENTITY}};
    start(&mesh, gn_vec2(120, 0), 0);
    look = gn_plain_look();
    bench.job.look = &look;
}

static float contrast(void) {
    vec2s range = gn_vec2(1, 0);
    for (int i = -70; i < 70; i++) {
        float seen = radiance_at(gn_vec3(120 + (float)i / 2, (float)i / 2, 1)).y;
        range = gn_vec2(fminf(range.x, seen), fmaxf(range.y, seen));
    }
    return range.y - range.x;
}

static const gn_recipe SMOOTHING = {.count = 1, .steps = {{GN_FILTER_GAUSSIAN, .radius = 8}}};

TEST(only_the_texels_in_view_are_filtered_and_only_once) {
    start_striped(512, 0.125f);
    draw();
    assert_above(contrast(), 0.3);
    look.recipes[GN_CHANNEL_COLOUR] = SMOOTHING;
    bench.job.blocking = true;
    draw();
    assert_below(contrast(), 0.02);
    const gn_filtering_report first = gn_renderer_filtering(bench.renderer);
    assert_false(first.pending);
    assert_in_range(first.texels, 64 * 64, 512 * 512 / 5);
    for (int i = 0; i < 8; i++)
        draw();
    assert_int_equal(gn_renderer_filtering(bench.renderer).texels, first.texels);

    look.shading.occlusion = 1;
    draw();
    assert_above(contrast(), 0.08);
    look.recipes[GN_CHANNEL_OCCLUSION] = SMOOTHING;
    draw();
    assert_below(contrast(), 0.02);
    finish();
}

TEST(a_heavy_look_arrives_over_several_frames_and_ends_as_it_would_at_once) {
    start_striped(256, 1);
    look.recipes[GN_CHANNEL_COLOUR] = (gn_recipe){
        .count = 2,
        .steps = {{GN_FILTER_KUWAHARA, .radius = 6, .range = 0.02f, .flow = 2}, SMOOTHING.steps[0]}};
    int frames = 0, coarse_frames = 0;
    do {
        draw();
        assert_below(frames++, 200);
        coarse_frames += gn_renderer_filtering(bench.renderer).pending && contrast() < 0.1f;
    } while (gn_renderer_filtering(bench.renderer).pending);
    assert_above(coarse_frames, 0); /* The stripes are gone before all is done. */
    gn_image gradual = drawn();
    bench.job.look = NULL;
    draw();
    assert_above(largest_difference(&gradual, &bench.composite), 20);
    bench.job.look = &look;
    bench.job.blocking = true;
    draw();
    assert_int_equal(largest_difference(&gradual, &bench.composite), 0);
    gn_image_free(&gradual);
    finish();
}

RUN_TESTS(cmocka_unit_test(objects_and_shadows_are_blurred_as_the_whole_picture_would_be),
          cmocka_unit_test(grain_goes_on_what_is_virtual_and_changes_with_the_frame),
          cmocka_unit_test(a_look_keeps_the_light_and_the_shadow_and_leaves_the_real_scene_alone),
          cmocka_unit_test(edges_follow_outlines_and_creases_and_hidden_ones_show_through),
          cmocka_unit_test(unsharp_masking_darkens_only_what_lies_just_behind_something),
          cmocka_unit_test(the_focus_spares_the_selected_object_or_one_distance_and_the_rest_is_blurred),
          cmocka_unit_test(only_the_texels_in_view_are_filtered_and_only_once),
          cmocka_unit_test(a_heavy_look_arrives_over_several_frames_and_ends_as_it_would_at_once))
