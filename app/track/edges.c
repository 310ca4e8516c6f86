#include "track/edges.h"

#include <string.h>

#include "camera/lens.h"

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

static void place_centres(const gn_board *board, gn_edges *edges) {
    for (int id = 0; id < GN_BOARD_TAGS; id++)
        for (int i = 0; i < GN_RINGED_CELLS; i++) {
            const int row = i / GN_RINGED_SIDE, column = i % GN_RINGED_SIDE;
            const vec3s centre_mm = gn_board_tag_point(board, id, (float)column - 0.5f, (float)row - 0.5f);
            for (int axis = 0; axis < 3; axis++)
                edges->centres_mm[id][axis][i] = centre_mm.raw[axis];
        }
    edges->shape = board->shape;
}

/* The arrays have an entry for each of the tag's ringed cells. */
typedef struct {
    const gn_view *view;
    gn_pose_fit ideal; /* The view's pose and focal length, for projecting to ideal pixels. */
    gn_edges *edges;
    int id, expected, outside;
    float x_px[GN_RINGED_CELLS], y_px[GN_RINGED_CELLS];
    int is_inside[GN_RINGED_CELLS];
    float
        greys[GN_RINGED_CELLS]; /* A cell is read once, however many edges it has, and is negative before. */
} tag_scan;

GN_INLINED vec3s centre_of(const gn_edges *edges, int id, int cell) {
    return gn_vec3(edges->centres_mm[id][0][cell], edges->centres_mm[id][1][cell],
                   edges->centres_mm[id][2][cell]);
}

GN_VECTORISED static void project_centres(const gn_view *restrict view, const gn_edges *restrict edges,
                                          int id, tag_scan *restrict tag) {
    const int width = view->image->width, height = view->image->height;
    for (int i = 0; i < GN_RINGED_CELLS; i++) {
        tag->is_inside[i] = gn_lens_project_inside(
            &view->camera, width, height, gn_pose_apply(&view->camera_from_board, centre_of(edges, id, i)),
            &tag->x_px[i], &tag->y_px[i]);
        tag->greys[i] = -1;
    }
}

static inline sample read_cell(tag_scan *tag, int cell) {
    const vec2s pixel = gn_vec2(tag->x_px[cell], tag->y_px[cell]);
    if (tag->greys[cell] < 0)
        tag->greys[cell] = gn_view_grey(tag->view, pixel);
    return (sample){pixel, tag->greys[cell]};
}

/* Looks along the line from the centre of a black cell to the centre of its white neighbour. */
static void measure_edge(tag_scan *tag, int black, int white) {
    const vec3s black_mm = centre_of(tag->edges, tag->id, black),
                white_mm = centre_of(tag->edges, tag->id, white);
    float fraction = 0;
    tag->expected++;
    if (!tag->is_inside[black] || !tag->is_inside[white]) {
        tag->outside++;
        return;
    }
    if (!edge_between(tag->view, read_cell(tag, black), read_cell(tag, white), &fraction))
        return;
    vec3s edge_mm = glms_vec3_center(black_mm, white_mm);
    vec3s seen_mm = glms_vec3_lerp(black_mm, white_mm, fraction);
    vec3s along_mm = gn_vec3(black_mm.y - white_mm.y, white_mm.x - black_mm.x, 0);
    vec2s seen_px = gn_pose_fit_project(&tag->ideal, seen_mm);
    vec2s along = glms_vec2_sub(gn_pose_fit_project(&tag->ideal, glms_vec3_add(seen_mm, along_mm)), seen_px);
    tag->edges->constraints[tag->edges->count++] = (gn_constraint){
        .board_mm = edge_mm, .seen_px = seen_px, .across = glms_vec2_normalize(gn_vec2(along.y, -along.x))};
}

static void measure_tag(tag_scan *tag, const gn_tag *printed, bool sparse) {
    static const int NEIGHBOURS[4] = {1, -1, GN_RINGED_SIDE, -GN_RINGED_SIDE};
    bool is_white[GN_RINGED_CELLS];
    memset(is_white, true, sizeof is_white);
    for (ptrdiff_t row = 0; row < GN_TAG_CELLS; row++)
        memcpy(&is_white[(row + 1) * GN_RINGED_SIDE + 1], printed->white[row], sizeof printed->white[row]);
    for (int row = 0; row < GN_TAG_CELLS; row++)
        for (int column = 0; column < GN_TAG_CELLS; column++) {
            const int cell = (row + 1) * GN_RINGED_SIDE + column + 1;
            if ((sparse && (row + column) % 3) || is_white[cell])
                continue;
            for (int n = 0; n < 4; n++)
                if (is_white[cell + NEIGHBOURS[n]])
                    measure_edge(tag, cell, cell + NEIGHBOURS[n]);
        }
}

void gn_edges_measure(const gn_board *board, const gn_view *view, bool sparse, gn_edges *edges) {
    if (!gn_sheet_shape_equal(&edges->shape, &board->shape))
        place_centres(board, edges);
    edges->count = edges->tags_in_frame = edges->tags_seen = 0;
    tag_scan tag = {
        .view = view,
        .ideal = {.camera_from_board = view->camera_from_board, .focal_px = view->camera.focal_px.x},
        .edges = edges};
    for (int id = 0; id < GN_BOARD_TAGS; id++) {
        tag.id = id;
        tag.expected = tag.outside = 0;
        project_centres(view, edges, id, &tag);
        int first = edges->count;
        measure_tag(&tag, &board->tags[id], sparse);
        float found_fraction = (float)(edges->count - first) / (float)tag.expected;
        edges->tags_in_frame += tag.outside == 0;
        edges->tags_seen += found_fraction >= SEEN_FRACTION;
        if (found_fraction < USABLE_FRACTION)
            edges->count = first;
    }
}
