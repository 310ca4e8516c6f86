#include "core/geometry/raycast.h"
#include "io/model/model_file.h"
#include "io/model/stl_file.h"
#include "kit/guide/settings.h"
#include "kit/guide/steps.h"
#include "kit/print/export.h"
#include "kit/print/partition_parts.h"
#include "kit/print/stand.h"
#include "kit/print/voxel_parts.h"
#include "light/probe/shape.h"
#include "support/check.h"
#include "support/shapes.h"

static gn_kit kit;

static void export_kit(const char *name) {
    gn_path path;
    cJSON *description = gn_kit_read_description(name, &path, &error);
    assert_ok(description && gn_kit_parse(description, &kit, &error) &&
              gn_kit_check_printable(&kit, GN_USUAL_NOZZLE_MM, &error) &&
              gn_kit_export(&(gn_kit_order){&kit, description, path.text, GN_USUAL_NOZZLE_MM}, "kit", NULL,
                            (gn_listener){0}, &error));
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

/* Compares a probe's black and white parts with the shape that is sampled, and destroys them. */
static void assert_looks_like(const gn_probe_shape *shape, gn_raycaster *parts[2], const char *name) {
    gn_raycaster *sampled = gn_raycaster_create(&shape->mesh, &error);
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
                 (met && shape->mesh.triangles[hit.triangle].material != (white < black));
    }
    require(hits > 2500 && wrong < hits / 50, "%s: %d of %d", name, wrong, hits); /* those that graze */
    gn_raycaster_destroy(&sampled);
    gn_raycaster_destroy(&parts[0]);
    gn_raycaster_destroy(&parts[1]);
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
        gn_raycaster *parts[] = {read_part("kit/assembled/black.stl", NAN),
                                 read_part("kit/assembled/white.stl", NAN)};
        assert_looks_like(&shape, parts, NAMES[i]);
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

static gn_raycaster *raycaster_of_ink(const gn_mesh *mesh, gn_ink ink) {
    gn_mesh copy;
    assert_ok(gn_mesh_copy(mesh, &copy, &error));
    copy.triangle_count = 0;
    for (int t = 0; t < mesh->triangle_count; t++)
        if ((mesh->triangles[t].material == GN_INK_BLACK) == (ink == GN_INK_BLACK))
            copy.triangles[copy.triangle_count++] = mesh->triangles[t];
    gn_raycaster *raycaster = gn_raycaster_create(&copy, &error);
    gn_mesh_free(&copy);
    return raycaster;
}

/* A point is inside a closed mesh if a ray from it meets a back face first. */
static bool is_inside(const gn_raycaster *raycaster, const gn_mesh *mesh, vec3s point) {
    gn_hit hit;
    return gn_raycast(raycaster, (gn_ray){point, direction_at(17, 23)}, 0, INFINITY, &hit) &&
           glms_vec3_dot(gn_mesh_area_vector(mesh, hit.triangle), hit.normal) < 0;
}

/* No part may reach into another. Each triangle's centre is tried, a little inside its own part. */
static void assert_clear_of(const gn_parts *parts, const gn_part *part, const gn_pose *place) {
    gn_raycaster *raycaster = gn_raycaster_create(&part->model, &error);
    const gn_pose inverse = gn_pose_inverse(place);
    for (const gn_part *other = parts->parts; other < parts->parts + parts->count; other++)
        for (const gn_pose *pose = other->places; pose < other->places + other->place_count; pose++)
            for (int t = 0; pose != place && t < other->model.triangle_count; t++) {
                vec3s point = gn_along(gn_mesh_interpolate(&other->model, t, gn_grey(1.0f / 3)).position,
                                       gn_unit(gn_mesh_area_vector(&other->model, t)), -0.02f);
                require(
                    !is_inside(raycaster, &part->model, gn_pose_apply(&inverse, gn_pose_apply(pose, point))),
                    "%s reaches into %s", other->file, part->file);
            }
    gn_raycaster_destroy(&raycaster);
}

TEST(the_parts_as_the_guide_joins_them_make_the_probe_that_is_sampled) {
    static const char *const NAMES[] = {"6d", "voxel5", "paper"};
    static gn_probe_shape shape;
    for (int i = 0; i < GN_COUNT(NAMES); i++) {
        assert_ok(gn_kit_load(NAMES[i], &kit, &error) && gn_probe_shape_build(&kit, &shape, &error));
        gn_parts parts = {.kit = &kit, .modeller = gn_modeller_create(&error)};
        gn_assembly assembly;
        if (kit.type != GN_PROBE_PAPER)
            assert_ok(gn_parts_add_stand(&parts, &error) &&
                      (kit.type == GN_PROBE_VOXELS ? gn_parts_add_voxel_probe
                                                   : gn_parts_add_partition_probe)(&parts, &error));
        assert_ok(gn_assembly_plan(&assembly, &parts, &error));
        assert_looks_like(&shape,
                          (gn_raycaster *[]){raycaster_of_ink(&assembly.probe, GN_INK_BLACK),
                                             raycaster_of_ink(&assembly.probe, GN_INK_WHITE)},
                          NAMES[i]);
        for (const gn_part *part = parts.parts; part < parts.parts + parts.count; part++)
            for (int copy = 0; copy < part->place_count; copy++)
                assert_clear_of(&parts, part, &part->places[copy]);
        gn_assembly_free(&assembly);
        gn_parts_free(&parts);
        gn_mesh_free(&shape.mesh);
    }
}

static float length_drawn_mm(const gn_mesh *mesh, gn_viewpoint viewpoint) {
    gn_drawing drawing;
    assert_ok(
        gn_drawing_make(&drawing, mesh, &(gn_framing){viewpoint, gn_vec2(99, 99), .max_scale = 1}, &error));
    float length_mm = 0;
    for (int i = 0; i < drawing.line_count; i++)
        length_mm += glms_vec2_distance(drawing.lines_mm[i][0], drawing.lines_mm[i][1]);
    assert_above(gn_drawing_project(&drawing, gn_vec3(1, 0, 0)).x,
                 drawing.origin_mm.x); /* It is not mirrored. */
    assert_below(gn_drawing_project(&drawing, gn_vec3(0, 1, 0)).y, drawing.origin_mm.y);
    gn_drawing_free(&drawing);
    return length_mm;
}

TEST(a_drawing_has_the_visible_edges_and_no_others) {
    const gn_viewpoint isometric = {45, glm_deg(atanf(sqrtf(0.5f)))};
    const float edge_mm = 10 * sqrtf(2.0f / 3);
    gn_mesh box = {0}, mesh = {0};
    add_box(&box, gn_grey(0), gn_grey(10), gn_grey(1));
    gn_pose pose = gn_pose_identity();
    assert_ok(gn_add_inked(&mesh, &box, pose, GN_INK_WHITE, &error));
    assert_near(length_drawn_mm(&mesh, isometric), 9 * edge_mm, 0.5);
    /* A second cube lies behind the first, and half an edge higher. It shows the four edges of its top, less
     * the halves of two, and half of two upright ones. */
    pose.translation_mm = gn_vec3(-20, 20, -15);
    assert_ok(gn_add_inked(&mesh, &box, pose, GN_INK_BLACK, &error));
    assert_near(length_drawn_mm(&mesh, isometric), (9 + 4) * edge_mm, 0.7);
    gn_mesh_free(&mesh);
    gn_mesh_free(&box);
}

TEST(supports_and_brims_follow_from_the_shape) {
    /* A box of 20 x 20 x 10 mm leans further and further, which changes neither its base nor its volume. */
    for (int slope_deg = 20; slope_deg <= 40; slope_deg += 20) {
        gn_part part = {.copies = 1};
        add_box(&part.mesh, gn_grey(0), gn_vec3(20, 20, 10), gn_grey(1));
        for (gn_vertex *v = part.mesh.vertices; v < part.mesh.vertices + part.mesh.vertex_count; v++)
            v->position.x += v->position.z / tanf(glm_rad((float)slope_deg));
        const gn_print_needs needs = gn_print_needs_of(&part.mesh);
        assert_near(needs.volume_mm3, 4000, 0.1);
        assert_near(needs.contact_mm2, 400, 0.01);
        assert_near(needs.overhang_mm2, slope_deg < 30 ? 200 / sinf(glm_rad(20)) : 0, 0.01);
        assert_int_equal(gn_part_needs_supports(&part), slope_deg < 30);
        assert_false(gn_part_needs_brim(&part));
        gn_mesh_free(&part.mesh);
        add_box(&part.mesh, gn_grey(0), gn_vec3(5, 5, 40), gn_grey(1));
        assert_true(gn_part_needs_brim(&part));
        gn_mesh_free(&part.mesh);
    }
}

RUN_TESTS(cmocka_unit_test(the_parts_as_the_guide_joins_them_make_the_probe_that_is_sampled),
          cmocka_unit_test(a_drawing_has_the_visible_edges_and_no_others),
          cmocka_unit_test(supports_and_brims_follow_from_the_shape),
          cmocka_unit_test(the_assembled_files_are_the_geometry_that_is_sampled),
          cmocka_unit_test(the_standard_parts_fit_with_the_stated_clearances),
          cmocka_unit_test(a_mesh_with_a_hole_or_cubes_that_meet_at_an_edge_is_not_watertight))
