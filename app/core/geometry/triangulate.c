#include "core/geometry/triangulate.h"

#include <stdlib.h>
#include <string.h>

enum { FEW_CORNERS = 16, MAX_SURVEYS = 8 };

/* A corner in the polygon's plane, in a ring of those that are left. */
typedef struct {
    double x, y;
    int before, after;
    bool is_ear;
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

/* Returns the first ear from a corner onwards, or -1. Unless `is_fresh`, it trusts what is known of each. */
static int next_ear(link *ring, int corner, int count, bool is_fresh) {
    int found = -1;
    for (; count-- && (is_fresh || found < 0); corner = ring[corner].after) {
        if (is_fresh)
            ring[corner].is_ear = is_ear(ring, corner);
        if (found < 0 && ring[corner].is_ear)
            found = corner;
    }
    return found;
}

/* Clipping an ear changes only its two neighbours, unless the polygon touches itself. One that crosses itself
 * may have no ear at all, and then the rest becomes a fan. */
static void clip_ears(link *ring, int count, bool is_fan, uint32_t *triangles) {
    for (int corner = 1, surveys = 0; count >= 3; count--) {
        int ear = is_fan || count == 3 ? corner : next_ear(ring, corner, count, false);
        if (ear < 0 && surveys++ < MAX_SURVEYS)
            ear = next_ear(ring, corner, count, true);
        is_fan |= ear < 0;
        ear = ear < 0 ? corner : ear;
        const int before = ring[ear].before, after = ring[ear].after;
        *triangles++ = (uint32_t)before;
        *triangles++ = (uint32_t)ear;
        *triangles++ = (uint32_t)after;
        corner = ring[before].after = after;
        ring[after].before = before;
        if (!is_fan && count > 4) {
            ring[before].is_ear = is_ear(ring, before);
            ring[after].is_ear = is_ear(ring, after);
        }
    }
}

bool gn_triangulate(const vec3s *corners, int count, uint32_t *triangles, gn_error *error) {
    if (count == 3) {
        memcpy(triangles, (uint32_t[]){0, 1, 2}, sizeof(uint32_t[3]));
        return true;
    }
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
