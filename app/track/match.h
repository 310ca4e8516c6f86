/* Follows the sheet through a jerk of the camera, by sliding each tag's own pattern over the frame. Motion
 * blur defeats both the decoder and the edges, but only widens the peak of a correlation. Thread-safe. */
#pragma once

#include "camera/view.h"
#include "track/board.h"
#include "track/pose_fit.h"

enum { GN_MAX_MATCHES = 2 * GN_BOARD_TAGS };

/* Looks within six cells of where the view expects the tags. Writes two constraints for each tag that it
 * finds, and returns the number of tags. */
int gn_match_tags(const gn_board *board, const gn_view *view, gn_constraint constraints[GN_MAX_MATCHES]);
