/* Finds the points of a flat target in a picture, knowing nothing of the camera. Thread-safe. */
#pragma once

#include "track/board.h"
#include "track/calibrate/gamma.h"

enum { GN_MAX_CHESSBOARD_SIDE = 30, GN_MAX_TARGET_POINTS = GN_MAX_CHESSBOARD_SIDE * GN_MAX_CHESSBOARD_SIDE };

typedef struct {
    int columns, rows; /* of inner corners */
    float square_mm;
} gn_chessboard;

#define GN_STANDARD_CHESSBOARD ((gn_chessboard){9, 6, 25})

/* It has no points if the target was not found. */
typedef struct {
    int count;
    vec2s points_mm[GN_MAX_TARGET_POINTS], pixels[GN_MAX_TARGET_POINTS];
    gn_gamma_tally response;
} gn_sighting;

bool gn_sight_chessboard(const gn_chessboard *board, const gn_image *image, gn_sighting *sighting,
                         gn_error *error);

/* The corners of the tags; any four tags will do. */
bool gn_sight_sheet(const gn_board *board, const gn_image *image, gn_sighting *sighting, gn_error *error);
