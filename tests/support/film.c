#include "support/film.h"

#include "core/threads.h"
#include "support/check.h"

enum { SUBPIXELS = 8, RAYS = 128, FEW_RAYS = 8 };
static const float SHADE_STEP_MM = 4;

film_set *film_set_create(void) {
    return film_set_of_kit("6d");
}

film_set *film_set_of_kit(const char *name) {
    film_set *set = gn_alloc(1, sizeof *set, &error);
    assert_ok(set && gn_kit_load(name, &set->kit, &error) &&
              gn_probe_shape_build(&set->kit, &set->probe, &error));
    assert_ok(set->raycaster = gn_raycaster_create(&set->probe.mesh, &error));
    set->board_from_probe = gn_pose_identity();
    set->paper_albedo = set->kit.white_albedo;
    set->ink_albedo = set->kit.black_albedo;
    set->print_scale = 1;
    set->paper_half_mm = gn_vec2(148.5f, 105);
    return set;
}

void film_set_object(film_set *set, const gn_mesh *mesh) {
    gn_raycaster_destroy(&set->raycaster);
    gn_mesh_free(&set->probe.mesh);
    set->probe.mesh = *mesh;
    assert_ok(set->raycaster = gn_raycaster_create(mesh, &error));
}

void film_set_destroy(film_set *set) {
    gn_raycaster_destroy(&set->raycaster);
    gn_mesh_free(&set->probe.mesh);
    free(set);
}

static vec3s turned_back(const film_set *set, vec3s vector) {
    const vec3s *axes = set->board_from_probe.rotation.col;
    return gn_vec3(glms_vec3_dot(axes[0], vector), glms_vec3_dot(axes[1], vector),
                   glms_vec3_dot(axes[2], vector));
}

static bool hits_probe(const film_set *set, gn_ray ray, gn_hit *hit) {
    const gn_ray local = {
        .origin = turned_back(set, glms_vec3_sub(ray.origin, set->board_from_probe.translation_mm)),
        .direction = turned_back(set, ray.direction)};
    if (!gn_raycast(set->raycaster, local, 0.01f, INFINITY, hit))
        return false;
    hit->normal = glms_mat3_mulv(set->board_from_probe.rotation, hit->normal);
    return true;
}

bool film_is_ink(const gn_board *board, vec2s point_mm) {
    int column = (int)floorf(point_mm.x / 32 + 4), row = (int)floorf(3 - point_mm.y / 32);
    if (column < 0 || column > 7 || row < 0 || row > 5 || (column % 7 && row % 5))
        return false;
    /* The tags are numbered as in the kit's description. */
    int id = row == 0 ? column : row == 5 ? 16 + column : 6 + 2 * row + (column == 7);
    float x = (point_mm.x - (float)(32 * column - 124)) / 3, y = ((float)(92 - 32 * row) - point_mm.y) / 3;
    return !gn_board_cell_is_white(board, id, (int)floorf(x), (int)floorf(y));
}

static vec3s desk_albedo(const film_set *set, vec3s point_mm) {
    if (fabsf(point_mm.x) > set->paper_half_mm.x || fabsf(point_mm.y) > set->paper_half_mm.y)
        return set->desk.albedo_at ? set->desk.albedo_at(set->desk.context, point_mm)
                                   : gn_vec3(0.4f, 0.27f, 0.16f);
    return gn_grey(film_is_ink(&set->kit.board, glms_vec2_divs(gn_xy(point_mm), set->print_scale))
                       ? set->ink_albedo
                       : set->paper_albedo);
}

gn_lobe film_near_lamp(vec3s at_mm, float radius_mm, vec3s desk_shade) {
    const float distance_mm = glms_vec3_norm(at_mm);
    return (gn_lobe){.direction = gn_unit(at_mm),
                     .rgb = glms_vec3_scale(desk_shade, GLM_PIf * distance_mm / at_mm.z),
                     .sharpness = gn_sharpness_of_spread(radius_mm / (2 * distance_mm)),
                     .nearness_per_mm = 1 / distance_mm};
}

float film_sample_lamp(const gn_lobe *lamp, vec3s point_mm, vec2s u, vec3s *direction) {
    const mat3s frame = gn_frame_around(lamp->direction);
    if (lamp->nearness_per_mm == 0) {
        *direction = glms_mat3_mulv(frame, gn_direction_at(1 + log1pf(-u.x) / lamp->sharpness, u.y));
        return 1;
    }
    const vec3s on_disc = gn_along(lamp->direction, glms_mat3_mulv(frame, gn_direction_at(0, u.y)),
                                   2 * sqrtf(u.x / lamp->sharpness)),
                offset = gn_along(on_disc, point_mm, -lamp->nearness_per_mm);
    *direction = gn_unit(offset);
    return glms_vec3_dot(*direction, lamp->direction) / glms_vec3_norm2(offset);
}

/* Returns the shade from the lamps, with one shadow ray to each. The position seeds the choice of a point on
 * the lamp. */
static vec3s lamp_shade(const film_set *set, vec3s point_mm, vec3s normal) {
    vec3s shade = gn_grey(0);
    gn_random random = {
        .state = (uint64_t)(int64_t)(1e4f * fmodf(point_mm.x + 311 * point_mm.y + 97 * point_mm.z, 1e5f))};
    for (const gn_lobe *lamp = set->lamps; lamp < set->lamps + set->lamp_count; lamp++) {
        gn_ray ray = {.origin = point_mm};
        const float share = film_sample_lamp(lamp, point_mm, gn_random_point(&random), &ray.direction),
                    cosine = glms_vec3_dot(ray.direction, normal);
        gn_hit hit;
        if (cosine > 0 && !hits_probe(set, ray, &hit))
            shade = gn_along(shade, lamp->rgb, share * cosine / GLM_PIf);
    }
    return shade;
}

static vec3s desk_radiance(const film_set *set, vec3s point_mm) {
    float s = point_mm.x / SHADE_STEP_MM + (SHADE_COLUMNS - 1) / 2.0f,
          t = point_mm.y / SHADE_STEP_MM + (SHADE_ROWS - 1) / 2.0f;
    vec3s shade = set->open_shade;
    if (shade.x == 0)
        shade = gn_grey(0.9f);
    else if (s > 0 && t > 0 && s < SHADE_COLUMNS - 1 && t < SHADE_ROWS - 1)
        shade = set->desk_shade[lroundf(t)][lroundf(s)];
    return glms_vec3_mul(glms_vec3_add(shade, lamp_shade(set, point_mm, gn_vec3(0, 0, 1))),
                         desk_albedo(set, point_mm));
}

/* Returns the shade from the sky and the desk. The probe is treated as black, so it bounces no light. */
static vec3s gather(const film_set *set, vec3s point_mm, vec3s normal, uint32_t rays, uint32_t key) {
    vec3s sum = gn_grey(0);
    const mat3s frame = gn_frame_around(normal);
    gn_hit hit;
    for (uint32_t i = 0; i < rays; i++) {
        gn_ray ray = {.origin = point_mm,
                      .direction = glms_mat3_mulv(
                          frame, gn_sample_cosine(gn_sobol(i, key * 0x9e3779b9u, key * 0x85ebca6bu)))};
        if (!hits_probe(set, ray, &hit))
            sum = glms_vec3_add(
                sum, ray.direction.z >= 0
                         ? set->sky[gn_partition_of(&set->kit.partitions, ray.direction)]
                         : desk_radiance(set, gn_along(point_mm, ray.direction, gn_distance_to_desk(ray))));
    }
    return glms_vec3_divs(sum, (float)rays);
}

void film_set_light(film_set *set, const vec3s sky[6]) {
    memcpy(set->sky, sky, sizeof set->sky);
    set->open_shade = gather(set, gn_vec3(1e4f, 0, 0), gn_vec3(0, 0, 1), 4096, 1);
    for (int row = 0; row < SHADE_ROWS; row++)
        for (int column = 0; column < SHADE_COLUMNS; column++) {
            vec3s point_mm =
                gn_vec3((float)column - (SHADE_COLUMNS - 1) / 2.0f, (float)row - (SHADE_ROWS - 1) / 2.0f, 0);
            set->desk_shade[row][column] =
                gather(set, glms_vec3_scale(point_mm, SHADE_STEP_MM), gn_vec3(0, 0, 1), 2 * RAYS,
                       (uint32_t)(row * SHADE_COLUMNS + column));
        }
}

gn_pose film_pose(float azimuth_deg, float elevation_deg, float distance_mm) {
    vec3s back = gn_direction_at(sinf(glm_rad(elevation_deg)), (azimuth_deg - 90) / 360),
          right = gn_direction_at(0, azimuth_deg / 360);
    gn_pose board_from_camera = {
        .rotation = {.col = {right, glms_vec3_cross(right, back), glms_vec3_negate(back)}},
        .translation_mm = glms_vec3_scale(back, distance_mm)};
    return gn_pose_inverse(&board_from_camera);
}

film_shot film_default_shot(float azimuth_deg) {
    return (film_shot){.camera = gn_camera_pinhole(640, 360, 600),
                       .camera_from_board = film_pose(azimuth_deg, 45, 400)};
}

typedef struct {
    const film_set *set;
    const film_shot *shot;
    gn_pose board_from_camera;
    gn_map light;
} exposure;

/* Returns where a ray meets the desk or the curled page, by fixed-point iteration. */
static vec3s meet_desk(const film_set *set, gn_ray ray) {
    vec3s point_mm = gn_along(ray.origin, ray.direction, gn_distance_to_desk(ray));
    for (int round = 0; set->curl_mm > 0 && round < 3; round++) {
        const float height_mm = set->curl_mm * glm_pow2(fminf(fabsf(point_mm.x) / set->paper_half_mm.x, 1));
        point_mm = gn_along(point_mm, ray.direction, (height_mm - point_mm.z) / ray.direction.z);
    }
    return point_mm;
}

static vec3s radiance_along(const exposure *work, vec2s ray_xy, uint32_t key) {
    const film_set *set = work->set;
    gn_ray ray = {.origin = work->board_from_camera.translation_mm,
                  .direction = gn_unit(
                      glms_mat3_mulv(work->board_from_camera.rotation, gn_vec3(ray_xy.x, ray_xy.y, 1)))};
    gn_hit hit;
    if (!hits_probe(set, ray, &hit))
        return ray.direction.z < -0.01f ? desk_radiance(set, meet_desk(set, ray)) : gn_grey(0.2f);
    if (set->open_shade.x == 0)
        return gn_grey(0.015f);
    vec3s albedo = set->probe.mesh.materials[set->probe.mesh.triangles[hit.triangle].material].albedo,
          point_mm = gn_along(ray.origin, ray.direction, hit.distance);
    bool is_kernel = set->probe.mesh.triangles[hit.triangle].material == 1;
    return glms_vec3_mul(albedo,
                         glms_vec3_add(gather(set, point_mm, hit.normal, is_kernel ? RAYS : FEW_RAYS, key),
                                       lamp_shade(set, point_mm, hit.normal)));
}

static void expose_row(void *context, int y) {
    const exposure *work = context;
    const film_shot *shot = work->shot;
    vec2s low = gn_camera_ray(&shot->camera, gn_vec2(-0.5f, (float)y - 0.5f));
    for (int x = 0; x < work->light.width; x++) {
        vec2s next = gn_camera_ray(&shot->camera, gn_vec2((float)x + 0.5f, (float)y - 0.5f));
        vec2s across = glms_vec2_sub(next, low),
              down =
                  glms_vec2_sub(gn_camera_ray(&shot->camera, gn_vec2((float)x - 0.5f, (float)y + 0.5f)), low);
        vec3s sum = gn_grey(0);
        for (uint32_t i = 0; i < SUBPIXELS; i++) {
            vec2s u = gn_sobol(i, (1u << 31) / SUBPIXELS, (1u << 31) / SUBPIXELS);
            sum = gn_along(sum,
                           radiance_along(work,
                                          glms_vec2_muladds(down, u.y, glms_vec2_muladds(across, u.x, low)),
                                          (uint32_t)(x + 999 * y) * SUBPIXELS + i),
                           1.0f / SUBPIXELS);
        }
        low = next;
        if ((float)x >= shot->hand.min.x && (float)x < shot->hand.max.x && (float)y >= shot->hand.min.y &&
            (float)y < shot->hand.max.y)
            sum = gn_vec3(0.36f, 0.22f, 0.16f);
        work->light.texels[y * work->light.width + x] =
            shot->gain.x > 0 ? glms_vec3_mul(sum, shot->gain) : sum;
    }
}

static vec3s blurred(const gn_map *light, int x, int y, float blur_px) {
    const int reach = (int)ceilf(3 * blur_px);
    vec3s sum = gn_grey(0);
    float total = 0;
    for (int row = gn_max(y - reach, 0); row <= gn_min(y + reach, light->height - 1); row++)
        for (int column = gn_max(x - reach, 0); column <= gn_min(x + reach, light->width - 1); column++) {
            const float weight = reach ? expf(-(float)((row - y) * (row - y) + (column - x) * (column - x)) /
                                              (2 * blur_px * blur_px))
                                       : 1;
            sum = gn_along(sum, light->texels[row * light->width + column], weight);
            total += weight;
        }
    return glms_vec3_divs(sum, total);
}

static void develop(const gn_map *light, const film_shot *shot, const gn_image *image) {
    for (int y = 0; y < image->height; y++) {
        gn_random random = {.state = shot->seed << 20 | (uint64_t)y << 8};
        for (int x = 0; x < image->width; x++) {
            const vec3s colour = blurred(light, x, y, shot->blur_px);
            uint8_t *pixel = gn_image_at(image, x, y);
            for (int c = 0; c < 3; c++) {
                const float noise = shot->noise * sqrtf(12) * (gn_random_float(&random) - 0.5f),
                            code = shot->encode ? shot->encode(fminf(colour.raw[c], 1))
                                                : powf(colour.raw[c], 1 / 2.2f);
                pixel[2 - c] = (uint8_t)lroundf(glm_clamp(255 * code + noise, 0, 255));
            }
            pixel[3] = 255;
        }
    }
}

gn_frame film(const film_set *set, const film_shot *shot, double time_s) {
    exposure work = {
        .set = set, .shot = shot, .board_from_camera = gn_pose_inverse(&shot->camera_from_board)};
    gn_frame frame = {.time_s = time_s};
    assert_ok(gn_map_alloc(&work.light, shot->camera.width, shot->camera.height, &error) &&
              gn_image_alloc(&frame.image, shot->camera.width, shot->camera.height, &error));
    gn_parallel_for(work.light.height, expose_row, &work, (gn_progress){0});
    develop(&work.light, shot, &frame.image);
    gn_map_free(&work.light);
    return frame;
}
