#include "light/solver/sky_grid.h"

#include "core/error.h"
#include "core/math/sampling.h"

static const float BUMP_SPREAD_RAD = 0.15f;

int gn_grid_cells_in_ring(int level, int ring) {
    return (int)lroundf(4 * (float)gn_grid_rings(level) *
                        cosf(((float)ring + 0.5f) * gn_grid_step_rad(level)));
}

vec3s gn_sky_grid_cell_direction(gn_sky_grid_cell cell, vec2s at) {
    float elevation = ((float)cell.ring + at.y) * gn_grid_step_rad(cell.level);
    vec3s heading =
        gn_direction_at(0, ((float)cell.index + at.x) / (float)gn_grid_cells_in_ring(cell.level, cell.ring));
    return gn_vec3(heading.x * cosf(elevation), heading.y * cosf(elevation), sinf(elevation));
}

float gn_sky_grid_cell_solid_angle(gn_sky_grid_cell cell) {
    float step = gn_grid_step_rad(cell.level);
    return 4 * GLM_PIf * sinf(step / 2) * cosf(((float)cell.ring + 0.5f) * step) /
           (float)gn_grid_cells_in_ring(cell.level, cell.ring);
}

gn_bumps gn_bumps_layout(void) {
    static const struct {
        float elevation_deg;
        int count;
    } RINGS[] = {{90, 1}, {72, 6}, {55, 11}, {38, 16}, {22, 17}, {7, 17}};
    gn_bumps bumps;
    vec3s *centre = bumps.centres;
    for (int ring = 0; ring < GN_COUNT(RINGS); ring++)
        for (int i = 0; i < RINGS[ring].count; i++)
            *centre++ = gn_direction_at(sinf(glm_rad(RINGS[ring].elevation_deg)),
                                        ((float)i + (float)ring / 2) / (float)RINGS[ring].count);
    return bumps;
}

void gn_bumps_eval(const gn_bumps *bumps, vec3s direction, float values[GN_BUMPS]) {
    float total = 0;
    for (int j = 0; j < GN_BUMPS; j++) {
        float exponent =
            glms_vec3_distance2(bumps->centres[j], direction) / (2 * BUMP_SPREAD_RAD * BUMP_SPREAD_RAD);
        total += values[j] = exponent < 7 ? expf(-exponent) : 0;
    }
    for (int j = 0; j < GN_BUMPS; j++)
        values[j] /= total;
}
