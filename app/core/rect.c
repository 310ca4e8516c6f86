#include "core/rect.h"

static int least(int a, int b) {
    return a < b ? a : b;
}

static int most(int a, int b) {
    return a > b ? a : b;
}

gn_rect gn_rect_union(gn_rect a, gn_rect b) {
    if (gn_rect_is_empty(a) || gn_rect_is_empty(b))
        return gn_rect_is_empty(a) ? b : a;
    return (gn_rect){least(a.left, b.left), least(a.top, b.top), most(a.right, b.right),
                     most(a.bottom, b.bottom)};
}

gn_rect gn_rect_intersection(gn_rect a, gn_rect b) {
    gn_rect both = {most(a.left, b.left), most(a.top, b.top), least(a.right, b.right),
                    least(a.bottom, b.bottom)};
    return gn_rect_is_empty(both) ? (gn_rect){0} : both;
}
