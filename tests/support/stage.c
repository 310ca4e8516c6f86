#include "support/stage.h"

#include "core/threads.h"
#include "support/check.h"
#include "support/shapes.h"

enum { SAMPLES = 4, BLURRED_SAMPLES = 8 };
static const float EXPOSURE_FRAMES = 0.7f, READOUT_FRAMES = 0.8f, LAMP_RADIUS_RAD = 0.06f, NOISE_CODES = 2;

void stage_aim(stage *scene, float x_mm, float azimuth_deg, float distance_mm) {
    const gn_pose centred = film_pose(azimuth_deg, 45, distance_mm),
                  shift = {glms_mat3_identity(), gn_vec3(-x_mm, 0, 0)};
    scene->camera_from_desk = gn_pose_compose(&centred, &shift);
}

stage stage_default(void) {
    stage scene = {.camera = gn_camera_pinhole(640, 360, 560),
                   .grain = 1,
                   .has_sheet = true,
                   .desk_from_sheet = gn_pose_identity(),
                   .sky = gn_vec3(0.2f, 0.24f, 0.32f),
                   .lamp = gn_vec3(0.7f, 0.65f, 0.55f),
                   .to_lamp = direction_at(15, 55),
                   .gain = gn_grey(1)};
    scene.camera.radial[0] = -0.08f;
    assert_ok(gn_board_standard(&scene.board, &error));
    stage_aim(&scene, 90, 10, 480);
    return scene;
}

void stage_add_hand(stage *scene, vec3s tip_mm, vec3s albedo) {
    const vec3s palm_mm = glms_vec3_add(tip_mm, gn_vec3(0, -90, 0));
    scene->rods[scene->rod_count++] =
        (stage_rod){palm_mm, glms_vec3_add(palm_mm, gn_vec3(30, -250, 0)), 32, albedo};
    for (int i = -1; i <= 1; i++)
        scene->rods[scene->rod_count++] =
            (stage_rod){palm_mm, glms_vec3_add(tip_mm, gn_vec3(36 * (float)i, 0, 0)), 9, albedo};
}

static float value_noise(float x, float y) {
    const float left = floorf(x), top = floorf(y), s = glm_smoothstep(0, 1, x - left),
                t = glm_smoothstep(0, 1, y - top);
    float corners[4];
    for (int i = 0; i < 4; i++)
        corners[i] =
            (float)(gn_hash((uint32_t)((int)left + (i & 1) + 7919 * ((int)top + i / 2))) & 255) / 127.5f - 1;
    return glm_lerp(glm_lerp(corners[0], corners[1], s), glm_lerp(corners[2], corners[3], s), t);
}

vec3s stage_wood(vec2s point_mm, float grain) {
    const float pattern = 0.14f * value_noise(point_mm.x / 70, point_mm.y / 7) +
                          0.08f * value_noise(point_mm.x / 9, point_mm.y / 4) +
                          0.08f * value_noise(point_mm.x / 23, point_mm.y / 23);
    return glms_vec3_scale(gn_vec3(0.4f, 0.27f, 0.16f), 1 + grain * pattern);
}

/* Returns the offset from the rod's axis to the ray's nearest point, and writes how far along the ray that
 * is. */
static vec3s nearest_approach(const stage_rod *rod, gn_ray ray, float *distance_mm) {
    const vec3s axis = glms_vec3_sub(rod->to_mm, rod->from_mm),
                start = glms_vec3_sub(rod->from_mm, ray.origin),
                axis_across = gn_along(axis, ray.direction, -glms_vec3_dot(axis, ray.direction)),
                point =
                    gn_along(start, axis,
                             glm_clamp_zo(-glms_vec3_dot(start, axis_across) / glms_vec3_norm2(axis_across)));
    *distance_mm = glms_vec3_dot(point, ray.direction);
    return gn_along(glms_vec3_negate(point), ray.direction, *distance_mm);
}

static int hit_rod(const stage *scene, gn_ray ray, vec3s *normal) {
    int found = -1;
    float nearest_mm = gn_distance_to_desk(ray);
    for (int i = 0; i < scene->rod_count; i++) {
        float distance_mm;
        const vec3s offset = nearest_approach(&scene->rods[i], ray, &distance_mm);
        const float inside = glm_pow2(scene->rods[i].radius_mm) - glms_vec3_norm2(offset);
        if (inside > 0 && distance_mm - sqrtf(inside) < nearest_mm) {
            found = i;
            nearest_mm = distance_mm - sqrtf(inside);
            *normal = gn_unit(gn_along(offset, ray.direction, -sqrtf(inside)));
        }
    }
    return found;
}

int stage_rod_at(const stage *scene, vec2s pixel) {
    vec3s normal;
    return hit_rod(
        scene,
        gn_view_ray(&(gn_view){.camera = scene->camera, .camera_from_board = scene->camera_from_desk}, pixel),
        &normal);
}

static float lamp_visibility(const stage *scene, vec3s point_mm) {
    float visible = 1;
    for (const stage_rod *rod = scene->rods; rod < scene->rods + scene->rod_count; rod++) {
        float distance_mm;
        const float gap_mm = glms_vec3_norm(
                        nearest_approach(rod, (gn_ray){point_mm, scene->to_lamp}, &distance_mm)),
                    penumbra_mm = LAMP_RADIUS_RAD * fabsf(distance_mm) + 0.5f;
        visible = glm_min(visible, glm_smoothstep(-penumbra_mm, penumbra_mm, gap_mm - rod->radius_mm));
    }
    return visible;
}

float stage_shade_at(const stage *scene, vec3s point_mm) {
    return gn_mean3(gn_along(scene->sky, scene->lamp, lamp_visibility(scene, point_mm))) /
           gn_mean3(glms_vec3_add(scene->sky, scene->lamp));
}

static vec3s radiance_along(const stage *scene, const gn_pose *sheet_from_desk, gn_ray ray) {
    vec3s normal;
    const int rod = hit_rod(scene, ray, &normal);
    if (rod >= 0)
        return glms_vec3_mul(scene->rods[rod].albedo,
                             gn_along(glms_vec3_scale(scene->sky, 0.7f + 0.3f * normal.z), scene->lamp,
                                      glm_max(glms_vec3_dot(normal, scene->to_lamp), 0) / scene->to_lamp.z));
    const vec3s point_mm = gn_along(ray.origin, ray.direction, gn_distance_to_desk(ray)),
                on_sheet = gn_pose_apply(sheet_from_desk, point_mm),
                shade =
                    gn_along(gn_along(scene->sky, scene->lamp, lamp_visibility(scene, point_mm)), scene->spot,
                             1 / (1 + glms_vec3_distance2(point_mm, gn_vec3(250, 0, 0)) / 8e3f));
    const bool is_paper = scene->has_sheet && fabsf(on_sheet.x) < 148.5f && fabsf(on_sheet.y) < 105;
    return glms_vec3_mul(shade, is_paper ? gn_grey(film_is_ink(&scene->board, gn_xy(on_sheet)) ? 0.04f : 0.8f)
                                         : stage_wood(gn_xy(point_mm), scene->grain));
}

typedef struct {
    const stage *scene;
    gn_image image;
} exposure;

static void expose_row(void *context, int y) {
    const exposure *work = context;
    const stage *scene = work->scene;
    const gn_pose sheet_from_desk = gn_pose_inverse(&scene->desk_from_sheet);
    const bool moves =
        glms_vec3_norm(scene->per_frame.turn_rad) + glms_vec3_norm(scene->per_frame.shift_mm) > 0;
    const int samples = moves ? BLURRED_SAMPLES : SAMPLES;
    gn_pose desk_from_camera[BLURRED_SAMPLES];
    vec2s offsets[BLURRED_SAMPLES];
    for (int i = 0; i < samples; i++) {
        const gn_pose then =
            gn_pose_moved(&scene->camera_from_desk, scene->per_frame,
                          EXPOSURE_FRAMES * (((float)i + 0.5f) / (float)samples - 0.5f) +
                              READOUT_FRAMES * ((float)y / (float)work->image.height - 0.5f));
        const uint32_t centred = (1u << 31) / (uint32_t)samples;
        desk_from_camera[i] = gn_pose_inverse(&then);
        offsets[i] = glms_vec2_div(glms_vec2_subs(gn_sobol((uint32_t)i, centred, centred), 0.5f),
                                   scene->camera.focal_px);
    }
    gn_random random = {.state = scene->seed << 20 | (uint64_t)y << 8};
    for (int x = 0; x < work->image.width; x++) {
        const vec2s centre = gn_camera_ray(&scene->camera, gn_vec2((float)x, (float)y));
        vec3s sum = gn_grey(0);
        for (int i = 0; i < samples; i++) {
            const vec3s direction = gn_unit(glms_mat3_mulv(
                desk_from_camera[i].rotation, gn_vec3(centre.x + offsets[i].x, centre.y + offsets[i].y, 1)));
            sum = gn_along(sum,
                           radiance_along(scene, &sheet_from_desk,
                                          (gn_ray){desk_from_camera[i].translation_mm, direction}),
                           1 / (float)samples);
        }
        uint8_t *pixel = gn_image_at(&work->image, x, y);
        for (int c = 0; c < 3; c++)
            pixel[2 - c] = (uint8_t)glm_clamp(255 * powf(scene->gain.raw[c] * sum.raw[c], 1 / 2.2f) + 0.5f +
                                                  NOISE_CODES * sqrtf(12) * (gn_random_float(&random) - 0.5f),
                                              0, 255);
        pixel[3] = 255;
    }
}

gn_image stage_render(stage *scene) {
    exposure work = {.scene = scene};
    scene->seed++;
    assert_ok(gn_image_alloc(&work.image, scene->camera.width, scene->camera.height, &error));
    gn_parallel_for(work.image.height, expose_row, &work, (gn_progress){0});
    return work.image;
}

stage_rig *stage_rig_create(const stage *scene) {
    const gn_camera *camera = &scene->camera;
    stage_rig *rig = gn_alloc(1, sizeof *rig, &error);
    gn_mesh probe = {0};
    add_box(&probe, gn_vec3(-20, -20, 0), gn_vec3(20, 20, 70), gn_grey(0));
    gn_desk_watch_init(&rig->watch, &probe);
    assert_ok(rig &&
              (rig->tracker = gn_tracker_create(&(gn_tracker_options){.board = &scene->board,
                                                                      .camera = camera,
                                                                      .width = camera->width,
                                                                      .height = camera->height},
                                                &error)) &&
              gn_desk_watch_start(&rig->watch, &scene->board, camera->width, camera->height, &error));
    gn_mesh_free(&probe);
    rig->light = (gn_light){.lobes = {{.direction = scene->to_lamp,
                                       .rgb = glms_vec3_scale(scene->lamp, GLM_PIf / scene->to_lamp.z),
                                       .sharpness = gn_sharpness_of_spread(LAMP_RADIUS_RAD / 2)}},
                            .lobe_count = 1,
                            .lobes_apart = true};
    for (int i = 0; i < GN_LIGHT_ROWS * GN_LIGHT_COLUMNS; i++)
        rig->light.radiance[i / GN_LIGHT_COLUMNS][i % GN_LIGHT_COLUMNS] = scene->sky;
    return rig;
}

void stage_rig_destroy(stage_rig *rig) {
    gn_desk_watch_free(&rig->watch);
    gn_tracker_destroy(&rig->tracker);
    free(rig);
}

void stage_rig_show(stage_rig *rig, const gn_image *image) {
    const gn_response response = gn_response_of_gamma(2.2f);
    const gn_frame frame = {.image = *image, .time_s = rig->frames++ / 30.0};
    gn_anchor *anchor = &rig->watch.anchor;
    gn_pose expected;
    if (gn_anchor_look(anchor, &(gn_view){.image = image, .response = &response, .camera = rig->sheet.camera},
                       frame.time_s, &expected))
        gn_tracker_expect(rig->tracker, &expected);
    assert_ok(gn_tracker_update(rig->tracker, &frame, &response, &rig->sheet, &error));
    gn_anchor_resolve(anchor, &rig->sheet, rig->holds_to_desk);
    if (anchor->source != GN_ANCHOR_NONE)
        gn_desk_watch_update(&rig->watch, &rig->sheet, &rig->light);
}

void stage_rig_film(stage_rig *rig, stage *scene, int times) {
    gn_image image = stage_render(scene);
    for (int i = 0; i < times; i++)
        stage_rig_show(rig, &image);
    gn_image_free(&image);
}

vec2s stage_rig_error_px(const stage_rig *rig, const stage *scene, float x_mm) {
    const gn_anchor *anchor = &rig->watch.anchor;
    require(anchor->source != GN_ANCHOR_NONE, "frame %d has no pose", rig->frames - 1);
    vec2s drawn, real;
    gn_camera_project(&scene->camera, gn_pose_apply(&anchor->camera_from_board, gn_vec3(x_mm, 0, 40)),
                      &drawn);
    gn_camera_project(&scene->camera, gn_pose_apply(&scene->camera_from_desk, gn_vec3(x_mm, 0, 40)), &real);
    return glms_vec2_sub(drawn, real);
}
