/* Hands the camera's response to its GLSL twin. Use it on the thread that owns the OpenGL context. */
#pragma once

#include "camera/response.h"
#include "render/gl/program.h"

/* Sets the uniforms of shaders/gl/response.glsl in the program in use. */
static inline void gn_response_use(const gn_response *response, GLuint program) {
    gn_uniform_vec2(program, "response_exponents", gn_vec2(response->gamma, 1 / response->gamma));
    gn_uniform_vec3(program, "response_gain_weights", gn_response_gain_weights(response));
}
