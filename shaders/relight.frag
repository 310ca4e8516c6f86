#version 330 core
// Precomputed radiance transfer (Sloan, Kautz and Snyder; Calian's thesis, equation 4.16): one lightmap
// texel from its transfer and the light. app/transfer/model.h explains the terms.

const int MAX_PLANES = 32;

uniform sampler2DArray transfer;
uniform int direct_planes;
uniform int coarse_planes;
uniform mat3x4 light[MAX_PLANES]; // four coefficients in each column: red, green, blue
uniform vec3 desk_albedo;
uniform bool on_ground; // whose transfer is the change from an open desk

out vec4 shade;

vec4 plane(int index) {
    return texelFetch(transfer, ivec3(gl_FragCoord.xy, index), 0);
}

vec3 coloured_term(int first_plane) {
    vec3 sum = vec3(0);
    for (int i = 0; i < coarse_planes; i++) {
        int red = first_plane + i;
        sum += vec3(dot(plane(red), light[i][0]), dot(plane(red + coarse_planes), light[i][1]),
                    dot(plane(red + 2 * coarse_planes), light[i][2]));
    }
    return max(sum, 0);
}

void main() {
    vec3 direct = vec3(0);
    for (int i = 0; i < direct_planes; i++)
        direct += plane(i) * light[i];
    vec3 bounce = coloured_term(direct_planes);
    vec3 desk = coloured_term(direct_planes + 3 * coarse_planes);
    vec3 echo = plane(direct_planes + 6 * coarse_planes).rgb;

    // Harmonics ring below zero opposite a strong light, so each term is clamped on its own.
    direct = on_ground ? clamp(1 + direct, 0, 1) : max(direct, 0);
    shade = vec4(direct + bounce + desk_albedo * desk / (1 - desk_albedo * echo), 1);
}
