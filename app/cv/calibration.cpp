#include "cv/bridge.hpp"

extern "C" {
#include "cv/calibration.h"
}

// Reads a matrix or a plain list, and returns how many numbers it had, or -1 if they do not fit.
// Going by "data" alone also reads ROS's files, and lets no "rows" ask for memory.
static int read_numbers(const cv::FileNode &node, double *values, int capacity) {
    const cv::FileNode list = node.isMap() ? node["data"] : node;
    if (!list.isSeq() || list.size() > static_cast<size_t>(capacity))
        return -1;
    int count = 0;
    for (const cv::FileNode &item : list) {
        if (!item.isInt() && !item.isReal())
            return -1;
        values[count++] = item.real();
    }
    return count;
}

static bool read_fields(const cv::FileStorage &file, gn_cv_calibration *calibration, gn_error *error) {
    if (read_numbers(file["camera_matrix"], calibration->matrix, 9) != 9)
        return gn_fail(error, "needs a camera_matrix of 3 x 3 numbers");
    const cv::FileNode distortion = file["distortion_coefficients"];
    if (!distortion.empty() && read_numbers(distortion, calibration->distortion, GN_CV_MAX_DISTORTION) < 0)
        return gn_fail(error, "distortion_coefficients must be at most %d numbers", GN_CV_MAX_DISTORTION);
    for (const auto &[key, value] :
         {std::pair{"gnomon_version", &calibration->version}, std::pair{"image_width", &calibration->width},
          std::pair{"image_height", &calibration->height}}) {
        const cv::FileNode node = file[key];
        if (!node.empty() && !node.isInt() && !node.isReal())
            return gn_fail(error, "%s must be a plain number, without quotes or odd spaces", key);
        *value = static_cast<int>(node);
    }
    const cv::FileNode gamma = file["gnomon_gamma"];
    calibration->gamma = gamma.empty() ? 0 : gamma.isInt() || gamma.isReal() ? gamma.real() : NAN;
    calibration->fisheye =
        static_cast<int>(file["fisheye_model"]) != 0 || file["distortion_model"].string() == "equidistant";
    return true;
}

char *gn_cv_print_calibration(const gn_cv_calibration *calibration, const char *ending, gn_error *error) {
    char *text = nullptr;
    gn::guarded(error, "cannot write the calibration", [&] {
        cv::FileStorage file(ending, cv::FileStorage::WRITE | cv::FileStorage::MEMORY);
        file << "gnomon_version" << calibration->version << "image_width" << calibration->width
             << "image_height" << calibration->height;
        file << "camera_matrix" << cv::Mat(cv::Matx33d(calibration->matrix)) << "distortion_coefficients"
             << cv::Mat(cv::Matx<double, 5, 1>(calibration->distortion));
        if (calibration->gamma > 0)
            file << "gnomon_gamma" << calibration->gamma;
        text = strdup(file.releaseAndGetString().c_str());
        return text || gn_fail(error, "out of memory");
    });
    return text;
}

bool gn_cv_parse_calibration(const char *text, gn_cv_calibration *calibration, gn_error *error) {
    *calibration = {};
    return gn::guarded(error, "not an OpenCV calibration file", [&] {
        // OpenCV tells the format from the very first bytes, which editors and other tools disturb.
        std::string content(text + std::strspn(text, " \t\n"));
        if (content[0] != '<' && content[0] != '{') {
            const size_t directive = content.find("%YAML");
            content = directive == std::string::npos ? "%YAML:1.0\n" + content : content.substr(directive);
        }
        if (content[0] == '<' &&
            content.find("</opencv_storage>") == std::string::npos) // its parser may crash
            return gn_fail(error, "has no closing </opencv_storage>; it is cut short, or not OpenCV's");
        if (content[0] == '<')
            content.resize(content.rfind("</opencv_storage>") + std::strlen("</opencv_storage>"));
        return read_fields({content + "\n", cv::FileStorage::READ | cv::FileStorage::MEMORY}, calibration,
                           error);
    });
}
