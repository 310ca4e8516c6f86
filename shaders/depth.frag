#version 330 core
// Depth only.
// variants: TEXTURED
#include "albedo.glsl"

void main() {
    texture_albedo();
}
