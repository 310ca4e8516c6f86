#include "io/cv/bridge.hpp"

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

extern "C" {
#include "io/cv/codecs.h"
#include "io/photo/stored.h"
}

// Decodes the samples as they are stored. It may throw.
static bool decode(const void *data, size_t size, cv::Mat &pixels, gn_error *error) {
    try {
        if (size)
            pixels = cv::imdecode(cv::_InputArray(static_cast<const uchar *>(data), static_cast<int>(size)),
                                  cv::IMREAD_UNCHANGED);
    } catch (const cv::Exception &refusal) {
        if (refusal.func != "validateInputImageSize")
            throw;
        return gn_fail(error, "the picture is outside the limit of 1 to %d pixels a side", GN_IMAGE_MAX_SIDE);
    }
    return !pixels.empty() ||
           gn_fail(error, "%s", size ? "not an image in a known format, or damaged" : "the file is empty");
}

bool gn_read_with_opencv(gn_stored_photo *photo, gn_error *error) {
    return gn::guarded(error, "cannot decode the image", [&] {
        cv::Mat pixels;
        if (!decode(photo->file, photo->file_size, pixels, error))
            return false;
        if (pixels.depth() != CV_8U && pixels.depth() != CV_16U)
            pixels.convertTo(pixels, CV_16U, UINT16_MAX);
        if (!gn_stored_photo_alloc(photo, pixels.cols, pixels.rows, static_cast<int>(pixels.elemSize1()),
                                   error))
            return false;
        cv::Mat samples(pixels.size(), CV_MAKETYPE(pixels.depth(), 4), photo->samples, cv::Mat::AUTO_STEP),
            alpha;
        samples = cv::Scalar::all(UINT16_MAX);
        // Many programs fill the fourth byte of a BMP with zeros, and mean no alpha by it.
        const int last = pixels.channels() - 1, red = last < 2 ? 0 : 2;
        if (last % 2)
            cv::extractChannel(pixels, alpha, last);
        const int sources_and_targets[] = {red, 0, red / 2, 1, 0, 2, last, 3};
        cv::mixChannels(&pixels, 1, &samples, 1, sources_and_targets,
                        last % 2 && cv::countNonZero(alpha) ? 4 : 3);
        return true;
    });
}

static bool decode_texture(const void *data, size_t size, int max_side, gn_image *image, gn_error *error) {
    return gn::guarded(error, "cannot decode the image", [&] {
        cv::Mat pixels;
        if (!decode(data, size, pixels, error))
            return false;
        if (pixels.depth() != CV_8U)
            pixels.convertTo(pixels, CV_8U, pixels.depth() == CV_16U ? 1 / 257.0 : 255.0);
        if (max_side && std::max(pixels.cols, pixels.rows) > max_side)
            cv::resize(pixels, pixels, {std::min(pixels.cols, max_side), std::min(pixels.rows, max_side)}, 0,
                       0, cv::INTER_AREA);
        return gn::to_image(pixels, image, error);
    });
}

static void *encode_bgra(const cv::Mat &bgra, int depth, const char *ending, bool with_alpha, size_t *size,
                         gn_error *error) {
    std::vector<uchar> encoded;
    const bool ok = gn::guarded(error, "cannot encode the image", [&] {
        cv::Mat pixels;
        if (with_alpha)
            pixels = bgra;
        else
            cv::cvtColor(bgra, pixels,
                         strcasecmp(ending, ".pgm") == 0 ? cv::COLOR_BGRA2GRAY : cv::COLOR_BGRA2BGR);
        if (pixels.depth() != depth)
            pixels.convertTo(pixels, depth, 1 / 257.0);
        return cv::imencode(ending, pixels, encoded) || gn_fail(error, "cannot encode the image");
    });
    void *copy = ok ? gn_alloc(encoded.size(), 1, error) : nullptr;
    *size = encoded.size();
    return copy ? std::memcpy(copy, encoded.data(), encoded.size()) : nullptr;
}

static void *encode(const gn_image *image, const char *ending, bool with_alpha, size_t *size,
                    gn_error *error) {
    return encode_bgra(gn::view(image), CV_8U, ending, with_alpha, size, error);
}

static void *encode_deep(const gn_deep_image *image, const char *ending, bool with_alpha, size_t *size,
                         gn_error *error) {
    if (strncasecmp(ending, ".tif", 4) == 0)
        return gn_tiff_encode(image, with_alpha, size, error);
    return encode_bgra(cv::Mat(image->height, image->width, CV_16UC4, image->samples),
                       image->needs_16_bits ? CV_16U : CV_8U, ending, with_alpha, size, error);
}

extern "C" GN_EXPORTED const gn_cv_codecs gn_module = {gn_photo_decode, decode_texture, encode, encode_deep};
