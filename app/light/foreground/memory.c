#include "light/foreground/memory.h"

#include <stdlib.h>
#include <string.h>

#include "camera/lens.h"
#include "core/math/batch.h"
#include "core/math/robust.h"
#include "core/vectorised.h"

enum { NODE_CELLS = 8, GAIN_STRIDE = 61, MIN_GAIN_CELLS = 30, RUN = 256 };

/* The canvas is drawn anew if a frame shows it larger or smaller by this factor. */
static const float MAX_RESCALING = 1.25f;

/* What is out of view is forgotten whenever the eye has moved by this share of its height. */
static const float STALE_MOVE = 0.03f;

/* A cell is known if its texels have this much weight. */
static const float KNOWN_WEIGHT = 0.3f;

struct gn_desk_memory {
    int width, height;
    /* A texel holds a colour times a weight, and that weight, which grows to 1 as it is first learnt. */
    vec4s *texels, *spare;
    bool is_aimed;
    mat3s canvas_from_desk;
    vec3s eye_mm, trimmed_eye_mm;
    struct {
        int left, right;
    } * spans; /* This is scratch space for each row of the canvas. */
    vec3s gain;

    /* For each cell of the present frame: its place on the canvas, and the logarithm of the camera's uneven
     * exposure. They are interpolated between nodes, a whole span at a time. */
    float x[GN_MAX_CELLS + NODE_CELLS], y[GN_MAX_CELLS + NODE_CELLS], exposure[GN_MAX_CELLS + NODE_CELLS];
    vec3s *nodes;
    vec2s *rays; /* These are the nodes' rays in `camera`. */
    gn_camera camera;
    gn_cell_flags is_old; /* The cell's texels have their full weight. */
};

gn_desk_memory *gn_desk_memory_create(const gn_cells *cells, gn_error *error) {
    gn_desk_memory *memory = gn_alloc(1, sizeof *memory, error);
    if (!memory)
        return NULL;
    memory->width = 2 * cells->columns;
    memory->height = 2 * cells->rows;
    const size_t count = (size_t)memory->width * (size_t)memory->height,
                 nodes = (size_t)(cells->columns / NODE_CELLS + 2) * (size_t)(cells->rows / NODE_CELLS + 2);
    if (!(memory->texels = gn_alloc(count, sizeof(vec4s), error)) ||
        !(memory->spare = gn_alloc(count, sizeof(vec4s), error)) ||
        !(memory->spans = gn_alloc((size_t)memory->height, sizeof *memory->spans, error)) ||
        !(memory->rays = gn_alloc(nodes, sizeof(vec2s), error)) ||
        !(memory->nodes = gn_alloc(nodes, sizeof(vec3s), error)))
        gn_desk_memory_destroy(&memory);
    return memory;
}

void gn_desk_memory_destroy(gn_desk_memory **memory) {
    if (*memory) {
        free((*memory)->texels);
        free((*memory)->spare);
        free((*memory)->nodes);
        free((*memory)->rays);
        free((*memory)->spans);
    }
    free(*memory);
    *memory = NULL;
}

void gn_desk_memory_clear(gn_desk_memory *memory) {
    if (memory->is_aimed)
        memset(memory->texels, 0, (size_t)memory->width * (size_t)memory->height * sizeof(vec4s));
    memory->is_aimed = false;
}

/* A point at or behind the camera goes far off the canvas. */
static vec2s transformed(const mat3s *homography, vec2s point) {
    const vec3s image = glms_mat3_mulv(*homography, gn_vec3(point.x, point.y, 1));
    return glms_vec2_divs(gn_xy(image), fmaxf(image.z, 1e-3f));
}

static bool is_on_canvas(const gn_desk_memory *memory, vec2s at) {
    return at.x >= 0 && at.y >= 0 && at.x < (float)(memory->width - 1) && at.y < (float)(memory->height - 1);
}

/* The compiler keeps this type in one register, which it does not for cglm's unaligned vectors. */
typedef float float4 __attribute__((vector_size(16)));

GN_INLINED float4 load(const vec4s *texel) {
    float4 value;
    memcpy(&value, texel, sizeof value);
    return value;
}

GN_INLINED void store(vec4s *texel, float4 value) {
    memcpy(texel, &value, sizeof value);
}

GN_INLINED float4 interpolate(const vec4s *upper, int width, float across, float down) {
    const vec4s *lower = upper + width;
    const float4 top = load(upper) + across * (load(upper + 1) - load(upper)),
                 bottom = load(lower) + across * (load(lower + 1) - load(lower));
    return top + down * (bottom - top);
}

GN_INLINED vec4s texel_at(const vec4s *texels, int width, float x, float y) {
    const int column = (int)x, row = (int)y;
    vec4s result;
    store(&result, interpolate(&texels[row * width + column], width, x - (float)column, y - (float)row));
    return result;
}

/* Makes the view the reference camera, and carries over what the old canvas holds. */
static void recentre(gn_desk_memory *memory, const gn_cells *cells, const gn_view *view) {
    /* Where the lens does not distort, the view's cells fall on whole texels. */
    const vec2s margin = gn_vec2(floorf((float)cells->columns / 2), floorf((float)cells->rows / 2)),
                focal = glms_vec2_divs(view->camera.focal_px, (float)cells->cell_px),
                centre = glms_vec2_muladds(glms_vec2_sub(view->camera.centre_px, gn_cell_pixel(cells, 0, 0)),
                                           1 / (float)cells->cell_px, margin);
    const mat3s canvas_from_desk =
                    glms_mat3_mul((mat3s){{{focal.x, 0, 0}, {0, focal.y, 0}, {centre.x, centre.y, 1}}},
                                  gn_camera_from_desk(&view->camera_from_board)),
                old_from_new = glms_mat3_mul(memory->canvas_from_desk, glms_mat3_inv(canvas_from_desk));
    vec4s *old = memory->texels;
    for (int y = 0; memory->is_aimed && y < memory->height; y++)
        for (int x = 0; x < memory->width; x++) {
            const vec2s at = transformed(&old_from_new, gn_vec2((float)x, (float)y));
            const vec4s texel =
                is_on_canvas(memory, at) ? texel_at(old, memory->width, at.x, at.y) : (vec4s){0};
            memory->spare[y * memory->width + x] =
                texel.w > 0.99f ? glms_vec4_divs(texel, texel.w) : (vec4s){0};
        }
    if (memory->is_aimed) {
        memory->texels = memory->spare;
        memory->spare = old;
    }
    memory->canvas_from_desk = canvas_from_desk;
    memory->is_aimed = true;
}

/* Returns whether the frame lies on the canvas at about its own size. */
static bool place_nodes(gn_desk_memory *memory, const gn_cells *cells, const gn_view *view) {
    const int columns = cells->columns / NODE_CELLS + 2, rows = cells->rows / NODE_CELLS + 2;
    const mat3s canvas_from_ray =
        glms_mat3_mul(memory->canvas_from_desk, glms_mat3_inv(gn_camera_from_desk(&view->camera_from_board)));
    const bool has_rays = gn_lens_equal(&memory->camera, &view->camera);
    bool fits = true;
    memory->camera = view->camera;
    for (int y = 0; y < rows; y++)
        for (int x = 0; x < columns; x++) {
            const vec2s pixel = gn_cell_pixel(cells, (float)(x * NODE_CELLS), (float)(y * NODE_CELLS));
            if (!has_rays)
                memory->rays[y * columns + x] = gn_camera_ray(&view->camera, pixel);
            const vec2s at = transformed(&canvas_from_ray, memory->rays[y * columns + x]);
            memory->nodes[y * columns + x] =
                gn_vec3(at.x, at.y, logf(gn_response_gain(view->response, pixel)));
            fits &= is_on_canvas(memory, at);
        }
    const vec3s *middle = &memory->nodes[(rows - 1) / 2 * columns + (columns - 1) / 2];
    for (int axis = 0; axis < 2; axis++) {
        const float scale =
            glms_vec2_distance(gn_xy(*middle), gn_xy(middle[axis ? columns : 1])) / NODE_CELLS;
        fits &= scale < MAX_RESCALING && scale * MAX_RESCALING > 1;
    }
    return fits;
}

/* Makes the spans hold the texels around one of the frame's cells. */
static void widen_spans(gn_desk_memory *memory, int cell) {
    const int x = (int)memory->x[cell], row = (int)memory->y[cell];
    for (int y = gn_max(row - 1, 0); y <= row + 1; y++) {
        memory->spans[y].left = gn_min(memory->spans[y].left, x);
        memory->spans[y].right = gn_max(memory->spans[y].right, x + 2);
    }
}

/* Things off the desk's plane have moved on the canvas since the eye did. Only those in the picture were
 * followed, so the rest of the canvas is forgotten. The cells' places must still be the last frame's. */
static void trim(gn_desk_memory *memory, const gn_cells *cells) {
    const int columns = cells->columns, last_row = (cells->rows - 1) * columns;
    for (int y = 0; y < memory->height; y++) {
        memory->spans[y].left = memory->width;
        memory->spans[y].right = 0;
    }
    for (int x = 0; x < columns; x++) {
        widen_spans(memory, x);
        widen_spans(memory, last_row + x);
    }
    for (int start = 0; start <= last_row; start += columns) {
        widen_spans(memory, start);
        widen_spans(memory, start + columns - 1);
    }
    for (int y = 0; y < memory->height; y++) {
        vec4s *row = memory->texels + (ptrdiff_t)y * memory->width;
        const int left = memory->spans[y].left, right = gn_max(memory->spans[y].right, left);
        memset(row, 0, (size_t)left * sizeof *row);
        memset(row + right, 0, (size_t)(memory->width - right) * sizeof *row);
    }
}

/* A row's last span may run over into the next row, which is written after it. */
GN_VECTORISED static void fill_between_nodes(const vec3s *nodes, const gn_cells *cells, int channel,
                                             float *restrict plane) {
    typedef float float8 __attribute__((vector_size(NODE_CELLS * sizeof(float))));
    const float8 ramp = {0, 1, 2, 3, 4, 5, 6, 7};
    const int columns = cells->columns, node_columns = columns / NODE_CELLS + 2;
    for (int y = 0; y < cells->rows; y++) {
        const vec3s *upper = &nodes[(ptrdiff_t)(y / NODE_CELLS) * node_columns],
                    *lower = upper + node_columns;
        const float down = (float)(y % NODE_CELLS) / NODE_CELLS;
        float left = glm_lerp(upper->raw[channel], lower->raw[channel], down);
        for (int x = 0, node = 1; x < columns; x += NODE_CELLS, node++) {
            const float right = glm_lerp(upper[node].raw[channel], lower[node].raw[channel], down);
            const float8 values = left + ramp * ((right - left) / NODE_CELLS);
            memcpy(&plane[y * columns + x], &values, sizeof values);
            left = right;
        }
    }
}

void gn_desk_memory_aim(gn_desk_memory *memory, const gn_cells *cells, const gn_view *view) {
    const vec3s eye_mm = gn_pose_inverse(&view->camera_from_board).translation_mm;
    if (memory->is_aimed && glms_vec3_distance(eye_mm, memory->trimmed_eye_mm) > STALE_MOVE * eye_mm.z) {
        trim(memory, cells);
        memory->trimmed_eye_mm = eye_mm;
    }
    if (!memory->is_aimed || !place_nodes(memory, cells, view)) {
        recentre(memory, cells, view);
        place_nodes(memory, cells, view);
    }
    memory->eye_mm = eye_mm;
    const int columns = cells->columns / NODE_CELLS + 2;
    const vec3s low = gn_vec3(0, 0, -INFINITY),
                high = gn_vec3((float)memory->width - 1.01f, (float)memory->height - 1.01f, INFINITY);
    for (int i = 0; i < columns * (cells->rows / NODE_CELLS + 2); i++)
        for (int c = 0; c < 3; c++)
            memory->nodes[i].raw[c] = fminf(fmaxf(memory->nodes[i].raw[c], low.raw[c]), high.raw[c]);
    float *const planes[] = {memory->x, memory->y, memory->exposure};
    for (int c = 0; c < 3; c++)
        fill_between_nodes(memory->nodes, cells, c, planes[c]);
}

/* The box's outline is convex, so each row of it runs between the extreme crossings of the lines that join
 * its corners. */
void gn_desk_memory_forget(gn_desk_memory *memory, const gn_pose *map_from_box, gn_box box_mm) {
    const vec3s eye = memory->eye_mm;
    vec2s corners[8];
    for (int i = 0; i < 8; i++) {
        const vec3s corner = gn_pose_apply(map_from_box, gn_vec3(i & 1 ? box_mm.max.x : box_mm.min.x,
                                                                 i & 2 ? box_mm.max.y : box_mm.min.y,
                                                                 i & 4 ? box_mm.max.z : box_mm.min.z));
        const float beyond = eye.z / fmaxf(eye.z - corner.z, 0.02f * eye.z);
        corners[i] =
            transformed(&memory->canvas_from_desk, gn_xy(gn_along(eye, glms_vec3_sub(corner, eye), beyond)));
    }
    for (int y = 0; y < memory->height; y++) {
        float left = INFINITY, right = -INFINITY;
        for (int i = 0; i < 8 * 8; i++) {
            const vec2s a = corners[i / 8], b = corners[i % 8];
            if (!(a.y <= (float)y && b.y > (float)y))
                continue;
            const float x = glm_lerp(a.x, b.x, ((float)y - a.y) / (b.y - a.y));
            left = fminf(left, x);
            right = fmaxf(right, x);
        }
        left = fmaxf(left, 0);
        right = fminf(right + 1, (float)memory->width);
        if (left < right)
            memset(&memory->texels[y * memory->width + (int)left], 0,
                   (size_t)((int)right - (int)left) * sizeof(vec4s));
    }
}

static void measure_gain(gn_desk_memory *memory, const gn_cells *cells, const uint8_t *ignored) {
    float changes[3][GN_MAX_CELLS / GAIN_STRIDE + 1];
    int count = 0;
    for (int i = 0; i < cells->columns * cells->rows; i += GAIN_STRIDE) {
        const vec4s texel = texel_at(memory->texels, memory->width, memory->x[i], memory->y[i]);
        if (ignored[i] || texel.w <= KNOWN_WEIGHT)
            continue;
        for (int c = 0; c < 3; c++)
            changes[c][count] = cells->seen[c][i] - texel.raw[c] / texel.w;
        changes[GN_BRIGHTNESS][count++] -= memory->exposure[i];
    }
    for (int c = 0; c < 3 && count >= MIN_GAIN_CELLS; c++)
        memory->gain.raw[c] = gn_trimmed_mean(changes[c], count, 0.45f, 0.55f);
}

/* Where a run of cells falls among the texels. Working this out beforehand leaves the loops over the texels
 * with little else to do. */
typedef struct {
    int first_tap[RUN];
    float across[RUN], down[RUN];
} footprints;

GN_INLINED void find_footprints(const gn_desk_memory *memory, int start, int count,
                                footprints *restrict run) {
    const float *x = memory->x + start, *y = memory->y + start;
    const int width = memory->width;
    for (int i = 0; i < count; i++) {
        const int column = (int)x[i], row = (int)y[i];
        run->first_tap[i] = row * width + column;
        run->across[i] = x[i] - (float)column;
        run->down[i] = y[i] - (float)row;
    }
}

GN_INLINED float at_most_zero(float value) {
    return gn_select(value < 0, value, 0);
}

/* No light is recalled beyond where the camera clips, which is 0 in each channel. */
GN_VECTORISED static void recall_run(gn_desk_memory *restrict memory, gn_cells *restrict cells, int start,
                                     int count) {
    footprints run;
    float texels[4 * RUN], weights[RUN];
    find_footprints(memory, start, count, &run);
    for (ptrdiff_t i = 0; i < count; i++) {
        const float4 texel =
            interpolate(memory->texels + run.first_tap[i], memory->width, run.across[i], run.down[i]);
        memcpy(&texels[4 * i], &texel, sizeof texel);
    }
    const vec3s gain = memory->gain;
    for (ptrdiff_t i = 0, cell = start; i < count; i++, cell++) {
        const float weight = weights[i] = texels[4 * i + 3], known = gn_select(weight > KNOWN_WEIGHT, 1, 0),
                    scale = 1 / (weight + (1 - known)), redness = scale * texels[4 * i + 1] + gain.y,
                    blueness = scale * texels[4 * i + 2] + gain.z,
                    unclipped =
                        scale * texels[4 * i] + memory->exposure[cell] + gain.x - (redness + blueness) / 4,
                    red = at_most_zero(unclipped + redness), green = at_most_zero(unclipped),
                    blue = at_most_zero(unclipped + blueness),
                    colour[3] = {(red + 2 * green + blue) / 4, red - green, blue - green};
        for (int c = 0; c < 3; c++)
            cells->recalled[c][cell] = known * colour[c] + (1 - known) * cells->seen[c][cell];
    }
    for (ptrdiff_t i = 0; i < count; i++) {
        cells->is_known[start + i] = weights[i] > KNOWN_WEIGHT;
        memory->is_old[start + i] = weights[i] > 0.98f;
    }
}

static void recall_rows(gn_desk_memory *memory, gn_cells *cells, int top, int bottom) {
    const int end = bottom * cells->columns;
    for (int start = top * cells->columns; start < end; start += RUN)
        recall_run(memory, cells, start, gn_min(RUN, end - start));
}

vec3s gn_desk_memory_recall(gn_desk_memory *memory, gn_cells *cells, const uint8_t *ignored) {
    const vec3s before = memory->gain;
    measure_gain(memory, cells, ignored);
    recall_rows(memory, cells, 0, cells->rows);
    return glms_vec3_sub(memory->gain, before);
}

float gn_desk_memory_glance(gn_desk_memory *memory, gn_cells *cells) {
    const int columns = cells->columns;
    int known = 0, count = 0;
    for (int y = GN_FIRST_GLANCED_ROW; y < cells->rows - 1; y += GN_GLANCE_SPACING, count += columns) {
        recall_rows(memory, cells, y - 1, y + 2);
        for (int i = y * columns; i < (y + 1) * columns; i++)
            known += cells->is_known[i];
    }
    return 1 - (float)known / (float)count;
}

/* A young texel averages the cells around it. */
static void fill_in(vec4s *texel, vec4s colour, float weight) {
    if (texel->w >= 1)
        return;
    *texel = glms_vec4_muladds(colour, weight, *texel);
    if (texel->w > 0.9f)
        *texel = glms_vec4_divs(*texel, texel->w);
}

static void learn_young(gn_desk_memory *memory, const gn_cells *cells, int cell, vec4s *upper, float across,
                        float down) {
    vec4s colour = glms_vec4(glms_vec3_sub(gn_colour_at(cells->seen, cell), memory->gain), 1);
    colour.x -= memory->exposure[cell];
    fill_in(upper, colour, (1 - across) * (1 - down));
    fill_in(upper + 1, colour, across * (1 - down));
    fill_in(upper + memory->width, colour, (1 - across) * down);
    fill_in(upper + memory->width + 1, colour, across * down);
}

/* Old texels take the residual back through the interpolation's own weights, which also undoes its blur. */
GN_VECTORISED static void learn_run(gn_desk_memory *memory, const gn_cells *cells, const float *shares,
                                    int start, int count) {
    footprints run;
    float steps[4 * RUN];
    find_footprints(memory, start, count, &run);
    for (ptrdiff_t i = 0, cell = start; i < count; i++, cell++) {
        for (int c = 0; c < 3; c++)
            steps[4 * i + c] = shares[cell] * (cells->seen[c][cell] - cells->recalled[c][cell]);
        steps[4 * i + 3] = 0;
    }
    vec4s *const texels = memory->texels;
    const int width = memory->width;
    for (ptrdiff_t i = 0; i < count; i++) {
        if (shares[start + i] == 0)
            continue;
        vec4s *upper = texels + run.first_tap[i], *lower = upper + width;
        if (!memory->is_old[start + i]) {
            learn_young(memory, cells, start + (int)i, upper, run.across[i], run.down[i]);
            continue;
        }
        float4 step;
        memcpy(&step, &steps[4 * i], sizeof step);
        const float4 below = run.down[i] * step, above = step - below, above_right = run.across[i] * above,
                     below_right = run.across[i] * below;
        store(upper, load(upper) + (above - above_right));
        store(upper + 1, load(upper + 1) + above_right);
        store(lower, load(lower) + (below - below_right));
        store(lower + 1, load(lower + 1) + below_right);
    }
}

void gn_desk_memory_learn(gn_desk_memory *memory, const gn_cells *cells, const float *shares) {
    const int count = cells->columns * cells->rows;
    for (int start = 0; start < count; start += RUN)
        learn_run(memory, cells, shares, start, gn_min(RUN, count - start));
}
