#include "session/ui/edit/silhouette.h"

#include <stdlib.h>
#include <string.h>

/* The object is drawn into a mask of at most so many cells a side, with an empty margin. */
enum { MAX_CELLS = 384, MARGIN = 3 };
enum { EMPTY, COVERED, TRACED };
enum { SMOOTHING = 3, SHORTEST_LOOP = 24 }; /* These are in cell sides along an outline. */

static const float STILL_PX = 0.4f;

typedef struct {
    uint8_t cells[MAX_CELLS + 2 * MARGIN + 1][MAX_CELLS + 2 * MARGIN + 1];
    int columns, rows;
    vec2s origin_px; /* This is the corner of cell (0, 0). */
    float cell_px;
    vec2s path[16 * GN_MAX_SILHOUETTE_POINTS]; /* The outline that is being followed. */
} mask;

/* Covers every cell that a triangle touches, so that wires thinner than a cell stay whole. */
static void cover(mask *drawn, const vec2s corners[3]) {
    const float low = fminf(fminf(corners[0].y, corners[1].y), corners[2].y),
                high = fmaxf(fmaxf(corners[0].y, corners[1].y), corners[2].y);
    for (int y = (int)fmaxf(low, MARGIN); y <= (int)glm_clamp(high, -1, (float)(drawn->rows - MARGIN - 1));
         y++) {
        float left = INFINITY, right = -INFINITY;
        for (int c = 0; c < 3; c++) {
            const vec2s a = corners[c], b = corners[(c + 1) % 3];
            const float from = glm_max(glm_min(a.y, b.y), (float)y),
                        to = glm_min(glm_max(a.y, b.y), (float)y + 1);
            if (from > to)
                continue;
            const float slope = (b.x - a.x) / (b.y - a.y),
                        first = a.y == b.y ? a.x : a.x + slope * (from - a.y),
                        last = a.y == b.y ? b.x : a.x + slope * (to - a.y);
            left = glm_min(left, glm_min(first, last));
            right = glm_max(right, glm_max(first, last));
        }
        left = glm_max(left, MARGIN);
        right = glm_min(right, (float)(drawn->columns - MARGIN - 1));
        if (floorf(left) <= right)
            memset(&drawn->cells[y][(int)left], COVERED, (size_t)((int)right - (int)left) + 1);
    }
}

/* Replaces each vertex's uv with its pixel, or with NaN if it has none. Then fits the mask around those. */
static void project(gn_mesh *mesh, const gn_view *view, mask *drawn) {
    const vec2s size_px = gn_vec2((float)view->camera.width, (float)view->camera.height);
    vec2s low = gn_vec2(INFINITY, INFINITY), high = glms_vec2_negate(low);
    for (gn_vertex *vertex = mesh->vertices; vertex < mesh->vertices + mesh->vertex_count; vertex++) {
        vertex->position.z = glm_max(vertex->position.z, 0);
        if (gn_camera_project(&view->camera, gn_pose_apply(&view->camera_from_board, vertex->position),
                              &vertex->uv)) {
            low = glms_vec2_minv(low, vertex->uv);
            high = glms_vec2_maxv(high, vertex->uv);
        } else {
            vertex->uv.x = NAN;
        }
    }
    /* The mask reaches past the picture's border, so that no outline runs along that. */
    low = glms_vec2_maxv(low, glms_vec2_scale(size_px, -0.02f));
    const vec2s span_px = glms_vec2_maxv(
        glms_vec2_sub(glms_vec2_minv(high, glms_vec2_scale(size_px, 1.02f)), low), gn_vec2(0, 0));
    drawn->cell_px = fmaxf(1, fmaxf(span_px.x, span_px.y) / (MAX_CELLS - 1));
    drawn->origin_px = glms_vec2_subs(low, MARGIN * drawn->cell_px);
    drawn->columns = (int)(span_px.x / drawn->cell_px) + 2 * MARGIN + 1;
    drawn->rows = (int)(span_px.y / drawn->cell_px) + 2 * MARGIN + 1;
}

static void draw(const gn_mesh *mesh, mask *drawn) {
    for (int t = 0; t < mesh->triangle_count; t++) {
        vec2s corners[3];
        for (int c = 0; c < 3; c++)
            corners[c] = glms_vec2_divs(glms_vec2_sub(gn_mesh_corner(mesh, t, c)->uv, drawn->origin_px),
                                        drawn->cell_px);
        if (isfinite(corners[0].x + corners[1].x + corners[2].x))
            cover(drawn, corners);
    }
}

/* Walks along the sides of cells with the covered ones on the right, from the top left corner of a cell whose
 * upper neighbour is empty. It marks each cell whose top side it passes. Returns the number of corners. */
static int follow(mask *drawn, int start_x, int start_y) {
    /* For each heading, these are the step and the offset of the cell that lies ahead on the right. */
    static const int STEPS[4][2] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}},
                     RIGHT[4][2] = {{0, 0}, {-1, 0}, {-1, -1}, {0, -1}};
    int x = start_x, y = start_y, heading = 0, count = 0;
    do {
        if (heading == 0)
            drawn->cells[y][x] = TRACED;
        if (count < GN_COUNT(drawn->path))
            drawn->path[count++] = gn_vec2((float)x, (float)y);
        x += STEPS[heading][0];
        y += STEPS[heading][1];
        const int left = (heading + 3) % 4;
        heading = drawn->cells[y + RIGHT[left][1]][x + RIGHT[left][0]]         ? left
                  : drawn->cells[y + RIGHT[heading][1]][x + RIGHT[heading][0]] ? heading
                                                                               : (heading + 1) % 4;
    } while (x != start_x || y != start_y || heading != 0);
    return count;
}

/* Each point is the mean of some corners, which smooths the stairs away. */
static void add_loop(gn_silhouette *silhouette, const mask *drawn, int corner_count) {
    int end = silhouette->loop_count ? silhouette->ends[silhouette->loop_count - 1] : 0;
    if (corner_count < SHORTEST_LOOP || silhouette->loop_count == GN_MAX_SILHOUETTE_LOOPS ||
        end + corner_count / SMOOTHING >= GN_MAX_SILHOUETTE_POINTS)
        return;
    for (int first = 0; first < corner_count; first += SMOOTHING) {
        vec2s sum = gn_vec2(0, 0);
        for (int i = 0; i < 2 * SMOOTHING; i++)
            sum = glms_vec2_add(sum, drawn->path[(first + i) % corner_count]);
        silhouette->points_px[end++] =
            glms_vec2_muladds(sum, drawn->cell_px / (2 * SMOOTHING), drawn->origin_px);
    }
    silhouette->ends[silhouette->loop_count++] = end;
}

static void trace(gn_silhouette *silhouette, const gn_placed_model *placed, const gn_view *view) {
    mask *drawn = gn_alloc(1, sizeof *drawn, NULL);
    gn_mesh mesh = {0};
    silhouette->loop_count = 0;
    if (drawn && gn_placed_mesh(placed->model, placed->placement, &mesh, NULL)) {
        project(&mesh, view, drawn);
        draw(&mesh, drawn);
        for (int y = 1; y < drawn->rows; y++)
            for (int x = 1; x < drawn->columns; x++)
                if (drawn->cells[y][x] == COVERED && drawn->cells[y - 1][x] == EMPTY)
                    add_loop(silhouette, drawn, follow(drawn, x, y));
    }
    free(mesh.vertices);
    free(drawn);
}

void gn_silhouette_update(gn_silhouette *silhouette, const gn_placed_model *placed, const gn_view *view) {
    const mat4s board_from_model = gn_board_from_model(placed->placement);
    const gn_box bounds = placed->model->asset.bounds;
    bool is_current = placed->model == silhouette->traced.model &&
                      gn_stance_equal(&placed->placement.stance, &silhouette->traced.placement.stance);
    vec2s corners_px[GN_COUNT(silhouette->corners_px)];
    for (int c = 0; c < GN_COUNT(corners_px); c++) {
        const vec3s corner = gn_vec3((c & 1 ? bounds.max : bounds.min).x, (c & 2 ? bounds.max : bounds.min).y,
                                     (c & 4 ? bounds.max : bounds.min).z);
        corners_px[c] = gn_view_nearest_pixel(view, glms_mat4_mulv3(board_from_model, corner, 1));
        is_current &= glms_vec2_distance(corners_px[c], silhouette->corners_px[c]) < STILL_PX;
    }
    if (is_current)
        return;
    silhouette->traced = *placed;
    memcpy(silhouette->corners_px, corners_px, sizeof corners_px);
    trace(silhouette, placed, view);
}
