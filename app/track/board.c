#include "track/board.h"

enum { COLUMNS = 8, ROWS = 6 };
static const float PITCH_MM = 32, TAG_MM = 24;

bool gn_board_standard(gn_board *board, gn_error *error) {
    vec2s ring_half_mm = gn_vec2(PITCH_MM * (COLUMNS - 1) / 2, PITCH_MM * (ROWS - 1) / 2);
    *board = (gn_board){.tag_mm = TAG_MM,
                        .blank_half_mm = glms_vec2_subs(ring_half_mm, TAG_MM / 2),
                        .paper_half_mm = gn_vec2(148.5f, 105)};
    int id = 0;
    for (int row = 0; row < ROWS; row++)
        for (int column = 0; column < COLUMNS; column++) {
            if (row > 0 && row < ROWS - 1 && column > 0 && column < COLUMNS - 1)
                continue;
            gn_tag *tag = &board->tags[id];
            tag->centre_mm =
                gn_vec2(PITCH_MM * (float)column - ring_half_mm.x, ring_half_mm.y - PITCH_MM * (float)row);
            if (!gn_cv_tag_cells(id++, tag->white, error))
                return false;
        }
    return true;
}

vec3s gn_board_tag_point(const gn_board *board, int id, float column, float row) {
    vec2s centre = board->tags[id].centre_mm;
    return gn_vec3(centre.x + board->tag_mm * (column / GN_TAG_CELLS - 0.5f),
                   centre.y - board->tag_mm * (row / GN_TAG_CELLS - 0.5f), 0);
}

bool gn_board_cell_is_white(const gn_board *board, int id, int column, int row) {
    return column < 0 || row < 0 || column >= GN_TAG_CELLS || row >= GN_TAG_CELLS ||
           board->tags[id].white[row][column];
}
