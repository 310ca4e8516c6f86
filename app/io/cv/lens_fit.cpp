#include "io/cv/bridge.hpp"

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#if CV_VERSION_MAJOR >= 5
#include <opencv2/objdetect.hpp> // The chessboard finder has moved here.
#endif

extern "C" {
#include "io/cv/lens_fit.h"
}

static const double SEARCH_SIDE_PX = 1280;

// Returns half the side of the window for refining corners. The window must hold a corner's own edges, and
// none of its neighbours'.
static int half_window_px(const std::vector<cv::Point2f> &corners, size_t columns) {
    double nearest = INFINITY;
    for (size_t i = 0; i < corners.size(); i++) {
        if (i % columns)
            nearest = std::min(nearest, cv::norm(corners[i] - corners[i - 1]));
        if (i >= columns)
            nearest = std::min(nearest, cv::norm(corners[i] - corners[i - columns]));
    }
    return std::clamp(static_cast<int>(0.3 * nearest), 2, 24);
}

int gn_cv_find_chessboard(const gn_image *image, int columns, int rows, float *corners_px, gn_error *error) {
    bool found = false;
    const bool ok = gn::guarded(error, "cannot search for the chessboard", [&] {
        const double scale = std::min(1.0, SEARCH_SIDE_PX / std::max(image->width, image->height));
        if (scale * std::min(image->width, image->height) < 32)
            return true;
        cv::Mat grey, small;
        cv::cvtColor(gn::view(image), grey, cv::COLOR_BGRA2GRAY);
        cv::resize(grey, small, {}, scale, scale, cv::INTER_AREA);
        std::vector<cv::Point2f> corners;
        found = cv::findChessboardCorners(small, {columns, rows}, corners,
                                          cv::CALIB_CB_ADAPTIVE_THRESH | cv::CALIB_CB_NORMALIZE_IMAGE |
                                              cv::CALIB_CB_FAST_CHECK);
        if (!found)
            return true;
        for (cv::Point2f &corner : corners)
            corner = (corner + cv::Point2f(0.5, 0.5)) / scale - cv::Point2f(0.5, 0.5);
        const int half = half_window_px(corners, columns);
        cv::cornerSubPix(grey, corners, {half, half}, {-1, -1},
                         {cv::TermCriteria::COUNT + cv::TermCriteria::EPS, 40, 0.001});
        std::memcpy(corners_px, corners.data(), corners.size() * sizeof(cv::Point2f));
        return true;
    });
    return ok ? found : -1;
}

bool gn_cv_fit_lens(gn_cv_view *views, int count, int radial_terms, gn_cv_lens_fit *fit, gn_error *error) {
    return gn::guarded(error, "the views fix no camera", [&] {
        std::vector<std::vector<cv::Point3f>> points(count);
        std::vector<std::vector<cv::Point2f>> pixels(count);
        for (int v = 0; v < count; v++)
            for (int i = 0; i < 2 * views[v].count; i += 2) {
                points[v].emplace_back(views[v].points_mm[i], views[v].points_mm[i + 1], 0);
                pixels[v].emplace_back(views[v].pixels[i], views[v].pixels[i + 1]);
            }
        cv::Mat1d matrix, distortion, deviations, errors;
        const int flags = cv::CALIB_USE_LU | (radial_terms < 3 ? cv::CALIB_FIX_K3 : 0) |
                          (radial_terms < 2 ? cv::CALIB_FIX_K2 : 0);
        fit->error_px =
            cv::calibrateCamera(points, pixels, {fit->camera.width, fit->camera.height}, matrix, distortion,
                                cv::noArray(), cv::noArray(), deviations, cv::noArray(), errors, flags);
        std::copy(matrix.begin(), matrix.end(), fit->camera.matrix);
        std::copy(distortion.begin(), distortion.end(), fit->camera.distortion);
        fit->focal_deviation_px = std::max(deviations(0), deviations(1));
        fit->centre_deviation_px = std::max(deviations(2), deviations(3));
        for (int v = 0; v < count; v++)
            views[v].error_px = errors(v);
        return true;
    });
}
