// What every C wrapper of OpenCV shares. No exception crosses into C. Thread-safe.
#pragma once

#include <opencv2/core.hpp>

extern "C" {
#include "core/image.h"
}

// Marks a module's table of functions, which is the only symbol that the module exports.
#define GN_EXPORTED __attribute__((visibility("default")))

namespace gn {

// Returns a matrix that borrows the image's pixels.
inline cv::Mat view(const gn_image *image) {
    return {image->height, image->width, CV_8UC4, image->pixels, static_cast<size_t>(image->stride)};
}

// Runs `body`, which returns whether it succeeded, and turns an exception into "what: cause".
template <typename Body> bool guarded(gn_error *error, const char *what, Body body) {
    try {
        return body();
    } catch (const cv::Exception &exception) {
        // The parsers put the line and the cause in `func`.
        const std::string &cause =
            exception.code == cv::Error::StsParseError ? exception.func : exception.err;
        return gn_fail(error, "%s: %s", what, cause.c_str());
    } catch (const std::exception &exception) {
        return gn_fail(error, "%s: %s", what, exception.what());
    }
}

// Allocates `image` and fills it from 8-bit grey, BGR or BGRA pixels.
bool to_image(const cv::Mat &pixels, gn_image *image, gn_error *error);

} // namespace gn
