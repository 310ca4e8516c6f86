#include "io/cv/bridge.hpp"

#include <memory>
#include <sstream>

#include <cJSON.h>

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

char *gn_cv_print_calibration(const gn_cv_calibration *calibration, const char *ending, gn_error *error) {
    char *text = nullptr;
    gn::guarded(error, "cannot write the calibration", [&] {
        cv::FileStorage file(ending, cv::FileStorage::WRITE | cv::FileStorage::MEMORY);
        file << "gnomon_version" << calibration->version << "gnomon_orientation" << calibration->orientation
             << "image_width" << calibration->width << "image_height" << calibration->height;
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

// Returns whether a block of Base64 starts with a valid header: the numbers' type, such as "1d", padded with
// spaces to 24 bytes. Each four characters code three bytes, and "ICAg" is three spaces.
static bool has_base64_header(const char *block) {
    static const std::string DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const std::string coded(block, strnlen(block, 32));
    if (coded.find_first_not_of(DIGITS) != std::string::npos || coded.size() < 32 ||
        coded.substr(4) != "ICAgICAgICAgICAgICAgICAgICAg")
        return false;
    size_t bits = 0;
    for (const char digit : coded.substr(0, 4))
        bits = bits << 6 | DIGITS.find(digit);
    const char header[] = {static_cast<char>(bits >> 16), static_cast<char>(bits >> 8),
                           static_cast<char>(bits), ' '};
    const char *type = header + (header[0] >= '1' && header[0] <= '9');
    return type[0] && std::strchr("ucwsifd", type[0]) && type[1] == ' ' && type[2] == ' ';
}

// OpenCV's parsers loop for ever on Base64 whose header is damaged. JSON starts a block with "$base64$", YAML
// with a tag and a bar, and XML with an attribute.
static bool is_base64_sound(const char *text) {
    for (const char *at = text; (at = std::strstr(at, "$base64$"));)
        if (!has_base64_header(at += std::strlen("$base64$")))
            return false;
    for (const char *at = text; (at = std::strstr(at, "binary")); at++) {
        if (at == text || !std::strchr("!^:\"'", at[-1]))
            continue;
        const char *opener = at + std::strlen("binary");
        opener += std::strspn(opener, "\"' ");
        if ((*opener != '|' && *opener != '>') ||
            !has_base64_header(opener + 1 + std::strspn(opener + 1, " \n")))
            return false;
    }
    return true;
}

using owned_json = std::unique_ptr<cJSON, decltype(&cJSON_Delete)>;

// A camera's numbers lie within four levels, so anything deeper becomes null.
static owned_json json_of(const cv::FileNode &node, int levels = 5) {
    const bool is_collection = levels > 0 && (node.isMap() || node.isSeq());
    owned_json item(is_collection ? (node.isMap() ? cJSON_CreateObject() : cJSON_CreateArray())
                    : node.isInt() || node.isReal() ? cJSON_CreateNumber(node.real())
                    : node.isString()               ? cJSON_CreateString(node.string().c_str())
                                                    : cJSON_CreateNull(),
                    cJSON_Delete);
    if (!item)
        throw std::bad_alloc();
    if (is_collection)
        for (const cv::FileNode &child : node) {
            const std::string key = node.isMap() ? child.name() : "";
            cJSON *value = json_of(child, levels - 1).release();
            if (!(node.isMap() ? cJSON_AddItemToObject(item.get(), key.c_str(), value)
                               : cJSON_AddItemToArray(item.get(), value))) {
                cJSON_Delete(value);
                throw std::bad_alloc();
            }
        }
    return item;
}

cJSON *gn_cv_parse_storage(const char *text, gn_error *error) {
    cJSON *root = nullptr;
    gn::guarded(error, "not an OpenCV calibration file", [&] {
        if (!is_base64_sound(text))
            return gn_fail(error, "its Base64 data are damaged");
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
        if (!fields.isMap())
            return gn_fail(error, "not an OpenCV calibration file: it has no camera_matrix");
        root = json_of(fields).release();
        return true;
    });
    return root;
}
