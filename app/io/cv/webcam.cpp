#include "io/cv/bridge.hpp"

#include <memory>

#include <opencv2/videoio.hpp>

extern "C" {
#include "io/cv/webcam.h"
}

struct gn_cv_webcam {
    cv::VideoCapture capture;
    cv::Mat pixels;
};

static gn_cv_webcam *open_stream(const char *device, int width, int height, gn_webcam_mode *mode,
                                 gn_error *error) {
    std::unique_ptr<gn_cv_webcam> webcam;
    const bool ok = gn::guarded(error, "cannot open the camera", [&] {
        webcam = std::make_unique<gn_cv_webcam>();
        cv::VideoCapture &capture = webcam->capture;
        if (!capture.open(device, cv::CAP_V4L2))
            return gn_fail(error, "the camera offers no picture format that OpenCV reads");
        // The format comes first, because it decides which sizes and rates there are.
        capture.set(cv::CAP_PROP_FOURCC, cv::VideoWriter::fourcc('M', 'J', 'P', 'G'));
        capture.set(cv::CAP_PROP_FRAME_WIDTH, width);
        capture.set(cv::CAP_PROP_FRAME_HEIGHT, height);
        capture.set(cv::CAP_PROP_FPS, 30);
        // One buffer fills while the other is decoded. More would add lag.
        capture.set(cv::CAP_PROP_BUFFERSIZE, 2);

        const auto code = static_cast<uint32_t>(capture.get(cv::CAP_PROP_FOURCC));
        *mode = {static_cast<int>(capture.get(cv::CAP_PROP_FRAME_WIDTH)),
                 static_cast<int>(capture.get(cv::CAP_PROP_FRAME_HEIGHT)),
                 capture.get(cv::CAP_PROP_FPS),
                 {}};
        for (int i = 0; i < 4; i++)
            mode->format[i] = static_cast<char>(code >> 8 * i);
        return true;
    });
    return ok ? webcam.release() : nullptr;
}

static void close_stream(gn_cv_webcam **webcam) {
    delete *webcam;
    *webcam = nullptr;
}

static bool read_frame(gn_cv_webcam *webcam, gn_image *image, double *stamp_s, gn_error *error) {
    return gn::guarded(error, "cannot read the camera", [&] {
        if (!webcam->capture.read(webcam->pixels) || webcam->pixels.empty())
            return gn_fail(error, "the camera sends no usable frames");
        *stamp_s = webcam->capture.get(cv::CAP_PROP_POS_MSEC) / 1000;
        return gn::to_image(webcam->pixels, image, error);
    });
}

extern "C" GN_EXPORTED const gn_cv_webcams gn_module = {open_stream, close_stream, read_frame};
