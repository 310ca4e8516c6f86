/* The deformation is a Gaussian process over space, which is nearly symmetric between the face's two sides.
 * Its values at the landmarks are linear in weights with a unit normal prior, so Gauss-Newton finds those
 * weights together with the pose. */
#include "light/face/fit.h"

#include <stdlib.h>
#include <string.h>

#include <lapacke.h>

#include "core/geometry/normals.h"
#include "core/math/solve.h"

enum { MARKS = GN_FACE_MARKS, POSE = 6, UNKNOWNS = POSE + 3 * MARKS, POSE_ROUNDS = 10, SHAPE_ROUNDS = 4 };

static const float FEATURE_NOISE_MM = 1.5f, BROW_NOISE_MM = 4, OUTLINE_NOISE_MM = 3, ALONG_OUTLINE_MM = 10;
static const float OUTLIER_NOISES = 2, WORST_MISFIT_MM = 14;

/* Faces differ at two scales, each with a standard deviation and a correlation length. */
static const struct { float size_mm, reach_mm; } SHAPE_SCALES[] = {{2.5f, 55}, {1.3f, 20}};
static const float SYMMETRY = 0.92f;

typedef struct {
    const gn_face_template *template;
    vec2s rays[MARKS];
    gn_pose pose;
    int count;                       /* Number of unknowns: the pose alone, or the pose and the weights. */
    double factors[3][MARKS][MARKS]; /* Cholesky factor of each axis's covariance. */
    double weights[3][MARKS];
    double matrix[UNKNOWNS * UNKNOWNS], rhs[UNKNOWNS];
    float misfit_mm; /* Root mean square residual of the landmarks, without the jaw's. */
} fitting;

/* Returns the covariance between the displacements at two points, for each axis. */
static vec3s covariance(vec3s a, vec3s b) {
    const float direct = glms_vec3_distance2(a, b), mirrored = direct + 4 * a.x * b.x;
    vec3s sum = gn_grey(0);
    for (int i = 0; i < GN_COUNT(SHAPE_SCALES); i++) {
        const float rate = -0.5f / (SHAPE_SCALES[i].reach_mm * SHAPE_SCALES[i].reach_mm),
                    own = expf(rate * direct), other = SYMMETRY * expf(rate * mirrored);
        sum = gn_along(sum, gn_vec3(own - other, own + other, own + other),
                       SHAPE_SCALES[i].size_mm * SHAPE_SCALES[i].size_mm);
    }
    return sum;
}

static vec3s displacement_of(const fitting *fit, int mark) {
    vec3s sum = gn_grey(0);
    for (int axis = 0; fit->count > POSE && axis < 3; axis++)
        for (int j = 0; j <= mark; j++)
            sum.raw[axis] += (float)(fit->factors[axis][mark][j] * fit->weights[axis][j]);
    return sum;
}

static vec2s ray_to(const fitting *fit, vec3s point) {
    const vec3s seen = gn_pose_apply(&fit->pose, point);
    return glms_vec2_divs(gn_xy(seen), seen.z);
}

/* Returns the candidate for a jaw landmark that lies farthest out in the picture, and so on the
 * silhouette. */
static vec3s point_on_outline(const fitting *fit, int mark) {
    const vec3s *candidates = fit->template->jaw[mark], *best = candidates;
    const vec2s outward = glms_vec2_scale(gn_xy(fit->pose.rotation.col[0]), candidates->x);
    for (const vec3s *candidate = candidates; candidate < candidates + GN_JAW_CANDIDATES; candidate++)
        best = glms_vec2_dot(glms_vec2_sub(ray_to(fit, *candidate), ray_to(fit, *best)), outward) > 0
                   ? candidate
                   : best;
    return *best;
}

/* Adds the equation of a landmark along a direction in the picture, and returns its residual. */
static float add_equation(fitting *fit, int mark, vec3s point, vec2s along, float noise_mm) {
    const vec2s ray = ray_to(fit, point);
    const vec3s slope = glms_mat3_mulv(glms_mat3_transpose(fit->pose.rotation),
                                       gn_vec3(along.x, along.y, -glms_vec2_dot(along, ray))),
                turn = glms_vec3_cross(point, slope);
    const float residual_mm = glms_vec2_dot(glms_vec2_sub(fit->rays[mark], ray), along) *
                              gn_pose_apply(&fit->pose, point).z,
                scaled_residual = residual_mm / (OUTLIER_NOISES * noise_mm);
    float row[UNKNOWNS] = {turn.x, turn.y, turn.z, slope.x, slope.y, slope.z};
    for (int axis = 0; fit->count > POSE && axis < 3; axis++)
        for (int j = 0; j <= mark; j++)
            row[POSE + axis * MARKS + j] = slope.raw[axis] * (float)fit->factors[axis][mark][j];
    gn_normal_add(fit->count, fit->matrix, fit->rhs, row, residual_mm,
                  1 / (noise_mm * noise_mm * sqrtf(1 + scaled_residual * scaled_residual)));
    return residual_mm;
}

static void add_landmarks(fitting *fit) {
    for (int i = 0; i < GN_JAW_MARKS; i++) {
        const vec3s point = glms_vec3_add(point_on_outline(fit, i), displacement_of(fit, i));
        const vec2s along = glms_vec2_normalize(
            glms_vec2_sub(fit->rays[gn_min(i + 1, GN_JAW_MARKS - 1)], fit->rays[gn_max(i - 1, 0)]));
        add_equation(fit, i, point, along, ALONG_OUTLINE_MM);
        add_equation(fit, i, point, gn_vec2(-along.y, along.x), OUTLINE_NOISE_MM);
    }
    float squares = 0;
    for (int i = GN_JAW_MARKS; i < MARKS; i++) {
        const vec3s point = glms_vec3_add(fit->template->marks[i], displacement_of(fit, i));
        const float noise_mm = i < GN_MARK_BRIDGE ? BROW_NOISE_MM : FEATURE_NOISE_MM;
        squares += glms_vec2_norm2(gn_vec2(add_equation(fit, i, point, gn_vec2(1, 0), noise_mm),
                                           add_equation(fit, i, point, gn_vec2(0, 1), noise_mm)));
    }
    fit->misfit_mm = sqrtf(squares / (MARKS - GN_JAW_MARKS));
}

static bool improve(fitting *fit) {
    const int count = fit->count;
    double *step = fit->rhs;
    memset(fit->matrix, 0, (size_t)count * (size_t)count * sizeof *fit->matrix);
    for (int i = 0; i < count; i++) {
        fit->matrix[i * count + i] = i >= POSE;
        step[i] = i < POSE ? 0 : -fit->weights[(i - POSE) / MARKS][(i - POSE) % MARKS];
    }
    add_landmarks(fit);
    if (!gn_solve_symmetric(count, fit->matrix, step))
        return false;
    const gn_motion motion = {.turn_rad = gn_vec3((float)step[0], (float)step[1], (float)step[2]),
                              .shift_mm = gn_vec3((float)step[3], (float)step[4], (float)step[5])};
    fit->pose = gn_pose_moved(&fit->pose, motion, 1);
    for (int i = POSE; i < count; i++)
        fit->weights[(i - POSE) / MARKS][(i - POSE) % MARKS] += step[i];
    return true;
}

/* Fits the pose, starting from a face that looks into the camera. */
static bool find_pose(fitting *fit, const gn_camera *camera, const gn_landmarks *seen, gn_error *error) {
    const vec2s eyes = gn_landmarks_eye_line(seen),
                middle = gn_camera_ray(camera, gn_landmarks_mean(seen, GN_MARK_LEFT_EYE, 2 * GN_EYE_MARKS));
    const vec3s away = gn_unit(gn_vec3(middle.x, middle.y, 1)),
                up = gn_unit(glms_vec3_cross(gn_vec3(eyes.x, eyes.y, 0), away));
    const float distance_mm = GN_FACE_SIZE_MM * camera->focal_px.x / gn_landmarks_size_px(seen);
    fit->pose = (gn_pose){{.col = {glms_vec3_cross(away, up), away, up}}, glms_vec3_scale(away, distance_mm)};
    fit->count = POSE;
    for (int i = 0; i < MARKS; i++)
        fit->rays[i] = gn_camera_ray(camera, seen->px[i]);
    bool ok = isfinite(distance_mm);
    for (int round = 0; ok && round < POSE_ROUNDS; round++)
        ok = improve(fit);
    return (ok && fit->misfit_mm < WORST_MISFIT_MM && fit->pose.translation_mm.z > GN_EYES_APART_MM &&
            glms_vec3_dot(fit->pose.rotation.col[1], away) > 0) ||
           gn_fail(
               error,
               "the landmarks do not fit a face; they must be the 68 of dlib, in its order, and in pixels");
}

static fitting *start(const gn_face_template *template, const gn_camera *camera, const gn_landmarks *seen,
                      gn_error *error) {
    fitting *fit = gn_alloc(1, sizeof *fit, error);
    if (fit)
        fit->template = template;
    if (!fit || find_pose(fit, camera, seen, error))
        return fit;
    free(fit);
    return NULL;
}

bool gn_face_fit_pose(const gn_face_template *template, const gn_camera *camera, const gn_landmarks *seen,
                      gn_pose *camera_from_face, gn_error *error) {
    fitting *fit = start(template, camera, seen, error);
    if (!fit)
        return false;
    *camera_from_face = fit->pose;
    free(fit);
    return true;
}

static bool find_deformation(fitting *fit) {
    /* This jitter keeps the covariance positive definite where landmarks coincide. */
    const float own_variance = 0.02f;
    for (int i = 0; i < MARKS; i++)
        for (int j = 0; j <= i; j++) {
            const vec3s shared = covariance(fit->template->marks[i], fit->template->marks[j]);
            for (int axis = 0; axis < 3; axis++)
                fit->factors[axis][i][j] = shared.raw[axis] + (i == j ? own_variance : 0);
        }
    bool ok = true;
    for (int axis = 0; axis < 3; axis++)
        ok &= LAPACKE_dpotrf(LAPACK_ROW_MAJOR, 'L', MARKS, fit->factors[axis][0], MARKS) == 0;
    fit->count = UNKNOWNS;
    for (int round = 0; ok && round < SHAPE_ROUNDS; round++)
        ok = improve(fit);
    return ok;
}

/* Moves a point by the Gaussian process's mean, given the displacements at the landmarks. */
static vec3s deformed(const vec3s *marks, const vec3s *coefficients, vec3s point) {
    vec3s moved = point;
    for (int i = 0; i < MARKS; i++)
        moved = glms_vec3_muladd(covariance(point, marks[i]), coefficients[i], moved);
    return moved;
}

static void deform(const fitting *fit, gn_face_shape *shape) {
    const gn_face_template *template = fit->template;
    vec3s coefficients[MARKS];
    for (int i = MARKS - 1; i >= 0; i--) {
        for (int axis = 0; axis < 3; axis++) {
            double rest = fit->weights[axis][i];
            for (int j = i + 1; j < MARKS; j++)
                rest -= fit->factors[axis][j][i] * coefficients[j].raw[axis];
            coefficients[i].raw[axis] = (float)(rest / fit->factors[axis][i][i]);
        }
        shape->marks[i] = glms_vec3_add(template->marks[i], displacement_of(fit, i));
    }
    gn_mesh *mesh = &shape->mesh;
    for (; mesh->vertex_count < template->mesh.vertex_count; mesh->vertex_count++)
        mesh->vertices[mesh->vertex_count] =
            (gn_vertex){.position = deformed(template->marks, coefficients,
                                             template->mesh.vertices[mesh->vertex_count].position)};
    for (; mesh->triangle_count < template->mesh.triangle_count; mesh->triangle_count++) {
        mesh->triangles[mesh->triangle_count] = template->mesh.triangles[mesh->triangle_count];
        mesh->triangles[mesh->triangle_count].material = 0;
    }
    shape->camera_from_face = fit->pose;
}

bool gn_face_fit_shape(const gn_face_template *template, const gn_camera *camera, const gn_landmarks *seen,
                       gn_face_shape *shape, gn_error *error) {
    fitting *fit = start(template, camera, seen, error);
    shape->mesh = (gn_mesh){0};
    bool ok =
        fit && (find_deformation(fit) || gn_fail(error, "the template cannot be bent to these landmarks")) &&
        gn_mesh_reserve(&shape->mesh, template->mesh.vertex_count, template->mesh.triangle_count, error) &&
        gn_mesh_add_material(&shape->mesh, (gn_material){.texture = -1}, error);
    if (ok)
        deform(fit, shape);
    ok = ok && gn_mesh_fill_normals(&shape->mesh, GN_FACE_CREASE_DEG, error);
    if (!ok)
        gn_mesh_free(&shape->mesh);
    free(fit);
    return ok;
}
