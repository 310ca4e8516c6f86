// A material's texture, with its cut-out holes.

in vec2 vertex_uv;

#ifdef FOCUSED
float defocus; // at this point; a look's textures are those of the focus at 0, and of the context at 1
#endif

#ifdef TEXTURED
uniform sampler2D albedo_map, focus_albedo_map;
uniform float alpha_cutoff;

vec3 texture_albedo() {
    vec4 texel = texture(albedo_map, vertex_uv);
#ifdef FOCUSED
    texel = mix(texture(focus_albedo_map, vertex_uv), texel, defocus);
#endif
    if (texel.a < alpha_cutoff)
        discard;
#ifdef PEELED
    return textureLod(albedo_map, vertex_uv, 6).rgb; // hidden texels are not filtered, so they show no detail
#else
    return texel.rgb;
#endif
}
#else
vec3 texture_albedo() {
    return vec3(1);
}
#endif
