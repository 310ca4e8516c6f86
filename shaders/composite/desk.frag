#version 330 core
// Stretches the desk's coarse factors over the fine ones.

uniform sampler2D factors;

in vec2 uv;

out vec4 factor;

void main() {
    factor = texture(factors, uv);
}
