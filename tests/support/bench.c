#include "support/bench.h"

#include "support/strict_gl.h"

render_bench bench;

uint8_t encode_linear(float linear) {
    return (uint8_t)lroundf(255 * powf(linear, 1 / 2.2f));
}

void paint_frame(float linear) {
    memset(bench.frame.pixels, encode_linear(linear),
           (size_t)bench.frame.stride * (size_t)bench.frame.height);
}

void start(gn_mesh *mesh, vec2s at_mm, float k1) {
    start_baked(mesh, &(gn_bake_options){.paths = 64, .texels = 2000}, at_mm, k1);
}

void start_baked(gn_mesh *mesh, const gn_bake_options *options, vec2s at_mm, float k1) {
    film_shot shot = film_default_shot(0);
    shot.camera.radial[0] = k1;
    shot.camera.tangential[0] = k1 / 50;
    if (!bench.context) {
        assert_ok(bench.context = gn_headless_context_create(&error));
        strict_gl_install();
    }
    bench.set = film_set_create();
    assert_ok(gn_bake(mesh, options, &bench.model, &error));
    bench.response = gn_response_of_gamma(2.2f);
    make_light(&bench.light, gn_grey(0.5f), gn_vec3(0, 0, 1), gn_grey(0));
    assert_ok(gn_image_alloc(&bench.frame, 640, 360, &error));
    paint_frame(0.5f);
    assert_ok(
        bench.renderer = gn_renderer_create(
            &(gn_renderer_options){.camera = &shot.camera, .occluder = &bench.set->probe.mesh}, &error));
    bench.instance =
        (gn_instance){.model = &bench.model,
                      .id = 1,
                      .placement = {.centre_mm = at_mm, .turn_deg = 0, .size_mm = bench.model.asset.size_mm},
                      .desk_albedo = gn_grey(1)};
    bench.job = (gn_render_job){.view = {.image = &bench.frame,
                                         .response = &bench.response,
                                         .camera = shot.camera,
                                         .camera_from_board = shot.camera_from_board},
                                .light = &bench.light,
                                .instances = &bench.instance,
                                .instance_count = 1,
                                .opacity = 1,
                                .real = {.occluder = &bench.set->probe.mesh,
                                         .board_from_occluder = gn_pose_identity(),
                                         .page.half_mm = bench.set->kit.board.shape.paper_half_mm,
                                         .page_albedo = 0.8f}};
}

void finish(void) {
    gn_renderer_destroy(&bench.renderer);
    gn_model_free(&bench.model);
    film_set_destroy(bench.set);
    gn_image_free(&bench.frame);
    gn_image_free(&bench.composite);
}

void draw(void) {
    gn_image_free(&bench.composite);
    assert_ok(gn_renderer_draw(bench.renderer, &bench.job, &error) &&
              gn_renderer_read(bench.renderer, &bench.composite, &error));
}

vec3s radiance_at(vec3s board_mm) {
    gn_view view = bench.job.view;
    view.image = &bench.composite;
    vec2s pixel;
    assert_true(gn_view_project(&view, board_mm, &pixel));
    return gn_view_colour(&view, pixel);
}

int change_at(int x, int y) {
    return gn_image_at(&bench.composite, x, y)[1] - gn_image_at(&bench.frame, x, y)[1];
}

void add_lamp(vec3s direction, vec3s desk_shade, float spread_rad) {
    bench.light.lobes_apart = true;
    gn_light_insert_lobe(&bench.light, (gn_lobe){.direction = direction,
                                                 .rgb = glms_vec3_scale(desk_shade, GLM_PIf / direction.z),
                                                 .sharpness = gn_sharpness_of_spread(spread_rad)});
}
