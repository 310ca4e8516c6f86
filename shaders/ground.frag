#version 330 core
// Multiplies the frame by one model's effect on the desk. Blending adds rgb and alpha, each times the
// frame, which lets the factor pass 1 where a bright model lights the desk up.

uniform sampler2D lightmap;
uniform float opacity;

in vec2 uv;

out vec4 factor;

void main() {
    vec3 ratio = mix(vec3(1), textureLod(lightmap, uv, 0).rgb, opacity);
    float excess = max(max(ratio.r, ratio.g), max(ratio.b, 1)) - 1;
    factor = vec4(ratio - excess, excess);
}
