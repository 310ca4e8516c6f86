#include "camera/view.h"

#include <string.h>

#include "camera/lens.h"

bool gn_view_keep(const gn_view *view, gn_kept_view *kept, gn_error *error) {
    const gn_image *image = view->image;
    if (!gn_image_reserve(&kept->image, image->width, image->height, error))
        return false;
    for (int y = 0; y < image->height; y++)
        memcpy(gn_image_at(&kept->image, 0, y), gn_image_at(image, 0, y), 4 * (size_t)image->width);
    kept->response = *view->response;
    kept->view = (gn_view){.image = &kept->image,
                           .response = &kept->response,
                           .camera = view->camera,
                           .camera_from_board = view->camera_from_board};
    return true;
}

bool gn_view_project(const gn_view *view, vec3s board_mm, vec2s *pixel) {
    const vec3s point = gn_pose_apply(&view->camera_from_board, board_mm);
    return point.z > 0 && gn_lens_project_inside(&view->camera, view->image->width, view->image->height,
                                                 point, &pixel->x, &pixel->y);
}

vec2s gn_view_nearest_pixel(const gn_view *view, vec3s board_mm) {
    vec2s pixel;
    return gn_lens_project(&view->camera, gn_pose_apply(&view->camera_from_board, board_mm), &pixel.x,
                           &pixel.y)
               ? pixel
               : view->camera.centre_px;
}

gn_ray gn_view_ray(const gn_view *view, vec2s pixel) {
    gn_pose board_from_camera = gn_pose_inverse(&view->camera_from_board);
    vec2s ray = gn_camera_ray(&view->camera, pixel);
    return (gn_ray){board_from_camera.translation_mm,
                    gn_unit(glms_mat3_mulv(board_from_camera.rotation, gn_vec3(ray.x, ray.y, 1)))};
}

typedef struct {
    const uint8_t *pixels[4];
    float weights[4];
} footprint;

static inline footprint bilinear(const gn_image *image, vec2s pixel) {
    int x = (int)pixel.x, y = (int)pixel.y;
    float s = pixel.x - (float)x, t = pixel.y - (float)y;
    const uint8_t *top = gn_image_at(image, x, y), *bottom = top + image->stride;
    return (footprint){{top, top + 4, bottom, bottom + 4},
                       {(1 - s) * (1 - t), s * (1 - t), (1 - s) * t, s * t}};
}

static inline float channel_at(const gn_response *response, const footprint *around, int channel) {
    float sum = 0;
    for (int i = 0; i < 4; i++)
        sum +=
            around->weights[i] * gn_response_decode(response, gn_pixel_channel(around->pixels[i], channel));
    return sum;
}

vec3s gn_view_colour(const gn_view *view, vec2s pixel) {
    const footprint around = bilinear(view->image, pixel);
    return gn_vec3(channel_at(view->response, &around, 0), channel_at(view->response, &around, 1),
                   channel_at(view->response, &around, 2));
}

static inline float grey_at(const gn_view *view, vec2s pixel) {
    footprint around = bilinear(view->image, pixel);
    float grey = 0;
    for (int i = 0; i < 4; i++) {
        const uint8_t *p = around.pixels[i];
        grey += around.weights[i] * gn_response_decode(view->response, (p[0] + 2u * p[1] + p[2] + 2) / 4);
    }
    return grey;
}

float gn_view_grey(const gn_view *view, vec2s pixel) {
    return grey_at(view, pixel);
}

float gn_view_grey_sum(const gn_view *view, vec2s from_px, vec2s to_px, int steps) {
    vec2s step = glms_vec2_divs(glms_vec2_sub(to_px, from_px), (float)steps);
    float sum = 0;
    for (int i = 1; i < steps; i++)
        sum += grey_at(view, glms_vec2_muladds(step, (float)i, from_px));
    return sum;
}
