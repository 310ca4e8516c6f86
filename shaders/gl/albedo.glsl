// Reads a material's colour texture, and discards the fragments in its cut-out holes.

in vec2 vertex_uv; // These are the mesh's texture coordinates.

#ifdef FOCUSED
// The shader that includes this file sets the fragment's defocus, from 0 in a look's focus to 1 outside it.
float defocus;
#endif

#ifdef TEXTURED
// Both maps read as linear RGB. The second is the same texture as a look filters it for its focus.
uniform sampler2D albedo_map, focus_albedo_map;
uniform float alpha_cutoff; // A texel whose alpha is lower is a hole.

vec3 texture_albedo() {
    vec4 texel = texture(albedo_map, vertex_uv);
#ifdef FOCUSED
    texel = mix(texture(focus_albedo_map, vertex_uv), texel, defocus);
#endif
    if (texel.a < alpha_cutoff)
        discard;
#ifdef PEELED
    // A look filters only the texels of the front surface, so a hidden one takes a coarse level that has no detail.
    return textureLod(albedo_map, vertex_uv, 6).rgb;
#else
    return texel.rgb;
#endif
}
#else
vec3 texture_albedo() {
    return vec3(1);
}
#endif
