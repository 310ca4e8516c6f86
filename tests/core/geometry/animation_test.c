#include "core/geometry/animation.h"
#include "support/check.h"

/* Two nodes, of which the second stands 1 along x from the first, and one vertex that both carry equally. One
 * morph lifts the vertex. The clip has one track, with keys at 1 s and 3 s. */
typedef struct {
    gn_node nodes[2];
    gn_joint joints[2];
    gn_influence influences[2];
    float morph, numbers[26];
    gn_delta delta;
    gn_binding_point point;
    gn_track track;
    gn_clip clip;
    gn_rig rig;
} limb;

static void make_limb(limb *made, gn_track_path path, int target, gn_interpolation interpolation,
                      const float *values, size_t count) {
    *made = (limb){
        .nodes = {{-1, GN_AFFINE_IDENTITY, GN_TRS_IDENTITY}, {0, GN_AFFINE_IDENTITY, GN_TRS_IDENTITY}},
        .joints = {{0, GN_AFFINE_IDENTITY}, {1, GN_AFFINE_IDENTITY}},
        .influences = {{0, 0.5f}, {1, 0.5f}},
        .numbers = {1, 3},
        .delta = {.position = {{0, 0, 1}}},
        .point = {.position = {{2, 0, 0}}, .normal = {{0, 1, 0}}, .influence_count = 2, .delta_count = 1},
        .track = {.path = path,
                  .target = target,
                  .interpolation = interpolation,
                  .key_count = 2,
                  .first_value = 2},
        .clip = {.track_count = 1, .duration_s = 3}};
    made->nodes[1].rest.translation.x = 1;
    made->joints[1].node_from_bind.origin.x = -1;
    memcpy(made->numbers + 2, values, count * sizeof *values);
    made->rig = (gn_rig){made->nodes,
                         made->joints,
                         made->influences,
                         &made->morph,
                         &made->delta,
                         &made->point,
                         made->numbers,
                         &made->track,
                         &made->clip,
                         2,
                         2,
                         2,
                         1,
                         1,
                         1,
                         2 + (int)count,
                         1,
                         1};
    assert_true(gn_rig_is_valid(&made->rig));
}

static gn_vertex vertex_at(const limb *made, int clip, float time_s) {
    gn_rig_pose pose;
    gn_vertex vertex = {.binding = 1};
    assert_ok(gn_rig_pose_init(&pose, &made->rig, &error));
    gn_rig_pose_set(&pose, clip, time_s);
    gn_rig_pose_apply(&pose, &vertex);
    gn_rig_pose_free(&pose);
    return vertex;
}

TEST(step_and_linear_keys_hold_their_values_outside_their_times) {
    const float TIMES_S[] = {0, 1, 1.5f, 3, 9}, STEPS[] = {2, 2, 2, 6, 6}, LINES[] = {2, 2, 3, 6, 6};
    limb step, line;
    make_limb(&step, GN_PATH_WEIGHT, 0, GN_KEYS_STEP, (float[]){2, 6}, 2);
    make_limb(&line, GN_PATH_TRANSLATION, 0, GN_KEYS_LINEAR, (float[]){0, 2, 0, 0, 6, 0}, 6);
    for (int i = 0; i < GN_COUNT(TIMES_S); i++) {
        assert_near3(vertex_at(&step, 0, TIMES_S[i]).position, gn_vec3(2, 0, STEPS[i]), 1e-6);
        assert_near3(vertex_at(&line, 0, TIMES_S[i]).position, gn_vec3(2, LINES[i], 0), 1e-6);
    }
    step.morph = 0.25f;
    assert_near3(vertex_at(&step, GN_REST_POSE, 2).position, gn_vec3(2, 0, 0.25f), 1e-6);
}

TEST(cubic_keys_with_the_slopes_of_a_cubic_give_that_cubic) {
    limb made;
    make_limb(&made, GN_PATH_WEIGHT, 0, GN_KEYS_CUBIC, (float[]){99, 1, 3, 27, 27, 99}, 6);
    for (int quarters = 4; quarters <= 12; quarters++)
        assert_near(vertex_at(&made, 0, (float)quarters / 4).position.z, pow(quarters / 4.0, 3), 1e-5);
}

TEST(a_rotation_takes_the_short_arc_at_an_even_pace) {
    for (int is_negated = 0; is_negated < 2; is_negated++) {
        const float sign = is_negated ? -1.0f : 1.0f;
        limb made;
        make_limb(&made, GN_PATH_ROTATION, 0, GN_KEYS_LINEAR,
                  (float[]){0, 0, 0, 1, 0, 0, sign * sqrtf(0.75f), sign / 2}, 8);
        const gn_vertex vertex = vertex_at(&made, 0, 1.5f);
        assert_near3(vertex.position, glms_vec3_scale(direction_at(30, 0), 2), 1e-5);
        assert_near3(vertex.normal, direction_at(120, 0), 1e-5);
    }
}

TEST(a_vertex_is_morphed_and_then_blended_between_its_joints) {
    limb made;
    make_limb(&made, GN_PATH_ROTATION, 1, GN_KEYS_STEP, (float[]){0, 0, 0, 1, 0, 0, 1, 1}, 8);
    assert_near3(vertex_at(&made, 0, 3).position, gn_vec3(1.5f, 0.5f, 0), 1e-6);
    assert_near3(vertex_at(&made, 0, 3).normal, direction_at(135, 0), 1e-6);
    make_limb(&made, GN_PATH_SCALE, 0, GN_KEYS_LINEAR, (float[]){1, 1, 1, 3, 1, 5}, 6);
    made.morph = 1;
    assert_near3(vertex_at(&made, 0, 2).position, gn_vec3(4, 0, 3), 1e-6);
}

TEST(a_clip_loops_in_both_directions_without_losing_precision) {
    const gn_clip clip = {.duration_s = 3};
    assert_near(gn_clip_looped_s(&clip, 7), 1, 0);
    assert_near(gn_clip_looped_s(&clip, -0.5), 2.5, 0);
    assert_near(gn_clip_looped_s(&clip, 3e8 + 0.01), 0.01, 1e-6);
    assert_near(gn_clip_looped_s(&(gn_clip){0}, 7), 0, 0);
}

TEST(a_rig_with_an_index_out_of_range_or_a_wild_number_is_not_valid) {
    limb made;
    int32_t *const indices[] = {&made.nodes[1].parent, &made.joints[0].node,        &made.influences[1].joint,
                                &made.delta.morph,     &made.point.first_influence, &made.point.delta_count,
                                &made.track.target,    &made.track.first_value,     &made.track.interpolation,
                                &made.clip.track_count};
    for (int i = 0; i <= GN_COUNT(indices); i++) {
        make_limb(&made, GN_PATH_WEIGHT, 0, GN_KEYS_STEP, (float[]){2, 6}, 2);
        if (i < GN_COUNT(indices))
            *indices[i] += 2;
        else
            made.numbers[3] = NAN;
        require(!gn_rig_is_valid(&made.rig), "fault %d passes", i);
    }
}

RUN_TESTS(cmocka_unit_test(step_and_linear_keys_hold_their_values_outside_their_times),
          cmocka_unit_test(cubic_keys_with_the_slopes_of_a_cubic_give_that_cubic),
          cmocka_unit_test(a_rotation_takes_the_short_arc_at_an_even_pace),
          cmocka_unit_test(a_vertex_is_morphed_and_then_blended_between_its_joints),
          cmocka_unit_test(a_clip_loops_in_both_directions_without_losing_precision),
          cmocka_unit_test(a_rig_with_an_index_out_of_range_or_a_wild_number_is_not_valid))
