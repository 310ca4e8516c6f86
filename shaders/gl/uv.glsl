// Finds where a texture is read.

// With DEFERRED, the inputs are plain variables, which composite/deferred.glsl sets.
#ifdef DEFERRED
#define INPUT
#define CENTROID_INPUT
#else
#define INPUT in
#define CENTROID_INPUT centroid in
#endif

INPUT vec2 vertex_uv, vertex_second_uv; // These are the mesh's two sets of texture coordinates.

// `place` is an affine map from one of those sets to a texture's coordinates. Its last element is 1 for the second set,
// and 0 for the first; see gn_texture_place.
vec2 uv_in(mat3 place) {
#ifdef SECOND_UV
    return (place * vec3(place[2].z > 0.0 ? vertex_second_uv : vertex_uv, 1)).xy;
#else
    return (place * vec3(vertex_uv, 1)).xy;
#endif
}

vec4 texel_of(sampler2D map, mat3 place) {
    return texture(map, uv_in(place));
}
