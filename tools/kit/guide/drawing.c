#include "kit/guide/drawing.h"

#include <stdlib.h>

#include "core/geometry/raycast.h"
#include "kit/guide/edges.h"

/* The lines are wider than a pixel, so they cover the image's jagged edges. */
static const float PIXELS_PER_MM = 8, LINE_MM = 0.17f;
/* An edge is hidden only by what lies this far in front of it, so its own faces never hide it. */
static const float CLEARANCE_MM = 0.06f;

/* What is needed to cast rays at the mesh. */
typedef struct {
    const gn_mesh *mesh;
    gn_raycaster *raycaster;
    mat3s model_from_page;
} scene;

vec2s gn_drawing_project(const gn_drawing *drawing, vec3s point_mm) {
    return glms_vec2_muladds(gn_xy(glms_mat3_mulv(drawing->page_from_model, point_mm)), drawing->scale,
                             drawing->origin_mm);
}

static mat3s axes_of(gn_viewpoint viewpoint) {
    const mat3s turn = gn_turn_about_z(viewpoint.azimuth_deg);
    const float c = cosf(glm_rad(viewpoint.elevation_deg)), s = sinf(glm_rad(viewpoint.elevation_deg));
    return glms_mat3_mul(turn, (mat3s){{{1, 0, 0}, {0, -s, -c}, {0, -c, s}}});
}

/* Sets the scale and the origin. Returns the mesh's bounds along the page's axes, in its own size. */
static gn_box frame(gn_drawing *drawing, const gn_mesh *mesh, const gn_framing *framing) {
    gn_box bounds = gn_box_empty();
    for (int v = 0; v < mesh->vertex_count; v++)
        bounds = gn_box_with(bounds, glms_mat3_mulv(drawing->page_from_model, mesh->vertices[v].position));
    const vec2s low = framing->ground_min_mm, high = framing->ground_max_mm;
    gn_box all = bounds;
    for (int corner = 0; low.x < high.x && corner < 4; corner++)
        all = gn_box_with(
            all, glms_mat3_mulv(drawing->page_from_model,
                                gn_vec3(corner & 1 ? high.x : low.x, corner & 2 ? high.y : low.y, 0)));
    const vec3s size_mm = gn_box_size(all);
    drawing->scale =
        fminf(framing->max_scale, fminf(framing->room_mm.x / size_mm.x, framing->room_mm.y / size_mm.y));
    drawing->origin_mm = glms_vec2_scale(gn_xy(gn_box_centre(all)), -drawing->scale);
    return bounds;
}

/* Black is shown as a range of dark greys, or its shape could not be seen. The light is over the viewer's
 * left shoulder. Returns a pixel in cairo's format. */
static uint32_t shade(gn_ink ink, vec3s normal_on_page) {
    const vec3s darkest[] = {gn_vec3(0.66f, 0.68f, 0.72f), gn_vec3(0.13f, 0.135f, 0.15f), gn_grey(0.45f),
                             glms_vec3_scale(GN_ACCENT_RGB, 0.85f)},
                lightest[] = {gn_grey(1), gn_vec3(0.42f, 0.43f, 0.46f), gn_grey(0.7f),
                              glms_vec3_scale(GN_ACCENT_RGB, 1.09f)};
    const float lit =
        glm_clamp_zo(0.42f + 0.62f * glms_vec3_dot(normal_on_page, gn_vec3(-0.42f, -0.74f, 0.52f)));
    const vec3s rgb = glms_vec3_lerp(darkest[ink], lightest[ink], lit);
    uint32_t pixel = 0xff;
    for (int channel = 0; channel < 3; channel++)
        pixel = pixel << 8 | (uint32_t)lroundf(255 * rgb.raw[channel]);
    return pixel;
}

static uint32_t look_along(const gn_drawing *drawing, const scene *seen, vec3s from_on_page) {
    const gn_ray ray = {glms_mat3_mulv(seen->model_from_page, from_on_page),
                        glms_vec3_negate(seen->model_from_page.col[2])};
    gn_hit hit;
    if (!gn_raycast(seen->raycaster, ray, 0, INFINITY, &hit))
        return 0;
    const bool is_front = glms_vec3_dot(gn_mesh_area_vector(seen->mesh, hit.triangle), hit.normal) > 0;
    return shade(is_front ? seen->mesh->triangles[hit.triangle].material : GN_INK_WHITE,
                 glms_mat3_mulv(drawing->page_from_model, hit.normal));
}

static bool make_image(gn_drawing *drawing, const scene *seen, gn_box bounds, gn_error *error) {
    const float pixel_mm = 1 / (PIXELS_PER_MM * drawing->scale);
    const int width = (int)(gn_box_size(bounds).x / pixel_mm) + 1,
              height = (int)(gn_box_size(bounds).y / pixel_mm) + 1;
    drawing->image = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, width, height);
    if (cairo_surface_status(drawing->image))
        return gn_fail(error, "cannot make an illustration: %s",
                       cairo_status_to_string(cairo_surface_status(drawing->image)));
    drawing->image_at_mm = glms_vec2_muladds(gn_xy(bounds.min), drawing->scale, drawing->origin_mm);
    uint32_t *pixels = (uint32_t *)cairo_image_surface_get_data(drawing->image);
    const int stride = cairo_image_surface_get_stride(drawing->image) / (int)sizeof *pixels;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            pixels[y * stride + x] =
                look_along(drawing, seen,
                           gn_vec3(bounds.min.x + ((float)x + 0.5f) * pixel_mm,
                                   bounds.min.y + ((float)y + 0.5f) * pixel_mm, bounds.max.z + 1));
    cairo_surface_mark_dirty(drawing->image);
    return true;
}

static int steps_along(const gn_drawing *drawing, gn_edge edge) {
    return 1 + (int)(PIXELS_PER_MM * glms_vec2_distance(gn_drawing_project(drawing, edge.from),
                                                        gn_drawing_project(drawing, edge.to)));
}

/* Adds the stretches of an edge from which a ray reaches the viewer. */
static void add_visible(gn_drawing *drawing, const scene *seen, gn_edge edge) {
    const int steps = steps_along(drawing, edge);
    const vec3s step = glms_vec3_divs(glms_vec3_sub(edge.to, edge.from), (float)steps);
    bool was_visible = false;
    for (int i = 0; i < steps; i++) {
        const gn_ray ray = {gn_along(edge.from, step, (float)i + 0.5f), seen->model_from_page.col[2]};
        gn_hit hit;
        const bool is_visible = !gn_raycast(seen->raycaster, ray, CLEARANCE_MM, INFINITY, &hit);
        if (is_visible && !was_visible)
            drawing->lines_mm[drawing->line_count++][0] =
                gn_drawing_project(drawing, gn_along(edge.from, step, (float)i));
        if (is_visible)
            drawing->lines_mm[drawing->line_count - 1][1] =
                gn_drawing_project(drawing, gn_along(edge.from, step, (float)i + 1));
        was_visible = is_visible;
    }
}

static bool make_lines(gn_drawing *drawing, const scene *seen, gn_error *error) {
    int count = 0;
    gn_edge *edges = gn_edges_to_draw(seen->mesh, seen->model_from_page.col[2], &count, error);
    size_t most = 0;
    for (int i = 0; edges && i < count; i++)
        most += (size_t)(steps_along(drawing, edges[i]) + 1) / 2;
    drawing->lines_mm = edges ? gn_alloc(most, sizeof *drawing->lines_mm, error) : NULL;
    for (int i = 0; drawing->lines_mm && i < count; i++)
        add_visible(drawing, seen, edges[i]);
    free(edges);
    return drawing->lines_mm;
}

bool gn_drawing_make(gn_drawing *drawing, const gn_mesh *mesh, const gn_framing *framing, gn_error *error) {
    scene seen = {mesh, gn_raycaster_create(mesh, error), axes_of(framing->viewpoint)};
    *drawing = (gn_drawing){.page_from_model = glms_mat3_transpose(seen.model_from_page)};
    bool ok = seen.raycaster && make_image(drawing, &seen, frame(drawing, mesh, framing), error) &&
              make_lines(drawing, &seen, error);
    gn_raycaster_destroy(&seen.raycaster);
    return ok;
}

void gn_drawing_free(gn_drawing *drawing) {
    cairo_surface_destroy(drawing->image);
    free(drawing->lines_mm);
    *drawing = (gn_drawing){0};
}

void gn_drawing_paint(cairo_t *page, const gn_drawing *drawing, vec2s middle_mm) {
    cairo_save(page);
    cairo_translate(page, middle_mm.x, middle_mm.y);
    cairo_save(page);
    cairo_translate(page, drawing->image_at_mm.x, drawing->image_at_mm.y);
    cairo_scale(page, 1 / PIXELS_PER_MM, 1 / PIXELS_PER_MM);
    cairo_set_source_surface(page, drawing->image, 0, 0);
    cairo_paint(page);
    cairo_restore(page);
    for (int i = 0; i < drawing->line_count; i++) {
        cairo_move_to(page, drawing->lines_mm[i][0].x, drawing->lines_mm[i][0].y);
        cairo_line_to(page, drawing->lines_mm[i][1].x, drawing->lines_mm[i][1].y);
    }
    cairo_set_source_rgb(page, 0.04, 0.04, 0.05);
    cairo_set_line_width(page, LINE_MM);
    cairo_set_line_cap(page, CAIRO_LINE_CAP_ROUND);
    cairo_stroke(page);
    cairo_restore(page);
}

void gn_drawing_enter_ground(cairo_t *page, const gn_drawing *drawing, vec2s middle_mm) {
    const vec3s x = drawing->page_from_model.col[0], y = drawing->page_from_model.col[1];
    cairo_translate(page, middle_mm.x + drawing->origin_mm.x, middle_mm.y + drawing->origin_mm.y);
    cairo_scale(page, drawing->scale, drawing->scale);
    cairo_transform(page, &(cairo_matrix_t){.xx = x.x, .yx = x.y, .xy = y.x, .yy = y.y});
}
