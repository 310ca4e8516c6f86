#include "render/composite/matte.h"

#include <stdlib.h>
#include <string.h>

static const float NEAR_MM = 10; /* Triangles are clipped at this depth. */

typedef struct {
    vec3s camera_mm;
    vec2s pixel; /* This is valid only at a depth of NEAR_MM or more. */
} corner;

typedef struct {
    gn_matte *matte;
    const gn_camera *camera;
    float widest_ray;
} rasteriser;

/* Most of a matte is never touched, and calloc leaves those pages unmapped. */
bool gn_matte_init(gn_matte *matte, int width, int height, gn_error *error) {
    *matte = (gn_matte){.width = width, .height = height, .covered = calloc((size_t)width, (size_t)height)};
    return matte->covered || gn_fail(error, "out of memory");
}

void gn_matte_free(gn_matte *matte) {
    free(matte->covered);
    *matte = (gn_matte){0};
}

static void fill_span(const gn_matte *matte, int y, int left, int right, uint8_t value) {
    memset(matte->covered + (size_t)y * (size_t)matte->width + (size_t)left, value, (size_t)(right - left));
}

void gn_matte_clear(gn_matte *matte) {
    for (int y = matte->bounds.top; y < matte->bounds.bottom; y++)
        fill_span(matte, y, matte->bounds.left, matte->bounds.right, 0);
    matte->bounds = (gn_rect){0};
}

/* Beyond the widest ray, the lens goes on with the magnification that it has there. */
static corner project(const rasteriser *to, vec3s camera_mm) {
    corner result = {.camera_mm = camera_mm};
    if (camera_mm.z < NEAR_MM)
        return result;
    const float excess = glm_max(glms_vec2_norm(gn_xy(camera_mm)) / (camera_mm.z * to->widest_ray), 1);
    gn_camera_project(to->camera, gn_vec3(camera_mm.x, camera_mm.y, camera_mm.z * excess), &result.pixel);
    result.pixel =
        glms_vec2_muladds(glms_vec2_sub(result.pixel, to->camera->centre_px), excess - 1, result.pixel);
    return result;
}

/* Returns the first pixel centre at or after a coordinate, from 0 to `size`. NaN gives 0. */
static int first_centre(float coordinate, int size) {
    const float within = coordinate > 0 ? glm_min(coordinate, (float)size) : 0;
    return (int)within + ((float)(int)within < within);
}

/* An edge is always followed from its top, so two triangles that share it leave no gap. */
static float crossing(vec2s top, vec2s bottom, int y) {
    return top.x + ((float)y - top.y) * (bottom.x - top.x) / (bottom.y - top.y);
}

static void order_by_row(vec2s *upper, vec2s *lower) {
    const vec2s first = *upper;
    if (lower->y < first.y) {
        *upper = *lower;
        *lower = first;
    }
}

static void fill_triangle(gn_matte *matte, vec2s top, vec2s middle, vec2s bottom) {
    order_by_row(&top, &middle);
    order_by_row(&middle, &bottom);
    order_by_row(&top, &middle);
    gn_rect filled = {.left = matte->width,
                      .top = first_centre(top.y, matte->height),
                      .bottom = first_centre(bottom.y, matte->height)};
    for (int y = filled.top; y < filled.bottom; y++) {
        const float one = crossing(top, bottom, y),
                    other = (float)y < middle.y ? crossing(top, middle, y) : crossing(middle, bottom, y);
        const int left = first_centre(glm_min(one, other), matte->width),
                  right = first_centre(glm_max(one, other), matte->width);
        if (left >= right)
            continue;
        fill_span(matte, y, left, right, UINT8_MAX);
        filled.left = gn_min(filled.left, left);
        filled.right = gn_max(filled.right, right);
    }
    if (!gn_rect_is_empty(filled))
        matte->bounds = gn_rect_union(matte->bounds, filled);
}

/* Clips a triangle at the near plane, which leaves at most four corners. */
static void add_triangle(const rasteriser *to, const corner *corners, const gn_triangle *triangle) {
    vec2s outline[4];
    int count = 0;
    for (int c = 0; c < 3; c++) {
        const corner *from = &corners[triangle->corners[c]], *next = &corners[triangle->corners[(c + 1) % 3]];
        const bool from_shows = from->camera_mm.z >= NEAR_MM;
        if (from_shows)
            outline[count++] = from->pixel;
        if (from_shows == (next->camera_mm.z >= NEAR_MM))
            continue;
        const vec3s inside = (from_shows ? from : next)->camera_mm,
                    outside = (from_shows ? next : from)->camera_mm,
                    cut = glms_vec3_lerp(inside, outside, (inside.z - NEAR_MM) / (inside.z - outside.z));
        outline[count++] = project(to, gn_vec3(cut.x, cut.y, NEAR_MM)).pixel;
    }
    for (int i = 2; i < count; i++)
        fill_triangle(to->matte, outline[0], outline[i - 1], outline[i]);
}

bool gn_matte_add_mesh(gn_matte *matte, const gn_camera *camera, float widest_ray, const gn_mesh *mesh,
                       mat4s camera_from_mesh, gn_error *error) {
    const rasteriser to = {.matte = matte, .camera = camera, .widest_ray = widest_ray};
    corner *corners = gn_alloc((size_t)mesh->vertex_count, sizeof *corners, error);
    if (!corners)
        return false;
    for (int v = 0; v < mesh->vertex_count; v++)
        corners[v] = project(&to, glms_mat4_mulv3(camera_from_mesh, mesh->vertices[v].position, 1));
    for (int t = 0; t < mesh->triangle_count; t++)
        add_triangle(&to, corners, &mesh->triangles[t]);
    free(corners);
    return true;
}
