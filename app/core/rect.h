/* Rectangles of whole pixels. They are plain values, so any thread may use them. */
#pragma once

#include <stdbool.h>

/* The pixels from (left, top) up to but not including (right, bottom). A zeroed rectangle is empty. */
typedef struct {
    int left, top, right, bottom;
} gn_rect;

static inline bool gn_rect_is_empty(gn_rect rect) {
    return rect.right <= rect.left || rect.bottom <= rect.top;
}

static inline bool gn_rects_overlap(gn_rect a, gn_rect b) {
    return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

/* Returns the rectangle with each side moved outward by `by` pixels. An empty rectangle stays empty. */
static inline gn_rect gn_rect_grown(gn_rect rect, int by) {
    return gn_rect_is_empty(rect)
               ? rect
               : (gn_rect){rect.left - by, rect.top - by, rect.right + by, rect.bottom + by};
}

/* Returns the smallest rectangle that holds the pixels of both. */
gn_rect gn_rect_union(gn_rect a, gn_rect b);

/* Returns the common pixels, or a zeroed rectangle if there are none. */
gn_rect gn_rect_intersection(gn_rect a, gn_rect b);
