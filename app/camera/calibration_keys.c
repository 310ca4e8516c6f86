#include "camera/calibration_keys.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/text.h"

/* Each string lists one field's spellings between spaces, the preferred one first. They are in lower case,
 * and have only their letters and digits, so that "distcoeffs" stands for dist_coeffs and distCoeffs. */
static const char
    MATRIX[] =
        " cameramatrix mtx k cammatrix cameramtx cammtx cammat cameramat intrinsicmatrix intrinsicsmatrix "
        "cameraintrinsics intrinsics intrinsic kmatrix camerak matrix ",
    DISTORTION[] = " distortioncoefficients distcoeffs distcoeff dist d distcoefs distcoef distcoefficients "
                   "distortioncoeffs distortioncoeff distortioncoefs distortioncoef distortioncoefficient "
                   "distortion distortions cameradistortion distortionmatrix distmatrix distortionparameters "
                   "distortionparams distparams coeffs ",
    WIDTH[] = " imagewidth width imgwidth framewidth camerawidth w ",
    HEIGHT[] = " imageheight height imgheight frameheight cameraheight h ",
    SIZE[] = " imagesize imgsize resolution cameraresolution imageresolution framesize size dim imageshape "
             "imgshape shape ",
    MODEL[] = " distortionmodel distmodel ", CAMERA_MODEL[] = " cameramodel cameratype lensmodel model ",
    FISHEYE[] = " fisheyemodel fisheye isfisheye ",
    /* These record how a calibration was made, or follow from it. */
    REMARKS[] =
        " ret retval rms rmserror error meanerror reprojectionerror reprojerror avgreprojectionerror "
        "meanreprojectionerror perviewreprojectionerrors rvec rvecs tvec tvecs rotationvectors "
        "translationvectors extrinsicparameters imagepoints objectpoints imgpoints objpoints gridpoints "
        "calibrationtime calibrationdate date nframes nrofframes framescount boardwidth boardheight "
        "squaresize markersize aspectratio fixaspectratio flags newcameramtx newcameramatrix roi "
        "cameramatrixstddev distcoeffsstddev name cameraname rostopic header rectificationmatrix "
        "projectionmatrix r p binningx binningy comment ";

static const char STANDARD_MODELS[] =
    " plumbbob rationalpolynomial radtan radialtangential brownconrady opencv "
    "fullopencv pinhole standard none ";

/* A lens's tangential terms are far below this, and a fisheye's third and fourth terms seldom are. */
static const double MAX_TANGENTIAL = 0.02;

enum { WORD_SIZE = 48, MAX_TAKEN = 40, MAX_LISTED_KEYS = 6 };

typedef struct {
    const cJSON *fields;
    const char *path;
    gn_listener listener;
    const cJSON *taken[MAX_TAKEN]; /* The fields that have been read. */
    int taken_count;
} reading;

/* Writes a word as the lists of spellings have it. It does not use the locale's rules for case. */
static void simplify(const char *text, char word[WORD_SIZE]) {
    int length = 0;
    word[length++] = ' ';
    for (; *text && length < WORD_SIZE - 2; text++) {
        const int letter = *text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text;
        if ((letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9'))
            word[length++] = (char)letter;
    }
    memcpy(word + length, " ", 2);
}

/* Returns the word's place in the list, or NULL. */
static const char *find_word(const char *spellings, const char *text) {
    char word[WORD_SIZE];
    simplify(text, word);
    return strstr(spellings, word);
}

static const cJSON *find(const cJSON *fields, const char *spellings) {
    const cJSON *best = NULL;
    const char *best_place = NULL;
    for (const cJSON *field = cJSON_IsObject(fields) ? fields->child : NULL; field; field = field->next) {
        const char *place = cJSON_IsNull(field) ? NULL : find_word(spellings, field->string);
        if (place && (!best || place < best_place)) {
            best = field;
            best_place = place;
        }
    }
    return best;
}

static const cJSON *take(reading *work, const char *spellings) {
    const cJSON *field = find(work->fields, spellings);
    if (field && work->taken_count < MAX_TAKEN)
        work->taken[work->taken_count++] = field;
    return field;
}

/* Leaves the value alone if the field is absent. */
static bool take_number(reading *work, const char *spellings, double *value, gn_error *error) {
    const cJSON *field = take(work, spellings);
    if (cJSON_IsNumber(field))
        *value = field->valuedouble;
    return !field || cJSON_IsNumber(field) ||
           gn_fail(error, "%s must be a plain number, without quotes or odd spaces", field->string);
}

static bool to_whole(double value, const char *name, int *whole, gn_error *error) {
    if (!(fabs(value) < 1e6))
        return gn_fail(error, "%s is far too large, or is not a number", name);
    *whole = (int)lround(value);
    return true;
}

static bool take_whole(reading *work, const char *spellings, const char *name, int *whole, gn_error *error) {
    double value = *whole;
    return take_number(work, spellings, &value, error) && to_whole(value, name, whole, error);
}

/* Reads a list, a list of lists, or a matrix as OpenCV and ROS write it. Returns the count of numbers, or -1
 * if they are too many or are not numbers. */
static int numbers_of(const cJSON *item, double *values, int capacity) {
    const cJSON *list = cJSON_IsObject(item) ? find(item, " data ") : item;
    if (!cJSON_IsArray(list))
        return -1;
    int count = 0;
    for (const cJSON *row = list->child; row; row = row->next) {
        const bool is_row = cJSON_IsArray(row);
        for (const cJSON *number = is_row ? row->child : row; number; number = is_row ? number->next : NULL) {
            if (!cJSON_IsNumber(number) || count == capacity)
                return -1;
            values[count++] = number->valuedouble;
        }
    }
    return count;
}

/* Appends a key to a list in a message. */
static void list_key(gn_error *list, int *count, const char *key) {
    char shown[WORD_SIZE];
    gn_text_to_utf8(key, shown, sizeof shown);
    for (char *at = shown; *at; at++)
        if ((unsigned char)*at < ' ')
            *at = ' ';
    if (++*count <= MAX_LISTED_KEYS)
        gn_error_set(list, "%s%s\"%s\"", list->message, *count > 1 ? ", " : "", shown);
    else if (*count == MAX_LISTED_KEYS + 1)
        gn_error_set(list, "%s and more", list->message);
}

static void warn_of_unknown_keys(const reading *work, const cJSON *fields) {
    gn_error keys = {""};
    int count = 0;
    for (const cJSON *field = fields->child; field; field = field->next) {
        bool is_known = field == work->fields || cJSON_IsNull(field) || find_word(REMARKS, field->string);
        for (int i = 0; i < work->taken_count; i++)
            is_known |= field == work->taken[i];
        if (!is_known)
            list_key(&keys, &count, field->string);
    }
    if (count)
        gn_tell(work->listener, "%s: ignoring the unknown or repeated key%s %s", work->path,
                count > 1 ? "s" : "", keys.message);
}

static bool fail_without_matrix(const reading *work, gn_error *error) {
    gn_error keys = {""};
    int count = 0;
    for (const cJSON *field = work->fields->child; field; field = field->next)
        list_key(&keys, &count, field->string);
    return gn_fail(error, "needs a camera_matrix of 3 x 3 numbers, and has only %s",
                   count ? keys.message : "{}");
}

static const char FOCAL_X[] = " fx camerafx ";

/* Kalibr gives the matrix as the list fx, fy, cx, cy, and other tools give those four as keys. */
static bool take_matrix(reading *work, double matrix[9], gn_error *error) {
    static const char *const PARTS[] = {FOCAL_X, " fy camerafy ", " cx cameracx ppx ", " cy cameracy ppy "};
    const cJSON *field = take(work, MATRIX);
    const int count = field ? numbers_of(field, matrix, 9) : 0;
    if (count == 9)
        return true;
    if (field && (count != 4 || !find_word(" intrinsics ", field->string)))
        return gn_fail(error, "needs a camera_matrix of 3 x 3 numbers, which %s is not", field->string);
    double parts[] = {matrix[0], matrix[1], matrix[2], matrix[3]};
    for (int i = 0; !field && i < GN_COUNT(PARTS); i++)
        if (!(find(work->fields, PARTS[i]) ? take_number(work, PARTS[i], &parts[i], error)
                                           : fail_without_matrix(work, error)))
            return false;
    memcpy(matrix, (double[]){parts[0], 0, parts[2], 0, parts[1], parts[3], 0, 0, 1}, 9 * sizeof *matrix);
    return true;
}

static bool names_fisheye(const cJSON *field) {
    static const char *const PARTS[] = {"fisheye", "equi", "kannala", "kb4", "omni"};
    char word[WORD_SIZE];
    simplify(cJSON_IsString(field) ? field->valuestring : "", word);
    for (int i = 0; i < GN_COUNT(PARTS); i++)
        if (strstr(word, PARTS[i]))
            return true;
    return false;
}

/* Returns whether the file says which model its coefficients are for. */
static bool take_model(reading *work, gn_cv_calibration *calibration) {
    const cJSON *model = take(work, MODEL), *flag = take(work, FISHEYE);
    calibration->fisheye |= names_fisheye(take(work, CAMERA_MODEL)) || names_fisheye(model) ||
                            cJSON_IsTrue(flag) || (cJSON_IsNumber(flag) && flag->valuedouble != 0);
    const bool is_standard = cJSON_IsString(model) && find_word(STANDARD_MODELS, model->valuestring);
    if (model && !is_standard && !calibration->fisheye)
        gn_tell(work->listener, "%s: its %s is unknown, so it is taken to be OpenCV's standard one",
                work->path, model->string);
    return is_standard || flag || calibration->fisheye;
}

/* cv2.fisheye.calibrate returns four coefficients and cv2.calibrateCamera at least five, but four may also be
 * k1, k2, p1 and p2. Earlier releases read them so under OpenCV's own key, which therefore still works. */
static bool check_four_coefficients(const reading *work, const char *key, const double *values,
                                    gn_error *error) {
    const double largest = fmax(fabs(values[2]), fabs(values[3]));
    if (strcmp(key, "distortion_coefficients") != 0 &&
        (largest > MAX_TANGENTIAL || find(work->fields, " dim ")))
        return gn_fail(error,
                       "the four numbers of %s look like those of cv2.fisheye, whose model Gnomon lacks; use "
                       "cv2.calibrateCamera, or add a fifth, 0, if they are k1, k2, p1 and p2",
                       key);
    if (largest > 0)
        gn_tell(
            work->listener,
            "%s: the four numbers of %s are taken as k1, k2, p1 and p2, which is wrong if cv2.fisheye made "
            "them",
            work->path, key);
    return true;
}

/* Reads coefficients that each have a key. Only the fisheye model has a k4 and no p1. */
static bool take_named_terms(reading *work, gn_cv_calibration *calibration, gn_error *error) {
    static const char *const TERMS[] = {" k1 camerak1 ", " k2 camerak2 ", " p1 camerap1 ", " p2 camerap2 ",
                                        " k3 camerak3 ", " k4 camerak4 ", " k5 camerak5 ", " k6 camerak6 ",
                                        " s1 ",          " s2 ",          " s3 ",          " s4 "};
    for (int i = 0; i < GN_COUNT(TERMS); i++)
        if (!take_number(work, TERMS[i], &calibration->distortion[i], error))
            return false;
    calibration->fisheye |= find(work->fields, TERMS[5]) && !find(work->fields, TERMS[2]);
    return true;
}

static bool take_distortion(reading *work, gn_cv_calibration *calibration, gn_error *error) {
    const bool has_model = take_model(work, calibration);
    const cJSON *field = take(work, DISTORTION);
    if (!field)
        return take_named_terms(work, calibration, error);
    if (find(field, " k1 ")) {
        reading group = {.fields = field, .path = work->path, .listener = work->listener};
        take_model(&group, calibration);
        const bool ok = take_named_terms(&group, calibration, error);
        warn_of_unknown_keys(&group, field);
        return ok;
    }
    const int count = numbers_of(field, calibration->distortion, GN_CV_MAX_DISTORTION);
    if (count < 0)
        return gn_fail(error, "%s must be a list of at most %d numbers", field->string, GN_CV_MAX_DISTORTION);
    if (count != 0 && count != 4 && count != 5 && count != 8 && count != 12 && count != GN_CV_MAX_DISTORTION)
        gn_tell(work->listener,
                "%s: %s has %d numbers, where OpenCV gives 4, 5, 8, 12 or 14; they are taken as k1, k2, p1, "
                "p2, k3 and so on",
                work->path, field->string, count);
    return count != 4 || has_model ||
           check_four_coefficients(work, field->string, calibration->distortion, error);
}

/* A list may be OpenCV's (width, height) or NumPy's (height, width, channels), under any of the names. The
 * principal point tells which. */
static bool take_size(reading *work, gn_cv_calibration *calibration, gn_error *error) {
    if (!take_whole(work, WIDTH, "image_width", &calibration->width, error) ||
        !take_whole(work, HEIGHT, "image_height", &calibration->height, error))
        return false;
    const cJSON *field = calibration->width || calibration->height ? NULL : take(work, SIZE);
    if (!field)
        return true;
    double sides[3] = {cJSON_GetNumberValue(find(field, WIDTH)), cJSON_GetNumberValue(find(field, HEIGHT))};
    if (isnan(sides[0] + sides[1]) && numbers_of(field, sides, GN_COUNT(sides)) < 2) {
        work->taken_count--; /* It is some other size, and is reported as an unknown key. */
        return true;
    }
    const double x = 2 * calibration->matrix[2], y = 2 * calibration->matrix[5];
    const bool height_is_first = hypot(sides[1] - x, sides[0] - y) < hypot(sides[0] - x, sides[1] - y);
    return to_whole(sides[height_is_first], field->string, &calibration->width, error) &&
           to_whole(sides[!height_is_first], field->string, &calibration->height, error);
}

static bool take_own_keys(reading *work, gn_cv_calibration *calibration, gn_error *error) {
    return take_whole(work, " gnomonversion ", "gnomon_version", &calibration->version, error) &&
           take_whole(work, " gnomonorientation ", "gnomon_orientation", &calibration->orientation, error) &&
           take_number(work, " gnomongamma ", &calibration->gamma, error) &&
           take_number(work, " gnomontoe ", &calibration->toe, error) &&
           take_number(work, " gnomoncontrast ", &calibration->contrast, error) &&
           take_number(work, " gnomonshoulder ", &calibration->shoulder, error);
}

static bool holds_camera(const cJSON *fields) {
    const cJSON *matrix = find(fields, MATRIX);
    return matrix ? !cJSON_IsObject(matrix) || find(matrix, " data ") : find(fields, FOCAL_X) != NULL;
}

/* Some tools put a camera's fields under its name. */
static bool find_camera(const cJSON *root, const cJSON **fields, gn_error *error) {
    *fields = root;
    for (const cJSON *field = holds_camera(root) ? NULL : root->child; field; field = field->next) {
        if (!holds_camera(field))
            continue;
        if (*fields != root)
            return gn_fail(error, "holds several cameras, such as %s and %s; keep only one",
                           (*fields)->string, field->string);
        *fields = field;
    }
    return true;
}

bool gn_calibration_from_keys(const cJSON *root, const char *path, gn_listener listener,
                              gn_cv_calibration *calibration, gn_error *error) {
    *calibration = (gn_cv_calibration){0};
    reading work = {.path = path, .listener = listener};
    if (!cJSON_IsObject(root))
        return gn_fail(error, "not an OpenCV calibration file: it has no camera_matrix");
    if (!find_camera(root, &work.fields, error) || !take_matrix(&work, calibration->matrix, error))
        return false;
    /* A group that holds only the matrix leaves the other fields beside it. */
    const cJSON *group = work.fields;
    if (!find(group, DISTORTION) && find(root, DISTORTION))
        work.fields = root;
    if (!take_distortion(&work, calibration, error))
        return false;
    work.fields = find(group, WIDTH) || find(group, SIZE) ? group : root;
    if (!take_size(&work, calibration, error))
        return false;
    work.fields = group;
    if (!take_own_keys(&work, calibration, error))
        return false;
    warn_of_unknown_keys(&work, root);
    if (group != root)
        warn_of_unknown_keys(&work, group);
    return true;
}
