#version 330 core
// A model or the probe, through the ideal pinhole camera or as a light sees it.

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 colour;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec2 lightmap_uv;
layout(location = 4) in vec3 normal;

uniform mat4 clip_from_model;

out vec3 vertex_colour;
out vec3 vertex_normal;
out vec2 vertex_uv;
centroid out vec2 vertex_lightmap_uv; // at a pixel's centre it could lie in another chart

void main() {
    gl_Position = clip_from_model * vec4(position, 1);
    gl_ClipDistance[0] = position.z + 1e-4; // the desk hides what is under it, but not what lies on it
    vertex_colour = colour;
    vertex_normal = normal;
    vertex_uv = uv;
    vertex_lightmap_uv = lightmap_uv;
}
