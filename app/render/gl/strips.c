#include "render/gl/strips.h"

#include "core/math/vec.h"

enum { MIN_HEIGHT = 16 };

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
