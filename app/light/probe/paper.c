#include "light/probe/paper.h"

#include <string.h>

#include "core/math/sampling.h"

static const float OPEN_PAPER = 1.8f; /* Distance in probe radii beyond which the probe hides little sky. */
static const float RING_EDGES[] = {1.5f, 2.5f}; /* Boundaries between the rings of zones, in probe radii. */
static const float INK_MARGIN_MM = 2;
static const float MIN_INK_CONTRAST = 1.3f;

/* The probe's shadow takes at most about a sixth of the blank paper's light. A greater loss has another
 * cause, so the zones' weight falls to 0 between these two fractions. */
static const float LIKELY_LOSS = 0.15f, IMPOSSIBLE_LOSS = 0.22f;

/* The points that move with the probe, each read at most once. */
typedef struct {
    const gn_kit_view *kit_view;
    const gn_kit_point *points;
    enum { UNREAD, HIDDEN, SEEN } states[GN_PAPER_POINTS];
    vec3s radiances[GN_PAPER_POINTS];
} paper_points;

static bool read_point(paper_points *paper, int index, vec3s *radiance) {
    const gn_kit_view *kit_view = paper->kit_view;
    if (paper->states[index] == UNREAD)
        paper->states[index] =
            gn_kit_view_radiance(kit_view, gn_kit_view_desk_point(kit_view, paper->points[index].position_mm),
                                 &paper->radiances[index])
                ? SEEN
                : HIDDEN;
    *radiance = paper->radiances[index];
    return paper->states[index] == SEEN;
}

/* Returns the radiance that the paper would have with no probe on it, or zero if too little is in view.
 * Nearly all outliers are darker, from shadows and hands, so the mean is taken over the upper quantiles. */
static vec3s read_open_paper(paper_points *points, const gn_kit *kit, const gn_board *board) {
    const gn_kit_view *kit_view = points->kit_view;
    gn_point_samples paper = {0};
    for (int i = 0; i < GN_PAPER_POINTS; i++) {
        const gn_kit_point *point = &points->points[i];
        const vec3s print_mm = glms_vec3_scale(point->position_mm, board->shape.scale);
        vec3s radiance;
        if (paper.count == GN_MAX_POINT_SAMPLES ||
            glms_vec3_norm(print_mm) <= fminf(OPEN_PAPER * kit->radius_mm, board->blank_half_mm.y) ||
            !(board->shape.scale == 1
                  ? read_point(points, i, &radiance)
                  : gn_kit_view_radiance(kit_view, gn_kit_view_desk_point(kit_view, print_mm), &radiance)))
            continue;
        float openness = 0;
        for (int p = 0; p < kit->cells.count; p++)
            openness += point->sky[p];
        for (int c = 0; c < 3; c++)
            paper.channels[c][paper.count] = radiance.raw[c] / fmaxf(openness, 0.5f);
        paper.count++;
    }
    return paper.count < GN_MIN_POINT_SAMPLES ? gn_grey(0) : gn_point_samples_mean(&paper, 0.45f, 0.85f);
}

/* Reads the ink where four black cells meet, which is as far from white as a tag allows. Blur still brightens
 * some of those points, so the mean leans to the lower quantiles. */
static vec3s read_ink(const gn_kit_view *kit_view, const gn_board *board) {
    gn_point_samples ink = {0};
    for (int id = 0; id < GN_BOARD_TAGS; id++)
        for (int cell = 0; cell < GN_TAG_CELLS * GN_TAG_CELLS; cell++) {
            int x = cell % GN_TAG_CELLS, y = cell / GN_TAG_CELLS;
            if (!gn_board_cell_is_white(board, id, x, y) && !gn_board_cell_is_white(board, id, x + 1, y) &&
                !gn_board_cell_is_white(board, id, x, y + 1) &&
                !gn_board_cell_is_white(board, id, x + 1, y + 1))
                gn_kit_view_add_sample(kit_view, gn_board_tag_point(board, id, (float)x + 1, (float)y + 1), 1,
                                       &ink);
        }
    return gn_point_samples_mean(&ink, 0.3f, 0.6f);
}

/* Where the paper clips, the ink takes over. It does so gradually, so that the light does not jump as the
 * exposure drifts. */
static vec3s desk_shade_from(const gn_kit_view *kit_view, const gn_kit *kit, const gn_board *board,
                             vec3s open_paper, float albedo) {
    vec3s shade = glms_vec3_divs(open_paper, albedo);
    float level = gn_response_clip_level(kit_view->view->response, GN_CLIP_SAMPLE);
    if (glms_vec3_max(open_paper) < level)
        return shade;
    vec3s by_ink = glms_vec3_maxv(shade, glms_vec3_divs(read_ink(kit_view, board), kit->black_albedo));
    for (int c = 0; c < 3; c++)
        shade.raw[c] = glm_lerp(shade.raw[c], by_ink.raw[c], glm_smoothstep(level, 1.02f, open_paper.raw[c]));
    return shade;
}

static int sector_of(vec3s probe_mm) {
    return ((int)lroundf(atan2f(probe_mm.y, probe_mm.x) / (2 * GLM_PIf) * GN_PAPER_SECTORS) +
            GN_PAPER_SECTORS) %
           GN_PAPER_SECTORS;
}

static int zone_of(const gn_kit *kit, vec3s probe_mm) {
    int ring = 0;
    while (ring < GN_COUNT(RING_EDGES) && glms_vec3_norm(probe_mm) > RING_EDGES[ring] * kit->radius_mm)
        ring++;
    return ring * GN_PAPER_SECTORS + sector_of(probe_mm);
}

static bool is_blank(const gn_board *board, vec3s board_mm) {
    return fabsf(board_mm.x) < board->blank_half_mm.x - INK_MARGIN_MM &&
           fabsf(board_mm.y) < board->blank_half_mm.y - INK_MARGIN_MM;
}

/* A hand looks like a shadow on blank paper. But it has to reach in over the tags, and it hides their
 * black borders, which a shadow does not. */
static void find_covered_sectors(const gn_kit_view *kit_view, const gn_board *board,
                                 bool covered[GN_PAPER_SECTORS]) {
    const float cell_mm = board->tag_mm / GN_TAG_CELLS, half_mm = board->tag_mm / 2;
    for (const gn_tag *tag = board->tags; tag < board->tags + GN_BOARD_TAGS; tag++) {
        vec3s centre_mm = gn_vec3(tag->centre_mm.x, tag->centre_mm.y, 0);
        int hidden_sides = 0;
        for (int side = 0; side < 4; side++) {
            vec3s out = gn_direction_at(0, (float)side / 4), black, white;
            hidden_sides +=
                gn_kit_view_radiance(kit_view, gn_along(centre_mm, out, half_mm - cell_mm / 2), &black) &&
                gn_kit_view_radiance(kit_view, gn_along(centre_mm, out, half_mm + cell_mm), &white) &&
                gn_mean3(white) < MIN_INK_CONTRAST * gn_mean3(black);
        }
        covered[sector_of(gn_pose_apply(&kit_view->probe_from_board, centre_mm))] |= hidden_sides >= 2;
    }
}

static void add_to_mean(gn_shade_reading *zone, const gn_kit_point *point, int cell_count, vec3s radiance,
                        float share) {
    zone->radiance = glms_vec3_lerp(zone->radiance, radiance, share);
    zone->place_mm = glms_vec2_lerp(zone->place_mm, gn_xy(point->position_mm), share);
    for (int p = 0; p < cell_count; p++)
        zone->sky[p] = glm_lerp(zone->sky[p], point->sky[p], share);
}

/* Takes plain means, because here the darker points are the signal. The points move with the probe, so that
 * their traced transport stays valid. */
static void read_zones(paper_points *paper, const gn_kit *kit, const gn_board *board, vec3s open_paper,
                       gn_probe_samples *samples) {
    const gn_kit_view *kit_view = paper->kit_view;
    float seen[GN_PAPER_ZONES] = {0}, total[GN_PAPER_ZONES] = {0}, all_seen = 0, loss = 0;
    bool covered[GN_PAPER_SECTORS] = {0};
    find_covered_sectors(kit_view, board, covered);
    for (int i = 0; i < GN_PAPER_POINTS; i++) {
        const gn_kit_point *point = &paper->points[i];
        int z = zone_of(kit, point->position_mm);
        vec3s board_mm = gn_kit_view_desk_point(kit_view, point->position_mm), radiance;
        total[z]++;
        if (covered[z % GN_PAPER_SECTORS] || !is_blank(board, board_mm) || !read_point(paper, i, &radiance))
            continue;
        add_to_mean(&samples->zones[z], point, kit->cells.count, radiance, 1 / ++seen[z]);
        loss += fabsf(1 - gn_mean3(radiance) / gn_mean3(open_paper));
        all_seen++;
    }
    float trust = 1 - glm_smoothstep(LIKELY_LOSS, IMPOSSIBLE_LOSS, loss / fmaxf(all_seen, 1));
    for (int z = 0; z < GN_PAPER_ZONES; z++) {
        gn_shade_reading *zone = &samples->zones[z];
        zone->coverage = seen[z] < GN_MIN_POINT_SAMPLES || trust < 0.01f ? 0 : trust * seen[z] / total[z];
        zone->sky_shade = glms_vec3_mul(glms_vec3_div(zone->radiance, open_paper), samples->desk_shade);
    }
}

void gn_read_paper(const gn_kit_view *kit_view, const gn_kit *kit, const gn_board *board,
                   const gn_kit_point points[GN_PAPER_POINTS], float albedo, gn_probe_samples *samples) {
    paper_points paper = {.kit_view = kit_view, .points = points};
    vec3s open_paper = read_open_paper(&paper, kit, board);
    samples->desk_shade = desk_shade_from(kit_view, kit, board, open_paper, albedo);
    memset(samples->zones, 0, sizeof samples->zones);
    if (glms_vec3_min(open_paper) > 0)
        read_zones(&paper, kit, board, open_paper, samples);
}
