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

#define GN_CHECK_BAR_MM 100.0f /* The intended length of the bar in the margin. */
#define GN_MIN_PRINT_SCALE 0.85f
#define GN_MAX_PRINT_SCALE 1.1f

enum { GN_CURL_TERMS = 16 };

/* Tells how a real sheet differs from its design. */
typedef struct {
    float scale;                  /* The print's size over its intended size. */
    vec2s paper_half_mm;          /* Half the size of the page. */
    float curl_mm[GN_CURL_TERMS]; /* The weight of each of gn_curl_terms in the paper's height. None is
                                     negative. */
} gn_sheet_shape;

/* Writes the shapes of which a curl is made: each edge and each corner lifts with the second and the fourth
 * power of the distance toward it, up to 1 at an A4 page's border. All are flat where the probe weighs the
 * sheet down. */
void gn_curl_terms(vec2s point_mm, float terms[GN_CURL_TERMS]);

float gn_sheet_height_mm(const gn_sheet_shape *shape, vec2s point_mm);

/* Returns the most by which the height of a tag differs between two shapes. */
float gn_curl_distance_mm(const gn_sheet_shape *a, const gn_sheet_shape *b);

bool gn_sheet_shape_equal(const gn_sheet_shape *a, const gn_sheet_shape *b);

/* All lengths are true ones, so they follow the shape's scale. */
typedef struct {
    gn_tag tags[GN_BOARD_TAGS]; /* The tags, indexed by id. */
    float tag_mm;               /* Side of a tag's black square. */
    vec2s blank_half_mm;        /* Half the size of the blank paper inside the ring of tags. */
    gn_sheet_shape shape;
} gn_board;

/* Fills in the kit's layout: 24 mm tags at a pitch of 32 mm, on the border of an 8 x 6 grid, flat on A4. */
bool gn_board_standard(gn_board *board, gn_error *error);

/* Gives the board another shape, and moves its tags to suit. */
void gn_board_reshape(gn_board *board, const gn_sheet_shape *shape);

/* Returns the point of the paper that lies above a point of the desk. */
static inline vec3s gn_board_point(const gn_board *board, vec2s point_mm) {
    return gn_vec3(point_mm.x, point_mm.y, gn_sheet_height_mm(&board->shape, point_mm));
}

/* Returns a point of a tag in the board frame. `column` and `row` are in cells from the tag's top left
 * corner. */
vec3s gn_board_tag_point(const gn_board *board, int id, float column, float row);

/* Accepts cells outside the tag, which are white paper. */
bool gn_board_cell_is_white(const gn_board *board, int id, int column, int row);
