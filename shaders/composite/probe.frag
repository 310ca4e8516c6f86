#version 330 core
// Puts the camera's own pixels back on the probe: shadows on the desk lie behind it.

uniform sampler2D frame;

out vec4 colour;

void main() {
    colour = texelFetch(frame, ivec2(gl_FragCoord.xy), 0);
}
