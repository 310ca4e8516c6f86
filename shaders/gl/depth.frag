#version 330 core
// Depth only.
// variants: TEXTURED
#include "gl/albedo.glsl"

void main() {
    texture_albedo();
}
