#include "camera/camera_file.h"

#include <stdlib.h>
#include <string.h>

#include "io/text.h"

enum { VERSION = 1, MAX_NESTING = 64, MAX_INDENT = 1024 };

/* Guards the stack: OpenCV's parsers recurse without a limit on brackets, on XML elements, and on YAML's "- "
 * and "key: ". */
static bool is_shallow(const char *text) {
    int depth = 0, markers_on_line = 0;
    for (const char *at = text; *at; at++) {
        bool opens_element = at[0] == '<' && !strchr("/?!", at[1]);
        depth += *at == '[' || *at == '{' || opens_element;
        depth -= depth > 0 && (*at == ']' || *at == '}' || (at[0] == '<' && at[1] == '/'));
        markers_on_line = *at == '\n' ? 0 : markers_on_line + (depth == 0 && (*at == '-' || *at == ':'));
        if (depth > MAX_NESTING || markers_on_line > MAX_INDENT)
            return false;
    }
    return true;
}

bool gn_calibration_check(const gn_cv_calibration *file, gn_error *error) {
    if (file->version > VERSION)
        return gn_fail(error, "has format version %d, and this Gnomon reads up to %d; update Gnomon",
                       file->version, VERSION);
    if (file->fisheye || file->distortion[12] != 0 || file->distortion[13] != 0)
        return gn_fail(error,
                       "uses the fisheye or tilted-sensor model; calibrate with OpenCV's standard one");
    if (file->gamma != 0 && !(file->gamma >= GN_MIN_GAMMA && file->gamma <= GN_MAX_GAMMA))
        return gn_fail(error, "gnomon_gamma must be from %g to %g", GN_MIN_GAMMA, GN_MAX_GAMMA);
    if (!(file->toe >= 0 && file->toe <= GN_MAX_TOE && file->contrast >= 0 &&
          file->contrast <= GN_MAX_CONTRAST && file->shoulder >= 0 && file->shoulder <= GN_MAX_SHOULDER))
        return gn_fail(error,
                       "gnomon_toe, gnomon_contrast and gnomon_shoulder must be from 0 to %g, %g and %g",
                       GN_MAX_TOE, GN_MAX_CONTRAST, GN_MAX_SHOULDER);
    if (file->gamma == 0 && file->toe + file->contrast + file->shoulder > 0)
        return gn_fail(error, "gives part of a tone curve, but no gnomon_gamma");
    const double *k = file->matrix;
    if (!(k[0] >= 1 && k[0] < 1e6 && k[4] >= 1 && k[4] < 1e6 && fabs(k[2]) < 1e6 && fabs(k[5]) < 1e6 &&
          k[6] == 0 && k[7] == 0))
        return gn_fail(error, "camera_matrix must be [fx, 0, cx, 0, fy, cy, 0, 0, 1], in pixels");
    for (int i = 0; i < GN_CV_MAX_DISTORTION; i++)
        if (!(fabs(file->distortion[i]) < 1e6))
            return gn_fail(error, "distortion_coefficients holds a value that is not a finite number");
    return (file->width > 0 && file->height > 0) || (!file->width && !file->height) ||
           gn_fail(error, "image_width and image_height must both be positive");
}

gn_camera gn_camera_of_calibration(const gn_cv_calibration *file) {
    float d[GN_CV_MAX_DISTORTION];
    for (int i = 0; i < GN_CV_MAX_DISTORTION; i++)
        d[i] = (float)file->distortion[i];
    return (gn_camera){
        .width = file->width,
        .height = file->height,
        .focal_px = gn_vec2((float)file->matrix[0], (float)file->matrix[4]),
        .centre_px = gn_vec2((float)file->matrix[2], (float)file->matrix[5]),
        .radial = {d[0], d[1], d[4], d[5], d[6], d[7]},
        .tangential = {d[2], d[3]},
        .prism = {d[8], d[9], d[10], d[11]},
        .curve = {.gamma = (float)file->gamma,
                  .toe = (float)file->toe,
                  .contrast = (float)file->contrast,
                  .shoulder = (float)file->shoulder},
    };
}

bool gn_camera_read(const char *path, gn_camera *camera, gn_error *error) {
    gn_bytes text;
    if (!gn_text_read(path, GN_MEGABYTES(4), &text, error))
        return false;
    gn_cv_calibration file = {0};
    bool ok =
        (is_shallow(text.data) || gn_fail(error, "is nested deeper than the limit of %d", MAX_NESTING)) &&
        gn_cv_parse_calibration(text.data, &file, error) && gn_calibration_check(&file, error);
    free(text.data);
    if (ok)
        *camera = gn_camera_of_calibration(&file);
    return ok || gn_fail_in(error, path);
}

bool gn_camera_read_for_size(const char *path, int width, int height, gn_camera *camera, gn_error *error) {
    return gn_camera_read(path, camera, error) &&
           (gn_camera_resize(camera, width, height, error) || gn_fail_in(error, path));
}

bool gn_camera_write(const char *path, const gn_camera *camera, gn_error *error) {
    const float *k = camera->radial, *p = camera->tangential;
    gn_cv_calibration file = {.version = VERSION,
                              .width = camera->width,
                              .height = camera->height,
                              .gamma = camera->curve.gamma,
                              .toe = camera->curve.toe,
                              .contrast = camera->curve.contrast,
                              .shoulder = camera->curve.shoulder,
                              .matrix = {camera->focal_px.x, 0, camera->centre_px.x, 0, camera->focal_px.y,
                                         camera->centre_px.y, 0, 0, 1},
                              .distortion = {k[0], k[1], p[0], p[1], k[2]}};
    char *text = gn_cv_print_calibration(&file,
                                         gn_path_ends_with(path, ".xml")    ? ".xml"
                                         : gn_path_ends_with(path, ".json") ? ".json"
                                                                            : ".yml",
                                         error);
    bool ok = text && gn_file_write(path, text, strlen(text), error);
    free(text);
    return ok;
}
