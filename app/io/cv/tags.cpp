#include "io/cv/bridge.hpp"

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>

#define HAS_ARUCO_DETECTOR (CV_VERSION_MAJOR * 100 + CV_VERSION_MINOR >= 407)
#if HAS_ARUCO_DETECTOR
#include <opencv2/objdetect/aruco_detector.hpp>
#else
#include <opencv2/aruco.hpp>
#endif

#include <apriltag/apriltag.h>
#include <apriltag/tag36h11.h>

#include <memory>

extern "C" {
#include "io/cv/tags.h"
}

// Larger frames are searched at the first size, and a quick search looks for outlines at the second or less.
static const double SEARCH_SIDE_PX = 1920, QUICK_SIDE_PX = 640;

static auto dictionary() {
    return cv::aruco::getPredefinedDictionary(cv::aruco::DICT_APRILTAG_36h11);
}

template <typename Type> using Owned = std::unique_ptr<Type, void (*)(Type *)>;

// The table that corrects one wrong cell is built in under a millisecond. That for two takes 37 MB, and finds
// no more in real photos.
static Owned<zarray_t> detect(const cv::Mat &grey, float decimation) {
    const Owned<apriltag_family_t> family(tag36h11_create(), tag36h11_destroy);
    const Owned<apriltag_detector_t> detector(apriltag_detector_create(), apriltag_detector_destroy);
    apriltag_detector_add_family_bits(detector.get(), family.get(), 1);
    detector->quad_decimate = decimation;
    image_u8_t pixels = {grey.cols, grey.rows, static_cast<int32_t>(grey.step), grey.data};
    return {apriltag_detector_detect(detector.get(), &pixels), apriltag_detections_destroy};
}

// libapriltag has pixel centres on halves. Its corners run anticlockwise from the top right of a tag as
// OpenCV draws it.
static gn_cv_tag tag_of(const apriltag_detection_t *found, double scale) {
    gn_cv_tag tag = {found->id, {}};
    for (int c = 0; c < 4; c++)
        for (int axis = 0; axis < 2; axis++)
            tag.corners_px[c][axis] = static_cast<float>(found->p[(5 - c) % 4][axis] / scale - 0.5);
    return tag;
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
    const int side_px = std::max(image->width, image->height);
    const double scale = std::min(1.0, SEARCH_SIDE_PX / side_px),
                 decimation = how == GN_SEARCH_THOROUGH ? 1 : std::ceil(scale * side_px / QUICK_SIDE_PX);
    if (scale * std::min(image->width, image->height) < decimation * (GN_TAG_CELLS + 2))
        return 0; // No tag fits, and libapriltag would read outside so small a picture.
    int count = 0;
    const bool ok = gn::guarded(error, "cannot search for tags", [&] {
        cv::Mat grey;
        cv::cvtColor(gn::view(image), grey, cv::COLOR_BGRA2GRAY);
        if (scale < 1)
            cv::resize(grey, grey, {}, scale, scale, cv::INTER_AREA);
        if (how == GN_SEARCH_MIRRORED)
            cv::flip(grey, grey, 1);
        if (how == GN_SEARCH_SHARPENED)
            sharpen(grey);
        const Owned<zarray_t> found = detect(grey, static_cast<float>(decimation));
        for (; count < std::min(max_tags, zarray_size(found.get())); count++) {
            const apriltag_detection_t *detection = nullptr;
            zarray_get(found.get(), count, static_cast<void *>(&detection));
            tags[count] = tag_of(detection, scale);
        }
        return true;
    });
    return ok ? count : -1;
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
