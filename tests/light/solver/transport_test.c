#include "light/solver/bounce.h"
#include "light/solver/transport.h"
#include "support/check.h"
#include "support/shapes.h"

static gn_patch_set stage;
static gn_mesh ball;
static gn_patch_transport *table;
static vec4s shades[GN_MAX_PATCHES], moved[GN_MAX_PATCHES];

static void set_up(void) {
    gn_board board;
    if (table)
        return;
    add_ball(&ball, gn_vec3(0, 0, 45), 20, 24, gn_grey(1));
    assert_ok(gn_board_standard(&board, &error) &&
              gn_patch_set_build(&stage, &(gn_patch_set_options){&board, &ball, gn_pose_identity(), 1, 1, 1},
                                 &error) &&
              (table = gn_patch_transport_create(&stage, false, &error)));
}

static float even_sky_shade(int patch) {
    float shade = 0;
    for (int j = 0; j < GN_BUMPS; j++)
        shade += gn_transport_of_bumps(table, patch)[j];
    return shade;
}

TEST(an_even_sky_gives_the_analytic_shade_under_a_ball_and_on_it) {
    set_up();
    for (int i = 0; i < stage.count; i++) {
        const gn_patch *patch = &stage.patches[i];
        float distance = glms_vec3_distance(patch->centre_mm, gn_vec3(0, 0, 45));
        if (i < stage.sheet_count)
            assert_near(even_sky_shade(i), 1 - 20 * 20 * 45 / (distance * distance * distance), 0.01);
        else
            assert_near(even_sky_shade(i), (1 + patch->normal.z) / 2, 0.01);
    }
}

TEST(with_its_bounce_a_white_stage_is_a_white_furnace) {
    static vec3s radiances[GN_MAX_PATCHES], bounced[GN_MAX_PATCHES];
    set_up();
    gn_bounce *bounce = gn_bounce_create(&stage, &error);
    assert_ok(bounce);
    for (int i = 0; i < stage.count; i++)
        radiances[i] = gn_grey(1);
    gn_bounce_gather(bounce, radiances, gn_grey(1), gn_grey(1), bounced);
    double sum = 0;
    for (int i = 0; i < stage.count; i++) {
        assert_near(even_sky_shade(i) + bounced[i].x, 1, 0.06);
        sum += even_sky_shade(i) + bounced[i].x;
    }
    assert_near(sum / stage.count, 1, 0.002);
    gn_bounce_destroy(&bounce);
}

static float brute_force(const gn_patch *patch, vec3s direction, float spread_rad) {
    enum { RAYS = 512 };
    gn_random random = {1};
    float shade = 0;
    for (uint32_t i = 0; i < RAYS; i++) {
        vec2s u = gn_sobol(i, 1 << 22, 1 << 22);
        gn_ray ray = {gn_patch_point(patch, gn_random_point(&random)),
                      glms_mat3_mulv(gn_frame_around(direction),
                                     gn_direction_at(1 + log1pf(-u.x) * spread_rad * spread_rad, u.y))};
        ray.direction.z = fabsf(ray.direction.z);
        gn_hit hit;
        if (!gn_raycast(stage.raycaster, ray, 0, INFINITY, &hit))
            shade += fmaxf(glms_vec3_dot(ray.direction, patch->normal), 0) / (RAYS * GLM_PIf);
    }
    return shade;
}

static const struct {
    float azimuth_deg, elevation_deg, spread_rad;
} LOBES[] = {{20, 50, 0.007f}, {180, 35, 0.02f}, {-100, 88, 0.04f}, {1, 60, 0.1f}, {70, 10, 0.2f}};

TEST(a_lobe_s_response_is_that_of_brute_force_at_every_level) {
    set_up();
    for (int k = 0; k < GN_COUNT(LOBES); k++) {
        vec3s direction = direction_at(LOBES[k].azimuth_deg, LOBES[k].elevation_deg);
        assert_ok(gn_transport_of_lobe(table, direction, LOBES[k].spread_rad, shades, &error));
        double squares = 0, count = 0;
        for (int i = 0; i < stage.count; i += 11, count++)
            squares += pow(
                GLM_PI * (shades[i].x - brute_force(&stage.patches[i], direction, LOBES[k].spread_rad)), 2);
        assert_below(sqrt(squares / count), 0.008);
    }
}

TEST(its_slopes_are_those_of_finite_differences) {
    set_up();
    for (int k = 0; k < GN_COUNT(LOBES); k++)
        for (int way = 0; way < 3; way++) {
            vec3s direction = direction_at(LOBES[k].azimuth_deg, LOBES[k].elevation_deg);
            float spread = LOBES[k].spread_rad, step = way < 2 ? 0.05f * spread : 0.04f;
            assert_ok(gn_transport_of_lobe(table, direction, spread, shades, &error) &&
                      gn_transport_of_lobe(
                          table,
                          way < 2 ? gn_unit(gn_along(direction, gn_frame_around(direction).col[way], step))
                                  : direction,
                          way < 2 ? spread : spread * expf(step), moved, &error));
            double difference = 0, size = 0;
            for (int i = 0; i < stage.count; i++) {
                double slope = (shades[i].raw[1 + way] + moved[i].raw[1 + way]) / 2;
                difference += pow((moved[i].x - shades[i].x) / step - slope, 2);
                size += slope * slope;
            }
            assert_below(sqrt(difference / size), 0.2);
        }
}

TEST(the_search_points_at_a_missing_light_unless_that_is_barred) {
    static float residuals[GN_MAX_PATCHES], weights[GN_MAX_PATCHES];
    set_up();
    vec3s direction = direction_at(-130, 42), found = gn_grey(0);
    assert_ok(gn_transport_of_lobe(table, direction, 0.01f, shades, &error));
    for (int i = 0; i < stage.sheet_count; i++) {
        residuals[i] = shades[i].x - direction.z / GLM_PIf;
        weights[i] = 100;
    }
    assert_above(gn_best_new_direction(table, residuals, weights, NULL, 0, &found), 0);
    assert_below(degrees_between(found, direction), 3.5);
    gn_best_new_direction(table, residuals, weights, &direction, 1, &found);
    assert_above(degrees_between(found, direction), 9.5);
}

RUN_TESTS(cmocka_unit_test(an_even_sky_gives_the_analytic_shade_under_a_ball_and_on_it),
          cmocka_unit_test(with_its_bounce_a_white_stage_is_a_white_furnace),
          cmocka_unit_test(a_lobe_s_response_is_that_of_brute_force_at_every_level),
          cmocka_unit_test(its_slopes_are_those_of_finite_differences),
          cmocka_unit_test(the_search_points_at_a_missing_light_unless_that_is_barred))
