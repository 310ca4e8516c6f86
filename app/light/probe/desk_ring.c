#include "light/probe/desk_ring.h"

#include "core/math/robust.h"
#include "core/math/sampling.h"

enum { POINTS = 96, FEWEST_POINTS = 13 };

static const float RADIUS_IN_HALF_DIAGONALS = 1.05f, TRIMMED_SHARE = 0.1f;

gn_desk_ring gn_read_desk_ring(const gn_view *view, vec2s page_half_mm) {
    const float radius_mm = RADIUS_IN_HALF_DIAGONALS * glms_vec2_norm(page_half_mm);
    float channels[3][POINTS];
    int count = 0;
    for (int i = 0; i < POINTS; i++) {
        vec2s pixel;
        if (!gn_view_project(view, glms_vec3_scale(gn_direction_at(0, (float)i / POINTS), radius_mm), &pixel))
            continue;
        const vec3s radiance = gn_view_colour(view, pixel);
        for (int c = 0; c < 3; c++)
            channels[c][count] = radiance.raw[c];
        count++;
    }
    gn_desk_ring ring = {.seen = count >= FEWEST_POINTS};
    for (int c = 0; c < 3 && ring.seen; c++)
        ring.radiance.raw[c] = gn_trimmed_mean(channels[c], count, TRIMMED_SHARE, 1 - TRIMMED_SHARE);
    return ring;
}
