#include "track/calibrate/target.h"

#include <stdlib.h>

#include "core/math/solve.h"
#include "io/cv/lens_fit.h"
#include "track/calibrate/tones.h"
#include "track/edges.h"

enum { MAX_FOUND = 128, MIN_TAGS = 4, ROUNDS = 3, UNKNOWNS = 9, MIN_EDGES = 40 };

static const float MAX_RESIDUAL_PX = 0.5f;

bool gn_detect_chessboard(const gn_chessboard *board, const gn_image *image, gn_target_detection *detection,
                          gn_error *error) {
    *detection = (gn_target_detection){0};
    int found = gn_cv_find_chessboard(image, board->columns, board->rows, (float *)detection->pixels, error);
    for (int row = 0; found > 0 && row < board->rows; row++)
        for (int column = 0; column < board->columns; column++)
            detection->points_mm[detection->count++] =
                glms_vec2_scale(gn_vec2((float)column, (float)row), board->square_mm);
    return found >= 0;
}

/* Returns each corner's weight in a point of the tag, which is given in cells. For perspective, a corner
 * counts in proportion to the part of its diagonal on the far side of the middle. */
static vec4s corner_weights(const vec2s corners_px[4], vec2s cells) {
    vec2s at = glms_vec2_divs(cells, GN_TAG_CELLS);
    vec4s weights = {{(1 - at.x) * (1 - at.y), at.x * (1 - at.y), at.x * at.y, (1 - at.x) * at.y}};
    for (int c = 0; c < 4; c++) {
        vec2s next = corners_px[(c + 1) % 4];
        weights.raw[c] *= fabsf(gn_cross2(glms_vec2_sub(corners_px[(c + 2) % 4], next),
                                          glms_vec2_sub(corners_px[(c + 3) % 4], next)));
    }
    return glms_vec4_divs(weights, glms_vec4_hadd(weights));
}

static vec2s tag_pixel(const vec2s corners_px[4], vec2s cells) {
    vec4s weights = corner_weights(corners_px, cells);
    vec2s pixel = gn_vec2(0, 0);
    for (int c = 0; c < 4; c++)
        pixel = glms_vec2_muladds(corners_px[c], weights.raw[c], pixel);
    return pixel;
}

/* The unknowns are the moves of the corners, and how far ink and gamma push every edge toward the white. */
typedef struct {
    const gn_view *view;
    vec2s corners_px[4];
    double matrix[UNKNOWNS * UNKNOWNS], right[UNKNOWNS], squares;
    int edges;
} tag_fit;

static void add_edge(tag_fit *fit, vec2s black, vec2s to_white) {
    vec2s middle = glms_vec2_muladds(to_white, 0.5f, black),
          sideways = gn_vec2(to_white.y / 2, -to_white.x / 2), black_px = tag_pixel(fit->corners_px, black),
          white_px = tag_pixel(fit->corners_px, glms_vec2_add(black, to_white)),
          along_px = glms_vec2_sub(tag_pixel(fit->corners_px, glms_vec2_add(middle, sideways)),
                                   tag_pixel(fit->corners_px, glms_vec2_sub(middle, sideways))),
          normal = glms_vec2_normalize(gn_vec2(along_px.y, -along_px.x));
    float fraction = 0;
    if (!gn_view_contains(fit->view, black_px) || !gn_view_contains(fit->view, white_px) ||
        !gn_edge_between(fit->view, black_px, white_px, &fraction))
        return;
    float step_px = glms_vec2_dot(glms_vec2_sub(white_px, black_px), normal),
          residual_px = (fraction - 0.5f) * step_px, row[UNKNOWNS] = {[8] = copysignf(1, step_px)};
    vec4s weights = corner_weights(fit->corners_px, middle);
    for (int i = 0; i < 8; i++)
        row[i] = weights.raw[i / 2] * normal.raw[i % 2];
    gn_normal_add(UNKNOWNS, fit->matrix, fit->right, row, residual_px, 1);
    fit->squares += residual_px * residual_px;
    fit->edges++;
}

/* Refits the corners to all of the tag's edges, since the detector's are a pixel out and biased inward. */
static bool refine_corners(const gn_board *board, int id, const gn_view *view, vec2s corners_px[4]) {
    for (int round = 1; round <= ROUNDS; round++) {
        tag_fit fit = {.view = view,
                       .corners_px = {corners_px[0], corners_px[1], corners_px[2], corners_px[3]}};
        for (int i = 0; i < 4 * GN_TAG_CELLS * GN_TAG_CELLS; i++) {
            int x = i / 4 % GN_TAG_CELLS, y = i / 4 / GN_TAG_CELLS, right = (i % 4 == 0) - (i % 4 == 1),
                down = (i % 4 == 2) - (i % 4 == 3);
            if (!gn_board_cell_is_white(board, id, x, y) &&
                gn_board_cell_is_white(board, id, x + right, y + down))
                add_edge(&fit, gn_vec2((float)x + 0.5f, (float)y + 0.5f), gn_vec2((float)right, (float)down));
        }
        double spread_sum = fit.right[UNKNOWNS - 1];
        if (fit.edges < MIN_EDGES || !gn_solve_symmetric(UNKNOWNS, fit.matrix, fit.right) ||
            (round == ROUNDS && fit.squares - spread_sum * spread_sum / fit.edges >
                                    (double)fit.edges * glm_pow2(MAX_RESIDUAL_PX)))
            return false;
        for (int i = 0; i < 8; i++)
            corners_px[i / 2].raw[i % 2] += (float)fit.right[i];
    }
    return true;
}

bool gn_detect_sheet(const gn_board *board, const gn_image *image, gn_target_detection *detection,
                     gn_error *error) {
    *detection = (gn_target_detection){0};
    gn_cv_tag tags[MAX_FOUND];
    int count = gn_cv_find_tags(image, GN_SEARCH_THOROUGH, tags, MAX_FOUND, error);
    gn_response response = gn_response_of_gamma(GN_DEFAULT_GAMMA);
    gn_view view = {.image = image, .response = &response};
    for (const gn_cv_tag *tag = tags; tag < tags + gn_max(count, 0); tag++) {
        vec2s *corners_px = detection->pixels + detection->count;
        for (int c = 0; c < 4 && tag->id < GN_BOARD_TAGS; c++) {
            corners_px[c] = gn_vec2(tag->corners_px[c][0], tag->corners_px[c][1]);
            detection->points_mm[detection->count + c] = gn_xy(gn_board_tag_point(
                board, tag->id, (float)(c == 1 || c == 2) * GN_TAG_CELLS, (float)(c >= 2) * GN_TAG_CELLS));
        }
        if (tag->id < GN_BOARD_TAGS && refine_corners(board, tag->id, &view, corners_px))
            detection->count += 4;
    }
    if (detection->count < 4 * MIN_TAGS)
        detection->count = 0;
    return count >= 0;
}

/* A stride with no factor in common with any count of points visits them all, in a scattered order. */
static int scattered(int index, int count) {
    const int stride = 907;
    return index * stride % count;
}

typedef bool tile_cutter(const void *board, const gn_image *image, const gn_target_detection *detection,
                         int index, gn_chart_tile *tile);

static void read_tones(tile_cutter *cut, const void *board, int places, const gn_image *image,
                       gn_target_detection *detection) {
    gn_chart_tile *tiles = gn_alloc(GN_MAX_TILES, sizeof *tiles, NULL);
    gn_chart chart = {.tiles = tiles, .other_pictures = GN_EFFECTIVE_PICTURES - 1};
    for (int i = 0; tiles && i < places && chart.count < GN_MAX_TILES; i++)
        chart.count += cut(board, image, detection, scattered(i, places), &tiles[chart.count]);
    if (!gn_fit_chart(&chart, &detection->tones))
        detection->tones = (gn_chart_reading){0};
    free(tiles);
}

/* The pattern is the four quadrants around an inner corner, out to most of a square. */
static bool cut_at_corner(const void *board, const gn_image *image, const gn_target_detection *detection,
                          int index, gn_chart_tile *tile) {
    enum { SIDE = 4 };
    const float reach = 1.2f;
    const int columns = ((const gn_chessboard *)board)->columns, column = index % columns;
    if (column == 0 || column == columns - 1 || index < columns || index >= detection->count - columns)
        return false;
    const vec2s *corner = &detection->pixels[index],
                across = glms_vec2_scale(glms_vec2_sub(corner[1], corner[-1]), reach / 2),
                down = glms_vec2_scale(glms_vec2_sub(corner[columns], corner[-columns]), reach / 2);
    const vec2s first = glms_vec2_lerp(*corner, corner[-columns - 1], 0.1f),
                second = glms_vec2_lerp(*corner, corner[1 - columns], 0.1f);
    const bool first_is_white =
        gn_pixel_luma(gn_image_at(image, (int)lroundf(first.x), (int)lroundf(first.y))) >
        gn_pixel_luma(gn_image_at(image, (int)lroundf(second.x), (int)lroundf(second.y)));
    bool white[SIDE * SIDE];
    gn_chart_pattern pattern = {.side = SIDE, .white = white};
    for (int i = 0; i < SIDE * SIDE; i++)
        white[i] = ((i % SIDE < SIDE / 2) == (i / SIDE < SIDE / 2)) == first_is_white;
    for (int c = 0; c < 4; c++)
        pattern.corners_px[c] = glms_vec2_muladds(across, c == 1 || c == 2 ? 1 : -1,
                                                  glms_vec2_muladds(down, c >= 2 ? 1 : -1, *corner));
    return gn_chart_tile_cut(image, &pattern, tile);
}

void gn_read_chessboard_tones(const gn_chessboard *board, const gn_image *image,
                              gn_target_detection *detection) {
    read_tones(cut_at_corner, board, detection->count, image, detection);
}

static bool cut_at_tag(const void *context, const gn_image *image, const gn_target_detection *detection,
                       int index, gn_chart_tile *tile) {
    const gn_board *board = context;
    const size_t first = 4 * (size_t)index;
    int id = 0;
    while (id < GN_BOARD_TAGS - 1 &&
           !glms_vec2_eqv(gn_xy(gn_board_tag_point(board, id, 0, 0)), detection->points_mm[first]))
        id++;
    vec2s corners_px[4];
    for (int c = 0; c < 4; c++)
        corners_px[c] = tag_pixel(&detection->pixels[first], gn_tag_tile_corner(c));
    return gn_chart_tile_around_tag(board, image, id, corners_px, tile);
}

void gn_read_sheet_tones(const gn_board *board, const gn_image *image, gn_target_detection *detection) {
    read_tones(cut_at_tag, board, detection->count / 4, image, detection);
}
