/* The light around an object, apart from the key lights, as if nothing stood on the desk. Directions are in
 * the board frame, and light is relative to the open desk's shade. It is a plain value. */
#pragma once

#include "core/math/sampling.h"
#include "light/key_lights.h"

enum {
    GN_SKY_CELLS_ACROSS = 11,
    GN_SKY_CELLS = GN_SKY_CELLS_ACROSS * GN_SKY_CELLS_ACROSS,
    GN_SHADE_NODES = 17
};

typedef struct {
    vec3s sky[GN_SKY_CELLS]; /* The mean radiance in each cell of a grid over gn_sky_uv. */
    vec3s desk;              /* The open desk's radiance, which is its albedo. */
    /* The shade of a surface that nothing occludes, over the gn_octahedral_uv of its normal, borders
     * included. */
    vec3s shades[GN_SHADE_NODES][GN_SHADE_NODES];
} gn_ambient;

/* `light` and `local` are both as the object sees them. The bits of `key_lobes` mark the key lights. */
void gn_ambient_set(gn_ambient *ambient, const gn_light *light, unsigned key_lobes,
                    const gn_local_light *local, vec3s desk_albedo);

/* Returns the cell that holds a direction above the horizon. */
static inline int gn_sky_cell(vec3s direction) {
    const vec2s place = glms_vec2_scale(gn_sky_uv(direction), GN_SKY_CELLS_ACROSS);
    return gn_clamp((int)place.y, 0, GN_SKY_CELLS_ACROSS - 1) * GN_SKY_CELLS_ACROSS +
           gn_clamp((int)place.x, 0, GN_SKY_CELLS_ACROSS - 1);
}

static inline vec3s gn_ambient_shade(const gn_ambient *ambient, vec3s normal) {
    const vec2s place = glms_vec2_scale(gn_octahedral_uv(normal), GN_SHADE_NODES - 1);
    const int x = gn_clamp((int)place.x, 0, GN_SHADE_NODES - 2),
              y = gn_clamp((int)place.y, 0, GN_SHADE_NODES - 2);
    const float right = place.x - (float)x, down = place.y - (float)y;
    const vec3s *upper = &ambient->shades[y][x], *lower = &ambient->shades[y + 1][x];
    return gn_along(
        gn_along(gn_along(glms_vec3_scale(upper[0], (1 - right) * (1 - down)), upper[1], right * (1 - down)),
                 lower[0], (1 - right) * down),
        lower[1], right * down);
}
