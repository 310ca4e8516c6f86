#include "output/handover/lens_map.h"

#include "core/threads.h"
#include "io/map/map_file.h"

enum { BORDER_STEPS = 32 };

static const float MAX_OVERSCAN = 1.7f; /* A fisheye's corners would take all the render's pixels. */

/* Returns where a pinhole camera shows what a pixel does, from -1 to 1 across the picture and down it. */
static vec2s ideal_place(const gn_camera *camera, vec2s pixel) {
    const vec2s ideal = glms_vec2_muladd(gn_camera_ray(camera, pixel), camera->focal_px, camera->centre_px);
    return gn_vec2((2 * ideal.x + 1) / (float)camera->width - 1,
                   (2 * ideal.y + 1) / (float)camera->height - 1);
}

float gn_lens_overscan(const gn_camera *camera) {
    const vec2s size = gn_vec2((float)camera->width, (float)camera->height);
    float reach = 1;
    for (int step = 0; step <= BORDER_STEPS && gn_camera_is_distorted(camera); step++) {
        const float along = (float)step / BORDER_STEPS;
        const vec2s border[] = {gn_vec2(along, 0), gn_vec2(along, 1), gn_vec2(0, along), gn_vec2(1, along)};
        for (int side = 0; side < GN_COUNT(border); side++) {
            const vec2s place = ideal_place(camera, glms_vec2_subs(glms_vec2_mul(border[side], size), 0.5f));
            reach = fmaxf(reach, fmaxf(fabsf(place.x), fabsf(place.y)));
        }
    }
    return fminf(reach, MAX_OVERSCAN);
}

typedef struct {
    const gn_camera *camera;
    float overscan;
    gn_map map;
} mapping;

static void fill_row(void *context, int y) {
    const mapping *job = context;
    for (int x = 0; x < job->map.width; x++) {
        const vec2s place =
            glms_vec2_divs(ideal_place(job->camera, gn_vec2((float)x, (float)y)), job->overscan);
        *gn_map_at(&job->map, x, y) = gn_vec3((1 + place.x) / 2, (1 - place.y) / 2, 1);
    }
}

bool gn_lens_map_write(const char *path, const gn_camera *camera, gn_error *error) {
    mapping job = {.camera = camera, .overscan = gn_lens_overscan(camera)};
    const bool ok = gn_map_alloc(&job.map, camera->width, camera->height, error) &&
                    gn_parallel_for(camera->height, fill_row, &job, (gn_progress){0}) &&
                    gn_map_write(path, &job.map, error);
    gn_map_free(&job.map);
    return ok;
}
