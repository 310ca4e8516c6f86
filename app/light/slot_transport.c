#include "light/slot_transport.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/sampling.h"

/* Each wall of the cell is numbered by the direction that it faces, and is divided into four patches. */
enum {
    QUARTERS = 4,
    PATCHES = QUARTERS * GN_DIRECTIONS,
    FORM_RAYS = 512,
    BOUNCES = 12,
    SKY_BEAMS = 192,
    BEAMS_PER_LOBE = 8
};

struct gn_slot_transport {
    vec3s points[GN_DIRECTIONS][GN_SLOT_TEXELS];
    /* Form factors from each patch to each texel, and from each patch to each patch. */
    float to_texel[GN_DIRECTIONS][GN_SLOT_TEXELS][PATCHES], to_patch[PATCHES][PATCHES];
};

/* Holds the direct light on each texel and patch. The last index is the wall through which the light enters,
 * so that only the open walls need be summed. */
typedef struct {
    vec4s shown[GN_DIRECTIONS][GN_SLOT_TEXELS][GN_DIRECTIONS], on_patches[PATCHES][GN_DIRECTIONS];
} direct_light;

static int quarter_of(vec2s at) {
    return (at.x > 0.5f) + 2 * (at.y > 0.5f);
}

/* Holds what the slab test against the unit cube needs of a direction, for each axis. */
typedef struct {
    vec3s bounds, reciprocals;
    int walls[3];
} slab_direction;

static slab_direction slab_direction_of(vec3s direction) {
    slab_direction toward;
    for (int axis = 0; axis < 3; axis++) {
        float along = direction.raw[axis];
        toward.walls[axis] = 2 * axis + (along >= 0);
        toward.bounds.raw[axis] = along >= 0 ? 1 : 0;
        toward.reciprocals.raw[axis] = along == 0 ? 1e9f : 1 / along;
    }
    return toward;
}

static int wall_hit(vec3s point, const slab_direction *toward, float *distance) {
    vec3s distances = glms_vec3_mul(glms_vec3_sub(toward->bounds, point), toward->reciprocals);
    int axis = distances.y < distances.x;
    axis = distances.z < distances.raw[axis] ? 2 : axis;
    *distance = distances.raw[axis];
    return toward->walls[axis];
}

static void find_form_factors(gn_slot_transport *cube, int wall) {
    mat3s frame = gn_frame_around(gn_direction_vector(wall));
    gn_voxel_face face = {.cell = gn_cell_beside((gn_cell){{0}}, wall ^ 1),
                          .direction = wall,
                          .extent = {1, 1},
                          .occlusion = 0,
                          .voxel = 0};
    for (int texel = 0; texel < GN_SLOT_TEXELS; texel++)
        cube->points[wall][texel] = gn_voxel_face_point(&face, gn_slot_texel_centre(texel));
    for (uint32_t i = 0; i < FORM_RAYS; i++) {
        vec3s direction = glms_mat3_mulv(
            frame, gn_sample_cosine(gn_sobol(i, (1u << 31) / FORM_RAYS, (1u << 31) / FORM_RAYS)));
        slab_direction toward = slab_direction_of(direction);
        for (int texel = 0; texel < GN_SLOT_TEXELS; texel++) {
            float distance = 0;
            int hit_wall = wall_hit(cube->points[wall][texel], &toward, &distance);
            vec3s hit = gn_along(cube->points[wall][texel], direction, distance);
            int patch = QUARTERS * hit_wall + quarter_of(gn_vec2(hit.raw[gn_voxel_face_axis(hit_wall, 0)],
                                                                 hit.raw[gn_voxel_face_axis(hit_wall, 1)]));
            cube->to_texel[wall][texel][patch] += 1.0f / FORM_RAYS;
            cube->to_patch[QUARTERS * wall + quarter_of(gn_slot_texel_centre(texel))][patch] +=
                (float)QUARTERS / GN_SLOT_TEXELS / FORM_RAYS;
        }
    }
}

gn_slot_transport *gn_slot_transport_create(gn_error *error) {
    gn_slot_transport *transport = gn_alloc(1, sizeof *transport, error);
    for (int wall = 0; transport && wall < GN_DIRECTIONS; wall++)
        find_form_factors(transport, wall);
    return transport;
}

void gn_slot_transport_destroy(gn_slot_transport **transport) {
    free(*transport);
    *transport = NULL;
}

static void add_beams(const gn_slot_transport *cube, const gn_beam *beams, int count, bool only_bounces,
                      direct_light *light) {
    for (const gn_beam *beam = beams; beam < beams + count; beam++) {
        slab_direction toward = slab_direction_of(beam->direction);
        for (int axis = 0; axis < 3 && beam->only_bounces == only_bounces; axis++) {
            int wall = toward.walls[axis] ^ 1;
            vec4s shade = glms_vec4_scale(beam->shade, fabsf(beam->direction.raw[axis]));
            for (int texel = 0; texel < GN_SLOT_TEXELS; texel++) {
                float distance = 0;
                vec4s *sum =
                    &light->shown[wall][texel][wall_hit(cube->points[wall][texel], &toward, &distance)];
                *sum = glms_vec4_add(*sum, shade);
            }
        }
    }
}

static void average_into_patches(direct_light *light) {
    for (int wall = 0; wall < GN_DIRECTIONS; wall++)
        for (int texel = 0; texel < GN_SLOT_TEXELS; texel++) {
            vec4s *patch = light->on_patches[QUARTERS * wall + quarter_of(gn_slot_texel_centre(texel))];
            for (int through = 0; through < GN_DIRECTIONS; through++)
                patch[through] = glms_vec4_muladds(light->shown[wall][texel][through],
                                                   (float)QUARTERS / GN_SLOT_TEXELS, patch[through]);
        }
}

static vec4s gather(const vec4s direct[GN_DIRECTIONS], const float form_factors[PATCHES], unsigned closed,
                    const vec4s radiances[PATCHES]) {
    vec4s shade = glms_vec4_zero();
    for (int wall = 0; wall < GN_DIRECTIONS; wall++) {
        if (!(closed >> wall & 1))
            shade = glms_vec4_add(shade, direct[wall]);
        else
            for (int patch = QUARTERS * wall; patch < QUARTERS * (wall + 1); patch++)
                shade = glms_vec4_muladds(radiances[patch], form_factors[patch], shade);
    }
    return shade;
}

/* Lights a cell whose closed walls are the bits of `closed`. Each closed wall gives one slot. */
static void light_cell(const gn_slot_transport *cube, const direct_light *light, unsigned closed,
                       vec4s albedo, gn_slot_map *map) {
    vec4s radiances[PATCHES] = {0};
    for (int bounce = 0; bounce < BOUNCES; bounce++)
        for (int patch = 0; patch < PATCHES; patch++)
            if (closed >> patch / QUARTERS & 1)
                radiances[patch] = glms_vec4_mul(
                    albedo, gather(light->on_patches[patch], cube->to_patch[patch], closed, radiances));
    for (int wall = 0; wall < GN_DIRECTIONS; wall++) {
        int occlusion = 0;
        for (int bit = 0; bit < GN_OCCLUDERS; bit++)
            occlusion |= (int)(closed >> (gn_occluder_direction(wall, bit) ^ 1) & 1) << bit;
        for (int texel = 0; closed >> wall & 1 && texel < GN_SLOT_TEXELS; texel++)
            map->texels[gn_slot_index(wall, occlusion)][texel] =
                gather(light->shown[wall][texel], cube->to_texel[wall][texel], closed, radiances);
    }
}

void gn_slots_of_beams(const gn_slot_transport *transport, const gn_beam *beams, int count, vec4s albedo,
                       gn_slot_map *map) {
    direct_light light = {0};
    add_beams(transport, beams, count, true, &light);
    average_into_patches(&light);
    memset(light.shown, 0, sizeof light.shown);
    add_beams(transport, beams, count, false, &light);
    average_into_patches(&light);
    for (unsigned closed = 1; closed < 1u << GN_DIRECTIONS; closed++)
        light_cell(transport, &light, closed, albedo, map);
}

/* Sums the sky's texels into coarser beams, so that none of its light is missed. The second half of `beams`
 * is their mirror image, and carries the ground's unit radiance in alpha. */
static void add_sky(const gn_light *light, gn_beam beams[2 * SKY_BEAMS]) {
    enum { RINGS = 6, SECTORS = SKY_BEAMS / RINGS };
    static const int FIRST_ROWS[RINGS + 1] = {0, 4, 7, 10, 12, 14, GN_LIGHT_ROWS / 2};
    for (int i = 0; i < SKY_BEAMS; i++) {
        vec3s moment = gn_grey(0), power = gn_grey(0);
        for (int row = FIRST_ROWS[i / SECTORS]; row < FIRST_ROWS[i / SECTORS + 1]; row++)
            for (int column = i % SECTORS * GN_LIGHT_COLUMNS / SECTORS;
                 column < (i % SECTORS + 1) * GN_LIGHT_COLUMNS / SECTORS; column++) {
                float weight = gn_light_solid_angle(row) / GLM_PIf;
                moment =
                    gn_along(moment, gn_light_direction((float)column + 0.5f, (float)row + 0.5f), weight);
                power = gn_along(power, light->radiance[row][column], weight);
            }
        vec3s direction = gn_unit(moment);
        beams[i] = (gn_beam){.direction = direction, .shade = glms_vec4(power, 0), .only_bounces = false};
        beams[SKY_BEAMS + i] = (gn_beam){.direction = gn_vec3(direction.x, direction.y, -direction.z),
                                         .shade = glms_vec4(gn_grey(0), glms_vec3_norm(moment)),
                                         .only_bounces = false};
    }
}

void gn_slots_of_light(const gn_slot_transport *transport, const gn_light *light, unsigned left_out,
                       float turn_deg, vec3s albedo, gn_slot_map *map) {
    gn_beam beams[2 * SKY_BEAMS + GN_MAX_LOBES * BEAMS_PER_LOBE];
    int count = 2 * SKY_BEAMS;
    add_sky(light, beams);
    for (int i = 0; i < gn_light_added_lobes(light); i++) {
        vec3s directions[GN_LOBE_SAMPLES];
        gn_lobe_sample(&light->lobes[i], directions);
        for (int k = 0; k < BEAMS_PER_LOBE; k++)
            beams[count++] = (gn_beam){
                .direction = directions[k * GN_LOBE_SAMPLES / BEAMS_PER_LOBE + 1],
                .shade = glms_vec4(glms_vec3_divs(light->lobes[i].rgb, GLM_PIf * BEAMS_PER_LOBE), 0),
                .only_bounces = left_out >> i & 1};
    }
    vec4s desk_shade = glms_vec4(glms_vec3_maxv(gn_light_desk_shade(light), gn_grey(1e-6f)), 1);
    mat3s model_from_board = gn_turn_about_z(-turn_deg);
    for (gn_beam *beam = beams; beam < beams + count; beam++) {
        beam->direction = glms_mat3_mulv(model_from_board, beam->direction);
        beam->shade = glms_vec4_div(beam->shade, desk_shade);
    }
    gn_slots_of_beams(transport, beams, count, glms_vec4(albedo, gn_mean3(albedo)), map);
}
