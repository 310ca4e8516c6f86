/* Implements gnomon-env estimate --light face, which estimates the sky from one portrait. */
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

/* Paints the fitted shading and the landmarks over the photo, and writes it. */
static bool show_fit(const char *path, const gn_view *view, const gn_landmarks *marks,
                     const gn_face_estimate *estimate, gn_error *error) {
    const gn_skin *skin = &estimate->skin;
    for (int i = 0; i < skin->count; i++)
        fill_square(view, skin->patches[i].pixel, skin->pitch_px, estimate->solution.predicted[i]);
    for (int i = 0; i < GN_FACE_MARKS; i++)
        fill_square(view, marks->px[i], fmaxf(0.6f * skin->pitch_px, 1), gn_vec3(0, 1, 0.2f));
    return gn_image_write(path, view->image, error);
}

/* Prefixes the error with the photo's name, and the landmark file's if there is one. Returns false. */
static bool prefix_face_source(const command *asked, gn_error *error) {
    if (asked->face.finding.landmarks)
        gn_error_prefix(error, asked->face.finding.landmarks);
    return gn_fail_in(error, asked->input);
}

static bool estimate_from_face(const command *asked, gn_listener listener, const gn_face_estimator *estimator,
                               const gn_face_detection *detection, gn_view view, gn_light *light,
                               gn_error *error) {
    if (!gn_face_detection_explain(detection, &asked->face.finding, listener, error))
        return gn_fail_in(error, asked->input);
    if (view.camera.focal_px.x == 0)
        view.camera = gn_portrait_camera(view.image, &detection->marks);
    gn_face_estimate *estimate = gn_alloc(1, sizeof *estimate, error);
    bool ok = estimate &&
              (gn_face_estimator_run(estimator, &view, &detection->marks, estimate, error) ||
               prefix_face_source(asked, error)) &&
              (!asked->show_fit || show_fit(asked->show_fit, &view, &detection->marks, estimate, error));
    if (ok)
        *light = estimate->solution.light;
    if (ok && estimate->advice != GN_FACE_ADVICE_NONE)
        gn_tell(listener, "%s", gn_face_advice_text(estimate->advice));
    free(estimate);
    return ok;
}

bool estimate_portrait_light(const command *asked, gn_terminal *terminal, const gn_frame *frame,
                             const gn_camera *camera, gn_light *light, gn_error *error) {
    const gn_response response = gn_response_of_curve(gn_choose_curve(asked->gamma, camera->curve));
    gn_face_detection detection;
    gn_face_estimator *estimator = gn_face_estimator_create(&asked->face, error);
    gn_face_finder *finder = estimator ? gn_face_finder_create(&asked->face.finding, error) : NULL;
    bool ok = finder && gn_face_finder_update(finder, frame, &detection, error) &&
              estimate_from_face(asked, gn_terminal_listener(terminal), estimator, &detection,
                                 (gn_view){.image = &frame->image, .response = &response, .camera = *camera},
                                 light, error);
    gn_face_finder_destroy(&finder);
    gn_face_estimator_destroy(&estimator);
    return ok;
}
