#include "render/gl/lens.h"

#include <stdlib.h>

#include "render/gl/program.h"

enum { MAP_STEP_PX = GN_LENS_STEP_PX };

static const float NEAR_MM = 10, FAR_MM = 5e4f;

/* The ideal picture extends by at most this fraction of the frame on each side. */
static const float MAX_MARGIN = 0.35f;

gn_lens gn_lens_undistorted(int width, int height) {
    return (gn_lens){
        .frame_width = width, .frame_height = height, .width = width, .height = height, .widest_ray = 1};
}

bool gn_lens_init(gn_lens *lens, const gn_camera *camera, gn_error *error) {
    *lens = gn_lens_undistorted(camera->width, camera->height);
    if (!gn_camera_is_distorted(camera))
        return true;
    lens->columns = camera->width / MAP_STEP_PX + 2;
    lens->rows = camera->height / MAP_STEP_PX + 2;
    int count = lens->columns * lens->rows;
    if (!(lens->nodes = gn_alloc((size_t)count, sizeof(vec2s), error)))
        return false;

    vec2s size = gn_vec2((float)camera->width, (float)camera->height), low = gn_vec2(0, 0), high = size;
    for (int i = 0; i < count; i++) {
        int column = i % lens->columns, row = i / lens->columns;
        vec2s ray = gn_camera_ray(camera, glms_vec2_scale(gn_vec2((float)column, (float)row), MAP_STEP_PX));
        lens->nodes[i] = glms_vec2_adds(glms_vec2_muladd(ray, camera->focal_px, camera->centre_px), 0.5f);
        lens->widest_ray = i ? fmaxf(lens->widest_ray, glms_vec2_norm(ray)) : glms_vec2_norm(ray);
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

void gn_lens_use_map(const gn_lens *lens, GLuint program, int unit) {
    if (!lens->nodes)
        return;
    vec2s texel = gn_vec2(1 / (float)lens->columns, 1 / (float)lens->rows);
    gn_uniform_texture(program, "lens_map", unit, lens->texture);
    gn_uniform_vec2(program, "lens_map_scale", glms_vec2_divs(texel, MAP_STEP_PX));
    gn_uniform_vec2(program, "lens_map_offset", glms_vec2_scale(texel, 0.5f - 0.5f / MAP_STEP_PX));
}

mat4s gn_lens_clip_from_camera(const gn_lens *lens, const gn_camera *camera) {
    vec2s to_clip = gn_vec2(2 / (float)lens->width, 2 / (float)lens->height);
    vec2s scale = glms_vec2_mul(camera->focal_px, to_clip);
    /* OpenGL's pixel centres lie on halves, and gn_camera's on whole numbers. */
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

gn_rect gn_lens_clip_rect(const gn_lens *lens, gn_box box) {
    const gn_rect rect = {pixel_of(box.min.x, lens->width, -GN_FILTER_MARGIN_PX),
                          pixel_of(box.min.y, lens->height, -GN_FILTER_MARGIN_PX),
                          pixel_of(box.max.x, lens->width, GN_FILTER_MARGIN_PX + 1),
                          pixel_of(box.max.y, lens->height, GN_FILTER_MARGIN_PX + 1)};
    return gn_rect_is_empty(rect) ? (gn_rect){0} : rect;
}

gn_rect gn_lens_ideal_rect(const gn_lens *lens, mat4s clip_from_mesh, const gn_mesh *mesh) {
    gn_box seen = gn_box_empty();
    int too_near = 0;
    for (int v = 0; v < mesh->vertex_count; v++) {
        vec4s clip = glms_mat4_mulv(clip_from_mesh, glms_vec4(mesh->vertices[v].position, 1));
        if (clip.w < NEAR_MM)
            too_near++;
        else
            seen = gn_box_with(seen, glms_vec3_divs(glms_vec3(clip), clip.w));
    }
    /* A mesh that crosses the near plane may reach anywhere. */
    if (too_near && too_near < mesh->vertex_count)
        return (gn_rect){0, 0, lens->width, lens->height};
    return gn_lens_clip_rect(lens, seen);
}

bool gn_lens_cover_mesh(const gn_lens *lens, mat4s clip_from_mesh, const gn_mesh *mesh, gn_strips *strips,
                        gn_error *error) {
    gn_rect *around = gn_alloc((size_t)mesh->vertex_count, sizeof *around, error);
    if (!around)
        return false;
    for (int v = 0; v < mesh->vertex_count; v++) {
        const vec4s clip = glms_mat4_mulv(clip_from_mesh, glms_vec4(mesh->vertices[v].position, 1));
        const int x = pixel_of(clip.x / fmaxf(clip.w, NEAR_MM), lens->width, 0),
                  y = pixel_of(clip.y / fmaxf(clip.w, NEAR_MM), lens->height, 0);
        around[v] = clip.w < NEAR_MM ? strips->bounds
                                     : gn_rect_grown((gn_rect){x, y, x + 1, y + 1}, GN_FILTER_MARGIN_PX);
    }
    for (const gn_triangle *triangle = mesh->triangles; triangle < mesh->triangles + mesh->triangle_count;
         triangle++) {
        const gn_rect a = around[triangle->corners[0]], b = around[triangle->corners[1]],
                      c = around[triangle->corners[2]];
        gn_strips_add(strips,
                      (gn_rect){gn_min(a.left, gn_min(b.left, c.left)), gn_min(a.top, gn_min(b.top, c.top)),
                                gn_max(a.right, gn_max(b.right, c.right)),
                                gn_max(a.bottom, gn_max(b.bottom, c.bottom))});
    }
    free(around);
    return true;
}

gn_rect gn_lens_square_rect(const gn_lens *lens, const gn_camera *camera, mat4s camera_from_square) {
    gn_vertex corners[4] = {{.position = {{0, 0, 0}}},
                            {.position = {{1, 0, 0}}},
                            {.position = {{0, 1, 0}}},
                            {.position = {{1, 1, 0}}}};
    gn_rect ideal =
        gn_lens_ideal_rect(lens, glms_mat4_mul(gn_lens_clip_from_camera(lens, camera), camera_from_square),
                           &(gn_mesh){.vertices = corners, .vertex_count = GN_COUNT(corners)});
    return gn_rect_is_empty(ideal) ? ideal : gn_lens_frame_rect(lens, ideal);
}

/* Returns the ideal pixels that a cell of the grid can show. */
static gn_rect ideal_cell(const gn_lens *lens, int column, int row) {
    if (!lens->nodes)
        return (gn_rect){column * MAP_STEP_PX, row * MAP_STEP_PX, (column + 1) * MAP_STEP_PX,
                         (row + 1) * MAP_STEP_PX};
    const vec2s *upper = &lens->nodes[row * lens->columns + column], *lower = upper + lens->columns;
    return (gn_rect){(int)glm_min(upper[0].x, lower[0].x), (int)glm_min(upper[0].y, upper[1].y),
                     (int)glm_max(upper[1].x, lower[1].x) + 1, (int)glm_max(lower[0].y, lower[1].y) + 1};
}

gn_rect gn_lens_frame_rect(const gn_lens *lens, gn_rect ideal) {
    if (!lens->nodes || gn_rect_is_empty(ideal))
        return ideal;
    gn_rect cells = {lens->columns, lens->rows, 0, 0};
    for (int row = 0; row < lens->rows - 1; row++)
        for (int column = 0; column < lens->columns - 1; column++)
            if (gn_rects_overlap(ideal_cell(lens, column, row), ideal))
                cells = (gn_rect){gn_min(cells.left, column), gn_min(cells.top, row),
                                  gn_max(cells.right, column + 1), row + 1};
    return gn_rect_intersection((gn_rect){cells.left * MAP_STEP_PX, cells.top * MAP_STEP_PX,
                                          cells.right * MAP_STEP_PX, cells.bottom * MAP_STEP_PX},
                                (gn_rect){0, 0, lens->frame_width, lens->frame_height});
}

gn_strips gn_lens_frame_strips(const gn_lens *lens, const gn_strips *ideal) {
    gn_rect bounds = gn_rect_intersection(gn_lens_frame_rect(lens, ideal->bounds),
                                          (gn_rect){0, 0, lens->frame_width, lens->frame_height});
    bounds.left -= bounds.left % MAP_STEP_PX;
    bounds.top -= bounds.top % MAP_STEP_PX;
    gn_strips strips = gn_strips_within(bounds);
    for (int y = strips.bounds.top; y < strips.bounds.bottom; y += MAP_STEP_PX)
        for (int x = strips.bounds.left; x < strips.bounds.right; x += MAP_STEP_PX)
            if (gn_strips_overlap(ideal, ideal_cell(lens, x / MAP_STEP_PX, y / MAP_STEP_PX)))
                gn_strips_add(&strips, (gn_rect){x, y, x + MAP_STEP_PX, y + MAP_STEP_PX});
    return strips;
}
