/* Implements gnomon-env estimate, which writes the light in one photo as an environment map. */
#include <stdio.h>
#include <stdlib.h>

#include "camera/camera_file.h"
#include "command.h"
#include "core/geometry/normals.h"
#include "io/image_file.h"
#include "light/environment.h"
#include "light/solver/solver.h"
#include "scene/model/source.h"
#include "scene/scene.h"

bool read_object(const command *asked, gn_terminal *terminal, gn_mesh *mesh, gn_error *error) {
    gn_path path;
    if (!gn_model_path(asked->object, &path, error) ||
        !gn_source_mesh(path.text, asked->up, &(gn_bake_options){0}, gn_terminal_listener(terminal), mesh,
                        error))
        return false;
    gn_box bounds = gn_mesh_bounds(mesh);
    float scale = asked->size_mm > 0 ? asked->size_mm / glms_vec3_max(gn_box_size(bounds)) : 1;
    for (gn_vertex *vertex = mesh->vertices; vertex < mesh->vertices + mesh->vertex_count; vertex++) {
        vertex->position =
            glms_vec3_scale(glms_vec3_sub(vertex->position, gn_vec3(0, 0, bounds.min.z)), scale);
        vertex->colour = asked->object_albedo > 0 ? gn_grey(1) : vertex->colour;
    }
    for (int m = 0; asked->object_albedo > 0 && m < mesh->material_count; m++)
        mesh->materials[m] = (gn_material){.albedo = gn_grey(asked->object_albedo), .texture = -1};
    return gn_mesh_fill_normals(mesh, GN_CREASE_DEG, error);
}

static bool solve_with_object(const command *asked, gn_terminal *terminal, const gn_observation *seen,
                              gn_solution *solution, gn_error *error) {
    const gn_kit *kit = seen->kit.kit;
    gn_mesh mesh = {0};
    gn_solver *solver =
        read_object(asked, terminal, &mesh, error)
            ? gn_solver_create(&(gn_solver_options){.kit = kit, .object = &mesh, .is_probe = false}, error)
            : NULL;
    gn_solver_input input = {.view = seen->view,
                             .settings = seen->kit.place,
                             .desk = gn_read_desk_ring(&seen->view, seen->real.page.half_mm)};
    input.settings.offset_mm = gn_vec3(asked->at_mm.x, asked->at_mm.y, 0);
    input.settings.turn_deg = asked->turn_deg;
    bool ok = solver && gn_solver_update(solver, &input, solution, error) &&
              (solution->weight > 0 ||
               gn_fail(error,
                       "%s: the light cannot be read from %s; check its place and size, and that its "
                       "shadow falls on the paper in view",
                       asked->input, asked->object));
    gn_solver_destroy(&solver);
    gn_mesh_free(&mesh);
    return ok;
}

static void print_lights(const gn_light *light, const char *floor_name) {
    float total = gn_mean3(gn_light_desk_shade(light));
    printf("azimuth  elevation  spread  share of the %s's light\n", floor_name);
    for (const gn_lobe *lobe = light->lobes; lobe < light->lobes + gn_light_added_lobes(light); lobe++)
        printf("%7.1f  %9.1f  %6.1f  %4.0f%%\n", glm_deg(atan2f(lobe->direction.y, lobe->direction.x)),
               glm_deg(asinf(lobe->direction.z)), glm_deg(gn_lobe_spread_rad(lobe)),
               100 * gn_mean3(gn_lobe_desk_shade(lobe)) / total);
    gn_light rest = *light;
    rest.lobe_count = 0;
    printf("%-26s  %4.0f%%\n", "the smooth remainder", 100 * gn_mean3(gn_light_desk_shade(&rest)) / total);
}

static bool take_light(const command *asked, gn_terminal *terminal, const gn_observation *seen,
                       gn_light *light, gn_error *error) {
    if (seen->tracking.state == GN_SHEET_MIRRORED)
        return gn_fail(error, "%s: the picture is mirrored, so the sheet cannot be read; flip it back",
                       asked->input);
    if (seen->tracking.state != GN_SHEET_TRACKED || !seen->has_light)
        return gn_fail(error,
                       "%s: the sheet was not found; its blank middle and at least two of its tags must be "
                       "in view; for a portrait, add --light face",
                       asked->input);
    gn_solution solution;
    if (asked->object && !solve_with_object(asked, terminal, seen, &solution, error))
        return false;
    const char *advice = asked->object ? gn_solver_advice_text(solution.advice) : seen->guidance.advice;
    if (advice)
        gn_tell(gn_terminal_listener(terminal), "%s", advice);
    *light = asked->object ? solution.light : seen->light;
    return true;
}

/* With --object there is no probe to solve for, so the observer runs only the cheap partition method. */
static bool light_of_kit(const command *asked, gn_terminal *terminal, const gn_frame *frame,
                         const gn_camera *camera, gn_light *light, gn_error *error) {
    const gn_observer_options options = {
        .subject = &gn_kit_subject,
        .light = {.method = asked->object ? GN_LIGHT_PARTITIONS : asked->light,
                  .gamma = asked->gamma,
                  .kit = asked->kit,
                  .paper_albedo = asked->paper_albedo,
                  .kernel_albedo = asked->probe_albedo},
        .camera = asked->camera ? camera : NULL,
        .width = frame->image.width,
        .height = frame->image.height};
    gn_observer *observer = gn_observer_create(&options, error);
    if (!observer)
        return false;
    const gn_observer_settings settings = gn_observer_default_settings(observer);
    const bool ok = gn_observer_update(observer, frame, &settings, error) &&
                    take_light(asked, terminal, gn_observer_result(observer), light, error);
    gn_observer_destroy(&observer);
    return ok;
}

bool run_estimate(const command *asked, gn_terminal *terminal, gn_error *error) {
    const bool from_face = asked->light == GN_LIGHT_FACE;
    gn_camera camera = {0};
    gn_frame frame = {0};
    gn_light light;
    bool ok = gn_image_read(asked->input, &frame.image, error) &&
              (!asked->camera || gn_camera_read_for_size(asked->camera, frame.image.width, frame.image.height,
                                                         &camera, error)) &&
              (from_face ? estimate_portrait_light : light_of_kit)(asked, terminal, &frame, &camera, &light,
                                                                   error) &&
              gn_light_write(asked->output, &light, error);
    if (ok)
        print_lights(&light, from_face ? "ground" : "desk");
    gn_image_free(&frame.image);
    return ok;
}
