// Packs a sample's normal and depth into four bytes for a look, and finds how far a point is out of the look's focus.
// Everything is in the camera's frame.

// A depth's code is its logarithm, and runs from 0 at NEAREST_MM to 1 at OCTAVES doublings beyond (41 m). It is 1 only
// where nothing was drawn.
const float NEAREST_MM = 10.0, OCTAVES = 12.0;

float depth_code_of(float depth_mm) {
    return min(log2(max(depth_mm / NEAREST_MM, 1.0)) / OCTAVES, 0.99);
}

// Returns the normal's x and y, and the high and low bytes of the depth's code.
vec4 packed_geometry(vec3 normal, float depth_mm) {
    float code = 255.0 * depth_code_of(depth_mm);
    return vec4(0.5 + 0.5 * normal.xy, floor(code) / 255.0, fract(code));
}

float depth_code_in(vec4 geometry) {
    return geometry.z + geometry.w / 255.0;
}

vec3 normal_in(vec4 geometry) {
    vec2 across = 2.0 * geometry.xy - 1.0;
    return vec3(across, sqrt(max(1.0 - dot(across, across), 0.0)));
}

uniform sampler2DMS geometry_samples; // Each sample of the layer holds packed_geometry().
uniform ivec2 last_texel;             // This is the layer's last texel in use. The textures may be larger.

vec4 geometry_at(ivec2 texel, int index) {
    return texelFetch(geometry_samples, clamp(texel, ivec2(0), last_texel), index);
}

// The first is the centre of the focus. The second is 1 for each axis along which distance from it counts, else 0.
uniform vec3 focus_mm, focus_axes;
uniform vec2 focus_reach_mm;     // The focus fades out between these two distances.
uniform float focus_abstraction; // This share of the look remains in focus.

// Returns 0 in focus, rising to 1 outside it. Its CPU twin is gn_style_defocus.
float defocus_at(vec3 position_mm) {
    return smoothstep(focus_reach_mm.x, focus_reach_mm.y, length(focus_axes * (position_mm - focus_mm)));
}

uniform vec4 ray_from_texel; // A layer's texel times xy, plus zw, is its ray at a depth of 1.

float defocus_in(vec4 geometry, ivec2 texel) {
    return defocus_at(NEAREST_MM * exp2(OCTAVES * depth_code_in(geometry)) *
                      vec3(vec2(texel) * ray_from_texel.xy + ray_from_texel.zw, 1));
}

// Returns one of `count` points on a Vogel spiral, which covers the unit disc evenly.
vec2 spiral_point(int index, int count) {
    const float GOLDEN_ANGLE = 2.39996;
    float turn = GOLDEN_ANGLE * float(index);
    return sqrt((float(index) + 0.5) / float(count)) * vec2(cos(turn), sin(turn));
}
