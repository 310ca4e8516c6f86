/* The 68 landmarks of a person's face in a picture, in the order of Multi-PIE and dlib, and their files
 * (docs/formats.md). Landmarks are plain values, and any thread may call these functions. */
#pragma once

#include "core/error.h"
#include "core/math/vec.h"

/* Each GN_MARK_ value is the index of a feature's first landmark. Left and right are the picture's. */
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
    vec2s px[GN_FACE_MARKS]; /* Positions in pixels from the centre of the top left pixel. */
} gn_landmarks;

vec2s gn_landmarks_mean(const gn_landmarks *marks, int first, int count);

/* Returns the vector from the centre of the left eye to the centre of the right eye, in pixels. */
vec2s gn_landmarks_eye_line(const gn_landmarks *marks);

/* This is a typical face's size, by the measure of gn_landmarks_size_px. */
#define GN_FACE_SIZE_MM 42.0f

/* Returns the root mean square distance of the landmarks from their mean, leaving out the jaw. A turn of the
 * head changes this size little. */
float gn_landmarks_size_px(const gn_landmarks *marks);

/* Reads one set of landmarks for each frame, into an array that the caller frees. A frame with no face has
 * all zeros. Returns NULL on failure. */
gn_landmarks *gn_landmarks_read(const char *path, int *frame_count, gn_error *error);
