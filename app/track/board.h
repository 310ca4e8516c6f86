/* The layout of the printed sheet: a ring of tags around blank paper. The board frame is in millimetres from
 * the sheet's centre, with +X to the page's right, +Y to its top and +Z up from the desk. A board is a plain
 * value, so threads may share it. */
#pragma once

#include "core/math/vec.h"
#include "io/cv/tags.h"

enum { GN_BOARD_TAGS = 24 };

typedef struct {
    vec2s centre_mm;
    bool white[GN_TAG_CELLS][GN_TAG_CELLS]; /* Colour of each cell, as [row][column] from the top left. */
} gn_tag;

typedef struct {
    gn_tag tags[GN_BOARD_TAGS]; /* The tags, indexed by id. */
    float tag_mm;               /* Side of a tag's black square. */
    vec2s blank_half_mm;        /* Half the size of the blank paper inside the ring of tags. */
    vec2s paper_half_mm;        /* Half the size of the page, taken to be A4. */
} gn_board;

/* Fills in the kit's layout: 24 mm tags at a pitch of 32 mm, on the border of an 8 x 6 grid. */
bool gn_board_standard(gn_board *board, gn_error *error);

/* Returns a point of a tag in the board frame. `column` and `row` are in cells from the tag's top left
 * corner. */
vec3s gn_board_tag_point(const gn_board *board, int id, float column, float row);

/* Accepts cells outside the tag, which are white paper. */
bool gn_board_cell_is_white(const gn_board *board, int id, int column, int row);
