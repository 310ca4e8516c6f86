#include "light/face/finder.h"

#include <stdlib.h>

#include "core/math/robust.h"
#include "io/file.h"
#include "io/module.h"

enum { FIRST_GUESSES = 21, LATER_GUESSES = 3, CHECKED_EVERY = 4 };

/* On the first frame, these searches are tried in turn until one finds a face. Each later frame without a
 * face tries just one, usually of the four quick ones that follow the first. */
static const struct {
    float megapixels, turn_deg, flattening, min_score;
} SEARCHES[] = {{1.5f, 0, 0, 0},         {0.3f, 0, 0, 0},        {0.3f, 0, 0.9f, 0}, {0.3f, 25, 0.5f, 0.1f},
                {0.3f, -25, 0.5f, 0.1f}, {0.3f, 0, 0.6f, -0.3f}, {5, 0, 0, 0.1f}};
static const float MAX_ZOOM = 2;
enum { QUICK_TRIES = 30 }; /* Once in this many tries, the first search replaces a quick one. */

/* A known face is sought in a window FOLLOWING_SIDES times its width, where a lower score will do. A move of
 * more than SUDDEN_SIDES times its width, or a change of its luma by the share SUDDEN_LUMA, calls the
 * detector at once. */
static const float FOLLOWING_SIDES = 1.9f, FOLLOWING_ZOOM = 1.15f, FOLLOWING_SCORE = -0.7f,
                   SUDDEN_SIDES = 0.04f, SUDDEN_LUMA = 0.25f;

struct gn_face_finder {
    gn_landmarks *listed;
    int listed_count;
    const gn_cv_faces *module;
    gn_cv_face_finder *dlib;
    int number, tries, unchecked;
    int64_t frame;
    gn_face_box box;
    float turn_deg;
    float luma; /* The box had this mean in the last frame. */
    gn_face_detection last;
};

static bool open_dlib(gn_face_finder *finder, const char *predictor, gn_error *error) {
    if (!(finder->module = gn_module_faces(error)))
        return false;
    if (!predictor && !gn_path_exists(GN_DEFAULT_FACE_PREDICTOR))
        return gn_fail(error, GN_DEFAULT_FACE_PREDICTOR
                       ": it is missing; install libdlib-data, or give --face-predictor or --landmarks");
    predictor = predictor ? predictor : GN_DEFAULT_FACE_PREDICTOR;
    return gn_file_check(predictor, error) && (finder->dlib = finder->module->open(predictor, error));
}

gn_face_finder *gn_face_finder_create(const gn_face_finder_options *options, gn_error *error) {
    gn_face_finder *finder = gn_alloc(1, sizeof *finder, error);
    if (!finder)
        return NULL;
    finder->number = options->number;
    finder->frame = -1;
    if (options->landmarks
            ? !(finder->listed = gn_landmarks_read(options->landmarks, &finder->listed_count, error))
            : !open_dlib(finder, options->predictor, error))
        gn_face_finder_destroy(&finder);
    return finder;
}

void gn_face_finder_destroy(gn_face_finder **finder) {
    if (!*finder)
        return;
    if ((*finder)->dlib)
        (*finder)->module->close((*finder)->dlib);
    free((*finder)->listed);
    free(*finder);
    *finder = NULL;
}

/* The predictor is sensitive to where the box lies, so each coordinate is the interquartile mean of `count`
 * guesses. */
static bool mark(gn_face_finder *finder, const gn_image *image, int count, gn_error *error) {
    float guesses[FIRST_GUESSES][GN_FACE_MARKS][2];
    if (!finder->module->mark(finder->dlib, image, finder->box, finder->turn_deg, count, guesses[0][0],
                              error))
        return false;
    for (int i = 0; i < 2 * GN_FACE_MARKS; i++) {
        float values[FIRST_GUESSES];
        for (int k = 0; k < count; k++)
            values[k] = guesses[k][i / 2][i % 2];
        finder->last.marks.px[i / 2].raw[i % 2] = gn_trimmed_mean(values, count, 0.25f, 0.75f);
    }
    const vec2s eyes = gn_landmarks_eye_line(&finder->last.marks);
    finder->turn_deg = glm_deg(atan2f(eyes.y, eyes.x));
    finder->last.found = true;
    return true;
}

static float luma_in(gn_face_box box, const gn_image *image) {
    enum { SIDE = 8 };
    float sum = 0;
    for (int i = 0; i < SIDE * SIDE; i++) {
        const int row = i / SIDE, x = (int)(box.x + box.side * (((float)(i % SIDE) + 0.5f) / SIDE - 0.5f)),
                  y = (int)(box.y + box.side * (((float)row + 0.5f) / SIDE - 0.5f));
        sum += gn_pixel_luma(
            gn_image_at(image, gn_clamp(x, 0, image->width - 1), gn_clamp(y, 0, image->height - 1)));
    }
    return sum / (SIDE * SIDE);
}

/* Moves the box with the landmarks. The predictor would fit landmarks to anything, so this also counts toward
 * the next confirmation by the detector. */
static bool slide(gn_face_finder *finder, const gn_image *image, gn_error *error) {
    const vec2s before = gn_landmarks_mean(&finder->last.marks, 0, GN_FACE_MARKS);
    if (!mark(finder, image, LATER_GUESSES, error))
        return false;
    const vec2s moved = glms_vec2_sub(gn_landmarks_mean(&finder->last.marks, 0, GN_FACE_MARKS), before);
    finder->box.x = glm_clamp(finder->box.x + moved.x, 0, (float)image->width - 1);
    finder->box.y = glm_clamp(finder->box.y + moved.y, 0, (float)image->height - 1);
    const bool is_sudden = glms_vec2_norm(moved) > SUDDEN_SIDES * finder->box.side ||
                           fabsf(luma_in(finder->box, image) - finder->luma) > SUDDEN_LUMA * finder->luma;
    finder->unchecked += is_sudden ? CHECKED_EVERY : 1;
    return true;
}

static bool follow(gn_face_finder *finder, const gn_image *image, gn_error *error) {
    if (!slide(finder, image, error))
        return false;
    if (finder->unchecked < CHECKED_EVERY)
        return true;
    finder->unchecked = 0;
    const gn_face_box old = finder->box;
    const float reach = FOLLOWING_SIDES * old.side / 2;
    const gn_face_search search = {
        .part = {(int)(old.x - reach), (int)(old.y - reach), (int)(old.x + reach), (int)(old.y + reach)},
        .zoom = FOLLOWING_ZOOM * GN_CV_FACE_WINDOW_PX / old.side,
        .turn_deg = finder->turn_deg,
        .flattening = 0.5f,
        .min_score = FOLLOWING_SCORE};
    gn_face_box boxes[GN_CV_MAX_FACES];
    int count = 0;
    if (old.x > 0 && old.y > 0 && old.x < (float)image->width && old.y < (float)image->height &&
        !finder->module->search(finder->dlib, image, &search, boxes, &count, error))
        return false;
    finder->last.found = false;
    if (count)
        finder->box = boxes[0];
    return !count || mark(finder, image, LATER_GUESSES, error);
}

static int from_the_left(const void *a, const void *b) {
    const float first = ((const gn_face_box *)a)->x, second = ((const gn_face_box *)b)->x;
    return (first > second) - (first < second);
}

/* The detector's boxes come in discrete sizes, so the score breaks ties between boxes of one size. */
static float prominence(gn_face_box box) {
    return box.side * (1 + 0.03f * box.score);
}

static bool search_frame(gn_face_finder *finder, const gn_image *image, int way, gn_error *error) {
    const float zoom =
        fminf(sqrtf(1e6f * SEARCHES[way].megapixels / (float)image->width / (float)image->height), MAX_ZOOM);
    const gn_face_search search = {.part = {0, 0, image->width, image->height},
                                   .zoom = zoom,
                                   .turn_deg = SEARCHES[way].turn_deg,
                                   .flattening = SEARCHES[way].flattening,
                                   .min_score = SEARCHES[way].min_score};
    gn_face_box boxes[GN_CV_MAX_FACES];
    int count = 0, chosen = 0;
    if (zoom * (float)gn_min(image->width, image->height) >= GN_CV_FACE_WINDOW_PX &&
        !finder->module->search(finder->dlib, image, &search, boxes, &count, error))
        return false;
    finder->last.face_count = finder->tries ? count : gn_max(count, finder->last.face_count);
    if (count < gn_max(finder->number, 1))
        return true;
    qsort(boxes, (size_t)count, sizeof *boxes, from_the_left);
    for (int i = 0; i < count; i++)
        chosen = prominence(boxes[i]) > prominence(boxes[chosen]) ? i : chosen;
    finder->box = boxes[finder->number ? finder->number - 1 : chosen];
    finder->turn_deg = search.turn_deg;
    /* The first pass finds the head's roll, so that the second sees the face upright. */
    return mark(finder, image, LATER_GUESSES, error) && mark(finder, image, FIRST_GUESSES, error);
}

static bool detect(gn_face_finder *finder, const gn_image *image, gn_error *error) {
    bool ok = !finder->last.found || follow(finder, image, error);
    for (int way = 0; ok && finder->frame < 0 && !finder->last.found && way < GN_COUNT(SEARCHES); way++)
        ok = search_frame(finder, image, way, error);
    if (!ok || finder->last.found || finder->frame < 0)
        return ok;
    const int way = ++finder->tries % QUICK_TRIES ? 1 + finder->tries % 4 : 0;
    return search_frame(finder, image, way, error);
}

void gn_face_finder_cut(gn_face_finder *finder) {
    finder->frame = -1;
    finder->last.found = false;
}

bool gn_face_finder_update(gn_face_finder *finder, const gn_frame *frame, gn_face_detection *detection,
                           gn_error *error) {
    gn_face_detection *last = &finder->last;
    if (finder->listed) {
        /* A file with a single set of landmarks serves every frame. */
        const int64_t index = finder->listed_count == 1 ? 0 : frame->index;
        last->marks = index < finder->listed_count ? finder->listed[index] : (gn_landmarks){0};
        last->face_count = last->found = gn_landmarks_size_px(&last->marks) > 0;
    } else if (frame->index != finder->frame && !detect(finder, &frame->image, error)) {
        return false;
    }
    finder->frame = frame->index;
    finder->luma = luma_in(finder->box, &frame->image);
    *detection = *last;
    return true;
}

bool gn_face_detection_explain(const gn_face_detection *detection, const gn_face_finder_options *options,
                               gn_listener listener, gn_error *error) {
    const int count = detection->face_count;
    if (detection->found && count > 1 && !options->number)
        gn_tell(listener, GN_SEVERAL_FACES_FORMAT, count);
    if (detection->found)
        return true;
    if (options->landmarks)
        return gn_fail(error, "%s gives no face for it", options->landmarks);
    if (count && count < options->number)
        return gn_fail(error, "--face %d: only %d face%s found", options->number, count,
                       count == 1 ? " was" : "s were");
    return gn_fail(error, "no face was found; it must be upright, turned toward the camera and at least 40 "
                          "pixels wide, or else "
                          "given with --landmarks");
}
