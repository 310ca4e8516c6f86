#include "core/geometry/triangulate.h"

#include <stdlib.h>

enum { FEW_CORNERS = 16 };

/* A corner in the polygon's plane, in a ring of those that are left. */
typedef struct {
    double x, y;
    int before, after;
} link;

/* Returns twice the area of a triangle, which is negative if it winds clockwise. */
static double turn(const link *a, const link *b, const link *c) {
    return (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
}

static double turn_at(const link *ring, int corner) {
    return turn(&ring[ring[corner].before], &ring[corner], &ring[ring[corner].after]);
}

/* Drops the axis that is nearest to the polygon's normal, so that the ring winds anticlockwise. */
static void flatten(const vec3s *corners, int count, link *ring) {
    vec3s normal = gn_grey(0);
    for (int i = 1; i + 1 < count; i++)
        normal = glms_vec3_add(normal, glms_vec3_cross(glms_vec3_sub(corners[i], corners[0]),
                                                       glms_vec3_sub(corners[i + 1], corners[0])));
    int axis = 0;
    for (int i = 1; i < 3; i++)
        axis = fabsf(normal.raw[i]) > fabsf(normal.raw[axis]) ? i : axis;
    for (int i = 0; i < count; i++)
        ring[i] = (link){.x = corners[i].raw[(axis + 1) % 3],
                         .y = corners[i].raw[(axis + 2) % 3] * copysignf(1, normal.raw[axis]),
                         .before = (i + count - 1) % count,
                         .after = (i + 1) % count};
}

static bool coincide(const link *a, const link *b) {
    return a->x == b->x && a->y == b->y;
}

/* An ear is a convex corner whose triangle holds no other corner. */
static bool is_ear(const link *ring, int corner) {
    const link *b = &ring[corner], *a = &ring[b->before], *c = &ring[b->after];
    if (!(turn(a, b, c) > 0))
        return coincide(a, b) || coincide(b, c) || coincide(a, c);
    for (const link *other = &ring[c->after]; other != a; other = &ring[other->after])
        if (turn(c, a, other) >= 0 && turn(a, b, other) >= 0 && turn(b, c, other) >= 0 &&
            !coincide(other, a) && !coincide(other, b) && !coincide(other, c))
            return false;
    return true;
}

static void clip_ears(link *ring, int count, bool is_convex, uint32_t *triangles) {
    /* A polygon that crosses itself may have no ear. Once that is seen, the rest becomes a fan. */
    bool takes_any = is_convex;
    for (int corner = 1, misses = 0; count >= 3; corner = ring[corner].after) {
        if (!takes_any && count > 3 && !is_ear(ring, corner)) {
            takes_any = ++misses > count;
            continue;
        }
        const link *tip = &ring[corner];
        *triangles++ = (uint32_t)tip->before;
        *triangles++ = (uint32_t)corner;
        *triangles++ = (uint32_t)tip->after;
        ring[tip->before].after = tip->after;
        ring[tip->after].before = tip->before;
        count--;
        misses = 0;
        /* Skipping a corner makes each round of the ring clip many ears. */
        if (!takes_any && count > FEW_CORNERS)
            corner = tip->after;
    }
}

bool gn_triangulate(const vec3s *corners, int count, uint32_t *triangles, gn_error *error) {
    link few[FEW_CORNERS], *ring = count <= FEW_CORNERS ? few : gn_alloc((size_t)count, sizeof *ring, error);
    if (!ring)
        return false;
    flatten(corners, count, ring);
    bool is_convex = true;
    for (int i = 0; i < count; i++)
        is_convex &= turn_at(ring, i) > 0;
    const bool ok = is_convex || count <= GN_MAX_CONCAVE_CORNERS ||
                    gn_fail(error, "a concave face has more than the limit of %d corners; triangulate it",
                            GN_MAX_CONCAVE_CORNERS);
    if (ok)
        clip_ears(ring, count, is_convex, triangles);
    if (ring != few)
        free(ring);
    return ok;
}
