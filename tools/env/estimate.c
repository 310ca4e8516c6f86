/* Implements gnomon-env estimate, which writes the light in a photo or a clip as an environment map. */
#include <stdio.h>
#include <stdlib.h>

#include "camera/camera_file.h"
#include "camera/capture/capture.h"
#include "command.h"
#include "core/geometry/normals.h"
#include "io/image_file.h"
#include "light/environment.h"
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

bool add_object_view(const command *asked, gn_terminal *terminal, const gn_observation *seen,
                     object_light *object, gn_error *error) {
    const gn_solver_options options = {.kit = seen->kit.kit, .object = &object->mesh, .is_probe = false};
    if (!object->solver && !(read_object(asked, terminal, &object->mesh, error) &&
                             (object->solver = gn_solver_create(&options, error))))
        return false;
    gn_solver_input input = {.view = seen->view,
                             .settings = seen->kit.place,
                             .desk = gn_read_desk_ring(&seen->view, seen->real.page.half_mm)};
    input.time_s = object->view_count++;
    input.settings.offset_mm = gn_vec3(asked->at_mm.x, asked->at_mm.y, 0);
    input.settings.turn_deg = asked->turn_deg;
    gn_solution solution;
    if (!gn_solver_update(object->solver, &input, &solution, error))
        return false;
    if (solution.weight > 0)
        object->solution = solution;
    return true;
}

bool finish_object_light(const command *asked, gn_terminal *terminal, object_light *object, gn_light *light,
                         gn_error *error) {
    gn_solver_destroy(&object->solver);
    gn_mesh_free(&object->mesh);
    if (!light)
        return false;
    if (object->solution.weight == 0)
        return gn_fail(error,
                       "%s: the light cannot be read from %s; check its place and size, and that its "
                       "shadow falls on the paper in view",
                       asked->input, asked->object);
    const char *advice = gn_solver_advice_text(object->solution.advice);
    if (advice)
        gn_tell(gn_terminal_listener(terminal), "%s", advice);
    *light = object->solution.light;
    return true;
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

bool fail_without_sheet(const command *asked, const gn_observation *seen, gn_error *error) {
    if (seen->tracking.state == GN_SHEET_MIRRORED)
        return gn_fail(error, "%s: the picture is mirrored, so the sheet cannot be read; flip it back",
                       asked->input);
    return gn_fail(error,
                   "%s: the sheet was not found; its blank middle and at least two of its tags must be "
                   "in view; for a portrait, add --light face",
                   asked->input);
}

static bool take_light(const command *asked, gn_terminal *terminal, const gn_observation *seen,
                       gn_light *light, gn_error *error) {
    if (seen->tracking.state != GN_SHEET_TRACKED || !seen->has_light)
        return fail_without_sheet(asked, seen, error);
    if (asked->object) {
        object_light object = {0};
        const bool ok = add_object_view(asked, terminal, seen, &object, error);
        return finish_object_light(asked, terminal, &object, ok ? light : NULL, error);
    }
    if (seen->guidance.advice)
        gn_tell(gn_terminal_listener(terminal), "%s", seen->guidance.advice);
    *light = seen->light;
    return true;
}

bool read_camera(const command *asked, gn_terminal *terminal, const gn_image *image, gn_shot_facts facts,
                 gn_camera *camera, gn_error *error) {
    const gn_listener listener = gn_terminal_listener(terminal);
    gn_camera_file file;
    *camera = gn_camera_pinhole(image->width, image->height, facts.focal_px);
    return !asked->camera || (gn_camera_file_read(asked->camera, listener, &file, error) &&
                              gn_camera_file_fit(&file, image->width, image->height, facts.orientation,
                                                 listener, camera, error));
}

/* With --object there is no probe to solve for, so the observer runs only the cheap partition method. */
gn_observer_options observer_options_of(const command *asked, const gn_image *image,
                                        const gn_camera *camera) {
    return (gn_observer_options){.subject = gn_subject_for(asked->light),
                                 .light = {.method = asked->object ? GN_LIGHT_PARTITIONS : asked->light,
                                           .gamma = asked->gamma,
                                           .kit = asked->kit,
                                           .paper_albedo = asked->paper_albedo,
                                           .kernel_albedo = asked->probe_albedo,
                                           .face = asked->face},
                                 .camera = asked->camera ? camera : NULL,
                                 .guessed_focal_px = camera->focal_px.x,
                                 .width = image->width,
                                 .height = image->height};
}

static bool light_of_kit(const command *asked, gn_terminal *terminal, const gn_frame *frame,
                         const gn_camera *camera, gn_light *light, gn_error *error) {
    const gn_observer_options options = observer_options_of(asked, &frame->image, camera);
    gn_observer *observer = gn_observer_create(&options, error);
    if (!observer)
        return false;
    const gn_observer_settings settings = gn_observer_default_settings(observer);
    const bool ok = gn_observer_update(observer, frame, &settings, error) &&
                    take_light(asked, terminal, gn_observer_result(observer), light, error);
    gn_observer_destroy(&observer);
    return ok;
}

/* A file that is not named as a photo may still be one, so it is a clip only if it opens as a video. */
static bool is_clip(const char *input, gn_error *why_not) {
    gn_video_file *video = gn_source_kind_of(input) == GN_SOURCE_VIDEO
                               ? gn_video_file_open(input, false, (gn_listener){0}, why_not)
                               : NULL;
    const bool opens = video != NULL;
    gn_video_file_close(&video);
    return opens;
}

static bool estimate_light(const command *asked, gn_terminal *terminal, gn_light *light, gn_error *error) {
    gn_error why_no_clip = {0};
    if (is_clip(asked->input, &why_no_clip))
        return estimate_clip_light(asked, terminal, light, error);
    gn_camera camera = {0};
    gn_photo photo;
    if (!gn_photo_read(asked->input, (gn_photo_request){0}, gn_terminal_listener(terminal), &photo, error))
        return why_no_clip.message[0] && gn_fail(error, "%s", why_no_clip.message);
    gn_frame frame = {.image = photo.image};
    const bool ok =
        (!asked->has_time || gn_fail(error, "%s: is a photo, and --time is for a clip", asked->input)) &&
        read_camera(asked, terminal, &frame.image, photo.facts, &camera, error) &&
        (asked->light == GN_LIGHT_FACE ? estimate_portrait_light : light_of_kit)(asked, terminal, &frame,
                                                                                 &camera, light, error);
    gn_frame_free(&frame);
    return ok;
}

bool run_estimate(const command *asked, gn_terminal *terminal, gn_error *error) {
    gn_light light;
    if (!estimate_light(asked, terminal, &light, error) || !gn_light_write(asked->output, &light, error))
        return false;
    print_lights(&light, asked->light == GN_LIGHT_FACE ? "ground" : "desk");
    return true;
}
