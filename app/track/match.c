#include "track/match.h"

enum {
    SIDE = GN_TAG_CELLS + 2, /* Cells across a tag with one ring of paper around it. */
    CELLS = SIDE * SIDE,
    CODE_CELLS = (GN_TAG_CELLS - 2) * (GN_TAG_CELLS - 2),
    SHEET_STEPS = 8, /* Search steps to each side of the prediction. */
    TAG_STEPS = 3
};

static const float SHEET_STEP_CELLS = 0.75f, TAG_STEP_CELLS = 0.45f;

/* This limit applies to the code's cells alone, since all tags have the same border. Another tag's code gives
 * 0 +- 0.17. */
static const float MIN_CORRELATION = 0.35f;

typedef struct {
    vec3s centre_mm;
    vec2s centre_px;
    float cell_px;
    vec2s cells_px[CELLS]; /* Predicted centres of the cells: first the code's, then the border's. */
    float white[CELLS];
} pattern;

static bool predict_tag(const gn_board *board, int id, const gn_view *view, pattern *tag) {
    tag->centre_mm = gn_board_tag_point(board, id, GN_TAG_CELLS / 2.0f, GN_TAG_CELLS / 2.0f);
    bool inside = gn_view_project(view, tag->centre_mm, &tag->centre_px);
    for (int cell = 0, code = 0, border = CODE_CELLS; inside && cell < CELLS; cell++) {
        int x = cell % SIDE - 1, y = cell / SIDE - 1;
        int i = x > 0 && y > 0 && x < GN_TAG_CELLS - 1 && y < GN_TAG_CELLS - 1 ? code++ : border++;
        tag->white[i] = (float)gn_board_cell_is_white(board, id, x, y);
        inside = gn_view_project(view, gn_board_tag_point(board, id, (float)x + 0.5f, (float)y + 0.5f),
                                 &tag->cells_px[i]);
    }
    if (inside) {
        const vec2s *cells = tag->cells_px;
        tag->cell_px = sqrtf(fabsf(
            gn_cross2(glms_vec2_sub(cells[1], cells[0]), glms_vec2_sub(cells[GN_TAG_CELLS - 2], cells[0]))));
    }
    return inside;
}

/* Returns Pearson's correlation of the pattern's first `count` cells with the green of the nearest pixels. */
static float correlation(const gn_image *image, const pattern *tag, int count, vec2s shift_px) {
    float n = (float)count, sum = 0, squares = 0, whites = 0, product = 0;
    for (int i = 0; i < count; i++) {
        int x = gn_clamp((int)(tag->cells_px[i].x + shift_px.x + 0.5f), 0, image->width - 1);
        int y = gn_clamp((int)(tag->cells_px[i].y + shift_px.y + 0.5f), 0, image->height - 1);
        float value = gn_pixel_channel(gn_image_at(image, x, y), 1);
        sum += value;
        squares += value * value;
        whites += tag->white[i];
        product += tag->white[i] * value;
    }
    const float least_variance = 25; /* This floor keeps a flat, noisy patch from matching anything. */
    return (n * product - whites * sum) /
           sqrtf(whites * (n - whites) * (n * squares - sum * sum + n * n * least_variance));
}

/* Returns the single shift that suits all tags best. Every second tag is enough to find it. */
static vec2s shift_of_sheet(const gn_image *image, const pattern *tags, int count) {
    float step_px = SHEET_STEP_CELLS * tags[count / 2].cell_px, best = -INFINITY;
    vec2s best_px = gn_vec2(0, 0);
    for (int y = -SHEET_STEPS; y <= SHEET_STEPS; y++)
        for (int x = -SHEET_STEPS; x <= SHEET_STEPS; x++) {
            vec2s shift_px = gn_vec2(step_px * (float)x, step_px * (float)y);
            float total = 0;
            for (int i = 0; i < count; i += 2)
                total += correlation(image, &tags[i], CELLS, shift_px);
            if (total > best) {
                best = total;
                best_px = shift_px;
            }
        }
    return best_px;
}

/* Returns the offset, in steps, of the peak of the parabola through three evenly spaced values, of which the
 * middle one is the greatest. */
static float peak_between(float before, float middle, float after) {
    return (after - before) / fmaxf(2 * (2 * middle - before - after), 1e-6f);
}

/* Refines the shift for one tag. Returns false if the tag is not found. */
static bool shift_of_tag(const gn_image *image, const pattern *tag, vec2s *shift_px) {
    enum { SPAN = 2 * TAG_STEPS + 1 };
    float scores[SPAN][SPAN], step_px = fmaxf(1, roundf(TAG_STEP_CELLS * tag->cell_px));
    int best_x = 0, best_y = 0;
    for (int y = 0; y < SPAN; y++)
        for (int x = 0; x < SPAN; x++) {
            scores[y][x] =
                correlation(image, tag, CELLS,
                            glms_vec2_muladds(gn_vec2((float)(x - TAG_STEPS), (float)(y - TAG_STEPS)),
                                              step_px, *shift_px));
            if (scores[y][x] > scores[best_y][best_x]) {
                best_x = x;
                best_y = y;
            }
        }
    if (best_x % (SPAN - 1) == 0 || best_y % (SPAN - 1) == 0)
        return false;
    float top = scores[best_y][best_x];
    vec2s steps = gn_vec2((float)(best_x - TAG_STEPS) +
                              peak_between(scores[best_y][best_x - 1], top, scores[best_y][best_x + 1]),
                          (float)(best_y - TAG_STEPS) +
                              peak_between(scores[best_y - 1][best_x], top, scores[best_y + 1][best_x]));
    *shift_px = glms_vec2_muladds(steps, step_px, *shift_px);
    return correlation(image, tag, CODE_CELLS, *shift_px) > MIN_CORRELATION;
}

int gn_match_tags(const gn_board *board, const gn_view *view, gn_constraint constraints[GN_MAX_MATCHES]) {
    pattern tags[GN_BOARD_TAGS];
    int count = 0, found = 0;
    for (int id = 0; id < GN_BOARD_TAGS; id++)
        count += predict_tag(board, id, view, &tags[count]);
    if (!count)
        return 0;
    vec2s common_px = shift_of_sheet(view->image, tags, count);
    for (const pattern *tag = tags; tag < tags + count; tag++) {
        vec2s shift_px = common_px;
        if (!shift_of_tag(view->image, tag, &shift_px))
            continue;
        vec2s seen_px = glms_vec2_scale(gn_camera_ray(&view->camera, glms_vec2_add(tag->centre_px, shift_px)),
                                        view->camera.focal_px.x);
        *constraints++ =
            (gn_constraint){.board_mm = tag->centre_mm, .seen_px = seen_px, .across = gn_vec2(1, 0)};
        *constraints++ =
            (gn_constraint){.board_mm = tag->centre_mm, .seen_px = seen_px, .across = gn_vec2(0, 1)};
        found++;
    }
    return found;
}
