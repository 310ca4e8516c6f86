#include "light/foreground/memory.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/robust.h"
#include "core/vectorised.h"

enum { NODE_CELLS = 8, GAIN_STRIDE = 61, MIN_GAIN_CELLS = 30 };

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
     * exposure. They are interpolated between nodes. */
    gn_cell_values x, y, exposure;
    vec3s *nodes;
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
        !(memory->nodes = gn_alloc(nodes, sizeof(vec3s), error)))
        gn_desk_memory_destroy(&memory);
    return memory;
}

void gn_desk_memory_destroy(gn_desk_memory **memory) {
    if (*memory) {
        free((*memory)->texels);
        free((*memory)->spare);
        free((*memory)->nodes);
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

GN_INLINED vec4s texel_at(const vec4s *texels, int width, float x, float y) {
    const int column = (int)x, row = (int)y;
    const vec4s *upper = &texels[row * width + column], *lower = upper + width;
    const float across = x - (float)column, down = y - (float)row;
    const float4 top = load(upper) + across * (load(upper + 1) - load(upper)),
                 bottom = load(lower) + across * (load(lower + 1) - load(lower));
    vec4s result;
    store(&result, top + down * (bottom - top));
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
    bool fits = true;
    for (int y = 0; y < rows; y++)
        for (int x = 0; x < columns; x++) {
            const vec2s pixel = gn_cell_pixel(cells, (float)(x * NODE_CELLS), (float)(y * NODE_CELLS)),
                        at = transformed(&canvas_from_ray, gn_camera_ray(&view->camera, pixel));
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
    for (int y = 0; y < cells->rows; y++) {
        const int row = y / NODE_CELLS;
        const vec3s *upper = &memory->nodes[(ptrdiff_t)row * columns], *lower = upper + columns;
        const float down = (float)(y % NODE_CELLS) / NODE_CELLS;
        for (int c = 0; c < 3; c++)
            for (int node = 0; node * NODE_CELLS < cells->columns; node++) {
                const float left = glm_lerp(upper[node].raw[c], lower[node].raw[c], down),
                            step = (glm_lerp(upper[node + 1].raw[c], lower[node + 1].raw[c], down) - left) /
                                   NODE_CELLS;
                float *to = &planes[c][y * cells->columns + node * NODE_CELLS];
                for (int i = 0; i < gn_min(NODE_CELLS, cells->columns - node * NODE_CELLS); i++)
                    to[i] = left + (float)i * step;
            }
    }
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
        for (int c = 0; c < 3; c++)
            changes[c][count] = cells->seen[c][i] - cells->recalled[c][i];
        count += cells->is_known[i] && !ignored[i];
    }
    for (int c = 0; c < 3 && count >= MIN_GAIN_CELLS; c++)
        memory->gain.raw[c] = gn_trimmed_mean(changes[c], count, 0.45f, 0.55f);
}

/* No light is recalled beyond where the camera clips, which is 0 in each channel. */
GN_VECTORISED static void apply_gain(gn_cells *cells, vec3s gain) {
    const int count = cells->columns * cells->rows;
    for (int i = 0; i < count; i++) {
        const float redness = cells->recalled[GN_REDNESS][i] + gain.y,
                    blueness = cells->recalled[GN_BLUENESS][i] + gain.z,
                    unclipped = cells->recalled[GN_BRIGHTNESS][i] + gain.x - (redness + blueness) / 4,
                    red = glm_min(unclipped + redness, 0), green = glm_min(unclipped, 0),
                    blue = glm_min(unclipped + blueness, 0), known = cells->is_known[i],
                    colour[3] = {(red + 2 * green + blue) / 4, red - green, blue - green};
        for (int c = 0; c < 3; c++)
            cells->recalled[c][i] = known * colour[c] + (1 - known) * cells->seen[c][i];
    }
}

vec3s gn_desk_memory_recall(gn_desk_memory *memory, gn_cells *cells, const uint8_t *ignored) {
    const int count = cells->columns * cells->rows, width = memory->width;
    const vec4s *texels = memory->texels;
    for (int i = 0; i < count; i++) {
        const vec4s texel = texel_at(texels, width, memory->x[i], memory->y[i]);
        const float scale = 1 / glm_max(texel.w, KNOWN_WEIGHT);
        cells->recalled[GN_BRIGHTNESS][i] = scale * texel.x + memory->exposure[i];
        cells->recalled[GN_REDNESS][i] = scale * texel.y;
        cells->recalled[GN_BLUENESS][i] = scale * texel.z;
        cells->is_known[i] = texel.w > KNOWN_WEIGHT;
        memory->is_old[i] = texel.w > 0.98f;
    }
    const vec3s before = memory->gain;
    measure_gain(memory, cells, ignored);
    apply_gain(cells, memory->gain);
    return glms_vec3_sub(memory->gain, before);
}

/* A young texel averages the cells around it. */
static void fill_in(vec4s *texel, vec4s colour, float weight) {
    if (texel->w >= 1)
        return;
    *texel = glms_vec4_muladds(colour, weight, *texel);
    if (texel->w > 0.9f)
        *texel = glms_vec4_divs(*texel, texel->w);
}

/* Old texels take the residual back through the interpolation's own weights, which also undoes its blur. */
void gn_desk_memory_learn(gn_desk_memory *memory, const gn_cells *cells, const float *shares) {
    const int count = cells->columns * cells->rows, width = memory->width;
    for (int i = 0; i < count; i++) {
        if (shares[i] == 0)
            continue;
        const int column = (int)memory->x[i], row = (int)memory->y[i];
        const float across = memory->x[i] - (float)column, down = memory->y[i] - (float)row,
                    weights[4] = {(1 - across) * (1 - down), across * (1 - down), (1 - across) * down,
                                  across * down};
        vec4s *upper = &memory->texels[row * width + column], *const taps[4] = {upper, upper + 1,
                                                                                upper + width,
                                                                                upper + width + 1};
        if (memory->is_old[i]) {
            const vec3s step = glms_vec3_scale(gn_residual_at(cells, i), shares[i]);
            const float4 whole = {step.x, step.y, step.z, 0};
            for (int tap = 0; tap < 4; tap++)
                store(taps[tap], load(taps[tap]) + weights[tap] * whole);
            continue;
        }
        vec4s colour = glms_vec4(glms_vec3_sub(gn_colour_at(cells->seen, i), memory->gain), 1);
        colour.x -= memory->exposure[i];
        for (int tap = 0; tap < 4; tap++)
            fill_in(taps[tap], colour, weights[tap]);
    }
}
