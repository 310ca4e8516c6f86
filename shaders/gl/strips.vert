#version 330 core
// Makes the rectangles of a gn_strips. Draw six vertices for each, with no attributes.

uniform vec4 strips[48]; // Each holds two opposite corners in clip space. The length is GN_MAX_STRIPS.

void main() {
    const int CORNERS[6] = int[](0, 1, 2, 2, 1, 3);
    vec4 strip = strips[gl_VertexID / 6];
    int corner = CORNERS[gl_VertexID % 6];
    gl_Position = vec4(corner % 2 == 0 ? strip.x : strip.z, corner < 2 ? strip.y : strip.w, 0, 1);
}
