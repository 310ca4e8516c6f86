#include "track/page.h"

#include "core/math/robust.h"

enum { STATIONS = 16, TAPS = 7, MAX_STEPS = 160, WINDOW = 3 };

static const vec2s PAPERS_HALF_MM[] = {{{148.5f, 105}}, {{139.7f, 107.95f}}};

/* The search starts beyond all the ink, and ends where a print at GN_MIN_PRINT_SCALE would put the edge. */
static const vec2s FIRST_MM = {{135.5f, 97}};
static const float LAST_OVER_FIRST = 1.3f;

/* The stations keep to this part of an edge, since corners curl most. Each averages this length of it. */
static const float STATIONS_REACH_MM = 75, STATION_MM = 8;

/* An edge is a step of this much in the logarithm of some channel. Most stations must agree on it. */
static const float MIN_STEP = 0.07f, AGREEMENT_MM = 1.2f, MIN_AGREEING = 0.45f;

/* These are standard deviations: of a measured edge, and of the print's place on the paper. */
static const float EDGE_ERROR_MM = 0.35f, OFF_CENTRE_MM = 1.2f;
static const float MAX_CHI2 = 12;

static bool read_across(const gn_board *board, const gn_view *view, int axis, float across_mm, float along_mm,
                        vec3s *colour) {
    *colour = gn_grey(1e-3f);
    for (int tap = 0; tap < TAPS; tap++) {
        vec2s point_mm, pixel;
        point_mm.raw[axis] = across_mm;
        point_mm.raw[!axis] = along_mm + STATION_MM * ((float)tap / (TAPS - 1) - 0.5f);
        if (!gn_view_project(view, gn_board_point(board, glms_vec2_scale(point_mm, board->shape.scale)),
                             &pixel))
            return false;
        *colour = glms_vec3_add(*colour, gn_view_colour(view, pixel));
    }
    return true;
}

/* Walks outward from the ink, and returns the distance of the first clear step, or 0 if there is none. */
static float find_at_station(const gn_board *board, const gn_view *view, int axis, float sign,
                             float along_mm) {
    const float first_mm = FIRST_MM.raw[axis], step_mm = (LAST_OVER_FIRST - 1) * first_mm / MAX_STEPS;
    vec3s colours[MAX_STEPS];
    float steps[MAX_STEPS] = {0};
    int best = 0;
    for (int i = 0; i < MAX_STEPS && (!best || i < best + 4 * WINDOW); i++) {
        if (!read_across(board, view, axis, sign * (first_mm + step_mm * (float)i), along_mm, &colours[i]))
            break;
        const int middle = i - WINDOW;
        vec3s inner = gn_grey(0), outer = gn_grey(0);
        for (int k = 1; middle >= WINDOW && k <= WINDOW; k++) {
            inner = glms_vec3_add(inner, colours[middle - k]);
            outer = glms_vec3_add(outer, colours[middle + k]);
        }
        if (middle < WINDOW)
            continue;
        const vec3s change = glms_vec3_abs(glms_vec3_sub(inner, outer));
        steps[middle] = gn_mean3(change);
        if (steps[middle] > steps[best] && glms_vec3_max(glms_vec3_div(change, inner)) > MIN_STEP)
            best = middle;
    }
    if (best <= WINDOW || steps[best + 1] == 0)
        return 0;
    const float peak = (steps[best + 1] - steps[best - 1]) /
                       fmaxf(2 * (2 * steps[best] - steps[best - 1] - steps[best + 1]), 1e-6f);
    return first_mm + step_mm * ((float)best + glm_clamp(peak, -1, 1));
}

static float find_edge(const gn_board *board, const gn_view *view, int axis, float sign) {
    float found_mm[STATIONS], best_mm = 0;
    int count = 0, most = 0;
    for (int i = 0; i < STATIONS; i++) {
        found_mm[count] =
            find_at_station(board, view, axis, sign, STATIONS_REACH_MM * (2 * (float)i / (STATIONS - 1) - 1));
        count += found_mm[count] > 0;
    }
    for (int i = 0; i < count; i++) {
        float near_mm[STATIONS];
        int agreeing = 0;
        for (int j = 0; j < count; j++)
            if (fabsf(found_mm[j] - found_mm[i]) < AGREEMENT_MM)
                near_mm[agreeing++] = found_mm[j];
        best_mm = agreeing > most ? gn_trimmed_mean(near_mm, agreeing, 0.2f, 0.8f) : best_mm;
        most = gn_max(agreeing, most);
    }
    return (float)most >= MIN_AGREEING * STATIONS ? best_mm : 0;
}

gn_page_edges gn_find_page_edges(const gn_board *board, const gn_view *view) {
    gn_page_edges edges;
    for (int i = 0; i < 4; i++)
        edges.distances_mm[i / 2][i % 2] = find_edge(board, view, i / 2, i % 2 ? 1 : -1);
    return edges;
}

/* Opposite edges cancel the print's place on the paper, which one edge alone has to assume. */
static gn_print_scale scale_along(const float distances_mm[2], float half_mm) {
    const bool has_both = distances_mm[0] > 0 && distances_mm[1] > 0;
    const float mean_mm = (distances_mm[0] + distances_mm[1]) / (has_both ? 2.0f : 1);
    return mean_mm > 0 ? (gn_print_scale){.scale = half_mm / mean_mm,
                                          .deviation = (has_both ? EDGE_ERROR_MM : OFF_CENTRE_MM) / mean_mm}
                       : (gn_print_scale){0};
}

/* Fuses a measurement into another, and adds their disagreement to `chi2`. */
static gn_print_scale fused(gn_print_scale a, gn_print_scale b, float *chi2) {
    if (a.deviation == 0 || b.deviation == 0)
        return a.deviation == 0 ? b : a;
    const float variance = a.deviation * a.deviation + b.deviation * b.deviation;
    *chi2 += glm_pow2(a.scale - b.scale) / variance;
    return (gn_print_scale){.scale = glm_lerp(a.scale, b.scale, a.deviation * a.deviation / variance),
                            .deviation = a.deviation * b.deviation / sqrtf(variance)};
}

gn_print_scale gn_scale_of_page(const gn_page_edges *edges, gn_print_scale other, vec2s *paper_half_mm) {
    gn_print_scale best = other;
    float least = MAX_CHI2;
    for (int paper = 0; paper < GN_COUNT(PAPERS_HALF_MM); paper++) {
        const gn_print_scale along_x = scale_along(edges->distances_mm[0], PAPERS_HALF_MM[paper].x),
                             along_y = scale_along(edges->distances_mm[1], PAPERS_HALF_MM[paper].y);
        /* One dimension suits either paper, so it needs the other measurement to choose. */
        if ((along_x.deviation > 0) + (along_y.deviation > 0) + (other.deviation > 0) < 2)
            continue;
        float chi2 = 0;
        const gn_print_scale all = fused(fused(along_x, along_y, &chi2), other, &chi2);
        if (chi2 < least && all.scale > GN_MIN_PRINT_SCALE && all.scale < GN_MAX_PRINT_SCALE) {
            least = chi2;
            best = all;
            *paper_half_mm = PAPERS_HALF_MM[paper];
        }
    }
    return best;
}
