// What the passes over pixels and over the lightmap must agree on.

// Along the grain and across it: the twin of gn_brdf_ggx.
vec2 ggx_alpha(float roughness, float anisotropy) {
    float alpha = max(roughness * roughness, 1e-3);
    return vec2(mix(alpha, 1, anisotropy * anisotropy), alpha);
}

float mean_alpha(vec2 alpha) {
    return sqrt(dot(alpha, alpha) / 2);
}

// Brushing around the upright axis makes a surface roughest up and down, and on a flat top, outward.
vec3 lathe_grain(vec3 position, vec3 normal) {
    return cross(normal, cross(vec3(0, 0, 1), normal + 0.05 * position + 1e-4));
}

// Its first axis lies as near the grain as it can.
mat3 frame_of(vec3 normal, vec3 grain) {
    vec3 across = cross(normal, grain);
    across *= inversesqrt(dot(across, across) + 1e-20);
    return mat3(cross(across, normal), across, normal);
}

// Interpolated and mapped normals can face away from the eye.
vec3 facing(vec3 normal, vec3 view) {
    return normalize(normal + view * max(0.05 - dot(normal, view), 0));
}
