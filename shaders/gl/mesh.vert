#version 330 core
// Projects a model or the real occluder, as the ideal pinhole camera or a key light sees it. The attributes are those
// of gn_vertex. Positions and directions go in and come out in the model frame (app/scene/model/asset.h). For
// an object that is animated, tilted or lifted, every shader's model frame is its upright frame (app/scene/placement.h).

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 colour; // This linear RGB colour multiplies the albedo.
layout(location = 2) in vec2 uv;
layout(location = 3) in vec2 lightmap_uv; // It runs from 0 to 1 across the lightmap.
layout(location = 4) in vec3 normal;
layout(location = 5) in vec4 tangent; // The sign of w gives the bitangent's side. It is 0 if there is no tangent.
layout(location = 6) in vec2 second_uv;
layout(location = 7) in float transparency;

uniform mat4 clip_from_model;

out vec3 vertex_colour;
out vec3 vertex_position;
out vec3 vertex_normal;
centroid out vec3 vertex_inner_normal; // Centroid sampling keeps this copy inside the triangle.
out vec4 vertex_tangent;
out vec2 vertex_uv, vertex_second_uv;
centroid out float vertex_alpha;
centroid out vec2 vertex_lightmap_uv; // At the pixel's centre, it could lie in another chart.

// A block model packs each face's slot into its uv; see app/scene/model/block_model.h. The constants are
// GN_SLOT_CODE_STEP and GN_OCCLUSIONS.
const float SLOT_CODE_STEP = 1024.0, OCCLUSIONS = 32.0;
flat out float vertex_slot;     // This is the face's gn_slot_index.
centroid out vec2 vertex_cells; // This is the position on the face, in cells.

void main() {
    gl_Position = clip_from_model * vec4(position, 1);
    gl_ClipDistance[0] = position.z + 1e-4; // The desk hides what is under it, but not what lies on it.
    vertex_colour = colour;
    vertex_position = position;
    vertex_normal = vertex_inner_normal = normal;
    vertex_tangent = tangent;
    vertex_uv = uv;
    vertex_second_uv = second_uv;
    vertex_alpha = 1.0 - transparency;
    vertex_lightmap_uv = lightmap_uv;
    vec2 code = floor(uv / SLOT_CODE_STEP);
    vertex_slot = code.x + OCCLUSIONS * code.y;
    vertex_cells = uv - SLOT_CODE_STEP * code;
}
