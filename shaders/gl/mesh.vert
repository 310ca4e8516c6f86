#version 330 core
// A model or the probe, through the ideal pinhole camera or as a light sees it.

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 colour;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec2 lightmap_uv;
layout(location = 4) in vec3 normal;
layout(location = 5) in vec4 tangent;

uniform mat4 clip_from_model;

out vec3 vertex_colour;
out vec3 vertex_position;
out vec3 vertex_normal;
centroid out vec3 vertex_inner_normal;
out vec4 vertex_tangent;
out vec2 vertex_uv;
centroid out vec2 vertex_lightmap_uv; // at a pixel's centre it could lie in another chart

// A block model's uv holds its slot too; see app/scene/model/block_model.h.
const float SLOT_CODE_STEP = 1024, OCCLUSIONS = 32;
flat out float vertex_slot;
centroid out vec2 vertex_cells;

void main() {
    gl_Position = clip_from_model * vec4(position, 1);
    gl_ClipDistance[0] = position.z + 1e-4; // the desk hides what is under it, but not what lies on it
    vertex_colour = colour;
    vertex_position = position;
    vertex_normal = vertex_inner_normal = normal;
    vertex_tangent = tangent;
    vertex_uv = uv;
    vertex_lightmap_uv = lightmap_uv;
    vec2 code = floor(uv / SLOT_CODE_STEP);
    vertex_slot = code.x + OCCLUSIONS * code.y;
    vertex_cells = uv - SLOT_CODE_STEP * code;
}
