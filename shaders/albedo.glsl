// A material's texture, with its cut-out holes.

in vec2 vertex_uv;

#ifdef TEXTURED
uniform sampler2D albedo_map;
uniform float alpha_cutoff;

vec3 texture_albedo() {
    vec4 texel = texture(albedo_map, vertex_uv);
    if (texel.a < alpha_cutoff)
        discard;
    return texel.rgb;
}
#else
vec3 texture_albedo() {
    return vec3(1);
}
#endif
