#include "light/face/estimator.h"

#include <stdlib.h>

enum { MIN_PATCHES = 120 };

static const float MIN_SIZE_PX = 8, NEAREST_MM = 700, DARKEST = 0.002f, MAX_CLIPPED = 0.9f;

gn_face_estimator *gn_face_estimator_create(const gn_face_options *options, gn_error *error) {
    gn_face_estimator *estimator = gn_alloc(1, sizeof *estimator, error);
    if (!estimator)
        return NULL;
    estimator->kind = options->kind;
    estimator->skin_albedo = options->skin_albedo;
    gn_sphere_grid_init(&estimator->grid);
    if (!gn_sky_priors_read(options->priors, &estimator->priors, error) ||
        !gn_face_template_read(options->template, &estimator->template, error))
        gn_face_estimator_destroy(&estimator);
    return estimator;
}

void gn_face_estimator_destroy(gn_face_estimator **estimator) {
    if (*estimator) {
        gn_mesh_free(&(*estimator)->template.mesh);
        free((*estimator)->priors.weights);
    }
    free(*estimator);
    *estimator = NULL;
}

gn_camera gn_portrait_camera(const gn_image *image, const gn_landmarks *marks) {
    return gn_camera_pinhole(image->width, image->height,
                             fmaxf(GN_TYPICAL_FOCAL_OF_SIDE * (float)gn_max(image->width, image->height),
                                   NEAREST_MM * gn_landmarks_size_px(marks) / GN_FACE_SIZE_MM));
}

static bool check_skin(const gn_skin *skin, gn_error *error) {
    if (skin->count < MIN_PATCHES)
        return gn_fail(error, "too little of the face's skin is in the picture");
    if (gn_skin_clipped_share(skin) > MAX_CLIPPED)
        return gn_fail(error,
                       "the face is overexposed, which hides its shading; lower the camera's exposure");
    return gn_mean3(skin->mean) > DARKEST ||
           gn_fail(error, "the face is too dark to read; if the light is behind it, expose for the face or "
                          "turn it toward the light");
}

/* In a grey picture, the skin's prior would make the light blue. */
static void drop_colour(gn_face_solution *solution) {
    gn_light *light = &solution->light;
    for (vec3s *cell = gn_light_map(light).texels, *end = cell + GN_SPHERE_CELLS; cell < end; cell++)
        *cell = gn_grey(cell->y);
    for (int i = 0; i < light->lobe_count; i++)
        light->lobes[i].rgb = gn_grey(light->lobes[i].rgb.y);
    solution->ground_albedo = gn_grey(solution->ground_albedo.y);
}

bool gn_face_estimator_run(const gn_face_estimator *estimator, const gn_view *view, const gn_landmarks *marks,
                           gn_face_estimate *estimate, gn_error *error) {
    gn_face_shape shape;
    if (gn_landmarks_size_px(marks) < MIN_SIZE_PX)
        return gn_fail(error, "the face is too small to read; it must be at least 30 pixels wide");
    if (!gn_face_fit_shape(&estimator->template, &view->camera, marks, &shape, error))
        return false;
    const gn_view of_face = {.image = view->image,
                             .response = view->response,
                             .camera = view->camera,
                             .camera_from_board = shape.camera_from_face};
    const mat3s face_from_world =
        glms_mat3_mul(glms_mat3_transpose(shape.camera_from_face.rotation), gn_level_camera_from_world());
    gn_raycaster *raycaster = gn_raycaster_create(&shape.mesh, error);
    gn_skin_transport transport = {0};
    const gn_face_problem problem = {.skin = &estimate->skin,
                                     .transport = &transport,
                                     .grid = &estimator->grid,
                                     .priors = &estimator->priors,
                                     .kind = estimator->kind,
                                     .skin_albedo = estimator->skin_albedo};
    if (raycaster)
        gn_skin_read(&of_face, marks, &shape, raycaster, &estimate->skin);
    bool ok =
        raycaster && check_skin(&estimate->skin, error) &&
        gn_skin_trace(&estimate->skin, raycaster, &estimator->grid, face_from_world, &transport, error) &&
        gn_face_solve(&problem, &estimate->solution, error);
    if (ok && gn_skin_is_grey(&estimate->skin))
        drop_colour(&estimate->solution);
    if (ok)
        estimate->advice = gn_advise_on_face(&of_face, marks, &estimate->skin, &estimate->solution);
    free(transport.rows);
    gn_raycaster_destroy(&raycaster);
    gn_mesh_free(&shape.mesh);
    return ok;
}
