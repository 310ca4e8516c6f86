/* Sets up a renderer with one model and a plain frame, for the tests of app/render. There is one global
 * bench, so use it from one thread. */
#pragma once

#include "render/renderer.h"
#include "support/check.h"
#include "support/film.h"
#include "support/shapes.h"
#include "support/twin.h"

/* The bench owns all its members. Tests may change the light, the instance and the job between draws. */
typedef struct {
    gn_headless_context *context;
    film_set *set;
    gn_renderer *renderer;
    gn_response response;
    gn_light light;
    gn_model model;
    gn_instance instance;
    gn_render_job job;
    gn_image frame, composite;
} render_bench;

extern render_bench bench;

/* Returns the 8-bit code of linear light, at gamma 2.2. */
uint8_t encode_linear(float linear);

/* Fills the frame with one grey. */
void paint_frame(float linear);

/* These bake the mesh, which they take over, and stand it at true size under a uniform sky of radiance 0.5.
 * The frame shows a white desk. `k1` is the lens's radial distortion. */
void start(gn_mesh *mesh, vec2s at_mm, float k1);
void start_baked(gn_mesh *mesh, const gn_bake_options *options, vec2s at_mm, float k1);

/* Adds a key light, which gives the open desk this shade. */
void add_lamp(vec3s direction, vec3s desk_shade, float spread_rad);

/* Frees all but the OpenGL context, which the next start reuses. */
void finish(void);

/* Renders the job, and reads it back into `composite`. */
void draw(void);

/* Returns the linear light that the last composite shows at a point. */
vec3s radiance_at(vec3s board_mm);

/* Returns a pixel's green code in the last composite minus that in the frame. */
int change_at(int x, int y);
