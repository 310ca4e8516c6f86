#version 330 core
// Writes only depths, and with TEXTURED leaves out a material's holes.
// variants: TEXTURED
#include "gl/albedo.glsl"

void main() {
    texture_albedo();
}
