#include "track/calibrate/solve.h"

#include "camera/camera_file.h"
#include "core/math/robust.h"
#include "io/cv/lens_fit.h"

enum { MIN_VIEWS = 5 };

static const float MIN_TILT_DEG = 15, MIN_SPREAD_DEG = 12, MIN_SPAN = 0.5f;
static const float MAX_FOCAL_DEVIATION = 0.01f;
/* These two limits are fractions of the picture's longer side. */
static const float MAX_CENTRE_DEVIATION = 0.015f, MAX_ERROR = 0.002f;
static const float OUTLIER_RATIO = 3, MIN_OUTLIER_PX = 0.5f;
/* Another radial term must shrink the error by this factor. */
static const double EXTRA_TERM_ERROR_RATIO = 0.95;

static bool check_views(const gn_view_set *set, gn_error *error) {
    gn_coverage coverage = gn_view_set_coverage(set);
    if (set->count < MIN_VIEWS)
        return gn_fail(error,
                       "there %s only %d distinct view%s of the target, and at least %d are needed; show it "
                       "at more tilts and places",
                       set->count == 1 ? "is" : "are", set->count, set->count == 1 ? "" : "s", MIN_VIEWS);
    if (coverage.steepest_deg < MIN_TILT_DEG)
        return gn_fail(error,
                       "every view is face-on (the greatest tilt is %.0f degrees), which cannot tell the "
                       "focal length from the distance; tilt the target by 20 to 45 degrees, each way",
                       coverage.steepest_deg);
    if (coverage.spread_deg < MIN_SPREAD_DEG)
        return gn_fail(
            error,
            "every view has the same tilt, to within %.0f degrees, which leaves the lens's centre open; %s",
            coverage.spread_deg, gn_coverage_advice(&coverage));
    return fminf(coverage.span.x, coverage.span.y) >= MIN_SPAN ||
           gn_fail(error,
                   "the views span only %.0f%% of the picture's width and %.0f%% of its height, which leaves "
                   "the distortion open; bring the target into the corners",
                   100 * coverage.span.x, 100 * coverage.span.y);
}

/* A polynomial that was fitted to the middle can turn back before the picture's corners. */
static bool reaches_corners(const gn_cv_calibration *fitted) {
    gn_camera camera = gn_camera_of_calibration(fitted);
    for (int corner = 0; corner < 4; corner++) {
        vec2s wanted =
                  gn_vec2((float)(corner & 1 ? camera.width : 0), (float)(corner & 2 ? camera.height : 0)),
              ray = gn_camera_ray(&camera, wanted), pixel;
        if (!gn_camera_project(&camera, gn_vec3(ray.x, ray.y, 1), &pixel) ||
            !(glms_vec2_distance(pixel, wanted) < 1))
            return false;
    }
    return true;
}

static bool fit_terms(const gn_view_set *set, int radial_terms, gn_cv_lens_fit *fit, gn_cv_view *views,
                      gn_error *error) {
    for (int v = 0; v < set->count; v++)
        views[v] = (gn_cv_view){.count = set->views[v].count,
                                .points_mm = (const float *)set->views[v].points_mm,
                                .pixels = (const float *)set->views[v].pixels,
                                .error_px = 0};
    *fit = (gn_cv_lens_fit){.camera = {.width = set->width, .height = set->height}};
    return gn_cv_fit_lens(views, set->count, radial_terms, fit, error);
}

static int drop_outliers(gn_view_set *set, const gn_cv_view *views) {
    float errors_px[GN_MAX_VIEWS];
    int count = set->count;
    for (int v = 0; v < count; v++)
        errors_px[v] = (float)views[v].error_px;
    float limit_px = fmaxf(OUTLIER_RATIO * gn_trimmed_mean(errors_px, count, 0.5f, 0.5f), MIN_OUTLIER_PX);
    for (int v = count - 1; v >= 0; v--)
        if (views[v].error_px > limit_px)
            gn_view_set_remove(set, v);
    return count - set->count;
}

/* Keeps two radial terms, unless three fit clearly better. If two fold back inside the picture, tries three
 * and then one. */
static void choose_terms(const gn_view_set *set, gn_cv_lens_fit *fit) {
    gn_cv_view views[GN_MAX_VIEWS];
    gn_cv_lens_fit other;
    bool usable = reaches_corners(&fit->camera);
    bool three = fit_terms(set, 3, &other, views, NULL) && reaches_corners(&other.camera) &&
                 (!usable || other.error_px < EXTRA_TERM_ERROR_RATIO * fit->error_px);
    if (three || (!usable && fit_terms(set, 1, &other, views, NULL) && reaches_corners(&other.camera) &&
                  EXTRA_TERM_ERROR_RATIO * other.error_px < fit->error_px))
        *fit = other;
}

static bool check_fit(const gn_cv_lens_fit *fit, const gn_calibration *calibration, gn_error *error) {
    double side_px = gn_max(fit->camera.width, fit->camera.height);
    if (!(fit->error_px < MAX_ERROR * side_px))
        return gn_fail(error,
                       "no lens fits the views: they are off by %.1f px; keep the target flat and still, and "
                       "the zoom and focus fixed",
                       fit->error_px);
    if (!(calibration->focal_deviation < MAX_FOCAL_DEVIATION &&
          fit->centre_deviation_px < MAX_CENTRE_DEVIATION * side_px))
        return gn_fail(error,
                       "the views leave the focal length uncertain by %.1f%% and the centre by %.0f px; add "
                       "closer ones, with more tilt",
                       100 * calibration->focal_deviation, fit->centre_deviation_px);
    return true;
}

bool gn_calibrate(gn_view_set *set, gn_calibration *calibration, gn_error *error) {
    gn_cv_view views[GN_MAX_VIEWS];
    gn_cv_lens_fit fit;
    if (!check_views(set, error) || !fit_terms(set, 2, &fit, views, error))
        return false;
    int dropped = drop_outliers(set, views);
    if (dropped && (!check_views(set, error) || !fit_terms(set, 2, &fit, views, error)))
        return false;
    choose_terms(set, &fit);

    gn_chart_reading readings[GN_MAX_VIEWS];
    for (int v = 0; v < set->count; v++)
        readings[v] = set->views[v].tones;
    *calibration =
        (gn_calibration){.camera = gn_camera_of_calibration(&fit.camera),
                         .error_px = (float)fit.error_px,
                         .focal_deviation = (float)fabs(fit.focal_deviation_px / fit.camera.matrix[0]),
                         .by_edges = gn_curve_from_edges(readings, set->count),
                         .dropped_views = dropped};
    calibration->camera.curve = calibration->by_edges.curve;
    return check_fit(&fit, calibration, error);
}
