/* A shiny ball on support/bench.h's renderer, over a black desk, and the same ball by brute force. */
#pragma once

#include "support/bench.h"
#include "support/skies.h"

extern const vec3s BALL_CENTRE_MM;
extern const float BALL_RADIUS_MM;

/* With so many lightmap texels; 0 means the default. */
void start_ball(int texels);

/* Takes a name for gn_paint_from_name. Anisotropy applies to "ggx:". Returns its BRDF. */
gn_brdf paint_ball(const char *name, float anisotropy);
void finish_ball(void);

enum { BALL_POINTS = 150 };

/* Points evenly over the ball's picture, but for its outermost pixels. */
typedef struct {
    vec3s radiance[BALL_POINTS];
} ball_picture;

/* Only the sky's upper half counts. */
ball_picture true_ball(const gn_map *sky, const gn_brdf *brdf);

/* In the last composite. */
ball_picture drawn_ball(void);

/* Draws the ball with the light scaled so that the truth just does not clip. */
ball_picture draw_ball(const gn_light *light, const ball_picture *truth);

/* The sum of the absolute differences, over that of the truth. */
float ball_error(const ball_picture *picture, const ball_picture *truth);
