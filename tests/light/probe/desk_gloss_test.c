#include "core/math/sampling.h"
#include "light/probe/desk_gloss.h"
#include "light/sheen.h"
#include "support/check.h"
#include "support/film.h"

static const vec2s PAGE_HALF_MM = {{148.5f, 105}};
static const vec3s WOOD = {{0.3f, 0.18f, 0.1f}};

static gn_light light;

/* The sky is blue, and brighter toward the horizon and toward +X. */
static void make_sky(float level) {
    light = (gn_light){.lobes_apart = true};
    for (int row = 0; row < GN_LIGHT_ROWS; row++)
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++) {
            const vec3s toward = gn_light_direction((float)column + 0.5f, (float)row + 0.5f);
            light.radiance[row][column] = glms_vec3_scale(gn_vec3(0.7f, 0.9f, 1.2f),
                                                          level * (1.5f - fabsf(toward.z) + 0.4f * toward.x));
        }
}

static vec3s brute_force_sheen(vec3s to_eye, float roughness) {
    enum { DIRECTIONS = 200000 };
    const gn_map map = gn_light_map(&light);
    vec3s sum = gn_grey(0);
    for (int i = 0; i < DIRECTIONS; i++) {
        const gn_sheen_geometry at = {.normal = gn_vec3(0, 0, 1),
                                      .to_eye = to_eye,
                                      .to_light = gn_sample_cosine(gn_lattice_point(i, DIRECTIONS)),
                                      .roughness = roughness};
        sum = gn_along(sum, gn_map_sample(&map, at.to_light), gn_sheen(at).albedo / DIRECTIONS);
    }
    return sum;
}

TEST(the_sky_s_sheen_is_its_integral_even_at_a_grazing_view) {
    make_sky(1);
    for (int i = 0; i < 9; i++) {
        const vec3s to_eye = direction_at(37 * (float)i, 20 + 7 * (float)i);
        const float roughness = 0.55f - 0.18f * (float)(i % 3);
        const vec3s truth = brute_force_sheen(to_eye, roughness);
        assert_near3(gn_light_sky_sheen(&light, to_eye, roughness), truth, 0.08 * glms_vec3_norm(truth));
    }
}

static vec3s desk_radiance(vec3s point_mm, vec3s to_eye, float roughness) {
    gn_light scratch;
    const gn_light *here = gn_light_at(&light, point_mm, &scratch);
    const bool on_book = point_mm.x < -100 && point_mm.y > 150 && point_mm.y < 300;
    const vec3s albedo = on_book ? gn_vec3(0.1f, 0.5f, 0.6f)
                                 : glms_vec3_scale(WOOD, 1 + 0.12f * sinf(point_mm.y / 17)),
                diffuse = glms_vec3_mul(albedo, gn_light_desk_shade(here));
    if (roughness == 1 || on_book)
        return diffuse;
    const gn_sheen_geometry at = {.normal = gn_vec3(0, 0, 1),
                                  .to_eye = to_eye,
                                  .to_light = here->lobes[0].direction,
                                  .roughness = roughness,
                                  .spread_rad = gn_lobe_spread_rad(here->lobes)};
    /* The low sky that the desk mirrors is twice as bright as the kit showed. */
    return gn_along(gn_along(diffuse, gn_light_sky_sheen(here, to_eye, roughness), 2),
                    gn_lobe_desk_shade(here->lobes), gn_sheen(at).albedo);
}

/* Films a grained desk with a book on it, toward a lamp whose highlight may clip. */
static float measured_roughness(float roughness, float present) {
    const gn_response response = gn_response_of_gamma(GN_DEFAULT_GAMMA);
    gn_response evened = response;
    gn_image image;
    assert_ok(gn_image_alloc(&image, 96, 56, &error));
    const gn_view view = {.image = &image,
                          .response = &evened,
                          .camera = gn_camera_pinhole(96, 56, 75),
                          .camera_from_board = film_pose(0, 40, 560)};
    for (int i = 0; i < image.width * image.height; i++) {
        const int x = i % image.width, y = i / image.width;
        const gn_ray ray = gn_view_ray(&view, gn_vec2((float)x, (float)y));
        const vec3s radiance = desk_radiance(gn_along(ray.origin, ray.direction, gn_distance_to_desk(ray)),
                                             glms_vec3_negate(ray.direction), roughness);
        for (int c = 0; c < 3; c++)
            gn_image_at(&image, x, y)[2 - c] = gn_response_encode(&response, radiance.raw[c]);
    }
    gn_response_set_unevenness(&evened, (gn_unevenness){0}, &image, gn_vec2(48, 28));
    gn_gloss_costs costs;
    assert_true(gn_score_desk_gloss(&view, &light, PAGE_HALF_MM, &costs));
    gn_image_free(&image);
    return gn_choose_desk_roughness(&costs, present);
}

TEST(a_lamp_s_highlight_tells_the_roughness_past_grain_clutter_and_clipping) {
    make_sky(0.15f);
    gn_light_insert_lobe(&light, film_near_lamp(gn_vec3(600, 450, 380), 40, gn_vec3(0.5f, 0.42f, 0.3f)));
    assert_near(measured_roughness(0.16f, 0.55f), 0.16, 0.05);
    assert_near(measured_roughness(0.33f, 0.55f), 0.33, 0.06);
    assert_near(measured_roughness(0.5f, 1), 0.5, 0.06);
    assert_near(measured_roughness(1, 0.55f), 1, 0);
}

RUN_TESTS(cmocka_unit_test(the_sky_s_sheen_is_its_integral_even_at_a_grazing_view),
          cmocka_unit_test(a_lamp_s_highlight_tells_the_roughness_past_grain_clutter_and_clipping))
