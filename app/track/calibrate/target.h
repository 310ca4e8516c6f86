/* Finds the points of a flat target in a picture, knowing nothing of the camera. Thread-safe. */
#pragma once

#include "track/chart_fit.h"

enum { GN_MAX_CHESSBOARD_SIDE = 30, GN_MAX_TARGET_POINTS = GN_MAX_CHESSBOARD_SIDE * GN_MAX_CHESSBOARD_SIDE };

typedef struct {
    int columns, rows; /* Numbers of inner corners, each up to GN_MAX_CHESSBOARD_SIDE. */
    float square_mm;
} gn_chessboard;

#define GN_STANDARD_CHESSBOARD ((gn_chessboard){9, 6, 25})

/* Points on the target's plane, and where one picture shows them. `count` is 0 if the target was not
 * found. */
typedef struct {
    int count;
    vec2s points_mm[GN_MAX_TARGET_POINTS], pixels[GN_MAX_TARGET_POINTS];
    gn_chart_reading tones; /* It is zero unless the edges have been read, and were fitted. */
} gn_target_detection;

/* Finds the chessboard's inner corners. Returns false only on an error. */
bool gn_detect_chessboard(const gn_chessboard *board, const gn_image *image, gn_target_detection *detection,
                          gn_error *error);

/* Finds the corners of the sheet's tags, of which any four tags will do. Returns false only on an error. */
bool gn_detect_sheet(const gn_board *board, const gn_image *image, gn_target_detection *detection,
                     gn_error *error);

/* These read the tone curve from the edges of a target that has been detected in this picture. */
void gn_read_chessboard_tones(const gn_chessboard *board, const gn_image *image,
                              gn_target_detection *detection);
void gn_read_sheet_tones(const gn_board *board, const gn_image *image, gn_target_detection *detection);
