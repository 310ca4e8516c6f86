#include "io/cv/bridge.hpp"

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>

#define HAS_ARUCO_DETECTOR (CV_VERSION_MAJOR * 100 + CV_VERSION_MINOR >= 407)
#if HAS_ARUCO_DETECTOR
#include <opencv2/objdetect/aruco_detector.hpp>
#else
#include <opencv2/aruco.hpp>
#endif

extern "C" {
#include "io/cv/tags.h"
}

// Larger frames are searched at this size: the thresholding windows suit it, and it is quick.
static const double SEARCH_SIDE_PX = 1920;

using Quads = std::vector<std::vector<cv::Point2f>>;

static auto dictionary() {
    return cv::aruco::getPredefinedDictionary(cv::aruco::DICT_APRILTAG_36h11);
}

static void detect(const cv::Mat &grey, Quads &quads, std::vector<int> &ids) {
    cv::aruco::DetectorParameters parameters;
    parameters.adaptiveThreshWinSizeMin = 9; // Two window sizes find all that the default three do.
    parameters.adaptiveThreshWinSizeMax = 25;
    parameters.adaptiveThreshWinSizeStep = 16;
    parameters.polygonalApproxAccuracyRate = 0.05; // Blur rounds the corners of small tags.
#if HAS_ARUCO_DETECTOR
    cv::aruco::ArucoDetector(dictionary(), parameters).detectMarkers(grey, quads, ids);
#else
    cv::aruco::detectMarkers(grey, dictionary(), quads, ids,
                             cv::makePtr<cv::aruco::DetectorParameters>(parameters));
#endif
}

// Applies an unsharp mask. The contrast is halved, so that the overshoot on white paper does not clip.
static void sharpen(cv::Mat &grey) {
    const double sigma_px = 2.5, amount = 2;
    cv::Mat blurred;
    cv::GaussianBlur(grey, blurred, {}, sigma_px);
    cv::addWeighted(grey, (1 + amount) / 2, blurred, -amount / 2, 32, grey);
}

bool gn_cv_tag_cells(int id, bool white[GN_TAG_CELLS][GN_TAG_CELLS], gn_error *error) {
    return gn::guarded(error, "cannot draw a tag", [&] {
        cv::Mat cells;
#if HAS_ARUCO_DETECTOR
        cv::aruco::generateImageMarker(dictionary(), id, GN_TAG_CELLS, cells);
#else
        cv::aruco::drawMarker(dictionary(), id, GN_TAG_CELLS, cells);
#endif
        for (int row = 0; row < GN_TAG_CELLS; row++)
            for (int column = 0; column < GN_TAG_CELLS; column++)
                white[row][column] = cells.at<uchar>(row, column) != 0;
        return true;
    });
}

int gn_cv_find_tags(const gn_image *image, gn_tag_search how, gn_cv_tag *tags, int max_tags,
                    gn_error *error) {
    Quads quads;
    std::vector<int> ids;
    const double scale = std::min(1.0, SEARCH_SIDE_PX / std::max(image->width, image->height));
    const bool ok = gn::guarded(error, "cannot search for tags", [&] {
        cv::Mat grey;
        cv::cvtColor(gn::view(image), grey, cv::COLOR_BGRA2GRAY);
        if (scale < 1)
            cv::resize(grey, grey, {}, scale, scale, cv::INTER_AREA);
        if (how == GN_SEARCH_MIRRORED)
            cv::flip(grey, grey, 1);
        if (how == GN_SEARCH_SHARPENED)
            sharpen(grey);
        detect(grey, quads, ids);
        return true;
    });
    if (!ok)
        return -1;
    const int count = std::min(max_tags, static_cast<int>(ids.size()));
    for (int i = 0; i < count; i++) {
        tags[i].id = ids[i];
        for (int c = 0; c < 4; c++) {
            tags[i].corners_px[c][0] = static_cast<float>((quads[i][c].x + 0.5) / scale - 0.5);
            tags[i].corners_px[c][1] = static_cast<float>((quads[i][c].y + 0.5) / scale - 0.5);
        }
    }
    return count;
}

bool gn_cv_planar_pose(const float *points, const float *rays, int count, float rotation[3][3],
                       float translation[3]) {
    return gn::guarded(nullptr, "cannot fit a pose", [&] {
        std::vector<cv::Point3d> plane;
        std::vector<cv::Point2d> seen;
        for (int i = 0; i < 2 * count; i += 2) {
            plane.emplace_back(points[i], points[i + 1], 0);
            seen.emplace_back(rays[i], rays[i + 1]);
        }
        cv::Vec3d turn, shift;
        if (!cv::solvePnP(plane, seen, cv::Matx33d::eye(), cv::noArray(), turn, shift, false,
                          cv::SOLVEPNP_SQPNP))
            return false;
        cv::Matx33d matrix;
        cv::Rodrigues(turn, matrix);
        for (int row = 0; row < 3; row++) {
            translation[row] = static_cast<float>(shift[row]);
            for (int column = 0; column < 3; column++)
                rotation[column][row] = static_cast<float>(matrix(row, column));
        }
        return cv::checkRange(matrix) && cv::checkRange(shift);
    });
}
