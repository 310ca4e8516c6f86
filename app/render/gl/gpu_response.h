/* Hands the camera's response to its GLSL twin. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "camera/response.h"
#include "render/gl/program.h"

/* Sets the uniforms of shaders/gl/response.glsl in the program in use. */
static inline void gn_response_use(const gn_response *response, GLuint program) {
    const gn_tone_curve curve = response->curve;
    const float black = powf(curve.toe, 1 / curve.gamma), white = powf(1 + curve.toe, 1 / curve.gamma);
    gn_uniform_vec2(program, "response_exponents", gn_vec2(curve.gamma, 1 / curve.gamma));
    gn_uniform_float(program, "response_toe", curve.toe);
    gn_uniform_float(program, "response_contrast", curve.contrast);
    gn_uniform_float(program, "response_shoulder", curve.shoulder);
    gn_uniform_vec2(program, "response_range", gn_vec2(black, white - black));
    gn_uniform_vec3(program, "response_gain_weights", gn_response_gain_weights(response));
}
