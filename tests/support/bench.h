/* A renderer with one model and a plain frame, for the tests of app/render. */
#pragma once

#include "render/renderer.h"
#include "support/check.h"
#include "support/film.h"
#include "support/shapes.h"
#include "support/twin.h"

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

uint8_t coded(float linear);
void paint_frame(float linear);

/* A model at true size, under an even sky of 0.5, on a frame that shows a white desk. `k1` distorts the lens.
 */
void start(gn_mesh *mesh, vec2s at_mm, float k1);
void start_baked(gn_mesh *mesh, const gn_bake_options *options, vec2s at_mm, float k1);
void finish(void);
void draw(void);

/* In the last composite: the linear light at a point, and a pixel's change of green from the frame. */
vec3s seen_at(vec3s board_mm);
int change_at(int x, int y);
