#include "light/probe/locate.h"
#include "light/probe/sun_path.h"
#include "support/check.h"
#include "support/film.h"

static gn_kit kit;
static gn_probe_shape shape;

/* Straight from the definition: inside the kernel, or in the ball and within half a wall of a cell in another
 * group. */
static bool is_solid(vec3s point) {
    const gn_partitions *cells = &kit.partitions;
    vec3s own = cells->seeds[gn_partition_of(cells, point)];
    if (glms_vec3_dot(own, point) < kit.kernel_radius_mm)
        return true;
    for (int other = 0, group = kit.groups[gn_partition_of(cells, point)]; other < cells->count; other++)
        if (kit.groups[other] != group &&
            glms_vec3_dot(gn_unit(glms_vec3_sub(own, cells->seeds[other])), point) < kit.wall_mm / 2)
            return glms_vec3_norm(point) < kit.radius_mm;
    return false;
}

TEST(every_shell_is_the_solid_that_its_seeds_and_merges_define) {
    static const char *const NAMES[] = {"14d", "14d-indoor", "38d", "110d", "sun-path"};
    static const int COUNTS[] = {14, 14, 38, 110, 47};
    for (int i = 0; i < GN_COUNT(NAMES); i++) {
        assert_ok(gn_kit_load(NAMES[i], &kit, &error) && gn_probe_shape_build(&kit, &shape, &error));
        assert_int_equal(kit.partitions.count, COUNTS[i]);
        gn_raycaster *raycaster = gn_raycaster_create(&shape.mesh, &error);
        vec3s centre = gn_vec3(0, 0, kit.centre_height_mm);
        gn_random random = {1};
        int wrong = 0;
        for (int ray = 0; ray < 2000; ray++) {
            vec3s from = glms_vec3_scale(gn_sample_cone(gn_random_point(&random), -0.3f), 50),
                  way = gn_unit(glms_vec3_sub(
                      glms_vec3_scale(gn_sample_cone(gn_random_point(&random), -1), kit.kernel_radius_mm),
                      from));
            gn_hit hit;
            assert_true(gn_raycast(raycaster, (gn_ray){glms_vec3_add(centre, from), way}, 0, INFINITY, &hit));
            vec3s point = gn_along(from, way, hit.distance),
                  out = gn_unit(gn_mesh_area_vector(&shape.mesh, hit.triangle));
            wrong += glms_vec3_dot(out, way) > 0 || is_solid(gn_along(point, out, 0.1f)) ||
                     !is_solid(gn_along(point, out, -0.1f));
        }
        require(wrong < 70, "%s: %d", NAMES[i], wrong); /* those that meet it within 0.1 mm of an edge */
        gn_raycaster_destroy(&raycaster);
        gn_mesh_free(&shape.mesh);
    }
}

TEST(the_voxel_probe_has_the_published_dimensions) {
    assert_ok(gn_kit_load("voxel3", &kit, &error) && gn_probe_shape_build(&kit, &shape, &error));
    gn_box bounds = gn_mesh_bounds(&shape.mesh);
    assert_near3(bounds.min, gn_vec3(-30, -30, 0), 1e-4);
    assert_near3(bounds.max, gn_vec3(30, 30, 90), 1e-4);
    assert_near(gn_kit_post_top_mm(&kit), 30, 0);
    assert_near3(glms_vec3_center(shape.faces[1].corners_mm[0], shape.faces[1].corners_mm[2]),
                 gn_vec3(-30, 0, 60), 1e-4);
    gn_mesh_free(&shape.mesh);
}

TEST(the_sun_stands_where_the_almanac_has_it) {
    float declination = 0;
    assert_ok(gn_sun_declination("2027-06-21", 0, &declination, &error));
    assert_near(glm_deg(declination), 23.436, 0.01);
    assert_near3(gn_sun_direction(51.5f, declination, 0), direction_at(-90, 90 - 51.5f + 23.436f), 1e-3);
    assert_near3(gn_sun_direction(-40, 0, -GLM_PI_2f), gn_vec3(1, 0, 0), 1e-6);
    /* The equinox of 2024 came at 03:06 UTC on 20 March, which is noon at 133.5 degrees east. */
    assert_ok(gn_sun_declination("2024-03-20", 133.5f, &declination, &error));
    assert_near(glm_deg(declination), 0, 0.01);
    assert_refused(gn_sun_declination("2027-02-30", 0, &declination, &error), "date");
    assert_refused(gn_sun_declination("21.6.2027", 0, &declination, &error), "date");
}

static bool build_probe(const char *fields) {
    char text[1024];
    snprintf(text, sizeof text,
             "{\"sheet\": \"standard\", \"albedo\": {\"white\": 0.8, \"black\": 0.04}, \"stand\": "
             "{\"base_diameter_mm\": 30, \"base_height_mm\": 2, \"post_diameter_mm\": 6}, "
             "\"probe\": {%s, \"type\": \"partitions\", \"centre_height_mm\": 52, \"shell_radius_mm\": 32, "
             "\"kernel_radius_mm\": 16, \"wall_mm\": 1.2}}",
             fields);
    write_text("kit.json", text);
    bool ok = gn_kit_load("kit.json", &kit, &error) && gn_probe_shape_build(&kit, &shape, &error);
    gn_mesh_free(&shape.mesh);
    return ok;
}

TEST(a_sun_path_probe_keeps_the_sun_in_its_own_row_of_cells_anywhere) {
    gn_random random = {1};
    for (int trial = 0; trial < 12; trial++) {
        char date[32], fields[160];
        float latitude = 110 * gn_random_float(&random) - 55, declination = 0;
        snprintf(date, sizeof date, "2027-%d-15", 1 + trial % 12);
        snprintf(fields, sizeof fields,
                 "\"sun_path\": {\"latitude_deg\": %f, \"longitude_deg\": 9, \"date\": \"%s\"}", latitude,
                 date);
        assert_ok(build_probe(fields) && gn_sun_declination(date, 9, &declination, &error));
        for (int step = -60, last = 0; step <= 60; step++) {
            vec3s sun = gn_sun_direction(latitude, declination, (float)step * GLM_PIf / 60);
            int cell = gn_partition_of(&kit.partitions, sun);
            if (sun.z < 0.15f)
                continue;
            assert_in_range(cell, last, gn_min(last + 1, 11));
            assert_below(degrees_between(sun, kit.partitions.seeds[cell]), 11);
            last = cell;
        }
    }
    assert_refused(
        build_probe("\"sun_path\": {\"latitude_deg\": 80, \"longitude_deg\": 0, \"date\": \"2027-01-01\"}"),
        "the sun stays under");
}

#define AXES "\"seeds\": [[1,0,0], [-1,0,0], [0,1,0], [0,-1,0], [0,0,1], [0,0,-1]]"

TEST(bad_merges_and_types_are_refused) {
    assert_ok(build_probe(AXES ", \"merge\": [[1, 3], [2, 6]]"));
    assert_refused(build_probe(AXES ", \"merge\": [[1, 7]]"), "from 1 to 6");
    assert_refused(build_probe(AXES ", \"merge\": [[1, 2], [2, 3]]"), "named once");
    assert_refused(build_probe(AXES ", \"merge\": [1, 2]"), "lists");
    assert_refused(build_probe(AXES ", \"merge\": [[1, 2, 3, 4, 5, 6]]"), "no wall");
    assert_refused(build_probe("\"type\": \"ball\""), "\"type\" must be");
    assert_refused(build_probe("\"type\": \"voxels\", \"cubes_across\": 4"), "3 or 5");
}

TEST(a_white_probe_is_found_when_it_is_moved_and_turned) {
    film_set *set = film_set_of_kit("paper");
    gn_kit_settings truth = {.offset_mm = gn_vec3(3, -2, 0), .turn_deg = 12}, place = {0};
    set->board_from_probe = gn_board_from_probe(&truth);
    set->lamps[set->lamp_count++] =
        (gn_lobe){.direction = direction_at(-40, 50), .rgb = gn_grey(1.5f), .sharpness = 400};
    film_set_light(set,
                   (vec3s[6]){gn_grey(0.3f), gn_grey(0.3f), gn_grey(0.3f), gn_grey(0.3f), gn_grey(0.3f)});
    film_shot shot = film_default_shot(20);
    gn_frame frame = film(set, &shot, 0);
    gn_response response = gn_response_of_gamma(2.2f);
    gn_locator *locator = gn_locator_create(&set->probe.mesh, &error);
    assert_int_equal(gn_locate_probe(locator,
                                     &(gn_view){&frame.image, &response, shot.camera, shot.camera_from_board},
                                     &place),
                     GN_PROBE_FOUND);
    assert_near3(place.offset_mm, truth.offset_mm, 0.7);
    assert_near(place.turn_deg, truth.turn_deg, 1.5);
    gn_locator_destroy(&locator);
    gn_image_free(&frame.image);
    film_set_destroy(set);
}

RUN_TESTS(cmocka_unit_test(every_shell_is_the_solid_that_its_seeds_and_merges_define),
          cmocka_unit_test(the_voxel_probe_has_the_published_dimensions),
          cmocka_unit_test(the_sun_stands_where_the_almanac_has_it),
          cmocka_unit_test(a_sun_path_probe_keeps_the_sun_in_its_own_row_of_cells_anywhere),
          cmocka_unit_test(bad_merges_and_types_are_refused),
          cmocka_unit_test(a_white_probe_is_found_when_it_is_moved_and_turned))
