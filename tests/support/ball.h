/* Draws a shiny ball over a black desk with the renderer of support/bench.h, and computes the same ball by
 * brute force. It uses the global bench, so call it from one thread. */
#pragma once

#include "support/bench.h"
#include "support/skies.h"

extern const vec3s BALL_CENTRE_MM;
extern const float BALL_RADIUS_MM;

/* Sets up the bench with a ball of this many lightmap texels, or the default number for 0. */
void start_ball(int texels);

/* Gives the ball a material that gn_paint_from_name knows, and returns its BRDF. The anisotropy applies only
 * to "ggx:" materials. */
gn_brdf paint_ball(const char *name, float anisotropy);
void finish_ball(void);

enum { BALL_POINTS = 150 };

/* A picture holds the linear radiance at points spread evenly over the ball's image, away from its rim. */
typedef struct {
    vec3s radiance[BALL_POINTS];
} ball_picture;

/* Integrates the reference picture over the sky's upper half. */
ball_picture true_ball(const gn_map *sky, const gn_brdf *brdf);

/* Reads the picture from the last composite. */
ball_picture drawn_ball(void);

/* Draws the ball with the light scaled so that the truth stays just below clipping, and returns the picture
 * at the original scale. */
ball_picture draw_ball(const gn_light *light, const ball_picture *truth);

/* Returns the sum of the absolute differences, divided by the sum of the truth. */
float ball_error(const ball_picture *picture, const ball_picture *truth);
