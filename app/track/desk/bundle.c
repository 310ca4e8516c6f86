#include "track/desk/bundle.h"

#include <string.h>

#include "core/math/solve.h"
#include "core/vectorised.h"

enum { POSE = GN_POSE_UNKNOWNS, UNKNOWNS = POSE * GN_KEYFRAMES, SHIFT = 3 };

/* A keyframe is due when the eye has moved by this share of its height. A radian's turn counts as the second
 * figure. */
static const float SPACING = 0.04f, SPACING_PER_RAD = 0.4f;

/* Heights have this prior deviation, and one within the tolerance is on the desk. */
static const double HEIGHT_PRIOR_MM = 28, FLAT_TOLERANCE_MM = 1, FLAT_PRIOR_MM = 0.01;

/* Sightings share the errors of their poses, so a height is this many times less certain than they say. */
static const double HEIGHT_DOUBT = 1.2;

/* A pose that was tracked is trusted to these deviations, which only keep the equations regular. One that is
 * certain is trusted so many times more. */
static const double TRACKED_RAD = 0.02, TRACKED_MM = 10, CERTAINTY = 300;

static const float OUTLIER_SIGMAS = 3; /* This is the scale of Cauchy's loss. */

gn_map_point gn_map_point_at(vec3s first_mm, bool stands_out) {
    return (gn_map_point){.position_mm = first_mm,
                          .first_mm = first_mm,
                          .stands_out = stands_out,
                          .height_doubt_mm = stands_out ? (float)HEIGHT_PRIOR_MM : 0};
}

static int last_place(const gn_bundle *bundle) {
    return (int)((bundle->count - 1) % GN_KEYFRAMES);
}

bool gn_bundle_is_due(const gn_bundle *bundle, const gn_pose *camera_from_map) {
    if (!bundle->count)
        return true;
    const gn_pose last = gn_pose_inverse(&bundle->keyframes[last_place(bundle)].camera_from_map),
                  now = gn_pose_inverse(camera_from_map);
    return glms_vec3_distance(now.translation_mm, last.translation_mm) / fabsf(now.translation_mm.z) +
               SPACING_PER_RAD * glms_vec3_distance(now.rotation.col[2], last.rotation.col[2]) >
           SPACING;
}

/* A sighting's two equations. The derivative by a shift of the map is also that by the point's position. */
typedef struct {
    float rows[2][GN_FIT_UNKNOWNS], residuals[2];
} equations;

static equations linearised(const gn_bundle *bundle, const gn_map_point *point, int place) {
    const gn_point_sighting *sighting = &point->sightings[place];
    const gn_pose_fit from = {.camera_from_board = gn_pose_compose(&sighting->camera_from_keyframe,
                                                                   &bundle->keyframes[place].camera_from_map),
                              .focal_px = sighting->focal_px};
    equations result;
    for (int i = 0; i < 2; i++) {
        gn_constraint constraint = sighting->constraints[i];
        constraint.board_mm = point->position_mm;
        result.residuals[i] = gn_pose_fit_linearise(&from, &constraint, result.rows[i]);
    }
    return result;
}

static float along_shift(const float *row, vec3s shift_mm) {
    return glms_vec3_dot(gn_vec3(row[SHIFT], row[SHIFT + 1], row[SHIFT + 2]), shift_mm);
}

/* Adds a sighting to the equations for a point's offset from its first place. */
static void add_to_point(const gn_map_point *point, const equations *seen, double weight, double matrix[9],
                         double right[3]) {
    const vec3s offset_mm = glms_vec3_sub(point->position_mm, point->first_mm);
    for (int i = 0; i < 2; i++)
        gn_normal_add(3, matrix, right, seen->rows[i] + SHIFT,
                      seen->residuals[i] + along_shift(seen->rows[i], offset_mm), weight);
}

void gn_bundle_add_keyframe(gn_bundle *bundle, gn_point_list points, const gn_pose *camera_from_map,
                            bool is_certain) {
    const int place = (int)(bundle->count++ % GN_KEYFRAMES);
    for (int i = 0; i < points.count; i++) {
        gn_map_point *point = points.points[i];
        if (!(point->in_window >> place & 1))
            continue;
        const equations seen = linearised(bundle, point, place);
        add_to_point(point, &seen, 1, point->matrix, point->right);
        point->in_window &= ~(1u << place);
    }
    gn_keyframe *keyframe = &bundle->keyframes[place];
    *keyframe = (gn_keyframe){.camera_from_map = *camera_from_map};
    for (int i = 0; i < POSE; i++)
        keyframe->matrix[i * POSE + i] =
            pow((is_certain ? CERTAINTY : 1) / (i < SHIFT ? TRACKED_RAD : TRACKED_MM), 2);
}

void gn_bundle_tie(gn_bundle *bundle, float focal_px, const gn_constraint *constraints, int count) {
    gn_keyframe *keyframe = &bundle->keyframes[last_place(bundle)];
    const gn_pose_fit from = {.camera_from_board = keyframe->camera_from_map, .focal_px = focal_px};
    for (int i = 0; i < count; i++) {
        float row[GN_FIT_UNKNOWNS];
        const float residual = gn_pose_fit_linearise(&from, &constraints[i], row);
        gn_normal_add(POSE, keyframe->matrix, keyframe->right, row, residual, 1);
    }
}

void gn_bundle_add_sighting(const gn_bundle *bundle, gn_map_point *point, const gn_pose_fit *from,
                            const gn_constraint constraints[2]) {
    const int place = last_place(bundle);
    const gn_pose map_from_keyframe = gn_pose_inverse(&bundle->keyframes[place].camera_from_map);
    point->sightings[place] = (gn_point_sighting){
        .camera_from_keyframe = gn_pose_compose(&from->camera_from_board, &map_from_keyframe),
        .focal_px = from->focal_px,
        .constraints = {constraints[0], constraints[1]}};
    point->in_window |= 1u << place;
    point->sighting_count++;
}

/* The Cholesky factor of a point's equations, row by row. LAPACK's overhead would outweigh so small a
 * problem. */
typedef struct {
    double xx, yx, yy, zx, zy, zz;
} factor;

/* Adds a prior that pulls the height to 0. Singular equations give NaN. */
static factor factored(const double matrix[9], double prior_mm) {
    factor l = {.xx = sqrt(matrix[0])};
    l.yx = matrix[3] / l.xx;
    l.zx = matrix[6] / l.xx;
    l.yy = sqrt(matrix[4] - l.yx * l.yx);
    l.zy = (matrix[7] - l.zx * l.yx) / l.yy;
    l.zz = sqrt(matrix[8] + 1 / (prior_mm * prior_mm) - l.zx * l.zx - l.zy * l.zy);
    return l;
}

static void substitute_forward(const factor *l, double v[3]) {
    v[0] /= l->xx;
    v[1] = (v[1] - l->yx * v[0]) / l->yy;
    v[2] = (v[2] - l->zx * v[0] - l->zy * v[1]) / l->zz;
}

static vec3s solved(const factor *l, const double right[3]) {
    double v[3] = {right[0], right[1], right[2]};
    substitute_forward(l, v);
    const double z = v[2] / l->zz, y = (v[1] - l->zy * z) / l->yy;
    return gn_vec3((float)((v[0] - l->yx * y - l->zx * z) / l->xx), (float)y, (float)z);
}

/* Moves a point to where its sightings put it, and writes their equations as they then are. */
static void triangulate(const gn_bundle *bundle, gn_map_point *point, equations seen[GN_KEYFRAMES]) {
    double matrix[9], right[3];
    memcpy(matrix, point->matrix, sizeof matrix);
    memcpy(right, point->right, sizeof right);
    for (int place = 0; place < GN_KEYFRAMES; place++)
        if (point->in_window >> place & 1) {
            seen[place] = linearised(bundle, point, place);
            add_to_point(point, &seen[place], 1, matrix, right);
        }
    const factor raised = factored(matrix, HEIGHT_PRIOR_MM), flat = factored(matrix, FLAT_PRIOR_MM);
    const double doubt_mm = 1 / raised.zz, height_mm = fabsf(solved(&raised, right).z);
    const bool is_raised =
        point->stands_out || (point->sighting_count > 3 && height_mm > FLAT_TOLERANCE_MM + 4 * doubt_mm);
    const vec3s position_mm = glms_vec3_add(point->first_mm, solved(is_raised ? &raised : &flat, right)),
                shift_mm = glms_vec3_sub(position_mm, point->position_mm);
    const float eye_mm =
        gn_pose_inverse(&bundle->keyframes[last_place(bundle)].camera_from_map).translation_mm.z;
    if (!gn_finite3(position_mm) || position_mm.z > 0.8f * eye_mm)
        return;
    point->position_mm = position_mm;
    point->height_doubt_mm = is_raised ? (float)(HEIGHT_DOUBT * doubt_mm) : 0;
    for (int place = 0; place < GN_KEYFRAMES; place++)
        for (int i = 0; i < 2 && point->in_window >> place & 1; i++)
            seen[place].residuals[i] -= along_shift(seen[place].rows[i], shift_mm);
}

/* The normal equations for the motions of all the keyframes. */
typedef struct {
    double matrix[UNKNOWNS * UNKNOWNS], right[UNKNOWNS];
} reduced_system;

/* Adds a point's sightings, and eliminates the point by the Schur complement. */
GN_VECTORISED static void add_point(reduced_system *restrict system, const gn_map_point *point,
                                    const equations seen[GN_KEYFRAMES]) {
    double matrix[9], right[3], couplings[3][UNKNOWNS] = {{0}}, weights[GN_KEYFRAMES] = {0};
    memcpy(matrix, point->matrix, sizeof matrix);
    memcpy(right, point->right, sizeof right);
    for (int place = 0; place < GN_KEYFRAMES; place++)
        if (point->in_window >> place & 1) {
            const float *residuals = seen[place].residuals;
            weights[place] =
                1 / (1 + (glm_pow2(residuals[0]) + glm_pow2(residuals[1])) / glm_pow2(OUTLIER_SIGMAS));
            add_to_point(point, &seen[place], weights[place], matrix, right);
        }
    const factor l = factored(matrix, point->height_doubt_mm > 0 ? HEIGHT_PRIOR_MM : FLAT_PRIOR_MM);
    const vec3s step_mm =
        glms_vec3_sub(glms_vec3_add(point->first_mm, solved(&l, right)), point->position_mm);
    if (!gn_finite3(step_mm))
        return;
    for (int i = 0; i < UNKNOWNS; i++) {
        const int place = i / POSE;
        double coupling[3] = {0};
        for (int k = 0; k < 2 && weights[place] > 0; k++) {
            const float *row = seen[place].rows[k];
            const double weighted = weights[place] * row[i % POSE];
            system->right[i] += weighted * (seen[place].residuals[k] - along_shift(row, step_mm));
            for (int j = 0; j < POSE; j++)
                system->matrix[i * UNKNOWNS + place * POSE + j] += weighted * row[j];
            for (int axis = 0; axis < 3; axis++)
                coupling[axis] += weighted * row[SHIFT + axis];
        }
        substitute_forward(&l, coupling);
        for (int axis = 0; axis < 3; axis++)
            couplings[axis][i] = coupling[axis];
    }
    for (int i = 0; i < UNKNOWNS; i++)
        for (int j = 0; j < UNKNOWNS && weights[i / POSE] > 0; j++)
            system->matrix[i * UNKNOWNS + j] -= couplings[0][i] * couplings[0][j] +
                                                couplings[1][i] * couplings[1][j] +
                                                couplings[2][i] * couplings[2][j];
}

static void move_keyframe(gn_keyframe *keyframe, const double step[POSE]) {
    keyframe->camera_from_map = gn_pose_moved(&keyframe->camera_from_map, gn_motion_of(step), 1);
    for (int i = 0; i < POSE * POSE; i++)
        keyframe->right[i / POSE] -= keyframe->matrix[i] * step[i % POSE];
}

void gn_bundle_adjust(gn_bundle *bundle, gn_point_list points) {
    const int used = bundle->count < GN_KEYFRAMES ? (int)bundle->count : GN_KEYFRAMES;
    reduced_system system = {0};
    for (int i = 0; i < UNKNOWNS; i++) {
        const gn_keyframe *keyframe = &bundle->keyframes[i / POSE];
        memcpy(&system.matrix[i * UNKNOWNS + i - i % POSE], &keyframe->matrix[(ptrdiff_t)i % POSE * POSE],
               POSE * sizeof(double));
        system.matrix[i * UNKNOWNS + i] += i / POSE >= used;
        system.right[i] = keyframe->right[i % POSE];
    }
    equations seen[GN_KEYFRAMES];
    for (int i = 0; i < points.count; i++)
        if (points.points[i]->in_window && points.points[i]->sighting_count > 1) {
            triangulate(bundle, points.points[i], seen);
            add_point(&system, points.points[i], seen);
        }
    if (!gn_solve_symmetric(UNKNOWNS, system.matrix, system.right))
        return;
    for (int place = 0; place < used; place++)
        move_keyframe(&bundle->keyframes[place], &system.right[(ptrdiff_t)place * POSE]);
    for (int i = 0; i < points.count; i++)
        if (points.points[i]->in_window)
            triangulate(bundle, points.points[i], seen);
}
