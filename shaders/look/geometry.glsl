// What a look's composition knows of each sample, in four bytes: its normal's x and y, and the logarithm of its depth.
// All is in the camera's frame. Where nothing was drawn, the depth's code is 1.

const float NEAREST_MM = 10, OCTAVES = 12;

float depth_code_of(float depth_mm) {
    return clamp(log2(depth_mm / NEAREST_MM) / OCTAVES, 0, 0.99);
}

vec4 packed_geometry(vec3 normal, float depth_mm) {
    float code = 255 * depth_code_of(depth_mm);
    return vec4(0.5 + 0.5 * normal.xy, floor(code) / 255, fract(code));
}

float depth_code_in(vec4 geometry) {
    return geometry.z + geometry.w / 255;
}

vec3 normal_in(vec4 geometry) {
    vec2 across = 2 * geometry.xy - 1;
    return vec3(across, sqrt(max(1 - dot(across, across), 0)));
}

uniform vec3 focus_mm, focus_axes; // along which the distance from it counts
uniform vec2 focus_reach_mm;       // where it starts to fade, and ends
uniform float focus_abstraction;

// The twin of gn_style_defocus: 0 in focus, and 1 in the context.
float defocus_at(vec3 position_mm) {
    return smoothstep(focus_reach_mm.x, focus_reach_mm.y, length(focus_axes * (position_mm - focus_mm)));
}

uniform vec4 ray_from_texel; // of the layer: a scale and an offset

float defocus_in(vec4 geometry, ivec2 texel) {
    return defocus_at(NEAREST_MM * exp2(OCTAVES * depth_code_in(geometry)) * vec3(texel * ray_from_texel.xy + ray_from_texel.zw, 1));
}

// One of `count` points that cover the unit disc evenly.
vec2 spiral_point(int index, int count) {
    const float GOLDEN_ANGLE = 2.39996;
    return sqrt((index + 0.5) / count) * vec2(cos(GOLDEN_ANGLE * index), sin(GOLDEN_ANGLE * index));
}
