#include "light/probe/sampler.h"

#include <stdlib.h>

#include "core/math/sampling.h"
#include "io/cache.h"
#include "light/probe/paper.h"

enum { DESK_POINTS = 128 };

/* Raise this version when light/probe/transport.c gives another result, so that caches are rebuilt. */
#define METHOD "kit transport 1"

typedef struct {
    gn_kit_point paper[GN_PAPER_POINTS];
    gn_kernel_face_transport faces[];
} transport;

struct gn_sampler {
    const gn_kit *kit;
    gn_probe_shape shape;
    gn_raycaster *raycaster;
    transport *traced;
};

gn_kit_settings gn_kit_default_settings(const gn_kit *kit) {
    return (gn_kit_settings){
        .sheet = kit->board.shape, .paper_albedo = kit->white_albedo, .kernel_albedo = kit->white_albedo};
}

gn_pose gn_board_from_probe(const gn_kit_settings *settings) {
    return (gn_pose){gn_turn_about_z(settings->turn_deg), settings->offset_mm};
}

gn_board gn_real_board(const gn_kit *kit, const gn_kit_settings *settings) {
    gn_board board = kit->board;
    gn_board_reshape(&board, &settings->sheet);
    return board;
}

static gn_cache_key key_of(const gn_kit *kit, const gn_mesh *mesh) {
    const float sizes_mm[] = {kit->board.blank_half_mm.x, kit->board.blank_half_mm.y, kit->base_width_mm};
    gn_cache_key key = {0};
    gn_cache_key_add(&key, METHOD, sizeof METHOD);
    gn_cache_key_add(&key, sizes_mm, sizeof sizes_mm);
    gn_cache_key_add(&key, kit->partitions.seeds, (size_t)kit->partitions.count * sizeof(vec3s));
    gn_cache_key_add(&key, kit->cells.seeds, (size_t)kit->cells.count * sizeof(vec3s));
    gn_cache_key_add_mesh(&key, mesh);
    return key;
}

static bool trace(gn_sampler *sampler, gn_error *error) {
    const gn_kit *kit = sampler->kit;
    size_t size = sizeof(transport) + (size_t)kit->partitions.count * sizeof(gn_kernel_face_transport);
    transport *traced = sampler->traced = gn_alloc(1, size, error);
    gn_cache_key key = key_of(kit, &sampler->shape.mesh);
    if (!traced || gn_cache_load(key, traced, size))
        return traced != NULL;
    gn_trace_paper(kit, &sampler->shape, sampler->raycaster, traced->paper);
    for (int i = 0; i < kit->partitions.count; i++)
        gn_trace_kernel_face(kit, &sampler->shape, sampler->raycaster, i, &traced->faces[i]);
    gn_cache_store(key, traced, size);
    return true;
}

gn_sampler *gn_sampler_create(const gn_kit *kit, gn_error *error) {
    gn_sampler *sampler = gn_alloc(1, sizeof *sampler, error);
    if (!sampler)
        return NULL;
    sampler->kit = kit;
    if (!gn_probe_shape_build(kit, &sampler->shape, error) ||
        !(sampler->raycaster = gn_raycaster_create(&sampler->shape.mesh, error)) || !trace(sampler, error))
        gn_sampler_destroy(&sampler);
    return sampler;
}

void gn_sampler_destroy(gn_sampler **sampler) {
    if (!*sampler)
        return;
    gn_raycaster_destroy(&(*sampler)->raycaster);
    gn_mesh_free(&(*sampler)->shape.mesh);
    free((*sampler)->traced);
    free(*sampler);
    *sampler = NULL;
}

const gn_probe_shape *gn_sampler_shape(const gn_sampler *sampler) {
    return &sampler->shape;
}

/* Holds the radiances assumed for the ground where the frame does not show it. */
typedef struct {
    vec2s paper_half_mm;
    vec3s paper, desk;
} ground_guess;

static ground_guess guess_ground(const gn_board *board, const gn_probe_samples *samples, float paper_albedo) {
    return (ground_guess){.paper_half_mm = board->shape.paper_half_mm,
                          .paper = glms_vec3_scale(samples->desk_shade, paper_albedo),
                          .desk = samples->desk.seen
                                      ? samples->desk.radiance
                                      : glms_vec3_scale(samples->desk_shade, GN_TYPICAL_DESK_ALBEDO)};
}

/* Returns the mean radiance of the paper and desk that light a kernel face. */
static vec3s read_ground(const gn_kit_view *kit_view, const gn_kernel_face_transport *face,
                         const ground_guess *guess) {
    vec3s mean = gn_grey(0);
    for (int i = 0; i < gn_min(face->ground_count, GN_GROUND_POINTS); i++) {
        vec3s board_mm = gn_kit_view_desk_point(kit_view, face->ground_mm[i]), radiance;
        if (!gn_kit_view_radiance(kit_view, board_mm, &radiance))
            radiance =
                fabsf(board_mm.x) < guess->paper_half_mm.x && fabsf(board_mm.y) < guess->paper_half_mm.y
                    ? guess->paper
                    : guess->desk;
        else if (glms_vec3_max(radiance) >= gn_response_clip_level(kit_view->view->response, GN_CLIP_SAMPLE))
            radiance = glms_vec3_maxv(radiance, guess->paper);
        mean = gn_along(mean, radiance, 1 / (float)face->ground_count);
    }
    return mean;
}

/* Walls, fingers and glints make outliers both darker and brighter, so this takes the interquartile mean. */
static void read_face(const gn_sampler *sampler, const gn_kit_view *kit_view, int index, float albedo,
                      vec3s ground_radiance, gn_shade_reading *reading) {
    const gn_kit *kit = sampler->kit;
    const gn_kit_point *patch = sampler->traced->faces[index].patch;
    *reading = (gn_shade_reading){.ground_radiance = ground_radiance};
    if (glms_vec3_dot(kit->partitions.seeds[index],
                      gn_unit(glms_vec3_sub(kit_view->eye_mm, patch->position_mm))) < GN_MIN_FACING)
        return;
    gn_point_samples face = {0};
    float ground = 0;
    for (const gn_kit_point *point = patch; point < patch + GN_PATCH_POINTS; point++) {
        if (!gn_kit_view_add_sample(kit_view, gn_pose_apply(&kit_view->board_from_probe, point->position_mm),
                                    1, &face))
            continue;
        float share = 1 / (float)face.count;
        ground = glm_lerp(ground, point->ground, share);
        for (int p = 0; p < kit->cells.count; p++)
            reading->sky[p] = glm_lerp(reading->sky[p], point->sky[p], share);
    }
    if (face.count < GN_MIN_POINT_SAMPLES)
        return;
    reading->coverage = (float)face.count / GN_PATCH_POINTS;
    reading->radiance = gn_point_samples_mean(&face, 0.25f, 0.75f);
    reading->clipped =
        glms_vec3_max(reading->radiance) >= gn_response_clip_level(kit_view->view->response, GN_CLIP_SAMPLE);
    reading->sky_shade = gn_along(glms_vec3_divs(reading->radiance, albedo), ground_radiance, -ground);
}

void gn_sampler_read(const gn_sampler *sampler, const gn_view *view, const gn_kit_settings *settings,
                     gn_probe_samples *samples) {
    const gn_kit *kit = sampler->kit;
    gn_kit_view kit_view = gn_kit_view_of(view, sampler->raycaster, gn_board_from_probe(settings));
    const gn_board board = gn_real_board(kit, settings);
    gn_read_paper(&kit_view, kit, &board, sampler->traced->paper, settings->paper_albedo, samples);
    samples->desk = gn_read_desk_ring(view, board.shape.paper_half_mm);
    ground_guess guess = guess_ground(&board, samples, settings->paper_albedo);
    int lowest = gn_partition_of(&kit->partitions, gn_vec3(0, 0, -1));
    for (int i = 0; i < kit->partitions.count; i++) {
        vec3s ground_radiance = read_ground(&kit_view, &sampler->traced->faces[i], &guess);
        read_face(sampler, &kit_view, i, settings->kernel_albedo, ground_radiance, &samples->faces[i]);
        if (i == lowest)
            samples->ground_radiance = ground_radiance;
    }
}

bool gn_sampler_read_desk(const gn_sampler *sampler, const gn_view *view, gn_pose board_from_probe,
                          vec2s centre_mm, float radius_mm, vec3s *radiance) {
    gn_kit_view kit_view = gn_kit_view_of(view, sampler->raycaster, board_from_probe);
    gn_point_samples desk = {0};
    for (uint32_t i = 0; i < DESK_POINTS; i++) {
        /* The points are uniform in radius, and so denser at the centre, which matters most. */
        vec2s u = gn_sobol(i, 0, 0);
        gn_kit_view_add_sample(
            &kit_view,
            gn_along(gn_vec3(centre_mm.x, centre_mm.y, 0), gn_direction_at(0, u.y), radius_mm * u.x), 1,
            &desk);
    }
    if (desk.count >= GN_MIN_POINT_SAMPLES)
        *radiance = gn_point_samples_mean(&desk, 0.05f, 0.95f);
    return desk.count >= GN_MIN_POINT_SAMPLES;
}
