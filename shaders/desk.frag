#version 330 core
// Stretches the desk's factors over the frame, for blending. Mesa's software renderer has a path several times
// faster for a shader this plain, on a rectangle, with 8-bit textures.

uniform sampler2D factors;

in vec2 uv;

out vec4 factor;

void main() {
    factor = texture(factors, uv);
}
