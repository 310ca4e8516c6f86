#include "render/composite/rasteriser.h"

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "core/vectorised.h"

/* Corners are snapped to so many steps in a pixel, so that edges are exact and leave no gaps. Within the
 * guard band, an edge function changes across a quad by less than the limit. */
enum { STEPS = 32, QUAD_STEPS = 2 * STEPS, GUARD_PX = 1 << 15, EDGE_LIMIT = 1 << 30 };

/* A band has so many rows of quads, whose samples then stay in the cache. */
enum { BAND_ROWS = 8, SAMPLES = GN_QUAD_PIXELS * GN_PIXEL_SAMPLES };

/* These place a quad's samples, in steps. Each pixel has the usual rotated grid. */
static const int SAMPLE_X[SAMPLES] = {12, 28, 4, 20, 44, 60, 36, 52, 12, 28, 4, 20, 44, 60, 36, 52},
                 SAMPLE_Y[SAMPLES] = {4, 12, 20, 28, 4, 12, 20, 28, 36, 44, 52, 60, 36, 44, 52, 60};

static const unsigned BITS[SAMPLES] = {0x1,   0x2,   0x4,   0x8,   0x10,   0x20,   0x40,   0x80,
                                       0x100, 0x200, 0x400, 0x800, 0x1000, 0x2000, 0x4000, 0x8000};

/* Two parts of one patch are shaded apart if their depths differ by this many pixels' widths. */
static const float APART_PX = 8;

/* So are two whose texture coordinates differ by what they change over this many pixels. */
static const float SEAM_PX = 0.5f;

/* These are as in shaders/composite/model.frag and shaders/gl/mesh.vert. */
static const float PEEL_BIAS = 2.5e-4f, DESK_BIAS = 1e-4f;

typedef struct gn_raster_corner {
    int x, y;       /* These count steps from the layer's corner. */
    float nearness; /* This is the inverse of the depth, which is linear on screen. */
} corner;

/* A linear function of the steps from a triangle's first corner. */
typedef struct {
    float first, right, down;
} plane;

/* Its corners wind so that its edge functions are positive inside. */
typedef struct gn_raster_triangle {
    int top, bottom; /* It touches these rows of quads, and those between. */
    int batch;       /* It is negative if the triangle only hides others. */
    uint32_t patch;
    corner corners[3];
    float inverse_area;
    bool is_deeper; /* It is a back that gives way to a front. */
    bool is_textured;
    const gn_vertex *vertices[3];
} triangle;

typedef struct gn_quad_samples {
    float nearness[SAMPLES];
    uint32_t triangles[SAMPLES]; /* They are counted from 1, and 0 stands for nothing to shade. */

} quad_samples;

typedef struct {
    gn_rasteriser *rasteriser;
    const gn_raster_job *job;
    int columns, rows; /* The layer has so many quads. */
    uint32_t triangle_count;
} drawing;

void gn_rasteriser_free(gn_rasteriser *rasteriser) {
    free(rasteriser->corners);
    free(rasteriser->triangles);
    free(rasteriser->depths);
    for (int i = 0; i < GN_RASTER_PARTS; i++) {
        free(rasteriser->parts[i].quads);
        free(rasteriser->parts[i].band);
    }
    *rasteriser = (gn_rasteriser){0};
}

/* Returns an array with room for `needed` items, which keeps the old ones. If memory runs out, it frees the
 * old array and returns NULL. */
static void *with_room(void *items, size_t *capacity, size_t needed, size_t size) {
    if (items && needed <= *capacity)
        return items;
    *capacity = needed + needed / 2 + 1;
    void *larger = realloc(items, *capacity * size);
    if (!larger)
        free(items);
    return larger;
}

bool gn_can_rasterise(const gn_gpu_mesh *mesh, mat4s clip_from_mesh, const gn_lens *lens) {
    const float limit = (float)GUARD_PX / (float)gn_max(lens->width, lens->height);
    for (int i = 0; i < 8; i++) {
        const vec3s toward = gn_vec3(i & 1 ? 1 : -1, i & 2 ? 1 : -1, i & 4 ? 1 : -1);
        const vec4s clip =
            glms_mat4_mulv(clip_from_mesh, glms_vec4(gn_along(mesh->centre, toward, mesh->radius), 1));
        if (!(fabsf(clip.z) < clip.w && fabsf(clip.x) < limit * clip.w && fabsf(clip.y) < limit * clip.w))
            return false;
    }
    return true;
}

GN_VECTORISED static void project(const gn_raster_job *job, const gn_raster_batch *source, corner *corners) {
    const gn_mesh *mesh = source->mesh->mesh;
    const mat4s clip_from_mesh = *source->clip_from_mesh;
    const vec2s half = gn_vec2((float)job->lens->width * STEPS / 2, (float)job->lens->height * STEPS / 2);
    for (int v = 0; v < mesh->vertex_count; v++) {
        const vec4s clip = glms_mat4_mulv(clip_from_mesh, glms_vec4(mesh->vertices[v].position, 1));
        const float nearness = 1 / clip.w;
        corners[v] = (corner){.x = (int)lrintf((clip.x * nearness + 1) * half.x) - STEPS * job->rect.left,
                              .y = (int)lrintf((clip.y * nearness + 1) * half.y) - STEPS * job->rect.top,
                              .nearness = nearness};
    }
}

/* Returns the quad that a coordinate lies in. */
GN_INLINED int quad_of(int steps) {
    return (steps + QUAD_STEPS * GUARD_PX) / QUAD_STEPS - GUARD_PX;
}

/* Front faces wind clockwise, which gives them a negative area. */
static void add_triangle(drawing *work, const gn_raster_batch *source, const uint32_t *indices, int batch) {
    const corner *corners = work->rasteriser->corners, *a = &corners[indices[0]], *b = &corners[indices[1]],
                 *c = &corners[indices[2]];
    // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): An earlier batch may have set them.
    const int64_t area = (int64_t)(b->x - a->x) * (c->y - a->y) - (int64_t)(c->x - a->x) * (b->y - a->y);
    const bool is_culled = (area > 0) != (batch >= 0 && work->job->peel % 2);
    if (area == 0 || (is_culled && !source->shows_backs))
        return;
    const int top = gn_max(quad_of(gn_min(a->y, gn_min(b->y, c->y))), 0),
              bottom = gn_min(quad_of(gn_max(a->y, gn_max(b->y, c->y))), work->rows - 1);
    if (top > bottom || gn_max(a->x, gn_max(b->x, c->x)) < 0 ||
        gn_min(a->x, gn_min(b->x, c->x)) > QUAD_STEPS * work->columns)
        return;
    const uint32_t second = indices[area > 0 ? 1 : 2], third = indices[area > 0 ? 2 : 1];
    const gn_vertex *vertices = source->mesh->mesh->vertices;
    work->rasteriser->triangles[work->triangle_count++] =
        (triangle){.top = top,
                   .bottom = bottom,
                   .batch = batch,
                   .patch = source->mesh->patches[indices[0]],
                   .corners = {*a, corners[second], corners[third]},
                   .inverse_area = 1 / fabsf((float)area),
                   .is_deeper = is_culled,
                   .is_textured = source->mesh->mesh->texture_count > 0,
                   .vertices = {&vertices[indices[0]], &vertices[second], &vertices[third]}};
}

static bool add_batch(drawing *work, int index) {
    gn_rasteriser *rasteriser = work->rasteriser;
    const gn_raster_batch *source = &work->job->batches[index];
    if (!(rasteriser->corners = with_room(rasteriser->corners, &rasteriser->corner_capacity,
                                          (size_t)source->mesh->mesh->vertex_count, sizeof(corner))) ||
        !(rasteriser->triangles =
              with_room(rasteriser->triangles, &rasteriser->triangle_capacity,
                        work->triangle_count + (size_t)source->triangle_count, sizeof(triangle))))
        return false;
    if (index == 0 || source->clip_from_mesh != source[-1].clip_from_mesh)
        project(work->job, source, rasteriser->corners);
    for (int t = 0; t < source->triangle_count; t++)
        add_triangle(work, source, source->indices + 3 * (size_t)t, source->only_hides ? -1 : index);
    return true;
}

/* Returns the plane through a value at each corner. */
GN_INLINED plane plane_of(const triangle *face, float first, float second, float third) {
    const corner *at = face->corners;
    const float rise = (second - first) * face->inverse_area, other = (third - first) * face->inverse_area;
    return (plane){.first = first,
                   .right = rise * (float)(at[2].y - at[0].y) - other * (float)(at[1].y - at[0].y),
                   .down = other * (float)(at[1].x - at[0].x) - rise * (float)(at[2].x - at[0].x)};
}

GN_INLINED plane nearness_of(const triangle *face) {
    plane nearness =
        plane_of(face, face->corners[0].nearness, face->corners[1].nearness, face->corners[2].nearness);
    if (face->is_deeper) /* This is a polygon offset of one pixel's slope. */
        nearness.first -=
            STEPS * glm_max(fabsf(nearness.right), fabsf(nearness.down)) + 1e-5f * nearness.first;
    return nearness;
}

GN_INLINED float value_at(plane function, float right, float down) {
    return function.first + function.right * right + function.down * down;
}

/* Returns the first and the last column of quads that a triangle can touch in one row of them. Only a wide
 * triangle is worth following along its edges. */
GN_INLINED gn_rect span_of(const triangle *face, int row, int columns) {
    enum { WIDE_QUADS = 4 };
    const corner *at = face->corners;
    int left = gn_min(at[0].x, gn_min(at[1].x, at[2].x)), right = gn_max(at[0].x, gn_max(at[1].x, at[2].x));
    for (int i = 0; i < 3 && right - left > WIDE_QUADS * QUAD_STEPS; i++) {
        const corner from = at[i], to = at[(i + 1) % 3];
        if (from.y == to.y)
            continue;
        const float slope = (float)(to.x - from.x) / (float)(to.y - from.y),
                    upper = (float)from.x + slope * (float)(QUAD_STEPS * row - from.y),
                    lower = upper + slope * QUAD_STEPS;
        if (to.y < from.y)
            left = (int)glm_clamp(glm_min(upper, lower) - 2, (float)left, (float)right);
        else
            right = (int)glm_clamp(glm_max(upper, lower) + 2, (float)left, (float)right);
    }
    return (gn_rect){.left = gn_max(quad_of(left), 0), .right = gn_min(quad_of(right) + 1, columns)};
}

GN_INLINED float *depths_at(const gn_rasteriser *rasteriser, int column, int row) {
    return rasteriser->depths + SAMPLES * ((size_t)row * (size_t)rasteriser->columns + (size_t)column);
}

/* Returns one of a triangle's four texture coordinates in the middle of a quad, and its change over a pixel.
 */
static vec2s texture_coordinate(const triangle *face, int which, const gn_quad *quad) {
    float values[3];
    for (int i = 0; i < 3; i++)
        values[i] = (which < 2 ? face->vertices[i]->uv : face->vertices[i]->second_uv).raw[which % 2];
    const plane own = plane_of(face, values[0], values[1], values[2]);
    return gn_vec2(own.first + own.right * (float)(STEPS * (quad->x + 1) - face->corners[0].x) +
                       own.down * (float)(STEPS * (quad->y + 1) - face->corners[0].y),
                   STEPS * (fabsf(own.right) + fabsf(own.down)));
}

/* A patch meets itself where its texture wraps around, and at a pole. The jump in the coordinates there would
 * pass for a steep slope, and choose a blurred mipmap. */
static bool meet_at_seam(const triangle *a, const triangle *b, const gn_quad *quad) {
    int shared = 0;
    for (int i = 0; i < 9; i++)
        shared += a->vertices[i / 3] == b->vertices[i % 3];
    for (int which = 0; shared < 2 && which < 4; which += 2) {
        vec2s ours[2], theirs[2];
        for (int i = 0; i < 2; i++) {
            ours[i] = texture_coordinate(a, which + i, quad);
            theirs[i] = texture_coordinate(b, which + i, quad);
        }
        if (fabsf(ours[0].x - theirs[0].x) + fabsf(ours[1].x - theirs[1].x) >
            SEAM_PX * fminf(ours[0].y + ours[1].y, theirs[0].y + theirs[1].y))
            return true;
    }
    return false;
}

/* Returns whether a triangle, at a sample of this nearness, continues the surface in a quad. */
GN_INLINED bool continues(const drawing *work, const gn_quad *quad, const triangle *face, float nearness) {
    const triangle *first = &work->rasteriser->triangles[quad->triangles[0]];
    return quad->batch == face->batch && first->patch == face->patch &&
           fabsf(quad->nearness - nearness) * work->job->focal_px <= APART_PX * nearness &&
           !(face->is_textured && meet_at_seam(first, face, quad));
}

GN_INLINED gn_quad empty_quad(int column, int row, int batch, float nearness) {
    return (gn_quad){
        .x = (uint16_t)(2 * column), .y = (uint16_t)(2 * row), .nearness = nearness, .batch = batch};
}

/* Adds a triangle's samples to a quad. A pixel is shaded on the triangle that covers most of it. */
GN_INLINED void absorb(gn_quad *quad, uint32_t index, unsigned samples) {
    static const uint8_t INNER[16] = {GN_PIXEL_SAMPLES, 0, 1, 0, 2, 0, 1, 0, 3, 0, 1, 0, 2, 0, 1,
                                      GN_PIXEL_SAMPLES};
    for (int pixel = 0; pixel < GN_QUAD_PIXELS; pixel++) {
        const unsigned bits = samples >> GN_PIXEL_SAMPLES * pixel & 15;
        if (!quad->coverage || gn_sample_count(bits) > quad->counts[pixel]) {
            quad->counts[pixel] = gn_sample_count(bits);
            quad->triangles[pixel] = index;
            quad->samples[pixel] = INNER[bits];
        }
    }
    quad->coverage |= (uint16_t)samples;
}

/* Lists a triangle's samples in one quad. `latest` counts the last quad in that place from 1, or is 0. */
GN_INLINED void list_samples(const drawing *work, uint32_t index, gn_quad fresh, unsigned samples,
                             uint32_t *latest, struct gn_raster_part *part) {
    if (part->failed)
        return;
    if (!*latest || part->quads[*latest - 1].coverage & samples ||
        !continues(work, &part->quads[*latest - 1], &work->rasteriser->triangles[index], fresh.nearness)) {
        part->quads = with_room(part->quads, &part->capacity, part->count + 1, sizeof(gn_quad));
        if ((part->failed = !part->quads))
            return;
        part->quads[part->count++] = fresh;
        *latest = (uint32_t)part->count;
    }
    absorb(&part->quads[*latest - 1], index, samples);
}

/* A triangle's functions, with their changes from a quad's corner to each of its samples. */
typedef struct {
    const triangle *face;
    int per_x[3], per_y[3], edges[3][SAMPLES];
    plane nearness, height;
    float rises[SAMPLES];
    bool is_sunk;
} stepper;

GN_INLINED void set_up(const triangle *face, stepper *restrict steps) {
    const corner *at = face->corners;
    float heights[3];
    steps->face = face;
    steps->is_sunk = false;
    for (int e = 0; e < 3; e++) {
        const int per_x = steps->per_x[e] = at[e].y - at[(e + 1) % 3].y,
                  per_y = steps->per_y[e] = at[(e + 1) % 3].x - at[e].x;
        /* A sample on an edge belongs to just one of the two triangles there. */
        const int tie = per_x < 0 || (per_x == 0 && per_y < 0);
#pragma GCC unroll 1
        for (int s = 0; s < SAMPLES; s++)
            steps->edges[e][s] = per_x * SAMPLE_X[s] + per_y * SAMPLE_Y[s] - tie;
        heights[e] = (face->vertices[e]->position.z + DESK_BIAS) * at[e].nearness;
        steps->is_sunk |= heights[e] < 0 && face->batch >= 0;
    }
    steps->height = plane_of(face, heights[0], heights[1], heights[2]);
    const plane nearness = steps->nearness = nearness_of(face);
#pragma GCC unroll 1
    for (int s = 0; s < SAMPLES; s++)
        steps->rises[s] = nearness.right * (float)SAMPLE_X[s] + nearness.down * (float)SAMPLE_Y[s];
}

/* Writes the nearness of each sample of a quad, and a negative number for each that the triangle leaves out.
 */
GN_INLINED void test_quad(const drawing *work, const stepper *steps, int column, int row,
                          float *restrict nearness, int *restrict outside) {
    const corner *at = steps->face->corners;
    const int x = QUAD_STEPS * column, y = QUAD_STEPS * row;
    int bases[3];
    for (int e = 0; e < 3; e++) {
        const int64_t base =
            (int64_t)steps->per_x[e] * (x - at[e].x) + (int64_t)steps->per_y[e] * (y - at[e].y);
        bases[e] = (int)(base < -EDGE_LIMIT ? -EDGE_LIMIT : base > EDGE_LIMIT ? EDGE_LIMIT : base);
    }
    const float right = (float)(x - at[0].x), down = (float)(y - at[0].y),
                first = value_at(steps->nearness, right, down);
#pragma GCC unroll 1
    for (int s = 0; s < SAMPLES; s++) {
        outside[s] = (bases[0] + steps->edges[0][s]) | (bases[1] + steps->edges[1][s]) |
                     (bases[2] + steps->edges[2][s]);
        nearness[s] = first + steps->rises[s];
    }
    for (int s = 0; steps->is_sunk && s < SAMPLES; s++)
        outside[s] |= -(value_at(steps->height, right + (float)SAMPLE_X[s], down + (float)SAMPLE_Y[s]) < 0);
    if (!work->job->peel || steps->face->batch < 0)
        return;
    const float *limits = depths_at(work->rasteriser, column, row);
#pragma GCC unroll 1
    for (int s = 0; s < SAMPLES; s++)
        outside[s] |= -(nearness[s] > limits[s] * (1 - PEEL_BIAS));
}

GN_INLINED void keep_nearest(const float *nearness, const int *outside, uint32_t number,
                             quad_samples *restrict quad) {
#pragma GCC unroll 1
    for (int s = 0; s < SAMPLES; s++) {
        const float own = nearness[s], old = quad->nearness[s];
        const uint32_t wins = -(uint32_t)((outside[s] >= 0) & (own > old));
        quad->nearness[s] = wins ? own : old;
        quad->triangles[s] = (number & wins) | (quad->triangles[s] & ~wins);
    }
}

GN_INLINED unsigned samples_before(const float *nearness, const int *outside, const float *limits) {
    unsigned mask = 0;
#pragma GCC unroll 1
    for (int s = 0; s < SAMPLES; s++)
        mask |= BITS[s] & -(unsigned)((outside[s] >= 0) & (nearness[s] > limits[s]));
    return mask;
}

/* When all samples are listed, the band's first triangle in each place stands for the latest quad there. */
GN_INLINED void draw_triangle(const drawing *work, uint32_t index, int first_row,
                              struct gn_raster_part *part) {
    const triangle *face = &work->rasteriser->triangles[index];
    stepper steps;
    set_up(face, &steps);
    for (int row = gn_max(face->top, first_row); row <= gn_min(face->bottom, first_row + BAND_ROWS - 1);
         row++) {
        const gn_rect span = span_of(face, row, work->columns);
        for (int column = span.left; column < span.right; column++) {
            quad_samples *quad = &part->band[(row - first_row) * work->columns + column];
            float nearness[SAMPLES];
            int outside[SAMPLES];
            test_quad(work, &steps, column, row, nearness, outside);
            if (!work->job->lists_all) {
                keep_nearest(nearness, outside, face->batch < 0 ? 0 : index + 1, quad);
                continue;
            }
            const unsigned shown =
                samples_before(nearness, outside, depths_at(work->rasteriser, column, row));
            if (shown)
                list_samples(work, index,
                             empty_quad(column, row, face->batch, nearness[__builtin_ctz(shown)]), shown,
                             quad->triangles, part);
        }
    }
}

/* Returns a bit for each sample that shows this triangle. */
GN_INLINED unsigned samples_of(const quad_samples *samples, uint32_t number) {
    unsigned mask = 0;
#pragma GCC unroll 1
    for (int s = 0; s < SAMPLES; s++)
        mask |= BITS[s] & -(unsigned)(samples->triangles[s] == number);
    return mask;
}

/* Writes a quad for each surface that the samples show, and returns their number. */
GN_INLINED int merge(const drawing *work, const quad_samples *samples, int column, int row, gn_quad *quads) {
    int count = 0;
    for (unsigned left = samples_of(samples, 0) ^ UINT16_MAX; left;) {
        const int first = __builtin_ctz(left);
        const uint32_t index = samples->triangles[first] - 1;
        const triangle *face = &work->rasteriser->triangles[index];
        const unsigned own = samples_of(samples, index + 1);
        int i = 0;
        while (i < count && !continues(work, &quads[i], face, samples->nearness[first]))
            i++;
        if (i == count)
            quads[count++] = empty_quad(column, row, face->batch, samples->nearness[first]);
        absorb(&quads[i], index, own);
        left &= ~own;
    }
    return count;
}

GN_VECTORISED static bool draw_band(const drawing *work, int first_row, struct gn_raster_part *part) {
    const int rows = gn_min(BAND_ROWS, work->rows - first_row), columns = work->columns;
    const triangle *faces = work->rasteriser->triangles;
    memset(part->band, 0, (size_t)rows * (size_t)columns * sizeof(quad_samples));
    for (uint32_t t = 0; t < work->triangle_count; t++)
        if (faces[t].bottom >= first_row && faces[t].top < first_row + rows)
            draw_triangle(work, t, first_row, part);
    if (work->job->lists_all)
        return !part->failed;
    for (int row = first_row; row < first_row + rows; row++) {
        const quad_samples *samples = &part->band[(row - first_row) * columns];
        if (!(part->quads = with_room(part->quads, &part->capacity, part->count + SAMPLES * (size_t)columns,
                                      sizeof(gn_quad))))
            return false;
        for (int column = 0; column < columns; column++)
            part->count += (size_t)merge(work, &samples[column], column, row, part->quads + part->count);
        for (int column = 0; work->job->keeps_depths && column < columns; column++)
            memcpy(depths_at(work->rasteriser, column, row), samples[column].nearness,
                   sizeof samples->nearness);
    }
    return true;
}

static void draw_part(void *context, int index) {
    const drawing *work = context;
    struct gn_raster_part *part = &work->rasteriser->parts[index];
    part->count = 0;
    part->band =
        with_room(part->band, &part->band_capacity, BAND_ROWS * (size_t)work->columns, sizeof(quad_samples));
    part->failed = !part->band;
    for (int row = BAND_ROWS * index; !part->failed && row < work->rows; row += BAND_ROWS * GN_RASTER_PARTS)
        part->failed = !draw_band(work, row, part);
}

bool gn_rasterise(gn_rasteriser *rasteriser, const gn_raster_job *job, gn_error *error) {
    drawing work = {.rasteriser = rasteriser,
                    .job = job,
                    .columns = (job->rect.right - job->rect.left + 1) / 2,
                    .rows = (job->rect.bottom - job->rect.top + 1) / 2};
    rasteriser->columns = work.columns;
    bool ok =
        !job->keeps_depths ||
        (rasteriser->depths = with_room(rasteriser->depths, &rasteriser->depth_capacity,
                                        (size_t)work.columns * (size_t)work.rows, sizeof(float[SAMPLES])));
    for (int i = 0; ok && i < job->batch_count; i++)
        ok = add_batch(&work, i);
    if (ok)
        gn_for_pixels(GN_RASTER_PARTS, draw_part, &work, GN_QUAD_PIXELS * work.columns * work.rows);
    for (int i = 0; i < GN_RASTER_PARTS; i++)
        ok &= !rasteriser->parts[i].failed;
    return ok || gn_fail(error, "out of memory");
}

unsigned gn_quad_test_depths(gn_rasteriser *rasteriser, const gn_quad *quad, int pixel) {
    const triangle *face = &rasteriser->triangles[quad->triangles[pixel]];
    const corner *at = face->corners;
    const plane nearness = nearness_of(face);
    float *depths = depths_at(rasteriser, quad->x / 2, quad->y / 2);
    unsigned passed = 0;
    for (int s = GN_PIXEL_SAMPLES * pixel; s < GN_PIXEL_SAMPLES * (pixel + 1); s++) {
        const float own = value_at(nearness, (float)(STEPS * quad->x + SAMPLE_X[s] - at->x),
                                   (float)(STEPS * quad->y + SAMPLE_Y[s] - at->y));
        if (quad->coverage & BITS[s] && own > depths[s]) {
            depths[s] = own;
            passed |= BITS[s % GN_PIXEL_SAMPLES];
        }
    }
    return passed;
}

/* A triangle's barycentric coordinates, each times its corner's nearness. */
typedef struct {
    plane weights[3];
} perspective;

/* Returns false beyond the horizon of the triangle's plane. */
GN_INLINED bool interpolate(const triangle *face, const perspective *map, int x, int y, gn_vertex *result) {
    enum { FLOATS = offsetof(gn_vertex, binding) / sizeof(float) };
    const float right = (float)(x - face->corners->x), down = (float)(y - face->corners->y),
                first = value_at(map->weights[0], right, down),
                second = value_at(map->weights[1], right, down),
                third = value_at(map->weights[2], right, down), sum = first + second + third;
    if (!(sum > 0))
        return false;
    const float *a = (const float *)face->vertices[0], *b = (const float *)face->vertices[1],
                *c = (const float *)face->vertices[2], toward_b = second / sum, toward_c = third / sum;
    float mixed[FLOATS];
    for (int i = 0; i < FLOATS; i++)
        mixed[i] = a[i] + toward_b * (b[i] - a[i]) + toward_c * (c[i] - a[i]);
    memcpy(result, mixed, sizeof mixed);
    return true;
}

GN_VECTORISED void gn_quad_interpolate(const gn_rasteriser *rasteriser, const gn_quad *quad,
                                       gn_fragment fragments[GN_QUAD_PIXELS]) {
    const int x = STEPS * quad->x, y = STEPS * quad->y;
    perspective map = {0};
    for (int pixel = 0; pixel < GN_QUAD_PIXELS; pixel++) {
        const triangle *face = &rasteriser->triangles[quad->triangles[pixel]];
        if (pixel == 0 || quad->triangles[pixel] != quad->triangles[pixel - 1])
            map = (perspective){{plane_of(face, face->corners[0].nearness, 0, 0),
                                 plane_of(face, 0, face->corners[1].nearness, 0),
                                 plane_of(face, 0, 0, face->corners[2].nearness)}};
        gn_fragment *own = &fragments[pixel];
        const int sample = GN_PIXEL_SAMPLES * pixel + quad->samples[pixel];
        if (!interpolate(face, &map, x + STEPS * (pixel % 2) + STEPS / 2, y + STEPS * (pixel / 2) + STEPS / 2,
                         &own->centre))
            own->centre = *face->vertices[0];
        if (quad->samples[pixel] == GN_PIXEL_SAMPLES ||
            !interpolate(face, &map, x + SAMPLE_X[sample], y + SAMPLE_Y[sample], &own->inner))
            own->inner = own->centre;
    }
}
