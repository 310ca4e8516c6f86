#include "camera/camera_file.h"

#include <stdlib.h>
#include <string.h>

#include "camera/calibration_keys.h"
#include "io/npz_file.h"
#include "io/text.h"
#include "io/yaml_tree.h"

enum { VERSION = 1, MAX_NESTING = 64, MAX_INDENT = 1024 };

/* These are distances of the principal point from the picture's middle, as shares of its side. Lenses are
 * centred to a few hundredths, so a larger one means a crop or another size of picture. */
static const float ODD_OFFSET = 0.06f, IMPLAUSIBLE_OFFSET = 0.15f, OUTSIDE_OFFSET = 0.5f;

static const double MAX_SKEW = 0.002; /* Up to this share of the focal length, skew is only noise. */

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
    if (file->orientation < 0 || file->orientation > 8)
        return gn_fail(error, "gnomon_orientation must be from 1 to 8");
    const double *k = file->matrix;
    if (k[2] == 0 && k[5] == 0 && k[6] > 0 && k[7] > 0)
        return gn_fail(
            error, "camera_matrix is transposed, as MATLAB's is; it must be [fx, 0, cx, 0, fy, cy, 0, 0, 1]");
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

/* OpenCV's dialect is not quite YAML or JSON, and its parser does not read all of either, so each parser gets
 * its turn. libyaml's message names the line, and is the one that is kept. */
static cJSON *parse_text(const char *text, gn_error *error) {
    const char *start = text + strspn(text, " \t\n");
    cJSON *root = NULL;
    if (!is_shallow(text)) {
        gn_error_set(error, "is nested deeper than the limit of %d", MAX_NESTING);
        return NULL;
    }
    if (*start == '<')
        return gn_cv_parse_storage(text, error);
    const char *directive = strstr(text, "%YAML:");
    const bool is_opencvs = directive || strstr(text, "opencv-matrix");
    if (is_opencvs && (root = gn_cv_parse_storage(text, NULL)))
        return root;
    char *plain = gn_duplicate(text, strlen(text) + 1, 1, error);
    if (!plain)
        return NULL;
    if (directive)
        plain[directive - text] = '#';
    if (!(root = gn_yaml_parse(plain, error)) && (is_opencvs || !(root = gn_cv_parse_storage(text, NULL))))
        gn_error_prefix(error, "not an OpenCV calibration file");
    free(plain);
    return root;
}

/* Loading a pickle runs its code, so none is read. Protocols 2 to 5 start with their number, and the older
 * ones name NumPy's module. */
static bool check_not_pickled(const gn_bytes *content, gn_error *error) {
    const char *start = content->data;
    if (strncmp(start, "\x93NUMPY", 6) == 0)
        return gn_fail(error,
                       "is a single NumPy array; save the camera with numpy.savez(name, mtx=mtx, dist=dist)");
    if ((start[0] == '\x80' && start[1] >= 2 && start[1] <= 5) || strstr(start, "cnumpy."))
        return gn_fail(error, "is a Python pickle, which Gnomon does not load; save the camera with "
                              "numpy.savez(name, mtx=mtx, dist=dist), or as JSON");
    return true;
}

/* Returns the file's keys and values, whatever its format, or NULL. */
static cJSON *parse(const char *path, gn_bytes *content, gn_error *error) {
    if (strncmp(content->data, "PK\3\4", 4) == 0)
        return gn_npz_read(path, error);
    return check_not_pickled(content, error) && gn_text_normalise(content, error)
               ? parse_text(content->data, error)
               : NULL;
}

static float offset_of(vec2s centre_px, int width, int height) {
    return fmaxf(fabsf((centre_px.x + 0.5f) / (float)width - 0.5f),
                 fabsf((centre_px.y + 0.5f) / (float)height - 0.5f));
}

static bool check_centre(const gn_camera_file *file, gn_listener listener, gn_error *error) {
    const gn_camera *camera = &file->camera;
    const vec2s centre = camera->centre_px;
    const float offset = camera->width ? offset_of(centre, camera->width, camera->height) : 0;
    if (offset >= OUTSIDE_OFFSET)
        return gn_fail(error,
                       "its centre, %.1f, %.1f, lies outside its own picture of %d x %d; correct image_width "
                       "and image_height",
                       centre.x, centre.y, camera->width, camera->height);
    if (offset > IMPLAUSIBLE_OFFSET)
        gn_tell(
            listener,
            "%s: its centre, %.1f, %.1f, is far from the middle of %d x %d; unless the pictures are cropped, "
            "check image_width and image_height",
            file->path, centre.x, centre.y, camera->width, camera->height);
    return true;
}

bool gn_camera_file_read(const char *path, gn_listener listener, gn_camera_file *file, gn_error *error) {
    gn_bytes content;
    if (!gn_file_read(path, GN_MEGABYTES(4), &content, error))
        return false;
    cJSON *root = parse(path, &content, error);
    gn_cv_calibration found;
    const bool ok = root && gn_calibration_from_keys(root, path, listener, &found, error) &&
                    gn_calibration_check(&found, error);
    if (!ok && root && strstr(content.data, "!!python/object/apply:numpy"))
        gn_error_set(error, "holds pickled NumPy arrays; call .tolist() on each before yaml.dump");
    cJSON_Delete(root);
    free(content.data);
    if (!ok)
        return gn_fail_in(error, path);
    if (!(fabs(found.matrix[1]) <= MAX_SKEW * found.matrix[0]))
        gn_tell(listener, "%s: ignoring the skew of %g in its camera_matrix, as OpenCV does", path,
                found.matrix[1]);
    *file = (gn_camera_file){.path = path,
                             .camera = gn_camera_of_calibration(&found),
                             .axes = found.orientation ? GN_AXES_SENSOR
                                     : found.version   ? GN_AXES_UPRIGHT
                                                       : GN_AXES_UNSTATED,
                             .as_calibrated = gn_orientation_of_exif(found.orientation)};
    return check_centre(file, listener, error) || gn_fail_in(error, path);
}

/* Returns how the file's camera must turn to describe the upright pictures. Where the shapes tell whether it
 * is to go sideways, they overrule the rest. */
static gn_orientation turn_for(const gn_camera_file *file, int width, int height,
                               gn_orientation orientation) {
    const gn_camera *camera = &file->camera;
    const float lean = camera->width ? (float)(camera->width - camera->height)
                                     : camera->centre_px.x - camera->centre_px.y,
                agreement = lean * (float)(width - height);
    const gn_orientation none = {0};
    /* An editor that turns the pixels drops the tag. The camera was then most likely held as it was for the
     * calibration. */
    const bool was_edited = gn_orientation_is_sideways(orientation) ? agreement > 0 : agreement < 0;
    if (file->axes == GN_AXES_SENSOR)
        return was_edited ? gn_orientation_then(file->as_calibrated, orientation) : orientation;
    if (gn_orientation_is_sideways(orientation) && agreement != 0)
        return agreement < 0 ? orientation : none;
    return file->axes == GN_AXES_UNSTATED ? orientation : none;
}

/* Only the principal point can show that a file with no size is for other pictures. */
static bool take_size(gn_camera *camera, int width, int height, const char *path, gn_listener listener,
                      gn_error *error) {
    const vec2s centre = camera->centre_px;
    const float offset = offset_of(centre, width, height);
    if (offset > IMPLAUSIBLE_OFFSET)
        return gn_fail(
            error,
            "gives no size, and its centre, %.1f, %.1f, cannot be that of pictures of %d x %d; add "
            "image_width and image_height, which may be %.0f and %.0f",
            centre.x, centre.y, width, height, 2 * centre.x + 1, 2 * centre.y + 1);
    if (offset > ODD_OFFSET)
        gn_tell(listener,
                "%s: gives no size, and its centre, %.1f, %.1f, is off the middle of %d x %d; if it is for "
                "another size, add image_width and image_height",
                path, centre.x, centre.y, width, height);
    camera->width = width;
    camera->height = height;
    return true;
}

void gn_camera_file_unsqueeze(gn_camera_file *file, float pixel_aspect) {
    gn_camera *camera = &file->camera;
    const int axis = camera->focal_px.y < camera->focal_px.x;
    const float stretch = fmaxf(pixel_aspect, 1 / pixel_aspect);
    if (camera->focal_px.raw[!axis] < sqrtf(stretch) * camera->focal_px.raw[axis])
        return;
    int *side = axis ? &camera->height : &camera->width;
    const int stretched = (int)lroundf(stretch * (float)*side);
    const float factor = *side ? (float)stretched / (float)*side : stretch;
    camera->focal_px.raw[axis] *= factor;
    camera->centre_px.raw[axis] = factor * (camera->centre_px.raw[axis] + 0.5f) - 0.5f;
    *side = stretched;
}

bool gn_camera_file_fit(const gn_camera_file *file, int width, int height, gn_orientation orientation,
                        gn_listener listener, gn_camera *camera, gn_error *error) {
    const gn_orientation turn = turn_for(file, width, height, orientation);
    gn_camera fitted = file->camera;
    gn_orient_size(turn, &width, &height);
    if (!(fitted.width ? gn_camera_resize(&fitted, width, height, error)
                       : take_size(&fitted, width, height, file->path, listener, error))) {
        fitted = file->camera;
        if (fitted.width && gn_camera_resize(&fitted, height, width, NULL))
            gn_error_set(error,
                         "is for pictures of %d x %d, and the input lies the other way, but does not say how "
                         "it was turned; "
                         "use the camera's original, or calibrate with pictures like it",
                         file->camera.width, file->camera.height);
        return gn_fail_in(error, file->path);
    }
    if (file->axes == GN_AXES_UPRIGHT && gn_orientation_to_exif(turn) != gn_orientation_to_exif(orientation))
        gn_tell(listener,
                "%s: does not say how the camera was held, so it is used unturned; if that was not as for "
                "this input, "
                "run gnomon-calibrate again",
                file->path);
    *camera = gn_camera_oriented(&fitted, turn);
    return true;
}

bool gn_camera_read(const char *path, gn_camera *camera, gn_error *error) {
    gn_camera_file file;
    if (!gn_camera_file_read(path, (gn_listener){0}, &file, error))
        return false;
    *camera = file.camera;
    return true;
}

bool gn_camera_read_for_size(const char *path, int width, int height, gn_camera *camera, gn_error *error) {
    gn_camera_file file;
    return gn_camera_file_read(path, (gn_listener){0}, &file, error) &&
           gn_camera_file_fit(&file, width, height, (gn_orientation){0}, (gn_listener){0}, camera, error);
}

bool gn_camera_write(const char *path, const gn_camera *upright, gn_orientation orientation,
                     gn_error *error) {
    const gn_camera sensor = gn_camera_oriented(upright, gn_orientation_inverse(orientation)),
                    *camera = &sensor;
    const float *k = camera->radial, *p = camera->tangential;
    gn_cv_calibration file = {.version = VERSION,
                              .orientation = gn_orientation_to_exif(orientation),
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
