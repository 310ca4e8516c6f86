/* gnomon-env estimate --light face: the sky in one portrait. */
#include <stdlib.h>

#include "command.h"
#include "io/image_file.h"

static void fill_square(const gn_view *view, vec2s middle, float side_px, vec3s colour) {
    const gn_image *image = view->image;
    const gn_rect square = gn_rect_intersection(
        (gn_rect){(int)ceilf(middle.x - side_px / 2), (int)ceilf(middle.y - side_px / 2),
                  (int)ceilf(middle.x + side_px / 2), (int)ceilf(middle.y + side_px / 2)},
        (gn_rect){0, 0, image->width, image->height});
    for (int y = square.top; y < square.bottom; y++)
        for (int x = square.left; x < square.right; x++)
            for (int c = 0; c < 3; c++)
                gn_image_at(image, x, y)[2 - c] = gn_response_encode(view->response, colour.raw[c]);
}

/* Paints over the photo. */
static bool show_fit(const char *path, const gn_view *view, const gn_landmarks *marks,
                     const gn_face_estimate *reading, gn_error *error) {
    const gn_skin *skin = &reading->skin;
    for (int i = 0; i < skin->count; i++)
        fill_square(view, skin->patches[i].pixel, skin->pitch_px, reading->solution.predicted[i]);
    for (int i = 0; i < GN_FACE_MARKS; i++)
        fill_square(view, marks->px[i], fmaxf(0.6f * skin->pitch_px, 1), gn_vec3(0, 1, 0.2f));
    return gn_image_write(path, view->image, error);
}

static bool blame_face(const command *asked, gn_error *error) {
    if (asked->face.finding.landmarks)
        gn_error_prefix(error, asked->face.finding.landmarks);
    return gn_fail_in(error, asked->input);
}

static bool read_face(const command *asked, gn_listener listener, const gn_face_estimator *reader,
                      const gn_face_detection *sighting, gn_view view, gn_light *light, gn_error *error) {
    if (!gn_face_detection_explain(sighting, &asked->face.finding, listener, error))
        return gn_fail_in(error, asked->input);
    if (!asked->camera)
        view.camera = gn_portrait_camera(view.image, &sighting->marks);
    gn_face_estimate *reading = gn_alloc(1, sizeof *reading, error);
    bool ok = reading &&
              (gn_face_estimator_run(reader, &view, &sighting->marks, reading, error) ||
               blame_face(asked, error)) &&
              (!asked->show_fit || show_fit(asked->show_fit, &view, &sighting->marks, reading, error));
    if (ok)
        *light = reading->solution.light;
    if (ok && reading->advice != GN_FACE_ADVICE_NONE)
        gn_tell(listener, "%s", gn_face_advice_text(reading->advice));
    free(reading);
    return ok;
}

bool light_of_portrait(const command *asked, gn_terminal *terminal, const gn_frame *frame,
                       const gn_camera *camera, gn_light *light, gn_error *error) {
    const gn_response response = gn_response_of_gamma(gn_choose_gamma(asked->gamma, camera->gamma));
    gn_face_detection sighting;
    gn_face_estimator *reader = gn_face_estimator_create(&asked->face, error);
    gn_face_finder *finder = reader ? gn_face_finder_create(&asked->face.finding, error) : NULL;
    bool ok =
        finder && gn_face_finder_update(finder, frame, &sighting, error) &&
        read_face(asked, gn_terminal_listener(terminal), reader, &sighting,
                  (gn_view){.image = &frame->image, .response = &response, .camera = *camera}, light, error);
    gn_face_finder_destroy(&finder);
    gn_face_estimator_destroy(&reader);
    return ok;
}
