#version 330 core
// The ground patch, as a grid within whose cells the map is linear. Draw six vertices for each cell,
// with no attributes. A cell in which the model changes nothing collapses: that is most of the picture.
#include "ground_patch.glsl"
#include "lens.glsl"

const int CELLS = PATCH_CELLS + 4; // each outermost cell is drawn as three, for it is very large

uniform sampler2D lightmap;

out vec2 uv;

vec2 grid_uv(vec2 line) {
    vec2 inner = clamp(line, 3, CELLS - 3);
    return (inner - 2 + (line - inner) / 3) / PATCH_CELLS;
}

bool changes_desk(vec2 cell) {
    vec3 change = vec3(0);
    for (int i = 0; i < 5; i++) { // the corners and the middle; far from the model, the map is smooth
        vec2 within = i < 4 ? vec2(i & 1, i >> 1) : vec2(0.5);
        change += abs(textureLod(lightmap, grid_uv(cell + within), 0).rgb - 1);
    }
    return change != vec3(0) || all(lessThan(abs(cell + 0.5 - CELLS / 2), vec2(CELLS / 2 - 4)));
}

void main() {
    const int CORNERS[6] = int[](0, 1, 2, 2, 1, 3);
    int corner = CORNERS[gl_VertexID % 6];
    vec2 cell = vec2(gl_VertexID / 6 % CELLS, gl_VertexID / 6 / CELLS);
    uv = grid_uv(cell + (changes_desk(cell) ? vec2(corner & 1, corner >> 1) : vec2(0)));
    gl_Position = project_through_lens(vec3(patch_position(uv), 0));
}
