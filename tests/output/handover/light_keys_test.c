#include "output/handover/light_keys.h"
#include "support/check.h"
#include "support/film.h"
#include "support/twin.h"

static gn_light_keys keys;
static gn_light light;

static void add_frame(int frame, float azimuth_deg, vec3s gain) {
    make_light(&light, gn_grey(0.1f), gn_vec3(0, 0, 1), gn_grey(0));
    light.lobes_apart = true;
    gn_light_insert_lobe(
        &light, (gn_lobe){.direction = direction_at(azimuth_deg, 40), .rgb = gn_grey(2), .sharpness = 500});
    gn_light_scale(&light, gain);
    gn_light_keys_add(&keys, frame, &light, gn_grey(0));
}

TEST(exposure_and_jitter_start_no_key_but_another_lamp_does) {
    keys.count = 0;
    for (int frame = 3; frame < 12; frame++)
        add_frame(frame, (float)(frame % 3 - 1), gn_vec3(0.2f * (float)frame, 1, 3 / (float)frame));
    assert_int_equal(keys.count, 1);
    assert_below(degrees_between(keys.keys[0].light.lobes[0].direction, direction_at(0, 40)), 0.1);
    for (int frame = 12; frame < 16; frame++)
        add_frame(frame, 20, gn_grey(1));
    assert_int_equal(keys.count, 2);
    assert_int_equal(gn_light_key_at(&keys, 0), 0);
    assert_int_equal(gn_light_key_at(&keys, 11), 0);
    assert_int_equal(gn_light_key_at(&keys, 12), 1);
    assert_int_equal(gn_light_main_key(&keys), 0);
}

TEST(a_lamp_that_never_rests_is_followed_within_the_limit_on_keys) {
    const int frames = 3 * GN_MAX_LIGHT_KEYS;
    keys.count = 0;
    for (int frame = 0; frame < frames; frame++)
        add_frame(frame, 10 * (float)frame, gn_grey(1));
    assert_int_equal(keys.count, GN_MAX_LIGHT_KEYS);
    for (int frame = 0; frame < frames; frame++)
        assert_below(degrees_between(keys.keys[gn_light_key_at(&keys, frame)].light.lobes[0].direction,
                                     direction_at(10 * (float)frame, 40)),
                     35);
}

/* Sums the light of the part of a disc that is above the desk, on a surface with this normal. */
static float shade_from(const gn_disc_lamp *lamp, vec3s point_mm, vec3s normal) {
    enum { SAMPLES = 4096 };
    const mat3s frame = gn_frame_around(gn_unit(lamp->position_mm));
    float sum = 0;
    for (uint32_t i = 0; i < SAMPLES; i++) {
        const vec2s u = gn_sobol(i, 0, 0);
        const vec3s source_mm = gn_along(lamp->position_mm, glms_mat3_mulv(frame, gn_direction_at(0, u.y)),
                                         lamp->radius_mm * sqrtf(u.x)),
                    way = glms_vec3_sub(source_mm, point_mm);
        if (source_mm.z > 0)
            sum += glms_vec3_dot(way, normal) * glms_vec3_dot(way, frame.col[2]) /
                   glm_pow2(glms_vec3_norm2(way));
    }
    return lamp->radiance.x * glm_pow2(lamp->radius_mm) * sum / SAMPLES;
}

TEST(a_near_lamp_leaves_the_sky_and_its_disc_gives_the_same_light) {
    gn_light sky;
    gn_disc_lamp lamps[GN_MAX_LOBES];
    add_frame(1000, 0, gn_grey(1));
    const vec3s far_shade = gn_light_desk_shade(&light), points_mm[] = {{{0, 0, 0}}, {{200, -50, 0}}};
    const gn_lobe near = film_near_lamp(gn_vec3(-200, 300, 350), 90, gn_grey(0.5f));
    gn_light_insert_lobe(&light, near);
    assert_int_equal(gn_light_split_lamps(&light, &sky, lamps), 1);
    assert_near3(gn_light_desk_shade(&sky), far_shade, 1e-5);
    assert_near3(lamps[0].position_mm, gn_lobe_position_mm(&near), 0);
    for (int i = 0; i < GN_COUNT(points_mm); i++) {
        const gn_lobe there = gn_lobe_at(&near, points_mm[i]);
        assert_near(shade_from(lamps, points_mm[i], gn_vec3(0, 0, 1)) / gn_lobe_desk_shade(&there).x, 1,
                    0.025);
    }

    light.lobe_count = 1; /* This screen reaches below the desk. */
    light.lobes[0] = (gn_lobe){.direction = direction_at(0, 5),
                               .rgb = gn_grey(GLM_PIf),
                               .sharpness = 100,
                               .nearness_per_mm = 0.002f};
    gn_light_split_lamps(&light, &sky, lamps);
    assert_near(shade_from(lamps, gn_grey(0), light.lobes[0].direction), 1, 0.02);

    light.lobes_apart = false; /* The map then holds the lamp already. */
    assert_int_equal(gn_light_split_lamps(&light, &sky, lamps), 0);
}

RUN_TESTS(cmocka_unit_test(exposure_and_jitter_start_no_key_but_another_lamp_does),
          cmocka_unit_test(a_lamp_that_never_rests_is_followed_within_the_limit_on_keys),
          cmocka_unit_test(a_near_lamp_leaves_the_sky_and_its_disc_gives_the_same_light))
