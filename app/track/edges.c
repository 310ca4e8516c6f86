#include "track/edges.h"

enum { MIN_STEPS = 4, MAX_STEPS = 16 };

/* This is Michelson contrast, (white - black) / (white + black). A clean print gives 0.9. */
static const float MIN_CONTRAST = 0.15f;

/* Fractions of a tag's edges that must be found for the edges to be used, and for the tag to count as seen.
 * Clutter passes for about a third of the edges, and another tag, which has the same outline, for a little
 * over half. */
static const float USABLE_FRACTION = 0.5f, SEEN_FRACTION = 0.75f;

typedef struct {
    vec2s pixel;
    float grey;
} sample;

/* Blur keeps the area under a profile in linear light, so the area tells where the sharp step was.
 * In coded values the edge would creep toward the black. */
static bool edge_between(const gn_view *view, sample black, sample white, float *fraction) {
    if (white.grey - black.grey <= MIN_CONTRAST * (white.grey + black.grey))
        return false;
    int steps = gn_clamp((int)glms_vec2_distance(black.pixel, white.pixel) + 1, MIN_STEPS, MAX_STEPS);
    float area = (black.grey + white.grey) / 2 + gn_view_grey_sum(view, black.pixel, white.pixel, steps);
    *fraction = (white.grey - area / (float)steps) / (white.grey - black.grey);
    return *fraction > 0 && *fraction < 1;
}

bool gn_edge_between(const gn_view *view, vec2s black_px, vec2s white_px, float *fraction) {
    return edge_between(view, (sample){black_px, gn_view_grey(view, black_px)},
                        (sample){white_px, gn_view_grey(view, white_px)}, fraction);
}

/* A cell's centre is read once, however many edges it has. */
typedef struct {
    enum { UNREAD, INSIDE, OUTSIDE } state;
    vec3s centre_mm;
    sample seen;
} cell;

typedef struct {
    const gn_board *board;
    int id;
    const gn_view *view;
    gn_pose_fit ideal; /* The view's pose and focal length, for projecting to ideal pixels. */
    gn_edges *edges;
    int expected, outside;
    /* The tag's cells, with one ring of paper around them. */
    cell cells[GN_TAG_CELLS + 2][GN_TAG_CELLS + 2];
} tag_scan;

static const cell *read_cell(tag_scan *tag, int column, int row) {
    cell *entry = &tag->cells[row + 1][column + 1];
    if (entry->state == UNREAD) {
        entry->centre_mm = gn_board_tag_point(tag->board, tag->id, (float)column + 0.5f, (float)row + 0.5f);
        entry->state = gn_view_project(tag->view, entry->centre_mm, &entry->seen.pixel) ? INSIDE : OUTSIDE;
        entry->seen.grey = entry->state == INSIDE ? gn_view_grey(tag->view, entry->seen.pixel) : 0;
    }
    return entry;
}

/* Looks along the line from the centre of a black cell to the centre of its white neighbour. */
static void measure_edge(tag_scan *tag, const cell *black, const cell *white) {
    const vec3s black_mm = black->centre_mm, white_mm = white->centre_mm;
    float fraction = 0;
    tag->expected++;
    if (black->state == OUTSIDE || white->state == OUTSIDE) {
        tag->outside++;
        return;
    }
    if (!edge_between(tag->view, black->seen, white->seen, &fraction))
        return;
    vec3s edge_mm = glms_vec3_center(black_mm, white_mm);
    vec3s seen_mm = glms_vec3_lerp(black_mm, white_mm, fraction);
    vec3s along_mm = gn_vec3(black_mm.y - white_mm.y, white_mm.x - black_mm.x, 0);
    vec2s seen_px = gn_pose_fit_project(&tag->ideal, seen_mm);
    vec2s along = glms_vec2_sub(gn_pose_fit_project(&tag->ideal, glms_vec3_add(seen_mm, along_mm)), seen_px);
    tag->edges->constraints[tag->edges->count++] = (gn_constraint){
        .board_mm = edge_mm, .seen_px = seen_px, .across = glms_vec2_normalize(gn_vec2(along.y, -along.x))};
}

static void measure_tag(tag_scan *tag, bool sparse) {
    static const int NEIGHBOURS[4][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    for (int row = 0; row < GN_TAG_CELLS; row++)
        for (int column = 0; column < GN_TAG_CELLS; column++) {
            if ((sparse && (row + column) % 3) || gn_board_cell_is_white(tag->board, tag->id, column, row))
                continue;
            for (int n = 0; n < 4; n++) {
                int x = column + NEIGHBOURS[n][0], y = row + NEIGHBOURS[n][1];
                if (gn_board_cell_is_white(tag->board, tag->id, x, y))
                    measure_edge(tag, read_cell(tag, column, row), read_cell(tag, x, y));
            }
        }
}

void gn_edges_measure(const gn_board *board, const gn_view *view, bool sparse, gn_edges *edges) {
    edges->count = edges->tags_in_frame = edges->tags_seen = 0;
    for (int id = 0; id < GN_BOARD_TAGS; id++) {
        tag_scan tag = {
            .board = board,
            .id = id,
            .view = view,
            .ideal = {.camera_from_board = view->camera_from_board, .focal_px = view->camera.focal_px.x},
            .edges = edges};
        int first = edges->count;
        measure_tag(&tag, sparse);
        float found_fraction = (float)(edges->count - first) / (float)tag.expected;
        edges->tags_in_frame += tag.outside == 0;
        edges->tags_seen += found_fraction >= SEEN_FRACTION;
        if (found_fraction < USABLE_FRACTION)
            edges->count = first;
    }
}
