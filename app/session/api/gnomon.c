#include "session/api/gnomon.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "camera/camera_file.h"
#include "config.h"
#include "io/map/map_file.h"
#include "light/environment.h"
#include "light/observe/observer.h"

_Static_assert((int)GNOMON_MAX_LIGHTS == (int)GN_MAX_LOBES, "every lobe is reported");

struct gnomon_observer {
    gn_observer *inner;
    gn_observer_settings settings;
    gn_frame frame; /* A copy of the caller's frame. Its index counts the frames so far. */
    gnomon_result result;
};

const char *gnomon_version(void) {
    return GN_VERSION;
}

/* Returns `ok`, and copies the cause to the caller's error if it is false. */
static bool export_error(bool ok, const gn_error *cause, gnomon_error *error) {
    if (!ok && error)
        snprintf(error->message, sizeof error->message, "%s", cause->message);
    return ok;
}

/* Copies the options. A program built for another release may pass a shorter struct, or a longer one whose
 * extra fields are zero. */
static bool take_options(const gnomon_options *given, gnomon_options *options, gn_error *error) {
    *options = (gnomon_options){0};
    if (!given || given->size < offsetof(gnomon_options, kit))
        return gn_fail(error, "set the options' size to sizeof(gnomon_options)");
    for (size_t i = sizeof *options; i < given->size; i++)
        if (((const char *)given)[i])
            return gn_fail(error, "an option needs a later libgnomon than " GN_VERSION);
    memcpy(options, given, given->size < sizeof *options ? given->size : sizeof *options);
    return options->gamma == 0 || (options->gamma >= GN_MIN_GAMMA && options->gamma <= GN_MAX_GAMMA) ||
           gn_fail(error, "gamma must be from %g to %g", GN_MIN_GAMMA, GN_MAX_GAMMA);
}

/* Leaves the camera zeroed if it is unknown. */
static bool take_camera(const gnomon_options *options, gn_camera *camera, gn_error *error) {
    if (options->camera_file)
        return gn_camera_read_for_size(options->camera_file, options->width, options->height, camera, error);
    const float *f = options->focal_px, *c = options->centre_px, *d = options->distortion;
    if (f[0] == 0 && f[1] == 0)
        return true;
    vec2s centre = c[0] == 0 && c[1] == 0 ? gn_camera_pinhole(options->width, options->height, 1).centre_px
                                          : gn_vec2(c[0], c[1]);
    gn_cv_calibration lens = {.width = options->width,
                              .height = options->height,
                              .matrix = {f[0], 0, centre.x, 0, f[1], centre.y, 0, 0, 1},
                              .distortion = {d[0], d[1], d[2], d[3], d[4]}};
    *camera = gn_camera_of_calibration(&lens);
    return gn_calibration_check(&lens, error) || gn_fail_in(error, "the lens in the options");
}

static bool start(gnomon_observer *observer, const gnomon_options *given, gn_error *error) {
    gnomon_options options;
    gn_camera camera = {0};
    if (!take_options(given, &options, error) ||
        !gn_image_alloc(&observer->frame.image, options.width, options.height, error) ||
        !take_camera(&options, &camera, error))
        return false;
    const gn_observer_options observer_options = {
        .subject = &gn_kit_subject,
        .light = {.method = GN_LIGHT_SOLVER, .gamma = options.gamma, .kit = options.kit},
        .camera = camera.width ? &camera : NULL,
        .width = options.width,
        .height = options.height,
        .live = options.live};
    if (!(observer->inner = gn_observer_create(&observer_options, error)))
        return false;
    observer->settings = gn_observer_default_settings(observer->inner);
    return true;
}

gnomon_observer *gnomon_create(const gnomon_options *options, gnomon_error *error) {
    gn_error cause;
    gnomon_observer *observer = gn_alloc(1, sizeof *observer, &cause);
    if (!export_error(observer && start(observer, options, &cause), &cause, error))
        gnomon_destroy(&observer);
    return observer;
}

void gnomon_destroy(gnomon_observer **observer) {
    if (!*observer)
        return;
    gn_observer_destroy(&(*observer)->inner);
    gn_image_free(&(*observer)->frame.image);
    free(*observer);
    *observer = NULL;
}

static bool take_frame(const gnomon_frame *given, gn_frame *frame, gn_error *error) {
    if (!given || !given->pixels || (unsigned)given->format > GNOMON_BGRA)
        return gn_fail(error, "a frame needs pixels in one of the four formats");
    const gn_image *image = &frame->image;
    ptrdiff_t step = given->format >= GNOMON_RGBA ? 4 : 3,
              stride = given->stride ? given->stride : step * image->width;
    if (stride < step * image->width && stride > -step * image->width)
        return gn_fail(error, "a stride of %td bytes is too short for %d pixels", stride, image->width);
    if (!isfinite(given->time_s) || (frame->index && given->time_s <= frame->time_s))
        return gn_fail(error, "a frame's time must be later than the last one's");
    int blue = given->format == GNOMON_RGB || given->format == GNOMON_RGBA ? 2 : 0;
    for (int y = 0; y < image->height; y++) {
        const uint8_t *from = (const uint8_t *)given->pixels + y * stride;
        for (uint8_t *to = gn_image_at(image, 0, y), *end = to + 4 * (ptrdiff_t)image->width; to < end;
             to += 4, from += step)
            memcpy(to, (uint8_t[]){from[blue], from[1], from[2 - blue], 255}, 4);
    }
    frame->time_s = given->time_s;
    frame->index++;
    return true;
}

static void report_pose(const gn_observation *seen, gnomon_result *result) {
    const gn_tracking *tracking = &seen->tracking;
    result->tracked = gn_observation_has_pose(seen);
    result->by_desk = seen->anchor == GN_ANCHOR_DESK;
    memcpy(result->rotation, glms_mat3_transpose(tracking->camera_from_board.rotation).raw,
           sizeof result->rotation);
    memcpy(result->translation_mm, tracking->camera_from_board.translation_mm.raw,
           sizeof result->translation_mm);
    memcpy(result->focal_px, tracking->camera.focal_px.raw, sizeof result->focal_px);
    memcpy(result->centre_px, tracking->camera.centre_px.raw, sizeof result->centre_px);
}

static void report_light(const gn_light *light, gnomon_result *result) {
    vec3s whole[GN_NINE_HARMONICS], ambient[GN_NINE_HARMONICS];
    gn_light_harmonics(light, whole, ambient);
    memcpy(result->harmonics, whole, sizeof result->harmonics);
    memcpy(result->ambient_harmonics, ambient, sizeof result->ambient_harmonics);
    result->has_light = true;
    result->light_count = light->lobe_count;
    for (int i = 0; i < light->lobe_count; i++) {
        const gn_lobe *lobe = &light->lobes[i];
        result->lights[i] =
            (gnomon_light){.direction = {lobe->direction.x, lobe->direction.y, lobe->direction.z},
                           .rgb = {lobe->rgb.x, lobe->rgb.y, lobe->rgb.z},
                           .spread_rad = gn_lobe_spread_rad(lobe)};
        if (lobe->nearness_per_mm == 0)
            continue;
        const vec3s at = gn_lobe_position_mm(lobe);
        result->lamps[i] = (gnomon_lamp){
            .is_near = true, .position_mm = {at.x, at.y, at.z}, .radius_mm = gn_lobe_radius_mm(lobe)};
    }
}

const gnomon_result *gnomon_update(gnomon_observer *observer, const gnomon_frame *frame,
                                   gnomon_error *error) {
    gn_error cause;
    if (!export_error(take_frame(frame, &observer->frame, &cause) &&
                          gn_observer_update(observer->inner, &observer->frame, &observer->settings, &cause),
                      &cause, error))
        return NULL;
    const gn_observation *seen = gn_observer_result(observer->inner);
    observer->result = (gnomon_result){.advice = seen->tracking.state == GN_SHEET_MIRRORED
                                                     ? "the picture is mirrored; flip it left to right"
                                                     : seen->guidance.advice,
                                       .trust = seen->kit.trust,
                                       .sheet_scale = seen->kit.board.shape.scale};
    memcpy(observer->result.light_of_code, seen->view.response->linear,
           sizeof observer->result.light_of_code);
    report_pose(seen, &observer->result);
    if (seen->has_light)
        report_light(&seen->light, &observer->result);
    return &observer->result;
}

bool gnomon_environment(const gnomon_observer *observer, int height, float *rgb, gnomon_error *error) {
    gn_error cause;
    bool ok = (observer->result.has_light ||
               gn_fail(&cause, "no frame has shown the sheet yet, so there is no light")) &&
              ((rgb && height >= 2 && height <= GN_MAP_MAX_HEIGHT) ||
               gn_fail(&cause, "a map needs room for 2 to %d rows", GN_MAP_MAX_HEIGHT));
    if (ok)
        gn_light_paint(&gn_observer_result(observer->inner)->light,
                       &(gn_map){.width = 2 * height, .height = height, .texels = (vec3s *)rgb});
    return export_error(ok, &cause, error);
}
