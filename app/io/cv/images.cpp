#include "io/cv/bridge.hpp"

#include <opencv2/imgproc.hpp>

extern "C" {
#include "io/cv/images.h"
}

bool gn::to_image(const cv::Mat &pixels, gn_image *image, gn_error *error) {
    if (!gn_image_alloc(image, pixels.cols, pixels.rows, error))
        return false;
    const int channels = pixels.channels();
    if (channels == 4)
        pixels.copyTo(view(image));
    else
        cv::cvtColor(pixels, view(image), channels == 1 ? cv::COLOR_GRAY2BGRA : cv::COLOR_BGR2BGRA);
    return true;
}

bool gn_cv_orient(gn_image *image, int quarter_turns, bool mirror, gn_error *error) {
    return gn::guarded(error, "cannot turn the picture", [&] {
        if (quarter_turns) {
            static const cv::RotateFlags TURNS[] = {cv::ROTATE_90_CLOCKWISE, cv::ROTATE_180,
                                                    cv::ROTATE_90_COUNTERCLOCKWISE};
            const bool sideways = quarter_turns != 2;
            gn_image turned;
            if (!gn_image_alloc(&turned, sideways ? image->height : image->width,
                                sideways ? image->width : image->height, error))
                return false;
            cv::rotate(gn::view(image), gn::view(&turned), TURNS[quarter_turns - 1]);
            gn_image_free(image);
            *image = turned;
        }
        if (mirror)
            cv::flip(gn::view(image), gn::view(image), 1);
        return true;
    });
}

bool gn_cv_shrink(const gn_image *image, int max_side, gn_image *copy, gn_error *error) {
    if (!gn_image_alloc(copy, std::min(image->width, max_side), std::min(image->height, max_side), error))
        return false;
    const bool ok = gn::guarded(error, "cannot shrink the picture", [&] {
        cv::resize(gn::view(image), gn::view(copy), {copy->width, copy->height}, 0, 0, cv::INTER_AREA);
        return true;
    });
    if (!ok)
        gn_image_free(copy);
    return ok;
}

bool gn_cv_scale(const gn_image *image, const gn_image *scaled, gn_error *error) {
    return gn::guarded(error, "cannot scale the picture", [&] {
        cv::resize(gn::view(image), gn::view(scaled), {scaled->width, scaled->height}, 0, 0,
                   cv::INTER_LINEAR);
        return true;
    });
}
