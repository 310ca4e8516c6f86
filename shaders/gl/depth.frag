#version 330 core
// Writes only depths, and with MASKED leaves out a material's holes.
// variants: MASKED TEXTURED
#include "gl/uv.glsl"
#include "gl/albedo.glsl"

void main() {
    cut_holes(texture_albedo().a);
}
