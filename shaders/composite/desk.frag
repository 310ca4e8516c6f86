#version 330 core
// Upsamples the desk's coarse factors into the fine target.

uniform sampler2D factors; // desk_ratio.frag draws them, and gives their encoding.

in vec2 uv; // It runs from 0 to 1 across both pictures.

out vec4 factor;

void main() {
    factor = texture(factors, uv);
}
