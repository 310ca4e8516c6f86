#include "core/geometry/raycast.h"
#include "io/model/model_file.h"
#include "io/model/stl_file.h"
#include "kit/print/export.h"
#include "light/probe/shape.h"
#include "support/check.h"
#include "support/shapes.h"

static gn_kit kit;

static void export_kit(const char *name) {
    gn_path path;
    cJSON *description = gn_kit_read_description(name, &path, &error);
    assert_ok(description && gn_kit_parse(description, &kit, &error) &&
              gn_kit_check_printable(&kit, GN_USUAL_NOZZLE_MM, &error) &&
              gn_kit_export(&kit, description, "kit", (gn_listener){0}, &error));
    cJSON_Delete(description);
}

/* Unless the height is NaN, the part is centred, and raised to it. */
static gn_raycaster *read_part(const char *path, float bottom_mm) {
    gn_mesh mesh;
    assert_ok(gn_mesh_read(path, GN_UP_Z, (gn_listener){0}, &mesh, &error));
    gn_box box = gn_mesh_bounds(&mesh);
    for (int v = 0; !isnan(bottom_mm) && v < mesh.vertex_count; v++) {
        mesh.vertices[v].position = glms_vec3_sub(
            mesh.vertices[v].position, gn_vec3(gn_box_centre(box).x, gn_box_centre(box).y, -bottom_mm));
    }
    gn_raycaster *raycaster = gn_raycaster_create(&mesh, &error);
    gn_mesh_free(&mesh);
    return raycaster;
}

static float distance_to(const gn_raycaster *part, gn_ray ray) {
    gn_hit hit = {.distance = 1e3f};
    gn_raycast(part, ray, 0, INFINITY, &hit);
    return hit.distance;
}

TEST(the_assembled_files_are_the_geometry_that_is_sampled) {
    static const char *const NAMES[] = {"merged.json", "voxel5", "paper"};
    write_text("merged.json",
               "{\"sheet\": \"standard\", \"albedo\": {\"white\": 0.8, \"black\": 0.04}, \"stand\": "
               "{\"base_diameter_mm\": 30, \"base_height_mm\": 2, \"post_diameter_mm\": 6}, "
               "\"probe\": {\"type\": \"partitions\", \"centre_height_mm\": 45, \"shell_radius_mm\": 27, "
               "\"kernel_radius_mm\": 10, \"wall_mm\": 2, \"merge\": [[1, 7], [2, 3]], "
               "\"seeds\": [[5,1,1], [-5,0,1], [0,5,-1], [1,-5,0], [-1,0,5], [0,0,-1], [2,2,3]]}}");
    static gn_probe_shape shape;
    for (int i = 0; i < GN_COUNT(NAMES); i++) {
        export_kit(NAMES[i]);
        assert_ok(gn_kit_load("kit/kit.json", &kit, &error) && gn_probe_shape_build(&kit, &shape, &error));
        gn_raycaster *sampled = gn_raycaster_create(&shape.mesh, &error),
                     *parts[] = {read_part("kit/assembled/black.stl", NAN),
                                 read_part("kit/assembled/white.stl", NAN)};
        gn_random random = {1};
        int hits = 0, wrong = 0;
        for (int n = 0; n < 5000; n++) {
            vec3s from = gn_along(gn_vec3(0, 0, 60), gn_sample_cone(gn_random_point(&random), -0.3f), 100),
                  to = gn_along(gn_vec3(0, 0, 40), gn_sample_cone(gn_random_point(&random), -1),
                                40 * gn_random_float(&random));
            gn_ray ray = {from, gn_unit(glms_vec3_sub(to, from))};
            gn_hit hit = {.distance = 1e3f};
            float black = distance_to(parts[0], ray), white = distance_to(parts[1], ray);
            bool met = gn_raycast(sampled, ray, 0, INFINITY, &hit);
            hits += met;
            wrong += fabsf(hit.distance - fminf(black, white)) > 0.3f ||
                     (met && shape.mesh.triangles[hit.triangle].material != (white < black));
        }
        require(hits > 2500 && wrong < hits / 50, "%s: %d of %d", NAMES[i], wrong,
                hits); /* those that graze */
        gn_raycaster_destroy(&sampled);
        gn_raycaster_destroy(&parts[0]);
        gn_raycaster_destroy(&parts[1]);
        gn_mesh_free(&shape.mesh);
    }
}

static float reach(const gn_raycaster *part, vec3s from, float azimuth_deg, float elevation_deg) {
    return distance_to(part, (gn_ray){from, direction_at(azimuth_deg, elevation_deg)});
}

TEST(the_standard_parts_fit_with_the_stated_clearances) {
    export_kit("6d");
    gn_raycaster *stand = read_part("kit/print/stand.stl", 0),
                 *kernel = read_part("kit/print/kernel.stl", 37),
                 *top = read_part("kit/print/shell-top.stl", 45);
    for (int azimuth = 0; azimuth < 360; azimuth += 30) /* the socket around the peg, flat and all */
        assert_near(reach(kernel, gn_vec3(0, 0, 40), (float)azimuth, 0) -
                        reach(stand, gn_vec3(0, 0, 40), (float)azimuth, 0),
                    0.055, 0.025);
    assert_below(reach(stand, gn_vec3(0, 0, 40), 0, 0), 0.6f * reach(stand, gn_vec3(0, 0, 40), 180, 0));
    assert_above(reach(kernel, gn_vec3(0, 0, 40), 0, 90), reach(stand, gn_vec3(0, 0, 40), 0, 90));
    assert_near(reach(top, gn_vec3(0, 7.7f, 46), 0, 0), 8.15, 0.01); /* the pocket around the kernel */
    assert_near(reach(top, gn_vec3(7.7f, 0, 46), 0, 90), 7.15, 0.01);
    assert_near(reach(stand, gn_vec3(0, 9, 5), 0, -90), 1e3, 0); /* a window */
    assert_near(reach(stand, gn_vec3(0, -9, 5), 0, -90), 3, 0.01);
    vec3s notch = gn_along(gn_vec3(0, 0, 45.5f), direction_at(45, 0),
                           18.84f); /* a key's window is narrowest at the cut */
    assert_above(reach(top, gn_along(notch, gn_vec3(0, 0, 1), 2), 45, 0), reach(top, notch, 45, 0) + 0.5f);
    assert_below(reach(top, notch, 45, 0), 3);
    gn_raycaster_destroy(&stand);
    gn_raycaster_destroy(&kernel);
    gn_raycaster_destroy(&top);
}

TEST(a_mesh_with_a_hole_or_cubes_that_meet_at_an_edge_is_not_watertight) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_grey(0), gn_grey(1), gn_grey(1));
    assert_ok(gn_stl_check(&mesh, &error));
    mesh.triangle_count--;
    assert_refused(gn_stl_check(&mesh, &error), "watertight");
    mesh.triangle_count++;
    add_box(&mesh, gn_vec3(1, 1, 0), gn_vec3(2, 2, 1), gn_grey(1));
    assert_refused(gn_stl_check(&mesh, &error), "watertight");
    gn_mesh_free(&mesh);
}

RUN_TESTS(cmocka_unit_test(the_assembled_files_are_the_geometry_that_is_sampled),
          cmocka_unit_test(the_standard_parts_fit_with_the_stated_clearances),
          cmocka_unit_test(a_mesh_with_a_hole_or_cubes_that_meet_at_an_edge_is_not_watertight))
