#version 330 core
// Copies a texture of the target's size, so that the blend state can mix it into the target.

uniform sampler2D source;

out vec4 result;

void main() {
    result = texelFetch(source, ivec2(gl_FragCoord.xy), 0);
}
