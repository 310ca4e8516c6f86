#include "track/edges.h"

enum { MIN_STEPS = 4, MAX_STEPS = 16 };

static const float MIN_CONTRAST = 0.15f; /* (white - black) / (white + black); clean print gives 0.9 */

/* Shares of a tag's edges that must be found. Clutter passes for about a third of them, and another
 * tag, which has the same outline, for a little over half. */
static const float USABLE_SHARE = 0.5f, SEEN_SHARE = 0.75f;

/* Blur keeps the area under a profile in linear light, so the area tells where the sharp step was.
 * In coded values the edge would creep toward the black. */
bool gn_edge_between(const gn_view *view, vec2s black_px, vec2s white_px, float *fraction) {
    float black = gn_view_grey(view, black_px), white = gn_view_grey(view, white_px);
    if (white - black <= MIN_CONTRAST * (white + black))
        return false;
    int steps = gn_clamp((int)glms_vec2_distance(black_px, white_px) + 1, MIN_STEPS, MAX_STEPS);
    float area = (black + white) / 2;
    for (int i = 1; i < steps; i++)
        area += gn_view_grey(view, glms_vec2_lerp(black_px, white_px, (float)i / (float)steps));
    *fraction = (white - area / (float)steps) / (white - black);
    return *fraction > 0 && *fraction < 1;
}

typedef struct {
    const gn_view *view;
    gn_pose_fit ideal; /* the view's pose and focal length */
    gn_edges *edges;
    int expected, outside;
} survey;

/* Looks along the line from the centre of a black cell to the centre of its white neighbour. */
static void measure_edge(survey *tag, vec3s black_mm, vec3s white_mm) {
    vec2s black_px, white_px;
    float fraction = 0;
    tag->expected++;
    if (!gn_view_project(tag->view, black_mm, &black_px) ||
        !gn_view_project(tag->view, white_mm, &white_px)) {
        tag->outside++;
        return;
    }
    if (!gn_edge_between(tag->view, black_px, white_px, &fraction))
        return;
    vec3s edge_mm = glms_vec3_center(black_mm, white_mm);
    vec3s seen_mm = glms_vec3_lerp(black_mm, white_mm, fraction);
    vec3s along_mm = gn_vec3(black_mm.y - white_mm.y, white_mm.x - black_mm.x, 0);
    vec2s seen_px = gn_pose_fit_project(&tag->ideal, seen_mm);
    vec2s along = glms_vec2_sub(gn_pose_fit_project(&tag->ideal, glms_vec3_add(seen_mm, along_mm)), seen_px);
    tag->edges->constraints[tag->edges->count++] =
        (gn_constraint){edge_mm, seen_px, glms_vec2_normalize(gn_vec2(along.y, -along.x))};
}

static void measure_tag(const gn_board *board, int id, survey *tag) {
    static const int NEIGHBOURS[4][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    for (int row = 0; row < GN_TAG_CELLS; row++)
        for (int column = 0; column < GN_TAG_CELLS; column++) {
            if (gn_board_cell_is_white(board, id, column, row))
                continue;
            vec3s black_mm = gn_board_tag_point(board, id, (float)column + 0.5f, (float)row + 0.5f);
            for (int n = 0; n < 4; n++) {
                int x = column + NEIGHBOURS[n][0], y = row + NEIGHBOURS[n][1];
                if (gn_board_cell_is_white(board, id, x, y))
                    measure_edge(tag, black_mm,
                                 gn_board_tag_point(board, id, (float)x + 0.5f, (float)y + 0.5f));
            }
        }
}

void gn_edges_measure(const gn_board *board, const gn_view *view, gn_edges *edges) {
    edges->count = edges->tags_in_frame = edges->tags_seen = 0;
    for (int id = 0; id < GN_BOARD_TAGS; id++) {
        survey tag = {view,
                      {.camera_from_board = view->camera_from_board, .focal_px = view->camera.focal_px.x},
                      edges,
                      0,
                      0};
        int first = edges->count;
        measure_tag(board, id, &tag);
        float share = (float)(edges->count - first) / (float)tag.expected;
        edges->tags_in_frame += tag.outside == 0;
        edges->tags_seen += share >= SEEN_SHARE;
        if (share < USABLE_SHARE)
            edges->count = first;
    }
}
