#version 330 core
// Draws the objects' shadow on the real occluder into a layer, as black that covers the share of its light which is lost.

centroid in float vertex_alpha; // This is that share.

out vec4 coded;

void main() {
    coded = vec4(0, 0, 0, vertex_alpha);
}
