#include "track/path.h"

#include "core/math/solve.h"

enum { M = GN_MOTION_UNKNOWNS, MAX_REACH = 16, MAX_TERMS = 3 };

/* A fit explains a window if its misses stay below these values of chi-squared: on average, and at the point
 * itself. Independent noise alone gives about 6, and the blocks of a video codec a few times that. With all
 * tags in view, the second is a shift of about 0.03 px. */
static const double MAX_MEAN_CHI2 = 30, MAX_OWN_CHI2 = 60;

/* A neighbour of the point, as a motion from the point's pose. */
typedef struct {
    float time_s, motion[M];
    const gn_pose_information *information;
} neighbour;

static bool is_alike(const gn_path_point *point, const gn_path_point *other) {
    return other->information.matrix[0][0] > 0 && other->focal_px == point->focal_px;
}

static neighbour neighbour_of(const gn_path_point *point, const gn_path_point *other) {
    const gn_motion motion = gn_motion_between(&point->camera_from_board, &other->camera_from_board);
    return (neighbour){.time_s = (float)(other->time_s - point->time_s),
                       .motion = {motion.turn_rad.x, motion.turn_rad.y, motion.turn_rad.z, motion.shift_mm.x,
                                  motion.shift_mm.y, motion.shift_mm.z},
                       .information = &other->information};
}

static double chi2_of(const neighbour *at, double fitted[M][MAX_TERMS], float span_s) {
    const double t = at->time_s / span_s;
    double miss[M], sum = 0;
    for (int k = 0; k < M; k++)
        miss[k] = at->motion[k] - (fitted[k][0] + t * (fitted[k][1] + t * fitted[k][2]));
    for (int i = 0; i < M * M; i++)
        sum += miss[i / M] * at->information->matrix[i / M][i % M] * miss[i % M];
    return sum;
}

/* Fits a polynomial to each unknown, with Epanechnikov's weights, so that a frame enters the window gently.
 * Writes its value at the point, and returns whether it explains the window. */
static bool fit_window(const neighbour *window, int count, int own, int terms, double value[M]) {
    const float span_s = 1.2f * fmaxf(-window->time_s, window[count - 1].time_s);
    double fitted[M][MAX_TERMS] = {0}, sum = 0;
    for (int k = 0; k < M; k++) {
        double matrix[MAX_TERMS * MAX_TERMS] = {0};
        for (const neighbour *at = window; at < window + count; at++) {
            const float t = at->time_s / span_s, row[MAX_TERMS] = {1, t, t * t};
            gn_normal_add(terms, matrix, fitted[k], row, at->motion[k],
                          (1 - t * t) * at->information->matrix[k][k]);
        }
        if (!gn_solve_symmetric(terms, matrix, fitted[k]))
            return false;
        value[k] = fitted[k][0];
    }
    for (int i = 0; i < count; i++)
        sum += chi2_of(&window[i], fitted, span_s);
    return sum < MAX_MEAN_CHI2 * (count - terms) && chi2_of(&window[own], fitted, span_s) < MAX_OWN_CHI2;
}

gn_pose gn_path_smoothed(const gn_path_point *points, int count, int index) {
    const gn_path_point *point = &points[index];
    int before = 0, after = 0;
    if (!is_alike(point, point))
        return point->camera_from_board;
    while (before < gn_min(index, 2 * MAX_REACH) && is_alike(point, point - before - 1))
        before++;
    while (after < gn_min(count - 1 - index, 2 * MAX_REACH) && is_alike(point, point + after + 1))
        after++;
    neighbour neighbours[4 * MAX_REACH + 1];
    for (int i = -before; i <= after; i++)
        neighbours[before + i] = neighbour_of(point, point + i);

    /* At an end of the path the window keeps its length, so the first frame has as many to go by as any. */
    for (int reach = MAX_REACH; reach >= 2; reach /= 2) {
        const int length = gn_min(2 * reach, before + after) + 1,
                  first = gn_clamp(before - reach, 0, before + after + 1 - length);
        double value[M];
        if (length > MAX_TERMS + 1 &&
            fit_window(neighbours + first, length, before - first, MAX_TERMS, value))
            return gn_pose_moved(&point->camera_from_board, gn_motion_of(value), 1);
    }
    return point->camera_from_board;
}
