#include "render/lens.h"

#include <stdlib.h>

enum { FILTER_MARGIN_PX = 3 };

static const float NEAR_MM = 10, FAR_MM = 5e4f;
static const float MAX_MARGIN = 0.35f; /* of the frame, on each side */

gn_rect gn_rect_union(gn_rect a, gn_rect b) {
    if (gn_rect_is_empty(a) || gn_rect_is_empty(b))
        return gn_rect_is_empty(a) ? b : a;
    return (gn_rect){gn_min(a.left, b.left), gn_min(a.top, b.top), gn_max(a.right, b.right),
                     gn_max(a.bottom, b.bottom)};
}

bool gn_lens_init(gn_lens *lens, const gn_camera *camera, gn_error *error) {
    *lens = (gn_lens){.frame_width = camera->width,
                      .frame_height = camera->height,
                      .width = camera->width,
                      .height = camera->height};
    if (!gn_camera_is_distorted(camera))
        return true;
    lens->columns = camera->width / GN_LENS_MAP_STEP + 2;
    lens->rows = camera->height / GN_LENS_MAP_STEP + 2;
    int count = lens->columns * lens->rows;
    if (!(lens->nodes = gn_alloc((size_t)count, sizeof(vec2s), error)))
        return false;

    vec2s size = gn_vec2((float)camera->width, (float)camera->height), low = gn_vec2(0, 0), high = size;
    for (int i = 0; i < count; i++) {
        int column = i % lens->columns, row = i / lens->columns;
        vec2s ray =
            gn_camera_ray(camera, glms_vec2_scale(gn_vec2((float)column, (float)row), GN_LENS_MAP_STEP));
        lens->nodes[i] = glms_vec2_adds(glms_vec2_muladd(ray, camera->focal_px, camera->centre_px), 0.5f);
        low = glms_vec2_minv(low, lens->nodes[i]);
        high = glms_vec2_maxv(high, lens->nodes[i]);
    }
    low = glms_vec2_maxv(low, glms_vec2_scale(size, -MAX_MARGIN));
    high = glms_vec2_minv(high, glms_vec2_scale(size, 1 + MAX_MARGIN));
    lens->margin_px = gn_vec2(ceilf(-low.x), ceilf(-low.y));
    lens->width = (int)ceilf(high.x + lens->margin_px.x);
    lens->height = (int)ceilf(high.y + lens->margin_px.y);
    for (int i = 0; i < count; i++)
        lens->nodes[i] = glms_vec2_add(lens->nodes[i], lens->margin_px);

    lens->texture = gn_gl_texture_2d(GL_RG32F, lens->columns, lens->rows);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, lens->columns, lens->rows, GL_RG, GL_FLOAT, lens->nodes);
    return true;
}

void gn_lens_free(gn_lens *lens) {
    glDeleteTextures(1, &lens->texture);
    free(lens->nodes);
    *lens = (gn_lens){0};
}

mat4s gn_lens_clip_from_camera(const gn_lens *lens, const gn_camera *camera) {
    vec2s to_clip = gn_vec2(2 / (float)lens->width, 2 / (float)lens->height);
    vec2s scale = glms_vec2_mul(camera->focal_px, to_clip);
    /* GL has pixel centres on halves, and we have them on whole numbers. */
    vec2s centre = glms_vec2_subs(
        glms_vec2_mul(glms_vec2_adds(glms_vec2_add(camera->centre_px, lens->margin_px), 0.5f), to_clip), 1);
    float depth = (FAR_MM + NEAR_MM) / (FAR_MM - NEAR_MM);
    return (mat4s){{{scale.x, 0, 0, 0},
                    {0, scale.y, 0, 0},
                    {centre.x, centre.y, depth, 1},
                    {0, 0, -NEAR_MM * (1 + depth), 0}}};
}

static int pixel_of(float device_coordinate, int size, int margin) {
    return gn_clamp((int)((glm_clamp(device_coordinate, -2, 2) + 1) / 2 * (float)size) + margin, 0, size);
}

gn_rect gn_lens_layer_rect(const gn_lens *lens, mat4s clip_from_box, gn_box box) {
    vec4s corners[8];
    for (int i = 0; i < 8; i++)
        corners[i] = glms_mat4_mulv(clip_from_box, glms_vec4(gn_box_corner(box, i), 1));
    gn_box seen = gn_box_empty();
    for (int i = 0; i < 8; i++) {
        if (corners[i].w < NEAR_MM)
            continue;
        seen = gn_box_with(seen, glms_vec3_divs(glms_vec3(corners[i]), corners[i].w));
        for (int axis = 1; axis < 8; axis <<= 1) { /* and where its edges leave through the near plane */
            vec4s other = corners[i ^ axis];
            if (other.w < NEAR_MM)
                seen =
                    gn_box_with(seen, glms_vec3_divs(glms_vec3(glms_vec4_lerp(corners[i], other,
                                                                              (corners[i].w - NEAR_MM) /
                                                                                  (corners[i].w - other.w))),
                                                     NEAR_MM));
        }
    }
    return (gn_rect){pixel_of(seen.min.x, lens->width, -FILTER_MARGIN_PX),
                     pixel_of(seen.min.y, lens->height, -FILTER_MARGIN_PX),
                     pixel_of(seen.max.x, lens->width, FILTER_MARGIN_PX + 1),
                     pixel_of(seen.max.y, lens->height, FILTER_MARGIN_PX + 1)};
}

gn_rect gn_lens_frame_rect(const gn_lens *lens, gn_rect in_layers) {
    if (!lens->nodes || gn_rect_is_empty(in_layers))
        return in_layers;
    const float slack = 2 * GN_LENS_MAP_STEP; /* so that even a small rectangle holds a node */
    gn_rect in_frame = {0};
    for (int row = 0; row < lens->rows; row++)
        for (int column = 0; column < lens->columns; column++) {
            vec2s node = lens->nodes[row * lens->columns + column];
            int x = column * GN_LENS_MAP_STEP, y = row * GN_LENS_MAP_STEP;
            if (node.x > (float)in_layers.left - slack && node.x < (float)in_layers.right + slack &&
                node.y > (float)in_layers.top - slack && node.y < (float)in_layers.bottom + slack)
                in_frame = gn_rect_union(in_frame, (gn_rect){x, y, x + 1, y + 1});
        }
    in_frame.right = gn_min(in_frame.right, lens->frame_width);
    in_frame.bottom = gn_min(in_frame.bottom, lens->frame_height);
    return in_frame;
}
