#include "light/voxel/weights.h"
#include "render/relight/slot_pass.h"
#include "scene/model/block_model.h"
#include "support/bench.h"

static gn_captured_slots captured;
static gn_slot_map filled;

/* White cubes of 40 mm at (150, 0): two side by side along x, and one on the right one. */
static void start_with_blocks(void) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_grey(0), gn_grey(1), gn_grey(1));
    start(&mesh, gn_vec2(150, 0), 0);
    gn_model_free(&bench.model);
    gn_voxels base = {.size = {{1, 1, 1}}, .cells = (gn_voxel[]){~0u}, .cell_mm = 40};
    assert_ok(
        gn_block_model(&base, (gn_block[]){{{{1, 0, 0}}, ~0u}, {{{1, 0, 1}}, ~0u}}, 2, &bench.model, &error));
    bench.instance.placement.size_mm = 80;
    bench.job.view.camera_from_board = film_pose(0, 40, 480);
}

TEST(the_shader_fills_each_slot_with_its_weighted_sum) {
    start_with_blocks();
    gn_random random = {1};
    for (int i = 0; i < GN_SLOTS * GN_SLOT_TEXELS; i++)
        captured.map.texels[i / GN_SLOT_TEXELS][i % GN_SLOT_TEXELS] =
            glms_vec4_broadcast(gn_random_float(&random));
    gn_slot_pass pass = {0};
    assert_ok(gn_slot_weights_load(2, captured.weights, &error) && gn_slot_pass_prepare(&pass, &error));
    gn_target target = gn_slot_target_create();
    for (const gn_slot_weights *weights = captured.weights; weights < captured.weights + GN_FILL_METHODS;
         weights++) {
        gn_slot_pass_fill(&pass, &captured.map, weights, 0, &target);
        glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_FLOAT, filled.texels);
        for (int i = 0; i < GN_SLOTS * GN_SLOT_TEXELS; i++) {
            int slot = i / GN_SLOT_TEXELS, texel = i % GN_SLOT_TEXELS;
            float sum = 0;
            for (int term = 0; term < GN_MAX_TERMS; term++)
                sum += weights->terms[slot][term].weight *
                       captured.map.texels[(int)weights->terms[slot][term].slot][texel].x;
            assert_near(filled.texels[slot][texel].x, fmaxf(sum, 0), 1e-5);
        }
    }
    gn_target_destroy(&target);
    gn_slot_pass_free(&pass);
    finish();
}

TEST(faces_show_the_captured_slot_for_their_direction_on_the_board_at_every_quarter_turn) {
    start_with_blocks();
    assert_ok(gn_slot_weights_load(1, captured.weights, &error));
    for (int i = 0; i < GN_SLOTS * GN_SLOT_TEXELS; i++) {
        int slot = i / GN_SLOT_TEXELS, direction = slot / GN_OCCLUSIONS;
        captured.map.texels[slot][i % GN_SLOT_TEXELS] =
            glms_vec4(gn_vec3(0.2f + 0.2f * (float)direction, 0.2f + 0.1f * (float)(slot % GN_OCCLUSIONS),
                              gn_slot_texel_centre(i % GN_SLOT_TEXELS).x),
                      0);
    }
    captured.revision++;
    bench.job.captured = &captured;
    draw();
    assert_near3(radiance_at(gn_vec3(140, 0, 40)), glms_vec3_scale(gn_vec3(1, 0.3f, 0.75f), 0.5f),
                 0.02); /* it looks up, with a neighbour at +x */
    assert_near(radiance_at(gn_vec3(170, -20, 60)).x, 0.4, 0.01);
    bench.instance.placement.turn_deg = 90;
    draw();
    assert_near3(radiance_at(gn_vec3(140, -25, 40)), glms_vec3_scale(gn_vec3(1, 0.6f, 0.25f), 0.5f),
                 0.02); /* and now at +y */
    assert_near(radiance_at(gn_vec3(150, -40, 20)).x, 0.4, 0.01);
    finish();
}

TEST(without_a_voxel_probe_blocks_take_the_light_and_a_key_shadow) {
    start_with_blocks();
    draw();
    assert_near(radiance_at(gn_vec3(170, 0, 80)).y, 0.5, 0.01);
    assert_near(radiance_at(gn_vec3(140, 0, 40)).y, 0.49, 0.02);
    bench.light.lobes_apart = true;
    gn_light_scale(&bench.light, gn_grey(0.2f));
    gn_light_insert_lobe(&bench.light, (gn_lobe){.direction = direction_at(0, 60),
                                                 .rgb = gn_grey(0.4f * GLM_PIf / sinf(glm_rad(60))),
                                                 .sharpness = 1e4f});
    draw();
    assert_near(radiance_at(gn_vec3(170, 0, 80)).y, 0.5, 0.02);
    assert_above(radiance_at(gn_vec3(116, 0, 40)).y, 0.47);
    assert_below(radiance_at(gn_vec3(136, 0, 40)).y, 0.2);
    assert_below(radiance_at(gn_vec3(98, -8, 0)).y, 0.2);
    finish();
}

RUN_TESTS(
    cmocka_unit_test(the_shader_fills_each_slot_with_its_weighted_sum),
    cmocka_unit_test(faces_show_the_captured_slot_for_their_direction_on_the_board_at_every_quarter_turn),
    cmocka_unit_test(without_a_voxel_probe_blocks_take_the_light_and_a_key_shadow))
