#include "io/cv/bridge.hpp"

#include <sstream>

extern "C" {
#include "io/cv/calibration.h"
}

static const struct {
    const char *key;
    double gn_cv_calibration::*member;
} CURVE_KEYS[] = {{"gnomon_gamma", &gn_cv_calibration::gamma},
                  {"gnomon_toe", &gn_cv_calibration::toe},
                  {"gnomon_contrast", &gn_cv_calibration::contrast},
                  {"gnomon_shoulder", &gn_cv_calibration::shoulder}};

// Reads a matrix or a plain list. Returns the count of numbers, or -1 if they are too many or are not
// numbers. Reading "data" alone also suits ROS's files, and keeps a false "rows" from causing a huge
// allocation.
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

static bool read_fields(const cv::FileNode &file, gn_cv_calibration *calibration, gn_error *error) {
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
    for (const auto &[key, member] : CURVE_KEYS) {
        const cv::FileNode node = file[key];
        calibration->*member = node.empty() ? 0 : node.isInt() || node.isReal() ? node.real() : NAN;
    }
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
        for (const auto &[key, member] : CURVE_KEYS)
            if (calibration->*member > 0)
                file << key << calibration->*member;
        text = strdup(file.releaseAndGetString().c_str());
        return text || gn_fail(error, "out of memory");
    });
    return text;
}

// Nests a YAML text under a single key, which makes it one document. OpenCV's parser can loop for ever on
// what follows a document.
static std::string yaml_under_root(const std::string &yaml) {
    const size_t directive = yaml.find("%YAML");
    std::istringstream lines(directive == std::string::npos ? yaml : yaml.substr(directive));
    std::string whole = "%YAML:1.0\nroot:\n";
    // The two lines above replace OpenCV's own two opening lines, so that errors keep their line numbers.
    bool begun = false;
    for (std::string line; std::getline(lines, line);) {
        const bool is_marker = line.rfind("---", 0) == 0 || line.rfind("...", 0) == 0;
        const size_t skipped = line.rfind('%', 0) == 0 ? line.size() : is_marker ? 3 : 0;
        if ((begun = begun || !skipped || skipped < line.size()))
            whole += ' ' + line.substr(skipped) + '\n';
    }
    return whole;
}

bool gn_cv_parse_calibration(const char *text, gn_cv_calibration *calibration, gn_error *error) {
    *calibration = {};
    return gn::guarded(error, "not an OpenCV calibration file", [&] {
        // OpenCV tells the format from the very first bytes, which editors and other tools disturb.
        std::string content(text + std::strspn(text, " \t\n"));
        const bool is_xml = content[0] == '<', is_yaml = !is_xml && content[0] != '{';
        if (is_xml) { // OpenCV's XML parser crashes on a file that ends within a tag.
            const std::string closing = "</opencv_storage>";
            if (content.find(closing) == std::string::npos)
                return gn_fail(error, "has no closing %s; it is cut short, or not OpenCV's", closing.c_str());
            content.resize(content.rfind(closing) + closing.size());
        }
        const cv::FileStorage file(is_yaml ? yaml_under_root(text) : content + '\n',
                                   cv::FileStorage::READ | cv::FileStorage::MEMORY);
        const cv::FileNode fields = is_yaml ? file["root"] : file.root();
        return fields.isMap() ? read_fields(fields, calibration, error)
                              : gn_fail(error, "not an OpenCV calibration file: it has no camera_matrix");
    });
}
