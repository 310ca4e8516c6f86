/* The 68 points of a face in a picture, in the order of Multi-PIE and dlib, and their files
 * (docs/formats.md). */
#pragma once

#include "core/error.h"
#include "core/math/vec.h"

/* Where each feature starts. Left and right are the picture's. */
enum {
    GN_MARK_JAW = 0,
    GN_MARK_CHIN = 8,
    GN_MARK_LEFT_BROW = 17,
    GN_MARK_RIGHT_BROW = 22,
    GN_MARK_BRIDGE = 27,
    GN_MARK_NOSE_TIP = 30,
    GN_MARK_NOSTRILS = 31,
    GN_MARK_LEFT_EYE = 36,
    GN_MARK_RIGHT_EYE = 42,
    GN_MARK_MOUTH = 48,
    GN_FACE_MARKS = 68,
    GN_JAW_MARKS = GN_MARK_LEFT_BROW,
    GN_EYE_MARKS = 6
};

typedef struct {
    vec2s px[GN_FACE_MARKS];
} gn_landmarks;

vec2s gn_landmarks_mean(const gn_landmarks *marks, int first, int count);

/* From the middle of the left eye to that of the right. */
vec2s gn_landmarks_eye_line(const gn_landmarks *marks);

/* The root mean square distance of the features from their middle, which a turn of the head changes little.
 */
#define GN_FACE_SIZE_MM 42.0f
float gn_landmarks_size_px(const gn_landmarks *marks);

/* Gives those of each frame; free them. A frame with no face has zeros. */
gn_landmarks *gn_landmarks_read(const char *path, int *frame_count, gn_error *error);
