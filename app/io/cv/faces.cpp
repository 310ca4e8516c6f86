#include "io/cv/bridge.hpp"

#include <dlib/image_processing/frontal_face_detector.h>
#include <dlib/image_processing/shape_predictor.h>
#include <opencv2/imgproc.hpp>

extern "C" {
#include "io/cv/faces.h"
}

struct gn_cv_face_finder {
    dlib::frontal_face_detector detector = dlib::get_frontal_face_detector();
    dlib::shape_predictor predictor;
};

namespace {

constexpr unsigned LANDMARKS = 68;

// A grey crop of a picture, rotated upright and scaled.
struct face_crop {
    cv::Mat_<uchar> grey;
    cv::Matx23d to_picture;

    face_crop(const gn_image *image, cv::Point2d middle, cv::Size2d size, double zoom, double turn_deg) {
        const double c = std::cos(turn_deg * CV_PI / 180), s = std::sin(turn_deg * CV_PI / 180);
        const cv::Point2d half(size.width * zoom / 2, size.height * zoom / 2);
        to_picture = {c / zoom, -s / zoom, middle.x - (c * half.x - s * half.y) / zoom,
                      s / zoom, c / zoom,  middle.y - (s * half.x + c * half.y) / zoom};
        const cv::Rect part = cv::RotatedRect(middle, size, float(turn_deg)).boundingRect() &
                              cv::Rect(0, 0, image->width, image->height);
        cv::Mat source;
        cv::cvtColor(gn::view(image)(part), source, cv::COLOR_BGRA2GRAY);
        cv::Matx23d to_source = to_picture - cv::Matx23d(0, 0, part.x, 0, 0, part.y);
        for (int halvings = int(std::log2(1.2 / zoom)); halvings > 0; halvings--) {
            cv::pyrDown(source, source);
            to_source *= 0.5;
        }
        cv::warpAffine(source, grey, to_source, cv::Size(2 * half), cv::INTER_LINEAR | cv::WARP_INVERSE_MAP,
                       cv::BORDER_REPLICATE);
    }

    // Lifts shadows, by dividing by a power of the local mean.
    void flatten(double power, int window_px) {
        cv::Mat level, around;
        grey.convertTo(level, CV_32F, 1, 4);
        cv::blur(level, around, {window_px, window_px});
        cv::pow(around / 128, power, around);
        cv::Mat(level / around).convertTo(grey, CV_8U);
    }

    dlib::array2d<uchar> for_dlib() const {
        dlib::array2d<uchar> copy(grey.rows, grey.cols);
        grey.copyTo(cv::Mat(grey.size(), CV_8U, dlib::image_data(copy)));
        return copy;
    }
};

gn_cv_face_finder *open_finder(const char *path, gn_error *error) {
    std::unique_ptr<gn_cv_face_finder> finder;
    const bool ok = gn::guarded(nullptr, path, [&] {
        finder = std::make_unique<gn_cv_face_finder>();
        std::ifstream file(path, std::ios::binary);
        deserialize(finder->predictor, file);
        return finder->predictor.num_parts() == LANDMARKS;
    });
    return ok || gn_fail(error, "%s: not a dlib shape predictor of 68 landmarks, or damaged", path)
               ? finder.release()
               : nullptr;
}

void close_finder(gn_cv_face_finder *finder) {
    delete finder;
}

bool search_part(gn_cv_face_finder *finder, const gn_image *image, const gn_face_search *search,
                 gn_face_box *boxes, int *count, gn_error *error) {
    return gn::guarded(error, "cannot search for faces", [&] {
        const gn_rect part = search->part;
        face_crop crop(image, {(part.left + part.right) / 2.0, (part.top + part.bottom) / 2.0},
                       cv::Size2d(part.right - part.left, part.bottom - part.top), search->zoom,
                       search->turn_deg);
        if (search->flattening > 0)
            crop.flatten(search->flattening, GN_CV_FACE_WINDOW_PX / 4);
        std::vector<dlib::rect_detection> found;
        finder->detector(crop.for_dlib(), found, search->min_score);
        *count = std::min<int>(int(found.size()), GN_CV_MAX_FACES);
        for (int i = 0; i < *count; i++) {
            const dlib::dpoint middle = dlib::dcenter(found[i].rect);
            const cv::Vec2f there = crop.to_picture * cv::Vec3d(middle.x(), middle.y(), 1);
            boxes[i] = {there[0], there[1], float(found[i].rect.width()) / search->zoom,
                        float(found[i].detection_confidence)};
        }
        return true;
    });
}

// The predictor compares differences of grey with fixed thresholds, so every face is given the same contrast.
bool mark_face(const gn_cv_face_finder *finder, const gn_image *image, gn_face_box box, float turn_deg,
               int count, float *points, gn_error *error) {
    return gn::guarded(error, "cannot find the face's landmarks", [&] {
        const int side = 160;
        face_crop crop(image, {box.x, box.y}, {2.0 * box.side, 2.0 * box.side}, side / double(box.side),
                       turn_deg);
        cv::Scalar mean, deviation;
        cv::meanStdDev(crop.grey(cv::Rect(side * 2 / 3, side * 2 / 3, side * 2 / 3, side * 2 / 3)), mean,
                       deviation);
        const double gain = 40 / (deviation[0] + 2);
        crop.grey.convertTo(crop.grey, CV_8U, gain, 128 - gain * mean[0]);
        const dlib::array2d<uchar> grey = crop.for_dlib();
        for (int i = 0; i < count; i++) {
            const double jitter = 0.07 * side * std::sqrt(double(i) / count), angle = 2.4 * i;
            const auto size = static_cast<unsigned long>(side * (1 + 0.06 * std::sin(1.7 * i)));
            const dlib::point middle(std::lround(side + jitter * std::cos(angle)),
                                     std::lround(side + jitter * std::sin(angle)));
            const dlib::full_object_detection face =
                finder->predictor(grey, dlib::centered_rect(middle, size, size));
            for (unsigned mark = 0; mark < LANDMARKS; mark++) {
                const cv::Vec2f there =
                    crop.to_picture * cv::Vec3d(double(face.part(mark).x()), double(face.part(mark).y()), 1);
                *points++ = there[0];
                *points++ = there[1];
            }
        }
        return true;
    });
}

} // namespace

extern "C" GN_EXPORTED const gn_cv_faces gn_module = {open_finder, close_finder, search_part, mark_face};
