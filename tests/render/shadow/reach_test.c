#include "core/math/pose.h"
#include "render/shadow/reach.h"
#include "support/check.h"

static float between(gn_random *random, float low, float high) {
    return glm_lerp(low, high, gn_fraction(gn_random_bits(random)));
}

/* A box of any shape, turn and lift near the origin, under a sun. */
static gn_drawn random_box(gn_random *random, vec3s to_sun, gn_gpu_mesh *mesh) {
    const vec3s half = gn_vec3(between(random, 1, 30), between(random, 1, 30), between(random, 1, 30));
    const gn_pose pose = {
        gn_turn_about_z(between(random, 0, 360)),
        gn_vec3(between(random, -70, 70), between(random, -70, 70), half.z + between(random, 0, 20))};
    *mesh = (gn_gpu_mesh){.radius = glms_vec3_norm(half)};
    return (gn_drawn){
        .mesh = mesh,
        .bounds = {glms_vec3_negate(half), half},
        .board_from_mesh = gn_pose_matrix(&pose),
        .light.keys[0] = {.aim = 1, .direction = to_sun, .spread_rad = 0.005f, .shade = gn_grey(1)}};
}

/* Casts rays at the sun from points of the receiver, and clips each to the caster's slabs. */
static bool is_shaded(const gn_drawn *caster, const gn_drawn *receiver, gn_random *random) {
    const mat4s from_board = glms_mat4_inv(caster->board_from_mesh);
    const vec3s direction = glms_mat4_mulv3(from_board, caster->light.keys[0].direction, 0);
    for (int ray = 0; ray < 200; ray++) {
        vec3s point;
        for (int i = 0; i < 3; i++)
            point.raw[i] = receiver->bounds.max.raw[i] * glm_clamp(between(random, -2, 2), -1, 1);
        point = glms_mat4_mulv3(from_board, glms_mat4_mulv3(receiver->board_from_mesh, point, 1), 1);
        float enters = 0, leaves = INFINITY;
        for (int i = 0; i < 3; i++) {
            const float middle = -point.raw[i] / direction.raw[i],
                        half = fabsf(caster->bounds.max.raw[i] / direction.raw[i]);
            enters = fmaxf(enters, middle - half);
            leaves = fminf(leaves, middle + half);
        }
        if (enters < leaves)
            return true;
    }
    return false;
}

TEST(every_pair_that_shades_is_found_and_few_others_are) {
    gn_random random = {7};
    int shaded = 0, found = 0;
    for (int pair = 0; pair < 2000; pair++) {
        const vec3s to_sun = direction_at(between(&random, 0, 360), between(&random, 5, 89));
        gn_gpu_mesh meshes[2];
        const gn_drawn caster = random_box(&random, to_sun, &meshes[0]),
                       receiver = random_box(&random, to_sun, &meshes[1]);
        const bool truth = is_shaded(&caster, &receiver, &random),
                   answer = gn_can_shade(&caster, &receiver, 0);
        require(answer || !truth, "pair %d is missed", pair);
        shaded += truth;
        found += answer;
    }
    assert_above(shaded, 200);
    assert_below(found, 1.2 * shaded);
}

RUN_TESTS(cmocka_unit_test(every_pair_that_shades_is_found_and_few_others_are))
