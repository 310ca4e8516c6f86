/* Layers are drawn and encoded in one way for a GPU, and in another for a software OpenGL. Both must give the
 * same picture, and both must reuse a layer only while it is right. */
#include "support/bench.h"

/* EGL's header clashes with the loaders'. */
gn_gl_function eglGetProcAddress(const char *name);

static bool plays_gpu;
static int programs_used, read_backs;

static const GLubyte *get_string(GLenum name) {
    return name == GL_RENDERER && plays_gpu ? (const GLubyte *)"A GPU"
                                            : ((PFNGLGETSTRINGPROC)eglGetProcAddress("glGetString"))(name);
}

static void read_pixels(GLint x, GLint y, GLsizei width, GLsizei height, GLenum order, GLenum type,
                        void *to) {
    read_backs += !gn_gl_limit(GL_PIXEL_PACK_BUFFER_BINDING);
    ((PFNGLREADPIXELSPROC)eglGetProcAddress("glReadPixels"))(x, y, width, height, order, type, to);
}

/* Only the objects' shader has this uniform. */
static GLint uniform_location(GLuint program, const GLchar *name) {
    programs_used += strcmp(name, "camera_colours") == 0;
    return ((PFNGLGETUNIFORMLOCATIONPROC)eglGetProcAddress("glGetUniformLocation"))(program, name);
}

static void restart(bool as_gpu) {
    plays_gpu = as_gpu;
    glGetString = get_string;
    glReadPixels = read_pixels;
    glGetUniformLocation = uniform_location;
    gn_renderer_destroy(&bench.renderer);
    assert_ok(bench.renderer = gn_renderer_create(&(gn_renderer_options){.camera = &bench.job.view.camera,
                                                                         .occluder = bench.job.real.occluder},
                                                  &error));
}

/* A ball stands half behind a box. */
static void start_scene(vec2s at_mm, float k1) {
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_vec3(0, 20, 30), 30, 24, gn_vec3(0.9f, 0.3f, 0.1f));
    add_box(&mesh, gn_vec3(0, -30, 0), gn_vec3(45, -15, 40), gn_vec3(0.1f, 0.4f, 0.9f));
    start_baked(&mesh, &(gn_bake_options){.paths = 16, .texels = 1000}, at_mm, k1);
    make_light(&bench.light, gn_grey(0.25f), gn_vec3(0, 0, 1), gn_grey(0));
    add_lamp(direction_at(200, 45), gn_grey(0.25f), 0.05f);
}

static void add_optics(void) {
    bench.job.optics = (gn_optics){.static_blur = {.xx = 2.5f, .xy = 0.6f, .yy = 1},
                                   .sharpening = {.amount = 0.8f, .radius_px = 1.3f},
                                   .grain = {.sizes = {3, 2}, .level = 128}};
}

/* Counts the channels of the last composite that differ from a picture's by more than some codes. */
static int count_differences(const gn_image *picture, int codes) {
    int count = 0;
    for (int y = 0; y < picture->height; y++)
        for (int i = 0; i < 4 * picture->width; i++)
            count += i % 4 < 3 &&
                     abs(gn_image_at(picture, 0, y)[i] - gn_image_at(&bench.composite, 0, y)[i]) > codes;
    return count;
}

/* Compares the last composite with that of a new renderer. A few samples fall on the other side of an edge.
 */
static void assert_as_if_new(bool as_gpu, double share) {
    gn_image before;
    assert_ok(gn_image_copy(&bench.composite, &before, &error));
    restart(as_gpu);
    draw();
    const int changed = count_differences(&bench.frame, 10);
    assert_above(changed, 3000);
    assert_below(count_differences(&before, 3), share * changed);
    gn_image_free(&before);
}

static void assert_both_ways_agree(double share) {
    restart(false);
    draw();
    assert_as_if_new(true, share);
}

TEST(both_ways_agree_behind_the_probe_and_at_the_border) {
    start_scene(gn_vec2(-10, 60), 0);
    bench.job.real.occluder_is_exact = true;
    assert_both_ways_agree(0.02);
    add_optics();
    bench.instance.placement.centre_mm = gn_vec2(240, 0);
    assert_both_ways_agree(0.02);
    assert_true(change_at(639, 130) || change_at(639, 150) || change_at(639, 170));
    finish();
}

TEST(both_ways_agree_through_a_lens_and_a_steep_curve) {
    start_scene(gn_vec2(130, 0), -0.3f);
    add_optics();
    gn_response_set_curve(&bench.response, (gn_tone_curve){.gamma = 2.6f, .contrast = 1, .shoulder = 6});
    bench.job.opacity = 0.8f;
    assert_both_ways_agree(0.02);
    finish();
}

TEST(both_ways_agree_on_a_sunk_model_under_a_look_with_hidden_edges) {
    start_scene(gn_vec2(120, 0), 0);
    gn_look look = gn_plain_look();
    look.edges = (gn_look_edges){.strength = 1, .width_px = 3, .crease_deg = 30, .colour = gn_grey(1)};
    look.unsharp = 0.5f;
    look.opacity = 0.7f;
    look.layers = 2;
    bench.job.look = &look;
    bench.instance.placement.stance.shift.z = -0.1f;
    assert_both_ways_agree(0.04);
    finish();
}

/* A card full of holes cuts through a ball, behind a tinted pane and a veil. */
TEST(both_ways_agree_on_holes_glass_and_blending) {
    gn_mesh mesh = {0};
    gn_image texture;
    add_ball(&mesh, gn_vec3(0, 20, 30), 30, 16, gn_vec3(0.9f, 0.3f, 0.1f));
    add_quad(&mesh, (vec3s[]){{{-50, -10, 5}}, {{50, -10, 5}}, {{50, 40, 70}}, {{-50, 40, 70}}}, gn_grey(1));
    add_box(&mesh, gn_vec3(0, -40, 0), gn_vec3(45, -30, 50), gn_vec3(0.5f, 0.7f, 0.9f));
    add_ball(&mesh, gn_vec3(-25, -30, 25), 20, 16, gn_vec3(0.1f, 0.9f, 0.1f));
    assert_ok(gn_image_alloc(&texture, 6, 6, &error));
    for (int i = 0; i < 6 * 6; i++)
        memset(gn_image_at(&texture, i % 6, i / 6), (i + i / 6) % 2 ? 255 : 0, 4);
    assert_ok(gn_mesh_add_texture(&mesh, &texture, &error));
    mesh.materials[1] = (gn_material){.albedo = gn_grey(0.2f), .texture = 0, .alpha_cutoff = 0.5f};
    gn_finish *glass = &mesh.materials[2].finish;
    *glass = gn_finish_of(0, 0.1f);
    glass->transmission = 1;
    glass->ior = 1.5f;
    glass->thickness = 10;
    mesh.materials[3].is_blended = true;
    mesh.materials[3].transparency = 0.5f;
    start_baked(&mesh, &(gn_bake_options){.paths = 16, .texels = 1000}, gn_vec2(120, 0), 0);
    bench.instance.coating.table = &bench.model.asset.table;
    assert_both_ways_agree(0.03);
    finish();
}

TEST(half_opacity_holds_half_of_the_light_at_any_gamma) {
    const vec3s front_mm = gn_vec3(120, -38, 20);
    start_scene(gn_vec2(120, 0), 0);
    paint_frame(0);
    for (int i = 0; i < 4; i++) {
        bench.response = gn_response_of_gamma(i < 2 ? 1.2f : 2.8f);
        restart(i % 2);
        bench.job.opacity = 1;
        draw();
        const float whole = radiance_at(front_mm).z;
        bench.job.opacity = 0.5f;
        draw();
        assert_near(radiance_at(front_mm).z / whole, 0.5, 0.02);
    }
    finish();
}

/* The large frame has coarser factors than pixels, several sheets of quads, and work for several threads. */
TEST(a_large_frame_shows_the_objects_and_shadows_in_the_same_places) {
    static const vec3s SPOTS_MM[] = {
        {{140, -38, 20}}, {{120, 0, 55}}, {{184, -26, 0}}, {{190, 30, 0}}, {{40, -60, 0}}};
    vec3s small[GN_COUNT(SPOTS_MM)];
    start_scene(gn_vec2(120, 0), -0.1f);
    restart(false);
    draw();
    for (int i = 0; i < GN_COUNT(SPOTS_MM); i++)
        small[i] = radiance_at(SPOTS_MM[i]);
    assert_below(small[2].y, 0.35);
    assert_ok(gn_camera_resize(&bench.job.view.camera, 3200, 1800, &error) &&
              gn_image_reserve(&bench.frame, 3200, 1800, &error));
    paint_frame(0.5f);
    restart(false);
    draw();
    for (int i = 0; i < GN_COUNT(SPOTS_MM); i++)
        assert_near3(radiance_at(SPOTS_MM[i]), small[i], 0.02);
    finish();
}

/* Returns whether a frame drew the objects. */
static bool redraws(void) {
    programs_used = 0;
    bench.job.optics.frame++;
    draw();
    return programs_used > 0;
}

static void settle(void) {
    for (int quiet = 0, frames = 0; quiet < 3; frames++) {
        assert_below(frames, 60);
        quiet = redraws() ? 0 : quiet + 1;
    }
}

static void pan(float by_px) {
    gn_pose *pose = &bench.job.view.camera_from_board;
    pose->translation_mm.x += by_px * pose->translation_mm.z / bench.job.view.camera.focal_px.x;
}

static void expose(float gain) {
    bench.light = (gn_light){0};
    make_light(&bench.light, gn_grey(0.25f * gain), gn_vec3(0, 0, 1), gn_grey(0));
    add_lamp(direction_at(200, 45), gn_grey(0.25f * gain), 0.05f);
}

TEST(a_layer_serves_through_jitter_and_drift_with_new_grain) {
    start_scene(gn_vec2(120, 0), 0);
    add_optics();
    for (int as_gpu = 0; as_gpu < 2; as_gpu++) {
        expose(1);
        restart(as_gpu);
        settle();
        gn_image before;
        assert_ok(gn_image_copy(&bench.composite, &before, &error));
        pan(0.03f);
        assert_false(redraws());
        assert_above(count_differences(&before, 3), 2000);
        gn_image_free(&before);

        const float radiance = radiance_at(gn_vec3(120, -38, 20)).z;
        bench.job.optics.frame--; /* The grain stays the same. */
        expose(1.019f);
        assert_false(redraws());
        assert_above(radiance_at(gn_vec3(120, -38, 20)).z, 1.005 * radiance);
        pan(0.45f);
        assert_false(redraws());
        assert_as_if_new(as_gpu, 0.05);
    }
    finish();
}

TEST(a_layer_is_drawn_again_for_every_change_that_shows) {
    start_scene(gn_vec2(-10, 60), 0);
    restart(false);
    settle();
    pan(0.45f); /* The camera is too sharp for a shift. */
    assert_true(redraws());
    settle();
    expose(1.1f);
    assert_true(redraws());
    settle();
    bench.response.saturation = 1.1f;
    assert_true(redraws());
    settle();
    bench.instance.placement.turn_deg = 2;
    assert_true(redraws());
    settle();
    bench.job.real.board_from_occluder.translation_mm.x += 2;
    assert_true(redraws());
    settle();
    gn_look look = gn_plain_look();
    bench.job.look = &look;
    assert_true(redraws());
    settle();
    look.palette.saturation = 0;
    assert_true(redraws());

    int drawings = 0; /* Steps that are each too small still add up. */
    for (int i = 0; i < 10; i++) {
        pan(0.03f);
        drawings += redraws();
    }
    assert_in_range(drawings, 2, 4);
    finish();
}

TEST(glass_follows_the_frame_behind_it_under_a_still_camera) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-30, -5, 0), gn_vec3(30, 5, 60), gn_vec3(0.5f, 0.9f, 0.5f));
    gn_finish *glass = &mesh.materials[0].finish;
    *glass = gn_finish_of(0, 0.3f);
    glass->transmission = 1;
    glass->ior = 1.5f;
    start_baked(&mesh, &(gn_bake_options){.paths = 16, .texels = 500}, gn_vec2(120, 0), 0);
    bench.instance.coating.table = &bench.model.asset.table;
    restart(false);
    for (int i = 0; i < 12; i++) {
        paint_frame(i % 2 ? 0.1f : 0.5f);
        draw();
        assert_int_equal(radiance_at(gn_vec3(120, -5, 40)).y < 0.2f, i % 2);
    }
    finish();
}

TEST(a_gpu_is_not_waited_for_under_a_still_light) {
    start_scene(gn_vec2(120, 0), -0.1f);
    add_optics();
    restart(true);
    settle();
    pan(5);
    read_backs = programs_used = 0;
    assert_ok(gn_renderer_draw(bench.renderer, &bench.job, &error));
    assert_above(programs_used, 0);
    assert_int_equal(read_backs, 0);
    finish();
}

RUN_TESTS(cmocka_unit_test(both_ways_agree_behind_the_probe_and_at_the_border),
          cmocka_unit_test(both_ways_agree_through_a_lens_and_a_steep_curve),
          cmocka_unit_test(both_ways_agree_on_a_sunk_model_under_a_look_with_hidden_edges),
          cmocka_unit_test(both_ways_agree_on_holes_glass_and_blending),
          cmocka_unit_test(half_opacity_holds_half_of_the_light_at_any_gamma),
          cmocka_unit_test(a_large_frame_shows_the_objects_and_shadows_in_the_same_places),
          cmocka_unit_test(a_layer_serves_through_jitter_and_drift_with_new_grain),
          cmocka_unit_test(a_layer_is_drawn_again_for_every_change_that_shows),
          cmocka_unit_test(glass_follows_the_frame_behind_it_under_a_still_camera),
          cmocka_unit_test(a_gpu_is_not_waited_for_under_a_still_light))
