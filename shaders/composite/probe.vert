#version 330 core
// The real probe, where the frame shows it.
#include "gl/lens.glsl"

layout(location = 0) in vec3 position;

void main() {
    gl_Position = project_through_lens(position);
}
