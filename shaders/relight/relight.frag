#version 330 core
// Computes one lightmap texel from its transfer and the light (Sloan, Kautz and Snyder, "Precomputed Radiance
// Transfer", 2002; Calian's thesis, equation 4.16). app/scene/transfer/transfer.h explains the terms, and
// tests/support/twin.h is the CPU twin. Light is relative to the open desk's shade, in the model frame.
// variants: GROUND

// The program defines the counts of gn_transfer_layout, and these defaults serve validation. They are constants so that
// the loops unroll, since a software renderer indexes uniforms very slowly.
#ifndef DIRECT_PLANES
#define DIRECT_PLANES 7
#define COARSE_PLANES 3
#endif

uniform sampler2D transfer; // Each lightmap texel's planes lie side by side.
uniform int texels_per_row; // One row of `transfer` holds this many lightmap texels.
uniform vec2 map_size;      // This is the lightmap's size in texels.
uniform vec2 transfer_size; // The transfer has this many. A smaller lightmap takes the nearest of them.

// These hold the light's coefficients, four to a matrix, with a column for each of red, green and blue. `light` is all
// of it. `direct_light` leaves out the key lights, which are drawn with their own shadows.
uniform mat3x4 direct_light[DIRECT_PLANES];
uniform mat3x4 light[COARSE_PLANES];
uniform vec3 desk_albedo;
uniform sampler2D bounce_albedos; // Each texel holds the model's albedo that the bake bounced light with.
uniform vec4 paint_albedo;        // If alpha is 1, this albedo replaces those.
uniform vec3 desk_gain;           // This factor cancels the coarse basis's error in the light on the open desk.

out vec4 result; // This is the surface's shade, or with GROUND the change in the desk's shade.

vec4 plane(int index) {
    ivec2 nearest = ivec2(gl_FragCoord.xy * (transfer_size / map_size));
    int texel = nearest.y * int(transfer_size.x) + nearest.x;
    int row = int((float(texel) + 0.5) / float(texels_per_row)), column = texel - row * texels_per_row;
    return texelFetch(transfer, ivec2(column * (DIRECT_PLANES + 6 * COARSE_PLANES + 1) + index, row), 0);
}

// Sums a term that has planes for each channel. Harmonics ring below zero opposite a strong light, so each term is
// clamped on its own.
vec3 coloured_term(int first) {
    vec3 sum = vec3(0);
    for (int i = 0; i < COARSE_PLANES; i++)
        sum += vec3(dot(plane(first + i), light[i][0]), dot(plane(first + COARSE_PLANES + i), light[i][1]),
                    dot(plane(first + 2 * COARSE_PLANES + i), light[i][2]));
    return max(sum, 0.0);
}

// Returns the factor that turns the baked bounce into the painted model's.
vec3 bounce_gain() {
    const float MAX_GAIN = 8.0; // A black model's bounce is too faint to scale further.
    vec3 baked = textureLod(bounce_albedos, gl_FragCoord.xy / map_size, 0.0).rgb;
    return mix(vec3(1), min(paint_albedo.rgb / (baked + 1e-3), MAX_GAIN), paint_albedo.a);
}

#ifdef GROUND
#include "relight/ground_patch.glsl"

uniform vec3 remainder; // This share of the open desk's shade comes from direct_light.

// A shadow cannot take away more direct light than there is.
vec3 finish(vec3 direct_change, vec3 bounced) {
    vec3 change = clamp(direct_change, -remainder, vec3(0)) + bounced;
    return change * (1.0 - patch_fade(patch_position(gl_FragCoord.xy / map_size)));
}
#else
vec3 finish(vec3 direct, vec3 bounced) {
    return max(direct, 0.0) + bounced;
}
#endif

void main() {
    vec3 direct = vec3(0);
    for (int i = 0; i < DIRECT_PLANES; i++)
        direct += plane(i) * direct_light[i];
    vec3 bounce = bounce_gain() * coloured_term(DIRECT_PLANES);
    vec3 desk = desk_gain * coloured_term(DIRECT_PLANES + 3 * COARSE_PLANES);
    vec3 echo = plane(DIRECT_PLANES + 6 * COARSE_PLANES).rgb;
    result = vec4(finish(direct, bounce + desk_albedo * desk / (1.0 - desk_albedo * echo)), 1);
}
