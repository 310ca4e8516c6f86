#version 330 core
// The ground patch, as a grid within whose cells the map is linear. Draw a strip for each row of cells,
// as instances, with no attributes.
#include "ground_patch.glsl"
#include "lens.glsl"

out vec2 uv;

void main() {
    vec2 knot = vec2(gl_VertexID / 2, gl_InstanceID + gl_VertexID % 2);
    uv = knot / PATCH_CELLS;
    gl_Position = project_through_lens(vec3(patch_knot(knot), 0));
}
