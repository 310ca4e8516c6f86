#include "render/gl/strips.h"

#include "core/math/vec.h"
#include "core/threads.h"

enum { MIN_HEIGHT = 8 };

gn_strips gn_strips_within(gn_rect bounds) {
    gn_strips strips = {
        .bounds = bounds,
        .height = gn_max((bounds.bottom - bounds.top + GN_MAX_STRIPS - 1) / GN_MAX_STRIPS, MIN_HEIGHT)};
    for (int i = 0; i < GN_MAX_STRIPS; i++) {
        strips.ends[i].left = bounds.right;
        strips.ends[i].right = bounds.left;
    }
    return strips;
}

/* Writes the first strip that a rectangle reaches, and returns the one after the last. */
static int reached_by(const gn_strips *strips, gn_rect rect, int *first) {
    const gn_rect bounds = strips->bounds;
    *first = gn_max(rect.top - bounds.top, 0) / strips->height;
    return gn_rects_overlap(rect, bounds)
               ? (gn_min(rect.bottom, bounds.bottom) - 1 - bounds.top) / strips->height + 1
               : 0;
}

void gn_strips_add(gn_strips *strips, gn_rect rect) {
    int first;
    const int end = reached_by(strips, rect, &first);
    for (int i = first; i < end; i++) {
        strips->ends[i].left = gn_min(strips->ends[i].left, gn_max(rect.left, strips->bounds.left));
        strips->ends[i].right = gn_max(strips->ends[i].right, gn_min(rect.right, strips->bounds.right));
    }
}

bool gn_strips_overlap(const gn_strips *strips, gn_rect rect) {
    int first;
    const int end = reached_by(strips, rect, &first);
    for (int i = first; i < end; i++)
        if (gn_max(rect.left, strips->ends[i].left) < gn_min(rect.right, strips->ends[i].right))
            return true;
    return false;
}

static gn_rect strip_at(const gn_strips *strips, int index) {
    const int top = strips->bounds.top + index * strips->height;
    return (gn_rect){strips->ends[index].left, top, strips->ends[index].right,
                     gn_min(top + strips->height, strips->bounds.bottom)};
}

gn_strips gn_strips_grown(const gn_strips *strips, int reach_px, gn_rect limit) {
    gn_strips grown = gn_strips_within(gn_rect_intersection(gn_rect_grown(strips->bounds, reach_px), limit));
    for (int i = 0; i < GN_MAX_STRIPS; i++)
        if (!gn_rect_is_empty(strip_at(strips, i)))
            gn_strips_add(&grown, gn_rect_grown(strip_at(strips, i), reach_px));
    return grown;
}

gn_strips gn_strips_moved(const gn_strips *strips, int right_px, int down_px) {
    const gn_rect old = strips->bounds;
    gn_strips moved = *strips;
    moved.bounds =
        (gn_rect){old.left + right_px, old.top + down_px, old.right + right_px, old.bottom + down_px};
    for (int i = 0; i < GN_MAX_STRIPS; i++) {
        moved.ends[i].left += right_px;
        moved.ends[i].right += right_px;
    }
    return moved;
}

void gn_for_pixels(int count, void (*body)(void *context, int index), void *context, int area_px) {
    enum { SHARED_AREA_PX = 200000 };
    if (area_px >= SHARED_AREA_PX)
        gn_parallel_for(count, body, context, (gn_progress){0});
    else
        for (int i = 0; i < count; i++)
            body(context, i);
}

typedef struct {
    const gn_strips *strips;
    void (*visit)(void *context, int y, int left, int right);
    void *context;
} row_visitor;

static void visit_strip(void *context, int index) {
    const row_visitor *visitor = context;
    const gn_rect strip = strip_at(visitor->strips, index);
    for (int y = strip.top; y < strip.bottom; y++)
        visitor->visit(visitor->context, y, strip.left, gn_max(strip.left, strip.right));
}

void gn_strips_for_rows(const gn_strips *strips, void (*visit)(void *context, int y, int left, int right),
                        void *context) {
    const gn_rect bounds = strips->bounds;
    row_visitor visitor = {.strips = strips, .visit = visit, .context = context};
    gn_for_pixels(GN_MAX_STRIPS, visit_strip, &visitor,
                  (bounds.right - bounds.left) * (bounds.bottom - bounds.top));
}

void gn_strips_draw(const gn_strips *strips, GLuint program) {
    const gn_rect bounds = strips->bounds;
    const float across = 2 / (float)(bounds.right - bounds.left),
                down = 2 / (float)(bounds.bottom - bounds.top);
    vec4s corners[GN_MAX_STRIPS];
    int count = 0;
    for (int i = 0; i < GN_MAX_STRIPS; i++)
        if (strips->ends[i].left < strips->ends[i].right)
            corners[count++] = (vec4s){{across * (float)(strips->ends[i].left - bounds.left) - 1,
                                        down * (float)(i * strips->height) - 1,
                                        across * (float)(strips->ends[i].right - bounds.left) - 1,
                                        fminf(down * (float)((i + 1) * strips->height) - 1, 1)}};
    glUniform4fv(glGetUniformLocation(program, "strips"), count, (const float *)corners);
    glDrawArrays(GL_TRIANGLES, 0, 6 * count);
}
