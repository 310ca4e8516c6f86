#include "track/board.h"

enum { COLUMNS = 8, ROWS = 6 };
static const float PITCH_MM = 32, TAG_MM = 24;

static const vec2s A4_HALF_MM = {{148.5f, 105}};

void gn_curl_terms(vec2s point_mm, float terms[GN_CURL_TERMS]) {
    const float u = glm_clamp(point_mm.x / A4_HALF_MM.x, -1, 1),
                v = glm_clamp(point_mm.y / A4_HALF_MM.y, -1, 1),
                toward[GN_CURL_TERMS / 2] = {u,           -u,          v,           -v,
                                             (u + v) / 2, (u - v) / 2, (v - u) / 2, -(u + v) / 2};
    for (int k = 0; k < GN_COUNT(toward); k++) {
        terms[k] = glm_pow2(glm_max(toward[k], 0));
        terms[GN_COUNT(toward) + k] = glm_pow2(terms[k]);
    }
}

float gn_sheet_height_mm(const gn_sheet_shape *shape, vec2s point_mm) {
    float terms[GN_CURL_TERMS], height_mm = 0;
    gn_curl_terms(point_mm, terms);
    for (int k = 0; k < GN_CURL_TERMS; k++)
        height_mm += shape->curl_mm[k] * terms[k];
    return height_mm;
}

/* Returns a tag's centre as it was designed. Tags are numbered in reading order around the grid's border. */
static vec2s intended_centre_mm(int id) {
    const int past_top = id - COLUMNS, past_sides = past_top - 2 * (ROWS - 2),
              row = past_top < 0     ? 0
                    : past_sides < 0 ? 1 + past_top / 2
                                     : ROWS - 1,
              column = past_top < 0     ? id
                       : past_sides < 0 ? past_top % 2 * (COLUMNS - 1)
                                        : past_sides;
    return gn_vec2(PITCH_MM * ((float)column - (COLUMNS - 1) / 2.0f),
                   PITCH_MM * ((ROWS - 1) / 2.0f - (float)row));
}

float gn_curl_distance_mm(const gn_sheet_shape *a, const gn_sheet_shape *b) {
    float distance_mm = 0;
    for (int id = 0; id < GN_BOARD_TAGS; id++)
        distance_mm = fmaxf(distance_mm, fabsf(gn_sheet_height_mm(a, intended_centre_mm(id)) -
                                               gn_sheet_height_mm(b, intended_centre_mm(id))));
    return distance_mm;
}

bool gn_sheet_shape_equal(const gn_sheet_shape *a, const gn_sheet_shape *b) {
    bool equal = a->scale == b->scale && glms_vec2_eqv(a->paper_half_mm, b->paper_half_mm);
    for (int k = 0; k < GN_CURL_TERMS; k++)
        equal &= a->curl_mm[k] == b->curl_mm[k];
    return equal;
}

void gn_board_reshape(gn_board *board, const gn_sheet_shape *shape) {
    board->shape = *shape;
    board->tag_mm = shape->scale * TAG_MM;
    board->blank_half_mm =
        glms_vec2_scale(glms_vec2_subs(intended_centre_mm(COLUMNS - 1), TAG_MM / 2), shape->scale);
    for (int id = 0; id < GN_BOARD_TAGS; id++)
        board->tags[id].centre_mm = glms_vec2_scale(intended_centre_mm(id), shape->scale);
}

bool gn_board_standard(gn_board *board, gn_error *error) {
    gn_board_reshape(board, &(gn_sheet_shape){.scale = 1, .paper_half_mm = A4_HALF_MM});
    for (int id = 0; id < GN_BOARD_TAGS; id++)
        if (!gn_cv_tag_cells(id, board->tags[id].white, error))
            return false;
    return true;
}

vec3s gn_board_tag_point(const gn_board *board, int id, float column, float row) {
    vec2s centre = board->tags[id].centre_mm;
    return gn_board_point(board, gn_vec2(centre.x + board->tag_mm * (column / GN_TAG_CELLS - 0.5f),
                                         centre.y - board->tag_mm * (row / GN_TAG_CELLS - 0.5f)));
}

bool gn_board_cell_is_white(const gn_board *board, int id, int column, int row) {
    return column < 0 || row < 0 || column >= GN_TAG_CELLS || row >= GN_TAG_CELLS ||
           board->tags[id].white[row][column];
}
