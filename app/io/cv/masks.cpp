#include "io/cv/bridge.hpp"

#include <opencv2/imgproc.hpp>
#if CV_VERSION_MAJOR >= 5
#include <opencv2/geometry.hpp> // The kinds of distance have moved here.
#endif

extern "C" {
#include "io/cv/masks.h"
}

static cv::Mat mask_view(const uint8_t *mask, int width, int height) {
    return {height, width, CV_8U, const_cast<uint8_t *>(mask)};
}

bool gn_cv_label(const uint8_t *mask, int width, int height, int32_t *labels, int *count, gn_error *error) {
    return gn::guarded(error, "cannot find its patches", [&] {
        cv::Mat result(height, width, CV_32S, labels);
        *count = cv::connectedComponents(mask_view(mask, width, height), result, 4, CV_32S) - 1;
        return true;
    });
}

bool gn_cv_distances(const uint8_t *mask, int width, int height, float *distances, gn_error *error) {
    return gn::guarded(error, "cannot measure it", [&] {
        cv::Mat result(height, width, CV_32F, distances);
        cv::distanceTransform(mask_view(mask, width, height), result, cv::DIST_L2, cv::DIST_MASK_PRECISE);
        return true;
    });
}
