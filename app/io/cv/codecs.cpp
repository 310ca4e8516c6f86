#include "io/cv/bridge.hpp"

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

extern "C" {
#include "core/math/map.h"
#include "io/cv/codecs.h"
}

static bool decode(const void *data, size_t size, int flags, int max_side, gn_image *image, gn_error *error) {
    return gn::guarded(error, "cannot decode the image", [&] {
        cv::Mat pixels;
        try {
            if (size)
                pixels = cv::imdecode(
                    cv::_InputArray(static_cast<const uchar *>(data), static_cast<int>(size)), flags);
        } catch (const cv::Exception &refusal) {
            if (refusal.func != "validateInputImageSize")
                throw;
            return gn_fail(error, "the picture is outside the limit of 1 to %d pixels a side",
                           GN_IMAGE_MAX_SIDE);
        }
        if (pixels.empty())
            return gn_fail(error, "%s",
                           size ? "not an image in a known format, or damaged" : "the file is empty");
        if (pixels.depth() != CV_8U)
            pixels.convertTo(pixels, CV_8U, pixels.depth() == CV_16U ? 1 / 257.0 : 255.0);
        if (max_side && std::max(pixels.cols, pixels.rows) > max_side)
            cv::resize(pixels, pixels, {std::min(pixels.cols, max_side), std::min(pixels.rows, max_side)}, 0,
                       0, cv::INTER_AREA);
        return gn::to_image(pixels, image, error);
    });
}

static bool decode_photo(const void *data, size_t size, gn_image *image, gn_error *error) {
    return decode(data, size, cv::IMREAD_COLOR, 0, image, error);
}

static bool decode_texture(const void *data, size_t size, int max_side, gn_image *image, gn_error *error) {
    return decode(data, size, cv::IMREAD_UNCHANGED, max_side, image, error);
}

static bool decode_map(const void *data, size_t size, gn_map *map, gn_error *error) {
    return gn::guarded(error, "cannot decode the image", [&] {
        cv::Mat pixels = cv::imdecode(
            cv::_InputArray(static_cast<const uchar *>(data), static_cast<int>(size)), cv::IMREAD_UNCHANGED);
        if (pixels.empty())
            return gn_fail(error, "the image is damaged or cut short, or has no colour channels");
        if (!gn_map_alloc(map, pixels.cols, pixels.rows, error))
            return false;
        pixels.convertTo(pixels, CV_32F);
        cv::Mat texels(map->height, map->width, CV_32FC3, map->texels);
        const int red = pixels.channels() < 3 ? 0 : 2, sources_and_targets[] = {red, 0, red / 2, 1, 0, 2};
        cv::mixChannels(&pixels, 1, &texels, 1, sources_and_targets, 3);
        return true;
    });
}

static void *encode(const gn_image *image, const char *ending, bool with_alpha, size_t *size,
                    gn_error *error) {
    std::vector<uchar> encoded;
    const bool ok = gn::guarded(error, "cannot encode the image", [&] {
        cv::Mat pixels;
        if (with_alpha)
            pixels = gn::view(image);
        else
            cv::cvtColor(gn::view(image), pixels,
                         strcasecmp(ending, ".pgm") == 0 ? cv::COLOR_BGRA2GRAY : cv::COLOR_BGRA2BGR);
        return cv::imencode(ending, pixels, encoded) || gn_fail(error, "cannot encode the image");
    });
    void *copy = ok ? gn_alloc(encoded.size(), 1, error) : nullptr;
    *size = encoded.size();
    return copy ? std::memcpy(copy, encoded.data(), encoded.size()) : nullptr;
}

extern "C" GN_EXPORTED const gn_cv_codecs gn_module = {decode_photo, decode_texture, decode_map, encode};
