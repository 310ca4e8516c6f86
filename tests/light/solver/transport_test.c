#include "light/solver/bounce.h"
#include "light/solver/transport.h"
#include "support/check.h"
#include "support/film.h"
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

static gn_lobe lobe_of(vec3s direction, float spread_rad, float distance_mm) {
    return (gn_lobe){.direction = direction,
                     .sharpness = gn_sharpness_of_spread(spread_rad),
                     .nearness_per_mm = 1 / distance_mm};
}

static void transport(gn_lobe lobe, vec4s *result) {
    assert_ok(gn_transport_of_lobe(
        table, &lobe, lobe.nearness_per_mm > 0 ? GN_PROFILE_LAMP : GN_PROFILE_GAUSSIAN, result, &error));
}

static float brute_force(const gn_patch *patch, const gn_lobe *lobe) {
    enum { RAYS = 512 };
    gn_random random = {1};
    float shade = 0;
    for (uint32_t i = 0; i < RAYS; i++) {
        gn_ray ray = {.origin = gn_patch_point(patch, gn_random_point(&random))};
        const float share = film_sample_lamp(lobe, ray.origin, gn_sobol(i, 1 << 22, 1 << 22), &ray.direction);
        ray.direction.z = fabsf(ray.direction.z);
        gn_hit hit;
        if (!gn_raycast(stage.raycaster, ray, 0, INFINITY, &hit))
            shade += share * fmaxf(glms_vec3_dot(ray.direction, patch->normal), 0) / (RAYS * GLM_PIf);
    }
    return shade;
}

static const struct {
    float azimuth_deg, elevation_deg, spread_rad, distance_mm;
} LOBES[] = {{20, 50, 0.007f, INFINITY}, {180, 35, 0.02f, INFINITY}, {-100, 88, 0.04f, INFINITY},
             {1, 60, 0.1f, INFINITY},    {70, 10, 0.2f, INFINITY},   {130, 45, 0.025f, 450},
             {-20, 65, 0.07f, 700}};

static gn_lobe listed_lobe(int k) {
    return lobe_of(direction_at(LOBES[k].azimuth_deg, LOBES[k].elevation_deg), LOBES[k].spread_rad,
                   LOBES[k].distance_mm);
}

TEST(a_lobe_s_response_is_that_of_brute_force_at_every_level_far_or_near) {
    set_up();
    for (int k = 0; k < GN_COUNT(LOBES); k++) {
        const gn_lobe lobe = listed_lobe(k);
        transport(lobe, shades);
        double squares = 0, count = 0;
        for (int i = 0; i < stage.count; i += 11, count++)
            squares += pow(GLM_PI * (shades[i].x - brute_force(&stage.patches[i], &lobe)), 2);
        assert_below(sqrt(squares / count),
                     lobe.nearness_per_mm > 0 ? 0.015 : 0.008); /* A disc's profile is approximated. */
    }
}

/* The ways are the two of direction, the spread's logarithm, and the nearness. */
static float slope_at(const gn_lobe *lobe, const vec4s *at, int patch, int way) {
    const mat3s frame = gn_frame_around(lobe->direction);
    return way < 3 ? at[patch].raw[1 + way]
                   : gn_shade_by_nearness(lobe, &frame, stage.patches[patch].centre_mm, at[patch]);
}

TEST(its_slopes_are_those_of_finite_differences) {
    set_up();
    for (int k = 0; k < GN_COUNT(LOBES); k++) {
        const gn_lobe lobe = listed_lobe(k);
        const float spread = LOBES[k].spread_rad,
                    steps[] = {0.05f * spread, 0.05f * spread, 0.04f, 0.02f * lobe.nearness_per_mm};
        transport(lobe, shades);
        for (int way = 0; way < GN_COUNT(steps) && steps[way] > 0; way++) {
            gn_lobe other = lobe;
            if (way < 2)
                other.direction =
                    gn_unit(gn_along(lobe.direction, gn_frame_around(lobe.direction).col[way], steps[way]));
            else if (way == 2)
                other.sharpness = gn_sharpness_of_spread(spread * expf(steps[way]));
            else
                other.nearness_per_mm += steps[way];
            transport(other, moved);
            double difference = 0, size = 0;
            for (int i = 0; i < stage.count; i++) {
                const double slope = (slope_at(&lobe, shades, i, way) + slope_at(&other, moved, i, way)) / 2;
                difference += pow((moved[i].x - shades[i].x) / steps[way] - slope, 2);
                size += slope * slope;
            }
            assert_below(sqrt(difference / size), way == 2 ? 0.3 : 0.1);
        }
    }
}

TEST(the_search_points_at_a_missing_light_unless_that_is_barred) {
    static float residuals[GN_MAX_PATCHES], weights[GN_MAX_PATCHES];
    set_up();
    vec3s direction = direction_at(-130, 42), found = gn_grey(0);
    transport(lobe_of(direction, 0.01f, INFINITY), shades);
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
          cmocka_unit_test(a_lobe_s_response_is_that_of_brute_force_at_every_level_far_or_near),
          cmocka_unit_test(its_slopes_are_those_of_finite_differences),
          cmocka_unit_test(the_search_points_at_a_missing_light_unless_that_is_barred))
