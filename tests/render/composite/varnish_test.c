#include "light/sheen.h"
#include "support/bench.h"

static const float DESK_ALBEDO = 0.04f;
static const vec2s AT_MM = {{0, 0}};

/* A red card floats upright over a dark desk with no page on it, and faces the camera. */
static void start_with_card(float roughness) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-20, -1, 50), gn_vec3(20, 0, 90), gn_vec3(0.9f, 0, 0));
    start(&mesh, AT_MM, 0);
    bench.instance.desk_albedo = gn_grey(DESK_ALBEDO);
    bench.job.real.board_from_occluder.translation_mm.y = 2000;
    bench.job.real.page = (gn_page){0};
    bench.job.real.desk_roughness = roughness;
}

static vec3s eye_mm(void) {
    return gn_pose_inverse(&bench.job.view.camera_from_board).translation_mm;
}

/* Returns where the desk mirrors a point. */
static vec3s mirrored_at(vec3s point_mm) {
    const vec3s image_mm = gn_vec3(point_mm.x, point_mm.y, -point_mm.z);
    return glms_vec3_lerp(image_mm, eye_mm(), point_mm.z / (point_mm.z + eye_mm().z));
}

static float redness_at(float x_mm) {
    const vec3s colour = radiance_at(mirrored_at(gn_vec3(x_mm, 0, 70)));
    return colour.x - colour.y;
}

TEST(a_varnished_desk_mirrors_an_object_by_fresnel_s_share_and_a_rougher_one_blurs_it) {
    float middle[3], beside[3];
    start_with_card(1);
    paint_frame(0.04f);
    for (int i = 0; i < 3; i++) {
        bench.job.real.desk_roughness = (const float[]){1, 0.08f, 0.33f}[i];
        draw();
        middle[i] = redness_at(0);
        beside[i] = redness_at(24);
    }
    const float card = radiance_at(gn_vec3(0, -1, 70)).x,
                cosine = gn_unit(glms_vec3_sub(eye_mm(), mirrored_at(gn_vec3(0, 0, 70)))).z;
    assert_near(middle[1] - middle[0], card * gn_fresnel(cosine), 0.003);
    assert_near(beside[1], beside[0], 0.0025); /* That is one code. */
    assert_below(middle[2], middle[1] - 0.002);
    assert_above(beside[2], beside[1] + 0.001);
    finish();
}

TEST(a_shadow_leaves_the_sheen_of_the_sky_on_the_desk) {
    float shadow[2];
    start_with_card(1);
    const vec3s sun = direction_at(-130, 40), shadow_mm = gn_along(gn_vec3(0, 0, 70), sun, -70 / sun.z);
    make_light(&bench.light, gn_grey(1), sun, gn_grey(0));
    for (int row = 0; row < GN_LIGHT_ROWS; row++) /* Only the part of the sky that the desk mirrors is lit. */
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++)
            if (degrees_between(gn_light_direction((float)column + 0.5f, (float)row + 0.5f),
                                direction_at(80, 38)) > 25)
                bench.light.radiance[row][column] = gn_grey(0);
    bench.light.lobes_apart = true;
    gn_light_insert_lobe(
        &bench.light,
        (gn_lobe){.direction = sun, .rgb = gn_grey(4), .sharpness = gn_sharpness_of_spread(0.01f)});
    const float sheen = gn_fresnel(gn_unit(glms_vec3_sub(eye_mm(), shadow_mm)).z),
                sunlit = DESK_ALBEDO * 4 * sun.z / GLM_PIf,
                open = DESK_ALBEDO * gn_light_desk_shade(&bench.light).y + sheen;
    paint_frame(open);
    for (int i = 0; i < 2; i++) {
        bench.job.real.desk_roughness = i ? 0.1f : 1;
        draw();
        shadow[i] = radiance_at(shadow_mm).y;
    }
    assert_near(shadow[1], open - sunlit, 0.008);
    assert_below(shadow[0], 0.5 * shadow[1]);
    finish();
}

RUN_TESTS(cmocka_unit_test(a_varnished_desk_mirrors_an_object_by_fresnel_s_share_and_a_rougher_one_blurs_it),
          cmocka_unit_test(a_shadow_leaves_the_sheen_of_the_sky_on_the_desk))
