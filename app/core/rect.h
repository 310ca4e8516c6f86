/* Rectangles of whole pixels. */
#pragma once

#include <stdbool.h>

/* Pixels from (left, top) up to but not including (right, bottom). Zeroed, it is empty. */
typedef struct {
    int left, top, right, bottom;
} gn_rect;

static inline bool gn_rect_is_empty(gn_rect rect) {
    return rect.right <= rect.left || rect.bottom <= rect.top;
}

static inline bool gn_rects_overlap(gn_rect a, gn_rect b) {
    return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

/* On every side. An empty one stays empty. */
static inline gn_rect gn_rect_grown(gn_rect rect, int by) {
    return gn_rect_is_empty(rect)
               ? rect
               : (gn_rect){rect.left - by, rect.top - by, rect.right + by, rect.bottom + by};
}

gn_rect gn_rect_union(gn_rect a, gn_rect b);
gn_rect gn_rect_intersection(gn_rect a, gn_rect b);
