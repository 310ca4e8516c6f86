#include "core/rect.h"

static int min_int(int a, int b) {
    return a < b ? a : b;
}

static int max_int(int a, int b) {
    return a > b ? a : b;
}

gn_rect gn_rect_union(gn_rect a, gn_rect b) {
    if (gn_rect_is_empty(a) || gn_rect_is_empty(b))
        return gn_rect_is_empty(a) ? b : a;
    return (gn_rect){min_int(a.left, b.left), min_int(a.top, b.top), max_int(a.right, b.right),
                     max_int(a.bottom, b.bottom)};
}

gn_rect gn_rect_intersection(gn_rect a, gn_rect b) {
    gn_rect both = {max_int(a.left, b.left), max_int(a.top, b.top), min_int(a.right, b.right),
                    min_int(a.bottom, b.bottom)};
    return gn_rect_is_empty(both) ? (gn_rect){0} : both;
}
