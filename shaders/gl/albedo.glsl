// Reads a material's colour texture, and finds its alpha. Include uv.glsl first.

uniform float alpha_factor; // This is the material's own alpha.
uniform float alpha_cutoff; // With MASKED, the surface has a hole where its alpha is lower.

CENTROID_INPUT float vertex_alpha;

#ifdef FOCUSED
// The shader that includes this file sets the fragment's defocus, from 0 in a look's focus to 1 outside it.
float defocus = 1.0;
#endif

// Both maps read as linear RGB. The second is the same texture as a look filters it for its focus.
uniform sampler2D albedo_map, focus_albedo_map;

// Returns the texture's colour, and the surface's whole alpha.
vec4 texture_albedo() {
    vec4 texel = vec4(1);
#ifdef TEXTURED
    texel = texture(albedo_map, vertex_uv);
#ifdef FOCUSED
    texel = mix(texture(focus_albedo_map, vertex_uv), texel, defocus);
#endif
#ifdef PEELED
    // A look filters only the texels of the front surface, so a hidden one takes a coarse level that has no detail.
    texel.rgb = textureLod(albedo_map, vertex_uv, 6.0).rgb;
#endif
#endif
    return vec4(texel.rgb, clamp(texel.a * alpha_factor * vertex_alpha, 0.0, 1.0));
}

// Discards the fragment if it lies in a hole. Derivatives are undefined after that, so call it last.
void cut_holes(float alpha) {
#ifdef MASKED
    if (alpha < alpha_cutoff)
        discard;
#endif
}
