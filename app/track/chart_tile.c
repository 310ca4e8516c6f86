#include "track/chart_fit.h"

enum {
    SIDE = GN_TILE_SIDE,
    BORDER_PX = 4,
    MIN_KNOWN = 300,
    TAG_MARGIN = 2,
    TAG_SIDE = GN_TAG_CELLS + 2 * TAG_MARGIN
};

static const float SMALLEST_CELL_PX = 2.5f;
static const float CLIPPED_CODE = 0.97f, MAX_CLIPPED_SHARE = 0.2f;

/* Returns the homography from the unit square to a quadrilateral (Heckbert, "Fundamentals of Texture Mapping
 * and Image Warping", section 2.2.3). */
static mat3s quad_from_square(const vec2s p[4]) {
    const vec2s a = glms_vec2_sub(p[1], p[2]), b = glms_vec2_sub(p[3], p[2]),
                sum = glms_vec2_sub(glms_vec2_add(p[0], p[2]), glms_vec2_add(p[1], p[3]));
    const float g = gn_cross2(sum, b) / gn_cross2(a, b), h = gn_cross2(a, sum) / gn_cross2(a, b);
    return (mat3s){{{(1 + g) * p[1].x - p[0].x, (1 + g) * p[1].y - p[0].y, g},
                    {(1 + h) * p[3].x - p[0].x, (1 + h) * p[3].y - p[0].y, h},
                    {p[0].x, p[0].y, 1}}};
}

static vec2s transformed(const mat3s *homography, float x, float y) {
    const vec3s point = glms_mat3_mulv(*homography, gn_vec3(x, y, 1));
    return glms_vec2_divs(gn_xy(point), point.z);
}

/* Interpolates between the four cells that meet at the nearest corner, across slightly soft edges. */
static float paper_share(const gn_chart_pattern *pattern, vec2s cells, vec2s cell_px) {
    int before[2], after[2];
    float shares[2];
    for (int axis = 0; axis < 2; axis++) {
        const float edge = roundf(cells.raw[axis]), past_px = (cells.raw[axis] - edge) * cell_px.raw[axis];
        before[axis] = gn_clamp((int)edge - 1, 0, pattern->side - 1);
        after[axis] = gn_clamp((int)edge, 0, pattern->side - 1);
        shares[axis] = fabsf(past_px) > 4 * GN_TILE_BLUR_PX
                           ? (float)(past_px > 0)
                           : erfcf(-past_px / (GLM_SQRT2f * GN_TILE_BLUR_PX)) / 2;
    }
    const bool *upper = &pattern->white[before[1] * pattern->side],
               *lower = &pattern->white[after[1] * pattern->side];
    return glm_lerp(glm_lerp(upper[before[0]], upper[after[0]], shares[0]),
                    glm_lerp(lower[before[0]], lower[after[0]], shares[0]), shares[1]);
}

bool gn_chart_tile_cut(const gn_image *image, const gn_chart_pattern *pattern, gn_chart_tile *tile) {
    const mat3s pixel_from_square = quad_from_square(pattern->corners_px),
                square_from_pixel = glms_mat3_inv(pixel_from_square);
    const float side = (float)pattern->side;
    const vec2s middle = transformed(&pixel_from_square, 0.5f, 0.5f),
                by_x = glms_vec2_subs(transformed(&square_from_pixel, middle.x + 1, middle.y), 0.5f),
                by_y = glms_vec2_subs(transformed(&square_from_pixel, middle.x, middle.y + 1), 0.5f),
                cell_px = gn_vec2(1 / (side * hypotf(by_x.x, by_y.x)), 1 / (side * hypotf(by_x.y, by_y.y)));
    if (!(fminf(cell_px.x, cell_px.y) > SMALLEST_CELL_PX && middle.x > SIDE / 2.0f &&
          middle.y > SIDE / 2.0f && middle.x < (float)image->width - SIDE / 2.0f &&
          middle.y < (float)image->height - SIDE / 2.0f))
        return false;
    const int left = (int)middle.x - SIDE / 2, top = (int)middle.y - SIDE / 2;
    int known = 0, clipped = 0;
    for (int i = 0; i < GN_TILE_PIXELS; i++) {
        const int x = i % SIDE, y = i / SIDE;
        const uint8_t *pixel = gn_image_at(image, left + x, top + y);
        const vec2s cells =
            glms_vec2_scale(transformed(&square_from_pixel, (float)(left + x), (float)(top + y)), side);
        const bool inside = fminf(cells.x, cells.y) > 1 && fmaxf(cells.x, cells.y) < side - 1 &&
                            gn_min(x, y) >= BORDER_PX && gn_max(x, y) < SIDE - BORDER_PX;
        tile->codes[i] = gn_pixel_luma(pixel) / 255;
        tile->known[i] = (float)inside;
        known += inside;
        clipped += inside && (float)gn_max(pixel[0], gn_max(pixel[1], pixel[2])) > 255 * CLIPPED_CODE;
    }
    if (known < MIN_KNOWN || (float)clipped > MAX_CLIPPED_SHARE * (float)known)
        return false;
    for (int y = 0; y < 2 * SIDE; y++)
        for (int x = 0; x < 2 * SIDE; x++) {
            const vec2s square =
                transformed(&square_from_pixel, (float)left + (float)x / 2, (float)top + (float)y / 2);
            tile->paper[y * 2 * SIDE + x] = paper_share(pattern, glms_vec2_scale(square, side), cell_px);
        }
    return true;
}

vec2s gn_tag_tile_corner(int corner) {
    return gn_vec2((float)((corner == 1 || corner == 2) * TAG_SIDE - TAG_MARGIN),
                   (float)((corner >= 2) * TAG_SIDE - TAG_MARGIN));
}

bool gn_chart_tile_around_tag(const gn_board *board, const gn_image *image, int id, const vec2s corners_px[4],
                              gn_chart_tile *tile) {
    bool white[TAG_SIDE * TAG_SIDE];
    for (int i = 0; i < GN_COUNT(white); i++)
        white[i] = gn_board_cell_is_white(board, id, i % TAG_SIDE - TAG_MARGIN, i / TAG_SIDE - TAG_MARGIN);
    const gn_chart_pattern pattern = {
        .side = TAG_SIDE,
        .white = white,
        .corners_px = {corners_px[0], corners_px[1], corners_px[2], corners_px[3]}};
    return gn_chart_tile_cut(image, &pattern, tile);
}

bool gn_chart_tile_of_tag(const gn_board *board, const gn_view *view, int id, gn_chart_tile *tile) {
    vec2s corners_px[4];
    for (int c = 0; c < 4; c++)
        if (!gn_view_project(view,
                             gn_board_tag_point(board, id, gn_tag_tile_corner(c).x, gn_tag_tile_corner(c).y),
                             &corners_px[c]))
            return false;
    return gn_chart_tile_around_tag(board, view->image, id, corners_px, tile);
}
