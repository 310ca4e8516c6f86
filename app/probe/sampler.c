#include "probe/sampler.h"

#include <stdlib.h>
#include <string.h>

#include "math/robust.h"
#include "math/sampling.h"
#include "probe/transport.h"

enum { MAX_READINGS = GN_PAPER_POINTS, MIN_READINGS = 8, DESK_POINTS = 128 };

static const float CLEARANCE_MM = 0.05f;
static const float MIN_FACING = 0.2f; /* cosine; a face seen more edge-on is mostly blur */
static const int CLIPPED_VALUE = 250; /* noise and coding scatter a clipped patch below 255 */

static const float OPEN_PAPER = 1.8f;           /* shell radii from the probe, where it hides little sky */
static const float RING_EDGES[] = {1.5f, 2.5f}; /* shell radii */

static const float MIN_INK_CONTRAST = 1.3f;

/* The probe's shadow takes at most about a sixth of the blank paper's light. A greater loss is something
 * else's, and the zones count for less, and then for nothing. */
static const float LIKELY_LOSS = 0.15f, IMPOSSIBLE_LOSS = 0.22f;

/* Ranks whose mean stands for a patch. A face's outliers go both ways: walls, fingers, glints. The
 * paper's are nearly all darker: shadows and hands. The ink's are brighter, by blur from the paper. */
typedef struct {
    float low, high;
} ranks;
static const ranks FACE_RANKS = {0.25f, 0.75f}, PAPER_RANKS = {0.45f, 0.85f}, INK_RANKS = {0.3f, 0.6f},
                   DESK_RANKS = {0.05f, 0.95f};

struct gn_sampler {
    const gn_kit *kit;
    gn_probe_shape shape;
    gn_raycaster *raycaster;
    gn_kit_point paper[GN_PAPER_POINTS];
    gn_face_transport faces[];
};

gn_kit_settings gn_kit_default_settings(const gn_kit *kit) {
    return (gn_kit_settings){.paper_albedo = kit->white_albedo, .kernel_albedo = kit->white_albedo};
}

gn_pose gn_board_from_probe(const gn_kit_settings *settings) {
    return (gn_pose){gn_turn_about_z(settings->turn_deg), settings->offset_mm};
}

gn_sampler *gn_sampler_create(const gn_kit *kit, gn_error *error) {
    gn_sampler *sampler =
        gn_alloc(1, sizeof *sampler + (size_t)kit->partitions.count * sizeof(gn_face_transport), error);
    if (!sampler)
        return NULL;
    sampler->kit = kit;
    if (!gn_probe_shape_build(kit, &sampler->shape, error) ||
        !(sampler->raycaster = gn_raycaster_create(&sampler->shape.mesh, error))) {
        gn_sampler_destroy(&sampler);
        return NULL;
    }
    gn_trace_paper(kit, &sampler->shape, sampler->raycaster, sampler->paper);
    for (int i = 0; i < kit->partitions.count; i++)
        gn_trace_face(kit, &sampler->shape, sampler->raycaster, i, &sampler->faces[i]);
    return sampler;
}

void gn_sampler_destroy(gn_sampler **sampler) {
    if (!*sampler)
        return;
    gn_raycaster_destroy(&(*sampler)->raycaster);
    gn_mesh_free(&(*sampler)->shape.mesh);
    free(*sampler);
    *sampler = NULL;
}

const gn_probe_shape *gn_sampler_shape(const gn_sampler *sampler) {
    return &sampler->shape;
}

/* One frame's line of sight past the probe. */
typedef struct {
    const gn_sampler *sampler;
    const gn_view *view;
    gn_pose board_from_probe, probe_from_board;
    vec3s eye_mm; /* in the probe frame */
} sight;

static sight sight_of(const gn_sampler *sampler, const gn_view *view, const gn_kit_settings *settings) {
    sight eye = {.sampler = sampler, .view = view, .board_from_probe = gn_board_from_probe(settings)};
    eye.probe_from_board = gn_pose_inverse(&eye.board_from_probe);
    eye.eye_mm =
        gn_pose_apply(&eye.probe_from_board, gn_pose_inverse(&view->camera_from_board).translation_mm);
    return eye;
}

/* A spot of the desk, given in the probe frame, in the board frame. */
static vec3s on_desk(const sight *eye, vec3s probe_mm) {
    vec3s board_mm = gn_pose_apply(&eye->board_from_probe, probe_mm);
    return gn_vec3(board_mm.x, board_mm.y, 0);
}

typedef struct {
    int count;
    float channels[3][MAX_READINGS];
} readings;

/* Returns false if the point is out of the picture or behind the probe. */
static bool radiance_at(const sight *eye, vec3s board_mm, vec3s *radiance) {
    vec3s probe_mm = gn_pose_apply(&eye->probe_from_board, board_mm),
          to_eye = glms_vec3_sub(eye->eye_mm, probe_mm);
    vec2s pixel;
    gn_hit hit;
    if (!gn_view_project(eye->view, board_mm, &pixel) ||
        gn_raycast(eye->sampler->raycaster, (gn_ray){probe_mm, gn_unit(to_eye)}, CLEARANCE_MM,
                   glms_vec3_norm(to_eye), &hit))
        return false;
    *radiance = gn_view_colour(eye->view, pixel);
    return true;
}

/* Adds the point's radiance, times a gain, if it can be seen. */
static bool read_point(const sight *eye, vec3s board_mm, float gain, readings *read) {
    vec3s radiance;
    if (!radiance_at(eye, board_mm, &radiance))
        return false;
    for (int c = 0; c < 3; c++)
        read->channels[c][read->count] = gain * radiance.raw[c];
    read->count++;
    return true;
}

static vec3s typical(readings *read, ranks kept) {
    vec3s colour = gn_grey(0);
    for (int c = 0; c < 3 && read->count; c++)
        colour.raw[c] = gn_ranked_mean(read->channels[c], read->count, kept.low, kept.high);
    return colour;
}

static bool is_clipped(const sight *eye, vec3s radiance) {
    return glms_vec3_max(radiance) >= eye->view->response->linear[CLIPPED_VALUE];
}

/* Reads where four black cells meet, as far from white as a tag allows. */
static vec3s read_ink(const sight *eye) {
    const gn_board *board = &eye->sampler->kit->board;
    readings ink = {0};
    for (int id = 0; id < GN_BOARD_TAGS; id++)
        for (int cell = 0;
             cell < GN_TAG_CELLS * GN_TAG_CELLS && ink.count < MAX_READINGS * (id + 1) / GN_BOARD_TAGS;
             cell++) {
            int x = cell % GN_TAG_CELLS, y = cell / GN_TAG_CELLS;
            if (!gn_board_cell_is_white(board, id, x, y) && !gn_board_cell_is_white(board, id, x + 1, y) &&
                !gn_board_cell_is_white(board, id, x, y + 1) &&
                !gn_board_cell_is_white(board, id, x + 1, y + 1))
                read_point(eye, gn_board_tag_point(board, id, (float)x + 1, (float)y + 1), 1, &ink);
        }
    return typical(&ink, INK_RANKS);
}

/* What the paper would show with no probe on it; zero if too little of it is in view. */
static vec3s read_open_paper(const sight *eye) {
    const gn_kit *kit = eye->sampler->kit;
    readings paper = {0};
    for (int i = 0; i < GN_PAPER_POINTS; i++) {
        const gn_kit_point *point = &eye->sampler->paper[i];
        float openness = 0;
        for (int p = 0; p < kit->cells.count; p++)
            openness += point->sky[p];
        if (glms_vec3_norm(point->position_mm) >
            fminf(OPEN_PAPER * kit->shell_radius_mm, kit->board.blank_half_mm.y))
            read_point(eye, on_desk(eye, point->position_mm), 1 / fmaxf(openness, 0.5f), &paper);
    }
    return paper.count < MIN_READINGS ? gn_grey(0) : typical(&paper, PAPER_RANKS);
}

/* The paper is the light meter. Where it clips, the ink is the next best. */
static vec3s desk_shade_from(const sight *eye, vec3s radiance, float paper_albedo) {
    const gn_kit *kit = eye->sampler->kit;
    vec3s shade = glms_vec3_divs(radiance, paper_albedo);
    if (!is_clipped(eye, radiance))
        return shade;
    vec3s by_ink = glms_vec3_divs(read_ink(eye), kit->black_albedo);
    for (int c = 0; c < 3; c++) /* eased in, so that the light does not jump as the exposure drifts */
        shade.raw[c] =
            glm_lerp(shade.raw[c], fmaxf(shade.raw[c], by_ink.raw[c]),
                     glm_smoothstep(eye->view->response->linear[CLIPPED_VALUE], 1.02f, radiance.raw[c]));
    return shade;
}

static bool is_blank(const sight *eye, vec3s board_mm) {
    vec2s half_mm = eye->sampler->kit->board.blank_half_mm;
    return fabsf(board_mm.x) < half_mm.x - 2 && fabsf(board_mm.y) < half_mm.y - 2;
}

static int sector_of(vec2s offset_mm) {
    return ((int)lroundf(atan2f(offset_mm.y, offset_mm.x) / (2 * GLM_PIf) * GN_PAPER_SECTORS) +
            GN_PAPER_SECTORS) %
           GN_PAPER_SECTORS;
}

static int zone_of(const gn_kit *kit, vec3s position_mm) {
    int ring = 0;
    while (ring < GN_COUNT(RING_EDGES) &&
           glms_vec3_norm(position_mm) > RING_EDGES[ring] * kit->shell_radius_mm)
        ring++;
    return ring * GN_PAPER_SECTORS + sector_of(gn_xy(position_mm));
}

/* Whether the tag's black border fails to show against the paper on two sides or more. */
static bool is_covered(const sight *eye, int id) {
    const gn_board *board = &eye->sampler->kit->board;
    const float middle = GN_TAG_CELLS / 2.0f;
    int missing = 0;
    for (int side = 0; side < 4; side++) {
        vec3s out = gn_direction_at(0, (float)side / 4), black, white;
        missing += radiance_at(eye,
                               gn_board_tag_point(board, id, middle + out.x * (middle - 0.5f),
                                                  middle + out.y * (middle - 0.5f)),
                               &black) &&
                   radiance_at(eye,
                               gn_board_tag_point(board, id, middle + out.x * (middle + 1),
                                                  middle + out.y * (middle + 1)),
                               &white) &&
                   gn_mean3(white) < MIN_INK_CONTRAST * gn_mean3(black);
    }
    return missing >= 2;
}

/* A hand looks like a shadow on blank paper. But it has to reach in over the tags, and hides them, which
 * a shadow does not. */
static void find_covered_sectors(const sight *eye, bool covered[GN_PAPER_SECTORS]) {
    for (int id = 0; id < GN_BOARD_TAGS; id++)
        if (is_covered(eye, id))
            covered[sector_of(gn_xy(gn_pose_apply(
                &eye->probe_from_board, gn_board_tag_point(&eye->sampler->kit->board, id, GN_TAG_CELLS / 2.0f,
                                                           GN_TAG_CELLS / 2.0f))))] = true;
}

/* Plain means: here the darker points are the signal. The points keep their place relative to the
 * probe, as their transport does. */
static void read_zones(const sight *eye, vec3s open_paper, vec3s desk_shade, gn_reading *zones) {
    const gn_kit *kit = eye->sampler->kit;
    float seen[GN_PAPER_ZONES] = {0}, total[GN_PAPER_ZONES] = {0}, all_seen = 0, loss = 0;
    bool covered[GN_PAPER_SECTORS] = {0};
    find_covered_sectors(eye, covered);
    memset(zones, 0, GN_PAPER_ZONES * sizeof *zones);
    for (const gn_kit_point *point = eye->sampler->paper; point < eye->sampler->paper + GN_PAPER_POINTS;
         point++) {
        int z = zone_of(kit, point->position_mm);
        vec3s radiance;
        total[z]++;
        if (covered[z % GN_PAPER_SECTORS] || !is_blank(eye, on_desk(eye, point->position_mm)) ||
            !radiance_at(eye, on_desk(eye, point->position_mm), &radiance))
            continue;
        float share = 1 / ++seen[z];
        zones[z].radiance = glms_vec3_lerp(zones[z].radiance, radiance, share);
        zones[z].place_mm = glms_vec2_lerp(zones[z].place_mm, gn_xy(point->position_mm), share);
        for (int p = 0; p < kit->cells.count; p++)
            zones[z].sky[p] = glm_lerp(zones[z].sky[p], point->sky[p], share);
        loss += fabsf(1 - gn_mean3(radiance) / gn_mean3(open_paper));
        all_seen++;
    }
    float trust = 1 - glm_smoothstep(LIKELY_LOSS, IMPOSSIBLE_LOSS, loss / all_seen);
    for (int z = 0; z < GN_PAPER_ZONES && glms_vec3_min(open_paper) > 0; z++) {
        zones[z].coverage = seen[z] < MIN_READINGS ? 0 : trust * seen[z] / total[z];
        zones[z].sky_shade = glms_vec3_mul(glms_vec3_div(zones[z].radiance, open_paper), desk_shade);
    }
}

/* What the ground looks like where the frame does not show it. */
typedef struct {
    vec3s paper, desk;
} ground_guess;

static bool is_on_sheet(const sight *eye, vec3s board_mm) {
    vec2s half_mm = eye->sampler->kit->board.paper_half_mm;
    return fabsf(board_mm.x) < half_mm.x && fabsf(board_mm.y) < half_mm.y;
}

static vec3s read_desk_around_sheet(const sight *eye, vec3s desk_shade) {
    readings desk = {0};
    float radius_mm = glms_vec2_norm(eye->sampler->kit->board.paper_half_mm) + 10;
    for (int i = 0; i < DESK_POINTS; i++)
        read_point(eye, glms_vec3_scale(gn_direction_at(0, (float)i / DESK_POINTS), radius_mm), 1, &desk);
    return desk.count < MIN_READINGS ? glms_vec3_scale(desk_shade, GN_TYPICAL_DESK_ALBEDO)
                                     : typical(&desk, DESK_RANKS);
}

/* The mean radiance of the paper and desk that a face looks at. */
static vec3s read_ground(const sight *eye, const gn_face_transport *face, ground_guess guess) {
    vec3s mean = gn_grey(0);
    for (int i = 0; i < face->ground_count; i++) {
        vec3s board_mm = on_desk(eye, face->ground_mm[i]), radiance;
        if (!radiance_at(eye, board_mm, &radiance))
            radiance = is_on_sheet(eye, board_mm) ? guess.paper : guess.desk;
        else if (is_clipped(eye, radiance))
            radiance = glms_vec3_maxv(radiance, guess.paper);
        mean = gn_along(mean, radiance, 1 / (float)face->ground_count);
    }
    return mean;
}

static void read_face(const sight *eye, int index, float kernel_albedo, vec3s ground_radiance,
                      gn_reading *sample) {
    const gn_partitions *partitions = &eye->sampler->kit->partitions;
    const gn_kit_point *patch = eye->sampler->faces[index].patch;
    *sample = (gn_reading){0};
    if (glms_vec3_dot(partitions->seeds[index], gn_unit(glms_vec3_sub(eye->eye_mm, patch->position_mm))) <
        MIN_FACING)
        return;
    readings face = {0};
    float ground = 0;
    for (int i = 0; i < GN_PATCH_POINTS; i++) {
        if (!read_point(eye, gn_pose_apply(&eye->board_from_probe, patch[i].position_mm), 1, &face))
            continue;
        ground += patch[i].ground;
        for (int p = 0; p < eye->sampler->kit->cells.count; p++)
            sample->sky[p] += patch[i].sky[p];
    }
    if (face.count < MIN_READINGS)
        return;
    for (int p = 0; p < eye->sampler->kit->cells.count; p++)
        sample->sky[p] /= (float)face.count;
    sample->coverage = (float)face.count / GN_PATCH_POINTS;
    sample->radiance = typical(&face, FACE_RANKS);
    sample->clipped = is_clipped(eye, sample->radiance);
    sample->sky_shade = gn_along(glms_vec3_divs(sample->radiance, kernel_albedo), ground_radiance,
                                 -ground / (float)face.count);
}

void gn_sampler_read(const gn_sampler *sampler, const gn_view *view, const gn_kit_settings *settings,
                     gn_probe_samples *samples) {
    sight eye = sight_of(sampler, view, settings);
    vec3s open_paper = read_open_paper(&eye);
    samples->desk_shade = desk_shade_from(&eye, open_paper, settings->paper_albedo);
    read_zones(&eye, open_paper, samples->desk_shade, samples->zones);
    ground_guess guess = {glms_vec3_scale(samples->desk_shade, settings->paper_albedo),
                          read_desk_around_sheet(&eye, samples->desk_shade)};
    int lowest = gn_partition_of(&sampler->kit->partitions, gn_vec3(0, 0, -1));
    for (int i = 0; i < sampler->kit->partitions.count; i++) {
        vec3s ground_radiance = read_ground(&eye, &sampler->faces[i], guess);
        read_face(&eye, i, settings->kernel_albedo, ground_radiance, &samples->faces[i]);
        if (i == lowest)
            samples->ground_radiance = ground_radiance;
    }
}

bool gn_sampler_read_desk(const gn_sampler *sampler, const gn_view *view, const gn_kit_settings *settings,
                          vec2s centre_mm, float radius_mm, vec3s *radiance) {
    sight eye = sight_of(sampler, view, settings);
    readings desk = {0};
    for (uint32_t i = 0; i < DESK_POINTS; i++) {
        vec2s u = gn_sobol(i, 0, 0); /* uniform in radius, so denser at the centre, which matters most */
        read_point(&eye,
                   gn_along(gn_vec3(centre_mm.x, centre_mm.y, 0), gn_direction_at(0, u.y), radius_mm * u.x),
                   1, &desk);
    }
    *radiance = typical(&desk, DESK_RANKS);
    return desk.count >= MIN_READINGS;
}
