#include "io/text.h"
#include "light/probe/transport.h"
#include "support/check.h"
#include "support/film.h"

TEST(the_sheet_has_the_published_layout) {
    gn_board board;
    assert_ok(gn_board_standard(&board, &error));
    static const float CENTRES[][3] = {{0, -112, 80}, {7, 112, 80},    {8, -112, 48},
                                       {9, 112, 48},  {16, -112, -80}, {23, 112, -80}};
    for (int i = 0; i < GN_COUNT(CENTRES); i++)
        assert_near3(gn_board_tag_point(&board, (int)CENTRES[i][0], 0, 0),
                     gn_vec3(CENTRES[i][1] - 12, CENTRES[i][2] + 12, 0), 1e-4);
}

/* The standard probe as a solid, straight from its dimensions. */
static bool is_inside_6d(vec3s point) {
    vec3s p = glms_vec3_abs(glms_vec3_sub(point, gn_vec3(0, 0, 45)));
    float largest = glms_vec3_max(p), middle = p.x + p.y + p.z - largest - glms_vec3_min(p),
          radius = glms_vec2_norm(gn_xy(point));
    return largest < 8 || (glms_vec3_norm(p) < 25 && largest - middle < sqrtf(2)) ||
           (point.z > 0 && point.z < 37 && radius < (point.z < 2 ? 15.0f : 3.0f));
}

TEST(the_mesh_is_the_solid_that_the_dimensions_describe) {
    film_set *set = film_set_create();
    gn_random random = {1};
    int disagreements = 0, hits = 0;
    for (int i = 0; i < 1000; i++) {
        vec3s origin = gn_along(gn_vec3(0, 0, 45), gn_sample_cone(gn_random_point(&random), -0.5f), 60);
        vec3s target = gn_along(gn_vec3(0, 0, 45), gn_sample_cone(gn_random_point(&random), -1),
                                25 * gn_random_float(&random));
        gn_ray ray = {origin, gn_unit(glms_vec3_sub(target, origin))};
        int step = 0;
        while (step < 2400 && !is_inside_6d(gn_along(origin, ray.direction, 0.05f * (float)step)))
            step++;
        gn_hit hit = {.distance = 120};
        if (gn_raycast(set->raycaster, ray, 0, 120, &hit)) {
            hits++;
            assert_below(glms_vec3_dot(gn_mesh_area_vector(&set->probe.mesh, hit.triangle), ray.direction),
                         0);
        }
        disagreements += fabsf(hit.distance - 0.05f * (float)step) > 0.5f;
    }
    assert_above(hits, 700);
    assert_below(disagreements, 25); /* rays that graze the facets of the rim */
    film_set_destroy(set);
}

TEST(a_printed_face_sees_more_than_its_ideal_partition) {
    const float ideal = 0.5541f; /* the form factor of a cube's face from its centre */
    film_set *set = film_set_create();
    static gn_kernel_face_transport top, side;
    gn_trace_kernel_face(&set->kit, &set->probe, set->raycaster, 4, &top);
    gn_trace_kernel_face(&set->kit, &set->probe, set->raycaster, 0, &side);
    float top_sky = 0, side_sky = 0, side_ground = 0;
    for (int i = 0; i < GN_PATCH_POINTS; i++) {
        for (int cell = 0; cell < set->kit.cells.count; cell++) {
            top_sky += top.patch[i].sky[cell] / GN_PATCH_POINTS;
            side_sky += side.patch[i].sky[cell] / GN_PATCH_POINTS;
        }
        side_ground += side.patch[i].ground / GN_PATCH_POINTS;
    }
    assert_above(top_sky, ideal + 0.1f);
    assert_below(top_sky, 0.85f);
    assert_near(side_sky, top_sky / 2, 0.01);
    assert_near(side_ground, top_sky / 2, 0.01);
    assert_int_equal(top.ground_count, 0);
    film_set_destroy(set);
}

/* The standard kit with one piece of its text replaced. */
static bool build_variant(const char *from, const char *to) {
    gn_path path;
    gn_bytes text;
    assert_ok(gn_path_of_data("probes/6d.json", &path, &error) &&
              gn_text_read(path.text, GN_MEGABYTES(1), &text, &error));
    char edited[2048], *at = strstr(text.data, from);
    require(at, "the kit has no '%s'", from);
    snprintf(edited, sizeof edited, "%.*s%s%s", (int)(at - text.data), text.data, to, at + strlen(from));
    free(text.data);
    write_text("my kit.JSON", edited);
    static gn_kit kit;
    static gn_probe_shape shape;
    bool ok = gn_kit_load("my kit.JSON", &kit, &error) && gn_probe_shape_build(&kit, &shape, &error);
    gn_mesh_free(&shape.mesh);
    return ok;
}

TEST(other_seeds_make_other_probes) {
    assert_ok(build_variant(
        "[[1, 0, 0],",
        "[[1,1,1], [1,1,-1], [1,-1,1], [1,-1,-1], [-1,1,1], [-1,1,-1], [-1,-1,1], [-1,-1,-1], [1,0,0],"));
}

TEST(impossible_kits_are_refused_with_the_cause) {
    assert_refused(build_variant("\"wall_mm\": 2", "\"wall_mm\": 13"), "wall_mm");
    assert_refused(build_variant("\"kernel_radius_mm\": 8", "\"kernel_radius_mm\": 20"), "sticks out");
    assert_refused(build_variant(", [0, 0, -1]", ""), "open");
    assert_refused(build_variant("[-1, 0, 0]", "[2, 0, 0]"), "my kit.JSON: seed 2");
    assert_refused(build_variant("\"version\": 1", "\"version\": 7"), "update Gnomon");
    assert_refused(gn_kit_load("7d", &(gn_kit){0}, &error), "7d: no kit has this name");
}

RUN_TESTS(cmocka_unit_test(the_sheet_has_the_published_layout),
          cmocka_unit_test(the_mesh_is_the_solid_that_the_dimensions_describe),
          cmocka_unit_test(a_printed_face_sees_more_than_its_ideal_partition),
          cmocka_unit_test(other_seeds_make_other_probes),
          cmocka_unit_test(impossible_kits_are_refused_with_the_cause))
