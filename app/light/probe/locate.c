/* The probe's expected outline is sampled, and the picture is read along a line across the outline at each
 * sample. A small move of the probe slides every sample along its own line, so thousands of poses can be
 * scored from those lines alone, and the best is found whatever the clutter behind (after Harris's RAPiD). */
#include "light/probe/locate.h"

#include <stdlib.h>

#include "core/math/sampling.h"
#include "light/probe/kit_view.h"

enum { MAX_SAMPLES = 1024, MIN_SAMPLES = 40, HALF_LINE = 32, LINE = 2 * HALF_LINE + 1 };

static const float SAMPLE_EVERY_MM = 2.5f, EDGE_OFFSET_MM = 0.03f;

/* Where a pixel covers more than this, lines are read in proportionally longer steps. */
static const float USUAL_PIXEL_MM = 0.45f;

/* With these mean contrasts along the black outline, the probe is present, and needs no wider search. */
static const float PRESENT = 0.25f, CLEAR = 0.45f;

/* The contrast of white edges is capped, so that the tags behind the probe cannot outweigh them. */
static const float MAX_WHITE_CONTRAST = 0.3f;

/* A probe with no shell has its own thresholds. Most of its black outline is the stand's base, for which the
 * ring on the sheet could pass. */
static const float PRESENT_WITHOUT_SHELL = 0.38f, CLEAR_WITHOUT_SHELL = 0.25f;

/* A distant pose must score this many times higher, as white edges are faint and a shadow can pass for
 * one. */
static const float CLEARLY_BETTER = 1.1f;

typedef struct {
    vec3s jacobian; /* Steps that the edge moves along the line, per mm in x and y and per degree of turn. */
    bool white;     /* The edge parts white from white, or white from the background. */
    float contrast[LINE]; /* Contrast from 0 to 1: dark to bright, or in either sense for a white edge. */
} edge_sample;

struct gn_locator {
    const gn_mesh *mesh;
    gn_raycaster *raycaster;
    bool has_shell; /* Without a shell only the stand is black, and only white edges can tell the turn. */
    int count, black_count;
    edge_sample samples[MAX_SAMPLES];
};

/* A search tries poses on a grid that reaches `steps` steps each way in x, y and turn. */
typedef struct {
    float line_step_mm, step_mm, step_deg;
    int steps;
} search;

static const search WIDE = {.line_step_mm = 0.6f, .step_mm = 1, .step_deg = 2, .steps = 9},
                    NARROW = {.line_step_mm = 0.25f, .step_mm = 0.2f, .step_deg = 0.6f, .steps = 4};

gn_locator *gn_locator_create(const gn_mesh *probe, gn_error *error) {
    gn_locator *locator = gn_alloc(1, sizeof *locator, error);
    if (!locator)
        return NULL;
    locator->mesh = probe;
    float tops_mm[2] = {0};
    for (int t = 0; t < probe->triangle_count; t++) {
        float *top_mm = &tops_mm[probe->triangles[t].material == GN_WHITE_PART];
        *top_mm = fmaxf(*top_mm, gn_mesh_corner(probe, t, 0)->position.z);
    }
    locator->has_shell = tops_mm[0] > tops_mm[1];
    if (!(locator->raycaster = gn_raycaster_create(probe, error)))
        gn_locator_destroy(&locator);
    return locator;
}

void gn_locator_destroy(gn_locator **locator) {
    if (*locator)
        gn_raycaster_destroy(&(*locator)->raycaster);
    free(*locator);
    *locator = NULL;
}

/* Describes what the camera sees toward a point. All is zero if the ray misses the probe. */
typedef struct {
    bool black;
    bool hidden; /* The ray hits the probe well before it reaches the point. */
    vec3s normal;
} ray_result;

static ray_result cast_toward(const gn_locator *locator, const gn_kit_view *kit_view, vec3s probe_mm) {
    vec3s toward = glms_vec3_sub(probe_mm, kit_view->eye_mm);
    gn_hit hit;
    if (!gn_raycast(locator->raycaster, (gn_ray){kit_view->eye_mm, gn_unit(toward)}, 0, INFINITY, &hit))
        return (ray_result){0};
    return (ray_result){.black = locator->mesh->triangles[hit.triangle].material == GN_BLACK_PART,
                        .hidden = hit.distance < glms_vec3_norm(toward) - 1,
                        .normal = hit.normal};
}

static bool read_line(const gn_view *view, vec2s centre_px, vec2s step_px, int reach, edge_sample *sample) {
    float greys[LINE + 6] = {0}, *grey = greys + HALF_LINE + 3;
    for (int i = -reach - 3; i <= reach + 3; i++) {
        vec2s at = glms_vec2_muladds(step_px, (float)i, centre_px);
        if (!gn_view_contains(view, at))
            return false;
        grey[i] = gn_view_grey(view, at);
    }
    for (int i = -HALF_LINE; i <= HALF_LINE; i++) {
        float rise = (grey[i + 1] + grey[i + 2] - grey[i - 1] - grey[i - 2]) / 2,
              bright = fmaxf(fmaxf(grey[i + 2], grey[i + 3]), fmaxf(grey[i], grey[i + 1]));
        if (sample->white)
            bright = fmaxf(bright, fmaxf(grey[i - 1], grey[i - 2]));
        sample->contrast[i + HALF_LINE] =
            abs(i) > reach ? 0
                           : (sample->white ? fminf(fabsf(rise) / (bright + 0.01f), MAX_WHITE_CONTRAST)
                                            : fmaxf(rise, 0) / (bright + 0.01f));
    }
    return true;
}

/* Adds a sample at a point of a triangle's edge, if the edge parts black from anything else. On a probe with
 * no shell, white creases and outlines count too. */
static void try_point(gn_locator *locator, const gn_kit_view *kit_view, const search *how, vec3s point_mm,
                      vec3s edge) {
    vec3s across = gn_unit(glms_vec3_cross(edge, glms_vec3_sub(point_mm, kit_view->eye_mm)));
    ray_result one = cast_toward(locator, kit_view, gn_along(point_mm, across, EDGE_OFFSET_MM)),
               other = cast_toward(locator, kit_view, gn_along(point_mm, across, -EDGE_OFFSET_MM));
    bool black = one.black, white = !locator->has_shell && !black && !other.black &&
                                    glms_vec3_distance(one.normal, other.normal) > 0.3f;
    if (one.hidden || other.hidden || (black == other.black && !white))
        return;
    across = glms_mat3_mulv(kit_view->board_from_probe.rotation, glms_vec3_scale(across, black ? -1 : 1));
    vec3s board_mm = gn_pose_apply(&kit_view->board_from_probe, point_mm),
          arm = glms_vec3_sub(board_mm, kit_view->board_from_probe.translation_mm);
    vec2s centre_px, next_px;
    edge_sample *sample = &locator->samples[locator->count];
    float step_mm = how->line_step_mm * fmaxf(1, glms_vec3_norm(kit_view->eye_mm) /
                                                     kit_view->view->camera.focal_px.x / USUAL_PIXEL_MM);
    sample->white = white;
    sample->jacobian =
        glms_vec3_divs(gn_vec3(across.x, across.y, glm_rad(gn_cross2(gn_xy(arm), gn_xy(across)))), step_mm);
    float farthest = (float)how->steps * glms_vec3_dot(glms_vec3_abs(sample->jacobian),
                                                       gn_vec3(how->step_mm, how->step_mm, how->step_deg));
    bool read = gn_view_project(kit_view->view, board_mm, &centre_px) &&
                gn_view_project(kit_view->view, gn_along(board_mm, across, step_mm), &next_px) &&
                read_line(kit_view->view, centre_px, glms_vec2_sub(next_px, centre_px),
                          gn_min((int)farthest + 2, HALF_LINE), sample);
    locator->count += read;
    locator->black_count += read && !white;
}

static void sample_outline(gn_locator *locator, const gn_view *view, const gn_kit_settings *place,
                           const search *how) {
    const gn_mesh *mesh = locator->mesh;
    gn_kit_view kit_view = gn_kit_view_of(view, locator->raycaster, gn_board_from_probe(place));
    float next_mm = 0;
    locator->count = locator->black_count = 0;
    for (int t = 0; t < mesh->triangle_count; t++) {
        if ((locator->has_shell && mesh->triangles[t].material != GN_BLACK_PART) ||
            glms_vec3_dot(gn_mesh_area_vector(mesh, t),
                          glms_vec3_sub(kit_view.eye_mm, gn_mesh_corner(mesh, t, 0)->position)) < 0)
            continue;
        for (int corner = 0; corner < 3; corner++) {
            vec3s from = gn_mesh_corner(mesh, t, corner)->position,
                  edge = glms_vec3_sub(gn_mesh_corner(mesh, t, (corner + 1) % 3)->position, from);
            float length_mm = glms_vec3_norm(edge);
            for (; next_mm < length_mm && locator->count < MAX_SAMPLES; next_mm += SAMPLE_EVERY_MM)
                try_point(locator, &kit_view, how, gn_along(from, edge, next_mm / length_mm), edge);
            next_mm -= length_mm;
        }
    }
}

/* Holds mean contrasts. That of all the edges places the probe, and that of the black edges tells whether the
 * probe is there. */
typedef struct {
    float all, black;
} scores;

static scores score(const gn_locator *locator, vec3s move) {
    float sums[2] = {0};
    for (const edge_sample *sample = locator->samples; sample < locator->samples + locator->count; sample++) {
        float at = glm_clamp(glms_vec3_dot(sample->jacobian, move) + HALF_LINE, 0, LINE - 1.01f);
        int below = (int)at;
        sums[sample->white] +=
            glm_lerp(sample->contrast[below], sample->contrast[below + 1], at - (float)below);
    }
    return (scores){(sums[0] + sums[1]) / (float)locator->count, sums[0] / (float)locator->black_count};
}

/* Moves `place` to the best pose on the grid. Returns its scores, which are negative if the outline is out of
 * view. */
static scores improve(gn_locator *locator, const gn_view *view, const search *how, gn_kit_settings *place) {
    sample_outline(locator, view, place, how);
    if (locator->count < MIN_SAMPLES || locator->black_count < MIN_SAMPLES / 2)
        return (scores){-1, -1};
    vec3s best_move = gn_grey(0);
    scores best = score(locator, best_move);
    for (int turn = -how->steps; turn <= how->steps; turn++)
        for (int y = -how->steps; y <= how->steps; y++)
            for (int x = -how->steps; x <= how->steps; x++) {
                vec3s move =
                    gn_vec3(how->step_mm * (float)x, how->step_mm * (float)y, how->step_deg * (float)turn);
                scores found = score(locator, move);
                best_move = found.all > best.all ? move : best_move;
                best = found.all > best.all ? found : best;
            }
    place->offset_mm = glms_vec3_add(place->offset_mm, gn_vec3(best_move.x, best_move.y, 0));
    place->turn_deg += best_move.z;
    return best;
}

/* Searches coarsely and then finely. The coarse score counts too, since a blurred picture lowers it less. */
static scores search_widely(gn_locator *locator, const gn_view *view, gn_kit_settings *place) {
    improve(locator, view, &WIDE, place);
    scores wide = improve(locator, view, &WIDE, place);
    improve(locator, view, &NARROW, place);
    scores narrow = improve(locator, view, &NARROW, place);
    return (scores){locator->has_shell ? fmaxf(wide.all, narrow.all) : narrow.all,
                    fmaxf(wide.black, narrow.black)};
}

gn_locate_result gn_locate_probe(gn_locator *locator, const gn_view *view, gn_kit_settings *place) {
    static const float FIRST_TURNS_DEG[] = {0, -30, 30};
    gn_kit_settings best_place = *place;
    scores best = improve(locator, view, &NARROW, &best_place);
    if (best.all < 0)
        return GN_PROBE_OUT_OF_VIEW;
    bool at_edge = glms_vec3_distance(best_place.offset_mm, place->offset_mm) > 2.5f * NARROW.step_mm ||
                   fabsf(best_place.turn_deg - place->turn_deg) > 2.5f * NARROW.step_deg;
    float black = best.black;
    for (int i = 0; i < GN_COUNT(FIRST_TURNS_DEG) &&
                    (best.all < (locator->has_shell ? CLEAR : CLEAR_WITHOUT_SHELL) || (i == 0 && at_edge));
         i++) {
        gn_kit_settings tried = *place;
        tried.turn_deg += FIRST_TURNS_DEG[i];
        scores found = search_widely(locator, view, &tried);
        black = fmaxf(found.black, black);
        if (found.all > best.all * (locator->has_shell || at_edge ? 1 : CLEARLY_BETTER)) {
            best_place = tried;
            best = found;
        }
    }
    if (black < (locator->has_shell ? PRESENT : PRESENT_WITHOUT_SHELL))
        return GN_PROBE_MISSING;
    *place = best_place;
    return GN_PROBE_FOUND;
}

static float score_at_scale(gn_locator *locator, gn_view view, float growth, gn_kit_settings *place) {
    view.camera_from_board.translation_mm = glms_vec3_scale(view.camera_from_board.translation_mm, growth);
    improve(locator, &view, &WIDE, place);
    improve(locator, &view, &NARROW, place);
    return improve(locator, &view, &NARROW, place).all;
}

/* The score falls off about evenly on both sides of the true scale, so a parabola through three finds it. */
gn_print_scale gn_scale_of_probe(gn_locator *locator, const gn_view *view, float assumed_scale,
                                 const gn_kit_settings *place) {
    enum { SCALES = 9 };
    const float first = 0.895f, step = 0.0175f, deviation = 0.006f;
    float found[SCALES];
    int best = 0;
    gn_kit_settings tried = *place;
    for (int i = 0; i < SCALES; i++) {
        found[i] = score_at_scale(locator, *view, (first + step * (float)i) / assumed_scale, &tried);
        best = found[i] > found[best] ? i : best;
    }
    if (!locator->has_shell || best == 0 || best == SCALES - 1 || found[best] < PRESENT)
        return (gn_print_scale){0};
    const float peak = (found[best + 1] - found[best - 1]) /
                       fmaxf(2 * (2 * found[best] - found[best - 1] - found[best + 1]), 1e-6f);
    return (gn_print_scale){.scale = first + step * ((float)best + peak), .deviation = deviation};
}
