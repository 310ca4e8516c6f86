#version 330 core
// One Gaussian, which blending adds to the others. app/core/operator/splatter.h is its twin.

noperspective in vec2 offset;
flat in vec3 height;

out vec4 result;

void main() {
    result = vec4(height * exp(-0.5 * min(dot(offset, offset), 50)), 0);
}
