#version 330 core
// Precomputed radiance transfer (Sloan, Kautz and Snyder; Calian's thesis, equation 4.16): one lightmap
// texel from its transfer and the light. app/scene/transfer/transfer.h explains the terms.
// variants: GROUND

// Constants, so that the loops unroll: a software renderer indexes uniforms very slowly.
#ifndef DIRECT_PLANES
#define DIRECT_PLANES 7
#define COARSE_PLANES 3
#endif

uniform sampler2D transfer; // the planes of each texel side by side, and so many texels in each row:
uniform int texels_per_row;
uniform vec2 map_size;
// Four coefficients in each column: red, green, blue. The key lights cast their own shadows, so they are left
// out of the direct light, and only bounce.
uniform mat3x4 direct_light[DIRECT_PLANES];
uniform mat3x4 light[COARSE_PLANES];
uniform vec3 desk_albedo;
uniform sampler2D bounce_albedos; // with which the bake bounced light off the model
uniform vec4 paint_albedo;        // which takes their place if its alpha is 1
uniform vec3 desk_gain; // makes up for how the coarse functions miss the light on the open desk

out vec4 result;

vec4 plane(int index) {
    int texel = int(gl_FragCoord.y) * int(map_size.x) + int(gl_FragCoord.x);
    int row = int((texel + 0.5) / texels_per_row), column = texel - row * texels_per_row;
    return texelFetch(transfer, ivec2(column * (DIRECT_PLANES + 6 * COARSE_PLANES + 1) + index, row), 0);
}

// Harmonics ring below zero opposite a strong light, so each term is clamped on its own.
vec3 coloured_term(int first) {
    vec3 sum = vec3(0);
    for (int i = 0; i < COARSE_PLANES; i++)
        sum += vec3(dot(plane(first + i), light[i][0]), dot(plane(first + COARSE_PLANES + i), light[i][1]),
                    dot(plane(first + 2 * COARSE_PLANES + i), light[i][2]));
    return max(sum, 0);
}

vec3 bounce_gain() {
    const float MOST = 8; // a black model's bounce is too faint to scale further
    vec3 baked = textureLod(bounce_albedos, gl_FragCoord.xy / map_size, 0).rgb;
    return mix(vec3(1), min(paint_albedo.rgb / (baked + 1e-3), MOST), paint_albedo.a);
}

#ifdef GROUND
#include "relight/ground_patch.glsl"

uniform vec3 remainder; // the share of the desk's light that is in direct_light

vec3 finish(vec3 direct_change, vec3 bounced) {
    vec3 change = clamp(direct_change, -remainder, vec3(0)) + bounced;
    return change * (1 - patch_fade(patch_position(gl_FragCoord.xy / map_size)));
}
#else
vec3 finish(vec3 direct, vec3 bounced) {
    return max(direct, 0) + bounced;
}
#endif

void main() {
    vec3 direct = vec3(0);
    for (int i = 0; i < DIRECT_PLANES; i++)
        direct += plane(i) * direct_light[i];
    vec3 bounce = bounce_gain() * coloured_term(DIRECT_PLANES);
    vec3 desk = desk_gain * coloured_term(DIRECT_PLANES + 3 * COARSE_PLANES);
    vec3 echo = plane(DIRECT_PLANES + 6 * COARSE_PLANES).rgb;
    result = vec4(finish(direct, bounce + desk_albedo * desk / (1 - desk_albedo * echo)), 1);
}
