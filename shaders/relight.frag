#version 330 core
// Precomputed radiance transfer (Sloan, Kautz and Snyder; Calian's thesis, equation 4.16): one lightmap
// texel from its transfer and the light. app/transfer/model.h explains the terms.
// variants: GROUND

// Constants, so that the loops unroll: a software renderer indexes uniforms very slowly.
#ifndef DIRECT_PLANES
#define DIRECT_PLANES 7
#define COARSE_PLANES 3
#endif

uniform samplerBuffer transfer;
uniform vec2 map_size;
uniform mat3x4 light[DIRECT_PLANES]; // four coefficients in each column: red, green, blue
uniform vec3 desk_albedo;

out vec4 result;

vec4 plane(int index) {
    int texel = int(gl_FragCoord.y) * int(map_size.x) + int(gl_FragCoord.x);
    return texelFetch(transfer, texel * (DIRECT_PLANES + 6 * COARSE_PLANES + 1) + index);
}

// Harmonics ring below zero opposite a strong light, so each term is clamped on its own.
vec3 coloured_term(int first) {
    vec3 sum = vec3(0);
    for (int i = 0; i < COARSE_PLANES; i++)
        sum += vec3(dot(plane(first + i), light[i][0]), dot(plane(first + COARSE_PLANES + i), light[i][1]),
                    dot(plane(first + 2 * COARSE_PLANES + i), light[i][2]));
    return max(sum, 0);
}

#ifdef GROUND
#include "ground_patch.glsl"

uniform float inverse_gamma;

// Changes smaller than this are under half a step of an 8-bit frame, and need not be drawn at all.
const float INVISIBLE = 0.008;

// Differential rendering (Debevec, "Rendering Synthetic Objects into Real Scenes") as a ratio: the
// desk's light with the model, over its light without. A ratio keeps the desk's own grain, and under a
// power-law response it can multiply the frame's coded values.
vec3 finish(vec3 direct_change, vec3 bounced) {
    vec3 change = clamp(direct_change, -1, 0) + bounced;
    float fade = patch_fade(patch_position(gl_FragCoord.xy / map_size));
    change *= 1 - fade;
    change *= smoothstep(INVISIBLE, 2 * INVISIBLE, max(max(abs(change.r), abs(change.g)), abs(change.b)));
    return change == vec3(0) ? vec3(1) : pow(1 + change, vec3(inverse_gamma));
}
#else
vec3 finish(vec3 direct, vec3 bounced) {
    return max(direct, 0) + bounced;
}
#endif

void main() {
    vec3 direct = vec3(0);
    for (int i = 0; i < DIRECT_PLANES; i++)
        direct += plane(i) * light[i];
    vec3 bounce = coloured_term(DIRECT_PLANES);
    vec3 desk = coloured_term(DIRECT_PLANES + 3 * COARSE_PLANES);
    vec3 echo = plane(DIRECT_PLANES + 6 * COARSE_PLANES).rgb;
    result = vec4(finish(direct, bounce + desk_albedo * desk / (1 - desk_albedo * echo)), 1);
}
