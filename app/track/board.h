/* The printed sheet. Board frame: millimetres from the sheet's centre, +X to the page's right, +Y to
 * its top, +Z up from the desk. */
#pragma once

#include "core/math/vec.h"
#include "io/cv/tags.h"

enum { GN_BOARD_TAGS = 24 };

typedef struct {
    vec2s centre_mm;
    bool white[GN_TAG_CELLS][GN_TAG_CELLS]; /* [row][column], from the top left */
} gn_tag;

typedef struct {
    gn_tag tags[GN_BOARD_TAGS]; /* by id */
    float tag_mm;               /* side of the black square */
    vec2s blank_half_mm;        /* half the size of the blank paper inside the ring of tags */
    vec2s paper_half_mm;        /* half the size of the page, as A4 */
} gn_board;

bool gn_board_standard(gn_board *board, gn_error *error);

/* A point of a tag, given in cells from its top left corner. */
vec3s gn_board_tag_point(const gn_board *board, int id, float column, float row);

/* Cells outside the tag are paper. */
bool gn_board_cell_is_white(const gn_board *board, int id, int column, int row);
