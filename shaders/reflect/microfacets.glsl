// Holds the microfacet helpers that the per-pixel pass and the lightmap pass must agree on. The grain of a surface is
// the direction along which it is roughest.

// Returns GGX's alpha along the grain and across it. Its CPU twin is gn_brdf_ggx.
vec2 ggx_alpha(float roughness, float anisotropy) {
    float alpha = max(roughness * roughness, 1e-3);
    return vec2(mix(alpha, 1.0, anisotropy * anisotropy), alpha);
}

float mean_alpha(vec2 alpha) {
    return sqrt(dot(alpha, alpha) / 2.0);
}

// Returns the grain of a surface that was brushed around the model's +Z axis. It runs up the sides, and the small share
// of the position turns it outward on a flat top.
vec3 lathe_grain(vec3 position, vec3 normal) {
    return cross(normal, cross(vec3(0, 0, 1), normal + 0.05 * position + 1e-4));
}

// Returns an orthonormal frame whose z is the normal, and whose x is as near to the grain as possible.
mat3 frame_of(vec3 normal, vec3 grain) {
    vec3 across = cross(normal, grain);
    across *= inversesqrt(dot(across, across) + 1e-20);
    return mat3(cross(across, normal), across, normal);
}

// Interpolated and mapped normals can face away from the eye. This tilts one until its cosine is about 0.05 or more.
vec3 facing_normal(vec3 normal, vec3 view) {
    return normalize(normal + view * max(0.05 - dot(normal, view), 0.0));
}
