#include "studio.h"

#include <stdlib.h>

#include <cblas.h>

#include "core/math/harmonics.h"
#include "core/math/sampling.h"
#include "core/threads.h"
#include "io/map/map_file.h"
#include "io/path.h"

/* Direct light is gathered from every texel. Bounced light is smooth, so it is projected onto harmonics to
 * reduce noise. */
enum { PATHS = 512, MAX_BOUNCES = 6, BOUNCE_BAND = 3, BOUNCE_TERMS = 16, POINTS_PER_TASK = 64 };

/* Rays start off a surface by this fraction of the scene's size. */
static const float RAY_OFFSET = 1e-4f;

static bool trace_to_surface(const studio *scene, gn_ray ray, float ray_offset, shading_point *found) {
    float to_desk = scene->desk_albedo > 0 ? gn_distance_to_desk(ray) : INFINITY;
    gn_hit hit = {.distance = fminf(to_desk, 1e6f), .triangle = -1, .normal = gn_vec3(0, 0, 1)}, on_model;
    if (gn_raycast(scene->raycaster, ray, 0, to_desk, &on_model))
        hit = on_model;
    else if (!isfinite(to_desk))
        return false;
    *found = (shading_point){
        .position = gn_along(gn_along(ray.origin, ray.direction, hit.distance), hit.normal, ray_offset),
        .normal = hit.normal,
        .triangle = hit.triangle};
    found->position.z = hit.triangle < 0 ? ray_offset : found->position.z;
    return true;
}

void studio_trace_view(const studio *scene, float azimuth_deg, shading_point points[PIXELS]) {
    vec3s centre = gn_box_centre(gn_mesh_bounds(&scene->mesh)),
          back = gn_direction_at(0.5f, azimuth_deg / 360),
          right = gn_direction_at(0, azimuth_deg / 360 + 0.25f), up = glms_vec3_cross(back, right);
    float radius = gn_mesh_radius(&scene->mesh, centre),
          pixel = (scene->desk_albedo > 0 ? 2.8f : 2) * radius / PICTURE_HEIGHT;
    for (int y = 0; y < PICTURE_HEIGHT; y++)
        for (int x = 0; x < PICTURE_WIDTH; x++) {
            vec3s origin = gn_along(gn_along(gn_along(centre, back, 4 * radius), right,
                                             pixel * ((float)x + 0.3f - PICTURE_WIDTH / 2.0f)),
                                    up, pixel * (PICTURE_HEIGHT / 2.0f - (float)y));
            if (!trace_to_surface(scene, (gn_ray){.origin = origin, .direction = glms_vec3_negate(back)},
                                  RAY_OFFSET * radius, &points[y * PICTURE_WIDTH + x]))
                points[y * PICTURE_WIDTH + x] = (shading_point){0};
        }
}

typedef struct {
    const studio *scene;
    const shading_point *points;
    int point_count, sky_count, terms;
    const gn_map *grid;
    float ray_offset;
    gn_harmonics harmonics;
    vec3s *lights; /* The skies as [term][sky]. The terms are the texels, and then the harmonics. */
    vec3s *shades;
    _Atomic bool failed;
} job;

static void trace_direct(const job *work, const shading_point *at, float *row) {
    for (gn_cap cap = gn_cap_whole(work->grid); gn_cap_next(&cap);) {
        float cosine = glms_vec3_dot(cap.direction, at->normal);
        gn_hit hit;
        if (cosine > 0 && (work->scene->desk_albedo == 0 || cap.direction.z > 0) &&
            !gn_raycast(work->scene->raycaster, (gn_ray){.origin = at->position, .direction = cap.direction},
                        0, INFINITY, &hit))
            row[cap.texel - work->grid->texels] = cosine * cap.solid_angle / GLM_PIf;
    }
}

static void trace_bounces(const job *work, const shading_point *start, float terms[BOUNCE_TERMS]) {
    for (uint32_t path = 0; path < PATHS; path++) {
        gn_random random = {.state = path};
        shading_point at = *start;
        float weight = 1.0f / PATHS, values[BOUNCE_TERMS];
        for (int bounce = 0; bounce <= MAX_BOUNCES; bounce++) {
            vec3s direction = glms_mat3_mulv(
                gn_frame_around(at.normal),
                gn_sample_cosine(bounce ? gn_random_point(&random) : gn_sobol(path, 1u << 22, 1u << 22)));
            if (trace_to_surface(work->scene, (gn_ray){.origin = at.position, .direction = direction},
                                 work->ray_offset, &at)) {
                weight *= at.triangle < 0 ? work->scene->desk_albedo : work->scene->albedo;
                continue;
            }
            gn_harmonics_eval(&work->harmonics, direction, values);
            cblas_saxpy(BOUNCE_TERMS, bounce ? weight : 0, values, 1, terms, 1);
            break;
        }
    }
}

static void light_points(void *context, int task) {
    job *work = context;
    int first = task * POINTS_PER_TASK, count = gn_min(POINTS_PER_TASK, work->point_count - first),
        columns = 3 * work->sky_count;
    float *rows = gn_alloc((size_t)count * (size_t)(work->terms + columns), sizeof *rows, NULL);
    if (!rows) {
        work->failed = true;
        return;
    }
    for (int i = 0; i < count; i++)
        if (glms_vec3_norm2(work->points[first + i].normal) > 0) {
            trace_direct(work, &work->points[first + i], rows + i * work->terms);
            trace_bounces(work, &work->points[first + i], rows + (i + 1) * work->terms - BOUNCE_TERMS);
        }
    float *shades = rows + count * work->terms;
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, count, columns, work->terms, 1, rows, work->terms,
                (const float *)work->lights, columns, 0, shades, columns);
    for (int i = 0; i < count * work->sky_count; i++)
        work->shades[i % work->sky_count * work->point_count + first + i / work->sky_count] =
            ((const vec3s *)shades)[i];
    free(rows);
}

/* Writes one sky's column of `lights`. A desk hides the sky's lower half, which is then replaced by the
 * mirror image of the upper half, so that the harmonics do not ring. */
static void gather_light(const job *work, const gn_map *sky, vec3s *light) {
    int texels = sky->width * sky->height;
    for (gn_cap cap = gn_cap_whole(sky); gn_cap_next(&cap);) {
        float values[BOUNCE_TERMS];
        int texel = (int)(cap.texel - sky->texels), row = texel / sky->width;
        vec3s radiance = *gn_map_at(sky, texel % sky->width,
                                    work->scene->desk_albedo > 0 ? gn_min(row, sky->height - 1 - row) : row);
        gn_harmonics_eval(&work->harmonics, cap.direction, values);
        light[texel * work->sky_count] = radiance;
        for (int k = 0; k < BOUNCE_TERMS; k++)
            light[(texels + k) * work->sky_count] =
                gn_along(light[(texels + k) * work->sky_count], radiance, values[k] * cap.solid_angle);
    }
}

vec3s *studio_light(const studio *scene, const shading_point *points, int point_count, const gn_map *skies,
                    int sky_count, gn_error *error) {
    job work = {.scene = scene,
                .points = points,
                .point_count = point_count,
                .sky_count = sky_count,
                .terms = skies->width * skies->height + BOUNCE_TERMS,
                .grid = skies,
                .ray_offset = RAY_OFFSET * glms_vec3_max(gn_box_size(gn_mesh_bounds(&scene->mesh)))};
    gn_harmonics_init(&work.harmonics, BOUNCE_BAND);
    work.lights = gn_alloc((size_t)work.terms * (size_t)sky_count, sizeof(vec3s), error);
    work.shades = gn_alloc((size_t)point_count * (size_t)sky_count, sizeof(vec3s), error);
    for (int sky = 0; work.lights && sky < sky_count; sky++)
        gather_light(&work, &skies[sky], work.lights + sky);
    bool ok = work.lights && work.shades &&
              gn_parallel_for((point_count + POINTS_PER_TASK - 1) / POINTS_PER_TASK, light_points, &work,
                              (gn_progress){0}) &&
              (!work.failed || gn_fail(error, "out of memory"));
    free(work.lights);
    if (!ok)
        free(work.shades);
    return ok ? work.shades : NULL;
}

bool write_pictures(const char *folder, int scene, int sky, const gn_map *pictures, gn_error *error) {
    gn_path path;
    return gn_path_set(&path, error, "%s/%d-%d.exr", folder, scene, sky) &&
           gn_map_write(path.text, pictures, error);
}
