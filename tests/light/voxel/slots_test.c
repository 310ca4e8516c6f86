#include "light/probe/partition_estimator.h"
#include "light/slot_transport.h"
#include "light/voxel/capture.h"
#include "support/check.h"
#include "support/film.h"
#include "support/shapes.h"

static gn_slot_map map, other, third;
static gn_light light;

static void set_light(float sky, vec3s lamp) {
    light = (gn_light){.lobes_apart = true};
    for (int i = 0; i < GN_LIGHT_ROWS * GN_LIGHT_COLUMNS; i++)
        light.radiance[i / GN_LIGHT_COLUMNS][i % GN_LIGHT_COLUMNS] = gn_grey(sky);
    if (lamp.x > 0)
        gn_light_insert_lobe(&light,
                             (gn_lobe){.direction = direction_at(-40, 50), .rgb = lamp, .sharpness = 1e5f});
}

static void predict(float turn_deg, float albedo, gn_slot_map *result) {
    gn_slot_transport *transport = gn_slot_transport_create(&error);
    gn_slots_of_light(transport, &light, 0, turn_deg, gn_grey(albedo), result);
    gn_slot_transport_destroy(&transport);
}

static float mean_difference(const gn_slot_map *a, const gn_slot_map *b, int slot) {
    float sum = 0;
    for (int texel = 0; texel < GN_SLOT_TEXELS; texel++)
        sum += fabsf(a->texels[slot][texel].y - b->texels[slot][texel].y);
    return sum / GN_SLOT_TEXELS;
}

TEST(a_white_furnace_lights_every_slot_that_is_open_at_all) {
    set_light(1, gn_grey(0));
    predict(0, 1, &map);
    for (int i = 0; i < GN_SLOTS * GN_SLOT_TEXELS; i++) {
        vec4s shade = map.texels[i / GN_SLOT_TEXELS][i % GN_SLOT_TEXELS];
        assert_near(shade.y + shade.w, i / GN_SLOT_TEXELS % GN_OCCLUSIONS == GN_OCCLUSIONS - 1 ? 0 : 1, 0.08);
    }
}

static float trace_shade(const gn_raycaster *raycaster, vec3s point, vec3s normal, float albedo) {
    const int paths = 4000;
    gn_random random = {1};
    float sum = 0;
    for (int path = 0; path < paths; path++) {
        gn_hit hit = {.normal = normal}, blocker;
        gn_ray ray = {point, normal};
        float weight = 1;
        for (int bounce = 0; bounce < 12; bounce++, weight *= albedo) {
            ray.origin = gn_along(gn_along(ray.origin, ray.direction, hit.distance), hit.normal, 1e-4f);
            if (!gn_raycast(raycaster, (gn_ray){ray.origin, light.lobes->direction}, 0, INFINITY, &blocker))
                sum += weight * light.lobes->rgb.y / GLM_PIf *
                       fmaxf(glms_vec3_dot(hit.normal, light.lobes->direction), 0);
            ray.direction =
                glms_mat3_mulv(gn_frame_around(hit.normal), gn_sample_cosine(gn_random_point(&random)));
            if (!gn_raycast(raycaster, ray, 0, INFINITY, &hit)) {
                sum += ray.direction.z > 0 ? weight * light.radiance[0][0].y : 0;
                break;
            }
        }
    }
    return sum / (float)paths / gn_light_desk_shade(&light).y;
}

TEST(predicted_slots_match_path_tracing_of_their_cubes) {
    set_light(0.4f, gn_grey(2));
    predict(0, 0.8f, &map);
    gn_random random = {2};
    float error_sum = 0;
    for (int trial = 0; trial < 40; trial++) {
        int slot = (int)(gn_random_bits(&random) % GN_SLOTS),
            texel = (int)(gn_random_bits(&random) % GN_SLOT_TEXELS), direction = slot / GN_OCCLUSIONS;
        gn_mesh mesh = {0};
        add_box(&mesh, gn_grey(0), gn_grey(1), gn_grey(1));
        for (int bit = 0; bit < GN_OCCLUDERS; bit++) {
            vec3s low = glms_vec3_add(gn_direction_vector(direction),
                                      gn_direction_vector(gn_occluder_direction(direction, bit)));
            if (slot >> bit & 1)
                add_box(&mesh, low, glms_vec3_adds(low, 1), gn_grey(1));
        }
        gn_raycaster *raycaster = gn_raycaster_create(&mesh, &error);
        vec3s point = gn_voxel_face_point(&(gn_voxel_face){.direction = direction, .extent = {1, 1}},
                                          gn_slot_texel_centre(texel));
        float truth = trace_shade(raycaster, point, gn_direction_vector(direction), 0.8f);
        assert_near(map.texels[slot][texel].y, truth, 0.12);
        error_sum += fabsf(map.texels[slot][texel].y - truth);
        gn_raycaster_destroy(&raycaster);
        gn_mesh_free(&mesh);
    }
    assert_below(error_sum / 40, 0.02);
}

TEST(turning_the_slots_is_turning_the_light) {
    set_light(0.4f, gn_grey(2));
    predict(0, 0.8f, &map);
    for (int quarters = -1; quarters <= 2; quarters++) {
        predict(90 * (float)quarters, 0.8f, &other);
        gn_slot_map_turn(&map, quarters, &third);
        for (int slot = 0; slot < GN_SLOTS; slot++)
            assert_below(mean_difference(&other, &third, slot), 0.01);
    }
}

static void fill(const gn_slot_weights *weights, const gn_slot_map *known, gn_slot_map *filled) {
    memset(filled, 0, sizeof *filled);
    for (int slot = 0; slot < GN_SLOTS; slot++)
        for (int term = 0; term < GN_MAX_TERMS; term++)
            for (int texel = 0; texel < GN_SLOT_TEXELS; texel++)
                filled->texels[slot][texel].y += weights->terms[slot][term].weight *
                                                 known->texels[(int)weights->terms[slot][term].slot][texel].y;
}

static float fill_error(const gn_slot_weights *weights) {
    float sum = 0;
    fill(weights, &map, &other);
    for (int slot = 0; slot < GN_SLOTS; slot++)
        sum += mean_difference(&map, &other, slot);
    return sum / GN_SLOTS;
}

TEST(direct_weights_are_exact_without_bounces_and_global_ones_are_better_with_them) {
    gn_slot_weights weights[2][GN_FILL_METHODS];
    assert_ok(gn_slot_weights_load(1, weights[0], &error) && gn_slot_weights_load(2, weights[1], &error));
    set_light(0.8f, gn_grey(0.3f));
    predict(0, 0, &map);
    for (int star = 0; star < 2; star++) {
        assert_below(fill_error(&weights[star][GN_FILL_DIRECT]), 1e-5);
        for (int i = 0; i < GN_FILL_METHODS * GN_SLOTS * GN_MAX_TERMS; i++) {
            const gn_slot_weights *method = &weights[star][i / GN_MAX_TERMS / GN_SLOTS];
            assert_true(gn_star_has_slot(
                star + 1, (int)method->terms[i / GN_MAX_TERMS % GN_SLOTS][i % GN_MAX_TERMS].slot));
        }
    }
    predict(0, 0.8f, &map);
    assert_below(fill_error(&weights[0][GN_FILL_GLOBAL]), 0.8f * fill_error(&weights[0][GN_FILL_DIRECT]));
    assert_below(fill_error(&weights[1][GN_FILL_GLOBAL]), fill_error(&weights[0][GN_FILL_GLOBAL]));
}

TEST(the_search_finds_the_rule_of_the_thesis_and_what_is_shipped) {
    gn_slot_weights shipped[GN_FILL_METHODS], found;
    assert_ok(gn_slot_weights_load(1, shipped, &error) &&
              gn_slot_weights_search(1, GN_FILL_DIRECT, &found, &error));
    static const float ABOVE[GN_MAX_TERMS][2] = {
        {0, 4}, {1, -1}, {2, -1}, {4, -1}, {8, -1}}; /* equation 3.18 */
    for (int term = 0; term < GN_MAX_TERMS; term++) {
        assert_near(found.terms[16][term].slot, ABOVE[term][0], 0);
        assert_near(found.terms[16][term].weight, ABOVE[term][1], 1e-6);
    }
    assert_ok(gn_slot_weights_search(1, GN_FILL_GLOBAL, &found, &error));
    set_light(0.8f, gn_grey(0.3f));
    predict(0, 0.8f, &map);
    assert_near(fill_error(&found), fill_error(&shipped[GN_FILL_GLOBAL]), 1e-3);
}

TEST(each_star_shows_the_slots_that_its_weights_count_on) {
    for (int arm = 1; arm <= 2; arm++) {
        gn_voxels star;
        int count = 0;
        bool shown[GN_SLOTS] = {0};
        assert_ok(gn_probe_star(&(gn_kit){.arm_cubes = arm, .cube_mm = 1}, &star, &error));
        gn_voxel_face *faces = gn_voxel_faces(&star, GN_MERGE_NOTHING, &count, &error);
        for (int i = 0; i < count; i++)
            shown[gn_slot_index(faces[i].direction, faces[i].occlusion)] = true;
        for (int slot = 0; slot < GN_SLOTS; slot++)
            assert_int_equal(shown[slot], gn_star_has_slot(arm, slot));
        free(faces);
        gn_voxels_free(&star);
    }
}

static void show(gn_slot_capture *capture, const film_set *set, float azimuth_deg, double time_s) {
    static gn_probe_samples samples;
    film_shot shot = film_default_shot(azimuth_deg);
    gn_frame frame = film(set, &shot, time_s);
    gn_response response = gn_response_of_gamma(2.2f);
    gn_view view = {.image = &frame.image,
                    .response = &response,
                    .camera = shot.camera,
                    .camera_from_board = shot.camera_from_board};
    gn_kit_settings place = gn_kit_default_settings(&set->kit);
    gn_sampler *sampler = gn_sampler_create(&set->kit, &error);
    gn_sampler_read(sampler, &view, &place, &samples);
    gn_slot_capture_update(
        capture, &(gn_slot_capture_input){
                     .view = &view, .place = &place, .samples = &samples, .light = &light, .time_s = time_s});
    gn_sampler_destroy(&sampler);
    gn_image_free(&frame.image);
}

/* The capture is told of an even sky, and the film has a lamp, so what is seen stands out from what is
 * predicted. */
TEST(faces_in_full_view_are_copied_and_remembered_and_the_rest_predicted) {
    film_set *set = film_set_of_kit("voxel3");
    set_light(0.3f, gn_grey(1.5f));
    set->lamps[set->lamp_count++] = light.lobes[0];
    film_set_light(set,
                   (vec3s[6]){gn_grey(0.3f), gn_grey(0.3f), gn_grey(0.3f), gn_grey(0.3f), gn_grey(0.3f)});
    predict(0, 0, &map); /* the film has no bounce between faces */
    set_light(gn_light_desk_shade(&light).y, gn_grey(0));
    predict(0, 0.8f, &other);
    gn_slot_capture *capture = gn_slot_capture_create(&set->kit, &set->probe, &error);
    const gn_captured_slots *slots = gn_slot_capture_result(capture);
    const int right = gn_slot_index(0, 0), left = gn_slot_index(1, 0), near_arm = gn_slot_index(4, 4),
              hidden_arm = gn_slot_index(4, 8);

    show(capture, set, 35, 0);
    int seen_at_first = slots->seen_count;
    assert_in_range(seen_at_first, 7, 14);
    assert_below(mean_difference(&slots->map, &map, right), 0.03);
    assert_above(mean_difference(&other, &map, right), 0.06);
    assert_below(mean_difference(&slots->map, &map, near_arm), 0.06);
    assert_below(
        mean_difference(&slots->map, &other, left) + mean_difference(&slots->map, &other, hidden_arm), 1e-6);

    show(capture, set, -110, 1);
    assert_above(slots->seen_count, seen_at_first + 3);
    assert_below(mean_difference(&slots->map, &map, left) + mean_difference(&slots->map, &map, right), 0.12);

    gn_light_insert_lobe(&light,
                         (gn_lobe){.direction = direction_at(0, 10), .rgb = gn_grey(3), .sharpness = 100});
    predict(0, 0.8f, &other);
    show(capture, set, -110, 2);
    assert_below(mean_difference(&slots->map, &other, right), 1e-6); /* the light on it has changed */
    gn_slot_capture_destroy(&capture);
    film_set_destroy(set);
}

RUN_TESTS(cmocka_unit_test(a_white_furnace_lights_every_slot_that_is_open_at_all),
          cmocka_unit_test(predicted_slots_match_path_tracing_of_their_cubes),
          cmocka_unit_test(turning_the_slots_is_turning_the_light),
          cmocka_unit_test(direct_weights_are_exact_without_bounces_and_global_ones_are_better_with_them),
          cmocka_unit_test(the_search_finds_the_rule_of_the_thesis_and_what_is_shipped),
          cmocka_unit_test(each_star_shows_the_slots_that_its_weights_count_on),
          cmocka_unit_test(faces_in_full_view_are_copied_and_remembered_and_the_rest_predicted))
